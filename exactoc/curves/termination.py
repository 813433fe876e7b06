"""Curves around the termination value of a model without guards, with two shortcuts that only they have."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from ..finite.refinement import ZERO, to_decimal, working
from ..model.accuracy import Accuracy
from . import tails
from .excess import Excess
from .rounds import SNAP_NODES, Proposal, Round
from .search import Search
from .solving import Arithmetic

FLOAT_DIGITS = 13
SHORT_TRIES = 4


def propose_curves(
    excess: Excess, targets: Sequence[tuple[int, int]], accuracy: Accuracy, floats: bool
) -> Iterator[Proposal]:
    """Proposals for the (state, counter) pairs. Without `floats` they are the exact values of cut games."""
    return _Search(excess, excess, [(q, excess.level(i)) for q, i in targets], accuracy, floats).proposals()


class _Search(Search):
    def shortcuts(self, height: int, digits: int) -> Iterator[Round]:
        if found := self._snapped(height, digits):
            yield found
        if found := self._in_floats(height):
            yield found

    def _in_floats(self, height: int) -> Round | None:
        """A round with margins so wide that floats alone reach them, if the accuracy seems to allow that.

        The rates must then be off by about margin / growth**2, and so is the answer far out.
        """
        if not self.floats or not self.decay or not self.decay.growth or self.excess.stiffness > 3:
            return None
        with working(10):
            growth = min(Decimal(1), *self.decay.growth.values())
            slack = Decimal(10).scaleb(-FLOAT_DIGITS) / growth**2
            share = growth * (max(level for _, level in self.targets) + 3)
            if not self.accuracy.relative:  # The error dies out with the excess, once that is small.
                share = (
                    min(share, Decimal(1)) if growth * min(level for _, level in self.targets) < 100 else ZERO
                )
            if 3 * slack * share > to_decimal(self.accuracy.eps):
                return None
        shape = replace(tails.matched(self.excess, self.decay, slack), thinness=0)
        return self.round(shape, height, Arithmetic(FLOAT_DIGITS, True, False))

    def _snapped(self, height: int, digits: int) -> Round | None:
        """The game's own rates and exact arithmetic, which on a small model often give the value itself."""
        excess = self.excess
        if (
            not self.decay
            or (height + self.period) * len(excess.live) > SNAP_NODES
            or excess.rise > SNAP_NODES
        ):
            return None
        if not (shape := tails.snapped(excess, self.decay, self.width)):
            return None
        arithmetic, least = Arithmetic(digits, self.floats, True), max(excess.certain.values())
        for short in range(least, min(least + SHORT_TRIES, height)):  # Such a proof can be read whole.
            if (found := self.round(shape, short, arithmetic)) and self._is_the_value(found):
                return found
        found = self.round(shape, height, arithmetic)
        return found if found and found.proposal.promising else None

    @staticmethod
    def _is_the_value(found: Round) -> bool:
        lower, upper = found.proposal.curves() if found.gap == 0 else (None, None)
        return bool(lower and upper and (lower.table, lower.terms) == (upper.table, upper.terms))
