"""The positive attractor of a folded game, with ranks that spread one level at a time.

Any ranks will do for `descent` in Theorem R2 of proofs/regions.md, if each move has an outcome of lower rank.
Distances would repeat only with the lengths of the best cycles, and grow at another pace in each part of the
graph. So a node is ranked by its *reach*, the farthest that its path lies from the level at which it ends,
and only then by its distance from where that reach is taken.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from math import inf

from ...model.clock import tick
from .folding import FoldedGame

Allowed = Mapping[int, Sequence[int]]
"""Some nodes of a folded game, each with the places of some of its moves."""


def wave_ranks(
    game: FoldedGame,
    allowed: Allowed,
    chooses: Callable[[int], bool],
    goal: Iterable[int],
    ceiling: float = inf,
) -> dict[int, int]:
    """The rank of each attracted node, which is 0 in the goal. From the `ceiling` on, none is attracted."""
    size = game.size
    found: dict[int, tuple[int, int]] = {}
    waiting: dict[int, tuple[int, int, int, int]] = {}  # The best entry that a node has in the queue.
    closer: dict[int, set[int]] = {}  # The moves that have an outcome among those found.

    def all_come_closer(node: int, move: int) -> bool:
        closer.setdefault(node, set()).add(move)
        return len(closer[node]) == len(allowed[node])

    queue = sorted((0, 0, max(v, 0) // size, v) for v in goal)
    while queue:
        reach, distance, origin, v = heappop(queue)
        if v in found:
            continue
        tick()
        found[v] = reach, distance
        waiting.pop(v, None)
        for u, n in game.predecessors.get(v, ()):
            if u in found or u >= ceiling or n not in allowed.get(u, ()):
                continue
            if chooses(u) or len(allowed[u]) == 1 or all_come_closer(u, n):
                own = abs(u // size - origin)
                entry = (own, 0, origin, u) if own > reach else (reach, distance + 1, origin, u)
                if u not in waiting or entry < waiting[u]:
                    waiting[u] = entry
                    heappush(queue, entry)
    longest = 1 + max(distance for _, distance in found.values())
    return {v: reach * longest + distance for v, (reach, distance) in found.items()}
