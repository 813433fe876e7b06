"""What a collocation is like between its nodes: where it needs finer pieces, and where other options gain."""

from functools import cached_property
from math import isqrt
from typing import NamedTuple

import numpy as np

from ....algebra.floats import Array
from ..improvement import TIE, TOLERATED
from ..intervals import Steps, roundest
from ..ladder import Strategy
from .mesh import SHORTEST, Cuts
from .values import Collocation

NOISY = 20
"""A gain counts if it is so many times the residuals inside its piece."""
LAYER = 300
"""Residuals that are so many times greater at an end of a piece than inside it show a boundary layer. A
smooth function gives a factor of about the degree."""
COARSE = 1e-5
"""A polynomial whose last terms are above this share of its mean has not begun to converge."""
SPREAD = 1e6
"""A piece is split only if its residuals are within this factor of the worst. Less may be caused by that."""
WIDE = 16
"""A piece is wide if it is within so many lengths of a border. Only then can it hide the border's layer."""
SECTIONS = 32
"""A border is located by cutting its interval into so many parts, again and again."""


class Compared(NamedTuple):
    """At some keys, as parts of the margin: the chosen row's residual, and the best row with its gain."""

    residual: Array
    tested: Array
    """False where the curve is exempt."""
    best: Array
    gain: Array


class Survey:
    def __init__(self, values: Collocation, strategy: Strategy) -> None:
        self.values = values
        self.strategy = strategy
        self.mesh = mesh = values.mesh
        self.rows = values.rows
        nodes = mesh.nodes()
        middles = (nodes[:, 1:] + nodes[:, :-1]) // 2
        self.keys = np.unique(np.concatenate([mesh.keys, middles.ravel(), *self._joints()]))
        self.compared = self._compared(self.keys)
        self.pieces = mesh.piece(self.keys)
        errors = np.abs(self.compared.residual)
        self.inside = np.zeros(len(mesh.keys))
        """For each piece, the greatest residual away from its ends."""
        self.inside[mesh.long] = errors[np.searchsorted(self.keys, middles[:, 2:-2])].max(axis=1, initial=0)

    def _joints(self) -> list[Array]:
        """The keys whose rows read across a vertex of their own site, or read the vertex of another."""
        mesh = self.mesh
        rows = self.rows
        reach = rows.reach
        steps = np.unique([1, min(reach, SHORTEST // 2), min(reach // 2 + 1, SHORTEST // 2)])
        joints = [
            (mesh.keys[mesh.long, None] + steps).ravel(),
            (mesh.keys[mesh.long + 1, None] - steps).ravel(),
        ]
        read = np.split(rows.reads.indices, rows.reads.indptr[1:-1])
        levels = [np.unique(np.concatenate([mesh.levels[other] for other in own])) for own in read]
        return joints + [rows.keys(site, levels[group]) for site, group in enumerate(rows.group)]

    def _compared(self, keys: Array) -> Compared:
        places, own = self.rows.all_at(keys)
        gains, here = self.values.gains(keys[places], own)
        exempt = np.maximum(here, here + gains) < float(self.rows.game.exempt_below)
        gains /= self.values.margins(here)
        chosen = own == self.values.row_at(keys)[places]
        residual = gains[chosen]
        signs = np.where(self.rows.maximises[self.rows.place(keys)], 1, -1)
        gains = (gains - residual[places]) * signs[places]
        gains[exempt & exempt[chosen][places]] = 0
        order = np.lexsort((-gains, places))[np.flatnonzero(np.diff(places, prepend=-1))]
        return Compared(residual, ~exempt[chosen], own[order], gains[order])

    # Finer pieces.

    @cached_property
    def errors(self) -> tuple[Array, Array]:
        """For each piece its greatest residual, and the key of that. A vertex counts for its upwind piece."""
        mesh = self.mesh
        upwind = np.where(self.keys == mesh.keys[self.pieces], self.values.upwind[self.pieces], -1)
        pieces = np.where(upwind < 0, self.pieces, upwind)
        sizes = np.abs(self.compared.residual) * self.compared.tested
        order = np.argsort(sizes)
        errors = np.zeros(len(mesh.keys))
        keys = mesh.keys.copy()
        errors[pieces[order]] = sizes[order]  # The last assignment to a piece is the one that stays.
        keys[pieces[order]] = self.keys[order]
        return errors, keys

    def coarse(self) -> Array:
        """The pieces whose polynomials are too far off to compare options by."""
        series = np.abs(self.values.series.high)
        sizes = series[0] + float(self.rows.game.margin.floor)
        return np.asarray(self.mesh.long[series[-3:].max(axis=0) > COARSE * sizes])

    def inaccurate(self) -> Array:
        errors = self.errors[0][self.mesh.long]
        worst = errors.max(initial=0)
        return np.asarray(self.mesh.long[(worst > TOLERATED) & (errors > max(TOLERATED / 4, worst / SPREAD))])

    def refined(self, cuts: Cuts, wanted: Array) -> Cuts:
        """With more cuts, in these pieces. Within a group the worst site decides.

        Errors grow from site to site where their pieces differ, so all groups share the cuts of wide pieces.
        """
        mesh = self.mesh
        errors, worst_keys = self.errors
        more: list[dict[int, int]] = [{} for _ in cuts]
        common = {}
        for piece in wanted[np.argsort(errors[wanted])].tolist():
            site, first = divmod(int(mesh.keys[piece]), self.rows.span)
            group = self.rows.group[site]
            last = first + int(mesh.length[piece])
            borders = mesh.borders[group]
            if errors[piece] > LAYER * self.inside[piece] and _is_wide(first, last, borders):
                more[group][first] = _layer_cut(first, last, borders, worst_keys[piece] % self.rows.span)
            elif _is_wide(first, last, self.rows.starts):
                common[first] = _graded_cut(first, last, self.rows.starts)
            else:
                more[group][first] = _graded_cut(first, last, borders)
        return [
            np.union1d(old, np.array([*new.values(), *common.values()], np.int64))
            for old, new in zip(cuts, more, strict=True)
        ]

    # Better options.

    @cached_property
    def worst(self) -> float:
        """The greatest residual inside a piece that is tested."""
        return float(self.inside[self.pieces[self.compared.tested]].max(initial=0))

    @cached_property
    def _noise(self) -> Array:
        """The gain that errors may feign at each key: those inside any piece, and those within a jump."""
        if not len(self.inaccurate()):
            return np.zeros(len(self.keys))
        sizes = np.append(np.abs(self.compared.residual), 0)
        ends = np.searchsorted(self.keys, self.keys[:, None] + [-self.rows.reach, self.rows.reach + 1])
        near = np.maximum(np.maximum.reduceat(sizes, ends.ravel())[::2], self.inside[self.pieces])
        return np.asarray(NOISY * np.maximum(near, self.worst))

    def improved(self, maximises: bool, last: int, least: float) -> Strategy | None:
        """One side takes the best row on each run of keys where it gains, if somewhere by `least` margins."""
        rows = self.rows
        keys = self.keys
        *_, best, gain = self.compared
        gaining = (gain > TIE) & (rows.maximises[rows.place(keys)] == maximises) & (keys % rows.span <= last)
        runs = np.cumsum(~gaining)
        clear = gaining & (gain > least) & (gain > self._noise)
        if not clear.any():
            return None
        wanted = np.where(gaining & np.isin(runs, runs[clear]), best, self.values.row_at(keys))
        changes = np.flatnonzero(np.diff(wanted, prepend=-1))
        starts = keys[changes]
        open_ = (changes > 0) & (starts - keys[changes - 1] > 1) & (starts % rows.span > 1)
        starts[open_] = self._crossings(
            keys[changes[open_] - 1], starts[open_], wanted[changes[open_] - 1], wanted[changes[open_]]
        )
        sites, levels = np.divmod(starts, rows.span)
        listed: list[list[tuple[int, int]]] = [[] for _ in self.strategy]
        for site, level, number in zip(
            sites.tolist(), levels.tolist(), rows.number[wanted[changes]].tolist(), strict=True
        ):
            listed[site].append((level, number))
        return tuple(map(Steps.of, listed))

    def _crossings(self, lows: Array, highs: Array, below: Array, above: Array) -> Array:
        """Between each low and high key, one from which the row `above` is better than the row `below`."""
        signs = np.where(self.rows.maximises[self.rows.place(lows)], 1, -1)[:, None]
        each = np.arange(len(lows))
        while (highs - lows > 1).any():
            steps = -((lows - highs) // SECTIONS)
            keys = np.minimum(lows[:, None] + steps[:, None] * np.arange(SECTIONS + 1), highs[:, None])
            both = np.append(np.repeat(below, SECTIONS + 1), np.repeat(above, SECTIONS + 1))
            old, new = self.values.gains(np.tile(keys.ravel(), 2), both)[0].reshape(2, len(lows), -1)
            crossed = (signs * (new - old) > 0) | (keys == highs[:, None])
            first = 1 + crossed[:, 1:].argmax(axis=1)
            lows = keys[each, first - 1]
            highs = keys[each, first]
        return highs


def _distances(first: int, last: int, borders: Array) -> tuple[int, int]:
    """Of a piece from the borders below and above it. A shortest piece is added, so that neither is 0."""
    place = np.searchsorted(borders, first, "right")
    return first - int(borders[place - 1]) + SHORTEST, int(borders[place]) - last + SHORTEST


def _is_wide(first: int, last: int, borders: Array) -> bool:
    return WIDE * (last - first) > min(_distances(first, last, borders))


def _graded_cut(first: int, last: int, borders: Array) -> int:
    """Halfway, on a logarithmic scale of the distance from the nearer border."""
    below, above = _distances(first, last, borders)
    length = last - first
    nearer = min(below, above)
    step = length // 2 if below == above else isqrt(nearer * (nearer + length)) - nearer
    return _round_near(first, step) if below <= above else _round_near(last, -step)


def _layer_cut(first: int, last: int, borders: Array, layer: int) -> int:
    """At the level of a layer, or if that is an end of the piece, close enough to follow it."""
    if min(layer - first, last - layer) > SHORTEST:
        return int(layer)
    below, above = _distances(first, last, borders)
    upwards = layer - first < last - layer
    distance = below if upwards else above
    step = min(isqrt(distance * (distance + last - first)) - distance, 2 * distance)
    return _round_near(first, step) if upwards else _round_near(last, -step)


def _round_near(end: int, step: int) -> int:
    """About one step from the end. Round cuts that are made for different groups often coincide."""
    room = abs(step) // 3
    return roundest(end + step - room, end + step + room)
