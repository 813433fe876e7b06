"""What `decide` returns."""

from dataclasses import dataclass
from typing import Any

from ..check import OBJECTIVES, Objective
from ..engine.winning_set import MOST_SHOWN, WinningSet
from ..model.errors import count
from .results import Bounded

_COMPARED = {True: ("yes", "is"), False: ("no", "is not"), None: ("unsettled", "may be")}
_HOLDS = {True: ("yes", "holds"), False: ("no", "does not hold"), None: ("unsettled", "may hold")}
_ABLE = {True: ("yes", "can"), False: ("no", "cannot"), None: ("unsettled", "may be able to")}


@dataclass(frozen=True, repr=False, kw_only=True)
class Decision(Bounded):
    """`answer` is True, False, or None for unsettled. A decision is true only for a proved yes.

    For value 1, value 0 and finite time, `thresholds` has the least counter from which each state's value
    is below 1, is 0, or is infinite; None stands for never.
    """

    question: str
    answer: bool | None
    certified: bool
    thresholds: dict[str, int | None] | None = None

    def __bool__(self) -> bool:
        return self.answer is True

    def to_json(self) -> dict[str, Any]:
        row: dict[str, Any] = {"answer": self.answer, "certified": self.certified, "question": self.question}
        row |= super().to_json()
        row |= {"threshold": self.thresholds[self.state]} if self.thresholds else {}
        return row | ({"reason": self.reason} if self.reason else {})

    def __str__(self) -> str:
        traits = OBJECTIVES[Objective(self.objective)]
        trivial = (self.lower, self.upper) == (traits.least, traits.greatest)
        if self._request.comparison:
            value = "" if trivial else f"; the value is {self._value()}"
            word, verb = _HOLDS[self.answer]
            sides = " with the sides exchanged" if self._request.swapped else ""
            return f"{word}: {self._request.property_text}{sides} {verb} {self._start()}{value}"
        word, verb = _COMPARED[self.answer]
        said = self.answer and self.question in ("0", "1")
        value = "" if self.thresholds or trivial or said else f"; it is {self._value()}"
        return f"{word}: the {self._subject()} {verb} {self.question}{value}"


@dataclass(frozen=True, repr=False, kw_only=True)
class AlmostSureDecision(Decision):
    """`winning` holds every configuration with the answer yes, and is None if the work stopped before.

    The bounds are on the truth, 1 or 0, and not on a probability.
    """

    winning: WinningSet | None
    _states: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"winning": self.winning.to_json() if self.winning else None}

    def __str__(self) -> str:
        word, verb = _ABLE[self.answer]
        return f"{word}: {self._start()}, max {verb} end the run in a final state almost surely"

    def _notes(self) -> list[str]:
        if self.winning is None:
            return []
        stem = count(len(self.winning.stem), "counter")
        shape = f" (a stem of {stem} and a loop of {len(self.winning.loop):,})"
        lines = ["", "Where max wins almost surely" + ("" if self.winning.before else shape)]
        lines += [f"  {q}: {self.winning.counters(q)}" for q in self._states[:MOST_SHOWN]]
        if hidden := self._states[MOST_SHOWN:]:
            lines.append(f"  ... and {count(len(hidden), 'more state')}; --json lists them")
        return [*lines, "The certificate proves that all of these win, and that no others do."]
