"""False certificates about models with guards."""

from functools import partial

from check import false_certificates
from check.certificate_parts import always, claim, curve, lemma, limit, model, term

FALSE_CLAIMS, TRUE_CLAIMS, NOT_GAMES = [], [], []
case = partial(false_certificates.case, among=FALSE_CLAIMS)
above, below = partial(curve, "termination-upper"), partial(curve, "termination-lower")

# Two moves at counter 3; none at 3; two at 15, and not before.
for owner, *guards in [
    ("random", "max_counter 3", "min_counter 3"),
    ("max", "max_counter 2", "min_counter 4"),
    ("random", "every 2", "min_counter 2; every 2", "min_counter 15; every 7"),
    ("max", "every 2", "min_counter 2; every 4"),
]:
    game = model(q=(owner, {guard: f"1 q -1; {guard}" for guard in guards}))
    case("model/moves", game, [], claim("q", 1, upper="1"), None, among=NOT_GAMES)


def may_quit(guard):
    return model(q=("max", {"rise": "1 q +1", "quit": f"1 down 0; {guard}"}), down="1 down -1")


# The tail is tested at counters where the guarded move is not available.
for guard, witness in [
    ("min_counter 5", above({"q": "0", "down": "1"})),
    ("min_counter 5; max_counter 5", above({"q": "0", "down": "1"})),
    ("every 5", above({"q": "0", "down": "1"}, height=2, table={"q": ["1"]})),
]:
    case("termination-upper/guards", may_quit(guard), [witness], claim("q", 2, upper="0"), 1)
case(  # The value is that of the walk which stops at 5.
    "termination-lower/guards",
    model(q=("min", {"walk": "2/3 q +1, 1/3 q -1", "rest": "1 q 0; min_counter 5"})),
    [below({"q": "0"}, terms=[term("1/2", q="1/2")])],
    claim("q", 1, lower="1/2"),
    "15/31",
)


def patch(value, play):
    return [{"state": "q", "counter": 1, "value": value, "play": play}]


# At counter 1 Min must fall, and Max must rise.
MUST_FALL = model(q=("min", {"fall": "1 q -1", "rest": "1 q 0; min_counter 2"}))
MUST_RISE = model(q=("max", {"rise": "1 q +1", "fall": "1 q -1; min_counter 2"}))
for witness in [
    above({"q": "0"}, height=2, moves={"q": always("rest")}),
    above({"q": "1"}, height=2, moves={"q": always("fall")}, patches=patch("0", "rest")),
]:
    case("termination-upper/available", MUST_FALL, [witness], claim("q", 1, upper="0"), 1)
for witness in [
    below({"q": "0"}, height=2, moves={"q": always("fall")}, table={"q": ["1"]}),
    below({"q": "0"}, height=2, moves={"q": always("rise")}, patches=patch("1/2", "fall")),
]:
    case("termination-lower/available", MUST_RISE, [witness], claim("q", 1, lower="1/2"), 0)
case(  # Min may rest at odd counters only, so from 2 she must crash.
    "termination-upper/available",
    model(q=("min", {"crash": "1 q -2", "rest": "1 q 0; every 2"})),
    [above({"q": "0"}, period=2, moves={"q": always("rest")})],
    claim("q", 2, upper="0"),
    1,
)

# A lemma that ignores the counter gains nothing by naming a guarded move.
case(
    "liminf-neg-lower/progress",
    model(q=("max", {"rest": "1 q 0", "fall": "1 q -1; min_counter 2"})),
    [limit("liminf-neg-lower", {"q": "1"}, moves={"q": "fall"})],
    claim("q", 1, lower="1"),
    0,
)
case(
    "value-zero/closed",
    MUST_FALL,
    [lemma("value-zero", thresholds={"q": 1}, moves={"q": "rest"})],
    claim("q", 1, upper="0"),
    1,
)
case(  # From 2 on the value is positive, and the tail shows it. That says nothing of counter 1.
    "claim/above",
    model(
        q=("random", {"rest": "1 q 0; max_counter 1", "go": "1 walk 0; min_counter 2"}),
        walk="2/3 walk +1, 1/3 walk -1",
    ),
    [
        below(
            {"q": "0", "walk": "0"},
            height=2,
            table={"walk": ["1/2"]},
            terms=[term("1/2", q="1/8", walk="1/4")],
        )
    ],
    claim("q", 1, above="0"),
    0,
)
