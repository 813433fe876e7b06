"""What an explanation is made of."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from heapq import nsmallest
from operator import itemgetter
from typing import Any, NamedTuple

from ..check.game import Game, Move
from ..check.lemma import Lemma
from .formulas import Formula, Number, name

MOST_ROWS, MOST_LINES, TIGHTEST = 12, 8, 4

Cell = str | Formula
Component = dict[int, list[Move]]
"""The states of an end component, with the moves that stay inside."""


class Table(NamedTuple):
    """`more` counts the rows that are left out."""

    head: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    more: int = 0


class Line(NamedTuple):
    """One inequality. `cause` is the checker's reason for rejecting it, and is empty if it holds."""

    place: str
    formula: Formula | None
    cause: str = ""


class Lines(NamedTuple):
    """Some instances of a condition, and a sentence that counts the others."""

    label: str
    law: Formula | None
    lines: Sequence[Line]
    rest: str = ""


class Quote(NamedTuple):
    """A sentence with a user's words in it, which is never broken into lines."""

    text: str


@dataclass(frozen=True)
class Condition:
    """A family of inequalities, under the names by which the checker rejects them.

    `at` gives the slack of each move at a state and a counter, and `show` one inequality in full. With
    `onward`, each counter stands for all later ones of its phase. `place` replaces the usual place.
    One without `words` is shown only where it fails.
    """

    names: str
    words: str
    law: Formula | None
    game: Game
    at: Callable[[int, Any], Iterable[tuple[Number, Any]]]
    show: Callable[[int, Any, Any], Formula]
    counters: Sequence[int | None] = (None,)
    onward: bool = False
    place: Callable[[int, Any], str] | None = None
    by_state: bool = True

    def sites(self) -> Iterator[tuple[Number, int, Any, Any]]:
        states, at = range(len(self.game.names)), self.at
        return ((slack, q, i, move) for i in self.counters for q in states for slack, move in at(q, i))

    def where(self, q: int, i: Any, move: Move | None) -> str:
        """The place, as the checker spells it."""
        if self.place:
            return self.place(q, i)
        return self.game.place(q, move, f"{i} and on" if self.onward else i)

    def line(self, q: int, i: Any, move: Move | None) -> Line:
        return Line(self.where(q, i, move), self.show(q, i, move))

    def summary(self) -> Lines:
        """All of a few inequalities; of many, the first and the tightest."""
        first: list[tuple[Number, int, Any, Any]] = []
        total = 0

        def counted() -> Iterator[tuple[Number, int, Any, Any]]:
            nonlocal total
            for site in self.sites():
                if (total := total + 1) <= MOST_LINES:
                    first.append(site)
                yield site

        tightest, rest = nsmallest(TIGHTEST, counted(), key=itemgetter(0)), ""
        if total > MOST_LINES:
            which = "the tightest" if first[0] in tightest else "the first and the tightest"
            first = first[: first[0] not in tightest] + tightest
            rest = f"These are {which} of {total:,}. The other {total - len(first):,} hold too."
        return Lines(self.words, self.law, [self.line(*site[1:]) for site in first], rest)


def single(names: str, words: str, law: Formula, game: Game, place: str, shown: Formula) -> Condition:
    """A condition that is asked once."""
    at = lambda q, _: [(0, None)] * (q == 0)  # noqa: E731
    return Condition(names, words, law, game, at, lambda *_: shown, place=lambda *_: place, by_state=False)


Block = str | Quote | Formula | Table | Lines


@dataclass
class Step:
    """What is claimed, why it is needed, and the numbers. `pictures` names those that go with it."""

    title: str
    claim: str
    why: str
    blocks: list[Block] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    paper: str = ""
    pictures: tuple[str, ...] = ()
    reading: "Reading | None" = None
    failed: bool = False
    table: Callable[[], Table] | None = None

    def all_blocks(self) -> list[Block]:
        """`table` is made only now, since its formulas may need sympy."""
        return [*self.blocks, *([self.table()] if self.table else [])]


class Process(NamedTuple):
    """The martingale of a lemma: its name, its value at a state, a counter and a time, and the allowed moves.

    With `stops` the counter stops at 0, and with `pays` the cost so far is added. A run begins at `start`.
    """

    label: str
    value: Callable[[int, int, int], Number | None]
    moves: Callable[[int, int], list[Move]]
    stops: bool = True
    pays: bool = False
    start: int | None = None


@dataclass
class Reading:
    """A lemma, as the checker's own readers see it.

    `side` is the side of the model that it argues for. `play` gives the move that it names at a state and
    a counter, and shows all that it does below `horizon`. Its conditions count in units of `stride`.
    `drifts` has those of the level moves that a run can keep to; `drift_sign` is 1 if they bound the trend
    from below. `pointwise` gives the inequalities at a configuration that no condition lists.
    """

    lemma: Lemma
    steps: list[Step]
    side: str | None = None
    play: Callable[[int, int], Move | None] | None = None
    horizon: int = 1
    stride: int = 1
    process: Process | None = None
    drifts: dict[tuple[int, str], Fraction] = field(default_factory=dict)
    drift_sign: int = 0
    pointwise: Callable[[int, int], list[Line]] | None = None


def real_side(lemma: Lemma, side: str) -> str:
    """A lemma with `swapped` calls each side by the other's name."""
    return {"max": "min", "min": "max"}[side] if "swapped" in lemma.fields else side


def state_table(game: Game, columns: Mapping[str, Callable[[int], Cell | None]]) -> Table:
    """A row for each of the first states. A column with nothing in it is left out."""
    states = range(min(len(game.names), MOST_ROWS))
    cells = {head: [column(q) for q in states] for head, column in columns.items()}
    kept = {head: column for head, column in cells.items() if any(column)}
    rows = [[game.names[q], *(column[q] or "" for column in kept.values())] for q in states]
    return Table(["state", *kept], rows, len(game.names) - len(states))


def state(game: Game, q: int) -> Formula:
    return name(game.names[q])


def guess(side: str, short: bool = True) -> str:
    """Which half of the NP ∩ coNP argument a witness is."""
    if side == "max":
        role = "Max's witness is the NP guess: it shows that a value is at least so much"
    else:
        role = "Min's witness is the coNP guess: it refutes any higher value"
    if short:
        return f"{role}. It has a few numbers for each state, and is checked in polynomial time."
    return f"{role}. It can be far longer than the model, so it does not put the problem in that class."
