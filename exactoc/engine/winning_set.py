"""The configurations from which Max wins almost surely, by the model's own names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..check import InputError
from .schedules import Run, runs, tidied

Column = tuple[str, ...]
"""The states that win at one counter."""

MOST_SHOWN = 12
"""Longer lists are cut short; the JSON has them whole."""

LONGEST_STEM = 1000
"""Guards may lie too far out for a list with an entry for each counter. Beyond this, `before` is used."""


@dataclass(frozen=True)
class WinningSet:
    """An automaton that reads the counter in unary. Its nodes hold the states that win at that counter:
    first those of `stem`, from counter 0, and then those of `loop`, round and round.

    With a far guard the stem is empty, and `before` has the counters below the loop: from each first counter
    to its last, some nodes go round and round.

    >>> odd = WinningSet(stem=(), loop=((), ("q",)))
    >>> ("q", 10**30 + 1) in odd, odd.at(4)
    (True, ())
    """

    stem: tuple[Column, ...]
    loop: tuple[Column, ...]
    before: tuple[tuple[int, int, tuple[Column, ...]], ...] = field(default=(), repr=False)

    @property
    def _loop_start(self) -> int:
        return self.before[-1][1] + 1 if self.before else len(self.stem)

    def at(self, counter: int) -> Column:
        """The states that win at this counter."""
        if counter < 0:
            raise InputError(f"the counter {counter} is negative")
        for first, last, cycle in self.before:
            if counter <= last:
                return cycle[(counter - first) % len(cycle)]
        beyond = counter - self._loop_start
        return self.stem[counter] if beyond < 0 else self.loop[beyond % len(self.loop)]

    def __contains__(self, configuration: tuple[str, int]) -> bool:
        return configuration[1] >= 0 and configuration[0] in self.at(configuration[1])

    def to_json(self) -> dict[str, Any]:
        def listed(columns: Sequence[Column]) -> list[list[str]]:
            return [list(column) for column in columns]

        before = [{"from": first, "to": last, "loop": listed(cycle)} for first, last, cycle in self.before]
        return ({"before": before} if before else {}) | {"stem": listed(self.stem), "loop": listed(self.loop)}

    def counters(self, state: str) -> str:
        """The counters at which a state wins, in words.

        >>> WinningSet((("q",), ("q",), ()), ((), (), ("q",))).counters("q")
        'at 0..1; at every counter from 5 on that is 2 modulo 3'
        """
        stem = [(i, i, (column,)) for i, column in enumerate(self.stem)]
        whole: list[Run[Column]] = [*self.before, *stem, (self._loop_start, None, self.loop)]
        own = tidied((a, b, tuple(state in column for column in cycle)) for a, b, cycle in whole)
        spans = []
        parts = []
        for first, last, cycle in own:
            winning = [i for i, wins in enumerate(cycle, first) if wins]
            if not winning:
                continue
            residues = _some([str(r) for r in sorted(i % len(cycle) for i in winning)], " or ")
            pattern = f" that is {residues} modulo {len(cycle)}" * (len(cycle) > 1)
            if last is None:
                parts.append(f"at every counter{f' from {winning[0]} on' * (first > 0)}{pattern}")
            elif pattern:
                parts.append(f"at every counter in {first}..{last}{pattern}")
            else:
                spans.append(f"{first}" if first == last else f"{first}..{last}")
        listed = [f"at {_some(spans)}"] if spans else []
        return "; ".join([*listed, *parts]) or "at no counter"


def winning_set(schedule: Sequence[Run[Column]], guarded: bool) -> WinningSet:
    """From its columns, from counter 0 on. The stem and the loop are as short as they can be."""
    *finite, (start, _, loop) = tidied(schedule)
    if guarded and start > LONGEST_STEM:
        return WinningSet((), loop, tuple((first, last or 0, cycle) for first, last, cycle in finite))
    stem = [cycle[n % len(cycle)] for first, last, cycle in finite for n in range((last or 0) - first + 1)]
    after_stem, _, loop = runs([*stem, *loop], len(stem) + 1)[-1]
    return WinningSet(tuple(stem[: after_stem - 1]), loop)


def _some(words: Sequence[str], last: str = ", ") -> str:
    if len(words) > MOST_SHOWN:
        return f"{', '.join(words[:MOST_SHOWN])}{last}{len(words) - MOST_SHOWN:,} more"
    return last.join(filter(None, [", ".join(words[:-1]), words[-1]]))
