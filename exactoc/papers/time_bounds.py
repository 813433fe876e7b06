"""Proposition 3: the least expected termination time is linear in the counter, up to a constant.

Brázdil, Kučera, Novotný and Wojtczak, *Minimizing Expected Termination Time in One-Counter Markov Decision
Processes*, Section 3.2. The paper estimates its two constants by geometric series. Here each is the optimum
of a linear program, whose rows make slope_q * counter + b_q + time a sub- or supermartingale.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from ..algebra.programs import Program, optimum
from ..model.arena import Arena, Outcomes, fraction
from .attractors import approach
from .finite_time import Falling, falling_components, finite_states
from .naming import Choice, Source, named_strategy, timed_mdp
from .showing import readable
from .trend import high_counter

Slopes = Mapping[int, Fraction]


@readable
class TimeBounds(NamedTuple):
    """`trends` has the minimal trend t_q of each state of Q_fin.

    From (q, i), no strategy takes less than i / |t_q| - `below`, and this one at most i / |t_q| + `above`.
    """

    trends: dict[str, Fraction]
    below: Fraction
    above: Fraction
    strategy: dict[str, str]


class Lines(NamedTuple):
    """`TimeBounds` by number, with the slopes 1 / |t_q|."""

    slopes: Slopes
    below: Fraction
    above: Fraction
    choice: Choice


def linear_time_bounds(model: Source) -> TimeBounds:
    """1 / |t_q| is the least mean of 1 / |x| over the end component in which a run stays.

    The strategy steers to those components, and follows Proposition 1 in them. The bounds hold at
    every counter.

    >>> from exactoc import Model
    >>> linear_time_bounds(Model({"s": "min", "slow": "random", "fast": "random"}, [
    ...     {"from": "s", "to": "slow", "action": "near"},
    ...     {"from": "s", "to": "fast", "action": "far", "change": 6},
    ...     {"from": "slow", "to": "slow", "change": -1},
    ...     {"from": "fast", "to": "fast", "change": -2}]))
    TimeBounds(trends={'s': -2, 'slow': -1, 'fast': -2}, below=0, above=9/2, strategy={'s': 'far'})
    """
    model = timed_mdp(model, "Proposition 3")
    slopes, below, above, choice = lines(Arena.of(model))
    trends = {model.states[q]: -1 / slope for q, slope in slopes.items()}
    return TimeBounds(trends, below, above, named_strategy(model, choice))


def lines(arena: Arena) -> Lines:
    falling = falling_components(arena)
    if not (finite := finite_states(arena, falling)):
        return Lines({}, Fraction(0), Fraction(0), {})
    staying = {
        q: {m: move for m, move in enumerate(arena.moves[q]) if finite.issuperset(arena.targets[q][m])}
        for q in sorted(finite)
    }
    moves = [(q, move) for q, own in staying.items() for move in own.values()]
    slopes = _slopes(staying, moves, falling)
    choice = _steering(arena, staying, slopes, falling)
    # A move that may leave Q_fin is of use only if it may land below the counter of Lemma 3.
    leaves = len(moves) < sum(len(arena.moves[q]) for q in finite)
    low = high_counter(arena) + arena.largest_fall - 1 if leaves else 0
    played = [(q, arena.moves[q][m]) for q, m in choice.items()]
    return Lines(
        slopes, _offset(slopes, moves, -1, low), _offset(slopes, played, 1, arena.largest_fall - 1), choice
    )


def _slopes(states: Iterable[int], moves: list[tuple[int, Outcomes]], falling: list[Falling]) -> Slopes:
    """The greatest numbers that no move lowers on average, and that are at most 1 / |x| in each component."""
    program, most = Program(), {q: -1 / part.x for part in falling for q in part.choice}
    slope = {q: program.variable(upper=most.get(q)) for q in states}
    for q, move in moves:
        program.require([(slope[q], 1), *((slope[r], -fraction(p)) for p, _, r in move)], "<=", 0)
    point = optimum(program.maximize(dict.fromkeys(slope.values(), 1))).point
    return {q: point[j] for q, j in slope.items()}


def _steering(
    arena: Arena, staying: Mapping[int, Mapping[int, Outcomes]], slopes: Slopes, falling: list[Falling]
) -> Choice:
    """Stay in a component whose own slope is the best. Elsewhere, keep the slope and come closer to one."""
    settled = {q: m for part in falling for q, m in part.choice.items() if slopes[q] * part.x == -1}
    kept = [
        [
            m
            for m, move in staying.get(q, {}).items()
            if sum(fraction(p) * slopes[r] for p, _, r in move) == slopes[q]
        ]
        for q in range(len(arena))
    ]
    return approach(arena, kept, settled) | settled


def _offset(slopes: Slopes, moves: list[tuple[int, Outcomes]], sign: int, depth: int) -> Fraction:
    """The least bound on c, where b = sign * c, c_q >= depth * slope_q, and for each of the moves
    sign * b_q >= sign * (1 + E[slope_r * k + b_r]).

    For the sign 1 the line is then at least 0 wherever a run can be, and falls by 1 or more a step. For -1 it
    is at most 0 up to the counter `depth`, and falls by at most 1.
    """
    program = Program()
    bound, c = program.variable(), {q: program.variable(lower=depth * slope) for q, slope in slopes.items()}
    for j in c.values():
        program.require({bound: 1, j: -1}, ">=", 0)
    for q, move in moves:
        step = 1 + sum(fraction(p) * slopes[r] * k for p, k, r in move)
        program.require([(c[q], 1), *((c[r], -fraction(p)) for p, _, r in move)], ">=", sign * step)
    return optimum(program.minimize({bound: 1})).value
