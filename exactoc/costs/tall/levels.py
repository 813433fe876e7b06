"""A frame too tall to list: its counters come in levels, and one level stands for each stage of equal ones.

A *level* is a block of counters that is as wide as the longest jump, counted from 1. A *site* is a state
with a place in the block. The tail's period is that width, so the tail nodes are the last level.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import lcm

from ..frames import CostGame, Frame

MOST_SITES = 64
"""The work grows with the cube of the sites in a level."""

LEVELS_FOR_PIECES = 500
LEVELS_PER_GUARD = 8
"""As measured, pieces take as long as a table with so many levels, and so many more for each guard."""

LEAST_LEVELS = 128
LEVELS_PER_SITE = 8
"""A table is given so many levels before pieces look for a far threshold."""

MOST_TERMS_AFTER_PIECES = 100_000
"""A round on such a table takes about ten seconds."""


@dataclass(frozen=True)
class TallFrame(Frame):
    """`stages` has the first level of each stage. Only the nodes of these levels are listed as `live`."""

    stages: tuple[int, ...] = ()

    @staticmethod
    def of(game: CostGame, height: int, width: int) -> "TallFrame":
        height = -(-height // width) * width
        ends = [
            end
            for own in game.actions
            for action in own
            for end in (action.guard.first, action.guard.settled)
        ]
        # Falls are cut short in the first level, and rises reach the tail from the last but one.
        levels = {
            counter // width + 1 for counter in (0, *ends, *_roots(game), height - 1) if 0 <= counter < height
        }
        return TallFrame(game, height, width).cut_at(level + above for level in levels for above in (0, 1))

    def cut_at(self, levels: Iterable[int]) -> "TallFrame":
        """With stages that begin at these levels too."""
        return replace(self, stages=tuple(sorted({*self.stages, *(n for n in levels if n <= self.last)})))

    @property
    def sites(self) -> int:
        return len(self.game) * self.period

    @property
    def last(self) -> int:
        """The tail's level."""
        return self.height // self.period + 1

    @cached_property
    def live(self) -> list[int]:
        nodes = (node for level in self.stages for node in self.nodes(level))
        return [node for node in nodes if node >= len(self.game) or self.game.zero_actions[node]]

    def nodes(self, level: int) -> range:
        return range((level - 1) * self.sites, level * self.sites)

    def place(self, node: int) -> tuple[int, int]:
        """The site and the level."""
        below, site = divmod(node, self.sites)
        return site, below + 1

    def seen_by(self, side: str) -> "TallFrame":
        return replace(self, game=self.game.seen_by(side))


def pieces_pay(game: CostGame) -> bool:
    """Whether a table up to the last guard would take longer."""
    guards = {action.guard.settled for own in game.actions for action in own}
    levels = LEVELS_FOR_PIECES + LEVELS_PER_GUARD * len(guards)
    return game.settled > levels and has_few_sites(game)


def has_few_sites(game: CostGame) -> bool:
    return len(game) * least_width(game) <= MOST_SITES


def pieces_may_help(game: CostGame, height: int) -> bool:
    """Whether they take no longer than a table of this height has, where a best move changes far out."""
    sites = len(game) * least_width(game)
    return sites <= MOST_SITES and height >= max(LEAST_LEVELS, LEVELS_PER_SITE * sites)


def table_is_hopeless(game: CostGame) -> bool:
    """Where pieces have failed, the numbers are long or the search takes many rounds."""
    return game.terms(game.settled) > MOST_TERMS_AFTER_PIECES


def least_width(game: CostGame) -> int:
    """The least multiple of the steps of all guards that no jump exceeds."""
    period = lcm(*(action.guard.every for action in game.all_actions()))
    jump = max([1, *(abs(k) for action in game.all_actions() for _, k, _ in action.outcomes)])
    return -(-jump // period) * period


def ceiling(game: CostGame) -> int | None:
    """The highest counter to which a rise can lead, if guards bar every rise above some counter."""
    zero_rises = [k for own in game.zero_actions for action in own for _, k, _ in action.outcomes]
    rises = [(a.guard.last, k) for own in game.actions for a in own for _, k, _ in a.outcomes if k > 0]
    tops = [last + k for last, k in rises if last is not None]
    return max([0, *zero_rises, *tops]) if len(tops) == len(rises) else None


def _roots(game: CostGame) -> list[int]:
    """The counters at which a move is free, though it is not free at all."""
    costs = {str(a.cost): a.cost for own in game.actions for a in own if a.cost.degree() > 0}
    return [int(root.p) for cost in costs.values() for root, _ in cost.roots() if root.q == 1]
