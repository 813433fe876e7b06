"""From a solved game to a curve f = ν + e: its rounded numbers, its named moves and its patches.

The fields are those that certificates/README.md specifies under "Curves".
"""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import cache
from typing import Any

from ...check import MAX_PRECISION
from ...finite.refinement import as_decimal, as_rational, to_rational
from ...model.arena import ONE, ZERO
from ...model.numbers import BITS_PER_DIGIT
from ..curve import Curve
from .solving import SPARE_DIGITS, Arithmetic, Solution
from .tailed import TailedGame
from .windows import Window

ROUNDING_DIGITS = SPARE_DIGITS + 2
"""Numbers are written with so many digits beyond the margin, of which rounding then uses a hundredth."""

EXACT_BITS = 20_000
"""An exact tail is evaluated exactly as long as its powers stay below this size."""

SPARE_BITS = 80
"""With these, the checker's enclosure of a power is far narrower than the margin."""


def curve_of(solution: Solution[Any], arithmetic: Arithmetic, farthest: int) -> Curve:
    """`farthest` is the highest level that is asked for."""
    game: TailedGame = solution.game
    problem = game.problem
    trivial = ONE if game.side == "min" else ZERO  # The bound of a state that no source can reach.
    base = [nu if q in problem.slot else max(nu, trivial) for q, nu in enumerate(problem.limit_values)]
    curve = Curve(game.side, game.height, game.period, problem.stride, [[nu] * game.period for nu in base])
    curve.precision = _precision(solution, arithmetic, farthest)

    numbers = RoundedNumbers(solution, arithmetic)
    phases = range(game.period)
    game.write_tail(curve, {q: [numbers.excess(game.tail_node(q, p)) for p in phases] for q in problem.live})
    for q in problem.live:
        nodes = _table_nodes(game, q)
        # A column that is left out of the table is read as the base.
        if any(numbers.x[u] for u in nodes) or (nodes and any(own != base[q] for own in curve.base[q])):
            levels_at_one = game.certain.get(q, 1) - 1
            curve.table[q] = [ONE] * levels_at_one + [numbers.value(q, u) for u in nodes[levels_at_one:]]

    chosen = solution.chosen_moves()
    for q, owner in enumerate(problem.owners):
        if owner == game.side:
            curve.moves[q] = _named_moves(game, q, chosen, numbers)
        zero_moves = problem.available(q, 0)
        if zero_moves and q in problem.slot:
            node = problem.slot[q]
            curve.zero[q] = numbers.value(q, node), zero_moves.index(chosen[node])
        elif zero_moves:
            curve.zero[q] = trivial, 0
    return curve


class RoundedNumbers:
    """Rounds a solution. Its margins cover that, except on idle loops, whose ratios are kept exactly."""

    def __init__(self, solution: Solution[Any], arithmetic: Arithmetic) -> None:
        self.problem = solution.game.problem
        self.digits = arithmetic.digits + ROUNDING_DIGITS
        self.x = solution.x.tolist()
        self._limit_value = cache(self._rounded_limit_value)
        for loop in solution.loops:
            first = to_rational(self.excess(min(loop.ratios)))
            for u, ratio in loop.ratios.items():
                self.x[u] = first * ratio

    def excess(self, node: int) -> Any:
        x = self.x[node]
        return _context(self.digits).plus(x) if isinstance(x, Decimal) else x

    def value(self, state: int, node: int) -> Any:
        """ν plus the excess, in which the excess keeps all its digits."""
        if not self.problem.is_probability:
            return self.excess(node)
        x = self.x[node]
        nu = self.problem.limit_values[state]
        if not x or not isinstance(x, Decimal):
            return min(nu + as_rational(x), ONE)
        if not nu:
            return min(self.excess(node), Decimal(1))
        digits = self.digits + max(0, -x.adjusted())
        return min(_context(digits).add(self._limit_value(state, digits + 2), x), Decimal(1))

    def _rounded_limit_value(self, state: int, digits: int) -> Decimal:
        nu = self.problem.limit_values[state]
        return _context(digits).divide(int(nu.p), int(nu.q))


@cache
def _context(digits: int) -> Context:
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)


def _table_nodes(game: TailedGame, state: int) -> range:
    """The state's nodes at the levels from 1 below the height."""
    first = (1 - game.problem.lowest_level) * game.width + game.problem.slot[state]
    return range(first, len(game.levels) * game.width, game.width)


def _named_moves(game: TailedGame, state: int, chosen: list[Any], numbers: RoundedNumbers) -> list[int]:
    problem = game.problem
    levels = range(1, game.height + game.period)
    if state not in problem.slot:
        return [problem.default_move(state, level) for level in levels]
    nodes = [*_table_nodes(game, state), *(game.tail_node(state, phase) for phase in range(game.period))]
    moves = []
    for level, u in zip(levels, nodes, strict=True):
        # Where a lower curve is the limit value, only the limit move is proved to attain it.
        exempt = game.side == "max" and not numbers.x[u]
        moves.append(problem.default_move(state, level) if exempt or chosen[u] is None else chosen[u])
    return moves


def _precision(solution: Solution[Any], arithmetic: Arithmetic, farthest: int) -> int:
    """The bits for the checker's powers (Lemma C1). Where a row holds with equality, they must be exact."""
    game: TailedGame = solution.game
    problem = game.problem
    enclosing = int(BITS_PER_DIGIT * arithmetic.digits) + SPARE_BITS + (farthest + problem.rise).bit_length()
    tested = problem.fall + game.period
    first_tail_node = len(game.levels) * game.width
    exact_exponent = 0
    if arithmetic.exact:
        exact_exponent = tested + problem.rise
        if farthest * game.rate_bits <= EXACT_BITS:
            exact_exponent = max(exact_exponent, farthest)
    elif any(max(loop.ratios) >= first_tail_node for loop in solution.loops):
        # An idle loop reaches into the tail, and its rows have no margin.
        idle_rise = max(0, *(k for q, m in problem.may_idle for _, k, _ in problem.moves[q][m]))
        exact_exponent = tested + idle_rise
    return min(max(enclosing, exact_exponent * game.rate_bits), MAX_PRECISION)


def patches_of(solution: Solution[Window], arithmetic: Arithmetic) -> dict[tuple[int, int], tuple[Any, int]]:
    """The window's entries that beat the curve by more than rounding could undo: a quarter of the margin."""
    window = solution.game
    numbers = RoundedNumbers(solution, arithmetic)
    chosen = solution.chosen_moves()
    share = Decimal(1).scaleb(-arithmetic.digits) / 4
    patches = {}
    for level, first in window.first_node.items():
        for u, q in enumerate(window.problem.live, first):
            old = window.boundary.excess(q, level)
            new = as_decimal(numbers.x[u])
            better = new < old * (1 - share) if window.side == "min" else new > old * (1 + share)
            if better:
                patches[q, level] = numbers.value(q, u), chosen[u]
    return patches
