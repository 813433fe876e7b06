"""The trend program of Figure 1, the strategy from its dual, and the bounds of Proposition 1.

Brázdil, Kučera, Novotný and Wojtczak, *Minimizing Expected Termination Time in One-Counter Markov Decision
Processes*, Section 3.1. The paper has unit changes. Here D is the largest fall and K the largest change.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..algebra.linear import Elimination, Row
from ..algebra.programs import Program, optimum
from ..check.errors import InputError
from ..finite.components import components, graph_of
from ..model.arena import ONE, ZERO, Arena, Outcomes, Rational, fraction
from .attractors import attract, controlled
from .naming import Choice, Source, loaded, named_strategy, require_timed_mdp
from .showing import readable


@readable
class Trend(NamedTuple):
    """A solution (x, z) of the program, whose z has the `span` V, and the strategy that attains x.

    If x >= 0, the time is infinite from the counter `endless` on, and `excess` is None. If x < 0, no
    strategy takes less than (i - V) / |x| from counter i, this one takes at most (i + excess) / |x|, and
    `endless` is None.
    """

    x: Fraction
    z: dict[str, Fraction]
    span: Fraction
    excess: Fraction | None
    endless: int | None
    recurrent: tuple[str, ...]
    strategy: dict[str, str]


class Solved(NamedTuple):
    x: Fraction
    z: list[Fraction]
    recurrent: list[int]
    choice: Choice


def trend_program(model: Source) -> Trend:
    """Maximise x subject to z_q <= -x + E[k + z_r] for every move of a strongly connected MDP of Min's.

    x is the least mean change of the counter per step. The dual gives long-run frequencies: the strategy
    plays a move that has one where there is such a move, and elsewhere heads for those `recurrent` states.
    If that takes at most h steps on average, the excess is U = V + D - 1 + h (K + |x|) (Lemmas 6 and 7).

    >>> from exactoc import Model
    >>> walk = Model({"s": "random"}, [
    ...     {"from": "s", "to": "s", "change": +1, "probability": "1/3"},
    ...     {"from": "s", "to": "s", "change": -1, "probability": "2/3"}])
    >>> trend_program(walk)
    Trend(x=-1/3, z={'s': 0}, span=0, excess=0, endless=None, recurrent=('s',), strategy={})
    """
    model = loaded(model)
    require_timed_mdp(model, "the trend program")
    arena = Arena.of(model)
    if (parts := len(components(graph_of(dict(enumerate(arena.targets)))))) > 1:
        raise InputError(
            f"the trend program is defined for strongly connected models, but this one has {parts:,} "
            "components; linear_time_bounds takes any"
        )
    x, z, recurrent, choice = solve_trend(arena)
    outside = {q: arena.moves[q][choice[q]] for q in choice.keys() - recurrent}
    steps = fraction(max(total_costs(outside, [ONE] * len(arena)).values(), default=ZERO))
    span, jump = max(z) - min(z), max(map(abs, arena.changes))
    return Trend(
        x,
        {name: entry - min(z) for name, entry in zip(model.states, z, strict=True)},
        span,
        span + arena.largest_fall - 1 + steps * (jump - x) if x < 0 else None,
        None if x < 0 else high_counter(arena),
        tuple(model.states[q] for q in recurrent),
        named_strategy(model, dict(sorted(choice.items()))),
    )


def solve_trend(arena: Arena) -> Solved:
    """The arena is strongly connected."""
    program = Program()
    x, z = program.variable(), [program.variable() for _ in arena.owners]
    rows = [
        [
            program.require(
                [(z[q], 1), (x, 1), *((z[r], -fraction(p)) for p, _, r in move)],
                "<=",
                fraction(sum([p * k for p, k, _ in move], ZERO)),
            )
            for move in own
        ]
        for q, own in enumerate(arena.moves)
    ]
    best = optimum(program.maximize({x: 1}))
    frequencies = ([best.dual[row] for row in own] for own in rows)
    recurrent = {q: own.index(max(own)) for q, own in enumerate(frequencies) if max(own) > 0}
    choice = attract(controlled(arena), "max", recurrent) | recurrent
    return Solved(best.value, [best.point[j] for j in z], list(recurrent), choice)


def high_counter(arena: Arena) -> int:
    """Lemma 3: from this counter on, whether the time is finite depends on the state alone.

    It is |Q| for unit changes. The least counters with an infinite time begin at 1, and a gap of more than
    D between them cannot be crossed by a fall.
    """
    return (len(arena) - 1) * arena.largest_fall + 1


def total_costs(chain: Mapping[int, Outcomes], costs: Sequence[Rational]) -> dict[int, Rational]:
    """The expected sum of the states' costs until a run leaves the chain, as it almost surely does."""
    place, rows = {q: u for u, q in enumerate(chain)}, [Row() for _ in chain]
    for row, move in zip(rows, chain.values(), strict=True):
        for p, _, r in move:
            if r in place:
                row[place[r]] = row.get(place[r], ZERO) + p
    return dict(zip(chain, Elimination(rows).solve([costs[q] for q in chain]), strict=True))
