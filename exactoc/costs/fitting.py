"""Strategies for both sides, from a cut game whose top is fitted to the tail. Nothing here is proved.

A rise above the top of the cut stops there, and is charged the cost and the time that the tail's strategies
need to come back. So the height depends on how fast the states mix, and not on the drift. The cut is solved,
the tail's strategies are improved against its solution, and that is repeated.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..check import Objective
from ..model.arena import ONE, ZERO, Rational, drift
from .decay import decay_rates
from .frames import Frame, Moves
from .games import Row, Solution, solve
from .tails import Averages, Polynomials, TailChain, TailClass, after, one_step, successor
from .witnesses import Precision, Shape, rounded

MOST_TAILS = 30
"""Improvement in the tail is not monotone, but has settled or begun to repeat itself long before this."""


@dataclass(frozen=True)
class Fit:
    """`moves` has both sides' moves in the table and in the tail, and `solution` belongs to the cut."""

    frame: Frame
    precision: Precision
    moves: Moves
    chain: TailChain
    solution: Solution
    rates: dict[int, Rational]
    """Under a discount: the share of the top's excess that is left one counter higher."""
    top: Moves
    """The cut's own moves at the nodes of the tail."""

    def gain(self, part: TailClass) -> Rational:
        """What a class adds to the chain's polynomial gain."""
        if part.escape is not None:
            return part.escape
        return self.solution.gain[part.node] - self.chain.gains[part.node](self.frame.offset(part.node))

    @cached_property
    def gains(self) -> Polynomials:
        """The gain at high counters."""
        constants = self.chain.spread(self.gain)
        return {node: polynomial + constants[node] for node, polynomial in self.chain.gains.items()}

    def slope(self, part: TailClass) -> Rational:
        """What a class adds to the bias for each counter."""
        return part.cost - part.time * self.gain(part)

    @cached_property
    def shape(self) -> Shape:
        """The tail of the bias, or of the value."""
        polynomials = self.chain.with_slopes(self.slope)

        def excess(node: int) -> Rational:
            return self.solution.bias[node] - polynomials[node](self.frame.offset(node))

        terms = {
            node: (rounded(excess(node) / rate ** self.frame.offset(node), self.precision.places), rate)
            for node, rate in self.rates.items()
            if 0 < rate < 1
        }
        constants = self.chain.spread(lambda part: excess(part.node))
        return Shape({node: polynomials[node] + constants[node] for node in polynomials}, terms)

    def estimate(self, state: int, counter: int) -> Rational:
        """Of the objective's value, if that is finite."""
        node = self.frame.node(state, counter)
        if self.frame.game.objective is Objective.AVERAGE:
            if self.chain.gains.get(node):
                return self.gains[node](counter - self.frame.height)
            return self.solution.gain.get(node, ZERO)
        if counter < self.frame.height:
            return self.solution.bias.get(node, ZERO)
        return self.shape.at(node, counter - self.frame.height)


def fits(frame: Frame, precision: Precision, moves: Moves, mixed: Averages | None = None) -> list[Fit]:
    """The fit whose tail cannot be improved, or else the last two of a circle of fits.

    The tail nodes of `mixed` keep their moves, and have that average.
    """
    seen: list[Moves] = []
    found: list[Fit] = []
    while len(seen) < MOST_TAILS:
        seen.append({node: moves[node] for node in frame.tail})
        fit = fitted(frame, precision, moves, mixed)
        found = [fit, *found[:1]]
        better = [tail for tail in _better_tails(fit) if tail != seen[-1]]
        if not better:
            return [fit]
        fresh = [tail for tail in better if tail not in seen]
        if not fresh:
            break
        moves = fit.moves | fresh[0]
    return found


def first_moves(frame: Frame, earlier: Fit | None) -> Moves:
    """Those of an earlier fit, or else the moves that fall fastest."""
    if earlier:
        return {node: earlier.moves[earlier.frame.node(*frame.configuration(node))] for node in frame.live}

    def fastest(node: int) -> int:
        return min(frame.available(node), key=lambda move: drift(frame.actions(node)[move].outcomes))

    return {node: fastest(node) for node in frame.live}


def moves_at(fit: Fit, counter: int) -> Moves:
    """For the tail, the moves of the period that begins at this counter or just above."""
    frame = fit.frame
    drop = (frame.height - counter) // frame.period * frame.period * len(frame.game)
    return {node: fit.moves[node - drop] for node in frame.tail}


def lowered(frame: Frame, tail: Moves, since: int) -> Moves:
    """These moves of the tail, played from that counter on."""
    moves: Moves = {}
    for node, move in tail.items():
        state, top = frame.configuration(node)
        moves |= {frame.node(state, i): move for i in range(top, max(since, 1) - 1, -frame.period)}
    return moves


def _toll(frame: Frame, precision: Precision) -> Rational:
    """A run that never ends has an infinite time, even if its moves are free.

    A toll on each makes that visible.
    """
    return precision.unit if frame.game.objective is Objective.TIME else ZERO


def fitted(frame: Frame, precision: Precision, moves: Moves, mixed: Averages | None = None) -> Fit:
    """The best table for this tail."""
    chain = TailChain(frame, moves, precision.huge, mixed)
    rates = {}
    if frame.game.objective is Objective.DISCOUNTED:
        # Where moves that take no time can go on to the bottom, nothing of the excess fades.
        lasting = chain.spread(lambda part: ONE)
        rates = decay_rates(frame, moves, precision.places) | {u: ONE for u in frame.tail if lasting[u]}
    times = chain.spread(lambda part: part.time)
    toll = _toll(frame, precision)
    game = _cut(chain, rates, times, toll)

    start = {node: [row.move for row in game[node]].index(moves[node]) for node in frame.live}
    maximisers = {node for node in frame.live if frame.owner(node) == "max"}
    # An error in the gain enters a slope times the duration of a level, and a toll must outweigh every error.
    places = 2 * precision.places if toll else precision.places + len(str(max(times.values()).ceil()))
    solution = solve(game, maximisers, start, None if precision.exact else places)
    table = {node: game[node][solution.choice[node]].move for node in frame.live if node < frame.tail.start}
    top = {node: game[node][solution.choice[node]].move for node in frame.tail}
    return Fit(frame, precision, moves | table, chain, solution, rates, top)


def _cut(
    chain: TailChain, rates: dict[int, Rational], times: dict[int, Rational], toll: Rational
) -> dict[int, list[Row]]:
    """The game on the table and one period, with one more node for each gain with which a run may escape."""
    frame = chain.frame
    polynomials = chain.with_slopes(lambda part: part.cost)
    class_of = {node: part for part in chain.classes for node in part.members}
    escapes: dict[Rational, int] = {}

    def escape(gain: Rational) -> int:
        return escapes.setdefault(gain, frame.tail.stop + len(escapes))

    def row(node: int, move: int) -> Row:
        action = frame.actions(node)[move]
        counter = frame.configuration(node)[1]
        cost = action.cost(counter) + toll
        duration = action.duration
        leaks = action.discounted
        outcomes = []
        for weight, k, r in action.outcomes:
            target = frame.node(r, counter + k)
            j = counter + k - frame.height
            if j >= frame.period:
                cost += weight * polynomials[target](j)
                part = class_of.get(target)
                if part and part.escape is not None:
                    outcomes.append((weight, escape(part.escape + chain.gains[target](j))))
                    continue
                top = frame.offset(target)
                if part and (slope := chain.gains[target][1]):
                    # A tiny chance of a huge gain gives back what the cut takes from a fair walk's mean.
                    chance = weight * min(ONE / 2, abs(slope) * (j - top) / chain.huge)
                    outcomes.append((chance, escape(ZERO + part.boundless * chain.huge)))
                    weight = weight - chance
                duration += weight * (j - top) * times[target]
                if rates.get(target, ONE) != 1:
                    weight = weight * rates[target] ** (j - top)
                    leaks = True
                cost -= weight * polynomials[target](top)
            outcomes.append((weight, target))
        return Row(cost, duration, outcomes, leaks, move)

    game = {node: [row(node, move) for move in frame.available(node)] for node in frame.live}
    return game | {node: [Row(gain, ONE, [(ONE, node)])] for gain, node in escapes.items()}


def _better_tails(fit: Fit) -> Iterator[Moves]:
    """The tail with Min's moves improved, and then the one with Max's."""
    frame = fit.frame
    shape = fit.shape
    gains = fit.gains
    degree = max(frame.game.degree, *(polynomial.degree() for polynomial in shape.polynomials.values()))
    noise = 10 * fit.precision.unit
    gain_powers = range(max(0, *(gain.degree() for gain in gains.values())), -1, -1)
    boundless = any(part.boundless for part in fit.chain.classes)
    tolerances = [noise] * len(gain_powers) + [ZERO + fit.precision.vast] * boundless + [noise] * (degree + 2)

    def scores(node: int, move: int) -> list[Rational]:
        """The gain, an infinite constant, the step by falling powers of j, and its term."""
        action = frame.actions(node)[move]
        step = one_step(frame, node, action, shape.polynomials) - action.duration * gains[node]
        j = frame.game.largest_fall
        term = sum([p * shape.term(successor(frame, node, k, r), j + k) for p, k, r in action.outcomes], ZERO)
        gain = after(frame, node, action, gains)
        by_gain = [gain[power] for power in gain_powers]
        return [
            *by_gain,
            *[step[0]] * boundless,
            *(step[power] for power in reversed(range(degree + 1))),
            term,
        ]

    for side, sign in [("min", -1), ("max", 1)]:
        tail = {node: fit.moves[node] for node in frame.tail}
        for node in frame.tail:
            if frame.owner(node) == side and node not in fit.chain.mixed:
                rivals = {move: [sign * x for x in scores(node, move)] for move in frame.available(node)}
                tail[node] = _best(rivals, tolerances, tail[node])
        yield tail


def _best(scores: dict[int, list[Rational]], tolerances: list[Rational], current: int) -> int:
    """The move whose scores are greatest in their order. The current one keeps a tie."""
    moves = list(scores)
    for n, tolerance in enumerate(tolerances):
        top = max(scores[move][n] for move in moves)
        moves = [move for move in moves if scores[move][n] >= top - tolerance]
    return current if current in moves else moves[0]


def safest_tail(fit: Fit, side: str) -> Polynomials:
    """The tail of the reply that is worst for the side at very high counters, whatever its gain."""
    frame = fit.frame
    sign = -1 if side == "max" else 1
    tail = {node: fit.moves[node] for node in frame.tail}
    chain = fit.chain
    for _ in range(MOST_TAILS):
        polynomials = chain.with_slopes(lambda part: fit.slope(part) if part.steps else ZERO)
        better = dict(tail)
        for node in frame.tail:
            if frame.owner(node) != side:
                actions = frame.actions(node)
                steps = {m: one_step(frame, node, actions[m], polynomials) for m in frame.available(node)}
                powers = range(max(step.degree() for step in steps.values()), 0, -1)
                scores = {move: [sign * step[power] for power in powers] for move, step in steps.items()}
                better[node] = _best(scores, [ZERO] * len(powers), tail[node])
        if better == tail:
            break
        tail = better
        chain = TailChain(frame, tail, chain.huge)
    return polynomials
