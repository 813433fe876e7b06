"""How fast the excess dies out in each state, and the moves that are best far from 0.

Far out, both sides keep the limit value, and the excess of state q is about w_q * rate_q**counter.
Max wants a slow rate first and a large w second; Min wants the opposite. Strategy improvement
finds both, with one root for each class of the chain that the two strategies leave.
"""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from ..algebra.linear import Diverges
from ..finite.components import components
from ..finite.refinement import ZERO, working
from .excess import Excess
from .periods import tied_period
from .roots import Chain, chance, digits_at, find_root, tilted_solution

MOST_POLICIES = 60


@dataclass(frozen=True)
class Decay:
    """`growth` is 1/rate - 1. A state has none if its excess is 0 from some counter on."""

    growth: dict[int, Decimal]
    strategy: dict[int, int]
    period: int


def find_decay(excess: Excess, width: Decimal, digits: int, floats: bool) -> Decay:
    """Each growth is right to a share of about `width`. Raises `Diverges` if no root is found."""
    strategy, rated = excess.first_strategy
    search = _Search(excess, dict(strategy), sorted(rated), width, digits, floats)
    search.run()
    chain = {q: search.moves[q][search.strategy[q]] for q in search.rated}
    return Decay(search.growth, search.strategy, tied_period(chain, search.cores))


class _Search:
    def __init__(
        self,
        excess: Excess,
        strategy: dict[int, int],
        rated: list[int],
        width: Decimal,
        digits: int,
        floats: bool,
    ) -> None:
        self.excess, self.strategy, self.rated = excess, strategy, rated
        self.width, self.digits, self.floats = width, digits, floats
        self.growth: dict[int, Decimal] = {}
        self.vector: dict[int, Decimal] = {}
        self.cores: list[list[int]] = []
        self.roots: dict[frozenset[tuple[int, int]], tuple[Decimal, dict[int, Decimal]]] = {}
        self.moves = {q: [[(chance(p), k, r) for p, k, r in move] for move in excess.moves[q]] for q in rated}

    def run(self) -> None:
        """Min replies to each of Max's strategies. A tie may lead in a circle, which ends the search."""
        first, seen = dict(self.strategy), set[tuple[int, ...]]()
        while self.rated:
            try:
                self._evaluate()
            except Diverges:  # Against his new moves, her last reply lets the counter fall.
                safe = {q: m for q, m in first.items() if self.excess.owners[q] == "min"}
                if safe.items() <= self.strategy.items():
                    raise
                self.strategy |= safe
                continue
            seen.add(tuple(self.strategy.values()))
            with working(digits_at(min(self.growth.values()), self.digits)):
                switches = self._switches("min") or self._switches("max")
            if tuple((self.strategy | switches).values()) in seen or len(seen) >= MOST_POLICIES:
                return
            self.strategy |= switches

    def _evaluate(self) -> None:
        """A class takes the slowest rate below it, unless its own is slower still."""
        chain = {q: self.moves[q][self.strategy[q]] for q in self.rated}
        previous, self.growth, self.vector, self.cores = self.growth, {}, {}, []
        for part in components({q: [r for _, _, r in move] for q, move in chain.items()}):
            inside = {q: chain[q] for q in part}
            exits = {r: self.growth[r] for move in inside.values() for _, _, r in move if r in self.growth}
            below, vector = min(exits.values(), default=None), None
            if below is not None:
                known = {r: self.vector[r] for r in exits if exits[r] == below}
                digits = digits_at(below, self.digits)
                with suppress(Diverges), working(digits):
                    growth, vector = below, tilted_solution(inside, below, known, None, digits, self.floats)
            if vector is None:
                guess = previous.get(part[0]) or below or Decimal(1) / (16 * self.excess.fall)
                growth, vector = self._root(inside, guess)
                if growth == below:  # Equal rates in a row: the upper class outgrows the lower one.
                    with working(digits):
                        vector = {q: w * max(known.values()) / self.width for q, w in vector.items()}
                self.cores.append(part)
            self.growth |= dict.fromkeys(part, growth)
            self.vector |= vector

    def _root(self, inside: Chain, guess: Decimal) -> tuple[Decimal, dict[int, Decimal]]:
        """The class's own growth. One that agrees with a known growth is made equal to it."""
        key = frozenset((q, self.strategy[q]) for q in inside)
        if key not in self.roots:
            root = find_root(inside, guess, self.width, self.digits, self.floats)
            with working(self.digits):
                same = (u for u, _ in self.roots.values() if abs(u - root.growth) <= 3 * self.width * u)
                self.roots[key] = next(same, root.growth), root.vector
        return self.roots[key]

    def _switches(self, side: str) -> dict[int, int]:
        switches, sign = {}, 1 if side == "max" else -1
        for q in self.rated:
            if self.excess.owners[q] == side and len(self.excess.keeping[q]) > 1:
                worths = {m: self._worth(q, m, sign) for m in self.excess.keeping[q]}
                best = max(worths, key=lambda m: worths[m])
                speed, now = max(worths[self.strategy[q]], (-sign * self.growth[q], sign * self.vector[q]))
                growth = self.growth[q]
                noise = abs(now) * max(
                    self.width * min(growth, Decimal(1)) ** 2,
                    Decimal(1).scaleb(-digits_at(growth, self.digits)),
                )
                if worths[best] > (speed, now + noise):
                    switches[q] = best
        return switches

    def _worth(self, q: int, m: int, sign: int) -> tuple[Decimal, Decimal]:
        """The move's leading term, as a pair that is greater when it is better for the side."""
        ends = [(p, k, r) for p, k, r in self.moves[q][m] if r in self.growth]
        growth = min((self.growth[r] for _, _, r in ends), default=Decimal("inf"))
        leading = [(p, k, self.vector[r]) for p, k, r in ends if self.growth[r] == growth]
        weight = sum((top * (1 + growth) ** -k * w / bottom for (top, bottom), k, w in leading), ZERO)
        return -sign * growth, sign * weight
