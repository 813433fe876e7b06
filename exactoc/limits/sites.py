"""The moves that guards leave at each counter, and the game without guards that remains far from 0.

From the counter `settled` on, a state's moves depend only on the counter modulo `cycle` (Lemma G4 of
proofs/guards.md). A *site* is a state with such a residue, and the *eventual game* is played on the sites.
Without guards a site is a state, and the eventual game is the game itself.
"""

from collections.abc import Sequence
from functools import cached_property
from math import lcm

from ..check import ALWAYS, Availability
from ..model.arena import Arena
from ..model.errors import Unsettled

MOST_SITES = 200_000
"""Every table and every limit game has a node for each site."""


class Sites:
    """The site of state q at counter i has the number (i mod cycle)·|Q| + q. `period` divides the cycle.

    >>> from ..check import Guard
    >>> arena = Arena(["random"], [[[], []]], guards=[[Guard(1, 4), Guard(5)]])
    >>> sites = Sites(arena)
    >>> sites.settled, sites.available(0, 4), sites.available(0, 10**9)
    (5, [0], [1])
    """

    def __init__(self, arena: Arena, period: int = 1) -> None:
        self.arena = arena
        self.availability = {
            q: Availability(own) for q, own in enumerate(arena.guards) if set(own) != {ALWAYS}
        }
        guards = [guard for q in self.availability for guard in arena.guards[q]]
        self.settled = max((guard.settled for guard in guards), default=1)
        self.cycle = lcm(period, *(guard.every for guard in guards if guard.last is None))
        if self.cycle > 1 and self.cycle * len(arena) > MOST_SITES:
            raise Unsettled("the guards repeat with a period that is too long for a tail")

    @property
    def guarded(self) -> bool:
        return bool(self.availability)

    def available(self, state: int, counter: int) -> Sequence[int]:
        """The numbers of the state's moves at a counter of 1 or more."""
        if state in self.availability:
            return self.availability[state].at(counter)
        return range(len(self.arena.moves[state]))

    def site(self, state: int, counter: int) -> int:
        return counter % self.cycle * len(self.arena) + state

    @cached_property
    def numbering(self) -> list[Sequence[int]]:
        """For each site and each of its moves, the number that the move has in the site's state."""
        counters = [self.settled + (residue - self.settled) % self.cycle for residue in range(self.cycle)]
        return [self.available(q, counter) for counter in counters for q in range(len(self.arena))]

    @cached_property
    def eventual(self) -> Arena:
        arena = self.arena
        if not self.guarded:
            return arena
        moves = []
        costs = []
        for site, own in enumerate(self.numbering):
            residue, q = divmod(site, len(arena))
            moves.append([[(p, k, self.site(r, residue + k)) for p, k, r in arena.moves[q][m]] for m in own])
            costs.append([arena.costs[q][m] for m in own])
        return Arena([*arena.owners] * self.cycle, moves, costs)
