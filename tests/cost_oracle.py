"""Discounted, average and total costs of a model's JSON, found without the checker and without the solver.

The counter is cut off at two heights, and each cut is solved in floats by strategy iteration. An average is a
discounted cost with a vanishing rate, which cuts time off and differs too. Where the cuts disagree, nothing
is known.
"""

from fractions import Fraction
from functools import cache
from math import inf

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve

HEIGHTS = 96, 300
VANISHING = {96: 1e-7, 300: 1e-8}  # For each height, the discount rate that stands for an average.
TOLLS = {96: 1e-9, 300: 1e-8}  # For `time`: so an endless run costs 10⁴ or 10⁵, even if its moves are free.
STOPPING = 1e-13
TOLERANCE = {"discounted": 1e-9, "average": 2e-4, "time": 2e-4}


def _number(text):
    return float(Fraction(text))


def _keeps_a_mean(rules):
    """Whether the move is a fair walk at a cost that grows. It keeps a mean that every cut loses."""
    changes = [Fraction(rule.get("rate") or rule["probability"]) * rule["change"] for rule in rules]
    cost = rules[0].get("cost")
    grows = isinstance(cost, list) and any(map(Fraction, cost[1:]))
    return grows and any(changes) and not sum(changes) and all(rule["to"] == rule["from"] for rule in rules)


class CostOracle:
    def __init__(self, model):
        self.names = list(model["states"])
        self.signs = np.array([1 if owner == "max" else -1 for owner in model["states"].values()])
        self.moves = [{} for _ in self.names]
        for key in ("rules", "zero_rules"):
            for rule in model.get(key, []):
                own = self.moves[self.names.index(rule["from"])]
                own.setdefault((key, rule["action"]), []).append(rule)
        self.cut = cache(self._cut)

    def between(self, objective, state, counter, discount=None, discount_rate=None):
        """Two numbers that hold the value."""
        if objective == "average" and any(
            _keeps_a_mean(rules) for own in self.moves for rules in own.values()
        ):
            return -inf, inf
        node = counter * len(self.names) + state
        short, tall = (self.cut(objective, discount, discount_rate, height)[node] for height in HEIGHTS)
        slack = TOLERANCE[objective] * (1 + abs(tall))
        if abs(tall - short) <= slack and not (objective == "time" and tall > 100 * min(1, counter)):
            return tall - slack, tall + slack
        return -inf, inf

    def grows(self, objective, state, counter):
        """The direction in which the value runs away as the cut gets taller, or 0."""
        node = counter * len(self.names) + state
        short, tall = (self.cut(objective, None, None, height)[node] for height in HEIGHTS)
        if objective == "time" and tall > 100:
            return 1
        return int(np.sign(tall - short)) if abs(tall - short) > 1e-6 * (1 + abs(tall)) else 0

    def _row(self, rules, objective, discount, discount_rate, counters):
        """A move's cost at these counters, and the weight of each of its rules."""
        first = rules[0]
        given = first.get("cost", "1")
        cost = np.polyval(
            [_number(x) for x in (given if isinstance(given, list) else [given])][::-1], counters
        )
        chances = np.array([_number(rule.get("rate") or rule["probability"]) for rule in rules])
        duration = _number(first.get("duration", "1"))
        if "rate" in first:
            duration = 1 / chances.sum()
            chances = chances * duration
            cost = cost * duration
        lump = sum(p * _number(rule.get("lump", "0")) for p, rule in zip(chances, rules, strict=True))
        if objective == "time":
            return cost + lump, chances * (1 - STOPPING)
        if discount is not None:
            factor = float(discount) ** duration
            return cost + factor * lump, chances * factor
        factor = 1 / (1 + float(discount_rate) * duration)
        return factor * (cost + lump), chances * factor

    def _cut(self, objective, discount, discount_rate, height):
        """A rise above the height stops at the highest counter with the same remainder modulo 6."""
        if objective == "average":
            discount_rate = VANISHING[height]
        states = len(self.names)
        size = (height + 1) * states
        widest = max(map(len, self.moves))
        costs = np.zeros((widest, size))
        available = np.zeros((widest, size), bool)
        entries = [([], [], [])]
        for q, own in enumerate(self.moves):
            for n, ((key, _), rules) in enumerate(own.items()):
                first = rules[0]
                last = min(first.get("max_counter", height), height)
                counters = np.arange(first.get("min_counter", 1), last + 1, first.get("every", 1))
                if key == "zero_rules":
                    counters = np.arange(int(objective != "time"))
                nodes = counters * states + q
                costs[n, nodes], weights = self._row(rules, objective, discount, discount_rate, counters)
                available[n, nodes] = True
                for weight, rule in zip(weights, rules, strict=True):
                    ends = np.maximum(counters + rule["change"], 0)
                    ends = np.where(ends > height, height - (height - ends) % 6, ends)
                    targets = ends * states + self.names.index(rule["to"])
                    entries.append((np.full(len(nodes), weight), n * size + nodes, targets))
        weights, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        matrix = csr_array((weights, (rows.astype(int), columns.astype(int))), shape=(widest * size, size))
        if objective == "time":
            costs += TOLLS[height] * available
        values = _best_play(matrix, costs, available, np.tile(self.signs, height + 1))
        return values * discount_rate if objective == "average" else values


def _best_play(matrix, costs, available, signs):
    """Min improves until she cannot, and then Max improves once. A node without moves has ended."""
    size = len(signs)
    nodes = np.arange(size)
    choice = available.argmax(0)
    for _ in range(150):
        system = eye_array(size) - matrix[choice * size + nodes]
        values = spsolve(system.tocsc(), costs[choice, nodes], permc_spec="NATURAL")
        worth = np.where(available, signs * (costs + (matrix @ values).reshape(costs.shape)), -1e300)
        better = worth.max(0) > worth[choice, nodes] + 1e-14 * (1 + abs(values))
        if not better.any():
            return values
        replies = better & (signs < 0)
        choice = np.where(replies if replies.any() else better, worth.argmax(0), choice)
    return values * np.nan  # Rounding has made it go in circles.
