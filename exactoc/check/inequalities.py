"""The inequalities that a rule has tested, for those who listen. No verdict depends on a listener."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .errors import quoted
from .game import Game, Move

COMPARISONS = {"<": operator.lt, "≤": operator.le, "=": operator.eq, "≥": operator.ge, ">": operator.gt}


class Site(NamedTuple):
    """Where a condition is asked."""

    state: int | None = None
    counter: int | None = None
    move: Move | None = None
    onward: bool = False  # The counter stands for all later ones of its phase.
    patch: bool = False  # The configuration is a patch.
    column: int | None = None  # With the state, it names an entry of a matrix.
    words: str = ""  # For a condition that belongs to no state.
    counters: range | None = None  # The counter is the first of these, and stands for them all.

    def place(self, game: Game) -> str:
        if self.state is None:
            return self.words
        if self.column is not None:
            return f"the entry from {quoted(game.names[self.state])} to {quoted(game.names[self.column])}"
        if self.counters:
            steps = f" in steps of {self.counters.step}" if self.counters.step > 1 else ""
            return game.place(self.state, self.move, f"{self.counter} to {self.counters[-1]}{steps}")
        return game.place(self.state, self.move, f"{self.counter} and on" if self.onward else self.counter)


class Mean(NamedTuple):
    """`cost`, plus the mean of a sum over the outcomes of the site's move, minus `origin`."""

    summands: Sequence[tuple[Any, ...]]  # One tuple for each outcome.
    cost: Any = None
    origin: Any = 0


class Series(NamedTuple):
    """slope·n + constant + the sum of coefficient·rate^(period·n), which must be 0 or more for all n."""

    slope: Any
    constant: Any
    terms: Sequence[tuple[Any, Fraction]]  # Pairs of a coefficient and a rate, the greatest rate first.
    period: int


class Inequality(NamedTuple):
    """One instance of a condition. If it is false, the rule's next act is to fail for that condition.

    The sides are numbers, or pairs that compare lexicographically. `working` says how the left one was found:
    it is a `Mean`, a `Series`, or what the rule documents. All numbers are multiplied by `unit`.
    """

    condition: str
    site: Site
    left: Any
    relation: str
    right: Any
    working: Any = None
    unit: int = 1

    @property
    def holds(self) -> bool:
        return bool(COMPARISONS[self.relation](self.left, self.right))


Listener = Callable[[Inequality], None]
