"""A question as a `ladder`: the finite game below a *top*, the counter at which the tail begins.

A level is a block of counters, which for doubling is as wide as the longest jump. A *site* is a state with a
place in the block. Its options are its moves, or a stand-in such as a constant.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from flint import arb

from ...model.arena import ZERO, Rational
from .intervals import Steps
from .ladder import CONSTANT, Ladder, Margin, Option, Stage
from .problem import Problem
from .tails import Tail


def rounded_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit


@dataclass(frozen=True)
class Blocks:
    """A site is a live state with a place in the block. Idle loops lie within one level, counted from 1."""

    problem: Problem
    width: int

    @staticmethod
    def narrowest(problem: Problem) -> "Blocks":
        """The width is a multiple of the steps of the guards."""
        longest = max(1, *map(abs, problem.shifted_changes))
        return Blocks(problem, rounded_up(longest, problem.period))

    @property
    def tail_period(self) -> int:
        """It spans every fall, so that the tail's steps are those of the last period below it."""
        return rounded_up(max(1, -min(self.problem.shifted_changes)), self.width)

    def __len__(self) -> int:
        return len(self.problem.live) * self.width

    @cached_property
    def first_site(self) -> dict[int, int]:
        return {q: n * self.width for n, q in enumerate(self.problem.live)}

    def sites(self, state: int) -> range:
        return range(self.first_site[state], self.first_site[state] + self.width)

    def state(self, site: int) -> int:
        return self.problem.live[site // self.width]

    def counter(self, site: int, level: int) -> int:
        shifted = (level - 1) * self.width + site % self.width
        return shifted + self.problem.lowest - self.problem.shift[self.state(site)]

    def place(self, state: int, counter: int) -> tuple[int, int]:
        """The site and the level."""
        below, rest = divmod(counter - self.problem.lowest + self.problem.shift[state], self.width)
        return self.first_site[state] + rest, below + 1


@dataclass(frozen=True, kw_only=True)
class TallGame(Ladder):
    """The ladder of a question. Its numbers are excesses over the problem's base."""

    blocks: Blocks
    tail: Tail

    @property
    def _is_lower_probability(self) -> bool:
        return self.margin.share < 0 and not self.blocks.problem.timed

    @cached_property
    def exempt_below(self) -> float | Rational:
        return self.margin.floor / 2 if self._is_lower_probability else -inf

    def base(self, site: int) -> Rational:
        return self.blocks.problem.base[self.blocks.state(site)]

    def offset(self, site: int) -> arb:
        """Lowered by the floor, a probability is exempt wherever its margin is too thin for the errors."""
        return arb(self.base(site) - (self.margin.floor if self._is_lower_probability else ZERO))


def tall_game(blocks: Blocks, tail: Tail, margin: Margin) -> TallGame:
    problem = blocks.problem
    changes = {0, *problem.changes}
    tops = {problem.top_of(q, tail.top) for q in problem.live}
    ends = {end - k for end in (0, 1, *tops) for k in range(min(changes), max(changes) + 1)}
    ends |= {top - below for top in tops for below in range(tail.period + 1)}
    counters = [i for i in problem.borders | ends if problem.lowest <= i <= tail.top]
    # Each level that holds a border is a stage of its own.
    starts = {blocks.place(q, i)[1] + above for q in problem.live for i in counters for above in (0, 1)}
    maximises = [problem.arena.owners[blocks.state(site)] == "max" for site in range(len(blocks))]

    def stage(level: int) -> Stage:
        return Stage([_options(blocks, tail, margin, site, level) for site in range(len(blocks))], maximises)

    stages = Steps.of((level, stage(level)) for level in sorted({1, *starts}))
    return TallGame(margin, stages, blocks=blocks, tail=tail)


def _options(blocks: Blocks, tail: Tail, margin: Margin, site: int, level: int) -> dict[int, Option]:
    problem = blocks.problem
    state = blocks.state(site)
    counter = blocks.counter(site, level)
    inside = problem.lowest <= counter < problem.top_of(state, tail.top)
    available = problem.available(state, counter) if inside and not problem.is_known(state, counter) else ()
    if not available:
        return {CONSTANT: Option(arb(0))}
    if problem.arena.owners[state] == "min" and counter >= problem.top_of(state, tail.top) - tail.period:
        available = tail.named.get((state, counter % tail.period), available)
    finite = [m for m in available if not problem.escapes(state, m, counter)]
    if not finite or (len(finite) < len(available) and problem.arena.owners[state] != "min"):
        # The time is infinite. From below, it is taken to be as long as the margins let any run be.
        escaping = next(m for m in available if m not in finite)
        return {escaping: Option(arb(1 / abs(margin.share)))}
    return {m: _option(blocks, tail, margin, state, counter, m) for m in finite}


def _option(blocks: Blocks, tail: Tail, margin: Margin, state: int, counter: int, move: int) -> Option:
    problem = blocks.problem
    level = blocks.place(state, counter)[1]
    outcomes = problem.moves(state)[move]
    outside = ZERO
    staying = ZERO
    terms = []
    for chance, k, r in outcomes:
        after = max(0, counter + k)
        if after == 0 and not problem.available(r, 0):
            outside += chance * problem.general.end_reward.get(r, ZERO)
            continue
        if problem.is_known(r, after):
            continue
        if after >= problem.top_of(r, tail.top):
            factor, addend, after = tail.continuation(r, after, problem.top_of(r, tail.top))
            outside += chance * addend
            chance *= factor
        if chance:
            site, reached = blocks.place(r, after)
            terms.append((arb(chance * (1 + margin.share)), reached - level, site))
            staying += chance * (reached == level)
    step = problem.general.step_reward[state][move]
    # A probability from below needs no floor here: it is lowered by the floor as a whole, and exempt at 0.
    floor = margin.floor if problem.timed or margin.share > 0 else ZERO
    reward = step + outside + margin.share * (abs(step) + outside + floor)
    return Option(arb(reward), terms, closed=staying == 1)
