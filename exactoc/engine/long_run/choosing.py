"""Which proof a stationary distribution gets."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from time import monotonic

from ...chains.stationary.exploring import Walk, likely_homes, low_graph
from ...check import InputError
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
    configurations = walk.settled * len(played.states)
    most = min(walk.most, LEAST_TALL + CONFIGURATIONS_PER_AVERAGE * len(task.quantities))
    with effort.reading():
        is_tall = configurations > most and low_graph(walk, task.start, most) is None
    if is_tall and (far := _far_averages(played, task, effort)):
        if configurations > walk.most or task.is_met(far) or _has_stopped(far, effort):
            return far
        with suppress(InputError):  # The table may yet prove too large.
            listed = visits.prove(task)  # It takes longer, but has smaller tails, exact ties and instability.
            return far if listed.stable is None else listed
        return far

    found = visits.prove(task)
    if found.stable is not None or _has_stopped(found, effort):
        return found
    return _unlisted(visits, walk, task, found, effort)


def _has_stopped(found: LongRun, effort: Effort) -> bool:
    return found.reason == INTERRUPTED or monotonic() > effort.deadline


def _far_averages(chain: Model, task: Task, effort: Effort) -> LongRun | None:
    from .averages import by_averages, reach_far  # Late, since few chains need it.

    return by_averages(chain, task, effort) if reach_far(chain, task) else None


def _unlisted(visits: Visits, walk: Walk, task: Task, failed: LongRun, effort: Effort) -> LongRun:
    """Where the way from the start, or the recurrent classes, cannot be listed."""
    from .averages import are_few, by_averages

    chain = visits.played.model
    with effort.reading():
        homes = likely_homes(walk, task.start)
    if len(chain.states) == task.states and (from_home := visits.prove_from(homes, task)):
        return from_home
    if not are_few(task):
        return failed
    found = by_averages(chain, task, effort)
    return found if found.stable else replace(failed, reason=f"{failed.reason}; and {found.reason}")
