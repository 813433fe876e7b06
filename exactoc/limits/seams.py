"""Bounds on termination at all high counters, from those on a seam.

Above the guards a *site* is a state with a phase. The lower bound, of Theorem G7 in proofs/guards.md, is the
greatest ν that is at most the seam's number c at each site, and has the witness of a limit value:

    ν(s) = min(c(s), the best over the moves of s of E ν),  and ν = 0 where the counter does not come down.

That is the limit value of the game in which Min may stop before each move, and then pays c. The
upper bound is the value of the game in which Max may: the least μ with μ(s) = max(c(s), the best E μ).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from ..check import Objective
from ..finite.reach import reach
from ..model.arena import ONE, ZERO, Arena, Outcomes, Rational
from .games import limit_game
from .sites import Sites

T = TypeVar("T")


class FarLimit(NamedTuple):
    """Each field is by state and phase. The phase of `height` is 0, and moves have their states' numbers."""

    height: int
    values: list[list[Rational]]
    moves: list[list[int]]
    potential: list[list[Rational]]
    ranks: list[list[int]]


class FarCap(NamedTuple):
    """μ, with the moves that keep it, by state and phase as in `FarLimit`."""

    height: int
    values: list[list[Rational]]
    moves: list[list[int]]

    @property
    def period(self) -> int:
        return len(self.values[0])

    def at(self, state: int, counter: int) -> tuple[Rational, int]:
        phase = (counter - self.height) % self.period
        return self.values[state][phase], self.moves[state][phase]


Seam = Sequence[Sequence[Rational]]
"""c by state and phase, for a multiple of the guards' period. They settle by the seam's height."""


def far_limit(sites: Sites, height: int, seam: Seam, floats: bool) -> FarLimit:
    game = _Stopping(sites, height, seam, "min")
    limit = limit_game(game.arena, Objective.LIMINF_NEG, floats=floats)
    # A pause and the move after it make one step, which meets the conditions since both do.
    return FarLimit(
        height,
        values=game.by_site(limit.values.__getitem__),
        moves=game.moves(limit.strategy),
        potential=game.by_site(lambda u: limit.lower.potential.get(u, ZERO)),
        ranks=game.by_site(lambda u: limit.lower.ranks.get(u, 0)),
    )


def far_cap(sites: Sites, height: int, seam: Seam, floats: bool) -> FarCap:
    game = _Stopping(sites, height, seam, "max")
    values, strategy = reach(game.arena, [game.down], floats=floats)
    return FarCap(height, game.by_site(values.__getitem__), game.moves(strategy))


class _Stopping:
    """The game on the sites in which a side may stop. The run then falls for ever with the probability c."""

    def __init__(self, sites: Sites, height: int, seam: Seam, stopper: str) -> None:
        self.sites = sites
        self.height = height
        self.period = len(seam[0])
        self.down = down = 2 * len(seam) * self.period
        up = down + 1
        owners: list[str] = []
        moves: list[list[Outcomes]] = []
        for q, numbers in enumerate(seam):
            for phase, c in enumerate(numbers):
                stop = [(p, 0, r) for p, r in ((c, down), (1 - c, up)) if p]
                own = [sites.arena.moves[q][m] for m in sites.available(q, height + phase)]
                owners += [stopper, sites.arena.owners[q]]
                moves.append([stop, [(ONE, 0, self._pause(q, phase) + 1)]])
                moves.append([[(p, k, self._pause(r, phase + k)) for p, k, r in move] for move in own])
        self.arena = Arena([*owners, "random", "random"], [*moves, [[(ONE, -1, down)]], [[(ONE, 1, up)]]])

    def _pause(self, state: int, phase: int) -> int:
        """The node at which the side may stop. The site's own moves are at the next."""
        return 2 * (state * self.period + phase % self.period)

    def by_site(self, read: Callable[[int], T]) -> list[list[T]]:
        states = range(len(self.sites.arena))
        return [[read(self._pause(q, phase)) for phase in range(self.period)] for q in states]

    def moves(self, strategy: Sequence[int]) -> list[list[int]]:
        """By the numbers that they have in their states."""
        places = self.by_site(lambda u: strategy[u + 1])
        available = self.sites.available
        return [[available(q, i)[n] for i, n in enumerate(own, self.height)] for q, own in enumerate(places)]
