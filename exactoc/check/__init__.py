"""The trusted checker. It uses the standard library only, and searches for nothing.

`certificates/README.md` specifies what it accepts, and `proofs/` shows why that is sound.
"""

from .bundles import transitions
from .certificate import FORMAT, open_proof, require_expected, require_model, verify
from .cost_curves.expressions import Expression
from .cost_curves.frame import CostCurve, Frame, Framed, Place
from .costs import discounting, unsuited
from .curves.curve import Curve
from .curves.reading import MAX_CONFIGURATIONS, MAX_PRECISION
from .curves.schedule import Schedule
from .errors import ExactocError, InputError, Rejected, TooMuchWork
from .facts import Fact, Question
from .fixing import BOTH, MAX_TURNS, SAME, covers, fixed_game, held_strategy
from .game import MAX_DEGREE, Game, Move
from .guards import ALWAYS, MAX_GUARD_TESTS, Availability, Guard, situations
from .inequalities import Inequality, Mean, Series, Site
from .numbers import INF, MAX_DIGITS, MAX_EXPONENT, parse_number, power
from .objectives import OBJECTIVES, Measure, Objective, Query
from .origin import RELEASE, Origin
from .polynomials import combine, evaluate, first_negative, sign_on_ray, substitute
from .proof import Proof
from .reading import MAX_INTEGER_DIGITS, VERSION, read_bytes, read_document
from .rules.matrix import MAX_STATES, MatrixFact
from .series import Grid
from .verdict import printable, report
from .visits.layout import MAX_PHASES
from .wording import in_words, later_counters
from .work import rare_collections

__all__ = [
    "ALWAYS",
    "BOTH",
    "Availability",
    "CostCurve",
    "Curve",
    "ExactocError",
    "Expression",
    "FORMAT",
    "Fact",
    "Frame",
    "Framed",
    "Game",
    "Grid",
    "Guard",
    "INF",
    "Inequality",
    "InputError",
    "MAX_CONFIGURATIONS",
    "MAX_DEGREE",
    "MAX_DIGITS",
    "MAX_EXPONENT",
    "MAX_GUARD_TESTS",
    "MAX_INTEGER_DIGITS",
    "MAX_PHASES",
    "MAX_PRECISION",
    "MAX_STATES",
    "MAX_TURNS",
    "MatrixFact",
    "Mean",
    "Measure",
    "Move",
    "OBJECTIVES",
    "Objective",
    "Origin",
    "Place",
    "Proof",
    "Query",
    "Question",
    "RELEASE",
    "Rejected",
    "SAME",
    "Schedule",
    "Series",
    "Site",
    "TooMuchWork",
    "VERSION",
    "combine",
    "covers",
    "discounting",
    "evaluate",
    "first_negative",
    "fixed_game",
    "held_strategy",
    "in_words",
    "later_counters",
    "open_proof",
    "parse_number",
    "power",
    "printable",
    "rare_collections",
    "read_bytes",
    "read_document",
    "report",
    "require_expected",
    "require_model",
    "sign_on_ray",
    "situations",
    "substitute",
    "transitions",
    "unsuited",
    "verify",
]
