"""The inequalities that the accepted lemmas ask of one configuration."""

from .parts import MOST_LINES, Condition, Line, Lines
from .walk import Walk

LOW_COUNTERS, MOST_CONFIGURATIONS = 12, 120
ALL_STATES = 40
"""Up to this size, every state can be picked."""


def counters_to_pick(walk: Walk) -> list[int]:
    """The low counters, those of the claims, and those at which a table or a strategy ends."""
    found = set()
    for reading in walk.readings:
        for condition in (x for step in reading.steps for x in step.conditions if not x.place):
            ends = [i for i in (*condition.counters[:1], *condition.counters[-1:]) if i is not None]
            found |= {i * reading.stride for i in ends} | ({reading.horizon} if ends else set())
    if not found:
        return []
    asked = [question.counter for _, question in walk.questions[:MOST_LINES] if question.counter]
    return sorted({*range(1, LOW_COUNTERS + 1), *asked, *sorted(found)[:LOW_COUNTERS]})


def states_to_pick(walk: Walk, counters: int) -> list[int]:
    """Those of the claims come first."""
    size = len(walk.proof.game.names) if walk.proof else 0
    states = dict.fromkeys([*(question.state for _, question in walk.questions), *range(size)])
    return list(states)[: size if size <= ALL_STATES else max(6, MOST_CONFIGURATIONS // (counters + 1))]


def _instances(condition: Condition, q: int, i: int | None) -> list[Line]:
    counters = condition.counters
    if not (counters and condition.words) or (i is None) != bool(counters[0] is None or condition.place):
        return []
    if i is None:
        own = counters[:MOST_LINES] if condition.by_state else []
    elif condition.onward:
        own = [counters[(i - first) % len(counters)]] if i >= (first := counters[0] or 0) else []
    else:
        own = [i] * (i in counters)
    return [condition.line(q, j, move) for j in own for _, move in condition.at(q, j)][:MOST_LINES]


def lines_at(walk: Walk, q: int, counter: int | None) -> list[Lines]:
    """For the counter None, the inequalities that are the same at every counter."""
    blocks = []
    for reading in walk.readings:
        level = None if counter is None else -(-counter // reading.stride)
        lines = reading.pointwise(q, level) if reading.pointwise and level else []
        lines += [x for step in reading.steps for own in step.conditions for x in _instances(own, q, level)]
        if lines:
            unit = f", in units of {reading.stride}" * (reading.stride > 1)
            name = f"{reading.lemma.fields['name']} ({reading.lemma.rule}{unit})"
            blocks.append(
                Lines(name + ", at every counter" * (counter is None and bool(reading.side)), None, lines)
            )
    return blocks
