"""The objective All(>= 0) of *One-Counter Stochastic Games*: a game without chance, on unit rules."""

from ..model.arena import Arena
from ..model.clock import tick
from .naming import Choice


def least_credits(arena: Arena) -> tuple[dict[int, int], Choice]:
    """The least counter from which Max never goes below 0, whatever Min and chance do, and his moves.

    States for which no counter is enough are left out. If any is enough, then so is the number of states
    that have a falling rule, since a path need only pay for each of them once.

    >>> least_credits(Arena(["max", "random"], [[[(1, -1, 0)], [(1, -1, 1)]], [[(1, 0, 1)]]]))
    ({0: 1, 1: 0}, {0: 1, 1: 0})
    """
    never = 1 + sum(any(k < 0 for move in own for _, k, _ in move) for own in arena.moves)
    credit = [0] * len(arena)
    users: list[set[int]] = [set() for _ in credit]
    for q, own in enumerate(arena.targets):
        for targets in own:
            for r in targets:
                users[r].add(q)

    def needs(q: int) -> list[int]:
        return [max(credit[r] - k if credit[r] < never else never for _, k, r in m) for m in arena.moves[q]]

    pending = set(range(len(arena)))
    while pending:
        tick()
        q = pending.pop()
        need = min(never, min(needs(q)) if arena.owners[q] == "max" else max(needs(q)))
        if need > credit[q]:
            credit[q] = need
            pending |= users[q]
    enough = {q: c for q, c in enumerate(credit) if c < never}
    return enough, {q: needs(q).index(min(needs(q))) for q in enough}
