"""Where a condition on the counter begins to hold."""

from collections.abc import Callable


def boundary(holds: Callable[[int], bool | None], low: int, high: int) -> int:
    """A counter in (low, high] where it holds, and does not hold just before. The ends are not tested."""
    while high - low > 1:
        middle = (low + high) // 2
        if holds(middle):
            high = middle
        else:
            low = middle
    return high
