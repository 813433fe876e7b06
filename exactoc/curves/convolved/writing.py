"""From a refined table to a curve f = ν + e. The fields are those of "Curves" in certificates/README.md."""

from decimal import Decimal
from math import inf
from typing import Any

from ...finite.refinement import ROUGH_DIGITS, to_decimal, working
from ...model.arena import ONE, ZERO, Rational
from ...model.numbers import BITS_PER_DIGIT
from ..curve import Curve
from ..objectives.time_game import CostProblem
from .kernels import NO_ROW
from .residuals import fixed_point
from .shapes import Term
from .table import Table

SPARE_BITS = 40
"""With these, what the checker rounds in a row of a million outcomes is far below the row's margin."""


def curve_of(table: Table, farthest: int) -> Curve:
    """`farthest` is the highest level that is asked for."""
    problem = table.kernels.problem
    tail = range(table.height, table.height + problem.sites.cycle)
    base = [[_plain_value(table, q, level) for level in tail] for q in range(len(problem.arena))]
    curve = Curve(table.side, table.height, len(tail), problem.stride, base, _precision(table, farthest))
    _write_tail(table, curve, tail)
    for q, owner in enumerate(problem.owners):
        excess = _excess(table, q)
        if q in table.kernels.slot:
            curve.table[q] = _values(table, q, excess)[1:]
        zero_moves = problem.available(q, 0)
        if owner == table.side:
            at_zero, *curve.moves[q] = _named_moves(table, q, excess, tail)
        if zero_moves:
            value = _values(table, q, excess[:1])[0] if q in problem.slot else _plain_value(table, q, 0)
            curve.zero[q] = value, zero_moves.index(at_zero) if owner == table.side else 0
    return curve


def _excess(table: Table, state: int) -> list[int]:
    """At each level below the height, in units of the last place."""
    slot = table.kernels.slot
    excess = [int(x) for x in table.columns[slot[state]].coeffs()] if state in slot else []
    return excess + [0] * (table.height - len(excess))


def _plain_value(table: Table, state: int, level: int) -> Any:
    """The limit value, or the trivial upper bound where nothing else is known."""
    problem = table.kernels.problem
    if level >= table.kernels.endless.get(state, inf):
        return inf
    unknown = state not in problem.slot or (state in table.kernels.slot and table.shape.is_flat)
    if unknown and table.side == "min":
        return ONE if problem.is_probability else inf
    return problem.limit_values[state]


def _terms(table: Table) -> list[tuple[Rational, Term]]:
    """Each with its factor. One that would make the tail of a probability negative is left out."""
    pairs = zip(table.factors, table.shape.terms, strict=True)
    return [
        (factor, term) for factor, term in pairs if factor > 0 or not table.kernels.problem.is_probability
    ]


def _write_tail(table: Table, curve: Curve, tail: range) -> None:
    site = table.kernels.problem.sites.site
    # A constant meets its rows with equality. The checker's products show that only for binary fractions.
    unit = 1 << (curve.precision - SPARE_BITS // 2)
    by_rate: dict[Rational, dict[int, list[Any]]] = {}
    for factor, (weights, rate, _) in _terms(table):
        rounded = Rational(fixed_point(factor, unit), unit) if rate == 1 else factor
        for q in table.kernels.states:
            for phase, level in enumerate(tail):
                if site(q, level) in weights:
                    own = by_rate.setdefault(rate, {}).setdefault(q, [ZERO] * len(tail))
                    own[phase] += rounded * weights[site(q, level)]

    for q, constants in by_rate.pop(ONE, {}).items():
        slopes = [table.shape.slope.get(site(q, level), ZERO) for level in tail]
        for phase, level in enumerate(tail):  # The curve's slope counts from the height.
            curve.base[q][phase] += constants[phase] + table.seam.line(q, level) - slopes[phase] * phase
        if any(slopes):
            curve.slopes[q] = slopes
    with working(table.places + table.shape.room_digits):
        for rate, weights_of in sorted(by_rate.items(), key=lambda entry: -entry[0]):
            curve.terms.append((rate, {q: list(map(to_decimal, own)) for q, own in weights_of.items()}))


def _values(table: Table, state: int, excess: list[int]) -> list[Any]:
    """No value is below the limit value, so a lower curve loses nothing by stopping there."""
    nu = table.kernels.problem.limit_values[state]
    shift = fixed_point(nu, table.unit)
    exponent = f"e-{table.places}"
    stops = table.side == "max" and (table.kernels.problem.is_probability or table.shape.is_flat)
    values = [nu if not x or (stops and x <= 1) else Decimal(f"{x + shift}{exponent}") for x in excess]
    finite = values[: table.kernels.endless.get(state)]
    return [*finite, *[inf] * (len(values) - len(finite))]


def _named_moves(table: Table, state: int, excess: list[int], tail: range) -> list[int]:
    """From level 0 on. Where a lower curve is the limit value, only the limit move is proved to attain it."""
    kernels = table.kernels
    sites = [kernels.problem.sites.site(state, level) for level in tail]
    moves: list[int] = [NO_ROW] * table.height
    if state in kernels.slot:
        moves = table.policy[kernels.slot[state]].tolist()
    moves += [table.shape.moves.get(site, NO_ROW) for site in sites]
    if table.side == "max" and kernels.problem.is_probability:
        exempt = [x <= 1 for x in excess]  # As in `_values`, one unit of the last place is only rounding.
        exempt += [not any(site in term.weights for _, term in _terms(table)) for site in sites]
        moves = [NO_ROW if is_exempt else m for is_exempt, m in zip(exempt, moves, strict=True)]
    return [_resting_move(table, state, level) if m == NO_ROW else m for level, m in enumerate(moves)]


def _resting_move(table: Table, state: int, level: int) -> int:
    problem = table.kernels.problem
    available = problem.available(state, level)
    if not available:  # The run has ended.
        return NO_ROW
    if table.side == "min":
        return next((m for m in available if (state, m) in table.kernels.futile), available[0])
    if isinstance(problem, CostProblem) and level >= problem.endless.get(state, inf):
        return problem.endless_moves.get(state, available[0])
    return problem.default_move(state, level)


def _precision(table: Table, farthest: int) -> int:
    """Enough bits to show the margin of the table, and the room of the tail where its terms are least."""
    digits = table.places
    for factor, (weights, rate, room_digits) in _terms(table):
        if rate == 1:  # A row of the seam may owe its margin to a rare fall.
            digits = max(digits, table.places + table.kernels.problem.probability_digits)
            continue
        with working(ROUGH_DIGITS + room_digits):
            least = to_decimal(factor * min(weights.values())) * to_decimal(rate) ** table.seam.length
        digits = max(digits, room_digits - least.adjusted())
    return int(BITS_PER_DIGIT * digits) + SPARE_BITS + (farthest.bit_length() if table.seam.length else 0)
