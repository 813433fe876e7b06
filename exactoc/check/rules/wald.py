"""The rules for one line on either side of the expected time. Proofs: `proofs/lundberg.md`.

A curve has a step for each counter from which a fall can end the run. These bounds have one for each move.
"""

from dataclasses import dataclass
from fractions import Fraction

from ..errors import malformed
from ..facts import NO_LOWER, NO_UPPER, Bound, Fact
from ..game import Move
from ..inequalities import Site
from ..lemma import Lemma
from ..numbers import ZERO, Exact, brief, common_unit, scale
from ..objectives import Objective, Query
from ..reading import number
from .times import check_cost_ranks


@dataclass(frozen=True)
class Line:
    """f(q, i) = (slope·i + base(q)) / unit, for the states that have a base. It names the side's moves."""

    side: str
    unit: int
    slope: Exact
    base: dict[int, Exact]
    moves: dict[int, Move]

    def at(self, state: int, counter: int) -> Fraction:
        return Fraction(self.slope * counter + self.base[state], self.unit)


def wald_upper(lemma: Lemma) -> Fact:
    """Under Min's moves the line pays for every step, and is not negative where a run ends."""
    f = _checked_line(lemma, "min")

    def upper(state: int, counter: int | None) -> Bound:
        return (max(ZERO, f.at(state, counter)), False) if counter and state in f.base else NO_UPPER

    return Fact(lemma.rule, Query(Objective.TIME), upper=upper, witness=f)


def wald_lower(lemma: Lemma) -> Fact:
    """Under Max's moves no step lowers the line by more than it costs, and it is not positive at an end."""
    f = _checked_line(lemma, "max")

    def lower(state: int, counter: int | None) -> Bound:
        return (f.at(state, counter), False) if counter and state in f.base else NO_LOWER

    return Fact(lemma.rule, Query(Objective.TIME), lower=lower, witness=f)


def _checked_line(lemma: Lemma, side: str) -> Line:
    f = _read_line(lemma, side)
    check_cost_ranks(lemma)
    for q in sorted(f.base):
        lemma.tick()
        for move in lemma.game.allowed(q, f.moves.get(q)):
            _check_move(lemma, f, q, move)
    return f


def _read_line(lemma: Lemma, side: str) -> Line:
    lemma.expect("slope base moves", "cost_ranks")
    slope = number(*lemma.get("slope"))
    if slope < 0:
        raise malformed(lemma.place, "the slope is negative")
    base = lemma.game.sparse(*lemma.get("base"), number)
    unit = common_unit([slope, *base.values()])
    moves = lemma.game.strategy(*lemma.get("moves"), side)
    return Line(side, unit, scale(slope, unit), {q: scale(x, unit) for q, x in base.items()}, moves)


def _check_move(lemma: Lemma, f: Line, q: int, move: Move) -> None:
    site = Site(q, None, move)
    if any(r not in f.base for _, _, r in move.outcomes):
        lemma.fail("closed", site, "it may lead to a state without a base")
        return

    if f.side == "min":
        at_end = min(f.slope * (1 + k) + f.base[r] for _, k, r in move.outcomes)
        ends, steps = "≥", "≤"
    else:
        at_end = max((f.base[r] for _, k, r in move.outcomes if k < 0), default=0)
        ends, steps = "≤", "≥"
    if not lemma.holds("end", site, at_end, ends, 0, unit=f.unit):
        lemma.fail("end", site, f"the move may lead to where the line is {brief(Fraction(at_end, f.unit))}")

    whole = move.total * f.unit  # The means are multiplied by this.
    after = scale(move.cost, whole) + sum([w * (f.slope * k + f.base[r]) for w, k, r in move.outcomes])
    before = move.total * f.base[q]
    if not lemma.holds("step", site, after, steps, before, unit=whole):
        lemma.fail(
            "step", site, f"cost + mean after the move - line is {brief(Fraction(after - before, whole))}"
        )
