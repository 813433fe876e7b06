"""Termination with probability 1 in an MDP.

Brázdil, Brožek, Etessami, Kučera and Wojtczak, *One-Counter Markov Decision Processes*, Theorem 4.1.
"""

from math import inf
from typing import NamedTuple

from ..model.arena import Arena
from .attractors import surely_attract
from .building import MAX_STATES
from .cover_negative import cover_region
from .naming import Source, loaded, named_strategy, require_mdp
from .showing import readable
from .unit_rules import unit_model
from .window import window


@readable
class Thresholds(NamedTuple):
    """The value of (q, i) is 1 just if i < `thresholds[q]`, which is an integer or `math.inf`."""

    thresholds: dict[str, int | float]
    strategy: dict[str, str]


def val_one_nt(model: Source, *, max_states: int = MAX_STATES) -> Thresholds:
    """ValOne^NT, and one counterless strategy that terminates almost surely from all of it.

    From counter |Q| on, the value is 1 just where Val^CN is. The counters below form a finite MDP. A
    state with a finite threshold plays at every counter the move that wins from its highest winning one.

    >>> from exactoc import Model
    >>> val_one_nt(Model({"s": "max", "t": "random"}, [
    ...     {"from": "s", "to": "s", "action": "wait"},
    ...     {"from": "s", "to": "t", "action": "go", "change": -3},
    ...     {"from": "t", "to": "t"}]))
    Thresholds(thresholds={'s': 4, 't': 1}, strategy={'s': 'go'})
    """
    model = loaded(model)
    require_mdp(model, "Theorem 4.1")
    arena = Arena.of(unit_model(model, max_states))
    falling = cover_region(arena, max_states)
    others = [q for q in range(len(model.states)) if q not in falling]
    starts = ((q, i) for q in others for i in range(1, len(arena)))
    finite, nodes, goal = window(arena, starts, falling, max_states)
    thresholds: dict[str, int | float] = dict.fromkeys(model.states, inf)
    thresholds |= {model.states[q]: 1 for q in others}
    choice = dict.fromkeys(others, 0) | falling
    for x, m in surely_attract(finite, goal).items():
        q, i = nodes[x]
        if q < len(model.states) and i >= thresholds[model.states[q]]:
            thresholds[model.states[q]], choice[q] = i + 1, m
    return Thresholds(thresholds, named_strategy(model, choice))
