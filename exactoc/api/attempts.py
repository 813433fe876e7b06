"""The solvers' witnesses for each objective, as attempts for the driver."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial

from ..curves.excess import Excess
from ..curves.payoff import Payoff, propose_payoffs
from ..curves.rounds import Proposal
from ..curves.termination import propose_curves
from ..curves.timed_cut import Timed
from ..curves.times import propose_times
from ..finite.refinement import to_decimal, working
from ..model.accuracy import LEAST_EXPONENT, Accuracy
from ..model.model import OTHER
from .counterless import Counterless, Side, relaxed
from .driver import Attempt, Witness
from .finite_games import reach_time_witness, reach_witness
from .lemmas import LIMIT_BELOW, Speller, text
from .options import Request
from .schedules import scheduled

Targets = Sequence[tuple[int, int]]
"""Pairs (state, counter)."""

SIDES = ("max", "min")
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
            yield from self._termination(targets, accuracy)
        elif objective == "time":
            yield from self._time(targets, accuracy)
        elif objective == "selective":
            yield from self._payoff(final, targets, accuracy)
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

    def _time(self, targets: Targets, accuracy: Accuracy) -> Iterator[Attempt]:
        """Thresholds prove the infinite times, and curves bound the others."""
        ranks, maximal = self.spell.cost_ranks(), self.side("max")
        endless = {q: t for q, t in maximal.solved.ones.threshold.items() if t is not None}
        proved, escape = [maximal.limit_lemma, maximal.one_lemma] if endless else [], maximal.one_strategy
        yield ready(
            Witness(proved, {"max": escape, "min": self.side("min").limit_strategy}), "infinite times"
        )

        def witness(proposal: Proposal) -> Witness:
            lower, upper = proposal.curves()
            cited = {"endless": maximal.one_lemma["name"]} if endless else {}
            lemmas = [
                *proved,
                self.spell.curve(lower, "time", **cited, **ranks),
                self.spell.curve(upper, "time", **ranks),
            ]
            # He gives the curve up only in a state where so high a counter makes the time infinite.
            switch = escape.switch and escape.switch._replace(
                states=tuple(self.model.states[q] for q in endless)
            )
            strategies = {
                "max": replace(scheduled(self.model, lower), switch=switch),
                "min": scheduled(self.model, upper),
            }
            return Witness(lemmas, strategies)

        if targets := [(q, i) for q, i in targets if i > 0]:
            named = maximal.named(maximal.solved.ones.strategy)
            moves = {
                q: [m.name for m in own].index(named[name])
                for q, (name, own) in enumerate(zip(self.model.states, self.model.moves, strict=True))
                if name in named
            }
            timed = Timed(self.model, {q for q, _ in targets}, endless, moves, self.floats)
            yield from _rounds(propose_times(timed, targets, accuracy, self.floats), witness)


def _rounds(proposals: Iterable[Proposal], witness: Callable[[Proposal], Witness]) -> Iterator[Attempt]:
    for proposal in proposals:
        can_wait = not proposal.promising and proposal.size < SMALL_TABLE
        note = f"a table of {proposal.height:,} levels"
        yield Attempt(partial(witness, proposal), note, can_wait, rounded=True, enough=proposal.promising)
        del proposal


def ready(witness: Witness, note: str) -> Attempt:
    return Attempt(lambda: witness, note)
