"""Whether a solution's last level, continued for ever, meets the step condition.

It does once the level lies high enough. The checker would tell too, but only after the polynomials are
fitted.
"""

from itertools import product

from flint import arb

from .improvement import TallSolution


def meets_tail(solution: TallSolution) -> bool:
    game = solution.game
    problem = game.blocks.problem
    tail = game.tail
    from_above = game.margin.share > 0

    def excess(state: int, counter: int) -> arb:
        if problem.is_known(state, counter):
            return arb(0)
        if counter < problem.top_of(state, tail.top):
            return solution.excess(state, counter)
        factor, addend = tail.continuation(state, counter)
        return factor * excess(state, counter - tail.period) + addend

    for q, above in product(problem.unknown_far_out, range(tail.period)):
        i = problem.top_of(q, tail.top) + above
        if not tail.continuation(q, i)[0] or solution.is_infinite(q, i):  # It is a trivial bound.
            continue
        here = excess(q, i)
        noise = abs(game.margin.share) * (abs(here) + game.margin.floor) / 1000  # An idle loop has no margin.
        own = problem.arena.owners[q] == ("min" if from_above else "max")
        for m in [solution.tail_move(q, i)] if own else problem.available(q, i):
            after = [chance * excess(r, i + k) for chance, k, r in problem.moves(q)[m]]
            gain = sum(after, problem.general.step_reward[q][m] - here)
            if not problem.escapes(q, m, i) and (gain if from_above else -gain).mid() > noise:
                return False
    return True
