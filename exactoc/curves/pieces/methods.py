"""The two ways to solve a ladder and to find its polynomials, behind one interface."""

from collections.abc import Iterator, Mapping
from typing import Protocol

from flint import arb

from .doubling import Evaluator
from .fitting import MOST_COEFFICIENTS, fitted
from .game import Blocks, TallGame
from .improvement import Enough, Solution, TallSolution, solve
from .ladder import MOST_DEGREE, Strategy
from .problem import Problem
from .swelling import swollen
from .writing import Columns

FIRST_DENSITY = 3
"""Moves are compared at so many levels for each factor of 4 in the distance from a border."""

PERIODS = (1, 2, 3, 4, 5, 6)
"""If a solution is not smooth, the blocks are made this many times wider."""
MOST_DOUBLED_SITES = 64
"""Doubling takes a minute for so many."""
USUAL_COEFFICIENTS = 100
"""At least so many for each site, at a usual accuracy."""
FEW_SITES = 24
"""Up to so many, doubling is the quicker even where collocation has a part of the sites."""
MOST_COLLOCATED_SITES = 500
LARGEST_WINDOW = 500_000
"""Idle loops are looked for among so many configurations, in a few seconds."""
MOST_STAGE_TERMS = 300_000
"""Each level within a jump of a border is a stage, whose options are written out at 300 bytes a term."""


class Method(Protocol):
    blocks: Blocks

    def solve(self, game: TallGame, strategy: Strategy, enough: Enough = ...) -> TallSolution:
        """Improve from the strategy on. The own side stops as soon as a solution is `enough`."""

    def evaluated(self, game: TallGame, strategy: Strategy) -> TallSolution: ...

    def written(
        self, solution: TallSolution, allowed: Mapping[tuple[int, int], arb]
    ) -> tuple[TallSolution, Columns]:
        """The polynomials, and the solution that they follow. It may be worse by what the targets allow."""

    def look_closer(self) -> None:
        """After the checker has refused a curve."""


class Doubling:
    """It is exact at every level, and takes any number of digits, but the cube of the sites."""

    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks
        self.density = FIRST_DENSITY

    def solve(self, game: TallGame, strategy: Strategy, enough: Enough = lambda _: False) -> TallSolution:
        return solve(game, strategy, self.density, enough)

    def evaluated(self, game: TallGame, strategy: Strategy) -> TallSolution:
        return Solution(game, strategy, Evaluator(game).values(strategy))

    def written(
        self, solution: TallSolution, allowed: Mapping[tuple[int, int], arb]
    ) -> tuple[TallSolution, Columns]:
        solution = swollen(solution, allowed, self.density)
        pieces = fitted(solution)
        blocks = solution.game.blocks
        return solution, {
            q: [piece._replace(polynomials=piece.polynomials[site : site + blocks.width]) for piece in pieces]
            for q, site in blocks.first_site.items()
        }

    def look_closer(self) -> None:
        self.density *= 4  # The grid may have missed a better move.


def methods(problem: Problem, digits: int) -> Iterator[Method]:
    """In the order in which to try them, for an accuracy of so many digits."""
    states = len(problem.live)
    window = states**2 * max(map(abs, problem.changes))
    if states * problem.period > MOST_COLLOCATED_SITES or window > LARGEST_WINDOW:
        return
    narrowest = Blocks.narrowest(problem)
    # Past the greatest degree, a fit gains digits only by shorter pieces.
    most_sites = min(
        MOST_DOUBLED_SITES, MOST_COEFFICIENTS / USUAL_COEFFICIENTS * 0.1 ** (digits / MOST_DEGREE)
    )
    widths = [n * narrowest.width for n in PERIODS if n * len(narrowest) <= most_sites]
    if len(narrowest) > MOST_DOUBLED_SITES or (
        len(narrowest) > FEW_SITES and narrowest.width > problem.period
    ):
        yield from _collocators(problem, narrowest.width)
    yield from (Doubling(Blocks(problem, width)) for width in widths)


def _collocators(problem: Problem, jump: int) -> Iterator[Method]:
    """Its levels need not span a jump. They must span a period, which may be the parity, or a jump."""
    from .collocation.rounds import Collocator  # Late, since it loads SciPy.

    terms = sum(len(move) for q in problem.live for move in problem.moves(q))
    for width in dict.fromkeys((problem.period, 2 * problem.period, jump)):
        blocks = Blocks(problem, width)
        stage_terms = terms * (2 * jump + width) * len(problem.borders)
        if len(blocks) <= MOST_COLLOCATED_SITES and stage_terms <= MOST_STAGE_TERMS:
            yield Collocator(blocks)
