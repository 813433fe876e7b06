"""A bundle spells many outcomes of one move as three lists. It means no more than its transitions."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .errors import malformed
from .reading import integer, items, text

MAX_BUNDLE_DIGITS = 300

_DIGITS = re.compile("[0-9]+")


class Bundle(NamedTuple):
    """Outcome n has the probability or rate weights[n] / denominator. The targets are still unread."""

    denominator: int
    weights: list[int]
    changes: list[int]
    targets: list[Any]


def is_bundle(rule: Any) -> bool:
    return isinstance(rule, dict) and "denominator" in rule


def read_bundle(rule: dict[str, Any], place: str) -> Bundle:
    given = items(rule.get("rate", rule.get("probability")), place)
    if not given or "lump" in rule:
        raise malformed(place, "a bundle has at least one outcome, and no lump")
    denominator, *weights = _weights([rule["denominator"], *given], place)
    if not denominator:
        raise malformed(place, "a denominator is 0")
    changes = items(rule.get("change"), place, len(given))
    # The tests of a whole list are several times faster than those of each item.
    for change in (min(changes), max(changes)) if set(map(type, changes)) == {int} else changes:
        integer(change, place)
    return Bundle(denominator, weights, changes, items(rule.get("to"), place, len(given)))


def _weights(given: list[Any], place: str) -> list[int]:
    are_texts = set(map(type, given)) == {str} and all(given) and max(map(len, given)) <= MAX_BUNDLE_DIGITS
    if not (are_texts and _DIGITS.fullmatch("".join(given))):
        cause = f"a bundle's weights and denominator are strings of 1 to {MAX_BUNDLE_DIGITS} digits"
        raise malformed(place, cause)
    return list(map(int, given))


def transitions(rule: Any, place: str) -> Iterator[Any]:
    """What an item of `rules` stands for.

    >>> bundle = {"denominator": "3", "probability": ["1", "2"], "change": [-1, 1], "to": ["q", "r"]}
    >>> list(transitions(bundle, "rules[0]"))[1]
    {'probability': '2/3', 'change': 1, 'to': 'r'}
    """
    if not is_bundle(rule):
        yield rule
        return
    denominator, *columns = read_bundle(rule, place)
    key = "rate" if "rate" in rule else "probability"
    shared = {name: value for name, value in rule.items() if name != "denominator"}
    for weight, change, target in zip(*columns, strict=True):
        yield shared | {key: f"{weight}/{denominator}", "change": change, "to": text(target, place)}


def unbundled(model: dict[str, Any]) -> dict[str, Any]:
    """A model that has been read, with a transition for each outcome."""
    lists = [key for key in ("rules", "zero_rules") if key in model]
    return model | {key: [one for rule in model[key] for one in transitions(rule, key)] for key in lists}
