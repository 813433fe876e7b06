"""A question about termination, selective termination or time, with what pieces need to know of it.

The equation is that of `curves.problem`. Margins cannot prove an equality, so two kinds of configuration are
set aside first: those whose value is known, and the loops in which a run can idle.
"""

from collections.abc import Sequence
from functools import cached_property
from math import lcm

from ...finite.components import end_components, graph_of, reachable
from ...model.arena import Outcomes
from ..problem import CurveProblem
from .known import known_values


class Problem:
    """A target is a pair (state, counter). Counters are in units of the stride of the `general` problem.

    That is the problem which the tables solve too. A curve is its `base`, the limit value, plus an excess.
    """

    def __init__(self, general: CurveProblem, targets: Sequence[tuple[int, int]]) -> None:
        self.general = general
        self.arena = general.arena
        self.base = general.limit_values
        self.timed = not general.is_probability
        self.lowest = general.lowest_level
        self.available = general.available
        self.known = known_values(general)
        self.targets = [(q, i) for q, i in targets if i >= self.lowest and not self.is_known(q, i)]

        unknown = [q for q in general.live if not self.is_known(q, self.lowest)]
        choices = {q: [[r for _, _, r in move] for move in self.moves(q)] for q in unknown}
        self.live = sorted(reachable(graph_of(choices), [q for q, _ in self.targets]))
        """The states that the targets can reach, and whose values have to be found."""
        self.unknown_far_out = [q for q in self.live if q not in self.known]
        self.changes = {k for q in self.live for move in self.moves(q) for _, k, _ in move}

        guards = {guard for own in self.arena.guards for guard in own}
        self.borders = {guard.first for guard in guards} | {guard.settled for guard in guards}
        """The counters at which a state's options change, other than with the steps of the guards."""
        self.borders |= {entry.first - k for entry in self.known.values() for k in {0, *self.changes}}
        self.settled = max(self.borders)
        """From this counter on the options repeat with `period`."""
        self.period = lcm(*(guard.every for guard in guards))

    def moves(self, state: int) -> Sequence[Outcomes]:
        return self.general.all_moves[state]

    def is_known(self, state: int, counter: int) -> bool:
        return state in self.known and counter >= self.known[state].first

    def escapes(self, state: int, move: int, counter: int) -> bool:
        """Whether the move may lead to an infinite time."""
        return self.timed and any(self.is_known(r, counter + k) for _, k, r in self.moves(state)[move])

    def known_move(self, state: int, counter: int) -> int:
        """What to name where no strategy is searched for."""
        move = None
        if self.is_known(state, counter):
            move = self.known[state].move if counter else self.known[state].zero_move
        return self.general.default_move(state, counter) if move is None else move

    @cached_property
    def shift(self) -> dict[int, int]:
        """A number z >= 0 for each live state, such that no move of an idle loop changes counter + z.

        An idle loop is an end component of configurations. Its counters differ by less than `span`, so it
        shows in a window of that height.
        """
        shift = dict.fromkeys(self.live, 0)
        if self.timed:
            return shift
        # In a loop each state has one counter, so no move of it reaches a state by two changes.
        steady = {
            q: [
                move
                for move in self.arena.moves[q]
                if len({(k, r) for _, k, r in move}) == len({r for _, _, r in move})
            ]
            for q in self.live
        }
        loops = end_components({q: [[r for _, _, r in move] for move in own] for q, own in steady.items()})
        moves = {q: [steady[q][m] for m in kept] for loop in loops for q, kept in loop.items()}
        size = len(self.arena)
        span = len(moves) * max(map(abs, self.changes)) + 1
        window = {
            level * size + q: [[(level + k) * size + r for _, k, r in move] for move in own]
            for level in range(span)
            for q, own in moves.items()
        }
        for loop in end_components(window):
            levels = {node % size: node // size for node in loop}
            if len(levels) == len(loop):
                highest = max(levels.values())
                shift |= {q: highest - level for q, level in levels.items()}
        return shift

    @cached_property
    def shifted_changes(self) -> set[int]:
        """What the moves may add to counter + shift."""
        shift = self.shift
        steps = {(q, k, r) for q in self.live for move in self.moves(q) for _, k, r in move if r in shift}
        if not self.lowest:  # A fall that stops at counter 0 may have any smaller size.
            steps |= {(q, 0, r) for q, _, r in steps}
        return {0, *(k + shift[r] - shift[q] for q, k, r in steps)}

    def top_of(self, state: int, top: int) -> int:
        """The counter from which a state follows the tail's formula, so that no idle loop straddles it."""
        return top - self.shift.get(state, 0)
