"""A quick test for the claims about single entries of G, of which a certificate may have a million.

It passes only what `claims.py` would pass, and leaves every other claim to that file.
"""

from collections.abc import Callable, Iterable
from typing import Any

from .facts import Fact
from .game import Game
from .numbers import parse_ratio
from .rules.matrix import MatrixFact

_KEYS = {"objective", "from", "counter", "final", "lower", "upper"}


def entry_test(game: Game, facts: Iterable[Fact]) -> Callable[[Any], bool]:
    """Whether a claim is about one entry, and its bounds lie outside those of two lemmas about G."""
    by_rule = {fact.rule: fact for fact in facts if isinstance(fact, MatrixFact)}
    if not {"matrix-lower", "matrix-upper"} <= by_rule.keys():
        return lambda claim: False
    x, y = by_rule["matrix-lower"], by_rule["matrix-upper"]

    def passes(claim: Any) -> bool:
        if type(claim) is not dict or claim.keys() != _KEYS or claim["objective"] != "matrix":
            return False
        if type(claim["counter"]) is not int or claim["counter"] != 1 or type(claim["final"]) is not list:
            return False
        try:
            (final,) = claim["final"]
            q, r = game.index[claim["from"]], game.index[final]
            low, low_unit = parse_ratio(claim["lower"])
            high, high_unit = parse_ratio(claim["upper"])
        except (AttributeError, KeyError, TypeError, ValueError):
            return False
        return low * x.unit <= x.entries[q][r] * low_unit and y.entries[q][r] * high_unit <= high * y.unit

    return passes
