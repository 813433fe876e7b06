"""Curves in polynomial pieces, whose cost grows with the logarithm of their height. See docs/algorithm.md.

Below a *top*, the game is solved with a margin on every move, and its solution is replaced by polynomials
that err by less than that margin. As in a quasi-birth-death process, a *level* is a block of counters, and a
*site* is a state with a place in the block. FLINT's `arb` serves as a float of any length.

search           the rounds, each with two `bounds`, until the `goal` is met
problem, known   the question, and the configurations that need no search
ladder           a finite game in stages of equal levels;  tails, game: that of a question, below a top
loops, plateaus  where an upper probability must be constant;  endless: where an upper time is infinite
joint            the steps that were not solved for
methods          the two ways to solve a ladder: `collocation/` for many sites or long jumps, or else
    doubling         the values of one strategy in intervals
    improvement      the best strategies, with `leaping` and `spreading` for borders that creep
    swelling         wider margins on the way out of a trap
    fitting          polynomials for the values, by `chebyshev`
writing          from polynomials to a curve
intervals        step functions and grids;  sizes: powers of 10
"""
