"""The curves of the rule `average`, for a side that keeps to the moves of a fit.

bounds     the bias, and the whole witness
gains      a gain that varies;  minorants: the greatest curve below a payoff that no move lowers
passing    the moves that a run makes only finitely often
shares     infinite averages
floors     the polynomials that bound what a high run carries off
"""
