"""The ranks of a lower curve for termination."""

from typing import Any

from ..finite.attractors import positive_attractor
from ..model.arena import Rational
from .cut import Cut
from .excess import Excess
from .solving import Solved
from .strips import Strip


def curve_ranks(solved: Solved[Cut], excess: Excess, chosen: list[Any], exact: bool) -> dict[int, list[int]]:
    """Ranks matter only where no outcome changes the curve: at value 1, and in an exact solution."""
    cut, ones = solved.strip, excess.ones
    rank = _flat_ranks(solved, chosen) if exact else {}
    top, step = max(cut.certain.values(), default=0), max(ones.max_ranks.values(), default=0) + 1
    for q, threshold in cut.certain.items():
        for level in range(1, threshold):
            node = cut.first_node[level] + excess.slot[q]
            rank[node] = (top + level - threshold) * step + ones.max_ranks[q]
    ranked, count = sorted({u % cut.width for u, r in rank.items() if r}), cut.height - 1 + cut.period
    return {
        cut.setting.live[n]: [rank.get(u, 0) for u in range(n, count * cut.width, cut.width)] for n in ranked
    }


def _flat_ranks(solved: Solved[Cut], chosen: list[Any]) -> dict[int, int]:
    cut, setting = solved.strip, solved.strip.setting
    flat: dict[int, list[list[int]]] = {}
    for q in setting.live:
        for level in range(cut.certain.get(q, 1), cut.height + setting.fall + cut.period):
            u = cut.place(q, level)[0]
            if u is None or not solved.x[u]:
                continue
            here = setting.nu[q] + solved.excess(q, level)
            own = setting.arena.moves[q]
            for move in [own[chosen[u]]] if setting.owners[q] == "max" else own:
                if ends := _flat_ends(solved, move, level, here):
                    flat.setdefault(u, []).append(ends)
    free = {v for rows in flat.values() for ends in rows for v in ends if v not in flat}
    return positive_attractor(flat, lambda u: False, sorted(free)).rank


def _flat_ends(solved: Solved[Cut], move: Any, level: int, here: Rational) -> list[int]:
    """The nodes of the outcomes, if none has ended, is exempt or has another value."""
    strip: Strip = solved.strip
    ends = []
    for _, k, r in move:
        node, factor = strip.place(r, level + k) if r in strip.setting.slot else (None, None)
        if node is None or not solved.x[node] or strip.setting.nu[r] + factor * solved.x[node] != here:
            return []
        ends.append(node)
    return ends
