"""Theorem 3.1: a height from which the value is within ε of the limit value, and the game cut there.

Brázdil, Brožek, Etessami and Kučera, *Approximating the Termination Value of One-Counter MDPs and
Stochastic Games*, Section 3. `exactoc solve --method azuma` runs all of it, with a certificate.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil

from ..algebra.programs import Optimum, Program
from ..check.errors import InputError
from ..check.numbers import power
from ..curves.budget import require_room
from ..curves.cut import Cut
from ..curves.excess import Excess
from ..curves.solving import Arithmetic, Solved, solve_cut
from ..curves.tails import Tail
from ..finite.refinement import to_decimal, working
from ..limits.games import Limit, limit_game
from ..model.arena import ONE, Arena, fraction
from ..model.errors import InternalError
from ..model.model import Model
from ..model.numbers import Number, exact, magnitude
from .building import model_of
from .naming import Source, loaded
from .rising import rising_construction
from .showing import shown

RISING_STATES = 3000


@dataclass(frozen=True, repr=False)
class AzumaBound:
    """A solution (x, z) of the program of Figure 1, and the c and N that follow from it.

    `z` has the states whose limit value is below 1, and `trap` stands for the others. With `rising` the
    model can idle, and the program is that of its rising construction.
    """

    x: Fraction
    z: dict[str, Fraction]
    trap: Fraction
    c: Fraction
    height: int
    error: Fraction
    rising: bool = False

    @property
    def precision(self) -> int:
        """Bits that are enough to enclose the power of c."""
        return 128 + 2 * self.height.bit_length()

    def __repr__(self) -> str:
        return f"AzumaBound({', '.join(f'{name}={shown(value)}' for name, value in vars(self).items())})"


def azuma_bound(model: Source, *, eps: Number) -> AzumaBound:
    """Theorem 3.1's height N, from which the termination value is within eps of the limit value.

    >>> bound = azuma_bound("gamblers-ruin", eps="1e-3")
    >>> bound.x, bound.height
    (Fraction(1, 5), 812)
    """
    try:
        error = exact(eps)
    except ValueError as cause:
        raise InputError(f"eps: {cause}") from None
    if error <= 0:
        raise InputError("eps must be positive")
    model = loaded(model)
    arena = Arena.of(model)
    return bound_for(model, arena, limit_game(arena, "liminf-neg", floats=False), error)


def bound_for(model: Model, arena: Arena, limit: Limit, error: Fraction) -> AzumaBound:
    """Min's limit strategy is fixed (Lemma 3.12). If the rest can idle, it is made rising (Lemma 3.10)."""
    trapped, states = _with_trap(arena, limit)
    names, jump = [model.states[q] for q in states], max(1, *map(abs, arena.changes))
    if solution := _submartingale(trapped, jump):
        x, (*z, trap) = solution
        c, height = _height(x, max([trap, *z]), jump, arena.largest_fall, error)
        return AzumaBound(x, dict(zip(names, z, strict=True)), trap, c, height, error)

    trap_name = "trap" + "'" * max(len(name) for name in model.states) * ("trap" in names)
    rising = rising_construction(model_of(trapped, [*names, trap_name]), max_states=RISING_STATES).model
    if not (solution := _submartingale(Arena.of(rising), 1)):
        raise InternalError("the program of a rising MDP has no solution")
    x, z = solution
    c, height = _height(x, max(z), 1, 1, error)
    return AzumaBound(x, dict(zip(rising.states, z, strict=True)), Fraction(0), c, height, error, rising=True)


def _with_trap(arena: Arena, limit: Limit) -> tuple[Arena, list[int]]:
    """Max's MDP on the states of limit value below 1. One last state, which rises, replaces the others."""
    states = [q for q, nu in enumerate(limit.values) if nu < 1]
    number, trap, moves = (
        {q: n for n, q in enumerate(states)},
        len(states),
        arena.fixing("min", limit.strategy).moves,
    )
    kept = [[[(p, k, number.get(r, trap)) for p, k, r in move] for move in moves[q]] for q in states]
    owners = ["max" if arena.owners[q] == "max" else "random" for q in states]
    return Arena([*owners, "random"], [*kept, [[(ONE, 1, trap)]]]), states


def _submartingale(mdp: Arena, jump: int) -> tuple[Fraction, list[Fraction]] | None:
    """The solution of z_q <= -x + E[k + z_r] with the greatest x / (s + x + K), which makes N least.

    Dividing all unknowns by s + x + K makes that quotient linear; `unit` is what becomes of 1.
    """
    program = Program()
    x, span, unit = (program.variable(lower=0) for _ in range(3))
    z = [program.variable(lower=0) for _ in mdp.owners]
    program.require({span: 1, x: 1, unit: jump}, "=", 1)
    for q, own in enumerate(mdp.moves):
        program.require({z[q]: 1, span: -1}, "<=", 0)
        for move in own:
            mean = [
                (variable, -fraction(p) * factor)
                for p, k, r in move
                for variable, factor in ((unit, k), (z[r], 1))
            ]
            program.require([(z[q], 1), (x, 1), *mean], "<=", 0)
    best = program.maximize({x: 1})
    if not isinstance(best, Optimum) or best.value == 0:
        return None
    least = min(best.point[variable] for variable in z)
    return best.value / best.point[unit], [
        (best.point[variable] - least) / best.point[unit] for variable in z
    ]


def _height(x: Fraction, span: Fraction, jump: int, fall: int, error: Fraction) -> tuple[Fraction, int]:
    """A short c at or above 1 / (1 + t), and the least N with c**ceil(N / D) / (1 - c) <= error."""
    t = x**2 / (2 * (span + x + jump) ** 2)
    step = Fraction(10) ** (magnitude(t) - 5)
    c = ceil(1 / (1 + t) / step) * step
    with working(20 - 2 * magnitude(t)):
        steps = max(1, ceil(to_decimal(error * (1 - c)).ln() / to_decimal(c).ln() - Decimal("1e-9")))
    while power(c, steps, 128 + 2 * steps.bit_length())[1] > error * (1 - c):
        steps += 1
    return c, max((steps - 1) * fall + 1, ceil(span))


def cut_game(excess: Excess, height: int) -> tuple[Solved[Cut], Arithmetic]:
    """Lemma 3.14: exact values and strategies of the game in which reaching `height` pays the limit value."""
    require_room(excess, height + excess.fall, height * excess.level_digits)
    arithmetic = Arithmetic(30 + 2 * excess.stiffness, floats=False, exact=True)
    with working(arithmetic.digits):
        return solve_cut(excess, "max", Tail({}, *excess.first_strategy), height, 1, arithmetic), arithmetic
