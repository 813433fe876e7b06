"""What a rule is given, and what it concludes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from .errors import Rejected, malformed
from .game import Game, Move
from .reading import one_of, record
from .work import Work

Bound = tuple[Any, bool]
"""A `Fraction` or `INF`, and whether the value is proved to differ from it."""

Bounds = Callable[[int, int | None], Bound]
"""The bound at a state and a counter. For the counter None it holds at every counter."""

ZERO, ONE, INF = Fraction(0), Fraction(1), float("inf")


def no_lower(state: int, counter: int | None) -> Bound:
    return ZERO, False


def no_upper(state: int, counter: int | None) -> Bound:
    return INF, False


@dataclass(frozen=True)
class Fact:
    """The conclusion of a lemma: bounds on the value of one objective."""

    rule: str
    objective: str
    lower: Bounds = no_lower
    upper: Bounds = no_upper
    final: frozenset[int] | None = None
    values: list[Fraction] = field(default_factory=list)  # A limit lemma's, for those that cite it.
    moves: dict[int, Move] = field(default_factory=dict)
    curve: Any = None  # What the bounds are read from, for explanations.
    onward: Bounds | None = None  # An upper bound from a counter on, where `upper` is none.
    others: dict[tuple[str, frozenset[int] | None], "Fact"] = field(default_factory=dict)  # By objective.


@dataclass(frozen=True)
class Lemma:
    """One entry of the witness, with the facts that come before it."""

    game: Game
    fields: dict[str, Any]
    earlier: dict[str, Fact]
    reject: Callable[[Rejected], None]
    tick: Callable[[], None]
    work: Work = field(default_factory=Work)

    @property
    def rule(self) -> str:
        return str(self.fields["rule"])

    @property
    def place(self) -> str:
        return f"lemma {self.fields.get('name')!r}"

    def expect(self, required: str, optional: str = "") -> None:
        record(self.fields, self.place, f"name rule {required}", optional)

    def get(self, key: str, default: Any = None) -> tuple[Any, str]:
        """A field and its place, as a reader takes them."""
        return self.fields.get(key, default), f"{self.place}, {key}"

    def oriented(self) -> tuple["Lemma", str]:
        """With `swapped`, the lemma is about the game with the sides exchanged, and so is its objective."""
        if "swapped" not in self.fields:
            return self, ""
        if self.fields["swapped"] is not True:
            raise malformed(self.get("swapped")[1], "it can only be true")
        return replace(self, game=self.game.swapped()), "swapped "

    def spend(self, steps: int) -> None:
        self.work.spend(steps, self.place)

    def refuse_guards(self) -> None:
        if self.game.guards:
            raise malformed(self.place, "this is not defined for a model with guards")

    def cited(self, key: str, rule: str, objective: str = "liminf-neg") -> Fact:
        """The earlier lemma that the field names."""
        name, place = self.get(key)
        fact = self.earlier[one_of(name, place, self.earlier)]
        if (fact.rule, fact.objective) != (rule, objective):
            raise malformed(place, f"must name an earlier {rule} lemma for the objective {objective}")
        return fact

    def fail(self, condition: str, place: str, cause: str) -> None:
        self.reject(Rejected(self.rule, condition, f"{self.place}, {place}", cause))
