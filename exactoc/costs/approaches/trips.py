"""Averages that are infinite because Max can make ever higher round trips: `average-trips`.

The best moves on a cut go up in its lower part, and turn round near its top. The former must have a rise
f with Δf ≥ τ. What the latter earn must outgrow what they take from f, once a bias has spread it over the
trip.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import product
from math import inf

from ...model.arena import ONE, ZERO
from ..average.floors import floor, rise, trip_bias
from ..fitting import Fit, lowered, moves_at
from ..frames import Moves
from ..loops import loops
from ..paces import witness_of
from ..sides import low_and_high
from ..witnesses import FLAT, Approach, NodeCurve


def trips(fit: Fit, side: str, starts: Collection[int]) -> Iterator[Approach]:
    frame = fit.frame
    if not frame.game.degree:
        return
    heights = [(frame.game.settled + frame.halfway) // 2, (frame.halfway + frame.height) // 2]
    lower, upper = (fit.moves | lowered(frame, moves_at(fit, height), height) for height in heights)
    tried = []
    for up, turn in product((lower, upper), (fit.top, fit.moves, upper)):
        tails = [[moves[node] for node in frame.tail] for moves in (up, turn)]
        if tails[0] != tails[1] and tails not in tried:
            tried.append(tails)
            yield from _with_moves(fit, side, starts, up, up | {node: turn[node] for node in frame.tail})


def _with_moves(fit: Fit, side: str, starts: Collection[int], up: Moves, turn: Moves) -> Iterator[Approach]:
    frame = fit.frame.seen_by(side)
    sign = 1 if side == "max" else -1
    low, high = low_and_high(frame, up, turn, starts)

    nothing = NodeCurve({})
    always = NodeCurve(dict.fromkeys(low, ONE))
    climbing = [node for loop in loops(low) if loop.drift >= 0 for node in loop.steps]
    below = floor(frame, high, nothing, nothing, always) if climbing else None
    # A rise of the least degree leaves the least for the high moves to outgrow.
    for degree, level in product((1, 2), (high, None)) if below else ():
        ascent = rise(frame, low, always, climbing, FLAT, degree=degree, level=level)
        bias = ascent and trip_bias(frame, low, high, ascent)
        if below and ascent and bias:
            gain = NodeCurve(dict.fromkeys(frame.live, ZERO) | dict.fromkeys(low, inf))
            signed = {"gain": gain, "bias": bias, "floor": below}
            curves = {key: curve.times(sign) for key, curve in signed.items()} | {"rise": ascent}
            yield Approach("trips", replace(witness_of(fit, side, curves), moves=up), turn)
            return
