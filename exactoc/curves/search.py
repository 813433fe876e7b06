"""The one search for ever tighter pairs of curves, L ≤ value ≤ U, over any family of tails.

A *round* solves for both curves at one height N. Their gap has two causes: the table is too short for the
tail's form to hold from N on, and the numbers are rounded. The first dies out geometrically in N. So the
search raises the height and the digits until the gap is within the accuracy.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Protocol

from ..finite.refinement import to_decimal
from ..model.accuracy import Accuracy
from ..model.errors import Unsettled
from .budget import fits
from .curve import Curve
from .heights import Heights
from .problem import CurveProblem

LONGEST_PERIOD = 10_000
"""A tail's own period is used from the start up to this length. A longer one has to show in a table."""

MOST_FAILURES = 12
"""So many rounds may find no solution, or be refused. By then the digits have grown a hundredfold."""

DIGITS_FOR_HEIGHT = 2
"""A taller table adds up more margins, which so many more digits make up for."""

DIGITS_FOR_STALL = 8
"""If a taller table has gained little, the margins may be the cause."""

CHEAP_TERMS = 10_000
"""A round with no more terms takes a fraction of a second."""

Target = tuple[int, int]
"""A state and a level at which the accuracy is wanted."""


@dataclass(frozen=True)
class Proposal:
    """Curves that nobody has checked yet. They are written out only when `curves` is called."""

    gap: Decimal
    """The widest gap at a target, as a multiple of what is allowed."""
    height: int
    size: int
    """The number of terms in one curve's equations."""
    curves: Callable[[], tuple[Curve, Curve]]
    least: Decimal = Decimal(1)
    """An estimate of the least positive lower bound at a target."""
    doubtful: Sequence[Target] = ()
    """The targets whose time seems infinite, but is not proved so. `gap` speaks of the others."""

    @property
    def promising(self) -> bool:
        return self.gap <= 1


@dataclass(frozen=True)
class Effort:
    """What the search spends on a round, and what has gone wrong so far.

    A *failure* is a round without a solution, or a *refusal*: a pair that seemed tight enough, but after
    which the caller asked for more. `windows` allows short tables around far targets.
    """

    height: int
    period: int
    extra_digits: int = 0
    failures: int = 0
    refusals: int = 0
    windows: bool = True


@dataclass(frozen=True)
class Round:
    proposal: Proposal
    period: int
    """The period that the table shows."""
    misjudged: bool = False
    """Whether the family has learnt that it took too few digits, and wants the same height again."""


class TailFamily(Protocol):
    """A form of tail, fitted to one problem: geometric, constant or linear."""

    accuracy: Accuracy
    digits: int
    """About how many digits a first round takes."""
    least_height: int
    """The level from which the tail's form can hold."""
    always_closes: bool
    """Whether tall enough tables are known to close the gap."""

    @property
    def problem(self) -> CurveProblem: ...

    def period(self) -> int:
        """The period that the tail's own moves give it."""

    def shortcuts(self, effort: Effort) -> Iterator[Round]:
        """Rounds that are tried first, since they may be cheaper or exact."""

    def round(self, effort: Effort) -> Round | None:
        """Both curves, or None if no tail of this family is a bound at this effort."""


def proposals(family: TailFamily) -> Iterator[Proposal]:
    """They go on until the caller has enough, or `Unsettled` is raised."""
    heights = Heights(family.problem, family.accuracy, family.always_closes)
    height = heights.first(family.least_height, family.digits)
    effort = Effort(height, _first_period(family, height))

    for shortcut in family.shortcuts(effort):
        yield shortcut.proposal
        if not shortcut.proposal.promising:
            effort = replace(effort, height=2 * effort.height, period=shortcut.period)

    while effort.failures < MOST_FAILURES:
        found = family.round(effort)
        if found is None:
            effort = _after_failure(effort, family)
            continue
        yield found.proposal
        effort = _after_round(effort, found, heights)
        del found  # Its tables are let go before the next ones are built.
    raise Unsettled("no tighter curve was found")


def tail_alone(family: TailFamily) -> Proposal | None:
    """The pair whose table has only the guarded levels. None if even that is not cheap, or no bound."""
    problem = family.problem
    height = problem.sites.settled
    levels = height + problem.fall + problem.sites.cycle
    terms = sum(len(problem.moves[q][m]) for q in problem.live for m in problem.available(q, height))
    if levels * terms > CHEAP_TERMS:
        return None
    found = family.round(Effort(height, _first_period(family, height), windows=False))
    return found.proposal if found else None


def allowed_width(accuracy: Accuracy) -> Decimal:
    """What the two curves may differ by. A quarter of the accuracy is kept for printing short bounds."""
    return to_decimal(accuracy.eps) * 3 / 4


def _first_period(family: TailFamily, height: int) -> int:
    period = family.period()
    if period <= LONGEST_PERIOD and fits(family.problem, height + 2 * period, family.digits):
        return period
    return family.problem.sites.cycle


def _after_failure(effort: Effort, family: TailFamily) -> Effort:
    """The tail is too coarse, or the table too short. Add digits each time, and height every other time."""
    first_digits = family.digits
    guarded_levels = family.problem.sites.settled - 1
    if first_digits + effort.extra_digits < guarded_levels * family.problem.digits_per_level:
        # A drift against the run makes it longer by a factor at each guarded level, and its margins add up.
        return replace(effort, extra_digits=first_digits + 2 * effort.extra_digits)
    digits = 3 * (first_digits + effort.extra_digits) // 2
    height = effort.height
    if effort.failures % 2:
        height *= 2
    return replace(effort, height=height, extra_digits=digits - first_digits, failures=effort.failures + 1)


def _after_round(effort: Effort, found: Round, heights: Heights) -> Effort:
    proposal = found.proposal
    effort = replace(effort, period=found.period)
    if proposal.promising:
        # The search would have ended, had the checker not refused it. At first, more digits may be enough.
        return replace(
            effort,
            height=2 * effort.height if effort.refusals else effort.height,
            extra_digits=effort.extra_digits + DIGITS_FOR_STALL,
            failures=effort.failures + 1,
            refusals=effort.refusals + 1,
        )
    if found.misjudged:
        return effort
    more_digits = DIGITS_FOR_HEIGHT if heights.gains(proposal.gap) else DIGITS_FOR_STALL
    height = heights.next(effort.height, proposal.gap, proposal.size)
    return replace(effort, height=height, extra_digits=effort.extra_digits + more_digits)
