"""How rules that are shaped like the JSON become moves."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..check import ALWAYS, MAX_DEGREE, MAX_GUARD_TESTS, Guard, Rejected, situations, transitions
from .clock import tick
from .errors import Path, PlacedError, quoted
from .moves import (
    ONE,
    ZERO,
    Move,
    Outcome,
    converted,
    cost_text,
    fields,
    listed,
    name_of,
    race,
    state_number,
    trimmed,
)
from .numbers import exact, short, whole
from .rounding import Normalizer

_KEYS = ("from", "to", "change", "probability", "rate", "action", "cost", "lump", "duration")
_GUARDS = ("min_counter", "max_counter", "every")
_ONE_MOVE = "a move's outcomes need commas between them in .oc text, and the same 'action' in JSON"


@dataclass
class _Draft:
    """The rules of one move, as far as they have been read."""

    path: Path
    name: str
    kind: str
    weights: dict[tuple[int, int], Fraction] = field(default_factory=dict)
    lumps: dict[tuple[int, int], Fraction] = field(default_factory=dict)  # Each times its weight.
    cost: tuple[Fraction, ...] | None = None
    duration: Fraction | None = None
    guard: dict[str, int] = field(default_factory=dict)


def _one_by_one(rules: object, key: str) -> Iterator[tuple[Path, object]]:
    """The rules with their places. The model of a certificate may have them in bundles."""
    for n, given in enumerate(listed(rules, (key,))):
        try:
            for rule in transitions(given, key):
                yield (key, n), rule
        except Rejected as failure:
            raise PlacedError((key, n), failure.cause) from None


def _guard(draft: _Draft) -> Guard:
    if not draft.guard:
        return ALWAYS
    guard = Guard(
        draft.guard.get("min_counter", 1), draft.guard.get("max_counter"), draft.guard.get("every", 1)
    )
    if guard.last is not None and guard.last < guard.first:
        raise PlacedError(draft.path, f"the guard is empty: it runs from {guard.first} to {guard.last}")
    return guard


def _share_cost(draft: _Draft, rule: dict[str, Any], path: Path) -> None:
    if "cost" not in rule:
        return
    path = (*path, "cost")
    given = rule["cost"]
    if isinstance(given, str) or not isinstance(given, Iterable):
        cost: tuple[Fraction, ...] = (converted(exact, given, path),)
    else:
        coefficients = listed(given, path)
        if not 0 < len(coefficients) <= MAX_DEGREE + 1:
            cause = f"a cost has 1 to {MAX_DEGREE + 1} coefficients, and this has {len(coefficients):,}"
            raise PlacedError(path, cause)
        cost = trimmed(converted(exact, coefficient, path) for coefficient in coefficients)
    if draft.cost is not None and cost != draft.cost:
        cause = f"the cost is {cost_text(cost)} here, and {cost_text(draft.cost)} in another rule of the move"
        raise PlacedError(path, cause)
    draft.cost = cost


def _share_duration(draft: _Draft, rule: dict[str, Any], path: Path) -> None:
    if "duration" not in rule:
        return
    path = (*path, "duration")
    duration = converted(exact, rule["duration"], path)
    if draft.kind == "rate":
        raise PlacedError(path, "a move with rates has no 'duration': it lasts until one of them comes first")
    if duration < 0:
        raise PlacedError(path, f"the duration {short(duration)} is negative")
    if draft.duration not in (None, duration):
        here, there = short(duration), short(draft.duration or ZERO)
        raise PlacedError(path, f"the duration is {here} here, and {there} in another rule of the move")
    draft.duration = duration


class MoveReader:
    """Groups rules into moves."""

    def __init__(self, index: Mapping[str, int], owners: tuple[str, ...], normalize: bool) -> None:
        self.index, self.names, self.owners = index, list(index), owners
        self.normalizer = Normalizer(normalize)
        self.fitting: set[tuple[bool, tuple[Guard, ...]]] = set()
        self.tried = 0

    def read(self, rules: object, key: str) -> tuple[tuple[Move, ...], ...]:
        drafts: list[dict[str, _Draft]] = [{} for _ in self.names]
        automatic: set[tuple[int, str]] = set()
        for path, given in _one_by_one(rules, key):
            tick()
            rule = fields(given, path, _KEYS + _GUARDS)
            for needed in ("from", "to"):
                if needed not in rule:
                    raise PlacedError(path, f"the key {needed!r} is missing")
            q = state_number(rule["from"], (*path, "from"), self.index)
            random = self.owners[q] == "random"
            if "action" in rule:
                name = converted(name_of, rule["action"], (*path, "action"))
                clash = (q, name) in automatic
            else:
                name = "#1" if random else f"#{len(drafts[q]) + 1}"
                clash = name in drafts[q]
                automatic.add((q, name))
            if clash and not random:
                raise PlacedError(path, f"{name!r} is both an action and the name of an unnamed move")
            kind = "rate" if "rate" in rule else "probability"
            self._add(drafts[q].setdefault(name, _Draft(path, name, kind)), rule, path)
        for q, own in enumerate(drafts):
            tick()
            self._require_choices(q, list(own.values()), key)
        return tuple(tuple(self._finish(q, d) for d in moves.values()) for q, moves in enumerate(drafts))

    def _require_choices(self, q: int, drafts: list[_Draft], key: str) -> None:
        """At every counter a state has a move, and a random state no more than one."""
        state, guards = f"state {quoted(self.names[q])}", [_guard(draft) for draft in drafts]
        if all(guard == ALWAYS for guard in guards):
            if self.owners[q] == "random" and drafts[1:]:
                cause = "is random, so it has one move; give it to max or min, or drop the actions"
                raise PlacedError(drafts[1].path, f"{state} {cause}")
            return
        if key == "zero_rules":
            raise PlacedError(next(d.path for d in drafts if d.guard), "a zero rule has no guard")
        try:
            counter = self._first_misfit(tuple(guards), self.owners[q] == "random")
        except ValueError as error:
            raise PlacedError(drafts[-1].path, str(error)) from None
        if counter is not None:
            allowed = [d for d, guard in zip(drafts, guards, strict=True) if guard.allows(counter)]
            cause = f"is random, but has {len(allowed)} moves" if allowed else "has no move"
            raise PlacedError((allowed or drafts)[-1].path, f"{state} {cause} at counter {counter}")

    def _first_misfit(self, guards: tuple[Guard, ...], random: bool) -> int | None:
        """A counter with no move or too many. Guards that states share are tried once."""
        if (random, guards) in self.fitting:
            return None
        for counter, moves in situations(guards):
            if moves == 0 or (moves > 1 and random):
                return counter
            self.tried += 1
            if self.tried > MAX_GUARD_TESTS:
                raise ValueError(f"the guards up to here would take more than {MAX_GUARD_TESTS:,} tests")
        self.fitting.add((random, guards))
        return None

    def _add(self, draft: _Draft, rule: dict[str, Any], path: Path) -> None:
        for key in filter(rule.__contains__, _GUARDS):
            if (bound := converted(whole, rule[key], (*path, key))) < 1:
                raise PlacedError((*path, key), f"it must be at least 1, and is {bound}")
            if draft.guard.setdefault(key, bound) != bound:
                cause = f"it is {bound} here, and {draft.guard[key]} in another rule of the move"
                raise PlacedError((*path, key), f"{cause}; different moves need different actions")
        if ("rate" in rule) != (draft.kind == "rate") or ("rate" in rule and "probability" in rule):
            raise PlacedError(path, "the rules of one move have either rates or probabilities, not both")
        weight = converted(exact, rule[draft.kind], (*path, draft.kind)) if draft.kind in rule else ONE
        if weight.numerator < 0:
            raise PlacedError((*path, draft.kind), f"the {draft.kind} {short(weight)} is negative")
        _share_cost(draft, rule, path)
        _share_duration(draft, rule, path)
        change = converted(whole, rule.get("change", 0), (*path, "change"))
        end = change, state_number(rule["to"], (*path, "to"), self.index)
        if weight:
            draft.weights[end] = draft.weights[end] + weight if end in draft.weights else weight
        if "lump" in rule:
            lump = converted(exact, rule["lump"], (*path, "lump"))
            draft.lumps[end] = draft.lumps.get(end, ZERO) + weight * lump

    def _finish(self, q: int, draft: _Draft) -> Move:
        tick()
        weights = list(draft.weights.values())
        cost = draft.cost or (ONE,)
        duration = ONE if draft.duration is None else draft.duration
        unnamed, random = draft.name.startswith("#"), self.owners[q] == "random"
        try:
            if draft.kind == "rate":
                weights, duration = race(weights)
                cost = tuple(coefficient * duration for coefficient in cost)
            else:
                alone = unnamed and not random and len(weights) == 1
                hint = _ONE_MOVE if alone else ""
                weights = self.normalizer.distribution(weights, hint)
        except ValueError as error:
            which = "" if random and unnamed else f", move {quoted(draft.name)}"
            raise PlacedError(draft.path, f"state {quoted(self.names[q])}{which}: {error}") from None
        outcomes = tuple(Outcome(p, k, r) for p, (k, r) in zip(weights, draft.weights, strict=True))
        move = Move(draft.name, outcomes, cost[0], _guard(draft), cost[1:], duration, draft.kind == "rate")
        if not any(draft.lumps.values()):
            return move
        # Equal outcomes have been added up, so each gets the mean of their lumps.
        move = move._replace(lumps=tuple(draft.lumps.get(end, ZERO) / w for end, w in draft.weights.items()))
        return move._replace(cost=move.cost + move.mean_lump)
