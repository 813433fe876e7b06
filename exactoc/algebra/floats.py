"""Systems x = b + A x in floats, for proposals only. The method follows the shape of A."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from ..model.clock import tick
from .linear import Diverges

Array: TypeAlias = np.ndarray[Any, Any]
Solver = Callable[[Array], Array]

SMALL = 64
BAND_WORK = 3e8
NARROW = 40
KRYLOV_STEPS = 1500


def factor(size: int, rows: Array, columns: Array, weights: Array) -> Solver:
    """A function from b to x. Raises `Diverges` if the spectral radius seems to be 1 or more.

    I - A is factored transposed, or with diagonal pivots, so that no rows are exchanged and the small
    entries of x are as accurate as the large ones.
    """
    if not np.isfinite(weights).all():
        raise Diverges
    if size <= SMALL:
        solve = _dense(size, rows, columns, weights)
    elif band := _band(size, rows, columns):
        solve = _banded(size, rows, columns, weights, *band)
    else:
        return _sparse(size, rows, columns, weights)
    _require_positive(solve(np.ones(size)))
    return solve


def blur(size: int, rows: Array, columns: Array) -> float:
    """The share of the greatest entry by which any entry of a solution may be off. Iteration has one."""
    return 0 if size <= SMALL or _band(size, rows, columns) else 1e-11


def _band(size: int, rows: Array, columns: Array) -> tuple[int, int] | None:
    """The number of diagonals on either side, if they are few enough to factor."""
    below, above = (int(np.max(gap, initial=0)) for gap in (columns - rows, rows - columns))
    work = size * below * (below + above) + 50 * size * above
    return (below, above) if max(below, above) <= NARROW or work <= BAND_WORK else None


def _require_positive(steps: Array) -> None:
    if not ((steps > 0) & (steps < np.inf)).all():
        raise Diverges


def _dense(size: int, rows: Array, columns: Array, weights: Array) -> Solver:
    transposed = np.eye(size) - np.bincount(columns * size + rows, weights, size * size).reshape(size, size)
    try:
        inverse = np.linalg.inv(transposed)
    except np.linalg.LinAlgError:
        raise Diverges from None
    return lambda b: b @ inverse


def _banded(size: int, rows: Array, columns: Array, weights: Array, below: int, above: int) -> Solver:
    from scipy.linalg.lapack import dgbtrf, dgbtrs

    width, middle = 2 * below + above + 1, below + above
    band = np.bincount(rows * width + middle + columns - rows, -weights, size * width).astype(
        float, copy=False
    )
    band[middle::width] += 1
    factors, pivots, singular = dgbtrf(band.reshape(size, width).T, below, above, overwrite_ab=True)
    if singular:
        raise Diverges
    return lambda b: dgbtrs(factors, below, above, b, pivots, trans=1)[0]


def _sparse(size: int, rows: Array, columns: Array, weights: Array) -> Solver:
    """Iterate while that converges: a well-mixed graph would fill a factorisation. Otherwise factor."""
    from scipy.sparse import csr_array, eye_array
    from scipy.sparse.linalg import bicgstab, splu

    matrix = eye_array(size, format="csr") - csr_array((weights, (rows, columns)), shape=(size, size))
    direct: list[Solver] = []
    steps = KRYLOV_STEPS if len(weights) > 3 * size else KRYLOV_STEPS // 5  # A thin graph factors cheaply.

    def solve(b: Array, tolerance: float = 1e-13) -> Array:
        scale = np.abs(b).max()
        if not direct and scale:
            # A rough start keeps the first residual dense, without which the iteration breaks down.
            start = np.cos(np.arange(size)) * 1e-3
            x, _ = bicgstab(
                matrix, b / scale, start, rtol=tolerance, maxiter=steps, callback=lambda _: tick()
            )
            if np.abs(matrix @ x - b / scale).max() <= 100 * tolerance * max(1, np.abs(x).max()):
                return np.asarray(x * scale)
            try:
                direct.append(splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve)
            except RuntimeError:
                raise Diverges from None
        return direct[0](b) if direct else b

    _require_positive(solve(np.ones(size), 1e-5))
    return solve
