"""The published constructions, under the papers' names and in the papers' order. Manual: `docs/papers.md`.

The procedures here are exact, and share no algorithm with the main solver. Their results have not been
through the certificate checker.

>>> from exactoc import load, papers
>>> papers.solve_cn(load("no-optimal-strategy")).values["s"]
Fraction(1, 2)
"""

from .attractors import almost_sure_attractor, positive_attractor
from .bellman import bellman_operator
from .bounded_below import liminf_bounded
from .building import TooLarge
from .condon import condon_reduction
from .cover_negative import qual_cn, solve_cn
from .decreasing import decreasing_construction
from .forgetting import cn_fd_to_md
from .guessing import best_reply, guess_and_verify, limit_values
from .lp_type import subexponential
from .nonpositive_mean import qual_mp
from .positive_mean import procedure_mp
from .reach_program import linear_program
from .rising import rising_construction
from .solvency import solvency_questions
from .stopping import stopping_game
from .unit_rules import from_unit_rules, to_unit_rules
from .value_one import val_one_nt
from .window import termination_game

__all__ = [
    # The papers' rules
    "to_unit_rules",
    "from_unit_rules",
    # Approximating the Termination Value of One-Counter MDPs and Stochastic Games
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
    # The lecture notes on stochastic reachability games
    "positive_attractor",
    "almost_sure_attractor",
    "stopping_game",
    "bellman_operator",
    "linear_program",
    "subexponential",
    # The error of a construction that outgrows its limit
    "TooLarge",
]
