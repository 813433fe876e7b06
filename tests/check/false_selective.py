"""False certificates about selective termination."""

from functools import partial

from check import false_certificates, false_guards
from check.certificate_parts import always, at_zero, claim, curve, model

FALSE_CLAIMS, TRUE_CLAIMS = [], []
case = partial(false_certificates.case, among=FALSE_CLAIMS)


def selective(cases):
    """If every state is final, selective termination is termination. These curves have the limit value 0."""
    for condition, document, value in cases:
        if condition.startswith("termination-") and "switch" not in document["witness"][-1]:
            last, final = document["witness"][-1], {"final": list(document["model"]["states"])}
            rule = last["rule"].replace("termination", "selective")
            own = {key: x for key, x in last.items() if key != "limit"} | final | {"rule": rule}
            made = document["claims"][0] | final | {"objective": "selective"}
            renamed = condition.replace("termination", "selective")
            yield false_certificates.Case(renamed, document | {"witness": [own], "claims": [made]}, value)


FALSE_CLAIMS += selective(false_certificates.FALSE_CLAIMS + false_guards.FALSE_CLAIMS)
TRUE_CLAIMS += selective(false_certificates.TRUE_CLAIMS)

# The conditions at counter 0
IDLE = {"won": "1 won 0", "r": "1 r 0"}
NOTHING, WON = dict.fromkeys(["q", *IDLE], "0"), {"final": ["won"]}
for condition, owner, moves, zero, value in [
    ("upper/step", "max", {"stay": "1 q 0", "win": "1 won 0"}, {"q": {"value": "0"}}, 1),
    ("upper/step", "min", {"win": "1 won -5"}, {"q": {"value": "0", "play": "win"}}, 1),
    ("upper/nonnegative", "random", {"stay": "1 q 0"}, {"q": {"value": "-1"}}, 0),
    ("lower/step", "min", {"win": "1 won 0", "lose": "1 r 0"}, {"q": {"value": "1"}}, 0),
    ("lower/step", "max", {"leave": "1 won +1"}, {"q": {"value": "1", "play": "leave"}}, 0),
    ("lower/progress", "min", {"win": "1 won 0", "stay": "1 q -1"}, {"q": {"value": "1", "rank": 1}}, 0),
]:
    bound = condition.partition("/")[0]
    game = at_zero(model(q=(owner, {"go": "1 q 0"}), **IDLE), q=(owner, moves))
    named = {"q": always("go")} if "play" in zero["q"] else {}
    witness = [curve(f"selective-{bound}", NOTHING, zero=zero, moves=named, **WON)]
    made = claim("q", 0, "selective", **WON, **{bound: zero["q"]["value"]})
    case(f"selective-{condition}", game, witness, made, value)

case(  # An end outside the final states pays 0.
    "selective-lower/step",
    model(q="1 r -1", **IDLE),
    [curve("selective-lower", NOTHING, height=2, table={"q": ["1"]}, **WON)],
    claim("q", 1, "selective", lower="1", **WON),
    0,
)
