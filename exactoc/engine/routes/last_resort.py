"""The bounds for when time or memory runs out: one term for each curve, or Lundberg's and Wald's bounds."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...algebra.linear import Diverges
from ...check import Objective, Query
from ...curves.objectives.time import TimeFamily
from ...curves.objectives.time_game import CostProblem
from ...curves.search import Proposal, TailFamily, tail_alone
from ..counterless import Counterless, any_strategy, beyond
from ..driver import Attempt, NoWitness, Witness
from ..lemmas import Lemma, filled, text
from ..request import Targets
from ..solvers import SIDES, Solvers

Spelling = Callable[[Proposal], Witness]


def for_probability(solvers: Solvers, targets: Targets, family: TailFamily, witness: Spelling) -> Attempt:
    return _attempt(family, witness, partial(_one_exponential, solvers, targets))


def for_time(
    solvers: Solvers, targets: Targets, family: TimeFamily, witness: Spelling, infinite: Witness
) -> Attempt:
    """`infinite` proves the infinite times."""
    return _attempt(family, witness, partial(_two_lines, solvers, targets, family.problem, infinite))


def _attempt(family: TailFamily, witness: Spelling, otherwise: Callable[[], Witness]) -> Attempt:
    """`otherwise` serves where no table is cheap: for far guards, long falls or many states."""

    def cheapest() -> Witness:
        proposal = tail_alone(family)
        return witness(proposal) if proposal else otherwise()

    return Attempt(cheapest, "a first bound", rounded=True, last_resort=True)


def _one_exponential(solvers: Solvers, targets: Targets) -> Witness:
    """With guards it is that of the relaxed game, in which Max picks the move wherever the counter would.

    A run that ends in a final state has reached 0, so the bound on termination serves for that too.
    """
    from ...curves.lundberg import lundberg

    model = solvers.model
    final = solvers.request.query.final
    ruin = solvers if final is None else Solvers(solvers.request.about(model, Query(Objective.TERMINATION)))
    minimal = ruin.side("min")
    limit = minimal.solved.limit
    try:
        found = lundberg(minimal.solved.arena, limit, {q for q, _ in targets}, solvers.floats)
    except Diverges:
        raise NoWitness from None
    strategy = dict(enumerate(limit.strategy)) | found.strategy
    base = {q: nu if q in found.weights else 1 for q, nu in enumerate(limit.values)}
    writer = solvers.writer
    lemma = {"name": "one exponential", "rule": "lundberg", "rate": text(found.rate)}
    fields = {"weights": writer.numbers(found.weights), "moves": minimal.named(strategy)}
    above = minimal.completed(lemma | filled(base=writer.numbers(base)) | fields)
    reply = minimal.strategy(strategy)
    if final is None:
        maximal = ruin.side("max")
        return Witness([maximal.limit_lemma, above], {"max": maximal.limit_strategy, "min": reply})

    above["final"] = [model.states[q] for q in sorted(final)]
    at_zero = {q: own[:1] for q, own in any_strategy(model, "min").moves.items() if own[0].first == 0}
    reply = replace(reply, moves={q: (*at_zero.get(q, ()), *own) for q, own in reply.moves.items()})
    return Witness([above], {"max": any_strategy(model, "max"), "min": reply})


def _two_lines(solvers: Solvers, targets: Targets, problem: CostProblem, infinite: Witness) -> Witness:
    """With guards each is that of the side's relaxed game. Without, the problem has the slopes already."""
    from ...curves.wald import Lines

    def lines(hurried: Counterless) -> Lines:
        arena = hurried.arena.swapped()
        if solvers.guarded:
            return Lines.of(arena, hurried.limit, solvers.floats)
        slopes = {q: slope / problem.stride for q, slope in problem.slope.items()}
        return Lines(arena, slopes, problem.first_policy.moves, solvers.floats)

    writer = solvers.writer
    lemmas = list(infinite.lemmas)
    strategies = dict(infinite.strategies)
    for side in map(solvers.side, SIDES):
        line = lines(side.solved).line(side.side, {q for q, _ in targets})
        if line:
            end, rule = ("below", "wald-lower") if side.side == "max" else ("above", "wald-upper")
            lemma: Lemma = {"name": f"line from {end}", "rule": rule, "slope": text(line.slope)}
            lemma |= {"base": {writer.names[q]: text(b) for q, b in line.base.items()}}
            lemmas.append(side.completed(lemma | {"moves": side.named(line.strategy)} | writer.cost_ranks()))
            strategies[side.side] = side.strategy(line.strategy)
    # Max's line does not keep up an infinite time.
    endless = [target for target in targets if beyond(solvers.side("max").solved.ones, *target)]
    return Witness(lemmas, strategies, unpromised=endless)
