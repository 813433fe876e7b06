"""A proof: a model, and the facts about it that only the rules can add."""

from collections.abc import Callable, Mapping
from copy import copy
from fractions import Fraction
from itertools import islice
from types import MappingProxyType
from typing import Any

from .claims import Claim, best_bounds, read_claim, unproved
from .entries import entry_test
from .errors import Rejected, malformed
from .facts import Bound, Fact, Question
from .fixing import BOTH, fixed_claim, fixed_game
from .inequalities import Inequality, Listener
from .lemma import Lemma
from .models import read_game
from .reading import (
    VERSION,
    Reader,
    items,
    mapping,
    number,
    one_of,
    remembering_number,
    require_version,
    text,
    without,
)
from .rules import RULES
from .work import Work

MAX_LEMMAS = 64
_STEPS_PER_OUTCOME = 10  # What any lemma may cost, for each outcome of the model.


def throw(failure: Rejected) -> None:
    raise failure


class Proof:
    """A model, and the lemmas about it that have been accepted so far.

    `reject` is told of each condition that fails, and by default raises it. `tick` is called
    often during long checks, and may raise to end them. `listen` is told of each inequality that is tested.
    `fixed` is the proof about the game in which one side keeps to the claims' strategy, if they have one.
    """

    def __init__(
        self,
        model: Any,
        reject: Callable[[Rejected], None] = throw,
        tick: Callable[[], None] = lambda: None,
        version: int = VERSION,
        listen: Listener | None = None,
    ) -> None:
        self.game = read_game(model, version, tick)
        self.reject = reject
        self.tick = tick
        self.version = version
        self.listen = listen
        self.fixed: Proof | None = None
        self.work = Work(len(self.game.names))
        self._facts: dict[str, Fact] = {}

    @property
    def facts(self) -> Mapping[str, Fact]:
        """The conclusion of each lemma, by its name."""
        return MappingProxyType(self._facts)

    def first(self, count: int) -> "Proof":
        """A copy with only the first lemmas about the model itself. It counts its further work on its own."""
        other = copy(self)
        other._facts = dict(islice(self._facts.items(), count))
        other.work = copy(self.work)
        if self.fixed:
            other.fixed = self.fixed.first(len(self.fixed._facts))
            other.fixed.work = other.work
        return other

    def fix(self, strategy: Any) -> None:
        """Open the proof about the game in which one side keeps to the strategy."""
        fixed = copy(self)
        fixed.game = fixed_game(self.game, strategy)
        if strategy["side"] == BOTH:
            require_version(self.version, 2, "strategy.side", "a strategy for both sides")
        fixed._facts = {}
        self.fixed = fixed

    def add(self, lemma: Any) -> None:
        """Check a lemma by its rule, and keep its conclusion."""
        count = len(self._facts) + (len(self.fixed._facts) if self.fixed else 0)
        place = f"witness[{count}]"
        if self.fixed and mapping(lemma, place).get("fixed") is True:
            self.fixed._add(without("fixed", lemma), place)
        else:
            self._add(lemma, place)

    def _add(self, fields: Any, place: str) -> None:
        name = text(mapping(fields, place).get("name"), f"{place}.name")
        rule = RULES[one_of(fields.get("rule"), f"{place}.rule", RULES)]
        require_version(self.version, rule.since, place, "this rule")
        if rule.plain_costs and not self.game.plain_costs:
            raise malformed(place, "this rule is not for costs that are negative or depend on the counter")
        if not rule.lumps and any(move.lumps for own in self.game.moves for move in own.values()):
            raise malformed(place, "this rule is not for a model with lumps")
        if name in self._facts or len(self._facts) >= MAX_LEMMAS:
            raise malformed(place, f"a witness has at most {MAX_LEMMAS} lemmas, with different names")
        # A strategy can multiply the model's moves, so the file's length does not pay for them.
        self.work.spend(_STEPS_PER_OUTCOME * sum(self.game.sizes), place)
        lemma = Lemma(
            self.game, fields, dict(self._facts), self.reject, self.tick, self.work, self.version, self.listen
        )
        self._facts[name] = rule.check(lemma)

    def bounds(self, question: Question) -> tuple[Bound, Bound]:
        """The best lower and upper bound that the facts give."""
        return best_bounds(self._facts.values(), question)

    def steps_at(self, fact: Fact, state: int, level: int) -> list[Inequality]:
        """The inequalities of a fact's curve at one live configuration, even in the tail. They may be false.

        In the tail they were proved all at once, and the enclosure of a power may be too wide to show it.
        """
        found: list[Inequality] = []
        if fact.step and not fact.witness.ended(state, level):
            lemma = Lemma(
                self.game, {"rule": fact.rule}, {}, lambda failure: None, self.tick, listen=found.append
            )
            fact.step(lemma, state, level)
        return found

    def conclude(self, claims: Any) -> None:
        """Check that the facts prove each of the claims."""
        if not items(claims, "claims"):
            raise malformed("claims", "the list is empty")
        read = remembering_number()
        is_proved_entry = entry_test(self.game, self._facts.values())
        for n, fields in enumerate(claims):
            self.tick()
            if is_proved_entry(fields):
                continue
            place = f"claims[{n}]"
            about, claim = self.posed(fields, place, read)
            for failure in unproved(about.game, about._facts.values(), claim, place, self.version):
                self.reject(failure)

    def posed(self, fields: Any, place: str, read: Reader[Fraction] = number) -> tuple["Proof", Claim]:
        """A claim, and the proof that has to bear it out: `fixed`, if it is about the strategy."""
        if self.fixed is None or "strategy" not in fields:
            return self, read_claim(self.game, fields, place, self.version, read)
        fields = without("strategy", fields)
        read_claim(self.game, fields, place, self.version, read)  # It must make sense in the model itself.
        renamed = fixed_claim(fields, switches=self.fixed.game.names != self.game.names)
        return self.fixed, read_claim(self.fixed.game, renamed, place, self.version, read)
