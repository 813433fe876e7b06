"""Reading a certificate's model: its transitions are grouped into moves, and must make up a game."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import chain, repeat
from math import gcd, lcm
from typing import Any, NamedTuple

from .bundles import is_bundle, read_bundle
from .errors import Rejected, malformed, quoted, too_much_work
from .game import MAX_DEGREE, Game, Move
from .guards import ALWAYS, Guard, situations
from .numbers import ONE, ZERO, Exact, brief
from .polynomials import combine
from .reading import (
    VERSION,
    Reader,
    integer,
    items,
    mapping,
    one_of,
    ratio,
    record,
    remembering,
    remembering_number,
    require_version,
    text,
)

_RULES_PER_TICK = 1000
_NEWER_KEYS = "lump duration denominator"


class _Shared(NamedTuple):
    """What the transitions of one move have in common, as the file spells it."""

    cost: tuple[Fraction, ...] = (ONE,)
    guard: Guard = ALWAYS
    duration: Fraction = ONE
    continuous: bool = False


_PLAIN = _Shared()
_Transition = tuple[tuple[int, int], int, int, Exact]
"""The probability or rate as a ratio, the change, the target and the lump."""


def read_game(value: Any, version: int = VERSION, tick: Callable[[], None] = lambda: None) -> Game:
    fields = record(value, "model", "states rules", "zero_rules labels start description", version=version)
    states = mapping(fields["states"], "model.states")
    if not states:
        raise malformed("model.states", "a model has at least one state")
    owners = [one_of(owner, f"model.states.{q}", ("max", "min", "random")) for q, owner in states.items()]
    game = Game(list(states), {name: q for q, name in enumerate(states)}, owners, [], [])
    guarded = "cost min_counter max_counter every"
    game.moves.extend(_read_moves(game, fields["rules"], "model.rules", guarded, version, tick))
    game.zero_moves.extend(
        _read_moves(game, fields.get("zero_rules", []), "model.zero_rules", "cost", version, tick)
    )
    for q, (moves, zero_moves) in enumerate(zip(game.moves, game.zero_moves, strict=True)):
        tick()
        _check_choices(game, q, [move.guard for move in moves.values()], len(zero_moves))
    for name, members in mapping(fields.get("labels", {}), "model.labels").items():
        game.states(members, f"model.labels.{name}")
    if "start" in fields:
        start = record(fields["start"], "model.start", "state counter")
        game.state(start["state"], "model.start.state")
        integer(start["counter"], "model.start.counter", 0)
    text(fields.get("description", ""), "model.description")
    return game


def _check_choices(game: Game, q: int, guards: list[Guard], zero_moves: int) -> None:
    try:
        counts = [(1, len(guards))] if guards.count(ALWAYS) == len(guards) else situations(guards)
        for counter, moves in chain(counts, [(0, zero_moves or 1)]):
            if moves == 0 or (moves > 1 and game.owners[q] == "random"):
                cause = "a random state has one move" if moves else "it has no move"
                raise Rejected("model", "moves", game.place(q, None, counter), cause)
    except ValueError as error:
        raise too_much_work(game.place(q), str(error)) from None


def _read_guard(rule: dict[str, Any], place: str) -> Guard:
    first, every = (integer(rule.get(key, 1), place, 1) for key in ("min_counter", "every"))
    return Guard(first, integer(rule["max_counter"], place, first) if "max_counter" in rule else None, every)


def _read_shared(rule: dict[str, Any], place: str, read: Reader[Fraction], version: int) -> _Shared:
    given = rule.get("cost", "1")
    if isinstance(given, list):
        require_version(version, 2, place, "a cost that is a list")
        if not 0 < len(given) <= MAX_DEGREE + 1:
            raise malformed(place, f"a cost has 1 to {MAX_DEGREE + 1} coefficients")
        cost = tuple(map(Fraction, combine([(1, [read(x, place) for x in given])]))) or (ZERO,)
    else:
        cost = (read(given, place),)
        if cost[0].numerator < 0:
            require_version(version, 2, place, "a negative cost")
    duration = read(rule.get("duration", "1"), place)
    if duration.numerator < 0 or ("rate" in rule and "duration" in rule):
        raise malformed(place, "a duration is 0 or more, and a move with rates gives none")
    return _Shared(cost, _read_guard(rule, place), duration, "rate" in rule)


def _read_moves(
    game: Game, rules: Any, where: str, optional: str, version: int, tick: Callable[[], None]
) -> list[dict[str, Move]]:
    read = remembering_number()
    read_chance = remembering(ratio)
    groups: dict[tuple[int, str], tuple[_Shared, list[_Transition]]] = {}
    accepted: set[tuple[str, ...]] = set()  # Thousands of rules have the same keys.
    for n, rule in enumerate(items(rules, where)):
        if n % _RULES_PER_TICK == 0:
            tick()
        place = f"{where}[{n}]"
        key = "probability"
        if "rate" in mapping(rule, place):
            require_version(version, 2, place, "a rate")
            key = "rate"
        if (keys := tuple(rule)) not in accepted:
            record(rule, place, f"from action {key} change to", optional, _NEWER_KEYS, version)
            accepted.add(keys)
        q = game.state(rule["from"], place)
        name = text(rule["action"], place)
        own = _read_shared(rule, place, read, version) if len(rule) > 5 or key == "rate" else _PLAIN
        shared, group = groups.setdefault((q, name), (own, []))
        if own != shared:
            cause = "a move has one guard, one cost and one duration, and either rates or probabilities"
            raise malformed(f"{game.place(q)}, move {quoted(name)}", cause)
        if is_bundle(rule):
            tick()
            group += _bundled(game, rule, place)
        else:
            chance = read_chance(rule[key], place)
            lump = read(rule["lump"], place) if "lump" in rule else 0
            group.append((chance, integer(rule["change"], place), game.state(rule["to"], place), lump))

    result: list[dict[str, Move]] = [{} for _ in game.names]
    for (q, name), (shared, group) in groups.items():
        tick()
        result[q][name] = _assemble(game, q, name, shared, group)
    return result


def _bundled(game: Game, rule: dict[str, Any], place: str) -> Iterable[_Transition]:
    denominator, weights, changes, targets = read_bundle(rule, place)
    return zip(zip(weights, repeat(denominator)), changes, game.numbers(targets, place), repeat(0))


def _assemble(game: Game, q: int, name: str, shared: _Shared, group: list[_Transition]) -> Move:
    cost, guard, duration, continuous = shared
    if len(group) == 1 and not continuous:  # Most moves of a large model are one certain step.
        chance, change, target, lump = group[0]
        if chance == (1, 1) and not lump:
            return Move(name, 1, ((1, change, target),), cost[0], guard, cost[1:], duration)
    chances, changes, targets, lumps = zip(*group, strict=True)
    if min(chances)[0] <= 0:
        place = f"{game.place(q)}, move {quoted(name)}"
        raise Rejected("model", "positive", place, "a probability is not positive")
    total = lcm(*{bottom for _, bottom in chances})
    weights = [top * (total // bottom) for top, bottom in chances]
    if continuous:
        duration = Fraction(total, sum(weights))
        total = sum(weights)
        cost = tuple(coefficient * duration for coefficient in cost)
    if (common := gcd(total, *weights)) > 1:  # The total is then that of the probabilities in lowest terms.
        total //= common
        weights = [weight // common for weight in weights]

    outcomes = tuple(zip(weights, changes, targets, strict=True))
    move = Move(name, total, outcomes, cost[0], guard, cost[1:], duration, continuous)
    if sum(weights) != total:
        cause = f"the probabilities add up to {brief(Fraction(sum(weights), total))}"
        raise Rejected("model", "sum", game.place(q, move), cause)
    if not any(lumps):
        return move
    move = move._replace(lumps=tuple(map(Fraction, lumps)))
    return move._replace(cost=move.cost + move.mean_lump)
