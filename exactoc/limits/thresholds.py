"""The counters below which the termination value is 1, or is positive.

Both start from the threshold 1 everywhere. With g = t_q + k - t_r for an outcome, each round finds
the states from which Max forces some g < 0, and lifts them together until an outcome turns tight.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from ..finite.attractors import Attractor, almost_sure_attractor, positive_attractor
from ..model.arena import ONE, Arena, Moves, Outcomes, Rational
from .games import Limit

_GAIN, _LOST = -1, -2


@dataclass(frozen=True)
class Thresholds:
    """`threshold` is None where it is infinite. `strategy` holds both sides' moves."""

    threshold: dict[int, int | None]
    strategy: dict[int, int]
    max_ranks: dict[int, int]
    min_ranks: dict[int, int] = field(default_factory=dict)
    potential: dict[int, Rational] = field(default_factory=dict)


def value_one(arena: Arena, limit: Limit) -> Thresholds:
    """The value is 1 exactly below these thresholds. They are infinite where the limit value is 1."""
    owners, t = arena.owners, {q: 1 for q, nu in enumerate(limit.values) if nu < 1}

    def tight(q: int, move: Outcomes) -> list[int]:
        gaps = [(t[q] + k - t[r] if r in t else -1, r) for _, k, r in move]
        return [_LOST] if max(gaps)[0] > 0 else [r if g == 0 else _GAIN for g, r in gaps]

    while True:
        game = {q: [tight(q, move) for move in arena.moves[q]] for q in t}
        sure, trap = almost_sure_attractor(game, lambda q: owners[q] == "max", [_GAIN])
        if not (lifted := sure.move):
            break
        played = [(q, arena.moves[q][m]) for q in lifted for m in _allowed(arena, q, lifted)]
        lift = min(t[r] - k - t[q] for q, move in played for _, k, r in move if r in t and r not in lifted)
        for q in lifted:
            t[q] += lift

    ended = [_GAIN, *(q for q in t if t[q] == 1)]
    descent = positive_attractor(game, lambda q: owners[q] == "max", ended)
    strategy = dict(enumerate(limit.strategy))
    strategy |= {q: m for q, m in descent.move.items() if owners[q] == "max"}
    for q in t:
        if owners[q] == "min":  # Her limit move is kept where it climbs at once.
            strategy[q] = strategy[q] if game[q][strategy[q]] == [_LOST] else trap.move[q]
    threshold = {q: t.get(q) for q in range(len(arena))}
    return Thresholds(threshold, strategy, _of_states(descent.rank), _of_states(trap.layer))


def _allowed(arena: Arena, q: int, strategy: Mapping[int, int]) -> Sequence[int]:
    return [strategy[q]] if arena.owners[q] == "max" else range(len(arena.moves[q]))


def _of_states(ranks: Mapping[int, int]) -> dict[int, int]:
    return {q: rank for q, rank in ranks.items() if q >= 0}


def value_zero(owners: Sequence[str], moves: Moves) -> Thresholds:
    """The value is 0 exactly from these thresholds on: an energy game in which Max also has the luck.

    Every outcome leads to a key of `moves`, but a move need not add up to 1.
    """
    t = dict.fromkeys(moves, 1)

    def tight(q: int, move: Outcomes) -> list[int]:
        return [r if g == 0 else _GAIN for _, k, r in move if (g := t[q] + k - t[r]) <= 0]

    def room(q: int, move: Outcomes, lifted: Attractor) -> float:
        """How far the lifted states can rise before the move has no outcome that gains."""
        rank, most = lifted.rank, 0
        for _, k, r in move:
            if r not in rank:
                most = max(most, t[r] - k - t[q])
            elif (t[q] + k - t[r], rank[r]) < (0, rank[q]):
                return inf
        return most

    while True:
        game = {q: [tight(q, move) for move in own] for q, own in moves.items()}
        lifted = positive_attractor(game, lambda q: owners[q] == "max", [_GAIN])
        rooms = {q: [room(q, move, lifted) for move in moves[q]] for q in lifted.move}
        lift = min((max(own) if owners[q] == "max" else min(own) for q, own in rooms.items()), default=inf)
        if lift == inf:  # These rise for ever: lift them until every outcome that enters them gains.
            entering = [(q, o) for q, own in moves.items() if q not in rooms for move in own for o in move]
            lift = max((t[q] + k - t[r] + 1 for q, (_, k, r) in entering if r in rooms), default=0)
        if lift <= 0:
            break
        for q in rooms:
            t[q] += int(lift)

    strategy = {q: own.index(max(own)) for q, own in rooms.items()}
    for q in moves.keys() - rooms.keys():
        strategy[q] = next(m for m, ends in enumerate(game[q]) if not any(r in lifted.rank for r in ends))
    ended = [_GAIN, *(q for q in moves if t[q] == 1 and q not in rooms)]
    descent = positive_attractor(game, lambda q: owners[q] == "max", ended)
    strategy |= {q: m for q, m in descent.move.items() if owners[q] == "max" and q not in rooms}
    potential = {q: lifted.rank[q] * ONE / (len(moves) + 1) - t[q] for q in rooms}
    threshold = {q: None if q in rooms else t[q] for q in moves}
    return Thresholds(threshold, strategy, _of_states(descent.rank), potential=potential)
