"""Which way of solving suits a problem: a table row by row, a table by convolutions, or pieces.

A table costs its height, and may have thousands of states. Pieces cost the logarithm of the height, but each
state costs far more. So tables come first, and give way once they are seen to need more height
than pieces are worth: at once for a far guard, and after a few short tables for states that mix slowly.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf, lcm

from ..finite.components import bottom_components
from ..model.clock import OutOfTime
from ..model.errors import Unsettled
from .budget import rows_by_move
from .objectives.probability import GeometricFamily
from .objectives.time import TimeFamily
from .problem import CurveProblem
from .search import Proposal, proposals

LEAST_FALL = 16
"""Below this fall the tables are short, and their rows have few terms."""

ROW_TERMS = 9
"""Beside its terms, a row takes as long as so many more."""

MANY_TERMS = 10_000
"""A first table with fewer terms takes a few hundredths of a second, and may give the exact value."""

MANY_STATES = 64
FEW_OUTCOMES = 5
"""The preconditioner factors a matrix of the states for each level. With more states, and fewer outcomes in
an average move, that takes as long as factoring the table."""

PIECES_IN_TERMS = 4000
POWER_OF_SITES = 1.3
"""As measured, pieces for m sites take as long as a table of 4000·m^1.3 terms."""

DEAREST_JUMP = 4
LEVELS_PER_JUMP = 20
"""A jump multiplies the sites, but by no more than the first number, since collocation then takes over. That
writes out the levels within a jump of each guard, which takes as long as so many jumps of a table."""

USUAL_DIGITS = 9
FEW_GUARDS = 4
"""Beyond these, the time of pieces grows in proportion to the digits, and to the number of guards."""

SLOW_TABLES = 30
"""With slow phases floats often fail, and a table in long decimals takes so many times as long."""

TELLING_SHARE = 1 / 8
"""A table below this share of the break-even height costs little, and predicts badly."""


def best_proposals(family: GeometricFamily | TimeFamily) -> Iterator[Proposal]:
    """The proposals of tables, with those in pieces put in where they promise more."""
    break_even = _break_even_height(family) if family.floats and family.targets else inf
    # One iterator serves all three places below, so pieces are tried at most once.
    pieces = _pieces(family) if break_even < inf else iter(())
    problem = family.problem
    first_height = problem.sites.settled
    telling_height = TELLING_SHARE * break_even
    if _has_g_matrix(problem):  # The engine tries G after a few tables, and that is quicker than pieces.
        telling_height = break_even
    elif break_even < inf and _has_slow_phases(problem, break_even):
        first_height += 2 * problem.fall
        break_even /= SLOW_TABLES
        telling_height = 0
    if first_height > break_even:
        yield from pieces
    height = 0
    log_gap = inf
    try:
        for proposal in _tables(family):
            yield proposal
            if telling_height <= proposal.height and _needed_height(height, log_gap, proposal) > break_even:
                yield from pieces
            height = proposal.height
            log_gap = float(proposal.gap.ln())
            del proposal  # Its tables are let go before the next ones are built.
    except OutOfTime:
        raise
    except Unsettled:
        yield from pieces
        raise


def _pieces(family: GeometricFamily | TimeFamily) -> Iterator[Proposal]:
    """If they do not close the gap, the tables go on."""
    from .pieces.search import proposals_in_pieces  # Late, since most questions never need it.

    try:
        yield from proposals_in_pieces(family)
    except OutOfTime:
        raise
    except Unsettled:
        return


def _has_slow_phases(problem: CurveProblem, steps: float) -> bool:
    """Whether more classes are closed without the changes of state that take so many steps."""
    if len(problem.live) < 2:
        return False
    chances: dict[int, dict[int, float]] = {q: defaultdict(float) for q in problem.live}
    for q, own in chances.items():
        for move in problem.moves[q]:
            for p, _, r in move:
                own[r] += float(p)

    def classes(patience: float) -> int:
        return len(
            bottom_components({q: [r for r in own if own[r] * patience >= 1] for q, own in chances.items()})
        )

    return classes(steps) > classes(inf)


def _has_g_matrix(problem: CurveProblem) -> bool:
    """Whether it is a chain that falls by at most 1, whose first passages one level down form a matrix G."""
    return problem.fall == 1 and not (
        problem.sites.guarded or problem.chooses("max") or problem.chooses("min")
    )


def _break_even_height(family: GeometricFamily | TimeFamily) -> float:
    """The height of a table that takes as long as pieces do."""
    problem = family.problem
    guards = {guard for own in problem.arena.guards for guard in own}
    if not problem.live:
        return inf
    jump = max(problem.fall, problem.rise)
    sites = len(problem.live) * max(min(jump, DEAREST_JUMP), lcm(*(guard.every for guard in guards)))
    level = problem.sites.settled
    terms = sum(len(problem.moves[q][m]) + 1 for q in problem.live for m in problem.available(q, level))
    factor = max(1, len(guards) / FEW_GUARDS) * max(1, family.accuracy.digits / USUAL_DIGITS)
    written_out = LEVELS_PER_JUMP * jump if jump > DEAREST_JUMP else 0
    return float(factor * (PIECES_IN_TERMS * sites**POWER_OF_SITES / terms + written_out))


def _needed_height(last_height: int, last_log_gap: float, proposal: Proposal) -> float:
    """Where the gap would close, if its logarithm went on falling as it has since the last table."""
    if proposal.promising or proposal.height <= last_height:
        return 0
    log_gap = float(proposal.gap.ln())
    if log_gap >= last_log_gap:
        return inf if last_height else 0
    return proposal.height + (proposal.height - last_height) * log_gap / (last_log_gap - log_gap)


def _tables(family: GeometricFamily | TimeFamily) -> Iterator[Proposal]:
    """The proposals of `search`, first by convolutions where those pay."""
    if family.floats and family.targets and _convolutions_pay(family.problem):
        from .convolved.families import convolved_proposals  # Late, since it loads SciPy's FFT.

        yield from convolved_proposals(family)
    yield from proposals(family)


def _convolutions_pay(problem: CurveProblem) -> bool:
    """A convolution covers all levels, even those at which a guard bars its move."""
    if problem.fall < LEAST_FALL:
        return False
    levels = problem.sites.settled + 3 * problem.fall  # Two falls in a first table, and one in its tail.
    rows = rows_by_move(problem, levels)
    outcomes = sum(count * len(problem.moves[q][m]) for (q, m), count in rows.items())
    if len(problem.live) > MANY_STATES and outcomes < FEW_OUTCOMES * sum(rows.values()):
        return False
    return outcomes + ROW_TERMS * sum(rows.values()) >= max(MANY_TERMS, levels * len(rows))
