"""The families of tails that are solved by convolutions: geometric for a probability, and linear for a time.

The gap between the two curves is what their factors leave open. It dies out with the second root of the
model, if that has one class of states. Otherwise it still dies out with the first, as a truncation's does.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from ...algebra.linear import Diverges
from ...check import Objective
from ...finite.refinement import ROUGH_DIGITS, to_decimal, working
from ...limits.games import limit_game
from ...model.arena import ONE, ZERO, Arena, Moves, Rational, mean
from ..decay.excess import ExcessGame
from ..objectives.probability import GeometricFamily
from ..objectives.selective import SLOWER_DIGITS, SelectiveFamily
from ..objectives.time import TimeFamily
from ..search import Proposal, proposals
from .futile import waits
from .kernels import Unsuited
from .rounds import FLAT_FALLS, MARGIN_DIGITS, MOST_DIGITS, General, Rounds
from .shapes import ROOM_STEP, Shape, Term, by_class, geometric_term

DEEPEST_DIGITS = 30
"""An absolute accuracy is met sooner, but the moves are still told apart at values down to this."""

UNKNOWN_DIGITS = 3
"""The same where the rate is not needed, and so not known."""


def convolved_proposals(general: General) -> Iterator[Proposal]:
    """They end, without an error, if this route turns out not to suit the problem."""
    with suppress(Unsuited, Diverges, OverflowError):  # The last: its numbers are too large for floats.
        family = TimeRounds(general) if isinstance(general, TimeFamily) else ProbabilityRounds(general)
        yield from proposals(family)


class ProbabilityRounds(Rounds):
    """Far out the excess is a constant times the chance to come back, plus a term that dies out.

    Without guards and final states the limit value is that first part, and only the second is left.
    """

    def __init__(self, general: GeometricFamily) -> None:
        super().__init__(general)
        self.general = general
        self.game = general.excess_game
        self.limit_values = self.problem.limit_values
        self.returning: dict[int, Rational] = {}
        """The chance to come back, for the sites that have one."""
        if isinstance(general, SelectiveFamily):
            self._find_returning()
        self.rising = [u for u in self.far_moves if u not in self.returning]
        self.dying = [u for u in self.far_moves if u in self.game.moves] if self.rising else []
        """The sites with a weight in the upper term that dies out."""
        if any(waits(u, move) for u in self.dying for move in self.far_moves[u].values()):
            raise Unsuited  # That row is an equality, which only exact powers of the rate can show.
        self._known_shapes: dict[int, tuple[Shape, Shape]] = {}

    def _find_returning(self) -> None:
        """A site that rests counts as one that rises."""
        eventual = self.problem.sites.eventual
        moves = [own if u in self.far_moves else [[(ONE, 1, u)]] for u, own in enumerate(eventual.moves)]
        arena = Arena(eventual.owners, moves)
        limit = limit_game(arena, Objective.LIMINF_NEG)
        self.limit_values = limit.values
        self.returning = {u: limit.values[u] for u in self.far_moves if limit.values[u]}
        self.game = ExcessGame.of(arena, limit.values, limit.strategy, self.far_moves)

    def tail_moves(self) -> dict[int, int]:
        return {u: self.problem.sites.numbering[u][self.game.limit_strategy[u]] for u in self.far_moves}

    @cached_property
    def _gaps_and_moves(self) -> tuple[dict[int, Decimal], dict[int, int]]:
        if not self.dying:
            return {}, {}
        decay = self.general.decay_of(self.game)
        if not decay:
            raise Unsuited
        return decay.gap, {u: self.problem.sites.numbering[u][decay.strategy[u]] for u in self.dying}

    @cached_property
    def _gap_of_rate(self) -> Decimal:
        """The slowest rate's decay gap. Without any, the excess ends at some level, and any rate will do."""
        gaps, _ = self._gaps_and_moves
        return min(gaps.values(), default=Decimal(1) / self.problem.fall)

    @cached_property
    def _slowest(self) -> list[int]:
        gaps, _ = self._gaps_and_moves
        return [u for u in self.dying if gaps.get(u) == self._gap_of_rate]

    def _decayed_digits(self, levels: int, gap: Decimal | None = None) -> int:
        """By about how many digits the excess falls over so many levels, by default at the slowest rate."""
        with working(ROUGH_DIGITS + self.general.slack_digits):
            return int(levels * (1 + (gap or self._gap_of_rate)).log10())

    def shapes(self, height: int) -> tuple[Shape, Shape]:
        if self._decayed_digits(self.problem.fall) > MOST_DIGITS:
            raise Unsuited  # The tail's terms would overflow along the seam.
        slack_digits = self._slack_digits(height)
        if slack_digits not in self._known_shapes:
            self._known_shapes[slack_digits] = (
                self._lower_shape(slack_digits),
                self._upper_shape(slack_digits),
            )
        return self._known_shapes[slack_digits]

    def _slack_digits(self, height: int) -> int:
        """Sites that die out faster than others get weights as small as the slack, which W must offset.

        So with such sites the slack is as wide as the targets can bear, or as balances the two errors.
        """
        digits = self.general.slack_digits
        if len(self._slowest) == len(self.dying):
            return digits
        gaps, _ = self._gaps_and_moves
        faster = [gap for gap in gaps.values() if gap != self._gap_of_rate]
        distance = height - self.farthest if self.accuracy.relative else height
        # An error in the tail has died out by this many digits when it reaches the targets.
        digits -= self._decayed_digits(max(distance, 0))
        if faster:
            # By this many digits the faster sites lie below the slowest, at the height.
            lead = self._decayed_digits(height, min(faster)) - self._decayed_digits(height)
            digits = min(digits, lead // 2 - ROOM_STEP)
        return max(1, digits)

    def _options(self, sites: Collection[int], moves: dict[int, int], side: str | None) -> Moves:
        """The side keeps to `moves`. Any other plays those first, and then all that keep the limit value."""
        options = {}
        for u in sites:
            own = self.far_moves[u]
            others = [] if self.game.owners[u] == side else [own[m] for m in own if m != moves[u]]
            keeping = [move for move in others if mean(move, self.limit_values) == self.limit_values[u]]
            options[u] = [own[moves[u]], *keeping]
        return options

    def _constants(self, room: Rational) -> list[Term]:
        if not self.returning:
            return []
        parts = by_class(self._options(self.returning, self.tail_moves(), None), self.returning, room)
        return [Term(weights) for weights in parts]

    def _upper_shape(self, slack_digits: int) -> Shape:
        moves = self.tail_moves() | self._gaps_and_moves[1]
        terms = self._constants(room=ONE / 10**self.general.slack_digits)
        if self.dying:
            with working(slack_digits):
                slower = self._gap_of_rate * (1 - Decimal(1).scaleb(-slack_digits))
            options = self._options(self.dying, moves, "min")
            terms.append(geometric_term(options, "min", self._slowest, slower, slack_digits))
        return Shape(moves, terms)

    def _lower_shape(self, slack_digits: int) -> Shape:
        """In place of a constant a term dies out so slowly that no target can tell."""
        moves = self.tail_moves() | {u: self._gaps_and_moves[1][u] for u in self.rising}
        gap = self.general.slack / (self.farthest + FLAT_FALLS * self.problem.fall)
        gap = min(gap, self._gap_of_rate.scaleb(-SLOWER_DIGITS))
        terms = [
            geometric_term(self._options(sites, moves, "max"), "max", sites, gap, 0)
            for sites, _, _ in self._constants(room=ZERO)
        ]
        slowest = [u for u in self._slowest if u not in self.returning]
        if slowest:
            with suppress(Diverges), working(slack_digits):  # If no term is found, the limit value serves.
                faster = self._gap_of_rate * (1 + Decimal(1).scaleb(-slack_digits))
                terms.append(
                    geometric_term(self._options(slowest, moves, "max"), "max", slowest, faster, slack_digits)
                )
        return Shape(moves, terms)

    def scale_digits(self, height: int, upper: Shape) -> int:
        if not self.dying or (upper.is_flat and not self.accuracy.relative):
            return UNKNOWN_DIGITS if self.problem.chooses("max") or self.problem.chooses("min") else 0
        decayed = 1 + self._decayed_digits(height)
        if not self.accuracy.relative:
            decayed = min(decayed, DEEPEST_DIGITS)
        return decayed - upper.least_weight.adjusted()


class TimeRounds(Rounds):
    """Wherever the time is infinite, a threshold proves that."""

    def __init__(self, general: TimeFamily) -> None:
        self.costs = general.problem
        super().__init__(general)
        if any(u not in self.costs.slope for u in self.far_moves):
            raise Unsuited

    def tail_moves(self) -> dict[int, int]:
        return {u: self.costs.first_policy.moves[u] for u in self.far_moves}

    @cached_property
    def _constants(self) -> list[Term]:
        """Far out, only the moves that keep the slope are played."""
        slope = self.costs.slope
        finite = {
            u: [move for move in own.values() if all(r in slope for _, _, r in move)]
            for u, own in self.far_moves.items()
        }
        options = {u: [move for move in own if mean(move, slope) == slope[u]] for u, own in finite.items()}
        return [
            Term(weights) for weights in by_class(options, dict.fromkeys(options, ONE), room=ZERO) if weights
        ]

    def shapes(self, height: int) -> tuple[Shape, Shape]:
        costs = self.costs
        digits = self.accuracy.digits + MARGIN_DIGITS
        if not self.accuracy.relative:
            longest = max([ZERO, *costs.slope.values()]) * max(height, self.farthest)
            digits += len(str((longest + max([ZERO, *map(abs, costs.bias.values())])).ceil()))
        return self._shape(1 - ONE / 10**digits, digits), self._shape(1 + ONE / 10**digits, digits)

    def _shape(self, factor: Rational, slack_digits: int) -> Shape:
        """The time's own line, off by the share of the slack. Each step then gains that share of its cost."""
        slope = {u: factor * self.costs.slope[u] for u in self.far_moves}
        bias = {u: factor * self.costs.bias[u] for u in self.far_moves}
        terms = [term._replace(room_digits=slack_digits) for term in self._constants]
        return Shape(self.tail_moves(), terms, slope, bias)

    def scale_digits(self, height: int, upper: Shape) -> int:
        cheapest = min(cost for own in self.problem.step_reward.values() for cost in own if cost)
        return max(0, -to_decimal(cheapest).adjusted())
