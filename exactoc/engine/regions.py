"""The witnesses for value 1, value 0 and finite time, where guards or final states leave no thresholds."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from math import lcm
from typing import Any

from ..check import MAX_INTEGER_DIGITS, Proof, Rejected
from ..curves.budget import allowance
from ..limits.regions.ceiling import BoundedLuck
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
from .schedules import Run, overlaid, spelled_runs, tidied, together

ONE, BELOW_ONE = "region-one", "region-below-one"
POSITIVE, ZERO = "region-positive", "region-zero"
FINITE, ENDLESS = "region-finite", "region-endless"
UNSURE = "region-unsure"
_OF_MAX = (ONE, POSITIVE, ENDLESS)

UNIT_BYTES = 120
"""The memory for each unit of a folded game's size."""

LARGEST_QUICK = 600_000
QUICK_SHARE = 100
"""Where curves can answer too, a folded game may take a second, or be about as large as their tables."""

HIGHEST_CEILING = 10 ** (MAX_INTEGER_DIGITS - 1)

GUESSES = 8
"""After so many foldings the period is a multiple of 60. From then on, only the windows grow."""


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
        self._uneven = False
        """Whether the plain region for a value below 1 has failed `uniform`."""
        self._period = guard_period(self.sites.arena)
        self._scale = 1
        self._folded = lru_cache(1)(partial(FoldedGame, self.sites, final))
        self._chance = lru_cache(1)(chance_regions)
        self._sure_end = lru_cache(1)(partial(SureEnd, floats=floats))

    def settle(self, rules: Sequence[str], targets: Targets | None, quick: bool = False) -> list[Region]:
        """Regions of these rules that hold as many of the targets as can be found. Each holds some.

        With None for the targets, they hold all configurations, unless that is `too_large`.
        """
        most = allowance() // UNIT_BYTES
        if quick:
            outcomes = sum(len(move) for own in self.sites.arena.moves for move in own)
            most = min(most, max(LARGEST_QUICK, QUICK_SHARE * outcomes))
        try:
            if targets is None:
                self._fold_until(partial(self._search_whole, rules), most)
            else:
                game = self._fold_until(partial(self._search, rules, targets), most)
                if BELOW_ONE in rules and self._uneven:
                    self._search_under_ceiling(self._left(rules, targets), game, most)
        except TooLarge:
            self.too_large = True
        found = [self.found[rule] for rule in rules if rule in self.found]
        return [
            region for region in found if targets is None or any(region.holds(*target) for target in targets)
        ]

    def _fold_until(self, search: Callable[[FoldedGame], None], most: int, ceiling: int = 1) -> FoldedGame:
        """The first folding on which the search raises no `Aperiodic`. The next search begins with it."""
        period = shown = self._period
        scale = self._scale
        failures = 0
        while True:
            game = self._folded(most, period, scale, ceiling)
            try:
                search(game)
            except Aperiodic as failure:
                if period % failure.period:  # A period that the windows show replaces all guesses.
                    shown = lcm(shown, failure.period)
                    scale = max(1, scale * period // shown)
                    period = shown
                elif failures % 2 == 0 and failures < GUESSES and period % (failures // 2 + 2):
                    period = lcm(period, failures // 2 + 2)
                else:
                    scale *= 2
                failures += 1
            else:
                self._period = period
                self._scale = scale
                return game

    def _left(self, rules: Sequence[str], targets: Targets) -> Targets:
        known = [self.found[rule] for rule in rules if rule in self.found]
        return [(q, i) for q, i in targets if not any(region.holds(q, i) for region in known)]

    def _search_under_ceiling(self, targets: Targets, plain: FoldedGame, most: int) -> None:
        """Min's luck may have to take a run somewhat above the targets and the guards."""

        def search(game: FoldedGame) -> None:
            ranking = BoundedLuck(game, "max", timed=False, floats=self.floats).avoided
            try:
                self.found[BELOW_ONE] = self._region(game, BELOW_ONE, ranking)
            except Rejected:
                raise Aperiodic from None

        if counters := [i for _, i in targets if 0 <= i < HIGHEST_CEILING]:
            room = plain.size * len(plain.windows[-1].levels)
            self._fold_until(search, most, max(plain.settled, *counters) + room)

    def _search(self, rules: Sequence[str], targets: Targets, game: FoldedGame) -> None:
        """Raises `Aperiodic` if another folding may settle more. One region may do without the others."""
        failure = None
        for rule in rules:
            try:
                if left := self._left(rules, targets):
                    self._search_one(game, rule, [game.node(q, i) for q, i in left])
            except Aperiodic as error:
                failure = failure or error
        if failure and self._left(rules, targets):
            raise failure

    def _search_whole(self, rules: Sequence[str], game: FoldedGame) -> None:
        """Raises `Aperiodic` unless the regions leave no configuration out. Counter 0 is never folded."""
        for rule in rules:
            self._search_one(game, rule, None)
        for members in zip(*(self.found[rule].members for rule in rules), strict=True):
            if not all(any(inside) for _, _, cycle in together(members) for inside in cycle):
                raise Aperiodic

    def _search_one(self, game: FoldedGame, rule: str, nodes: list[int] | None) -> None:
        avoids = rule in (ZERO, BELOW_ONE, UNSURE, ENDLESS)
        ranking = self._ranking(game, rule, avoids)
        if nodes is None or any(u in ranking.rank for u in nodes):
            try:
                self.found[rule] = self._region(game, rule, ranking)
            except Rejected as failure:
                # Lines can look straight in a short window, and bend later. But no window mends `uniform`.
                if failure.condition != "uniform":
                    raise Aperiodic from None
                self._uneven = True
            return
        try:  # A wrong period can make a target seem to lie outside.
            other = self._ranking(game, rule, not avoids)
            for window in game.windows:
                straight_part(game, other, window)
        except Aperiodic as failure:
            if game.period % failure.period:
                raise

    def _ranking(self, game: FoldedGame, rule: str, avoids: bool) -> Ranking:
        """The avoider's region or the hurrier's, for the question that the rule is about."""
        if rule in (POSITIVE, ZERO):
            return self._chance(game, "max")[avoids]
        timed = rule in (FINITE, ENDLESS)
        sure = self._sure_end(game, "min" if timed else "max", timed)
        return sure.avoided if avoids else sure.ended()

    @cached_property
    def _proof(self) -> Proof:
        return Proof(self.model.to_json(), tick=tick)

    def _region(self, game: FoldedGame, rule: str, ranking: Ranking) -> Region:
        """Raises `Rejected` unless the checker accepts its lemma."""
        model = self.model
        side = "max" if rule in _OF_MAX else "min"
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
