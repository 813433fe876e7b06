"""Wider margins where a solution is steep, for runs that a drift holds against a guard.

Such a run takes 10**D steps, so its margins are about 10**-D. On the way out of the trap the values change by
far more than that from level to level, and no polynomial follows them to D digits. But a run is seldom there:
the visits to a level shrink just as its slope grows. So each level can afford a margin in proportion to its
slope. That *swell* is geometric on a few intervals, which keeps the solution a sum of exponentials.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from flint import arb

from .improvement import Solution, TallSolution, solve
from .intervals import Steps, between, graded, roundest
from .ladder import NO_SWELL, NO_SWELLS, Ladder, Swell
from .sizes import logarithm

SHORT = 200
"""Between borders that are so close, each level may as well be written out with all its digits."""
STEEP_DIGITS = 10
"""A swell that adds fewer digits to the margins does not pay for its borders."""
LOOSENESS = 1.0
"""The swell follows the slope within so many digits."""
TRIES = 3
"""The cost of a swell is nearly linear in its size, so the second try mostly fits."""

Point = tuple[int, float]
"""A level, and the logarithm of the swell there."""


def swollen(solution: TallSolution, allowed: Mapping[tuple[int, int], arb], density: int) -> TallSolution:
    """With a swell, if it needs one, that changes each target by no more than is allowed."""
    game = solution.game
    ease = min((most / (abs(solution.excess(*t)) + most)).mid() for t, most in allowed.items()) / game.last
    for _ in range(TRIES):
        swells = _swells(solution, ease)
        if swells == NO_SWELLS:
            break
        other = solve(replace(game, swells=swells), solution.strategy, density, enough=lambda _: True)
        loss = max((abs(other.excess(*t) - solution.excess(*t)) / most).mid() for t, most in allowed.items())
        if loss <= 1:
            return other
        ease /= 10 * loss
    return solution


def _swells(solution: Solution[Ladder], ease: arb) -> Steps[Swell]:
    """About `ease` times the solution's slope, where that is far more than its margins."""
    game = solution.game
    share, floor = game.margin

    def margin(level: int) -> arb:
        return abs(arb(share)) * (max(map(abs, solution.values.at(level))) + floor)

    def point(level: int) -> Point:
        pairs = zip(solution.values.at(level), solution.values.at(level + 1), strict=True)
        slope = max(abs(after - before).mid() for before, after in pairs)
        return level, logarithm(ease * slope + margin(level))

    def between_points(low: Point, high: Point) -> Iterator[Point]:
        """By bisection, until the chords are close."""
        room = (high[0] - low[0]) // 4
        middle = point(roundest(low[0] + room, high[0] - room) if room else low[0])
        if _distance(low, middle, high) > LOOSENESS:
            yield from between_points(low, middle)
            yield middle
            yield from between_points(middle, high)

    changes = []
    for first, last in between(game.borders(solution.strategy), game.last):
        points = [point(level) for level in graded(first, last - 1, 1)] if last - first > SHORT else []
        if all(size < logarithm(margin(level)) + STEEP_DIGITS for level, size in points):
            changes.append((first, NO_SWELL))
            continue
        points += [inner for ends in pairwise(points) for inner in between_points(*ends)]
        for (level, size), (end, end_size) in pairwise(_corners(sorted(points))):
            growth = (arb(10) ** ((end_size - size) / (end - level))).mid()
            changes.append((level, Swell(level, (arb(10) ** size).mid(), growth)))
    return Steps.of([*changes, (game.last + 1, NO_SWELL)])


def _distance(low: Point, point: Point, high: Point) -> float:
    """Of a point from the chord."""
    along = (point[0] - low[0]) / (high[0] - low[0])
    return abs(low[1] + along * (high[1] - low[1]) - point[1])


def _corners(points: list[Point]) -> list[Point]:
    """Few of the points, whose chords are close to all (Douglas and Peucker)."""
    distances = [_distance(points[0], point, points[-1]) for point in points]
    worst = distances.index(max(distances))
    if distances[worst] <= LOOSENESS:
        return [points[0], points[-1]]
    return _corners(points[: worst + 1])[:-1] + _corners(points[worst:])
