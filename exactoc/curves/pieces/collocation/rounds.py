"""Strategy improvement on a mesh that is refined whenever no gain stands out from the residuals.

The two sides take turns, without waiting for a best reply. That is Newton's method on the borders, which is
quick though it might go round in a circle.
"""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np
from flint import arb

from ....algebra.floats import Array
from ....algebra.linear import Diverges
from ..game import Blocks, TallGame
from ..improvement import TOLERATED, Enough, Solution, TallSolution, after_leaps
from ..intervals import Rough, between, roundest
from ..ladder import Strategy, Unsuited
from ..leaping import Leaper
from ..sizes import digits_of
from ..writing import Columns
from .columns import columns_of
from .mesh import GRADING, SHORTEST, Cuts, Mesh
from .pairs import DIGITS
from .rows import Rows
from .survey import Survey
from .values import SETTLED, Collocation

MOST_ROUNDS = 150
"""A few dozen are usual."""
OWN_TOLERATED = 2
"""The bound's own side may forgo so many margins. That widens the bound a little, and spares rounds."""
MOST_STEPS = 12
"""After so many improvements in a row, the mesh gets its turn."""
MOST_UNKNOWNS = 8000
"""For each site. Far fewer are usual, unless the values have a period."""
ROUNDING_ROOM = 1e6
"""A round may gain this factor, and its rounding errors must not show."""
SPARE_DIGITS = 3
"""Rounding errors must stay so far below the margins."""
LEAST_FLOOR_DIGITS = 200
"""The lower half of a pair must not underflow."""


def _seeds(first: int, last: int) -> Iterator[int]:
    """First cuts, which spare the rounds in which one polynomial would span all scales."""
    distance = GRADING * SHORTEST
    while 2 * distance < last - first:
        yield roundest(first + distance - distance // 4, first + distance + distance // 4)
        distance *= GRADING


class Collocator:
    """It remembers its cuts from one game to the next. The sites of a state get the same pieces."""

    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks
        self.kin = np.arange(len(blocks)) // blocks.width
        self.cuts = [np.zeros(0, np.int64)] * len(blocks)

    def written(
        self, solution: TallSolution, allowed: Mapping[tuple[int, int], arb]
    ) -> tuple[TallSolution, Columns]:
        assert isinstance(solution.values, Collocation)
        return solution, columns_of(solution.values, solution.game.blocks)

    def look_closer(self) -> None:
        raise Unsuited

    def _rows(self, game: TallGame) -> tuple[Rows, Cuts]:
        if (
            digits_of(abs(game.margin.share)) > DIGITS - SPARE_DIGITS
            or digits_of(game.margin.floor) > LEAST_FLOOR_DIGITS
        ):
            raise Unsuited
        rows = Rows(game, self.kin)
        cuts: list[Array] = [np.zeros(0, np.int64)] * rows.groups
        for group, own in zip(rows.group, self.cuts, strict=True):
            cuts[group] = np.union1d(cuts[group], own[own < game.last])
        seeds = [i for first, last in between(game.stages.starts, game.last) for i in _seeds(first, last)]
        return rows, [own if len(own) else np.array(seeds, np.int64) for own in cuts]

    def evaluated(self, game: TallGame, strategy: Strategy) -> TallSolution:
        rows, cuts = self._rows(game)
        return Solution(game, strategy, Collocation(Mesh(rows, strategy, cuts), strategy))

    def solve(self, game: TallGame, strategy: Strategy, enough: Enough = lambda _: False) -> TallSolution:
        """As `improvement.solve`."""
        rounds = _Rounds(*self._rows(game), rough=not len(self.cuts[0]))
        try:
            solution = rounds.solve(game, game.playable(strategy), enough)
        except Diverges:
            if game.margin.share > 0:
                raise
            raise Unsuited from None  # From below all sums are finite, so rounding is to blame.
        self.cuts = [rounds.cuts[group] for group in rounds.rows.group]
        return solution


class _Rounds:
    """While the mesh errs by many margins, so may rounding: `error` says by how many."""

    def __init__(self, rows: Rows, cuts: Cuts, rough: bool) -> None:
        self.rows = rows
        self.cuts = cuts
        self.error = inf if rough else SETTLED
        self.own_maximises = rows.game.margin.share < 0
        self.leapers = {side: Leaper(rows.game) for side in (False, True)}

    def solve(self, game: TallGame, strategy: Strategy, enough: Enough) -> TallSolution:
        seen = {strategy}
        side = self.own_maximises
        for _ in range(MOST_ROUNDS):
            values = self._evaluated(strategy)
            solution = Solution(game, strategy, values)
            survey = Survey(values, strategy)
            self.error = max(SETTLED, survey.worst / ROUNDING_ROOM)
            if self._refines(survey, survey.coarse()):
                continue
            better = self._improved(survey, not side, solution, enough)
            if better:
                side = not side
            else:
                better = self._improved(survey, side, solution, enough)
            # Margins that add up without end solve the same equations, with values below -floor. A poor
            # move of Max gives a negative excess too, but only under a positive base.
            may_be_negative = self.own_maximises or (better and any(game.blocks.problem.base))
            if not may_be_negative and 2 * values.least < -float(game.margin.floor):
                raise Diverges
            if not better or better in seen or len(seen) > MOST_STEPS:
                seen = {strategy}
                if self._refines(survey, survey.inaccurate()):
                    continue
            if better:
                strategy = self._leapt(solution, better, side)
                seen.add(strategy)
            elif not values.rough:
                return solution
        raise Unsuited

    def _evaluated(self, strategy: Strategy) -> Collocation:
        mesh = Mesh(self.rows, strategy, self.cuts)
        if mesh.size > MOST_UNKNOWNS * self.rows.sites:
            raise Rough
        return Collocation(mesh, strategy, self.error)

    def _refines(self, survey: Survey, pieces: Array) -> bool:
        if len(pieces):
            self.cuts = survey.refined(self.cuts, pieces)
        return bool(len(pieces))

    def _improved(
        self, survey: Survey, maximises: bool, solution: TallSolution, enough: Enough
    ) -> Strategy | None:
        last = solution.game.last
        if maximises != self.own_maximises:
            return survey.improved(maximises, last, TOLERATED)
        if enough(solution):
            return None
        # From below, what Max would do close to the top is dropped anyway.
        return survey.improved(maximises, solution.game.trusted if maximises else last, OWN_TOLERATED)

    def _leapt(self, solution: TallSolution, better: Strategy, maximises: bool) -> Strategy:
        def evaluated(strategy: Strategy) -> TallSolution:
            return Solution(solution.game, strategy, self._evaluated(strategy))

        return after_leaps(self.leapers[maximises], solution, better, maximises, evaluated)
