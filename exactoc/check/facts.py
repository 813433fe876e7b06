"""What a lemma concludes, and what a claim asks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .game import Move
from .numbers import INF
from .objectives import Objective, Query

Bound = tuple[Any, bool]
"""A `Fraction` or an infinity, and whether the value is proved to differ from it."""

Bounds = Callable[[int, int | None], Bound]
"""The bound at a state and a counter. For the counter None it holds at every counter."""

NO_LOWER: Bound = -INF, False
NO_UPPER: Bound = INF, False


def no_lower(state: int, counter: int | None) -> Bound:
    return NO_LOWER


def no_upper(state: int, counter: int | None) -> Bound:
    return NO_UPPER


@dataclass(frozen=True)
class Fact:
    """The conclusion of a lemma: bounds on one value function."""

    rule: str
    query: Query
    lower: Bounds = no_lower
    upper: Bounds = no_upper
    values: list[Fraction] = field(default_factory=list)  # A limit lemma's, for those that cite it.
    moves: dict[int, Move] = field(default_factory=dict)
    onward: Bounds | None = None  # An upper bound from a counter on, where `upper` is none.
    # Both bounds at a state, from a counter on in steps of the third number. They replace the others.
    in_steps: Callable[[int, int, int], tuple[Bound, Bound]] | None = None
    others: dict[Query, "Fact"] = field(default_factory=dict)  # Further conclusions of the same lemma.
    measured: Callable[[Query], "Fact"] | None = None  # Its conclusion for any measure and final states.
    witness: Any = None  # The lemma as its rule has read it, for explanations.
    step: Callable[[Any, int, int], None] | None = (
        None  # Tests a `Lemma` at one state and level of `witness`.
    )

    def about(self, query: Query) -> "Fact":
        """The lemma's conclusion about the query, or else its main one."""
        if self.measured and query.objective is self.query.objective:
            return self.measured(query)
        return self.others.get(query, self)


@dataclass(frozen=True)
class Question:
    """A value: that at one configuration, or with `onward` at all counters from it on, in steps of `every`.

    With `complement` it is 1 minus that value: the probability of the opposite event, for which Min plays.
    """

    query: Query
    state: int
    counter: int | None
    onward: bool = False
    complement: bool = False
    every: int = 1

    @property
    def objective(self) -> Objective:
        return self.query.objective

    @property
    def final(self) -> frozenset[int] | None:
        return self.query.final
