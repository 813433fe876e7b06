"""The route for the expected time: thresholds prove the infinite times, and curves bound the others."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from math import lcm

from ...check import Objective
from ...curves.choosing import best_proposals
from ...curves.objectives.selective import SelectiveFamily, SelectiveProblem
from ...curves.objectives.time import TimeFamily
from ...curves.objectives.time_game import CostProblem
from ...curves.search import Proposal
from ...model.accuracy import Accuracy
from ...model.arena import Arena
from ...model.errors import Unsettled
from ..counterless import beyond
from ..driver import Attempt, Witness, ready
from ..lemmas import TERMINATION_RULES, TIME_RULES, Lemma
from ..regions import ENDLESS, FINITE
from ..request import Targets
from ..schedules import scheduled
from ..solvers import NO_WITNESS, Solvers, in_rounds
from . import last_resort, passage
from .qualitative import after_regions

PATIENCE = 5
"""A chain that so many attempts have not settled mixes slowly, and is tried through its G matrix."""

ESCAPE_DIGITS = (6, 18, 54)
"""The accuracies at which a chance to avoid the end is looked for."""


def attempts(solvers: Solvers, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
    if solvers.guarded:
        return after_regions(solvers, [ENDLESS], targets, partial(_bounds, solvers, accuracy))
    return _bounds(solvers, accuracy, targets)


def _bounds(solvers: Solvers, accuracy: Accuracy, targets: Targets) -> Iterator[Attempt]:
    own = _own_attempts(solvers, targets, accuracy)
    yield from islice(own, PATIENCE)
    if passage.has_matrix(solvers.model):
        finite = [(q, i) for q, i in targets if not beyond(solvers.solved.ones, q, i)]
        yield from passage.time_attempts(solvers, finite, accuracy, _endless_lemmas(solvers))
    yield from own


def _endless_lemmas(solvers: Solvers) -> list[Lemma]:
    maximal = solvers.side("max")
    if any(maximal.solved.ones.threshold.values()):
        return [maximal.limit_lemma, maximal.one_lemma]
    return []


def _own_attempts(solvers: Solvers, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
    model = solvers.model
    ranks = solvers.writer.cost_ranks()
    maximal = solvers.side("max")
    endless = {q: first for q, first in maximal.solved.ones.threshold.items() if first is not None}
    proved = _endless_lemmas(solvers)
    escape = maximal.one_strategy
    infinite = Witness(proved, {"max": escape, "min": solvers.side("min").limit_strategy})
    yield ready(infinite, "infinite times")

    def witness(proposal: Proposal) -> Witness:
        lower, upper = proposal.curves()
        below = solvers.writer.curve(lower, TIME_RULES, endless=proved and proved[-1]["name"], **ranks)
        above = solvers.writer.curve(upper, TIME_RULES, **ranks)
        # He gives the curve up only in a state where so high a counter makes the time infinite.
        switch = escape.switch and escape.switch._replace(states=tuple(model.states[q] for q in endless))
        strategies = {"max": replace(scheduled(model, lower), switch=switch), "min": scheduled(model, upper)}
        return Witness([*proved, below, above], strategies)

    targets = [(q, i) for q, i in targets if i > 0]
    if not targets:
        return
    escaping = {}
    for state, name in maximal.named(maximal.solved.ones.strategy).items():
        q = model.index[state]
        escaping[q] = [move.name for move in model.moves[q]].index(name)
    digits = accuracy.digits + len(str(max(i for _, i in targets)))  # The counter multiplies a slope's error.
    posed = partial(
        CostProblem, Arena.of(model), {q for q, _ in targets}, endless, escaping, solvers.floats, digits
    )
    problem = below = posed()
    if hopeless := _hopeless(solvers, below):
        problem = posed(hopeless)
    family = TimeFamily(problem, targets, accuracy, solvers.floats, below)
    yield last_resort.for_time(solvers, targets, family, witness, infinite)
    if solvers.guarded and solvers.regions.too_large and not any(problem.is_falling(q) for q, _ in targets):
        with suppress(Unsettled):  # Guards may yet hold the counter down, as a table would show.
            yield from never_ending(solvers, infinite, targets, len(set(targets)))
    for proposal in best_proposals(family):
        if proposal.promising and proposal.doubtful:
            finite = witness(proposal)
            yield ready(finite, "the finite times", rounded=True)
            yield from never_ending(solvers, finite, proposal.doubtful, len(set(targets)))
            raise Unsettled(NO_WITNESS)
        yield from in_rounds([proposal], witness)


def _hopeless(solvers: Solvers, problem: CostProblem) -> list[list[bool]]:
    """Where the time is infinite at all high counters, if that takes a falling site from Min's choices."""
    if not (solvers.guarded and problem.chooses("min")) or solvers.regions.too_large:
        return []
    found = solvers.regions.settle([ENDLESS, FINITE], None, quick=True)
    if solvers.regions.too_large:
        return []
    cycles = [
        [cycle[(i - first) % len(cycle)] for i in range(len(cycle))]
        for *_, (first, _, cycle) in found[0].members
    ]
    sites = problem.sites
    for q in problem.live:
        counters = range(lcm(sites.cycle, len(cycles[q])))
        if any(cycles[q][i % len(cycles[q])] and sites.site(q, i) in problem.slope for i in counters):
            return cycles
    return []


def never_ending(solvers: Solvers, finite: Witness, doubtful: Targets, asked: int) -> Iterator[Attempt]:
    """Where a jump is too long for regions, a chance that Max avoids the end proves an infinite time."""
    other = solvers.swapped(Objective.TERMINATION)
    problem = SelectiveProblem(Arena.of(other.model), None, {q for q, _ in doubtful})
    for digits in ESCAPE_DIGITS:
        family = SelectiveFamily(problem, doubtful, Accuracy(Fraction(1, 10**digits)), solvers.floats)
        for proposal in best_proposals(family):
            _, upper = proposal.curves()
            lemma = other.writer.curve(upper, TERMINATION_RULES, swapped=True) | {"name": "avoiding the end"}
            both = replace(finite, lemmas=[*finite.lemmas, lemma], unpromised=doubtful)
            if len(set(doubtful)) == asked:  # No finite time is asked for, so Max need only avoid the end.
                strategies = {**finite.strategies, "max": replace(scheduled(other.model, upper), side="max")}
                both = replace(both, strategies=strategies, unpromised=(), qualitative=True)
            yield ready(both, "a chance to avoid the end", rounded=True)
            if proposal.promising:
                break
