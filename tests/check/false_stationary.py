"""False certificates about stationary distributions, instability and R."""

from fractions import Fraction
from functools import partial
from itertools import product

from check import false_certificates
from check.certificate_parts import FAIR, IDLES, WALK, at_zero, claim, model

FALSE_CLAIMS, TRUE_CLAIMS, NOT_GAMES = [], [], []


def case(condition, game, lemma, made, value, among=FALSE_CLAIMS):
    false_certificates.case(condition, game, [lemma], made, value, among)
    among[-1].document["version"] = 2


def table(**rows):
    """Each state's numbers from counter 0 on, with spaces between them."""
    return {state: {"from": 0, "values": row.split()} for state, row in rows.items()}


def side(*cycles, rate=None, **more):
    return {"cycles": list(cycles)} | ({"matrices": [[[rate]]]} if rate else {}) | more


def visits(lower, upper, height=2, start=("q", 0), homes=(("q", 0),), **more):
    tail = {"phases": [["q", 0]]} if "matrices" in upper else {}
    fields = {"start": list(start), "homes": [list(home) for home in homes], "height": height, "precision": 9}
    return {"name": "visits", "rule": "stationary", "lower": lower, "upper": upper} | fields | tail | more


def share(state="q", start=0, **fields):
    return claim(state, start, "stationary", **{"measure": {}} | fields)


EMPTY = partial(share, measure={"counter": 0})

# The visits between two returns to 0 are 1, 3/2, 3/4, 3/8, ..., so the queue is empty a quarter of the time.
QUEUE = at_zero(model(q="1/3 q +1, 2/3 q -1"), q="1 q +1")
BELOW = side(table(q="1 1.4"), rate="0.49")
ABOVE = side(table(q="1 1.6"), rate="0.51")

case("stationary/upper", QUEUE, visits(BELOW, side(table(q="1 1"), rate="0.51")), EMPTY(lower="0.32"), "1/4")
case(  # The zero move leaps over the table, which a check of the table alone would miss.
    "stationary/upper",
    at_zero(model(q="1 q -1"), q="1 q +3"),
    visits(side(table(q="1")), side(table(q="1")), height=1),
    EMPTY(lower="1"),
    "1/4",
)
case(
    "stationary/upper-tail",
    QUEUE,
    visits(side(table(q="1"), rate="0"), side(table(q="1 1"), rate="0")),
    EMPTY(lower="1/2"),
    "1/4",
)
case("stationary/lower", QUEUE, visits(side(table(q="1 4"), rate="0.49"), ABOVE), EMPTY(upper="0.12"), "1/4")
case(  # u is never reached. Its visits would balance if equality were enough.
    "stationary/lower",
    model(q="1 q 0", u="1 u 0"),
    visits(side(table(q="0 1", u="0 99")), side(table(q="0 1", u="0 99")), start=("q", 1), homes=[("q", 1)]),
    share(start=1, final=["u"], lower="0.99"),
    0,
)
case(
    "stationary/lower-tail",
    QUEUE,
    visits(side(table(q="1 1.4"), rate="0.9"), side(table(q="1 3"), rate="0.9")),
    EMPTY(upper="0.1"),
    "1/4",
)
case(  # The entry that is too great stands behind a 0 in its row.
    "stationary/lower-tail",
    at_zero(model(u="1 u -1", q="1/3 q +1, 2/3 q -1"), q="1 q +1"),
    visits(
        side(table(q="1 1.4"), matrices=[[["0", "0"], ["0", "0.9"]]]),
        side(table(q="1 3"), matrices=[[["0", "0"], ["0", "0.9"]]]),
        phases=[["u", 0], ["q", 0]],
    ),
    EMPTY(upper="0.1"),
    "1/4",
)
case(  # With one matrix the tail would not account for the rise of 2.
    "certificate/format",
    at_zero(model(q="1/4 q +2, 3/4 q -1"), q="1 q +1"),
    visits(side(table(q="1"), rate="0"), side(table(q="1 1"), rate="0")),
    EMPTY(lower="1/2"),
    "1/5",
)
# Without the next two conditions the rule's sums have no value, so there is no bound that could be false.
case(  # Beyond its second root, which is 1, the equation for R has room again.
    "stationary/order",
    QUEUE,
    visits(side(table(q="1 50"), rate="2"), ABOVE),
    EMPTY(lower="0"),
    None,
    among=NOT_GAMES,
)
case(  # The fair walk has invariant visits, but they do not add up.
    "stationary/summable",
    at_zero(FAIR, q="1 q +1"),
    visits(side(table(q="1"), rate="0"), side(table(q="1 2"), rate="1")),
    EMPTY(lower="0"),
    None,
    among=NOT_GAMES,
)
case(  # The second root also balances the queue's visits exactly.
    "stationary/summable",
    QUEUE,
    visits(BELOW, ABOVE, exact=side(table(q="1 3"), rate="1")),
    EMPTY(lower="0"),
    None,
    among=NOT_GAMES,
)
case(  # Half of the runs from (q, 1) end at once, and the others return.
    "stationary/live",
    model(q="1/2 q 0, 1/2 q -1"),
    visits(side(table(q="0 1")), side(table(q="0.5 1")), start=("q", 1), homes=[("q", 1)]),
    share(start=1, measure={"counter": 1}, lower="1"),
    0,
)
STILL = model(q="1 q 0")
STILL["rules"][0]["duration"] = "0"
ALONE = {"start": ("q", 1), "homes": [("q", 1)]}
ONCE = side(table(q="0 1"))
case("stationary/time", STILL, visits(ONCE, ONCE, **ALONE), share(start=1, lower="1"), None, among=NOT_GAMES)
case(
    "stationary/start",
    model(q="1 q 0", u="1 u 0"),
    visits(ONCE, ONCE, start=("u", 1), homes=[("q", 1)]),
    share("u", 1, final=["q"], lower="1"),
    0,
)
case(  # Without an approach each class would count in full.
    "stationary/start",
    model(q="1 q 0", u="1 u 0"),
    visits(
        *2 * [side(table(q="0 1"), table(u="0 1"))],
        start=("q", 1),
        homes=[("q", 1), ("u", 1)],
    ),
    share(start=1, final=["u"], lower="1"),
    0,
)
# A home that is listed twice would count twice.
TWICE = side(table(q="0 1"), table(q="0 1"), approach=table(q="0 1"))
case(
    "certificate/format",
    IDLES,
    visits(TWICE, TWICE, start=("q", 1), homes=[("q", 1), ("q", 1)]),
    share(start=1, lower="2"),
    1,
)
case(  # Only the upper curve comes to u.
    "claim/upper",
    model(q="1 u 0", u="1 q 0"),
    visits(ONCE, side(table(q="0 1", u="0 1")), **ALONE),
    share(start=1, final=["u"], upper="0"),
    "1/2",
)
case(
    "claim/lower",
    model(q="1 u 0", u="1 q 0"),
    visits(ONCE, side(table(q="0 1", u="0 1")), **ALONE),
    share(start=1, final=["q"], lower="1"),
    "1/2",
)
case(  # The exact curve balances wherever it is positive.
    "stationary/exact",
    QUEUE,
    visits(BELOW, ABOVE, exact=side(table(q="1"), rate="1/2")),
    EMPTY(lower="1"),
    "1/4",
)
case(
    "stationary/exact",
    QUEUE,
    visits(BELOW, ABOVE, exact=side(table(q="1 2"), rate="1/2")),
    EMPTY(upper="1/5"),
    "1/4",
)
case(
    "stationary/support",
    model(q="1 q 0", u="1 u 0"),
    visits(ONCE, ONCE, exact=side(table(q="0 1", u="0 99")), **ALONE),
    share(start=1, final=["u"], lower="0.99"),
    0,
)
case(  # The table balances with this rate, but the rate does not.
    "stationary/exact",
    QUEUE,
    visits(BELOW, ABOVE, exact=side(table(q="1 6/5"), rate="1/4")),
    EMPTY(lower="0.38"),
    "1/4",
)
# Only a lower curve is excused at its source, and at an entry of 0.
case("stationary/upper", QUEUE, visits(BELOW, side(table(), rate="0.51")), EMPTY(upper="0"), "1/4")
case(
    "stationary/exact", QUEUE, visits(BELOW, ABOVE, exact=side(table(), rate="0.5")), EMPTY(upper="0"), "1/4"
)
case(
    "stationary/exact",
    QUEUE,
    visits(BELOW, ABOVE, exact=side(table(q="1 1"), rate="0")),
    EMPTY(lower="1/2"),
    "1/4",
)
APPROACHED = ONCE | {"approach": table(q="0 1")}
case(  # The approach has the right support, and the cycle has not.
    "stationary/support",
    model(q="1 q 0", u="1 u 0"),
    visits(APPROACHED, APPROACHED, exact=APPROACHED | side(table(q="0 1", u="0 99")), **ALONE),
    share(start=1, final=["u"], lower="0.99"),
    0,
)
case(  # Only the first visit to the home is certain.
    "stationary/lower",
    model(q="1 u 0", u="1 q 0"),
    visits(side(table(q="0 2")), side(table(q="0 1", u="0 1")), **ALONE),
    share(start=1, final=["q"], lower="1"),
    "1/2",
)
# Nor is any visit elsewhere. The rule says nothing of another start, either.
BYSTANDERS = model(a="1 q 0", q="1 q 0", z="1 q 0")
APART = model(a="1 a 0", q="1 q 0", z="1 z 0")
for other in "az":
    both = side(table(q="0 1", **{other: "0 0.5"}))
    case(
        "stationary/lower",
        BYSTANDERS,
        visits(both, both, **ALONE),
        share(start=1, final=[other], lower="0.3"),
        0,
    )
    case("claim/lower", APART, visits(ONCE, ONCE, **ALONE), share(other, 1, final=["q"], lower="1"), 0)
    case("claim/upper", APART, visits(ONCE, ONCE, **ALONE), share(other, 1, final=[other], upper="0"), 1)
case(  # To one digit, a third is 0.4 if it is rounded up.
    "claim/lower",
    model(q="1 u 0", u="1 w 0", w="1 q 0"),
    visits(ONCE, side(table(q="0 1", u="0 1", w="0 1")), precision=1, **ALONE),
    share(start=1, final=["q"], lower="0.4"),
    "1/3",
)
# The approach never comes to the second home.
TWO_CLASSES = side(table(q="0 1"), table(z="0 1"), approach=table(a="0 1"))
ONE_REACHED = visits(TWO_CLASSES, TWO_CLASSES, start=("a", 1), homes=[("q", 1), ("z", 1)])
for relation, bound in ("lower", "1"), ("upper", "-1"):
    made = share("a", 1, final=["z"], **{relation: bound})
    case(f"claim/{relation}", model(a="1 q 0", q="1 q 0", z="1 z 0"), ONE_REACHED, made, 0)
case(  # The zero move begins below the window, so the tail does not account for it.
    "stationary/upper",
    at_zero(model(q="1/3 q +1, 2/3 q -1"), q="1 q +3"),
    visits(side(table(q="1"), rate="0"), side(table(q="1"), rate="0.51")),
    EMPTY(lower="1"),
    "1/10",
)
case(  # Only the tail has visits to u.
    "claim/lower",
    at_zero(model(q="1/3 u +1, 2/3 q -1", u="1 q 0"), q="1 q +1"),
    visits(
        side(table(q="1 1.4"), matrices=[[["0.49", "0.333"], ["0", "0"]]]),
        side(table(q="1 1.6"), matrices=[[["0.52", "0.335"], ["0", "0"]]]),
        phases=[["q", 0], ["u", 0]],
    ),
    share(final=["q"], lower="1"),
    "4/5",
)
case(  # The start is beyond the table, in a state that the tail does not have.
    "stationary/start",
    at_zero(model(q="1/3 q +1, 2/3 q -1", u="1 u 0"), q="1 q +1"),
    visits(BELOW, ABOVE, start=("u", 5)),
    EMPTY("u", 5, lower="0.2"),
    0,
)


def queue_with(**moves):
    return at_zero(model(q=("random", moves)), q="1 q +1")


# The tail reads the move at counter 2. In the first chain the run is stuck from counter 9 on.
WALKS = "1/3 q +1, 2/3 q -1"
STICKS = queue_with(walk=f"{WALKS}; max_counter 8", stuck="1 q 0; min_counter 9")
case("certificate/format", STICKS, visits(BELOW, ABOVE), EMPTY(lower="0.2"), 0)
# In the second it is stuck at the odd counters from 3 on.
SKIPS = queue_with(
    stuck="1 q 0; min_counter 3; every 2",
    walk=f"{WALKS}; min_counter 2; every 2",
    first=f"{WALKS}; max_counter 1",
)
case("certificate/format", SKIPS, visits(BELOW, ABOVE), EMPTY(lower="0.2"), 0)
case(  # A player's choice has no stationary distribution.
    "certificate/format",
    model(q=("max", {"stay": "1 q 0", "then leave": "1 u 0"}), u="1 u 0"),
    visits(ONCE, ONCE, **ALONE),
    share(start=1, final=["q"], lower="1"),
    None,
    among=NOT_GAMES,
)


def climb(tail, path=(("q", 1),), **more):
    fields = {"path": [list(step) for step in path], "height": 1, "slope": "1"}
    return {"name": "climb", "rule": "unstable", "tail": {q: [["0", "0"]] for q in tail}} | fields | more


UNSTABLE = claim("q", 1, "stable", below="1")
case("unstable/drift", QUEUE, climb("q"), UNSTABLE, 1)
case("unstable/drift", model(q="1/2 q +1, 1/2 u 0", u="1 u 0"), climb("q"), UNSTABLE, 1)
# The climb ends above the counters that are tested.
CAPPED = model(q=("random", {"rise": "1 q +1; max_counter 8", "stay": "1 q 0; min_counter 9"}))
case("certificate/format", CAPPED, climb("q"), UNSTABLE, 1)
case("unstable/path", model(q="1 q 0", u="1 u +1"), climb("u", [("q", 1), ("u", 1)]), UNSTABLE, 1)
case("unstable/path", model(q="1 q 0", u="1 u +1"), climb("u"), UNSTABLE, 1)
case("unstable/climb", IDLES, climb("q"), UNSTABLE, 1)
# The fair walk comes down to 0 for certain, and there it stays.
case("unstable/closed", at_zero(FAIR, q="1 q 0"), climb("q"), UNSTABLE, 1)
# Two members that take turns cannot both climb.
TURNS = climb("q") | {"tail": {"q": [["0", "0"]], "r": [["1", "0"]]}}
case("unstable/climb", model(q="1 r 0", r="1 q 0"), TURNS, UNSTABLE, 1)
for other in "az":
    made = claim(other, 1, "stable", below="1")
    case("claim/below", model(a="1 a 0", q="1 q +1", z="1 z 0"), climb("q"), made, 1)


def rates(lower, upper, **more):
    return {"name": "R", "rule": "rate-matrix", "precision": 9, "lower": lower, "upper": upper} | more


ENTRY = partial(claim, "q", 1, "rate-matrix", final=["q"])
case("rate-matrix/lower", QUEUE, rates([["0.6"]], [["0.9"]]), ENTRY(lower="0.6"), "1/2")
# To nine digits, f(X) is above this X only if it is rounded up.
case("rate-matrix/lower", QUEUE, rates([["0.500000001"]], [["0.9"]]), ENTRY(lower="0.500000001"), "1/2")
case("rate-matrix/upper", QUEUE, rates([["0"]], [["0.4"]]), ENTRY(upper="0.4"), "1/2")
# And f(Y) is not above this Y if it is rounded down.
case("rate-matrix/upper", QUEUE, rates([["0"]], [["0.499999999"]]), ENTRY(upper="0.499999999"), "1/2")
case("rate-matrix/summable", WALK, rates([["3"]], [["1.5"]]), ENTRY(lower="3"), 1)
case(  # From q the run rises to u, which it visits twice on average before it falls.
    "rate-matrix/weights",
    model(q="1 u +1", u="1/2 u 0, 1/2 q -1"),
    rates([["0", "0"], ["0", "0"]], [[None, None], [None, None]], weights=["2", "1"]),
    claim("q", 1, "rate-matrix", final=["u"], upper="1"),
    2,
)
case(  # A negative weight turns the bound on a column round.
    "certificate/format",
    model(q="1 u +1", u="1/2 u 0, 1/2 q -1"),
    rates([["0", "0"], ["0", "0"]], [[None, None], [None, None]], weights=["-1", "-1"]),
    claim("q", 1, "rate-matrix", final=["u"], upper="0"),
    2,
)
case("certificate/format", QUEUE, rates([["0"]], [[None]]), ENTRY(upper="0"), "1/2")

# Every fall leads to q. So G is known, and R = A (I - A G)^-1, where A has the rises.
# A move of u takes twice as long.
PHASES = model(q="1/20 q +1, 1/10 u +1, 17/20 q -1", u="3/20 q +1, 1/20 u +1, 4/5 q -1; duration 2")
TRUE_R = [[Fraction(7, 85), Fraction(1, 10)], [Fraction(16, 85), Fraction(1, 20)]]


def near_r(factor, entry=None, off=1):
    """R times the factor, with one entry multiplied by `off` as well."""
    return [
        [str(x * factor * (off if (q, r) == entry else 1)) for r, x in enumerate(row)]
        for q, row in enumerate(TRUE_R)
    ]


def r_in_time(q, r):
    return TRUE_R[q][r] * Fraction(1 + r, 1 + q)


def entry_of_r(q, r, counter=1, **bounds):
    return claim(
        "qu"[q], counter, "rate-matrix", final=["qu"[r]], **{key: str(x) for key, x in bounds.items()}
    )


LESS, MORE = Fraction(999, 1000), Fraction(1001, 1000)
for q, r in product(range(2), repeat=2):
    true = r_in_time(q, r)
    high, low = near_r(LESS, (q, r), Fraction(21, 20)), near_r(MORE, (q, r), Fraction(19, 20))
    case("rate-matrix/lower", PHASES, rates(high, near_r(MORE)), entry_of_r(q, r, lower=true * MORE), true)
    case("rate-matrix/upper", PHASES, rates(near_r(LESS), low), entry_of_r(q, r, upper=true * LESS), true)
# An entry is tested whatever the diagonal holds: a 0, or a null.
case(
    "rate-matrix/lower",
    PHASES,
    rates([["0", "0.2"], ["0", "0"]], near_r(MORE)),
    entry_of_r(0, 1, lower="0.4"),
    "1/5",
)
PARTLY = rates(near_r(LESS), [[None, "0.05"], ["0.9", None]], weights=["19", "2"])
case("rate-matrix/upper", PHASES, PARTLY, entry_of_r(0, 1, upper="0.1"), "1/5")
