"""The best that Max can earn at high counters by mixing a way up with a way down, so that the drift is 0.

    c - τ·gain + price·drift ≤ 0    for every way, with equality for the two that are mixed

This is a linear program with two rows. The way that violates it most replaces the one of its own sign, until
none does. The costs are those of a very high counter.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...finite.attractors import positive_attractor
from ...finite.components import bottom_components, graph_of
from ...model.arena import ONE, Rational, drift
from ..fitting import Fit
from ..frames import Action, Moves
from ..games import Row, solve
from ..loops import loops
from ..sides import Steps, choices, steps_of


class Way(NamedTuple):
    """Moves with one recurrent class, and their means for each move in the long run."""

    moves: Moves
    drift: Rational
    cost: Rational
    time: Rational


class Mixture(NamedTuple):
    """The way up rises, and the way down does not."""

    up: Way
    down: Way
    gain: Rational


def mixtures(fit: Fit, side: str) -> list[Mixture]:
    """One for each loop of the tail in which rising alone earns less. The opponent plays as fitted."""
    frame = fit.frame.seen_by(side)

    def allowed(node: int) -> list[int]:
        if node not in frame.tail:
            return []
        return frame.available(node) if frame.owner(node) == "max" else [fit.moves[node]]

    rising = [loop for loop in loops(steps_of(frame, allowed)) if loop.drift > 0]
    return [found for loop in rising if (found := _mixture(loop.steps, fit.precision.huge))]


def _mixture(steps: Steps, counter: int) -> Mixture | None:
    def best(cost: int, gain: Rational | int, price: Rational | int) -> Way:
        def reward(action: Action) -> Rational:
            return cost * action.cost(counter) - gain * action.duration + price * drift(action.outcomes)

        return _best_way(steps, reward, counter)

    up = best(0, 0, 1)
    down = best(0, 0, -1)
    if down.drift > 0:
        return None
    while True:
        time = up.drift * down.time - down.drift * up.time
        gain = (up.drift * down.cost - down.drift * up.cost) / time
        price = (gain * up.time - up.cost) / up.drift
        rival = best(1, gain, price)
        if rival.cost - gain * rival.time + price * rival.drift <= 0:
            return Mixture(up, down, gain) if price > 0 else None
        if rival.drift > 0:
            up = rival
        else:
            down = rival


def _best_way(steps: Steps, reward: Callable[[Action], Rational], counter: int) -> Way:
    """The way with the greatest mean reward, in an end component."""

    def rows(chosen: Steps, price: Callable[[Action], Rational]) -> dict[int, list[Row]]:
        return {node: [Row(price(s.action), ONE, s.outcomes) for s in own] for node, own in chosen.items()}

    choice = solve(rows(steps, reward), maximisers=steps).choice
    chosen = {node: [own[choice[node]]] for node, own in steps.items()}
    # Of equally good classes one is kept, and the others are led to it.
    kept = bottom_components(graph_of(choices(chosen)))[0]
    basin = positive_attractor(choices(chosen), lambda node: True, kept).rank
    choice |= positive_attractor(choices(steps), lambda node: True, basin).move

    def mean(price: Callable[[Action], Rational]) -> Rational:
        return solve(rows({node: chosen[node] for node in kept}, price)).gain[kept[0]]

    moves = {node: own[choice[node]].move for node, own in steps.items()}
    return Way(
        moves, mean(lambda a: drift(a.outcomes)), mean(lambda a: a.cost(counter)), mean(lambda a: a.duration)
    )
