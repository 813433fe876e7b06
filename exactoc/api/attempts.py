"""The solvers' witnesses for each objective, as attempts for the driver."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import islice

from ..check.errors import InputError
from ..curves.excess import Excess
from ..curves.payoff import Payoff, propose_payoffs
from ..curves.rounds import Proposal
from ..curves.termination import propose_curves
from ..curves.timed_cut import Timed
from ..curves.times import propose_times
from ..finite.refinement import to_decimal, working
from ..model.accuracy import LEAST_EXPONENT, Accuracy
from ..model.errors import Unsettled
from ..model.model import OTHER
from .counterless import Counterless, Side, relaxed
from .driver import Attempt, Witness
from .finite_games import reach_time_witness, reach_witness
from .lemmas import LIMIT_BELOW, Lemma, Speller, text
from .options import Request
from .passage import has_matrix, passage_witnesses
from .schedules import scheduled

Targets = Sequence[tuple[int, int]]
"""Pairs (state, counter)."""

SIDES = ("max", "min")
NO_WITNESS = "with these guards, the exact answer has no witness under the checker's rules"
SMALL_TABLE = 20_000
"""A table with fewer terms than this is checked in a blink, so its check can wait."""


class Solvers:
    """One request's solvers. What several attempts need is found once."""

    def __init__(self, request: Request) -> None:
        self.request, self.model, self.spell = request, request.model, Speller(request.model)
        self.floats, self.guarded = request.method == "auto", request.model.guarded
        timed = request.objective == "time"
        objective = {"termination": "liminf-neg", "time": "limsup-neg"}.get(
            request.objective, request.objective
        )
        self.solved = Counterless(self.model.with_sides(swap=timed), objective, self.floats)

        def side(name: str) -> Side:
            if not self.guarded:
                return Side(self.model, name, self.solved, timed)
            game = relaxed(self.solved.model, OTHER[name] if timed else name)
            return Side(self.model, name, Counterless(game, objective, self.floats), timed)

        self.side = cache(side)

    def attempts(self, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
        """Ever tighter witnesses. Limit objectives and finite games have one, which is exact."""
        objective, final = self.request.objective, sorted(self.request.questions[0].final or ())
        if objective == "termination":
            yield from self._with_matrix(self._termination(targets, accuracy), 5, targets, accuracy)
        elif objective == "time":
            yield from self._with_matrix(self._time(targets, accuracy), 4, targets, accuracy)
        elif objective == "selective":
            yield from self._with_matrix(self._payoff(final, targets, accuracy), 0, targets, accuracy)
        elif objective in ("reach", "reach-time"):
            solve = reach_witness if objective == "reach" else reach_time_witness
            lemmas, choice = solve(self.spell, self.solved.arena, final, self.floats)
            yield ready(
                Witness(lemmas, {name: self.side(name).strategy(choice) for name in SIDES}), "exact values"
            )
        else:
            sides = [self.side(name) for name in SIDES]
            strategies = {side.side: side.limit_strategy for side in sides}
            yield ready(Witness([side.limit_lemma for side in sides], strategies), "exact values")

    def _with_matrix(
        self, curves: Iterator[Attempt], patience: int, targets: Targets, accuracy: Accuracy
    ) -> Iterator[Attempt]:
        """After so many attempts with curves, a chain is tried through its G matrix."""
        yield from islice(curves, patience)
        if has_matrix(self.model):
            strategies = {name: self.side(name).strategy([0] * len(self.model.states)) for name in SIDES}
            proved = self._endless() if self.request.objective == "time" else []
            finite = [
                (q, i) for q, i in targets if not proved or i < (self.solved.ones.threshold[q] or i + 1)
            ]
            for lemmas in passage_witnesses(self.request, finite, accuracy) if finite else ():
                yield replace(ready(Witness([*proved, *lemmas], strategies), "the G matrix"), rounded=True)
        yield from curves

    def limit_bound(self) -> Attempt:
        """The limit value is a lower bound at every counter."""
        strategies = {name: self.side(name).limit_strategy for name in SIDES}
        return ready(Witness([self.side("max").limit_lemma], strategies), "limit values")

    def _termination(self, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
        """Values 0 and 1 are settled by thresholds; anything else needs curves."""
        yield self.limit_bound()
        maximal, minimal = map(self.side, SIDES)
        ones, nu = maximal.solved.ones, maximal.solved.limit.values
        unsure = [(q, i) for q, i in targets if i >= (ones.threshold[q] or i + 1)]
        if all(nu[q] == 0 and i >= (minimal.solved.zeros.threshold[q] or i + 1) for q, i in unsure):
            lemmas = [maximal.limit_lemma, maximal.one_lemma, *([minimal.zero_lemma] if unsure else [])]
            reply = minimal.strategy(minimal.solved.zeros.strategy) if unsure else minimal.limit_strategy
            yield ready(Witness(lemmas, {"max": maximal.one_strategy, "min": reply}), "thresholds")
        elif self.guarded:
            yield from self._surely_falling(targets)
            yield from self._payoff(None, [(q, i) for q, i in targets if i > 0], accuracy)
        else:
            targets = [(q, i) for q, i in targets if i > 0 and nu[q] < 1]
            excess = Excess(self.solved.arena, self.solved.limit, ones, {q for q, _ in targets})
            proposals = propose_curves(excess, targets, accuracy, self.floats)
            yield from _rounds(proposals, partial(self._termination_curves, accuracy))

    def _termination_curves(self, accuracy: Accuracy, proposal: Proposal) -> Witness:
        lower, upper = proposal.curves()
        below, loss = self.spell.curve(lower, "termination", limit=LIMIT_BELOW), Decimal(0)
        strategies = {curve.side: scheduled(self.model, curve) for curve in (lower, upper)}
        if self.model.has_choices("max") and all(nu in (0, 1) for nu in self.solved.limit.values):
            below["switch"] = None
        elif self.model.has_choices("max"):
            with working(20):
                width = to_decimal(accuracy.eps) * (proposal.least if accuracy.relative else 1)
                loss = Decimal(1).scaleb(max(width.adjusted() - 3, LEAST_EXPONENT))
                level = lower.switch_level(loss)
            below["switch"] = {"counter": level, "loss": text(loss)}
            switch = self.side("max").switch((level - 1) * lower.stride + 1)
            strategies["max"] = replace(strategies["max"], switch=switch)
        lemmas = [self.side("max").limit_lemma, below, self.spell.curve(upper, "termination")]
        return Witness(lemmas, strategies, Fraction(loss))

    def _payoff(self, final: list[int] | None, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
        def witness(proposal: Proposal) -> Witness:
            curves, named = (
                proposal.curves(),
                {} if final is None else {"final": [self.model.states[q] for q in final]},
            )
            lemmas = [self.spell.curve(curve, self.request.objective) | named for curve in curves]
            return Witness(lemmas, {curve.side: scheduled(self.model, curve) for curve in curves})

        payoff = Payoff(self.model, final, {q for q, _ in targets})
        yield from _rounds(propose_payoffs(payoff, targets, accuracy, self.floats), witness)

    def _swapped(self, objective: str) -> "Solvers":
        return Solvers(replace(self.request, model=self.model.with_sides(swap=True), objective=objective))

    def _surely_falling(self, targets: Targets) -> Iterator[Attempt]:
        """With guards, value 1 is proved by a finite time, in the game where Max is the one who hurries."""
        other, coarse = self._swapped("time"), Accuracy(Fraction(1, 10), relative=True)
        with suppress(InputError):
            ranks, timed = (
                self.spell.cost_ranks(),
                Timed(other.model, {q for q, _ in targets}, {}, {}, self.floats),
            )
            if timed.slopes.slope:
                curve = next(propose_times(timed, targets, coarse, self.floats)).curves()[1]
                lemma = other.spell.curve(curve, "time", swapped=True, **ranks)
                strategies = {
                    "max": replace(scheduled(other.model, curve), side="max"),
                    "min": self.side("min").limit_strategy,
                }
                yield replace(ready(Witness([lemma], strategies), "a finite time"), rounded=True)

    def _endless(self) -> list[Lemma]:
        maximal = self.side("max")
        return [maximal.limit_lemma, maximal.one_lemma] if any(maximal.solved.ones.threshold.values()) else []

    def _time(self, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
        """Thresholds prove the infinite times, and curves bound the others."""
        ranks, maximal = self.spell.cost_ranks(), self.side("max")
        endless = {q: t for q, t in maximal.solved.ones.threshold.items() if t is not None}
        proved, escape = self._endless(), maximal.one_strategy
        yield ready(
            Witness(proved, {"max": escape, "min": self.side("min").limit_strategy}), "infinite times"
        )

        def witness(proposal: Proposal) -> Witness:
            lower, upper = proposal.curves()
            below = self.spell.curve(lower, "time", endless=proved and proved[1]["name"], **ranks)
            # He gives the curve up only in a state where so high a counter makes the time infinite.
            switch = escape.switch and escape.switch._replace(
                states=tuple(self.model.states[q] for q in endless)
            )
            strategies = {
                "max": replace(scheduled(self.model, lower), switch=switch),
                "min": scheduled(self.model, upper),
            }
            return Witness([*proved, below, self.spell.curve(upper, "time", **ranks)], strategies)

        if not (targets := [(q, i) for q, i in targets if i > 0]):
            return
        named = {self.model.index[q]: move for q, move in maximal.named(maximal.solved.ones.strategy).items()}
        moves = {q: [move.name for move in self.model.moves[q]].index(name) for q, name in named.items()}
        timed = Timed(self.model, {q for q, _ in targets}, endless, moves, self.floats)
        for proposal in propose_times(timed, targets, accuracy, self.floats):
            if proposal.promising and proposal.doubtful:
                yield from self._never_ending(witness(proposal), proposal.doubtful, len(set(targets)))
                raise Unsettled(NO_WITNESS)
            yield from _rounds([proposal], witness)

    def _never_ending(self, finite: Witness, doubtful: Targets, asked: int) -> Iterator[Attempt]:
        """With guards, an infinite time is also proved by a chance that Max avoids the end altogether."""
        yield replace(ready(finite, "the finite times"), rounded=True)
        other = self._swapped("termination")
        payoff = Payoff(other.model, None, {q for q, _ in doubtful})
        for digits in (6, 18, 54):
            for proposal in propose_payoffs(payoff, doubtful, Accuracy(Fraction(1, 10**digits)), self.floats):
                curve = proposal.curves()[1]
                lemma = other.spell.curve(curve, "termination", swapped=True) | {"name": "avoiding the end"}
                both = replace(finite, lemmas=[*finite.lemmas, lemma], unpromised=doubtful)
                if len(set(doubtful)) == asked:
                    avoiding = replace(scheduled(other.model, curve), side="max")
                    both = replace(
                        both,
                        strategies={**finite.strategies, "max": avoiding},
                        unpromised=(),
                        qualitative=True,
                    )
                yield replace(ready(both, "a chance to avoid the end"), rounded=True)
                if proposal.promising:
                    break


def _rounds(proposals: Iterable[Proposal], witness: Callable[[Proposal], Witness]) -> Iterator[Attempt]:
    for proposal in proposals:
        can_wait = not proposal.promising and proposal.size < SMALL_TABLE
        note = f"a table of {proposal.height:,} levels"
        yield Attempt(partial(witness, proposal), note, can_wait, rounded=True, enough=proposal.promising)
        del proposal


def ready(witness: Witness, note: str) -> Attempt:
    return Attempt(lambda: witness, note)
