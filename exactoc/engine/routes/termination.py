"""The route for termination: limit values, then thresholds or a pair of curves. `proofs/termination.md`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import islice

from ...check import InputError, Objective
from ...curves.choosing import best_proposals
from ...curves.objectives.termination import TerminationFamily, TerminationProblem
from ...curves.objectives.time import TimeFamily
from ...curves.objectives.time_game import CostProblem
from ...curves.search import Proposal
from ...finite.refinement import to_decimal, working
from ...model.accuracy import LEAST_EXPONENT, Accuracy
from ...model.arena import Arena
from ...model.errors import Unsettled
from ..counterless import beyond
from ..driver import Attempt, Witness, ready
from ..lemmas import LIMIT_BELOW, TERMINATION_RULES, TIME_RULES, text
from ..request import Targets
from ..schedules import scheduled
from ..solvers import Solvers, in_rounds
from . import last_resort

PATIENCE = 6
"""A chain that so many attempts have not settled mixes slowly, and is tried through its G matrix."""

LOSS_DIGITS = 3
"""What Max loses by his switch to the limit strategy is so many digits below the width that is asked for."""

ANY_FINITE_TIME = Accuracy(Fraction(1, 10), relative=True)


def attempts(solvers: Solvers, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
    own = _own_attempts(solvers, targets, accuracy)
    yield from islice(own, PATIENCE)
    from . import passage  # Late, since few models get this far.

    yield from passage.probability_attempts(solvers, targets, accuracy)
    yield from own


def _own_attempts(solvers: Solvers, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
    """Values 0 and 1 are settled by thresholds; anything else needs curves."""
    yield solvers.limit_bound()
    maximal = solvers.side("max")
    minimal = solvers.side("min")
    ones = maximal.solved.ones
    limit_value = maximal.solved.limit.values
    below_one = [(q, i) for q, i in targets if beyond(ones, q, i)]
    if all(limit_value[q] == 0 and beyond(minimal.solved.zeros, q, i) for q, i in below_one):
        lemmas = [maximal.limit_lemma, maximal.one_lemma]
        reply = minimal.limit_strategy
        if below_one:
            lemmas.append(minimal.zero_lemma)
            reply = minimal.strategy(minimal.solved.zeros.strategy)
        yield ready(Witness(lemmas, {"max": maximal.one_strategy, "min": reply}), "thresholds")
    elif solvers.guarded:
        from ..regions import ONE, ZERO  # Late, since only guards need regions.
        from .qualitative import after_regions

        running = [(q, i) for q, i in targets if i > 0]
        yield from after_regions(solvers, [ONE, ZERO], running, partial(_with_guards, solvers, accuracy))
    else:
        targets = [(q, i) for q, i in targets if i > 0 and limit_value[q] < 1]
        problem = TerminationProblem(
            solvers.solved.arena, solvers.solved.limit, ones, {q for q, _ in targets}
        )
        family = TerminationFamily(problem, targets, accuracy, solvers.floats)
        witness = partial(_curves, solvers, accuracy)
        yield last_resort.for_probability(solvers, targets, family, witness)
        yield from in_rounds(best_proposals(family), witness)


def _with_guards(solvers: Solvers, accuracy: Accuracy, targets: Targets) -> Iterator[Attempt]:
    from . import selective

    if solvers.regions.too_large:
        yield from _surely_falling(solvers, targets)
    yield from selective.curve_attempts(solvers, TERMINATION_RULES, targets, accuracy)


def _curves(solvers: Solvers, accuracy: Accuracy, proposal: Proposal) -> Witness:
    """Max may have no optimal strategy. High enough, he switches to his limit strategy, at a small loss."""
    lower, upper = proposal.curves()
    below = solvers.writer.curve(lower, TERMINATION_RULES, limit=LIMIT_BELOW)
    above = solvers.writer.curve(upper, TERMINATION_RULES)
    strategies = {curve.side: scheduled(solvers.model, curve) for curve in (lower, upper)}
    loss = Decimal(0)
    if solvers.model.has_choices("max") and all(value in (0, 1) for value in solvers.solved.limit.values):
        below["switch"] = None
    elif solvers.model.has_choices("max"):
        with working(20):
            width = to_decimal(accuracy.eps) * (proposal.least if accuracy.relative else 1)
            loss = Decimal(1).scaleb(max(width.adjusted() - LOSS_DIGITS, LEAST_EXPONENT))
            level = lower.switch_level(loss)
        below["switch"] = {"counter": level, "loss": text(loss)}
        switch = solvers.side("max").switch((level - 1) * lower.stride + 1)
        strategies["max"] = replace(strategies["max"], switch=switch)
    return Witness([solvers.side("max").limit_lemma, below, above], strategies, Fraction(loss))


def _surely_falling(solvers: Solvers, targets: Targets) -> Iterator[Attempt]:
    """Where a jump is too long for regions, value 1 is proved by a finite time, with Max to hurry."""
    other = solvers.swapped(Objective.TIME)
    # With a loop of cost 0 the time is not defined. Other limits leave the question to the usual curves.
    with suppress(InputError, Unsettled):
        ranks = solvers.writer.cost_ranks()
        problem = CostProblem(Arena.of(other.model), {q for q, _ in targets}, {}, {}, solvers.floats, 1)
        falling = [(q, i) for q, i in targets if problem.is_falling(q)]
        if falling:
            # Only the upper curve is used, so it does not matter that these infinite times are not proved.
            problem.endless = {q: 1 for q in problem.live if not problem.is_falling(q)}
            family = TimeFamily(problem, falling, ANY_FINITE_TIME, solvers.floats)
            _, upper = next(best_proposals(family)).curves()
            lemma = other.writer.curve(upper, TIME_RULES, swapped=True, **ranks)
            strategies = {
                "max": replace(scheduled(other.model, upper), side="max"),
                "min": solvers.side("min").limit_strategy,
            }
            yield ready(Witness([lemma], strategies), "a finite time", rounded=True)
