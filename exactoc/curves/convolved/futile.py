"""The moves that gain nothing towards a probability. A run may keep to them, so they bear no margin."""

from ...check import ALWAYS
from ...finite.attractors import positive_attractor
from ...model.arena import Outcomes
from ..problem import CurveProblem

_PAID = -1


def waits(state: int, move: Outcomes) -> bool:
    return len(move) == 1 and move[0] == (1, 0, state)


def futile_moves(problem: CurveProblem) -> set[tuple[int, int]]:
    """The pairs (state, move) that only wait, or with which Min avoids every reward and every paid fall."""
    moves = [(q, m) for q, own in problem.moves.items() for m in range(len(own))]
    source = {(q, m): _node(q, m in problem.available(q, 0)) for q, m in moves}
    ends = {(q, m): _ends(problem, q, m) for q, m in moves}

    # Min can count only on the moves that no guard takes from her.
    certain = {(q, m) for q, m in moves if problem.owners[q] == "min" and _is_unguarded(problem, q, m)}
    choosing = {source[move] for move in certain}
    graph: dict[int, list[list[int]]] = {}
    for move in moves:
        if move in certain or source[move] not in choosing:
            graph.setdefault(source[move], []).append(ends[move])
    gaining = positive_attractor(graph, lambda node: node not in choosing, [_PAID]).rank.keys()

    def is_futile(q: int, m: int) -> bool:
        if source[q, m] not in gaining and problem.owners[q] != "min":
            return True
        return waits(q, problem.moves[q][m]) or (
            problem.owners[q] == "min" and gaining.isdisjoint(ends[q, m])
        )

    return {move for move in moves if is_futile(*move)}


def _node(state: int, at_zero: bool) -> int:
    """A state has one node for level 0, and one for all other levels."""
    return 2 * state + at_zero


def _is_unguarded(problem: CurveProblem, q: int, m: int) -> bool:
    return m in problem.available(q, 0) or problem.arena.guards[q][m] == ALWAYS


def _ends(problem: CurveProblem, q: int, m: int) -> list[int]:
    move = problem.moves[q][m]
    at_zero = m in problem.available(q, 0)
    above = {r for _, k, r in move if k > 0 or not at_zero}
    fallen = {r for _, k, r in move if k < 0 or (k == 0 and at_zero)}
    ends = [_node(r, False) for r in above]
    ends += [_PAID if problem.end_reward[r] else _node(r, True) for r in fallen]
    return [*ends, _PAID] if problem.step_reward[q][m] > 0 else ends
