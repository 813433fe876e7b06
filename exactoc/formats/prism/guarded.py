"""Finding the commands and rewards whose guards hold in a state."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from .terms import Function, State, Term

T = TypeVar("T")


class Guarded(Generic[T]):
    """Things with conditions. They are filed by the variable that most conditions pin, so few are tried."""

    def __init__(self, entries: Sequence[tuple[Term, T]]) -> None:
        pinned = [dict(term.pins) for term, _ in entries]
        variables = [index for pins in pinned for index in pins]
        self.index = max(sorted(set(variables)), key=Counter(variables).__getitem__, default=None)
        self.filed: dict[Any, list[tuple[Function, T]]] = {}
        self.others: list[tuple[Function, T]] = []
        for pins, (term, thing) in zip(pinned, entries, strict=True):
            if self.index in pins:
                self.filed.setdefault(pins[self.index], self.others.copy()).append((term.at, thing))
            else:
                for tried in (self.others, *self.filed.values()):
                    tried.append((term.at, thing))

    def enabled(self, state: State) -> list[T]:
        tried = self.others if self.index is None else self.filed.get(state[self.index], self.others)
        return [thing for holds, thing in tried if holds(state)]
