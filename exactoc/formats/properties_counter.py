"""Reaching a target in a program that has a counter, as a question about the counter reaching 0."""

from fractions import Fraction

from ..check.errors import InputError
from ..model.model import Model
from ..model.moves import ONE, Move, Outcome
from .prism.exploring import Vocabulary
from .prism.regions import Regions, distinct
from .prism.terms import Term

REACHED = "(reached)"


def counter_question(
    model: Model, target: Term, timed: bool
) -> tuple[Model, str, frozenset[int] | None] | None:
    """The model, the objective and the final states; None if the counter plays no part."""
    vocabulary: Vocabulary = model._vocabulary
    try:
        regions = vocabulary.regions.refined(target.cuts, target.period)
    except ValueError as error:
        raise InputError(str(error)) from None
    if not regions.cuts and regions.period == 1:
        return None
    valuations, counter = model.valuations or (), vocabulary.names.counter

    def holds(q: int, i: int) -> bool:
        return bool(target.at((*valuations[q], i, q)))

    final = frozenset(q for q in range(len(valuations)) if holds(q, 0))
    above = [{i for i in regions.counters if holds(q, i)} for q in range(len(valuations))]
    for source, from_zero, q, line in vocabulary.falls:
        if source in final if from_zero else len(above[source]) == len(regions.counters):
            continue
        # Stopping the fall at 0 changes nothing if the run has won either way, or has lost either way.
        alike = all(holds(q, i) == (q in final) for i in regions.negatives)
        if not (alike and (q in final or q in vocabulary.at_rest)):
            raise InputError(
                f"the command in line {line} of the model can take {counter} below 0, where a counter "
                f"stops, and the answer may depend on that; ask for {counter}<=0, guard the command, or "
                f"write ({counter}'=max({counter}-k,0))"
            )
    ends = len(final) == len(valuations)
    if timed and not ends:
        raise InputError(
            f"with a counter, an expected cost needs a target that holds whenever {counter} is 0, "
            f"such as [F {counter}<=0]"
        )
    if any(above):
        model, final = _drained(model, regions, above), final | {len(valuations)}
    return (model, "time" if timed else "termination", None) if ends else (model, "selective", final)


def _drained(model: Model, regions: Regions, above: list[set[int]]) -> Model:
    """Where the target holds above 0, the run goes to a new state, where the counter runs down for free."""
    reached, free = len(model.states), Fraction(0)
    leave = Move(REACHED, (Outcome(ONE, 0, reached),), free)
    moves = []
    for own, won in zip(model.moves, above, strict=True):
        if won:
            rest = [i for i in regions.counters if i not in won]
            parts = [(move, list(filter(move.guard.allows, rest))) for move in own] + [(leave, sorted(won))]
            pieces = [(move, guard) for move, counters in parts for guard in regions.guards(counters)]
            names = distinct([move.name for move, _ in pieces])
            own = tuple(m._replace(name=n, guard=g) for n, (m, g) in zip(names, pieces, strict=True))
        moves.append(own)
    return Model._assembled(
        (*model.states, REACHED),
        (*model.owners, "random"),
        (*moves, (Move("#1", (Outcome(ONE, -1, reached),), free),)),
        zero_moves=(*model.zero_moves, ()),
        labels=model.labels,
        start=model.start,
        description=model.description,
    )
