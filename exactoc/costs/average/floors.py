"""The floor and the rise of an average (Theorem H7 of `proofs/costs.md`): polynomials for the tail alone.

A polynomial with a positive leading coefficient has only positive coefficients about a high enough origin. So
what the checker asks of leading coefficients becomes a linear program, where no simple choice will do.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from math import comb
from typing import NamedTuple

from flint import fmpq_poly

from ...model.arena import ONE, ZERO, Rational, fraction, rational
from ..frames import Frame
from ..games import Row, stopping
from ..sides import Step, Steps, far_steps, rows, slack, without
from ..tails import after
from ..witnesses import NOTHING, NodeCurve, Shape, bounded_below, shifted

ORIGIN = 1000
"""The origin lies so many times beyond the table and the largest cost."""

LIFTS = (0, 10**3, 10**12, 10**50)
"""A square about so far an origin is steep enough to pay for the stays in the table."""


class _Need(NamedTuple):
    """What is asked of cost + Δb at a far step: to be 0 or rising, or else bounded below, of a degree."""

    step: Step
    cost: fmpq_poly  # In j.
    signed: bool
    degree: int = 0


_Caps = list[tuple[int, fmpq_poly]]
"""Nodes, each with a polynomial that the curve may exceed by no more than a constant."""


def floor(
    frame: Frame,
    steps: Steps,
    gain: NodeCurve,
    bias: NodeCurve,
    share: NodeCurve,
    lasting: Steps | None = None,
    above: NodeCurve | None = None,
) -> NodeCurve | None:
    """The bias itself if that is bounded above, or 0 if the costs grow.

    `gain` has the nodes where it is finite. If some moves pass, `lasting` has the others and `above` the
    ground.
    """
    finite = without(steps, steps.keys() - gain.values.keys()) if lasting is None else lasting
    needs, caps = _paying(frame, finite, gain, signed=True)
    for step in far_steps(steps) if share.values else ():
        degree = int((step.action.duration * share.polynomial(step.node)).degree()) + 1
        needs.append(_Need(step, shifted(step.action.cost, frame.height), False, degree))
    nodes = [node for node in frame.tail if node in steps]
    caps += [(node, above.polynomial(node)) for node in nodes] if above else []
    guesses = [Shape(), Shape({node: bias.polynomial(node) for node in nodes if node in bias.values})]
    return _meeting(frame, nodes, needs, caps + [(node, NOTHING) for node in nodes], guesses)


def ground(frame: Frame, steps: Steps, gain: NodeCurve) -> NodeCurve | None:
    """A floor that may lose a constant at each move. These steps are the finite ones."""
    needs, caps = _paying(frame, steps, gain, signed=False)
    nodes = [node for node in frame.tail if node in steps]
    return _meeting(frame, nodes, needs, caps + [(node, NOTHING) for node in nodes], [Shape()])


def trip_bias(frame: Frame, low: Steps, high: Steps, ascent: NodeCurve) -> NodeCurve | None:
    """With it no move loses ever more, and each high one earns ever more than it takes from the rise."""
    needs = [_Need(step, shifted(step.action.cost, frame.height), False) for step in far_steps(low)]
    polynomials = {node: ascent.polynomial(node) for node in frame.tail}
    for step in far_steps(high):
        gained = (
            after(frame, step.node, step.action, polynomials) - polynomials[step.node] - step.action.duration
        )
        degree = 0 if gained.leading_coefficient() >= 0 else gained.degree() + 1
        needs.append(_Need(step, shifted(step.action.cost, frame.height), False, degree))
    if any(need.degree > frame.game.degree + 1 for need in needs):
        return None
    return _meeting(frame, [node for node in frame.tail if node in low], needs, [], [Shape()])


def _paying(frame: Frame, steps: Steps, gain: NodeCurve, signed: bool) -> tuple[list[_Need], _Caps]:
    """The conditions for c - τ·g. The one for the last move follows from them unless the gain grows."""
    needs = []
    caps = []
    for step in far_steps(steps):
        cost = shifted(step.action.cost, frame.height)
        owed = step.action.duration * gain.polynomial(step.node)
        needs.append(_Need(step, cost - owed, signed))
        if owed.degree() > 0:
            caps.append((step.node, cost))
    return needs, caps


def _meeting(
    frame: Frame, nodes: list[int], needs: list[_Need], caps: _Caps, guesses: list[Shape]
) -> NodeCurve | None:
    """The first guess that meets the needs, or else a solution of the linear program."""

    def meets(shape: Shape, need: _Need) -> bool:
        node = need.step.node
        total = need.cost + after(frame, node, need.step.action, shape.polynomials) - shape.polynomial(node)
        if need.signed:
            return bool(total.leading_coefficient() >= 0)
        return bounded_below(total) and max(0, total.degree()) >= need.degree

    for shape in guesses:
        capped = all(bounded_below(cap - shape.polynomial(node)) for node, cap in caps)
        if capped and all(meets(shape, need) for need in needs):
            return NodeCurve({}, shape)

    polynomials = [need.cost for need in needs] + [cap for _, cap in caps]
    origin = ORIGIN * (
        frame.height + int(max([ZERO, *(abs(x) for own in polynomials for x in own.coeffs())]).ceil())
    )
    tails = _TailProgram(nodes, frame.game.degree + 1)
    growth = tails.program.variable(lower=0, upper=1)
    for need in needs:
        cost = shifted(need.cost, origin)
        for power in range(not need.signed, tails.degree + 1):
            more = [(growth, Fraction(-1))] if 0 < power == need.degree else []
            tails.program.require(tails.change(need.step, power) + more, ">=", fraction(-cost[power]))
    for node, cap in caps:
        for power in range(1, tails.degree + 1):
            tails.program.require(
                {tails.variables[node][power]: 1}, "<=", fraction(shifted(cap, origin)[power])
            )
    found = tails.solved(growth)
    if found is None:
        return None
    return NodeCurve({}, Shape({node: shifted(own, -origin) for node, own in found.items()}))


Solve = Callable[[Mapping[int, Sequence[Row]], Shape], NodeCurve | None]
"""It gives the greatest curve with this shape whose numbers are at most 0 and meet the rows."""


def _in_a_table(game: Mapping[int, Sequence[Row]], shape: Shape) -> NodeCurve | None:
    values = stopping(game, dict.fromkeys(game, ZERO))
    return None if values is None else NodeCurve(values, shape)


def rise(
    frame: Frame,
    steps: Steps,
    share: NodeCurve,
    goal: Collection[int],
    held: Shape,
    solve: Solve = _in_a_table,
    degree: int = 2,
    level: Steps | None = None,
) -> NodeCurve | None:
    """A curve with Δf ≥ τ·p. At the nodes `goal`, where the counter does not fall, it is convex.

    At the far moves among the nodes of `held`, those terms make it rise instead. Its `degree` is so much
    above that of p.
    The far steps of `level` do not lower it in that power.
    """
    degrees = {node: max(0, share.polynomial(node).degree()) + degree for node in frame.tail if node in steps}
    tails = _TailProgram(list(degrees), max(degrees.values()))
    for node, variables in tails.variables.items():
        if node in goal or degrees[node] > 1:
            tails.program.require({variables[degrees[node]]: 1}, ">=", int(node in goal))
    for step in far_steps(level or {}):
        tails.program.require(tails.change(step, tails.degree), ">=", 0)

    def owed(step: Step) -> fmpq_poly:
        is_held = step.far and all(node in held.terms for _, node in [(ONE, step.node), *step.outcomes])
        most = share.polynomial(step.node) + held.term(step.node, 0)
        return NOTHING if is_held else step.action.duration * most

    for step in far_steps(steps):
        twice = 2 * shifted(owed(step), frame.game.largest_fall)
        for power in range(tails.degree + 1):
            tails.program.require(tails.change(step, power), ">=", fraction(max(ZERO, twice[power])))
    found = tails.solved()
    for lift in LIFTS if found else ():
        shape = Shape(
            {node: shifted(own, lift) - own(lift) for node, own in (found or {}).items()}, held.terms
        )
        game = rows(steps, shape, lambda step: -owed(step)(step.counter - frame.height))
        if curve := solve(game, shape):
            return curve
    return None


def nearest_bias(frame: Frame, steps: Steps, shape: Shape, gain: Mapping[int, Rational]) -> Shape | None:
    """The tail that differs least from the shape, among those that pay this gain at every far step."""
    far = far_steps(steps)
    degree = max(frame.game.degree + 1, 2, *(own.degree() for own in shape.polynomials.values()))
    tails = _TailProgram([node for node in frame.tail if node in steps], degree)
    for step in far:
        j = step.counter - frame.height
        short = step.action.duration * gain[step.node] - slack(frame, step, shape)
        for power in range(degree + 1):
            tails.program.require(tails.change(step, power, j), ">=", fraction(short[power]))
    found = tails.least()
    if found is None:
        return None
    return Shape({node: shape.polynomial(node) + own for node, own in found.items()})


class _TailProgram:
    """A linear program with a polynomial for each of some tail nodes."""

    def __init__(self, nodes: list[int], degree: int) -> None:
        from ...algebra.programs import (
            Program,  # Late, since most models need no program and it loads slowly.
        )

        self.program = Program()
        self.degree = degree
        self.variables = {node: [self.program.variable() for _ in range(degree + 1)] for node in nodes}

    def change(self, step: Step, power: int, origin: int = 0) -> list[tuple[int, Fraction]]:
        """The coefficient of this power in Δf, about an origin."""
        ends = zip(step.action.outcomes, step.outcomes, strict=True)
        summands = [(-ONE, 0, step.node), *((p, k, node) for (p, k, _), (_, node) in ends)]
        return [
            (
                self.variables[node][higher],
                fraction(p * comb(higher, power) * (origin + k) ** (higher - power)),
            )
            for p, k, node in summands
            for higher in range(power, self.degree + 1)
        ]

    def solved(self, positive: int | None = None) -> dict[int, fmpq_poly] | None:
        """Any solution, in which the variable `positive` is so."""
        point = self._best({} if positive is None else {positive: 1})
        return self._polynomials(point) if point and (positive is None or point[positive] > 0) else None

    def least(self) -> dict[int, fmpq_poly] | None:
        """The solution with the least sum of absolute coefficients, constants apart."""
        sizes = []
        for variable in (x for own in self.variables.values() for x in own[1:]):
            sizes.append(self.program.variable())
            for sign in (1, -1):
                self.program.require({sizes[-1]: 1, variable: sign}, ">=", 0)
        point = self._best(dict.fromkeys(sizes, -1))
        return self._polynomials(point) if point else None

    def _best(self, objective: dict[int, int]) -> Sequence[Fraction] | None:
        from ...algebra.programs import Optimum

        best = self.program.maximize(objective)
        return best.point if isinstance(best, Optimum) else None

    def _polynomials(self, point: Sequence[Fraction]) -> dict[int, fmpq_poly]:
        return {node: fmpq_poly([rational(point[x]) for x in own]) for node, own in self.variables.items()}
