"""Which proof a stationary distribution gets."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic

from ...chains.stationary.exploring import Walk, likely_homes, low_graph
from ...model.model import Model
from ...model.strategy import Strategy
from ..driver import INTERRUPTED, Effort
from .task import LongRun, Task
from .visits import Visits

CONFIGURATIONS_PER_AVERAGE = 500
LEAST_TALL = 20_000
"""Averages are quicker than a table of more configurations than this, and so many for each measure."""


def long_run(model: Model, strategies: Sequence[Strategy], task: Task, effort: Effort) -> LongRun:
    """With the strategies, nobody may have a choice left."""
    visits = Visits(model, strategies, effort)
    played = visits.played.model
    walk = Walk(played)
    most = min(walk.most, LEAST_TALL + CONFIGURATIONS_PER_AVERAGE * len(task.quantities))
    with effort.reading():
        is_tall = walk.settled * len(played.states) > most and low_graph(walk, task.start, most) is None
    if is_tall:
        from . import averages  # Late, since few chains need it.

        if averages.reach_far(played, task):
            return averages.by_averages(played, task, effort)

    found = visits.prove(task)
    if found.stable is not None or found.reason == INTERRUPTED or monotonic() > effort.deadline:
        return found
    from . import averages

    with effort.reading():
        homes = likely_homes(walk, task.start)
    if len(played.states) == task.states and (from_home := visits.prove_from(homes, task)):
        return from_home
    if not averages.are_few(task):
        return found
    other = averages.by_averages(played, task, effort)
    return other if other.stable else replace(found, reason=f"{found.reason}; and {other.reason}")
