"""Procedure MP.

Brázdil, Brožek and Etessami, *One-Counter Stochastic Games*, in the proof of Proposition 12.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ..model.arena import Arena
from .mean_payoff import cut_off, get_md_min, without
from .naming import Choice, Source, State, loaded, named_region, require_mdp, state_of
from .showing import readable


@readable
class Answer(NamedTuple):
    """Yes, with a strategy that proves it, or no. Its truth value is the answer."""

    answer: bool
    strategy: dict[str, str]

    def __bool__(self) -> bool:
        return self.answer


def procedure_mp(model: Source, *, state: State | None = None) -> Answer:
    """Can Max make the mean payoff positive almost surely from this state?

    While the expected mean payoff from it can be made positive, bottom components of positive mean are
    removed, with all that reaches them almost surely. In line 5 the states that were removed before must
    count as reached too: a state that tosses a coin between two such components would otherwise get No.

    >>> procedure_mp("no-optimal-strategy", state="s")
    Answer(answer=True, strategy={'s': 'walk'})
    """
    model = loaded(model)
    require_mdp(model, "Procedure MP")
    s = state_of(model, state)
    removed = positive_region(Arena.of(model), [s])
    return Answer(s in removed, named_region(model, removed).strategy if s in removed else {})


def positive_region(arena: Arena, starts: Iterable[int]) -> Choice:
    """What the procedure removes when it is run for these starts. With every start, that is W."""
    negated, waiting = arena.divided(-1), set(starts)
    removed: Choice = {}
    while waiting := waiting - removed.keys():
        best = get_md_min(without(negated, removed))
        if all(best.gain[s] >= 0 for s in waiting):
            break
        removed = cut_off(arena, removed, best, lambda gain: gain < 0)
    return removed
