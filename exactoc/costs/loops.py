"""What the moves of the tail can do with the counter: the end components, and the drifts within them.

    drift + z = max E[k + z]

The greatest drift of an end component is the gain of this equation. Where it is 0, the moves that attain the
maximum keep the mean of counter + z. They *idle* if they keep its value too, and otherwise *walk fairly*.
"""

from typing import NamedTuple

from ..finite.components import end_components
from ..model.arena import ONE, Rational, drift
from .games import Row, solve
from .sides import Step, Steps, choices, only


class Loop(NamedTuple):
    """An end component of the far steps, with its greatest drift, the z of that, and a step for each node."""

    steps: Steps
    drift: Rational
    offsets: dict[int, Rational]
    fastest: dict[int, Step]

    def changes(self, step: Step) -> list[tuple[Rational, Rational]]:
        """The chance of each outcome, and what it adds to counter + z."""
        outcomes = zip(step.action.outcomes, step.outcomes, strict=True)
        return [(p, k + self.offsets[node] - self.offsets[step.node]) for (p, k, _), (_, node) in outcomes]

    def fair_walks(self) -> list[Steps]:
        """Those that attain the greatest drift."""
        if self.drift:
            return []
        level = only(self.steps, lambda step: not sum(p * change for p, change in self.changes(step)))
        return [part for part in closed_parts(level) if not all(map(self.idles, all_steps(part)))]

    def mirrored(self) -> "Loop":
        """The loop with every change negated, whose greatest drift is minus the least one of this."""

        def mirror(step: Step) -> Step:
            outcomes = [(p, -k, r) for p, k, r in step.action.outcomes]
            return step._replace(action=step.action._replace(outcomes=outcomes))

        return _loop({node: list(map(mirror, own)) for node, own in self.steps.items()})

    def only_rises(self) -> bool:
        """Whether some moves rise, and none bring the counter down for sure."""
        if self.drift <= 0:
            return False
        downwards = self.mirrored()
        return bool(downwards.drift <= 0 and not downwards.fair_walks())

    def idles(self, step: Step) -> bool:
        return not any(change for _, change in self.changes(step))


def all_steps(steps: Steps) -> list[Step]:
    return [step for own in steps.values() for step in own]


def closed_parts(steps: Steps) -> list[Steps]:
    """The end components."""
    parts = end_components(choices(steps))
    return [{node: [steps[node][n] for n in kept] for node, kept in part.items()} for part in parts]


def loops(steps: Steps) -> list[Loop]:
    return list(map(_loop, closed_parts(only(steps, lambda step: step.far))))


def _loop(part: Steps) -> Loop:
    game = {u: [Row(drift(s.action.outcomes), ONE, s.outcomes) for s in own] for u, own in part.items()}
    best = solve(game, maximisers=game)
    fastest = {node: own[best.choice[node]] for node, own in part.items()}
    return Loop(part, best.gain[min(part)], best.bias, fastest)


def by_move(steps: Steps) -> dict[int, dict[int, list[int]]]:
    """Where each move of a node may lead, from any of the counters that the node stands for."""
    moves: dict[int, dict[int, list[int]]] = {node: {} for node in steps}
    for step in all_steps(steps):
        moves[step.node].setdefault(step.move, []).extend(node for _, node in step.outcomes)
    return moves


def lasting_moves(steps: Steps) -> list[dict[int, list[int]]]:
    """The sets of moves to which a run can keep for ever, at whatever counters."""
    moves = by_move(steps)
    parts = end_components({node: list(own.values()) for node, own in moves.items()})
    return [{node: [list(moves[node])[n] for n in kept] for node, kept in part.items()} for part in parts]
