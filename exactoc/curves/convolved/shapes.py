"""The form of a tail, up to one factor W for each of its terms:

    e(q, N + j) = bias(u) + slope(u)·(N + j) + the sum of W·weight(u)·rate^j.

Here u is the site of (q, N + j). Read at every level, also below N, it meets the Bellman inequality, whatever
the factors are. So if it lies on the bound's side of the table at the last D levels, all rows from N on hold,
and none has to be solved. The weights of a term that dies out are a Perron vector of the tilted matrix, with
a little room in each row. Those of a constant are the chances to end up in one closed class. The slope and
the bias of a time are those of `limits.slopes`.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, cached_property
from typing import NamedTuple

from ...algebra.linear import Diverges
from ...finite.components import bottom_components
from ...finite.decimals import Row, least_solution
from ...finite.refinement import ZERO, to_decimal, to_rational, working
from ...limits.totals import Totals
from ...model.arena import ONE, Moves, Outcomes, Rational
from ...model.clock import tick

ROOM_STEP = 3
MOST_ROOM_DIGITS = 60
"""The room in each row starts so many digits below the slack, and shrinks by as many until it fits."""

Weights = Mapping[int, Rational]
"""By site. A missing weight is 0, and the greatest is about 1."""

Tilted = dict[int, list[dict[int, Decimal]]]
"""For each site, move and target, the sum of p·rate^k."""


class Term(NamedTuple):
    """Its inequalities hold by a share of about 10^−`room_digits`."""

    weights: Weights
    rate: Rational = ONE
    room_digits: int = 0


@dataclass(frozen=True)
class Shape:
    """`moves` has the best one for each site far out, by the number that it has in its state."""

    moves: Mapping[int, int]
    terms: Sequence[Term] = ()
    slope: Mapping[int, Rational] = field(default_factory=dict)
    bias: Mapping[int, Rational] = field(default_factory=dict)
    is_flat: bool = False
    """Whether no row reads the tail, which may then be the trivial bound."""

    @cached_property
    def leading(self) -> dict[int, int]:
        """For each site with a weight, the number of the term that is fitted to the table there."""
        entries = ((term.rate, w, u, n) for n, term in enumerate(self.terms) for u, w in term.weights.items())
        return {u: n for _, _, u, n in sorted(entries)}

    @property
    def least_weight(self) -> Decimal:
        """Of a leading term."""
        return to_decimal(min((self.terms[n].weights[u] for u, n in self.leading.items()), default=ONE))

    @property
    def room_digits(self) -> int:
        return max((term.room_digits for term in self.terms), default=0)


def by_class(options: Moves, whole: Weights, room: Rational) -> list[Weights]:
    """`whole` is the mean of itself after each of the `options`. So are its parts, one for each closed class.

    On the way to the classes, each step adds `room` to each part. If a side has a choice there, its best move
    depends on the factors, and the whole is not divided.
    """
    classes = bottom_components({u: _targets(own, options) for u, own in options.items()})
    inside = {u for part in classes for u in part}
    passing = {u: own[0] for u, own in options.items() if u not in inside}
    if len(classes) == 1 or any(len(options[u]) > 1 for u in passing):
        return [whole]
    totals = Totals(passing)
    parts: list[Weights] = []
    for part in classes:
        weights = {u: whole[u] for u in part}
        steps = [sum([p * weights[r] for p, _, r in move if r in weights], room) for move in passing.values()]
        parts.append(weights | {u: share for u, share in totals.of(steps).items() if share})
    return parts


def _targets(moves: Iterable[Outcomes], sites: Collection[int]) -> list[int]:
    return [r for r in {r for move in moves for _, _, r in move} if r in sites]


def geometric_term(
    options: Moves, side: str, slowest: Collection[int], gap: Decimal, slack_digits: int
) -> Term:
    """Weights at the rate 1/(1 + gap), which is just off the rate of the `slowest` sites.

    They withstand each site's `options`, of which the first is the best far out. One site of each closed
    class of the slowest is fixed at 1, which leaves a system that floats can solve. Raises `Diverges` if no
    room is small enough for the rows of those sites.
    """
    rate_digits = max(0, -gap.adjusted())
    with working(slack_digits + rate_digits):
        rate = +(1 / (1 + gap))
    with working(slack_digits + 2 * rate_digits + MOST_ROOM_DIGITS):
        tilted = _tilted(options, rate)
    graph = {u: [r for r in tilted[u][0] if r in slowest] for u in slowest}
    fixed = [min(part) for part in bottom_components(graph)]
    sign = 1 if side == "min" else -1

    for extra in range(ROOM_STEP, MOST_ROOM_DIGITS, ROOM_STEP):
        digits = slack_digits + 2 * rate_digits + extra
        with working(digits):
            room = Decimal(sign).scaleb(-digits)
            weights = _weights(tilted, fixed, room, digits + ROOM_STEP)
            means = (_mean(row, weights) for u in fixed for row in tilted[u])
            if all(sign * (1 - (1 + room) * mean) > 0 for mean in means):
                greatest = max(weights.values())
                scaled = {u: to_rational(weight / greatest) for u, weight in weights.items() if weight}
                return Term(scaled, to_rational(rate), digits)
    raise Diverges


def _tilted(options: Moves, rate: Decimal) -> Tilted:
    power = cache(lambda k: rate**k)
    tilted: Tilted = {u: [] for u in options}
    for u, own in options.items():
        for move in own:
            tick()
            row: dict[int, Decimal] = {}
            for p, k, r in move:
                if r in tilted:
                    row[r] = row.get(r, ZERO) + to_decimal(p) * power(k)
            tilted[u].append(row)
    return tilted


def _mean(row: Mapping[int, Decimal], weights: Mapping[int, Decimal]) -> Decimal:
    return sum((entry * weights[r] for r, entry in row.items()), Decimal(0))


def _weights(tilted: Tilted, fixed: Collection[int], room: Decimal, digits: int) -> dict[int, Decimal]:
    """Solve w = (1 + room)·(the opponent's best row)·w. From above `room` is added, so that no w is 0."""
    rows: dict[int, list[Row]] = {
        u: [(max(room, ZERO), [(r, (1 + room) * entry) for r, entry in row.items()]) for row in own]
        for u, own in tilted.items()
    }
    rows |= {u: [(Decimal(1), [])] for u in fixed}
    return least_solution(rows, digits, floats=True, maximises=room > 0)
