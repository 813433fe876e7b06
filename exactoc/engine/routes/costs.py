"""The route for discounted and average costs, and for time with any costs. `proofs/costs.md`."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from math import inf

from ...check import InputError, Objective, Proof, Rejected
from ...costs.approaches.ceilings import with_ceiling
from ...costs.finite import finite_witnesses, is_finite
from ...costs.frames import CostGame, Frame
from ...costs.paces import pace_of_time, standstill
from ...costs.search import Proposal, convolutions_pay, first_frame, proposals
from ...costs.tall.levels import pieces_may_help, pieces_pay, table_is_hopeless
from ...costs.witnesses import CostWitness
from ...model.accuracy import Accuracy
from ...model.clock import deadline_in, tick
from ...model.errors import Unsettled, quoted
from ...model.model import Model
from ..cost_lemmas import cost_approach, cost_lemmas, cost_strategy
from ..driver import Attempt, Witness
from ..request import Targets
from ..solvers import Solvers

CEILING_DIGITS = 5
"""A trip's fixed costs are spread over so many digits more than the accuracy has."""

SMALL_NODES = 2000
"""A table with no more configurations is checked within a second."""


def attempts(solvers: Solvers, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
    model = solvers.model
    query = solvers.request.query
    game = CostGame.of(model, query)

    def witness(sides: dict[str, CostWitness]) -> Witness:
        lemmas = cost_lemmas(model, query, sides.values())
        strategies = {side: cost_strategy(model, own) for side, own in sides.items()}
        approaches = {side: cost_approach(model, own.approach) for side, own in sides.items() if own.approach}
        return Witness(lemmas, strategies, details={"approaches": approaches} if approaches else {})

    @cache
    def empty_proof() -> Proof:
        return Proof(model.to_json(), tick=tick)

    def accepted(own: CostWitness) -> bool:
        proof = empty_proof().first(0)
        try:
            for lemma in cost_lemmas(model, query, [own]):
                proof.add(lemma)
        except Rejected:
            return False
        return True

    if query.objective is not Objective.TIME and is_finite(game):
        _require_pace(model, Frame(game, height=1))
        yield Attempt(partial(witness, finite_witnesses(game)), "exact values", enough=True)
        return
    has_pieces = solvers.floats
    if has_pieces and pieces_pay(game):
        has_pieces = False
        yield from _in_pieces(solvers, game, targets, accuracy, witness)

    def tables() -> Iterator[Proposal]:
        if solvers.floats and convolutions_pay(game):
            from ...costs.dense import dense_proposals  # Late, since it loads SciPy's FFT.

            yield from dense_proposals(game, targets, accuracy)
        _require_pace(model, first_frame(game))
        yield from proposals(game, targets, accuracy, solvers.floats, accepted)

    has_ceilings = solvers.floats and query.objective is Objective.AVERAGE
    for proposal in tables():
        note = f"a table of {proposal.height:,} levels"
        spelled = partial(witness, proposal.witnesses)
        # What waits is checked after a time limit has passed.
        may_be_late = proposal.height * len(game) <= SMALL_NODES or deadline_in(None) == inf
        can_wait = may_be_late and not proposal.promising
        yield Attempt(spelled, note, can_wait, rounded=True, enough=proposal.promising)
        if proposal.creeping and has_ceilings:
            has_ceilings = False
            for sides in _under_ceilings(game, targets, accuracy):
                yield Attempt(partial(witness, proposal.witnesses | sides), "a far ceiling", rounded=True)
        if proposal.slow and has_pieces and pieces_may_help(game, proposal.height):
            has_pieces = False
            for sides in _converged_pieces(game, targets, accuracy):
                yield Attempt(
                    partial(witness, sides), "pieces up to a far threshold", rounded=True, enough=True
                )


def _in_pieces(
    solvers: Solvers,
    game: CostGame,
    targets: Targets,
    accuracy: Accuracy,
    witness: Callable[[dict[str, CostWitness]], Witness],
) -> Iterator[Attempt]:
    """If they fall short and a table may still serve, this just ends."""
    from ...costs.tall.search import tall_proposals, tall_standstill  # Late, since few questions need it.

    if stuck := tall_standstill(game):
        raise _standstill_error(solvers.model, game, *stuck)
    try:
        for tall in tall_proposals(game, targets, accuracy):
            note = f"pieces up to counter {tall.height:,}"
            fitted = partial(lambda own: witness(own()), tall.witnesses)
            yield Attempt(fitted, note, can_wait=not tall.promising, rounded=True, enough=tall.promising)
    except Unsettled:
        tick()
        if table_is_hopeless(game):
            if game.objective is Objective.TIME:
                with suppress(Unsettled):
                    yield from _avoiding_the_end(solvers, targets)
                tick()
            raise


def _avoiding_the_end(solvers: Solvers, targets: Targets) -> Iterator[Attempt]:
    """A run that may never end costs ∞. Regions tell quickly whether that chance is worth looking for."""
    from ..regions import BELOW_ONE
    from .time import never_ending

    live = sorted({target for target in targets if target[1]})
    regions = solvers.swapped(Objective.TERMINATION).regions.settle([BELOW_ONE], live, quick=True)
    if regions and all(regions[0].holds(*target) for target in live):
        yield from never_ending(solvers, solvers.regions.witness([]), live, len(live))


def _converged_pieces(
    game: CostGame, targets: Targets, accuracy: Accuracy
) -> Iterator[dict[str, CostWitness]]:
    """The first witnesses in pieces that seem to meet, if there are any."""
    from ...costs.tall.search import tall_proposals

    with suppress(Unsettled):
        promising = (tall for tall in tall_proposals(game, targets, accuracy) if tall.promising)
        yield from (tall.witnesses() for tall in islice(promising, 1))
    tick()


def _under_ceilings(game: CostGame, targets: Targets, accuracy: Accuracy) -> Iterator[dict[str, CostWitness]]:
    """One side's witness at a time."""
    ceiling = 10 ** (accuracy.digits + CEILING_DIGITS) * (game.settled + max(i for _, i in targets))
    for side in sorted({"max", "min"}.intersection(game.owners)):
        for sides in _converged_pieces(with_ceiling(game, side, ceiling), targets, accuracy):
            if side in sides:
                yield {side: sides[side]}


def _require_pace(model: Model, frame: Frame) -> None:
    if pace_of_time(frame) is None:
        step = standstill(frame)
        raise _standstill_error(model, frame.game, step.node, step.move)


def _standstill_error(model: Model, game: CostGame, node: int, number: int) -> InputError:
    counter, q = divmod(node, len(game))
    move = (model.moves if counter else model.zero_moves)[q][number]
    return InputError(
        f"time can stand still: a run may go on for ever with moves of duration 0, such as "
        f"{quoted(move.name)} in state {quoted(model.states[q])}{'' if counter else ' at counter 0'}; "
        "give one of them a duration"
    )
