"""Cost curves in polynomial pieces, for guards that no table reaches. See docs/costs.md.

All three objectives become one game with a vanishing discount δ, which `curves.pieces` solves by doubling:

    (1 + δ·τ)·V = opt [ c + β·E V ],        that is,        c - τ·(δ·V) + β·E V - V = 0

So δ·V is the gain, and V the bias or the value. Every strategy has a finite V, even one that holds a run
against a guard for longer than any precision could show.

levels     the counters in levels, of which a few stand for all
ladders    rows at those levels as a game for `curves.pieces`
estimates  both sides' strategies on a cut, and the nodes that a bound should leave out
sides      one side's witness, with the exact tail of `costs.tails`;  boundless: that of an infinite average
stopping   games whose values are rises and `paces`
columns    from levels and sites back to states and counters
search     the rounds
shares     a chain's long-run shares of time, from which its quantiles are guessed
"""
