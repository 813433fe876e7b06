"""Both curves at one height, by convolutions. A subclass says what the tails look like."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from decimal import Decimal
from math import ceil, log10

import numpy as np

from ...algebra.floats import Array
from ...algebra.linear import Diverges
from ...finite.components import bottom_components
from ...finite.refinement import to_decimal, working
from ...model.accuracy import LEAST_EXPONENT
from ..budget import fits, require_room
from ..curve import Curve
from ..objectives.probability import FAR, GeometricFamily
from ..objectives.time import TimeFamily
from ..search import Effort, Proposal, Round, allowed_width
from .kernels import NO_ROW, Kernels, Unsuited
from .residuals import Residuals
from .shapes import Shape
from .table import ROUNDING_DIGITS, Table
from .toeplitz import Toeplitz
from .writing import curve_of

MARGIN_DIGITS = 3
"""The margins of all the steps of a run add up, and stay so many digits below the accuracy."""

MOST_DIGITS = 250
"""Residuals pass through floats, whose exponents end at 308."""

MOST_REFUSALS = 2
"""A table that the checker still refuses has rows that bear no margin."""

LEAST_GAIN = Decimal("0.9")
"""A taller table that leaves more than this share of the gap has gained nothing."""

NOISE_FACTOR = 100
"""A gap is real if it is so many times the noise of floats, added up over the steps of a run."""

FLAT_FALLS = 8
"""Where nothing rises, a table up to the targets needs no tail. Beyond so many falls, a tail is cheaper."""

# The memory of one level, with the certificate and its check, as measured on compound Poisson models.
STATE_BYTES = 1500
MOVE_BYTES = 150
KERNEL_BYTES = 100
PAIR_BYTES = 50

FILL = 8
"""The factors of the preconditioner have about so many entries for each kernel, unless they are dense."""

General = GeometricFamily | TimeFamily
"""A family whose rows are written out. It supplies the problem, the targets and the rates."""


class Rounds(ABC):
    """A `TailFamily` for the problem and the targets of a general one."""

    def __init__(self, general: General) -> None:
        self.accuracy = general.accuracy
        self.digits = general.digits
        self.always_closes = general.always_closes
        self.targets = general.targets
        self.farthest = max(level for _, level in self.targets)
        self.problem = problem = copy(general.problem)
        self.kernels = kernels = Kernels(problem)
        self.least_height = max(kernels.endless.values(), default=0)
        sites = problem.sites
        self.far_moves = {
            u: dict(zip(sites.numbering[u], sites.eventual.moves[u], strict=True))
            for u in kernels.far_sites()
        }
        """For each site that does not rest, its moves to sites, by their numbers in its state."""

        states = len(kernels.states)
        problem.level_bytes = level_bytes(kernels)
        if not states or not fits(problem, kernels.settled + 3 * problem.fall + kernels.rise, self.digits):
            raise Unsuited
        self._policy = np.zeros((states, 0), int)
        self._last_gap = Decimal("inf")
        self._has_stalled = False

    def period(self) -> int:
        return self.problem.sites.cycle

    @abstractmethod
    def tail_moves(self) -> dict[int, int]:
        """For the sites in `far_moves`, moves under which a run leaves the table."""

    @abstractmethod
    def shapes(self, height: int) -> tuple[Shape, Shape]:
        """From below and from above."""

    @abstractmethod
    def scale_digits(self, height: int, upper: Shape) -> int:
        """By how many digits the numbers that matter lie below 1."""

    def shortcuts(self, effort: Effort) -> Iterator[Round]:
        """If nothing rises, no run from a target gets above it."""
        height = max(self.farthest + 1, self.kernels.settled, 2)
        needs_tail = self.kernels.rise or self.accuracy.looks_ahead
        if not needs_tail and height <= FLAT_FALLS * self.problem.fall:
            flat = Shape(self.tail_moves(), is_flat=True)
            yield self._round_with(flat, flat, height, effort.extra_digits)

    def round(self, effort: Effort) -> Round | None:
        if effort.refusals > MOST_REFUSALS or self._has_stalled:
            raise Unsuited
        below, above = self.shapes(effort.height)
        found = self._round_with(below, above, effort.height, effort.extra_digits)
        # Closed classes have factors of their own, which one W cannot fit. A far target shows that.
        gains = found.proposal.gap < LEAST_GAIN * self._last_gap
        self._has_stalled = not gains and self.farthest > FAR * effort.height and self._classes(above) > 1
        self._last_gap = found.proposal.gap
        return found

    def _classes(self, shape: Shape) -> int:
        """The number of closed classes under the tail's moves."""
        far = self.far_moves
        graph = {u: [r for _, _, r in own[shape.moves[u]] if r in far] for u, own in far.items()}
        return len(bottom_components(graph))

    def _round_with(self, below: Shape, above: Shape, height: int, extra_digits: int) -> Round:
        kernels = self.kernels
        require_room(self.problem, height + self.problem.fall + kernels.rise, self.digits)
        floats = Toeplitz(kernels, height)
        policy = first_policy(kernels, above, self._policy, height)
        steps = max(1, floats.solve(policy, np.ones(policy.shape)).max())
        # Where every run leaves at the top, only the tail's own room keeps it clear of the table's margins.
        digits = max(self.accuracy.digits + ceil(log10(steps)), above.room_digits)
        digits += MARGIN_DIGITS + self.scale_digits(height, above) + extra_digits
        if digits > MOST_DIGITS:
            raise Unsuited

        exact = Residuals(kernels, height, digits + ROUNDING_DIGITS)
        upper = Table(exact, floats, "min", above, policy)
        upper.refine()
        self._policy = upper.policy
        lower = Table(exact, floats, "max", below, policy.copy())
        lower.refine()
        noise = NOISE_FACTOR * steps * max(lower.noise, upper.noise) / float(above.least_weight)
        gap, least = self._gap(lower, upper, noise)
        if gap <= 1:  # So the curves may be good enough, and are worth their last digits.
            gap, least = self._gap(lower.finished(), upper.finished(), 0)

        def curves() -> tuple[Curve, Curve]:
            with suppress(Diverges):  # Then the checker refuses them.
                lower.finished()
                upper.finished()
            return curve_of(lower, self.farthest), curve_of(upper, self.farthest)

        return Round(Proposal(gap, height * self.problem.stride, policy.size, curves, least), self.period())

    def _gap(self, lower: Table, upper: Table, noise: float) -> tuple[Decimal, Decimal]:
        """The widest gap beyond the noise, as a multiple of what is allowed, and the least positive bound."""
        gaps = []
        values = []
        with working(upper.places):
            for q, level in self.targets:
                low = max(lower.excess(q, level), Decimal(0))
                value = to_decimal(self.problem.limit_values[q]) + low
                allowed = allowed_width(self.accuracy)
                if self.accuracy.relative:
                    allowed *= low if self.accuracy.of_excess else value
                width = max(upper.excess(q, level) - low - Decimal(noise), Decimal(0))
                gaps.append(width / max(allowed, Decimal(1).scaleb(LEAST_EXPONENT - 1)))
                values.append(value)
        return max(gaps), min(filter(None, values), default=Decimal(1))


def level_bytes(kernels: Kernels) -> int:
    states = len(kernels.states)
    pairs = kernels.problem.sites.cycle * min(states**2, FILL * kernels.pairs)
    moves = sum(map(len, kernels.rows))
    return STATE_BYTES * states + PAIR_BYTES * pairs + KERNEL_BYTES * kernels.pairs + MOVE_BYTES * moves


def first_policy(kernels: Kernels, shape: Shape, last: Array, height: int) -> Array:
    """The last table's moves, and above it the tail's, as far as they have rows."""
    sites = kernels.problem.sites
    phases = range(sites.cycle)
    policy = np.array(
        [np.resize([shape.moves.get(sites.site(q, i), 0) for i in phases], height) for q in kernels.states]
    )
    known = last[:, :height]
    policy[:, : known.shape[1]] = known
    for moves, available in zip(policy, kernels.available(height), strict=True):
        barred = ~available[moves, np.arange(height)]
        moves[barred] = available.argmax(axis=0)[barred]
        moves[~available.any(axis=0)] = NO_ROW
    return policy
