"""An upper tail for the sites where Max can wait in a rising loop, and leave it for a falling one.

A constant is no good there: it lets him try to come down again and again, from the top of the table. Their
tail is the worth of leaving, which a finite game gives, plus a term that dies out.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..finite.components import end_components
from ..finite.reach import reach
from ..finite.refinement import to_decimal
from ..limits.games import Limit, limit_game
from ..limits.thresholds import Thresholds
from ..model.arena import ONE, ZERO, Arena, Rational
from . import tails
from .cut import Cut
from .excess import Excess
from .setting import Guarded
from .tails import Tail


def falling_loops(far: Arena, limit: Limit, floats: bool) -> set[int]:
    """The sites from which Max surely comes down without leaving their end component."""
    moves: list[Any] = [[[(ONE, 1, site)]] for site in range(len(far))]
    for part in end_components(dict(enumerate(far.targets))):
        for site, kept in part.items():
            moves[site] = [far.moves[site][m] for m in kept]
    inside = limit_game(Arena(far.owners, moves), "liminf-neg", floats=floats).values
    return {site for site, nu in enumerate(inside) if nu == 1 and limit.values[site] > 0}


class ExitCut(Cut):
    """`worth` is a guess, from above, of the constant of each site in a falling loop."""

    def __init__(
        self,
        setting: Guarded,
        limit: Limit,
        worth: Mapping[int, Rational],
        tail: Tail,
        height: int,
        period: int,
        floats: bool,
    ) -> None:
        far, size = setting.eventual, len(setting.eventual)
        mixed = [site for site in setting.sites if limit.values[site] > 0 and site not in worth]
        moves: list[Any] = [[[(ONE, 0, size + 1)]] for _ in range(size + 2)]
        for site, chance in worth.items():
            moves[site] = [
                [outcome for outcome in ((chance, 0, size), (1 - chance, 0, size + 1)) if outcome[0]]
            ]
        for site in mixed:
            moves[site] = far.moves[site]
        values, strategy = reach(Arena([*far.owners, "random", "random"], moves), [size], floats=floats)
        self.bases = {site: values[site] for site in mixed}
        self.bases_as = {site: to_decimal(base) for site, base in self.bases.items()}

        # A rate that serves against all of Max's moves, once Min's are fixed.
        chosen = [
            strategy[s] if s in self.bases and far.owners[s] == "min" else m
            for s, m in enumerate(limit.strategy)
        ]
        falling = [ONE if site in worth else ZERO for site in range(size)]
        excess = Excess(
            far.fixing("min", chosen),
            replace(limit, values=falling, strategy=[0] * size),
            Thresholds(dict.fromkeys(range(size), 1), {}, {}),
            mixed,
            strided=False,
        )
        excess.keeping = {site: list(range(len(own))) for site, own in excess.moves.items()}
        rate = max(
            [
                *tails.plain(excess, 20 + setting.stiffness, floats).upper.rate.values(),
                *(r for r in tail.rate.values() if r < 1),
            ]
        )
        named = {site: setting.numbering[site][chosen[site]] for site in mixed}
        tail = replace(tail, rate=tail.rate | dict.fromkeys(mixed, rate), strategy=tail.strategy | named)
        super().__init__(setting, "min", tail, height, period, to_decimal)

    def offset(self, state: int, level: int) -> Any:
        return (
            self.bases_as.get(self.setting.site(state, level), self.zero)
            if level >= self.height
            else self.zero
        )

    def candidates(self, state: int, level: int) -> list[int]:
        site = self.setting.site(state, level)
        return [self.tail.strategy[site]] if site in self.bases else list(super().candidates(state, level))

    def add_move(
        self, q: int, m: int, level: int, outcomes: Iterable[tuple[Any, int, int]], scale: Any
    ) -> None:
        """The bases are added exactly, since they often cancel."""
        super().add_move(q, m, level, outcomes, scale)
        if level + self.setting.rise >= self.height:
            ends = [(p, r, level + k) for p, k, r in self.setting.moves[q][m]] + [(-ONE, q, level)]
            known = [
                p * self.bases.get(self.setting.site(r, i), ZERO) for p, r, i in ends if i >= self.height
            ]
            self.builder.constant[-1] += to_decimal(sum(known, ZERO)) * scale

    def repeats(self, level: int) -> bool:
        return super().repeats(level) and level + self.setting.rise < self.height
