"""False certificates with cost curves in pieces. Each fails inside a piece, at the counter 51 alone."""

from math import inf

from check.certificate_parts import IDLES, always, claim, lemma, model, piece
from check.false_costs import case, priced, tail
from check.false_pieces import at_51, parabola

FALSE_CLAIMS, TRUE_CLAIMS = [], []

CLAIMED = {"discounted": {"discount": "1/2"}, "average": {}}
DIP = {"cost": ["2601", "-102", "1"]}  # (i - 51)²


def curve(base, polynomial, **others):
    """State q has one polynomial, or these pieces, from counter 1 to 100."""
    own = polynomial if isinstance(polynomial[0], dict) else [piece(1, 100, polynomial)]
    return tail(base, pieces={"q": [piece(0, 0, "0"), *own], **others})


def false(condition, game, bound, value, **fields):
    rule = condition.partition("/")[0]
    objective = rule if rule in CLAIMED else "time"
    asked = CLAIMED.get(rule, {})
    witness = [lemma(rule, height=101, **asked, **fields)]
    case(condition, game, witness, claim("q", 51, objective, **asked, **bound), value, FALSE_CLAIMS)


# The curve's polynomial hides the fault.
false("discounted/step", IDLES, {"lower": "2.0001"}, 2, side="max", values=curve("2", parabola(20001, -1)))
false("average/bias", IDLES, {"upper": "0.9999"}, 1, side="min", gain=curve("1", parabola(9999, 1)))

# The cost's polynomial does, or a guard.
false("discounted/step", priced(IDLES, q=DIP), {"lower": "2"}, 0, side="max", values=curve("2", ["2"]))
FREE_AT_51 = model(q=at_51("1 q 0; cost 0", "1 q 0"))
false("average/bias", FREE_AT_51, {"lower": "1"}, 0, side="max", gain=curve("1", ["1"]))

# A piece at an outcome does, or a list in turn.
LEAPS = model(q="1 r +7", r=at_51("1 r 0; cost 0", "1 r 0"))
for spike in (
    [piece(0, 50, "1"), piece(51, 51, "-inf"), piece(52, 100, "1")],
    [piece(0, 40, "1"), piece(41, 70, *["1"] * 10, "-inf"), piece(71, 100, "1")],
):
    witness = [lemma("average", side="max", height=101, gain=curve({"q": "1", "r": "1"}, ["1"], r=spike))]
    case("average/closed", LEAPS, witness, claim("q", 44, "average", lower="1"), 0, FALSE_CLAIMS)

# A move is free at one counter, and idles there. Elsewhere it goes on to a dear fall.
SLIPS = priced(model(q="1/2 q 0, 1/2 r 0", r=at_51("1 q 0; cost 0", "1 s 0"), s="1 s -1"), q=DIP)
DEAR = tail({"q": "inf", "r": "inf", "s": "101"}, {"s": "1"})
PAID = {"q": ["15201", "-204", "2"], "r": "9999", "s": ["0", "1"]}
DEAR["pieces"] = {q: [piece(0, 100, own)] for q, own in PAID.items()}
RANKS = tail({"q": "1", "r": "2"})
false("cost-upper/progress", SLIPS, {"upper": "9999"}, inf, values=DEAR, ranks=RANKS)

# The named move is not available in the last counters of a piece.
ENDS_AT_50 = model(q=("max", {"rich": "1 q 0; cost 2; max_counter 50", "poor": "1 q 0"}))
RICH = [{"from": 1, "to": 100, "play": "rich"}, *(own | {"from": 101} for own in always("poor"))]
false(
    "average/available", ENDS_AT_50, {"lower": "2"}, 1, side="max", gain=curve("1", ["2"]), moves={"q": RICH}
)
