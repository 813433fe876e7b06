"""Both sides' regions in a folded game.

The avoider's region Y, where the hurrier cannot make sure of the end, is the least set with these properties.
A move is *lucky* if it has an outcome in Y, and the hurrier shuns such moves.

1. Y has each node at which the avoider has a lucky move, or the hurrier has no other.
2. Y has each node from which the hurrier has no chance of the end without a lucky move.
3. Y has the high counters of each site from which he cannot bring the counter down without a lucky move.

These are the three ways in which a configuration meets `stay` in Theorems R6 and R7 of proofs/regions.md.
From the other nodes he comes down again and again, with a chance of the end each time: Theorems R3 and R4.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf, lcm
from typing import NamedTuple

from ...check import Objective
from ...finite.attractors import positive_attractor
from ...model.arena import ONE, ZERO, Arena, Outcomes, Rational, mean
from ...model.clock import tick
from ..games import Limit, limit_game
from .folding import LOST, WON, FoldedGame, least_period
from .waves import Allowed, wave_ranks


class Aperiodic(Exception):
    """The windows are too short, or their period is wrong. `period` is one that they show, or 1."""

    def __init__(self, period: int = 1) -> None:
        self.period = period


class FreeSite(NamedTuple):
    """A site of a class in which the counter moves freely. It has the levels with level + offset > 0."""

    rank: int
    offset: Rational
    move: int


@dataclass
class Ranking:
    """A region on the nodes, with its side's moves there, by their numbers in their states."""

    rank: dict[int, int] = field(default_factory=dict)
    move: dict[int, int] = field(default_factory=dict)
    free: dict[tuple[int, int], list[FreeSite]] = field(default_factory=dict)
    """By state and level modulo the period, the lowest rank first. They hold from the last window on."""
    potential: dict[int, list[Rational]] = field(default_factory=dict)
    """By state and counter modulo the list's length."""


def chance_regions(game: FoldedGame, hurrier: str) -> tuple[Ranking, Ranking]:
    """Where the hurrier has a chance of the end, and where he has none."""
    every = _all_moves(game)
    chance = wave_ranks(game, every, _Chooser(game, hurrier), [WON])
    none = Ranking()
    for u in every:
        if u not in chance:
            none.rank[u] = 0
            none.move[u] = first_avoiding(game, every, u, chance)
    return _ranking(game, chance, every), none


def _all_moves(game: FoldedGame) -> dict[int, Sequence[int]]:
    return {u: range(len(moves)) for u, moves in game.graph.items()}


class _Chooser:
    def __init__(self, game: FoldedGame, side: str) -> None:
        self.own = [owner == side for owner in game.arena.owners]

    def __call__(self, node: int) -> bool:
        return self.own[node % len(self.own)]


def first_avoiding(game: FoldedGame, allowed: Allowed, node: int, nodes: Collection[int]) -> int:
    moves = game.graph[node]
    return next(game.options[node][n] for n in allowed[node] if not any(v in nodes for v in moves[n]))


def _ranking(game: FoldedGame, rank: Mapping[int, int], allowed: Allowed) -> Ranking:
    """Of the moves that come closer, the first is taken, so that equal levels get equal moves."""
    ranking = Ranking({u: own for u, own in rank.items() if own})  # The goal has the rank 0.
    for u, own in ranking.rank.items():
        tick()
        for n in allowed[u]:
            if n == allowed[u][-1] or any(rank.get(v, own) < own for v in game.graph[u][n]):
                ranking.move[u] = game.options[u][n]
                break
    return ranking


class SureEnd:
    """`avoided` is Y. With `timed`, the end counts only if it comes in a finite expected time."""

    def __init__(self, game: FoldedGame, hurrier: str, timed: bool, floats: bool) -> None:
        self.game = game
        self.hurrier = hurrier
        self.hurries = _Chooser(game, hurrier)
        self.timed = timed
        self.floats = floats
        self.avoided = Ranking()
        self.next_rank = 1
        self.allowed = _all_moves(game)
        """The nodes outside Y. After `_attract`, they have only the moves that are not lucky."""
        self.distance = dict.fromkeys([WON, *(u for u in game.graph if u >= self.ceiling)], 0)
        """Where the hurrier has a chance of the end: a number that he can always hope to lower."""
        self.greatest_distance = 0
        self._attract([LOST])
        doubtful = self.allowed.keys() - self.distance.keys()
        while new := self._trap(doubtful) or self._far_class():
            doubtful = self._without_descent(self._attract(new))

    @property
    def ceiling(self) -> float:
        """From this node on, only `_far_class` adds to Y."""
        return inf

    def _add(self, node: int, rank: int, move: int) -> None:
        self.avoided.rank[node] = rank
        self.avoided.move[node] = move
        del self.allowed[node]
        self.distance.pop(node, None)

    def _attract(self, new: list[int]) -> set[int]:
        """Property 1. It returns the nodes that have lost a move."""
        rank = wave_ranks(self.game, self.allowed, lambda u: not self.hurries(u), new, self.ceiling)
        found = _ranking(self.game, rank, self.allowed)
        for u, distance in found.rank.items():
            self._add(u, self.next_rank + distance, found.move[u])
        self.next_rank += max(rank.values()) + 1
        poorer = set()
        for v in rank:
            for u, lucky in self.game.predecessors.get(v, ()):
                if lucky in self.allowed.get(u, ()):
                    self.allowed[u] = [n for n in self.allowed[u] if n != lucky]
                    poorer.add(u)
        return poorer

    def _without_descent(self, poorer: Iterable[int]) -> set[int]:
        """The nodes whose chance rested on a move that is gone. They lose their distances.

        Only these are looked at again, or a ladder that falls rung by rung would cost its length squared.
        """
        distance = self.distance
        found = set()
        stack = list(poorer)
        while stack:
            tick()
            u = stack.pop()
            if u not in distance or u >= self.ceiling:
                continue
            own = distance[u]
            closer = (any(distance.get(v, own) < own for v in ends) for ends in self._moves(u))
            if not (any(closer) if self.hurries(u) else all(closer)):
                del distance[u]
                found.add(u)
                stack += (w for w, _ in self.game.predecessors.get(u, ()))
        return found

    def _moves(self, node: int) -> list[list[int]]:
        return [self.game.graph[node][n] for n in self.allowed[node]]

    def _trap(self, doubtful: set[int]) -> list[int]:
        """Property 2. All other nodes outside Y have a distance."""
        graph = {u: self._moves(u) for u in doubtful}
        goal = {v for moves in graph.values() for ends in moves for v in ends if v in self.distance}
        chance = positive_attractor(graph, self.hurries, goal).rank
        self.distance |= {u: self.greatest_distance + chance[u] for u in doubtful if u in chance}
        self.greatest_distance += len(doubtful)
        trapped = [u for u in doubtful if u not in chance]
        for u in trapped:
            self._add(u, self.next_rank, first_avoiding(self.game, self.allowed, u, self.distance))
        return trapped

    # Far from 0.

    def _far_class(self) -> list[int]:
        """Property 3, by the limit game on the sites outside Y. Its potential z gives the weights."""
        game = self.game
        self._solve_far_game()
        hopeless = [n for n, value in enumerate(self.limit.values) if value == 0]
        if not hopeless:
            return []
        z = _rising_potential(self.far_game, self.limit, hopeless, self.timed)
        highest = max(z.values())
        base = self.periodic_from + game.jump
        new = []
        for n in hopeless:
            q, phase = self.far_sites[n]
            site = FreeSite(self.next_rank, z[n] - highest + 1 - base, self._limit_move(n))
            for residue in range(phase, game.period, self.far_period):
                self.avoided.free.setdefault((q, residue), []).append(site)
            # A site that begins much higher would break the window's period. It is added in a later round.
            if highest - z[n] <= game.jump:
                levels = range(base + (phase - base) % self.far_period, len(game.counters), self.far_period)
                for u in (j * game.size + q for j in levels if j + site.offset > 0):
                    if u in self.allowed:
                        self._add(u, site.rank, site.move)
                        new.append(u)
        if not new:
            raise Aperiodic
        return new

    def _solve_far_game(self) -> None:
        game = self.game
        self.far_period, self.periodic_from = self._far_pattern()
        period = self.far_period
        start = game.windows[-1].middle.start + game.jump
        nodes = range(start * game.size, (start + period) * game.size)
        self.far_nodes = [u for u in nodes if u in self.allowed]
        self.far_sites = [(u % game.size, u // game.size % period) for u in self.far_nodes]
        index = {site: n for n, site in enumerate(self.far_sites)}
        moves: list[list[Outcomes]] = []
        for u, (q, phase) in zip(self.far_nodes, self.far_sites, strict=True):
            own = [game.arena.moves[q][game.options[u][n]] for n in self.allowed[u]]
            moves.append([[(p, k, index[r, (phase + k) % period]) for p, k, r in move] for move in own])
        self.far_game = Arena([game.arena.owners[q] for q, _ in self.far_sites], moves)
        if self.hurrier == "min":  # The limit games are stated for a Max who wants the counter to fall.
            self.far_game = self.far_game.swapped()
        objective = Objective.LIMSUP_NEG if self.timed else Objective.LIMINF_NEG
        self.limit = limit_game(self.far_game, objective, floats=self.floats)

    def _far_pattern(self) -> tuple[int, int]:
        """The least period of Y in the middle of the last window, and the level from which that holds."""
        game = self.game
        window = game.windows[-1]
        middle = window.middle
        size = game.size
        periods = [least_period([j * size + q in self.allowed for j in middle]) for q in range(size)]
        period = lcm(game.sites.cycle, *filter(None, periods))
        if None in periods or game.period % period:
            raise Aperiodic(period)

        def column(level: int) -> list[bool]:
            return [u in self.allowed for u in range(level * size, (level + 1) * size)]

        level = middle.start
        while level > window.levels.start and column(level - 1) == column(level - 1 + period):
            level -= 1
        return period, level

    def _limit_move(self, site: int) -> int:
        node = self.far_nodes[site]
        return self.game.options[node][self.allowed[node][self.limit.strategy[site]]]

    def ended(self) -> Ranking:
        """The other region. High up the hurrier keeps to his limit moves, and below he heads for the end."""
        game = self.game
        window = game.windows[-1]
        height = (window.levels.start + window.middle.start) // 2
        allowed = dict(self.allowed)
        far_moves = {site: self._limit_move(n) for n, site in enumerate(self.far_sites)}
        for u, own in self.allowed.items():
            level, q = divmod(u, game.size)
            if level >= height and self.hurries(u):
                move = far_moves.get((q, level % self.far_period))
                allowed[u] = [n for n in own if game.options[u][n] == move] or own
        ranking = _ranking(game, wave_ranks(game, allowed, self.hurries, [WON]), allowed)
        if any(u not in ranking.rank for u in allowed if u < window.middle.stop * game.size):
            raise Aperiodic

        shift = window.counter - window.levels.start
        for n, z in self.limit.lower.potential.items():
            q, phase = self.far_sites[n]
            own = ranking.potential.setdefault(q, [ZERO] * self.far_period)
            own[(phase + shift) % self.far_period] = -z if self.timed else z
        return ranking


def _rising_potential(game: Arena, limit: Limit, hopeless: list[int], timed: bool) -> dict[int, Rational]:
    """Under the avoider's moves no drift is negative. Unless `timed`, it is positive or every step is 0.

    A move of drift 0 lowers the mean of the witness's variance by its mean squared step. So a small share of
    a concave function of the variance makes that drift positive, unless the move changes neither of the two.
    """
    z = {n: limit.upper.potential.get(n, ZERO) for n in hopeless}
    if timed:
        return {n: -x for n, x in z.items()}
    variance = {n: limit.upper.variance.get(n, ZERO) for n in hopeless}
    greatest = max(variance.values()) + 1
    concave = {n: y - y * y / (2 * greatest) for n, y in variance.items()}
    allowed = game.fixing("min", limit.strategy).moves
    share = ONE / greatest
    for n in hopeless:
        for move in allowed[n]:
            drift = sum([p * (k + z[r]) for p, k, r in move], -z[n])
            growth = mean(move, concave) - concave[n]
            while growth > 0 and share * growth >= drift:
                share /= 2
    return {n: z[n] - share * concave[n] for n in hopeless}
