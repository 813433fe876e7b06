"""Bounds for the infinite game, as *curves*: a table below a height N, and a formula, the *tail*, from N on.

The value of every objective here solves a Bellman equation on the configurations (state q, counter i):

    f(q, i) = the best, over the moves of q, of  reward + E f(r, i + k).

A curve with "≥" in place of "=" is an upper bound, and one with "≤" that makes progress is a lower bound
(Theorems C4 and C6 of proofs/curves.md). This package proposes such pairs, and the checker judges them.
docs/algorithm.md has the method, a worked example and a glossary.

    problem      what one question fixes: the live states, their moves and rewards
    search       the one loop, which asks a family of tails for ever tighter pairs
    heights      how tall the next table is;  periods: its period;  budget: whether it fits
    decay/       the rates of a geometric tail, which solve an eigenproblem
    game/        a table and its tail as one finite game, and its solution
    convolved/   the same for large falls, without writing out the rows
    pieces/      polynomials in place of a table that would be too tall
    choosing     the way in: which of those three is taken
    objectives/  the problem and the family of tails of each objective
    lundberg     one exponential from above, for when no table fits;  wald: two lines for a time
    curve        the result

Throughout, q and r are states, m is the number of a move, (p, k, r) is an outcome with probability p and
change k, and u and v are nodes of a finite game. In a loop, `own` is what belongs to the state at hand. Max
is "he", and Min is "she".
"""
