"""The route for selective termination: a pair of curves, or a chain's G matrix. `proofs/selective.md`."""

from collections.abc import Iterator
from functools import partial

from ...curves.choosing import best_proposals
from ...curves.objectives.selective import SelectiveFamily, SelectiveProblem
from ...curves.search import Proposal
from ...model.accuracy import Accuracy
from ...model.arena import Arena
from ..driver import Attempt, Witness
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

    def witness(proposal: Proposal) -> Witness:
        curves = proposal.curves()
        lemmas = [solvers.writer.curve(curve, rules) | named for curve in curves]
        return Witness(lemmas, {curve.side: scheduled(model, curve) for curve in curves})

    problem = SelectiveProblem(Arena.of(model), final, {q for q, _ in targets})
    family = SelectiveFamily(problem, targets, accuracy, solvers.floats)
    yield last_resort.for_probability(solvers, targets, family, witness)
    yield from in_rounds(best_proposals(family), witness)
