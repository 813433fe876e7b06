"""The rows of a table in floats: products by FFT, and the linear system of a policy by GMRES.

Where the policy repeats itself, I − P is a block Toeplitz matrix. Wrapped round a circle it would be a block
circulant, which the FFT makes block diagonal. The circulant's inverse is the preconditioner. It is wrong only
near the ends and where the policy changes, which takes GMRES a few dozen steps to make up for.

A *short* move, such as paying out one unit, is nothing like a long one. Its rows are solved exactly.
"""

from collections.abc import Callable

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ...algebra.floats import Array
from ...algebra.linear import Diverges
from ...model.clock import tick
from .kernels import NO_ROW, Kernel, Kernels, Row

TOLERANCE = 1e-9
"""GMRES shrinks a residual by this factor. The caller asks again if it needs more."""

LEAST_PROGRESS = 1e-2
"""If it cannot reach even this factor, the system is taken to be singular: the policy idles."""

FEW_OUTCOMES = 8
"""A move with no more is short."""

RESTART = 100
MOST_RESTARTS = 4

DAMPING = 1 / 8
LEAST_DAMPING = 1e-13
"""On a circle no run ends, so the circulant is singular. This share of its slowest decay is added."""


class Toeplitz:
    """A vector has a row for each of the kernels' states, and a column for each level below the height."""

    def __init__(self, kernels: Kernels, height: int) -> None:
        self.kernels = kernels
        self.height = height
        self.cycle = kernels.problem.sites.cycle
        # A fall must wrap round into the zeros behind the table and its tail.
        least_size = height + kernels.rise + min(kernels.problem.fall, height)
        self.turns = next_fast_len(-(-least_size // self.cycle), real=True)
        self.size = self.turns * self.cycle
        self.spectra = [[self._spectra(row) for row in rows] for rows in kernels.rows]
        self.overshoots = [[self._overshoots(row) for row in rows] for rows in kernels.rows]
        self.short = [[row.move for row in rows if _is_short(row)] for rows in kernels.rows]
        self._inverse: tuple[list[list[int]], Callable[[Array], Array]] | None = None

    def _inner(self, row: Row) -> dict[int, Kernel]:
        return {self.kernels.slot[r]: own for r, own in row.kernels.items() if r in self.kernels.slot}

    def _spectra(self, row: Row) -> dict[int, Array]:
        return {n: self._phased_spectra(kernel, 0, 1)[0] for n, kernel in self._inner(row).items()}

    def _phased_spectra(self, kernel: Kernel, phase: int, cycle: int) -> Array:
        """From a level of this phase: for each phase, the spectrum of the whole cycles that lead there."""
        changes = np.array(kernel.changes)
        inside = changes > -self.height
        cycles, phases = np.divmod(phase + changes[inside], cycle)
        turns = self.size // cycle
        chances = np.bincount(phases * turns + -cycles % turns, kernel.chances[inside], self.size)
        return np.asarray(rfft(chances.reshape(cycle, turns)))

    def _overshoots(self, row: Row) -> dict[int, Array]:
        """For each target with zero moves and each level, the chance of a fall below 0, which stops there."""
        overshoots = {}
        for n, kernel in self._inner(row).items():
            if self.kernels.problem.available(self.kernels.states[n], 0):
                falls = np.clip(-np.array(kernel.changes), 0, self.height)
                overshoots[n] = np.bincount(falls, kernel.chances, self.height + 1)[:0:-1].cumsum()[::-1]
        return overshoots

    def means(self, numbers: Array) -> list[Array]:
        """For each state, move and level, the mean after the move. `numbers` may go on into the tail."""
        waves = rfft(numbers, self.size)
        return [
            np.array([self._mean(n, m, waves, numbers[:, 0]) for m in range(len(own))])
            for n, own in enumerate(self.spectra)
        ]

    def _mean(self, n: int, m: int, waves: Array, at_zero: Array) -> Array:
        if not self.spectra[n][m]:
            return np.zeros(self.height)
        total = sum(spectrum * waves[r] for r, spectrum in self.spectra[n][m].items())
        mean = irfft(total, self.size)[: self.height]
        return np.asarray(sum((own * at_zero[r] for r, own in self.overshoots[n][m].items()), mean))

    def solve(self, policy: Array, constants: Array) -> Array:
        """The x with x = constants + (the mean after the policy's move), where x is 0 without a row."""
        has_row = policy != NO_ROW
        wanted = (constants * has_row).ravel()
        scale = np.abs(wanted).max()
        if not scale:
            return np.zeros(policy.shape)
        wanted /= scale
        played = [[(m, own == m) for m in np.unique(own) if m != NO_ROW] for own in policy]
        precondition = self._preconditioner(policy)

        def apply(flat: Array) -> Array:
            tick()
            x = precondition(flat)
            waves = rfft(x, self.size)
            at_zero = x[:, 0].copy()
            for n, own in enumerate(played):
                for m, where in own:
                    x[n] -= where * self._mean(n, m, waves, at_zero)
            return x.ravel()

        system = LinearOperator((len(wanted), len(wanted)), apply, dtype=float)
        found, missed = gmres(system, wanted, rtol=TOLERANCE, restart=RESTART, maxiter=MOST_RESTARTS)
        if missed and not np.linalg.norm(apply(found) - wanted) < LEAST_PROGRESS * np.linalg.norm(wanted):
            raise Diverges
        return np.asarray(scale * precondition(found))

    def _preconditioner(self, policy: Array) -> Callable[[Array], Array]:
        """The circulant has one move for each state and phase. Other short moves come after it."""
        phases = range(self.cycle)
        moves = [
            [self._usual(n, own[phase :: self.cycle]) for phase in phases] for n, own in enumerate(policy)
        ]
        if self._inverse is None or self._inverse[0] != moves:
            self._inverse = moves, self._factored(moves)
        inverse = self._inverse[1]

        is_short = np.array([np.isin(own, short) for own, short in zip(policy, self.short, strict=True)])
        is_short &= policy != [np.resize(own, self.height) for own in moves]
        is_long = (policy != NO_ROW) & ~is_short
        complete = self._short_rows(policy, is_short) if is_short.any() else None

        def precondition(flat: Array) -> Array:
            constants = flat.reshape(policy.shape)
            x = inverse(constants * is_long) * is_long
            if complete:
                x[is_short] = complete(constants[is_short], x)
            return np.asarray(x)

        return precondition

    def _usual(self, n: int, played: Array) -> int:
        """The commonest of the long moves; or else of those that lead to another state; or else of all."""
        counts = dict(zip(*(own.tolist() for own in np.unique(played, return_counts=True)), strict=True))
        moves = [m for m in counts if m != NO_ROW]
        long = [m for m in moves if m not in self.short[n]]
        leaving = [m for m in moves if set(self.spectra[n][m]) != {n}]
        return int(max(long or leaving or counts, key=counts.__getitem__))

    def _short_rows(self, policy: Array, marked: Array) -> Callable[[Array, Array], Array]:
        """From the constants of the marked rows and the x of all others, to their own x."""
        number = np.cumsum(marked).reshape(marked.shape) - 1
        entries = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
        for n, short in enumerate(self.short):
            for m in short:
                levels = np.flatnonzero(marked[n] & (policy[n] == m))
                for r, kernel in self._inner(self.kernels.rows[n][m]).items():
                    for k, chance in zip(kernel.changes, kernel.chances, strict=True):
                        inside = levels[levels + k < self.height]
                        ends = r * self.height + np.maximum(inside + k, 0)
                        entries.append((np.full(len(inside), chance), number[n, inside], ends))
        chances, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        means = coo_array((chances, (rows, columns)), shape=(marked.sum(), marked.size)).tocsc()
        try:
            factors = splu((eye_array(marked.sum()) - means[:, marked.ravel()]).tocsc())
        except RuntimeError:  # The policy idles.
            raise Diverges from None
        return lambda constants, x: factors.solve(constants + means @ x.ravel())

    def _factored(self, moves: list[list[int]]) -> Callable[[Array], Array]:
        """Each wave has a block with a row for each state and phase. All form one sparse matrix."""
        states = len(moves)
        cycle = self.cycle
        sites = states * cycle
        waves = self.turns // 2 + 1
        rows = [np.arange(sites)]
        columns = [np.arange(sites)]
        entries = [np.ones((sites, waves), complex)]
        for n, own in enumerate(moves):
            for phase, m in enumerate(own):
                for r, kernel in self._inner(self.kernels.rows[n][m]).items() if m != NO_ROW else ():
                    rows.append(np.full(cycle, n * cycle + phase))
                    columns.append(r * cycle + np.arange(cycle))
                    entries.append(-self._phased_spectra(kernel, phase, cycle))
        blocks = sites * np.arange(waves)
        places = [np.add.outer(np.concatenate(own), blocks).ravel() for own in (rows, columns)]
        symbol = coo_array((np.concatenate(entries).ravel(), places)).tocsc()

        longest_wave = symbol[sites : 2 * sites, sites : 2 * sites] + LEAST_DAMPING * eye_array(sites)
        slowest = 1 / np.abs(splu(longest_wave.tocsc()).solve(np.ones(sites, complex))).max()
        symbol += max(DAMPING * slowest, LEAST_DAMPING) * eye_array(sites * waves)
        # Without supernodes, which only cost time and memory in blocks so small.
        factors = splu(symbol.tocsc(), relax=1, panel_size=1)

        def inverse(numbers: Array) -> Array:
            padded = np.pad(numbers, ((0, 0), (0, self.size - self.height)))
            by_wave = rfft(padded.reshape(states, self.turns, cycle), axis=1).transpose(1, 0, 2)
            solved = factors.solve(by_wave.ravel()).reshape(waves, states, cycle).transpose(1, 0, 2)
            return np.asarray(irfft(solved, self.turns, axis=1).reshape(states, self.size)[:, : self.height])

        return inverse


def _is_short(row: Row) -> bool:
    return sum(len(kernel.changes) for kernel in row.kernels.values()) <= FEW_OUTCOMES
