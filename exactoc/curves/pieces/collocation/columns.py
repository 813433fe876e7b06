"""From a collocation to each state's pieces, with decimal coefficients."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from flint import arb

from ....model.clock import tick
from ..chebyshev import in_powers
from ..fitting import ERROR, Fit, Piece, rounded
from ..game import Blocks
from ..writing import Columns
from .values import Collocation


def columns_of(values: Collocation, blocks: Blocks) -> Columns:
    """A group of sites is rounded together, since it holds each of its idle loops."""
    rows = values.rows
    fits = _Fits(values)
    columns = {}
    for group, levels in enumerate(values.mesh.levels):
        tick()
        sites = np.flatnonzero(rows.group == group).tolist()
        own = [fits.of(site, len(levels) - 1) for site in sites]
        pieces = [
            rounded(rows.game, first, stop - 1, dict(zip(sites, found, strict=True)))
            for (first, stop), *found in zip(pairwise(levels.tolist()), *own, strict=True)
        ]
        for place in range(0, len(sites), blocks.width):
            columns[blocks.state(sites[place])] = [
                Piece(first, last, polynomials[place : place + blocks.width])
                for first, last, polynomials in pieces
            ]
    return columns


class _Fits:
    def __init__(self, values: Collocation) -> None:
        self.values = values
        mesh = values.mesh
        at_vertices = values.unknowns.high[: len(mesh.keys)]
        nodes = mesh.nodes()
        at_nodes = values.at_keys(nodes.ravel()).high.reshape(nodes.shape)
        least = np.abs(at_vertices)
        least[mesh.long] = np.abs(at_nodes).min(axis=1)
        greatest = at_vertices.copy()
        greatest[mesh.long] = at_nodes.max(axis=1)
        self.tolerances = ERROR * values.margins(least)
        self.exempt = greatest < float(values.rows.game.exempt_below)

    def of(self, site: int, count: int) -> Iterator[Fit]:
        """For the site's first pieces."""
        mesh = self.values.mesh
        first = int(mesh.piece(mesh.rows.keys(site, np.array(1))))
        for piece in range(first, first + count):
            length = int(mesh.length[piece])
            tolerance = arb(self.tolerances[piece])
            if self.exempt[piece]:
                yield None
            elif length == 1:
                yield [self.values.unknowns.ball(piece)], tolerance
            else:
                yield in_powers(self.values.series_of(piece), length, tolerance), tolerance
