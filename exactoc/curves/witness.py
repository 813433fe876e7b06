"""From a solved cut to the numbers, moves and ranks of a curve."""

from dataclasses import dataclass, field
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import cache
from typing import Any

from ..check.curve import MAX_PRECISION
from ..finite.attractors import positive_attractor
from ..finite.refinement import to_rational
from ..model.arena import ONE, Rational
from .cut import Cut
from .solving import SPARE_DIGITS, Arithmetic, Solved, as_decimal, as_rational
from .strips import Strip
from .windows import Window

EXACT_BITS = 20_000
"""An exact tail is evaluated exactly as long as its powers stay below this size."""


@dataclass
class Curve:
    """Counters are in units of `stride`. A number is a `Decimal` or a `Rational`, and is meant exactly.

    `moves` and `ranks` have an entry for each level below `height`, and then one for each phase.
    """

    side: str
    height: int
    period: int
    stride: int
    base: list[Rational]
    precision: int = 256
    table: dict[int, list[Any]] = field(default_factory=dict)
    terms: list[tuple[Rational, dict[int, list[Any]]]] = field(default_factory=list)
    moves: dict[int, list[int]] = field(default_factory=dict)
    ranks: dict[int, list[int]] = field(default_factory=dict)
    patches: dict[tuple[int, int], tuple[Any, int]] = field(default_factory=dict)

    def switch_level(self, loss: Decimal) -> int:
        """A level from which the terms are worth less than `loss`."""
        level = max([self.height, *(level + 1 for _, level in self.patches)])
        for rate, weights in self.terms:
            worth = max(as_decimal(w) for phases in weights.values() for w in phases)
            # rate**j <= exp(-j * (1 - rate)), and a fast rate is served by its logarithm.
            speed = as_decimal(1 - rate) if 2 * rate > 1 else -as_decimal(rate).ln()
            level = max(level, self.height + 1 + int((2 * worth / loss).ln() / speed))
        return level


def curve_of(
    solved: Solved[Cut], window: Solved[Window] | None, arithmetic: Arithmetic, farthest: int
) -> Curve:
    """`farthest` is the highest level that is asked for."""
    cut, excess = solved.strip, solved.strip.excess
    upper, height, width = cut.side == "min", cut.height, cut.width
    base = [ONE if upper and q not in excess.slot else nu for q, nu in enumerate(excess.nu)]
    curve = Curve(cut.side, height, cut.period, excess.stride, base, _precision(solved, arithmetic, farthest))
    numbers, chosen = _Numbers(solved, arithmetic), chosen_rows(solved)
    weights: list[dict[int, list[Any]]] = [{} for _ in cut.rates]
    for slot, q in enumerate(excess.live):
        nodes = range(slot, (height - 1 + cut.period) * width, width)
        below, phases, certain = nodes[: height - 1], nodes[height - 1 :], cut.certain.get(q, 1) - 1
        if any(numbers.x[u] for u in below):
            curve.table[q] = [ONE] * certain + [numbers.value(q, u) for u in below[certain:]]
        if any(numbers.x[u] for u in phases):
            weights[cut.term[q]][q] = [numbers.excess(u) for u in phases]
        if excess.owners[q] == cut.side:
            moves = [chosen[u] for u in below] + [_tail_move(cut, q, chosen[u]) for u in phases]
            if not upper:  # Where the curve is the limit value, only the limit move is proved to attain it.
                moves = [
                    m if numbers.x[u] else excess.limit.strategy[q] for m, u in zip(moves, nodes, strict=True)
                ]
            curve.moves[q] = [excess.ones.strategy[q]] * certain + moves[certain:]
    for q, owner in enumerate(excess.owners):
        if owner == cut.side and q not in excess.slot:
            curve.moves[q] = [excess.limit.strategy[q]] * (height - 1 + cut.period)
    curve.terms = [(rate, own) for rate, own in zip(cut.rates, weights, strict=True) if own]
    if not upper:
        curve.ranks = _ranks(solved, arithmetic.exact)
    if window:
        curve.patches = _patches(window, arithmetic)
    return curve


class _Numbers:
    """Rounds a solution. Its margins cover that, except on idle loops, whose ratios are kept exactly."""

    def __init__(self, solved: Solved[Any], arithmetic: Arithmetic) -> None:
        self.x, self.digits = solved.x.tolist(), arithmetic.digits + SPARE_DIGITS + 2
        self.nu = nu = solved.strip.excess.nu
        self.context = cache(lambda digits: Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX))
        self.nu_to = cache(lambda q, digits: self.context(digits).divide(int(nu[q].p), int(nu[q].q)))
        for loop in solved.loops:
            first = to_rational(self.context(self.digits).plus(self.x[min(loop.ratios)]))
            for u, ratio in loop.ratios.items():
                self.x[u] = first * ratio

    def excess(self, node: int) -> Any:
        x = self.x[node]
        return self.context(self.digits).plus(x) if isinstance(x, Decimal) else x

    def value(self, state: int, node: int) -> Any:
        x, nu = self.x[node], self.nu[state]
        if not x or not isinstance(x, Decimal):
            return min(nu + as_rational(x), ONE)
        if not nu:
            return min(self.excess(node), Decimal(1))
        digits = self.digits + max(0, -x.adjusted())
        return min(self.context(digits).add(self.nu_to(state, digits + 2), x), Decimal(1))


def chosen_rows(solved: Solved[Any]) -> list[int]:
    """For each node, the place of the policy's row among its rows."""
    return list((solved.policy.row - solved.strip.equations.first_row[:-1]).tolist())


def _tail_move(cut: Cut, state: int, row: int) -> int:
    moves = cut.tail_moves[state]
    return moves[row] if moves[1:] else moves[0]


def _precision(solved: Solved[Cut], arithmetic: Arithmetic, farthest: int) -> int:
    """The bits for the checker's powers. Where a condition holds with equality, they must be exact."""
    cut, excess = solved.strip, solved.strip.excess
    rate_bits = max((rate.denominator.bit_length() for rate in cut.rates), default=0)
    bits, exponent = 4 * arithmetic.digits + 64 + (farthest + excess.rise).bit_length(), 0
    if arithmetic.exact:
        exponent = excess.fall + cut.period + excess.rise
        exponent = max(exponent, farthest) if farthest * rate_bits <= EXACT_BITS else exponent
    elif any(max(loop.ratios) >= (cut.height - 1) * cut.width for loop in solved.loops):
        rise = max(k for q, m in excess.may_idle for _, k, _ in excess.moves[q][m])
        exponent = excess.fall + cut.period + max(rise, 0)
    return min(max(bits, exponent * rate_bits), MAX_PRECISION)


def _ranks(solved: Solved[Cut], exact: bool) -> dict[int, list[int]]:
    """Ranks matter only where no outcome changes the curve: at value 1, and in an exact solution."""
    cut, ones = solved.strip, solved.strip.excess.ones
    rank = _flat_ranks(solved) if exact else {}
    top, step = max(cut.certain.values(), default=0), max(ones.max_ranks.values(), default=0) + 1
    for q, threshold in cut.certain.items():
        for level in range(1, threshold):
            rank[cut.first_node[level] + cut.excess.slot[q]] = (
                top + level - threshold
            ) * step + ones.max_ranks[q]
    ranked, count = sorted({u % cut.width for u, r in rank.items() if r}), cut.height - 1 + cut.period
    return {
        cut.excess.live[n]: [rank.get(u, 0) for u in range(n, count * cut.width, cut.width)] for n in ranked
    }


def _flat_ranks(solved: Solved[Cut]) -> dict[int, int]:
    cut, excess, chosen = solved.strip, solved.strip.excess, chosen_rows(solved)
    flat: dict[int, list[list[int]]] = {}
    for q in excess.live:
        for level in range(cut.certain.get(q, 1), cut.height + excess.fall + cut.period):
            u = cut.place(q, level)[0]
            if u is None or not solved.x[u]:
                continue
            own = (
                chosen[u]
                if level < cut.height or excess.owners[q] != "max"
                else _tail_move(cut, q, chosen[u])
            )
            here = excess.nu[q] + solved.excess(q, level)
            for move in [excess.arena.moves[q][own]] if excess.owners[q] == "max" else excess.arena.moves[q]:
                if ends := _flat_ends(solved, move, level, here):
                    flat.setdefault(u, []).append(ends)
    free = {v for rows in flat.values() for ends in rows for v in ends if v not in flat}
    return positive_attractor(flat, lambda u: False, sorted(free)).rank


def _flat_ends(solved: Solved[Cut], move: Any, level: int, here: Rational) -> list[int]:
    """The nodes of the outcomes, if none has ended, is exempt or has another value."""
    strip: Strip = solved.strip
    ends = []
    for _, k, r in move:
        node, factor = strip.place(r, level + k) if r in strip.excess.slot else (None, None)
        if node is None or not solved.x[node] or strip.excess.nu[r] + factor * solved.x[node] != here:
            return []
        ends.append(node)
    return ends


def _patches(window: Solved[Window], arithmetic: Arithmetic) -> dict[tuple[int, int], tuple[Any, int]]:
    """The window's entries that beat the curve by more than rounding could undo."""
    strip, numbers, chosen = window.strip, _Numbers(window, arithmetic), chosen_rows(window)
    share, patches = Decimal(1).scaleb(-arithmetic.digits) / 4, {}
    for level, first in strip.first_node.items():
        for u, q in enumerate(strip.excess.live, first):
            old, new = strip.curve.excess(q, level), as_decimal(numbers.x[u])
            if new < old * (1 - share) if strip.side == "min" else new > old * (1 + share):
                patches[q, level] = numbers.value(q, u), chosen[u]
    return patches
