"""For every condition of the rule for all high counters, a false certificate that fails it alone."""

from fractions import Fraction

from check.certificate_parts import WALK, always, certificate, claim, curve, lemma, model, term
from check.false_certificates import Case

FALSE_CLAIMS = []
TRUE_CLAIMS = []


def case(condition, game, lower, counter, value, height, values, **fields):
    """The claim is that the value from q is at least its number, from the counter on."""
    far = lemma("termination-far", curve="termination-lower", height=height, values=values, **fields)
    made = claim("q", counter, onward=True, lower=values["q"])
    document = certificate(game, [lower, far], made) | {"version": 2}
    name = condition if "/" in condition else f"termination-far/{condition}"
    FALSE_CLAIMS.append(Case(name, document, Fraction(value)))


def below(base, height=1, **fields):
    return curve("termination-lower", dict.fromkeys(base, "0"), height, **fields)


case("drift", WALK, below("q", terms=[term("1/2", q="1/2")]), 2, "1/4", 1, {"q": "1/2"})

ENDS_FROM_ONE = model(q=("random", {"end": "1 q -1; max_counter 1", "rest": "1 q 0; min_counter 2"}))
case("guards", ENDS_FROM_ONE, below("q", 2, table={"q": ["1"]}), 2, 0, 1, {"q": "1"})

STUCK_AT_ONE = model(q=("random", {"rest": "1 q 0; max_counter 1", "fall": "1 q -1; min_counter 2"}))
case("seam", STUCK_AT_ONE, below("q", 2), 2, 0, 2, {"q": "1"})


def at_odd_counters(condition, owner, odd, scheduled, **fields):
    """The value is 1 at the even counters and 0 at the odd ones. The seam is the counter 2."""
    moves = {"odd": f"{odd}; every 2", "even": "1 down 0; min_counter 2; every 2"}
    game = model(q=(owner, moves), down="1 down -1", stuck="1 stuck 0")
    terms = [term("1/2", q=["1/2", "0"], down="2/3")]
    lower = below(game["states"], 2, period=2, table={"down": ["1"]}, terms=terms, moves=scheduled)
    values = {"q": "1/2", "down": "1/2", "stuck": "0"}
    case(condition, game, lower, 3, 0, 2, values, period=2, ranks={"q": 1}, **fields)


at_odd_counters("progress", "random", "1 q 0", {})
at_odd_counters("mean", "random", "1 stuck 0", {})
at_odd_counters("available", "max", "1 q 0", {"q": always(["odd", "even"])}, moves={"q": "even"})

# One outcome keeps the value, which does not make the move level.
HALVES = model(q="1/2 q -1, 1/2 stuck 0", stuck="1 stuck 0")
case(
    "mean", HALVES, below(HALVES["states"], 2, table={"q": ["1/2"]}), 2, "1/4", 1, {"q": "1/2", "stuck": "0"}
)
# A potential that is the same everywhere cancels.
for shift in ("1", "-1"):
    lower = below("q", terms=[term("1/2", q="1/2")])
    case("drift", WALK, lower, 2, "1/4", 1, {"q": "1/2"}, potential={"q": shift})

# With the period 0 there would be no phase to test.
case(
    "certificate/format", WALK, below("q", terms=[term("1/2", q="1/2")]), 2, "1/4", 1, {"q": "1/2"}, period=0
)
