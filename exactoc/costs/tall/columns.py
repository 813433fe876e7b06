"""From numbers and moves by level and site to those by state and counter."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from ...curves.curve import Turns
from ...curves.pieces.fitting import Piece
from ...curves.pieces.intervals import between
from ...curves.pieces.ladder import Strategy
from ...curves.pieces.writing import merged
from ...model.arena import Rational, rational
from ..witnesses import NodeCurve, Shape
from .ladders import CostLadder
from .levels import TallFrame

T = TypeVar("T")


def curve_of(game: CostLadder, pieces: Sequence[Piece], shape: Shape, void: Any) -> NodeCurve:
    """The last piece is the tail's level. A node without rows has the entry `void`."""
    frame = game.frame

    def entries(piece: Piece) -> list[tuple[Any, ...]]:
        own = piece.polynomials[: frame.sites]
        return [(void,) if game.is_void(site, piece.first) else entry for site, entry in enumerate(own)]

    *below, tail = pieces
    numbers = [rational(Fraction(x)) if isinstance(x, Decimal) else x for (x,) in entries(tail)]
    by_level = [(piece.first, piece.last, entries(piece)) for piece in below]
    columns = {q: merged(_by_counter(frame, q, by_level)) for q in range(len(frame.game))}
    return NodeCurve(dict(zip(frame.tail, numbers, strict=True)), shape, columns)


def constant_pieces(game: CostLadder, number: Rational) -> list[Piece]:
    return [Piece(*ends, [(number,)] * game.sites) for ends in between(game.stages.starts, game.last)]


def named_moves(frame: TallFrame, strategy: Strategy) -> dict[int, list[Turns[int]]]:
    """Each state's moves from counter 1 up to the tail."""
    starts = sorted({*frame.stages, *(level for own in strategy for level in own.starts)})
    by_level = [(a, b, [own.at(a) for own in strategy]) for a, b in between(starts, frame.last - 1)]
    named = {}
    for q in range(len(frame.game)):
        (_, last, lowest), *higher = _by_counter(frame, q, by_level)  # The first level is a stage of its own.
        named[q] = [(1, last, lowest[1:]), *higher] if last else higher
    return named


def _by_counter(
    frame: TallFrame, state: int, by_level: Sequence[tuple[int, int, Sequence[T]]]
) -> list[Turns[T]]:
    own = slice(state, frame.sites, len(frame.game))
    return [
        ((first - 1) * frame.period, last * frame.period - 1, tuple(sites[own]))
        for first, last, sites in by_level
    ]
