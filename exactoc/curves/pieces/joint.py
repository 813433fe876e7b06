"""Whether a solution meets the step condition where it was not solved for: in the tail, and on a plateau.

The checker would tell too, but only after the polynomials are fitted.
"""

from itertools import product

from flint import arb

from .improvement import TallSolution

NOISE = 1e-3
"""A step may seem to fail by this part of a margin, since one that holds with equality has none."""


def meets_tail(solution: TallSolution) -> bool:
    """The last level, continued for ever, does so once it lies high enough."""
    problem = solution.game.blocks.problem
    tail = solution.game.tail
    for q, above in product(problem.unknown_far_out, range(tail.period)):
        i = problem.top_of(q, tail.top) + above
        factor, addend, _ = tail.continuation(q, i, i)
        trivial = not factor and (solution.game.margin.share < 0 or addend == 1)
        if not (trivial or solution.is_infinite(q, i) or meets_step(solution, q, i)):
            return False
    return True


def meets_step(solution: TallSolution, state: int, counter: int) -> bool:
    """At a live state. It holds where there is no move, or the value is known."""
    problem = solution.game.blocks.problem
    share, floor = solution.game.margin
    if counter < problem.lowest or problem.is_known(state, counter) or not problem.available(state, counter):
        return True
    here = _excess(solution, state, counter)
    noise = NOISE * abs(arb(share)) * (abs(here) + floor)
    own = problem.arena.owners[state] == ("min" if share > 0 else "max")
    for m in [solution.tail_move(state, counter)] if own else problem.available(state, counter):
        after = [
            chance * _excess(solution, r, max(0, counter + k)) for chance, k, r in problem.moves(state)[m]
        ]
        gain = sum(after, problem.general.step_reward[state][m] - here)
        if not problem.escapes(state, m, counter) and (gain if share > 0 else -gain).mid() > noise:
            return False
    return True


def _excess(solution: TallSolution, state: int, counter: int) -> arb:
    problem = solution.game.blocks.problem
    tail = solution.game.tail
    if counter == 0 and not problem.available(state, 0):
        return arb(problem.general.end_reward.get(state, 0))
    if problem.is_known(state, counter):
        return arb(0)
    if counter < problem.top_of(state, tail.top):
        return solution.excess(state, counter)
    factor, addend, below = tail.continuation(state, counter, problem.top_of(state, tail.top))
    return factor * _excess(solution, state, below) + addend
