"""The published constructions, under the papers' names and in the papers' order. Manual: `docs/papers.md`.

The procedures here are exact, and their results have not been through the certificate checker.
`azuma_bound` takes its limit values from the main solver. The others share only the search for strongly
connected components and the solver of linear systems with it.

>>> from exactoc import papers
>>> papers.solve_cn("no-optimal-strategy")
Solution(values={'s': 1/2, 'r': 1/2, 't': 1/2, 'down': 1, 'up': 0}, strategy={'s': 'stop'})
"""

from .attractors import almost_sure_attractor, positive_attractor
from .azuma import AzumaBound, azuma_bound
from .bellman import bellman_operator
from .bounded_below import liminf_bounded
from .building import TooLarge
from .condon import condon_reduction
from .cover_negative import qual_cn, solve_cn
from .decreasing import decreasing_construction
from .finite_time import finite_time_thresholds
from .forgetting import cn_fd_to_md
from .guessing import best_reply, guess_and_verify, limit_values
from .lp_type import Search, subexponential
from .naming import Region, Solution
from .nonpositive_mean import qual_mp
from .positive_mean import procedure_mp
from .reach_program import linear_program
from .rising import rising_construction
from .satisfiability import Reduction, sat_reduction
from .solvency import Survival, solvency_questions
from .stopping import stopping_game
from .time_bounds import TimeBounds, linear_time_bounds
from .time_cut import TimeCut, cut_mdp
from .trend import Trend, trend_program
from .unit_rules import from_unit_rules, to_unit_rules
from .value_one import Thresholds, val_one_nt
from .window import termination_game

__all__ = [
    # The papers' rules
    "to_unit_rules",
    "from_unit_rules",
    # Approximating the Termination Value of One-Counter MDPs and Stochastic Games
    "azuma_bound",
    "rising_construction",
    # One-Counter Markov Decision Processes
    "solve_cn",
    "qual_cn",
    "decreasing_construction",
    "cn_fd_to_md",
    "qual_mp",
    "val_one_nt",
    "solvency_questions",
    # One-Counter Stochastic Games
    "procedure_mp",
    "liminf_bounded",
    "best_reply",
    "guess_and_verify",
    "limit_values",
    "condon_reduction",
    "termination_game",
    # Minimizing Expected Termination Time in One-Counter Markov Decision Processes
    "trend_program",
    "finite_time_thresholds",
    "linear_time_bounds",
    "cut_mdp",
    "sat_reduction",
    # The lecture notes on stochastic reachability games
    "positive_attractor",
    "almost_sure_attractor",
    "stopping_game",
    "bellman_operator",
    "linear_program",
    "subexponential",
    # What they return
    "AzumaBound",
    "Reduction",
    "Region",
    "Search",
    "Solution",
    "Survival",
    "Thresholds",
    "TimeBounds",
    "TimeCut",
    "Trend",
    # The error of a construction that outgrows its limit
    "TooLarge",
]
