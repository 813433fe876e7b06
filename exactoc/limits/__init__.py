"""What happens far from 0: the questions whose answers are exact, and need no table of numbers.

games        the limit objectives, whose one oracle is  stopping: an optimal-stopping game
lyapunov     a shortcut to that oracle, where a component clearly rises or falls
trends       the mean change per step in an end component;  totals: expected sums in a chain
thresholds   the counters below which the termination value is 1, or is positive
slopes       how fast the expected time grows with the counter
sites        the game that guards leave far from 0
seams        with guards, a lower bound on termination at all high counters
regions/     the same questions as thresholds, where guards or final states leave none; almost-sure ends
"""
