"""A ladder's options as arrays. A *key* is one integer for a site and a level, ordered by site first."""

from collections import defaultdict

import numpy as np
from flint import arb
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import connected_components

from ....algebra.floats import Array
from ..ladder import Ladder, Option, Strategy, Unsuited
from .pairs import Pairs

STRONG = 0.01
"""Sites that reach each other with such a chance in a step have the same pieces."""
SIGHT = 3
"""A border ends a piece at the sites that reach it in so many steps. Others hardly feel it."""


def spread(firsts: Array, counts: Array) -> tuple[Array, Array]:
    """For each of the ranges first..first + count - 1, its place in the list and its members.

    >>> spread(np.array([5, 0]), np.array([2, 1]))
    (array([0, 0, 1]), array([5, 6, 0]))
    """
    places = np.repeat(np.arange(len(counts)), counts)
    return places, np.arange(len(places)) + (firsts - np.cumsum(counts) + counts)[places]


class Rows:
    """A *row* is an option less its site's own value, which is 0 at a solution. It has a run of terms."""

    def __init__(self, game: Ladder, kin: Array) -> None:
        """Sites with the same number in `kin` must have the same pieces."""
        self.game = game
        self.sites = game.sites
        self.span = game.last + 2
        if self.span * self.sites >= 1 << 62:  # A key is a machine integer.
            raise Unsuited
        self.starts = np.array(game.stages.starts)
        stages = game.stages.entries
        self.maximises = np.array([stage.maximises for stage in stages])
        self.choices = np.array([[len(own) for own in stage.options] for stage in stages])
        self.first_row = (np.cumsum(self.choices) - self.choices.ravel()).reshape(self.choices.shape)

        listed = [
            (site, *pair)
            for stage in stages
            for site, own in enumerate(stage.options)
            for pair in own.items()
        ]
        self.number = np.array([number for _, number, _ in listed])
        self.reward = Pairs.of_balls([option.reward for _, _, option in listed])
        terms = [_terms(site, option) for site, _, option in listed]
        self.count = np.array([len(own) for own in terms])
        self.first_term = np.cumsum(self.count) - self.count
        self.weight = Pairs.of_balls([weight for own in terms for weight in own.values()])
        self.change, self.target = np.array([place for own in terms for place in own]).T
        self.reach = int(np.abs(self.change).max())

        row = np.repeat(np.arange(len(listed)), self.count)
        source = np.array([site for site, _, _ in listed])[row]
        self._measure_drifts(row, source == self.target)
        self._find_neighbours(source, kin)
        widths = np.abs(np.where(np.isfinite(self.layer), self.layer, 0))
        self.widest_layer = np.zeros(self.groups)
        np.maximum.at(self.widest_layer, self.group[source], widths[row])

    def _measure_drifts(self, row: Array, own: Array) -> None:
        """`layer` is about the width of a boundary layer, with the sign of the drift. It is ∞ without one."""
        moved = self.weight.high * self.change
        drift = np.bincount(row, moved * own)
        elsewhere = np.bincount(row, np.abs(moved) * ~own)
        clear = np.abs(drift) > 2 * elsewhere
        self.layer = np.full(len(drift), np.inf)
        self.layer[clear] = np.bincount(row, moved * self.change)[clear] / drift[clear]

    def _find_neighbours(self, source: Array, kin: Array) -> None:
        """A *group* of sites has one mesh. It `reads` some groups, and `sees` the borders of some."""
        shape = self.sites, self.sites
        strong = self.weight.high > STRONG
        _, first, kind = np.unique(kin, return_index=True, return_inverse=True)
        ends = np.append(source[strong], np.arange(self.sites)), np.append(self.target[strong], first[kind])
        self.groups, self.group = connected_components(
            csr_array((np.ones(len(ends[0])), ends), shape), directed=False
        )
        edges = self.group[source], self.group[self.target]
        self.reads = csr_array((np.ones(len(source)), edges), (self.groups, self.groups)).astype(bool)
        self.sees = eye_array(self.groups, dtype=bool, format="csr")
        for _ in range(SIGHT):
            self.sees = self.sees + self.sees @ self.reads

    def keys(self, sites: Array | int, levels: Array) -> Array:
        return np.asarray(sites * self.span + levels, dtype=np.int64)

    def place(self, keys: Array) -> tuple[Array, Array]:
        """The stage and the site."""
        sites, levels = np.divmod(keys, self.span)
        return np.searchsorted(self.starts, levels, "right") - 1, sites

    def chosen(self, strategy: Strategy) -> tuple[Array, Array]:
        """The keys at which the strategy's row changes, and the row from each on."""
        keys = []
        numbers = []
        for site, own in enumerate(strategy):
            levels = np.union1d(own.starts, self.starts)
            keys.append(self.keys(site, levels))
            numbers.append(np.array(own.entries)[np.searchsorted(own.starts, levels, "right") - 1])
        changes = np.concatenate(keys)
        places, rows = self.all_at(changes)
        return changes, rows[self.number[rows] == np.concatenate(numbers)[places]]

    def all_at(self, keys: Array) -> tuple[Array, Array]:
        """Each row at these keys, with the place of its key."""
        place = self.place(keys)
        return spread(self.first_row[place], self.choices[place])

    def terms_at(self, keys: Array, rows: Array) -> tuple[Array, Array, Array]:
        """Each term of these rows: the place of its row, its number, and the key that it reads."""
        places, terms = spread(self.first_term[rows], self.count[rows])
        return places, terms, self.keys(self.target[terms], keys[places] % self.span + self.change[terms])


def _terms(site: int, option: Option) -> dict[tuple[int, int], arb]:
    terms = defaultdict(arb, {(0, site): arb(-1)})
    for weight, change, target in option.terms:
        terms[change, target] += weight
    return terms
