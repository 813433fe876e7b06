"""The solvers' witnesses for each objective and method, as attempts for the driver."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial

from ..curves.excess import Excess
from ..curves.termination import Proposal, propose_curves
from ..curves.witness import Curve
from ..finite.reach import reach
from ..finite.refinement import to_decimal, working
from ..limits.games import Limit, limit_game
from ..limits.thresholds import Thresholds, value_one, value_zero
from ..model.accuracy import LEAST_EXPONENT, Accuracy
from ..model.arena import Arena
from ..model.strategy import Interval, Strategy, Switch
from .driver import Attempt, Witness
from .lemmas import Lemma, Speller, text
from .options import Request
from .schedules import patched, runs

SIDES = ("max", "min")
SMALL_TABLE = 20_000
"""A table with fewer terms than this is checked in a blink, so its check can wait."""


class Solvers:
    """One model's solvers. What several attempts need is found once."""

    def __init__(self, request: Request) -> None:
        self.request, self.model, self.spell = request, request.model, Speller(request.model)
        self.floats = request.method == "auto"

    @cached_property
    def arena(self) -> Arena:
        return Arena.of(self.model)

    @cached_property
    def limit(self) -> Limit:
        objective = "liminf-neg" if self.request.objective == "termination" else self.request.objective
        return limit_game(self.arena, objective, floats=self.floats)

    @cached_property
    def limit_below(self) -> Lemma:
        return self.spell.limit(self.limit, "max")

    @cached_property
    def limit_above(self) -> Lemma:
        return self.spell.limit(self.limit, "min")

    @cached_property
    def ones(self) -> Thresholds:
        return value_one(self.arena, self.limit)

    @cached_property
    def zeros(self) -> Thresholds:
        return value_zero(self.arena.owners, dict(enumerate(self.arena.moves)))

    def counterless(self, side: str, strategy: Mapping[int, int] | Sequence[int]) -> Strategy:
        return Strategy(
            side, {q: (Interval(1, None, (m,)),) for q, m in self.spell.moves(side, strategy).items()}
        )

    def switch(self, side: str, counter: int) -> Switch:
        return Switch(counter, self.spell.moves(side, self.limit.strategy))

    def exact_values(self) -> Iterator[Attempt]:
        """A limit objective or a finite game: one witness, which is exact."""
        if self.request.objective == "reach":
            final = sorted(self.request.questions[0].final or ())
            solution = reach(self.arena, final, floats=self.floats)
            lemmas, strategy = self.spell.reach(self.arena, final, solution), solution.strategy
        else:
            lemmas, strategy = [self.limit_below, self.limit_above], self.limit.strategy
        yield ready(
            Witness(lemmas, {side: self.counterless(side, strategy) for side in SIDES}), "exact values"
        )

    def limit_bound(self) -> Attempt:
        """The limit value is a lower bound at every counter."""
        strategies = {side: self.counterless(side, self.limit.strategy) for side in SIDES}
        return ready(Witness([self.limit_below], strategies), "limit values")

    def termination(self, targets: Sequence[tuple[int, int]], accuracy: Accuracy) -> Iterator[Attempt]:
        """Values 0 and 1 are settled by thresholds; anything else needs curves."""
        yield self.limit_bound()
        nu = self.limit.values
        targets = [(q, i) for q, i in targets if i > 0 and nu[q] < 1]
        unsure = [(q, i) for q, i in targets if i >= (self.ones.threshold[q] or 0)]
        if all(nu[q] == 0 and i >= (self.zeros.threshold[q] or i + 1) for q, i in unsure):
            lemmas = [self.limit_below, self.spell.thresholds("value-one", self.ones)]
            lemmas += [self.spell.thresholds("value-zero", self.zeros)] if unsure else []
            minimal = self.zeros.strategy if unsure else self.limit.strategy
            strategies = {
                "max": self.counterless("max", self.ones.strategy),
                "min": self.counterless("min", minimal),
            }
            yield ready(Witness(lemmas, strategies), "thresholds")
            return
        excess = Excess(self.arena, self.limit, self.ones, {q for q, _ in targets})
        for proposal in propose_curves(excess, targets, accuracy, exact=not self.floats):
            can_wait = not proposal.promising and proposal.size < SMALL_TABLE
            note = f"a table of {proposal.height:,} levels"
            yield Attempt(
                partial(self._curves, proposal, accuracy),
                note,
                can_wait,
                rounded=True,
                enough=proposal.promising,
            )
            del proposal

    def _curves(self, proposal: Proposal, accuracy: Accuracy) -> Witness:
        lower, upper = proposal.curves()
        below, maximal, loss = self.spell.curve(lower), self.scheduled(lower), Decimal(0)
        if self.model.has_choices("max") and all(nu in (0, 1) for nu in self.limit.values):
            below["switch"] = None
        elif self.model.has_choices("max"):
            with working(20):
                width = to_decimal(accuracy.eps) * (proposal.least if accuracy.relative else 1)
                loss = Decimal(1).scaleb(max(width.adjusted() - 3, LEAST_EXPONENT))
                level = lower.switch_level(loss)
            below["switch"] = {"counter": level, "loss": text(loss)}
            maximal = replace(maximal, switch=self.switch("max", (level - 1) * lower.stride + 1))
        strategies = {"max": maximal, "min": self.scheduled(upper)}
        return Witness([self.limit_below, below, self.spell.curve(upper)], strategies, Fraction(loss))

    def scheduled(self, curve: Curve) -> Strategy:
        """The curve's moves, at the model's own counters."""
        moves, stride = {}, curve.stride
        patches: dict[int, dict[int, int]] = {q: {} for q in curve.moves}
        for (q, level), (_, m) in curve.patches.items():
            patches.get(q, {})[level] = m
        for q in sorted(curve.moves):
            names = [move.name for move in self.model.moves[q]]
            moves[self.model.states[q]] = tuple(
                Interval(
                    (first - 1) * stride + 1, last and last * stride, tuple(names[m] for m in cycle), stride
                )
                for first, last, cycle in patched(runs(curve.moves[q], curve.height), patches[q])
            )
        return Strategy(curve.side, moves)


def ready(witness: Witness, note: str) -> Attempt:
    return Attempt(lambda: witness, note)
