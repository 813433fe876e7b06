"""Where the value is 1 or 0, and the time is finite, in a model with guards or final states.

One side, the *hurrier*, wants the run to end, and the other, the *avoider*, does not. Between two ends of
guards, and above the last, the answer turns periodic in the counter. So it is found on a short model, and
then spread over the real counters. The results are the witnesses of Theorems R2 to R7 in proofs/regions.md.

    folding     the short model, in which each long stretch of counters is a window
    winning     both sides' regions on it, with their moves;  waves: their ranks
    ceiling     the avoider's, where it must also keep the value below 1
    unfolding   a region at the real counters, as schedules
"""
