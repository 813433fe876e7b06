"""The expected time as a finite game, in which some configurations have an infinite value.

    T(q, i) = the best, over the moves of q, of  cost + E T(r, i + k),   and T = 0 once the run has ended.

From above, T is infinite wherever Min has no proper policy: none that ends the run almost surely (Theorem W4
of proofs/time.md). From below, it is infinite only where a threshold proves that (Theorem W5).
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from math import inf, lcm
from typing import Any

from ...check import Objective
from ...finite.attractors import almost_sure_attractor
from ...limits.games import limit_game
from ...limits.slopes import time_slopes
from ...limits.thresholds import value_one
from ...model.arena import ONE, ZERO, Arena, Rational
from ...model.clock import tick
from ..curve import Curve
from ..decay.excess import FirstPolicy
from ..game.linear import LinearGame
from ..game.rows import Converted
from ..game.solving import Arithmetic, Solution
from ..game.writing import curve_of
from ..periods import tied_period
from ..problem import CurveProblem, widest_stride

NEARLY_INFINITE = 10**40
"""A lower bound uses a time this many times the others where the true one is infinite, but not proved so."""

_ENDED = -1


class CostProblem(CurveProblem):
    """The problem of the expected time, which is the sum of the moves' costs until the run ends.

    From the counters in `endless` on, the time is proved infinite, by Max's moves in `endless_moves`.

    A site is *falling* if Min can make the counter tend to −∞ from it almost surely. With `floats`, the
    slopes may be rounded to `slope_digits`.

    Guards may trap a run that has fallen. `hopeless` says where that makes the time infinite at all high
    counters, by state and counter modulo the list's length. Those sites are not falling.
    """

    is_probability = False

    def __init__(
        self,
        arena: Arena,
        sources: Iterable[int],
        endless: Mapping[int, int],
        endless_moves: Mapping[int, int],
        floats: bool,
        slope_digits: int,
        hopeless: Sequence[Sequence[bool]] = (),
    ) -> None:
        super().__init__(arena, sources, stride=widest_stride(arena), period=lcm(*map(len, hopeless)))
        self.step_reward = {q: arena.costs[q] for q in self.live}
        self.end_reward = dict.fromkeys(self.live, ZERO)
        self.endless = {q: self.level(counter) for q, counter in endless.items()}
        self.endless_moves = endless_moves

        eventual = self._without(hopeless) if hopeless else self.sites.eventual
        hurried = eventual.swapped()  # The limit games are stated for a Max who wants the counter to fall.
        self.limit = limit_game(hurried, Objective.LIMSUP_NEG, floats=floats)
        thresholds = value_one(hurried, self.limit).threshold
        self.highest_finite = self.sites.settled + max(thresholds[site] or 0 for site in self.live_sites)
        """Above this level the time is finite only in the falling sites."""

        falling = {
            site: self.limit.strategy[site] for site in self.live_sites if self.limit.values[site] == 1
        }
        self.slope, self.bias, strategy = time_slopes(eventual, falling, slope_digits if floats else None)
        self.period = tied_period({site: eventual.moves[site][m] for site, m in strategy.items()})
        chosen = dict(enumerate(self.limit.strategy)) | strategy
        moves = {site: self.sites.numbering[site][m] for site, m in chosen.items()}
        self.first_policy = FirstPolicy(moves, frozenset(self.live_sites))

    def _without(self, hopeless: Sequence[Sequence[bool]]) -> Arena:
        """The eventual game, in which the run only rises from these sites."""
        eventual = self.sites.eventual
        moves = list(eventual.moves)
        for site, own in enumerate(moves):
            residue, q = divmod(site, len(hopeless))
            if hopeless[q][residue % len(hopeless[q])]:
                moves[site] = [[(ONE, 1, site)] for _ in own]
        return Arena(eventual.owners, moves, eventual.costs)

    def is_falling(self, state: int) -> bool:
        """Whether one of the state's sites is."""
        return any(self.sites.site(state, residue) in self.slope for residue in range(self.sites.cycle))

    @cached_property
    def steep_slope(self) -> Rational:
        """A slope such that any chance to leave the falling sites outweighs all their slopes."""
        least_chance = min(p for own in self.moves.values() for move in own for p, _, _ in move)
        escapes = [1 - self.limit.values[site] for site in self.live_sites if site not in self.slope]
        greatest = max([*self.slope.values(), *(cost for own in self.step_reward.values() for cost in own)])
        return NEARLY_INFINITE * ONE * (greatest / least_chance / min(escapes, default=ONE)).ceil()


class TimeGame(LinearGame):
    """The slopes are the game's own, times `factor`."""

    problem: CostProblem

    def __init__(
        self,
        problem: CostProblem,
        side: str,
        factor: Rational,
        height: int,
        period: int,
        number: Callable[[Rational], Any],
    ) -> None:
        slope = {site: factor * own for site, own in problem.slope.items()}
        if side == "max":
            for site in problem.live_sites:
                if site not in slope:
                    slope[site] = factor * problem.steep_slope * (1 - problem.limit.values[site])
        super().__init__(problem, side, problem.first_policy, slope, height, period, number)
        self.all_finite = not problem.sites.guarded and len(problem.slope) == len(problem.live)
        self.proper_moves = {} if self.all_finite else self._proper_moves()
        self.build()

    def _node_or_end(self, state: int, level: int) -> int:
        return self.node(state, level) if level > 0 else _ENDED

    def _proper_moves(self) -> dict[int, int]:
        """Min's moves at the nodes from which she ends the run almost surely.

        She keeps the tail's moves in the table too wherever they are enough, since they are mostly the best.
        Max cannot stay in the tail for ever, where the counter falls: there she only has to stay proper.
        """
        chooses = [self.problem.owners[q] == "min" for q in self.problem.live]
        proper = {_ENDED: 0}
        for free_in_table in (False, True):
            options, successors = self._unsettled_graph(proper, free_in_table)
            found, _ = almost_sure_attractor(successors, lambda u: chooses[u % self.width], proper)
            proper |= {u: options[u][n] for u, n in found.move.items()}
        return proper

    def _unsettled_graph(
        self, settled: Mapping[int, int], free_in_table: bool
    ) -> tuple[dict[int, list[int]], dict[int, list[list[int]]]]:
        """For each node that is not settled and may be finite, its moves and where they lead.

        Min keeps to the tail's move, unless she is `free_in_table` and below the height.
        """
        problem = self.problem
        options = {}
        successors = {}
        for level in range(1, self.height + self.period):
            tick()
            in_tail = level >= self.height
            levels = self.levels_of_node(level)
            for q in problem.live:
                u = self.node(q, level)
                site = self.site(q, level)
                if u in settled or (in_tail and site not in problem.slope):
                    continue
                own = list(problem.available(q, level))
                tail_move = problem.first_policy.moves[site]
                if problem.owners[q] == "min" and (in_tail or not free_in_table) and tail_move in own:
                    own = [tail_move]
                options[u] = own
                successors[u] = [
                    [self._node_or_end(r, i + k) for i in levels for _, k, r in problem.moves[q][m]]
                    for m in own
                ]
        return options, successors

    def is_infinite(self, state: int, level: int) -> bool:
        if self.all_finite:
            return False
        if self.side == "min":
            return self._node_or_end(state, level) not in self.proper_moves
        return min(level, self.height) >= self.problem.endless.get(state, inf)

    def first_move(self, state: int, level: int) -> int:
        usual = super().first_move(state, level)
        if self.problem.owners[state] != "min":
            return usual
        return self.proper_moves.get(self.node(state, level), usual)

    def add_move(self, q: int, m: int, level: int, outcomes: Converted, scale: Any) -> None:
        """From below, a huge number stands for a move that may lead to an infinite time."""
        if (
            self.side == "max"
            and self.problem.endless
            and any(self.is_infinite(r, level + k) for _, k, r in outcomes)
        ):
            self.add_row((q, m, level), self.number(self.problem.steep_slope * NEARLY_INFINITE))
        else:
            super().add_move(q, m, level, outcomes, scale)


def time_curve(solution: Solution[TimeGame], arithmetic: Arithmetic) -> Curve:
    """The curve, with its infinite entries and Max's moves there."""
    game = solution.game
    problem = game.problem
    curve = curve_of(solution, arithmetic, farthest=0)
    in_table = game.height - 1
    levels = range(1, game.height + game.period)
    for q in range(len(problem.arena)):
        if q in problem.slot:
            infinite = [game.is_infinite(q, level) for level in levels]
        else:  # No source reaches it, so it gets the trivial bound.
            infinite = [game.side == "min"] * len(levels)
        numbers = [*curve.table.pop(q, [ZERO] * in_table), *curve.base[q]]
        numbers = [inf if mark else x for mark, x in zip(infinite, numbers, strict=True)]
        curve.base[q] = numbers[in_table:]
        if any(numbers) and not all(infinite):
            curve.table[q] = numbers[:in_table]
        if game.side == "max" and q in problem.endless_moves:
            pairs = zip(infinite, curve.moves[q], strict=True)
            curve.moves[q] = [problem.endless_moves[q] if mark else m for mark, m in pairs]
    return curve
