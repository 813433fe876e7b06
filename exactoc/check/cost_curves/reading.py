"""From the fields of a lemma to its frame and its cost curves."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from ..curves.layout import Layout, turns
from ..curves.pieces import read_column, whole_unit
from ..curves.reading import check_guards, read_precision, read_terms, require_room
from ..curves.schedule import Schedule, read_schedule
from ..errors import malformed
from ..game import MAX_DEGREE, Game, Move
from ..lemma import Lemma
from ..numbers import INF, common_unit
from ..polynomials import Polynomial
from ..reading import integer, items, one_of, record, remembering_number
from ..work import product_steps
from .frame import MOST_WHOLE_BITS, CostCurve, Frame, Framed, Numbers

MAX_POWERS = MAX_DEGREE + 2
_STEPS_PER_SUMMAND = 3
_INFINITIES = {"inf": INF, "-inf": -INF}


class Kind(NamedTuple):
    """The keys that a cost curve may have, and the infinite entries. Pieces may replace a table."""

    keys: str = "base powers terms table"
    infinities: tuple[str, ...] = ()
    counted: bool = False


PLAIN = Kind("base table")
PACE = Kind("base table", counted=True)


def read_framed(
    lemma: Lemma, side: str, kinds: Mapping[str, Kind], zero_rules: bool = True, by_means: bool = False
) -> Framed:
    """The curves are the fields in `kinds`. Without `zero_rules`, every run ends at counter 0.

    With `by_means` the rule reads the outcomes of a move that takes time through `Means` alone.
    """
    check_guards(lemma, lemma.game, *read_sizes(lemma))
    return read_cost_curves(lemma, side, kinds, zero_rules, by_means)


def read_sizes(lemma: Lemma) -> tuple[int, int]:
    """The height and the period."""
    return integer(*lemma.get("height"), 1), integer(*lemma.get("period", 1), 1)


def read_cost_curves(
    lemma: Lemma, side: str, kinds: Mapping[str, Kind], zero_rules: bool = True, by_means: bool = False
) -> Framed:
    """As `read_framed`, for a height and a period that are known to suit the guards."""
    game = lemma.game
    height, period = read_sizes(lemma)
    in_pieces = any(_has_pieces(lemma.fields.get(key)) for key in kinds)
    require_room(game, 1 if in_pieces else height, period, lemma.get("height")[1])

    given = {key: _read_numbers(lemma, key, kind, height, period) for key, kind in kinds.items()}
    entries = [x for numbers in given.values() for x in _entries(numbers)]
    polynomials = [p for numbers in given.values() for p in _polynomials(numbers)]
    costs = {x for own in game.moves for move in own.values() for x in move.polynomial}
    moves = _read_moves(lemma, "moves", side, height, period)
    ranges = _ranges(lemma, height, moves, list(given.values())) if in_pieces else []
    near_levels = max((1 + sum(whole.step for whole in own) for own in ranges), default=height)
    require_room(game, near_levels, period, lemma.get("height")[1])
    frame = Frame(
        game=game,
        side=side,
        height=height,
        period=period,
        precision=read_precision(lemma),
        unit=whole_unit(lemma, polynomials, common_unit([*entries, *costs])),
        fall=max(0, -min(game.changes)),
        moves=moves,
        zero_moves=_read_zero_moves(game, *lemma.get("zero_moves", {}), side) if zero_rules else {},
        ranges=ranges,
        spend=lemma.spend,
    )
    if by_means and not in_pieces and not any(numbers.terms for numbers in given.values()):
        frame = replace(frame, whole=all(_is_short_integer(x, frame.unit) for x in entries))
    lemma.spend(_estimated_work(frame, list(given.values()), entries, near_levels))
    _check_named_moves(lemma, frame)
    return Framed(frame, {key: CostCurve(frame, given[key], kind.counted) for key, kind in kinds.items()})


def with_high_moves(lemma: Lemma, frame: Frame) -> Frame:
    """The frame, which may have no pieces, with the named moves of the field `high_moves`."""
    if frame.ranges:
        raise malformed(lemma.place, "it cannot have pieces")
    other = replace(frame, moves=_read_moves(lemma, "high_moves", frame.side, frame.height, frame.period))
    _check_named_moves(lemma, other)
    return other


def _read_moves(lemma: Lemma, key: str, side: str, height: int, period: int) -> dict[int, Schedule[Move]]:
    game = lemma.game
    schedules, place = lemma.get(key)
    return {
        q: read_schedule(x, f"{place}.{game.names[q]}", "play", partial(game.move, q), height, period)
        for q, x in game.owned(schedules, place, side).items()
    }


def _read_numbers(lemma: Lemma, key: str, kind: Kind, height: int, period: int) -> Numbers:
    game = lemma.game
    value, place = lemma.get(key, {})
    fields = record(value, place, "", kind.keys.replace("table", "table pieces"))
    if "table" in fields and "pieces" in fields:
        raise malformed(place, "a curve has a table or pieces, not both")
    read = remembering_number()

    def column(value: Any, place: str, length: int, infinities: tuple[str, ...] = ()) -> list[Any]:
        return [_INFINITIES[x] if x in infinities else read(x, place) for x in items(value, place, length)]

    def phased(value: Any, place: str, infinities: tuple[str, ...] = ()) -> list[Any]:
        if isinstance(value, list):
            return column(value, place, period, infinities)
        lemma.spend(_STEPS_PER_SUMMAND * period)
        return column([value], place, 1, infinities) * period

    powers = items(fields.get("powers", []), f"{place}.powers")
    if len(powers) > MAX_POWERS:
        raise malformed(f"{place}.powers", f"a cost curve has at most {MAX_POWERS} of them")
    whole_column = partial(column, length=height, infinities=kind.infinities)
    infinities = {word: _INFINITIES[word] for word in kind.infinities}
    pieces = partial(read_column, counters=range(height), infinities=infinities)
    return Numbers(
        base=game.sparse(
            fields.get("base", {}), f"{place}.base", partial(phased, infinities=kind.infinities)
        ),
        powers=[game.sparse(own, f"{place}.powers[{n}]", phased) for n, own in enumerate(powers)],
        terms=read_terms(game, fields.get("terms", []), f"{place}.terms", phased),
        table=game.sparse(fields.get("table", {}), f"{place}.table", whole_column),
        pieces=game.sparse(fields.get("pieces", {}), f"{place}.pieces", pieces),
    )


def _entries(numbers: Numbers) -> Iterator[Fraction]:
    for by_state in (numbers.base, numbers.table, *numbers.powers, *(own for _, own in numbers.terms)):
        for column in by_state.values():
            yield from (entry for entry in column if not isinstance(entry, float))


def _is_short_integer(entry: Fraction, unit: int) -> bool:
    bits = entry.numerator.bit_length() + unit.bit_length()
    return bits <= MOST_WHOLE_BITS and unit % entry.denominator == 0


def _polynomials(numbers: Numbers) -> Iterator[Polynomial]:
    for own in numbers.pieces.values():
        yield from (entry for cycle in own.cycles for entry in cycle if not isinstance(entry, float))


def _has_pieces(curve: Any) -> bool:
    return isinstance(curve, dict) and "pieces" in curve


def _ranges(
    lemma: Lemma, height: int, moves: dict[int, Schedule[Move]], curves: list[Numbers]
) -> list[list[range]]:
    """A table among pieces counts as one piece, whose list is as long as the height."""
    columns: list[dict[int, Schedule[Any]]] = [
        own.pieces or {q: Schedule([0], [column]) for q, column in own.table.items()} for own in curves
    ]
    layout = Layout(lemma.game, height, moves, columns, lemma.spend)
    return [list(layout.ranges(q)) for q in range(len(lemma.game.names))]


def _read_zero_moves(game: Game, value: Any, place: str, side: str) -> dict[int, list[Move]]:
    allowed = {q: list(own.values()) for q, own in enumerate(game.zero_moves) if own}
    named = game.sparse(value, place, lambda name, _: name)
    game.require_states(named, {q for q in allowed if game.owners[q] == side}, place)
    for q, name in named.items():
        allowed[q] = [game.zero_moves[q][one_of(name, place, game.zero_moves[q])]]
    return allowed


def _check_named_moves(lemma: Lemma, frame: Frame) -> None:
    for q, schedule in frame.moves.items() if frame.game.guards else ():
        firsts = [range(own.start, own.start + own.step) for own in frame.ranges[q]] if frame.ranges else []
        for counter in chain(*firsts, range(frame.height if firsts else 1, frame.height + frame.period)):
            move = schedule.at(counter)
            if not move.guard.allows(counter):
                where = frame.game.place(q, move, counter)
                lemma.fail("available", where, "its guard does not allow this counter")


def _estimated_work(frame: Frame, curves: list[Numbers], entries: list[Fraction], near_levels: int) -> int:
    """Every summand is charged as if all its numbers were the longest. No proof depends on this."""
    game = frame.game
    moves = [move for own in game.moves + game.zero_moves for move in own.values()]
    given = [x for move in moves for x in (*move.polynomial, move.duration, Fraction(move.total))]
    rates = [rate for numbers in curves for rate, _ in numbers.terms]
    longest = max(x.numerator.bit_length() + x.denominator.bit_length() for x in (*entries, *given, *rates))
    bits = frame.unit.bit_length() + longest
    summands = far_summands = game.most_on_a_level(lambda move: len(move.outcomes) + 3)
    if frame.whole:  # `Means` counts its own work, as it goes.
        plain = {id(move) for move in moves if not (move.duration and frame.convolves(move))}
        plain |= {id(move) for own in game.zero_moves for move in own.values()}
        summands = game.most_on_a_level(lambda move: 3 + (len(move.outcomes) if id(move) in plain else 1))
    coefficients = max((len(p) for numbers in curves for p in _polynomials(numbers)), default=0)
    near_bits = bits + coefficients * frame.height.bit_length()
    long_places = max((sum(r.step for r in own if turns(r)) for own in frame.ranges), default=0)
    near_sums = (near_levels + coefficients * long_places) * summands * len(curves)
    near = near_sums * (_STEPS_PER_SUMMAND + product_steps(near_bits))
    near += near_levels * game.most_on_a_level(lambda move: len(move.holding)) * (1 + product_steps(bits))

    rise = max(0, *(k for move in moves for _, k, _ in move.outcomes))
    degree = max(*(len(numbers.powers) for numbers in curves), *(len(move.holding) for move in moves))
    bits += degree * (frame.height + rise).bit_length() + (frame.precision if rates else 0)
    levels = frame.fall + frame.period + min(frame.height, rise)
    width = len(curves) * (1 + degree**2 // 4) + 4 * len(rates)
    sums = levels * summands + frame.period * (far_summands - summands)
    return near + sums * width * (_STEPS_PER_SUMMAND + product_steps(bits))
