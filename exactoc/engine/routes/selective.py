"""The route for selective termination: a pair of curves, or a chain's G matrix. `proofs/selective.md`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from ...curves.choosing import best_proposals
from ...curves.curve import Curve
from ...curves.objectives.selective import SelectiveFamily, SelectiveProblem
from ...curves.search import Proposal
from ...model.accuracy import Accuracy
from ...model.arena import Arena
from ..capping import capped
from ..driver import Attempt, Witness, ready
from ..lemmas import SELECTIVE_RULES, Rules
from ..regions import ONE, ZERO
from ..request import Targets
from ..schedules import scheduled
from ..solvers import Solvers, in_rounds
from . import last_resort, passage
from .qualitative import after_regions


def attempts(solvers: Solvers, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
    return after_regions(solvers, [ONE, ZERO], targets, partial(_bounds, solvers, accuracy))


def _bounds(solvers: Solvers, accuracy: Accuracy, targets: Targets) -> Iterator[Attempt]:
    """G comes first, since it gives the state at counter 0 outright."""
    yield from passage.probability_attempts(solvers, targets, accuracy)
    yield from curve_attempts(solvers, SELECTIVE_RULES, targets, accuracy)


def curve_attempts(solvers: Solvers, rules: Rules, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
    """Without final states every end counts, which is how termination is solved under guards."""
    model = solvers.model
    asked = solvers.request.query.final
    final = None if asked is None else sorted(asked)
    named = {} if final is None else {"final": [model.states[q] for q in final]}

    def spelled(*curves: Curve) -> Witness:
        lemmas = [solvers.writer.curve(curve, rules) | named for curve in curves]
        return Witness(lemmas, {curve.side: scheduled(model, curve) for curve in curves})

    def witness(proposal: Proposal) -> Witness:
        return spelled(*proposal.curves())

    def with_cap(proposal: Proposal) -> Iterator[Attempt]:
        lower, upper = proposal.curves()
        highest = max(i for _, i in targets)
        if tighter := capped(upper, solvers.regions.sites, highest, accuracy.digits, solvers.floats):
            yield ready(spelled(lower, tighter), "a bound at all high counters", rounded=True)

    problem = SelectiveProblem(Arena.of(model), final, {q for q, _ in targets})
    family = SelectiveFamily(problem, targets, accuracy, solvers.floats)
    yield last_resort.for_probability(solvers, targets, family, witness)
    for proposal in best_proposals(family):
        if accuracy.looks_ahead:
            proposal = replace(proposal, curves=cache(proposal.curves))
            yield from with_cap(proposal)
        yield from in_rounds([proposal], witness)
        del proposal  # Its tables are let go before the next ones are built.
