"""An upper curve that is tight at all high counters, as a threshold needs.

A tail may be crude, if the curve is tight at its targets. In pieces it is 1 wherever runs come down again,
and then so is the onward bound. But the lesser of two upper curves is one too. So from a seam on the curve is
capped by constants, which the seam bears out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil, lcm
from typing import Any

from ..check import evaluate, substitute
from ..curves.curve import Curve, Turns, exactly
from ..limits.seams import FarCap, far_cap
from ..limits.sites import Sites
from ..model.arena import ONE, ZERO, Rational, fraction, rational
from .schedules import Run, overlaid

Piece = Turns[tuple[Any, ...]]


def capped(curve: Curve, sites: Sites, target: int, digits: int, floats: bool) -> Curve | None:
    """None if the tail stays as it is. The curve is tight at `target`. The seam is rounded up to `digits`."""
    period = curve.period
    width = max(period, sites.arena.largest_fall)
    height = max(sites.settled, target if target + width <= curve.height else curve.height // 2)
    seam = range(height, height + width)
    if seam.stop > curve.height:
        return None
    curve = _in_pieces(curve)

    def on_seam(q: int, phase: int) -> Rational:
        greatest = max(_number(_piece_at(curve.pieces[q], i), i) for i in seam[phase::period])
        return min(ONE, ONE * (ceil(greatest * 10**digits) + 1) / 10**digits)

    states = range(len(sites.arena))
    cap = far_cap(sites, height, [[on_seam(q, phase) for phase in range(period)] for q in states], floats)
    base = [list(own) for own in curve.base]
    moves = {q: list(own) for q, own in curve.moves.items()}
    terms = [(rate, {q: list(own) for q, own in weights.items()}) for rate, weights in curve.terms]
    for q in states:
        for phase in range(period):
            number, move = cap.at(q, curve.height + phase)
            own = [(fraction(rate), weights[q]) for rate, weights in terms if q in weights]
            excess = sum(exactly(weight[phase]) * rate**phase for rate, weight in own)
            if exactly(base[q][phase]) + excess > fraction(number):
                base[q][phase] = number
                for _, weight in own:
                    weight[phase] = ZERO
                if q in moves:
                    moves[q][phase] = move
    if base == curve.base:
        return None

    pieces: dict[int, list[Piece]] = {}
    named = {}
    for q, column in curve.pieces.items():
        parts = [part for piece in column for part in _parts(piece, cap, q)]
        pieces[q] = [piece for piece, _ in parts]
        if q in curve.named:
            runs = overlaid([run for _, run in parts], curve.named[q])
            named[q] = [(first, last or curve.height - 1, cycle) for first, last, cycle in runs]
    return replace(curve, base=base, terms=terms, moves=moves, pieces=pieces, named=named, patches={})


def _in_pieces(curve: Curve) -> Curve:
    """A table is one piece, with a number for each counter."""
    if curve.pieces:
        return curve
    last = curve.height - 1
    columns = {q: curve.table.get(q, own[:1]) for q, own in enumerate(curve.base)}
    return replace(
        curve,
        table={},
        pieces={q: [(1, last, tuple((number,) for number in column))] for q, column in columns.items()},
        named={q: [(1, last, tuple(own[:last]))] for q, own in curve.moves.items()},
        moves={q: own[last:] for q, own in curve.moves.items()},
    )


def _parts(piece: Piece, cap: FarCap, state: int) -> Iterator[tuple[Piece, Run[int | None]]]:
    """The piece, cut where it crosses the cap. Each part comes with the cap's moves where that is less.

    It is taken to cross at most once in each phase. The checker refuses the curve if that is wrong.
    """
    first, last, cycle = piece
    step = lcm(len(cycle), cap.period)

    def is_capped(counter: int) -> bool:
        return counter >= cap.height and _number(piece, counter) > fraction(cap.at(state, counter)[0])

    cuts = {first, last + 1}
    start = max(first, cap.height)
    for low in range(start, min(start + step, last + 1)):
        high = low + (last - low) // step * step
        if (at_first := is_capped(low)) != is_capped(high):
            while high - low > step:
                middle = low + (high - low) // step // 2 * step
                low, high = (middle, high) if is_capped(middle) == at_first else (low, middle)
            cuts.add(high)
    if start <= last and (len(cuts) > 2 or any(map(is_capped, range(start, min(start + step, last + 1))))):
        cuts.add(start)
    else:
        yield piece, (first, last, (None,))
        return

    for a, stop in pairwise(sorted(cuts)):
        polynomials: list[tuple[Any, ...]] = []
        moves: list[int | None] = []
        for counter in range(a, min(a + step, stop)):
            number, move = cap.at(state, counter)
            turns, place = divmod(counter - first, len(cycle))
            shifted = substitute(list(map(exactly, cycle[place])), turns, step // len(cycle))
            polynomials.append((number,) if is_capped(counter) else tuple(map(rational, shifted)))
            moves.append(move if is_capped(counter) else None)
        yield (a, stop - 1, tuple(polynomials)), (a, stop - 1, tuple(moves))


def _piece_at(pieces: Sequence[Piece], counter: int) -> Piece:
    return next(piece for piece in pieces if piece[1] >= counter)


def _number(piece: Piece, counter: int) -> Fraction:
    first, _, cycle = piece
    turns, place = divmod(counter - first, len(cycle))
    return Fraction(evaluate(list(map(exactly, cycle[place])), turns))
