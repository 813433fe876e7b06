"""False certificates about a given strategy."""

from functools import partial

from check import false_certificates
from check.certificate_parts import always, claim, curve, model

FALSE_CLAIMS, TRUE_CLAIMS = [], []
case = partial(false_certificates.case, among=FALSE_CLAIMS)


def may_quit(guard):
    return model(q=("max", {"idle": "1 q 0", "quit": f"1 q -9; {guard}"}))


def quitting(*states):
    """It would prove 1 at the counters 1 to 3, if the strategy could be played."""
    table = dict.fromkeys(states, ["1"] * 3)
    return [curve("termination-lower", dict.fromkeys(states, "0"), 4, table=table, fixed=True)]


# The move is missing at the first counter, at the second, at the last, and beyond its guard's end.
for guard, counter, intervals in [
    ("min_counter 5", 1, always("quit")),
    ("every 2", 2, always("quit")),
    ("max_counter 2", 3, [{"from": 1, "to": 3, "play": "quit"}, {"from": 4, "play": "idle"}]),
    ("max_counter 2", 3, always("quit")),
]:
    made = claim("q", counter, lower="1", strategy={"side": "max", "moves": {"q": intervals}})
    case("strategy/available", may_quit(guard), quitting("q"), made, 0)

SWITCHING = {"side": "max", "moves": {"q": always("idle")}, "switch": {"counter": 1, "moves": {"q": "quit"}}}
case(
    "strategy/available",
    may_quit("min_counter 5"),
    quitting("before q", "after q"),
    claim("q", 1, lower="1", strategy=SWITCHING),
    0,
)
