"""Guards: the counters at which a move is available. Proofs: `proofs/guards.md`."""

from collections.abc import Iterator, Sequence
from math import lcm
from typing import NamedTuple

MAX_GUARD_TESTS = 10_000_000


class Guard(NamedTuple):
    """The counters first, first + every, ... up to last. None stands for no end."""

    first: int = 1
    last: int | None = None
    every: int = 1

    def allows(self, counter: int) -> bool:
        inside = self.first <= counter and (self.last is None or counter <= self.last)
        return inside and (counter - self.first) % self.every == 0

    @property
    def settled(self) -> int:
        """From this counter on the guard only repeats itself."""
        return self.first if self.last is None else self.last + 1


ALWAYS = Guard()


def situations(guards: Sequence[Guard]) -> Iterator[tuple[int, int]]:
    """Pairs (counter, number of guards that allow it), which cover every way in which the guards combine.

    Between two ends of guards the pattern repeats with their steps. Raises ValueError if that is too long.
    """
    ends = sorted({1, *(g.first for g in guards), *(g.settled for g in guards)})
    tests = 0
    for start, stop in zip(ends, [*ends[1:], None], strict=True):
        active = [g for g in guards if g.first <= start and (g.last is None or start <= g.last)]
        length = 1
        for g in active:  # Beyond the limit the length is of no account, and could take hours to compute.
            length = min(lcm(length, g.every), MAX_GUARD_TESTS + 1)
        length = length if stop is None else min(length, stop - start)
        if (tests := tests + len(guards) + length * len(active)) > MAX_GUARD_TESTS:
            raise ValueError(f"its guards would take more than {MAX_GUARD_TESTS:,} tests")
        for counter in range(start, start + length):
            yield counter, sum(g.allows(counter) for g in active)
