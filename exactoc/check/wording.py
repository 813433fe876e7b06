"""Claims as sentences. No proof depends on this file."""

import json
import re
from typing import Any

from .claims import RELATIONS
from .errors import quoted
from .fixing import fixed_sides
from .game import Game
from .objectives import OBJECTIVES, Objective

MOST_NAMES = 3  # So many of a side's states are named.

_COUNTER_ZERO = re.compile("(?:reaches|counter) 0")
_STRICTER = {"lower": "above", "upper": "below"}
_MEASURES = {
    "counter": "{words} with counter {number}",
    "tail": "{words} with counter {number} or more",
    "moment": "the long-run mean of the counter to the power {number}",
}


def in_words(claim: dict[str, Any], game: Game, strategy: Any = None, spell_strategy: bool = True) -> str:
    """A claim that has been read, as a sentence. `strategy` is the one that the certificate holds."""
    clauses = [_start(claim, game)]
    choosers = dict(game.choosers)
    if "strategy" in claim:
        sides = fixed_sides(strategy)
        choosers = {side: states for side, states in choosers.items() if side not in sides}
        who = "both sides keep" if len(sides) > 1 else f"{strategy['side']} keeps"
        clauses.append(f"when {who} to {_strategy(claim['strategy'], spell_strategy)}")

    # With `complement` the sides keep their aims, so Min is the one who raises the number.
    raiser, lowerer = ("min", "max") if "complement" in claim else ("max", "min")
    quantity = _quantity(claim, game)
    if len(choosers) == 2:
        raising = f"{raiser} ({_states(game, choosers[raiser])}) maximises it"
        lowering = f"{lowerer} ({_states(game, choosers[lowerer])}) minimises it"
        clauses.append(f"when {raising} and {lowering}")
    elif choosers and Objective(claim["objective"]) is not Objective.ALMOST_SURELY:
        extreme = "greatest" if raiser in choosers else "least"
        quantity = f"the {extreme} {quantity.removeprefix('the ')}"
    return f"{', '.join(clauses)}, {quantity} is {_bounds(claim)}."


def later_counters(claim: dict[str, Any]) -> str:
    """What follows a claim's counter in a sentence."""
    if claim.get("every", 1) > 1:
        return f" or more, in steps of {claim['every']}"
    return " or more" if "onward" in claim else ""


def _start(claim: dict[str, Any], game: Game) -> str:
    start = f"From state {quoted(claim['from'])}"
    if claim["counter"] is not None:
        return f"{start} with counter {claim['counter']}{later_counters(claim)}"
    if game.changes == {0}:
        return start
    if "final" in claim:
        return f"{start}, ignoring the counter"
    return f"{start}, ignoring the counter's end at 0"


def _strategy(given: Any, spell: bool) -> str:
    if not spell:
        return "the given strategy"
    return f"the strategy {json.dumps(given)}" if isinstance(given, dict) else "the same strategy"


def _states(game: Game, states: list[int]) -> str:
    names = ", ".join(quoted(game.names[q]) for q in states[:MOST_NAMES])
    more = len(states) - MOST_NAMES
    return f"in {names} and {more:,} more" if more > 0 else f"in {names}"


def _quantity(claim: dict[str, Any], game: Game) -> str:
    traits = OBJECTIVES[claim["objective"]]
    words = traits.opposite if "complement" in claim else traits.words
    if game.largest_fall > 1:
        words = _COUNTER_ZERO.sub(r"\g<0> or less", words)
    for key, number in claim.get("measure", {}).items():
        words = _MEASURES[key].format(words=words, number=number)
    asides = []
    if "final" in claim:
        role = "in the states" if traits.measured else "final"
        asides.append(f"{role}: {', '.join(map(quoted, claim['final'])) or 'none'}")
    for key in ("discount", "discount_rate"):
        if key in claim:
            asides.append(f"{key.replace('_', ' ')} {claim[key]}")
    if traits.aside:
        asides.append(traits.aside)
    return f"{words} ({'; '.join(asides)})" if asides else words


def _bounds(claim: dict[str, Any]) -> str:
    # "At most 1" adds nothing to "less than 1".
    keys = [key for key in RELATIONS if key in claim and claim[key] != claim.get(_STRICTER.get(key, ""))]
    said = {key: f"{RELATIONS[key].words} {claim[key]}" for key in keys}
    if {"lower", "upper"} <= said.keys() and claim["lower"] == claim["upper"]:
        del said["upper"]
        said["lower"] = f"exactly {claim['lower']}"
    return " and ".join(said.values())
