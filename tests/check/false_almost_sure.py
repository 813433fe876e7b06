"""For every condition of `almost-sure`, a false certificate that fails this condition and no other."""

from fractions import Fraction

from check.certificate_parts import FAIR, FALLS, IDLES, always, certificate, claim, lemma, limit, model
from check.false_certificates import Case

FALSE_CLAIMS = []
TRUE_CLAIMS = []


def case(condition, game, start, final, stem, loop, before=(), **fields):
    """The claim is a yes, and the truth is no."""
    witness = [*before, lemma("almost-sure", final=final, stem=stem, loop=loop, **fields)]
    made = claim(*start, "almost-surely", final=final, lower="1")
    name = condition if "/" in condition else f"almost-sure/{condition}"
    FALSE_CLAIMS.append(Case(name, certificate(game, witness, made), Fraction(0)))


case("end", FALLS, ("q", 1), [], [["q"]], [["q"]], ranks=[{"q": 0}, {"q": 1}])

# The first way out is at (b, 4), above the first round of the loop. The probability there is about 0.192.
case(
    "closed",
    model(a="1 b -2", b="1/2 b +1, 1/2 a -3"),
    ("b", 4),
    ["a"],
    [["a"], ["b"], ["b"]],
    [["a", "b"]],
    ranks=[{}, {"b": 1}, {"b": 1}, {"a": 2, "b": 1}, {"a": 2, "b": 5}, {"a": 2, "b": 4}, {"b": 3}],
)
# The only way out is at the last counter that is checked.
LATE = model(q="1/2 q -1, 1/2 r -1", r="1 lost -1", lost="1 lost -1")
case("closed", LATE, ("q", 2), ["q", "r"], [["q", "r"]], [["q"]], ranks=[{}, {"q": 1}])
# The way out is a zero move of Min's, whose fall stops at 0.
SPOILS = model(q=("min", {"go": "1 q -1"}), won="1 won -1", lost="1 lost -1") | {
    "zero_rules": model(q=("min", {"yield": "1 won 0", "risk": "1/2 won 0, 1/2 lost -1"}))["rules"]
}
case("closed", SPOILS, ("q", 0), ["won"], [["q", "won"]], [[]], ranks=[{"q": 1}])

# Walking keeps Max in the set, and quitting makes the counter fall. Neither does both: the value is 1/2.
QUITS = model(q=("max", {"walk": "2/3 q +1, 1/3 q -1", "quit": "1 down 0"}), down="1 down -1")
WALKING = {"stem": [["q"]], "loop": [["q"]], "moves": {"q": always("walk")}, "ranks": [{}, {"q": 1}]}
QUITTING = limit("liminf-neg-lower", {"q": "1", "down": "1"}, moves={"q": "quit"}, ranks={"q": 1})
case("drift", QUITS, ("q", 1), ["q"], **WALKING, before=[QUITTING])
case("certificate/format", QUITS, ("q", 1), ["q"], **WALKING, before=[QUITTING], limit="liminf-neg-lower")

# The idle configurations lie above all those that need a rank.
case("progress", IDLES, ("q", 2), ["q"], [[]], [[], ["q"]])

# The run comes down to 0 again and again, and never ends.
REFLECTS = FAIR | {"zero_rules": model(q="1 q +1")["rules"]}
case("ranked", REFLECTS, ("q", 1), [], [["q"]], [["q"]])
case("descent", REFLECTS, ("q", 1), [], [["q"]], [["q"]], ranks=[{"q": 0}, {"q": 1}])
