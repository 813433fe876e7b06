"""Rows at the nodes of a tall frame, as a game that `curves.pieces` can solve.

There a reward is the same at all levels of a stage, while a cost is a polynomial in the level L. So the game
has further sites, whose values are ±C(L, p) by Pascal's rule, and a move reads its cost from those.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

from flint import arb, ctx, fmpq_poly

from ...curves.pieces.improvement import Solution
from ...curves.pieces.intervals import Steps, between
from ...curves.pieces.ladder import CONSTANT, COPY, Ladder, Margin, Option, Stage, Strategy
from ...curves.pieces.sizes import digits_of, power_below
from ...model.arena import ONE, ZERO, Rational
from ...model.clock import tick
from ...model.numbers import BITS_PER_DIGIT
from ..games import Row
from ..witnesses import shifted
from .levels import TallFrame

DENSITY = 3
"""Moves are compared at so many levels for each factor of 4 in the distance from a border."""

DEGREE = 24
"""Of a fitted piece, beyond that of the costs. It is the quickest where values fade over 20 to 40 digits."""

Binomial = tuple[int, int]
"""A sign and p. It stands for sign·C(L, p)."""


@dataclass(frozen=True)
class Scale:
    """Each inequality has the slack `margin`, and no bias is expected to exceed `size`."""

    margin: Rational
    size: Rational

    @staticmethod
    def of(frame: TallFrame, margin: Rational, spare_digits: int) -> "Scale":
        """At drift 0 a run takes the square of the height, and rare outcomes make it longer still."""
        actions = list(frame.game.all_actions())
        dearest = max([ONE, *(abs(x) for action in actions for x in action.cost.coeffs())])
        rarest = min([ONE, *(p for action in actions for p, _, _ in action.outcomes)])
        durations = [ONE, *(action.duration for action in actions if action.duration)]
        size = dearest * frame.height ** (frame.game.degree + 2) / rarest**2 * max(durations) / min(durations)
        return Scale(margin, power_below(size) * 10**spare_digits)

    @property
    def discount(self) -> Rational:
        """δ. It changes no gain by as much as the margin."""
        return self.margin / self.size

    @property
    def greatest(self) -> Rational:
        """No V is greater."""
        return self.size / self.discount

    def precision(self) -> AbstractContextManager[None]:
        """Errors add up over 1/δ moves, and must stay below the margin."""
        digits = digits_of(self.margin * self.discount / self.greatest)
        precision: AbstractContextManager[None] = ctx.workprec(int(BITS_PER_DIGIT * digits))
        return precision


@dataclass(frozen=True, kw_only=True)
class CostLadder(Ladder):
    """The sites of the frame come first. `origin` is taken off every number that is fitted."""

    frame: TallFrame
    scale: Scale
    origin: Rational = ZERO

    @property
    def degree(self) -> int:
        return DEGREE + self.frame.game.degree

    def offset(self, site: int) -> arb:
        return arb(-self.origin)

    def is_void(self, site: int, level: int) -> bool:
        """Whether the node has no rows."""
        return CONSTANT in self.stages.at(level).options[site]

    def padded(self, strategy: Strategy) -> Strategy:
        """A playable strategy, from one for the sites of the frame."""
        further = [Steps((1,), (CONSTANT,))] * (self.sites - self.frame.sites)
        return self.playable([*strategy[: self.frame.sites], *further])


def ladder(
    frame: TallFrame, rows: Mapping[int, Sequence[Row]], scale: Scale, loops: Sequence[Collection[int]] = ()
) -> CostLadder:
    """A node that is left out has the value 0. A row's cost changes with the level as that of its move does.

    In each of the `loops` Min moves for nothing, so its nodes have one value. Their rows are its exits.
    """
    binomials: dict[Binomial, int] = {}

    def binomial(sign: int, power: int) -> int:
        """Its site."""
        if power > 1:
            binomial(sign, power - 1)
        return binomials.setdefault((sign, power), frame.sites + len(binomials))

    def option(node: int, row: Row, tall: bool) -> Option:
        level = frame.place(node)[1]
        cost = row.cost
        places = [(weight, *frame.place(target)) for weight, target in row.outcomes]
        terms = [(weight, reached - level, site) for weight, site, reached in places]
        if tall and frame.game.degree:
            own = frame.actions(node)[row.move].cost
            counter = frame.configuration(node)[1]
            constant, *higher = _differences(own(fmpq_poly([counter - level * frame.period, frame.period])))
            cost += constant - own(counter)
            terms += [(abs(x), 0, binomial(1 if x > 0 else -1, p)) for p, x in enumerate(higher, 1) if x]
        factor = 1 / (1 + scale.discount * row.duration)
        return Option(arb(cost * factor), [(arb(weight * factor), k, site) for weight, k, site in terms])

    def options(node: int, tall: bool) -> dict[int, Option]:
        """The first row of a move has the number of that move."""
        tick()
        numbered: dict[int, Option] = {}
        for row in rows.get(node, ()):
            number = row.move
            while number in numbered:
                number += len(frame.actions(node)) + 1
            numbered[number] = option(node, row, tall)
        return numbered if node in rows else {CONSTANT: Option(arb(0))}

    def maximises(node: int) -> bool:
        """The rows of a single move must all hold, so the least of them counts."""
        return frame.owner(node) == "max" and len({row.move for row in rows.get(node, ())}) > 1

    own = {
        first: [options(node, first < last) for node in frame.nodes(first)]
        for first, last in between(frame.stages, frame.last)
    }
    further = [{CONSTANT: _pascal(binomials, *key)} for key in binomials]
    stages = [
        (first, Stage(sites + further, [*map(maximises, frame.nodes(first)), *[False] * len(further)]))
        for first, sites in own.items()
    ]
    for loop in loops:
        n = frame.stages.index(frame.place(min(loop))[1])
        stages[n] = stages[n][0], _collapsed(stages[n][1], sorted(node % frame.sites for node in loop), scale)
    sites = frame.sites + len(further)
    beyond = Stage([{CONSTANT: Option(arb(0))}] * sites, [False] * sites)
    # A share of so great a floor is one and the same margin everywhere. Its sign says that the side is Max.
    margin = Margin(-scale.margin / scale.greatest, scale.greatest)
    return CostLadder(
        margin=margin, stages=Steps.of([*stages, (frame.last + 1, beyond)]), frame=frame, scale=scale
    )


def _collapsed(stage: Stage, loop: Sequence[int], scale: Scale) -> Stage:
    """The loop's first site has all exits, and the others copy it. To stay for ever is dearest."""
    options = list(stage.options)
    exits = [*(option for site in loop for option in options[site].values()), Option(arb(scale.greatest))]
    for site in loop:
        options[site] = {COPY: Option(arb(0), [(arb(1), 0, loop[0])])}
    options[loop[0]] = dict(enumerate(exits))
    maximises = [own and site not in loop for site, own in enumerate(stage.maximises)]
    return Stage(options, maximises, {**stage.idle, **dict.fromkeys(loop, loop[0])})


def _differences(polynomial: fmpq_poly) -> Iterator[Rational]:
    """Its coefficients in the basis C(L, 0), C(L, 1), …, by Newton's formula."""
    for _ in range(max(polynomial.degree(), 0) + 1):
        yield polynomial(0)
        polynomial = shifted(polynomial, 1) - polynomial


def _pascal(sites: Mapping[Binomial, int], sign: int, power: int) -> Option:
    """C(L, p) = C(L - 1, p) + C(L - 1, p - 1)."""
    lower = [(arb(1), -1, sites[sign, p]) for p in (power, power - 1) if p]
    return Option(arb(sign if power == 1 else 0), lower)


def corners(solution: Solution[CostLadder]) -> list[int]:
    """The levels on both sides of each border. A gain is greatest and least at one of them."""
    game = solution.game
    return sorted({level for ends in between(game.borders(solution.strategy), game.last) for level in ends})


def exactly(number: arb, least: Rational) -> Rational:
    """As it is held, or 0 if it is smaller than `least`: its exponent may be too long to write out."""
    mantissa, exponent = number.mid().man_exp()
    return mantissa * (2 * ONE) ** exponent if abs(number.mid()) > arb(least) else ZERO


def value(solution: Solution[CostLadder], site: int, level: int) -> Rational:
    """V."""
    return exactly(solution.values.at(level)[site], least=solution.game.scale.discount)


def gain(solution: Solution[CostLadder], site: int, level: int) -> Rational:
    return solution.game.scale.discount * value(solution, site, level)


def least_gain(solution: Solution[CostLadder]) -> tuple[Rational, int] | None:
    """With the node that has it, among those that have rows."""
    game = solution.game
    places = [(site, level) for level in corners(solution) for site in range(game.frame.sites)]
    gains = [
        (gain(solution, *own), game.frame.nodes(own[1])[own[0]]) for own in places if not game.is_void(*own)
    ]
    return min(gains, default=None)
