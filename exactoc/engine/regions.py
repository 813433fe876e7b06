"""The witnesses for value 1, value 0 and finite time, where guards or final states leave no thresholds."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from math import lcm
from typing import Any

from ..check import Proof, Rejected
from ..limits.regions.folding import FoldedGame, TooLarge, guard_period
from ..limits.regions.unfolding import Place, straight_part, unfolded
from ..limits.regions.winning import Aperiodic, Ranking, SureEnd, chance_regions
from ..limits.sites import Sites
from ..model.arena import Arena
from ..model.clock import tick
from ..model.model import Model
from ..model.strategy import Interval, Strategy
from .counterless import any_strategy
from .driver import Witness
from .lemmas import Lemma, LemmaWriter, filled, text
from .request import Targets
from .schedules import Run, overlaid, spelled_runs, tidied

ONE, BELOW_ONE = "region-one", "region-below-one"
POSITIVE, ZERO = "region-positive", "region-zero"
FINITE, ENDLESS = "region-finite", "region-endless"
_SIDES = {ONE: "max", BELOW_ONE: "min", POSITIVE: "max", ZERO: "min", FINITE: "min", ENDLESS: "max"}

MOST_OUTCOMES = 2_000_000
"""Of a folded game. That many take about five seconds, and half a gigabyte."""

QUICK_OUTCOMES = 200_000
QUICK_LEVELS = 32
"""Where curves can answer too, a folded game may take half a second, or be as tall as their tables."""

MOST_FOLDINGS = 8
"""By then the windows are 8 times as long for their period, and that is a multiple of 60."""


@dataclass(frozen=True)
class Region:
    """A lemma that the checker has accepted, with its side's moves inside the region, by state."""

    lemma: Lemma
    side: str
    moves: Mapping[str, Sequence[Run[str | None]]]
    at_zero: Mapping[str, str]
    holds: Callable[[int, int], Any]
    members: Sequence[Sequence[Run[bool]]]

    def over(self, strategy: Strategy) -> Strategy:
        """The region's moves inside it, and the strategy's elsewhere."""
        moves = {}
        for state, own in strategy.moves.items():
            zero = [interval for interval in own if interval.first == 0]
            if state in self.at_zero:
                zero = [Interval(0, 0, (self.at_zero[state],))]
            above = [(interval.first, interval.last, interval.play) for interval in own if interval.first]
            moves[state] = (*zero, *(Interval(*run) for run in overlaid(self.moves[state], above)))
        return replace(strategy, moves=moves, switch=None)


class Regions:
    """One model's regions, for one set of final states. Each is looked for when a target needs it."""

    def __init__(self, model: Model, final: Collection[int] | None, floats: bool) -> None:
        self.model = model
        self.final = final
        self.floats = floats
        self.sites = Sites(Arena.of(model))
        self.found: dict[str, Region] = {}
        self.too_large = False
        self._folded = cache(partial(FoldedGame, self.sites, final))
        self._chance = cache(chance_regions)
        self._sure_end = cache(partial(SureEnd, floats=floats))

    def settle(self, rules: Sequence[str], targets: Targets | None, quick: bool = False) -> list[Region]:
        """Regions of these rules that hold as many of the targets as can be found. Each holds some.

        None stands for all configurations.
        """
        period = shown = guard_period(self.sites.arena)
        most = MOST_OUTCOMES
        if quick:
            outcomes = sum(len(move) for own in self.sites.arena.moves for move in own)
            most = min(most, max(QUICK_OUTCOMES, QUICK_LEVELS * outcomes))
        for failures in range(MOST_FOLDINGS):
            try:
                game = self._folded(most, period, 2 ** (failures // 2))
                self._search(game, rules, game.configurations() if targets is None else targets)
                break
            except Aperiodic as failure:
                if period % failure.period:  # A period that the windows show replaces all guesses.
                    period = shown = lcm(shown, failure.period)
                elif failures % 2 == 0:
                    period = lcm(period, failures // 2 + 2)
            except TooLarge:
                self.too_large = True
                break
        found = [self.found[rule] for rule in rules if rule in self.found]
        return [
            region for region in found if targets is None or any(region.holds(*target) for target in targets)
        ]

    def _search(self, game: FoldedGame, rules: Sequence[str], targets: Targets) -> None:
        """Raises `Aperiodic` if another folding may settle more. One region may do without the others."""
        failure = None
        for rule in rules:
            known = [self.found[other] for other in rules if other in self.found]
            nodes = [game.node(q, i) for q, i in targets if not any(region.holds(q, i) for region in known)]
            try:
                if nodes:
                    self._search_one(game, rule, nodes)
            except Aperiodic as error:
                failure = failure or error
        known = [self.found[rule] for rule in rules if rule in self.found]
        if failure and not all(any(region.holds(q, i) for region in known) for q, i in targets):
            raise failure

    def _search_one(self, game: FoldedGame, rule: str, nodes: list[int]) -> None:
        if rule in (POSITIVE, ZERO):
            ranking, other = self._chance(game, "max")
        else:
            timed = rule in (FINITE, ENDLESS)
            sure = self._sure_end(game, "min" if timed else "max", timed)
            ranking, other = sure.ended(), sure.avoided
        if rule in (ZERO, BELOW_ONE, ENDLESS):  # These are the avoider's.
            ranking, other = other, ranking
        if any(u in ranking.rank for u in nodes):
            try:
                self.found[rule] = self._region(game, rule, ranking)
            except Rejected as failure:
                # Lines can look straight in a short window, and bend later. But no window mends `uniform`.
                if failure.condition != "uniform":
                    raise Aperiodic from None
            return
        try:  # A wrong period can make a target seem to lie outside.
            for window in game.windows:
                straight_part(game, other, window)
        except Aperiodic as failure:
            if game.period % failure.period:
                raise

    @cached_property
    def _proof(self) -> Proof:
        return Proof(self.model.to_json(), tick=tick)

    def _region(self, game: FoldedGame, rule: str, ranking: Ranking) -> Region:
        """Raises `Rejected` unless the checker accepts its lemma."""
        model = self.model
        side = _SIDES[rule]
        ranks = {}
        moves = {}
        members = []
        zero: dict[str, dict[str, Any]] = {}
        for q, (name, runs) in enumerate(zip(model.states, unfolded(game, ranking), strict=True)):
            own = model.owners[q] == side
            members.append(tidied((a, b, tuple(map(bool, places))) for a, b, places in runs))
            if any(any(places) for _, _, places in runs):
                ranks[name] = spelled_runs(_mapped(runs, _entry), "rank")
            if own:
                moves[name] = list(_mapped(runs, lambda place, q=q: model.moves[q][place.move].name))
            if q in ranking.rank:
                zero[name] = {"rank": 2 * ranking.rank[q] + 1}
                zero[name] |= {"play": model.zero_moves[q][ranking.move[q]].name} if own else {}
        at_zero = {name: entry["play"] for name, entry in zero.items() if "play" in entry}
        region = Region({}, side, moves, at_zero, lambda q, i: False, members)

        played = region.over(any_strategy(model, side)).moves
        schedules = {q: spelled_runs((i[:3] for i in own if i.first), "play") for q, own in played.items()}
        lemma: Lemma = {"name": rule.replace("-", " "), "rule": rule, "ranks": ranks, "moves": schedules}
        potential = {model.states[q]: list(map(text, z)) for q, z in ranking.potential.items() if any(z)}
        lemma |= filled(potential=potential, zero=zero)
        if self.final is not None:
            lemma["final"] = [model.states[q] for q in sorted(self.final)]
        if rule == ENDLESS:
            lemma |= LemmaWriter(model).cost_ranks()
        proof = self._proof.first(0)
        proof.add(lemma)
        return replace(region, lemma=lemma, holds=proof.facts[lemma["name"]].witness.entry)

    def witness(self, regions: Sequence[Region], rest: Witness | None = None) -> Witness:
        """The regions' lemmas before the rest. Inside its region, a side plays the region's moves."""
        rest = rest or Witness(strategies={side: any_strategy(self.model, side) for side in ("max", "min")})
        strategies = dict(rest.strategies)
        for region in regions:
            if region.side in strategies:
                strategies[region.side] = region.over(strategies[region.side])
        return replace(rest, lemmas=[*(r.lemma for r in regions), *rest.lemmas], strategies=strategies)


def thresholds(regions: Sequence[Region], below: str, states: Sequence[str]) -> dict[str, int | None] | None:
    """Each state's threshold, if the rule `below` holds just the counters under it, and another the rest."""
    found = {}
    for q, name in enumerate(states):
        inside = [(run, r.lemma["rule"] == below) for r in regions for run in r.members[q] if any(run[2])]
        match sorted(inside, key=lambda entry: entry[0][0]):
            case [((1, None, (True,)), is_below)]:
                found[name] = None if is_below else 1
            case [((1, int(last), (True,)), True), ((first, None, (True,)), False)] if first == last + 1:
                found[name] = first
            case _:
                return None
    return found


def _mapped(runs: Sequence[Any], spell: Callable[..., Any]) -> Iterator[Run[Any]]:
    yield from tidied((a, b, tuple(place and spell(place) for place in places)) for a, b, places in runs)


def _entry(place: Place) -> Any:
    return {"layer": place.layer, place.kind: text(place.offset)} if place.kind else place.layer
