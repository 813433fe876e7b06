"""How moves are written as the rules of a JSON model or of a certificate."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from ..check import ALWAYS, MAX_DIGITS, InputError
from .clock import tick
from .errors import quoted
from .moves import Move
from .numbers import spelled

LEAST_BUNDLE = 100
"""A move with fewer outcomes is easier to read with a line for each."""

BUNDLE_BITS = 256
"""Over a longer common denominator, the weights would take more room than the fractions."""

Rule = dict[str, Any]


def spelled_rules(
    states: Sequence[str], moves: Sequence[Sequence[Move]], bundles: bool = False
) -> list[Rule]:
    """A rule for each outcome; or with `bundles`, one for a whole move where that is shorter."""
    texts: dict[tuple[int, int], str] = {}
    rules = []
    last_terms = None
    for name, own in zip(states, moves, strict=True):
        tick()
        for move in own:
            terms = move[2:]  # All but its name and its outcomes. Most moves have those of the last one.
            if move.lumps or terms != last_terms:
                shared = _shared_keys(move, name)
                last_terms = terms
            kind = "rate" if move.continuous else "probability"
            if bundles and len(move.outcomes) >= LEAST_BUNDLE and (lists := _bundle(move, kind, states)):
                rules.append({"from": name, "action": move.name, **shared, **lists})
                continue
            for n, (p, k, r) in enumerate(move.outcomes):
                weight = p / move.duration if move.continuous else p
                key = weight.as_integer_ratio()
                text = texts.get(key) or texts.setdefault(key, _readable(weight, name))
                rule = {"from": name, "action": move.name, kind: text, "change": k, "to": states[r], **shared}
                if move.lumps and move.lumps[n]:
                    rule["lump"] = _readable(move.lumps[n], name)
                rules.append(rule)
    return rules


def _bundle(move: Move, kind: str, states: Sequence[str]) -> Rule | None:
    chances, changes, targets = zip(*move.outcomes, strict=True)
    if move.lumps or not (found := _over_one_denominator(chances)):
        return None
    weights, denominator = found
    if move.continuous:
        top, bottom = (1 / (denominator * move.duration)).as_integer_ratio()
        if max(top, bottom).bit_length() > BUNDLE_BITS:
            return None
        weights, denominator = [weight * top for weight in weights], bottom
    return {
        "denominator": str(denominator),
        kind: list(map(str, weights)),
        "change": list(changes),
        "to": [states[r] for r in targets],
    }


def _over_one_denominator(numbers: Sequence[Fraction]) -> tuple[list[int], int] | None:
    """The numerators and their least common denominator, unless that is too long."""
    ratios = list(map(Fraction.as_integer_ratio, numbers))
    common = 1
    for bottom in {bottom for _, bottom in ratios}:
        if (common := lcm(common, bottom)).bit_length() > BUNDLE_BITS:
            return None
    return [top * (common // bottom) for top, bottom in ratios], common


def _shared_keys(move: Move, state: str) -> dict[str, Any]:
    """The keys that all rules of a move have, where they differ from the defaults."""
    keys: dict[str, Any] = {}
    cost = move.stated_cost
    if cost != (Fraction(1),):
        texts = [_readable(coefficient, state) for coefficient in cost]
        keys["cost"] = texts if move.holding else texts[0]
    if move.duration != 1 and not move.continuous:
        keys["duration"] = _readable(move.duration, state)
    if move.guard != ALWAYS:
        ends = zip(("min_counter", "max_counter", "every"), move.guard, ALWAYS, strict=True)
        keys |= {key: end for key, end, default in ends if end != default}
    return keys


def _readable(number: Fraction, state: str) -> str:
    """Sums and quotients of numbers that were within the limit may lie beyond it."""
    if len(text := spelled(number)) > MAX_DIGITS:
        raise InputError(f"state {quoted(state)}: a number would have more than {MAX_DIGITS:,} characters")
    return text
