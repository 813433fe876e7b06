"""A stationary distribution from one long-run average for each measure. See docs/stationary.md, "Method".

A finite average of the counter shows that the distribution exists. The average of a share is then that share.
The average of a moment may be greater, since the few runs that have not yet settled may be very high. It
is not, if that of the next moment is finite.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from math import inf
from time import monotonic

from ...check import MAX_DEGREE, Measure, Objective, Query, Question
from ...costs.frames import CostGame
from ...costs.tall.levels import has_few_sites
from ...costs.tall.shares import estimated_tails
from ...formats.long_run import require_zero_rules
from ...model.accuracy import TOO_FINE, Accuracy
from ...model.clock import tick, until
from ...model.errors import Unsettled
from ...model.model import Model
from ...model.moves import ONE, ZERO
from ..certificates import Certificate
from ..driver import INTERRUPTED, Driver, Effort, Witness, ready
from ..guarantees import Findings
from ..request import Request
from ..solving import narrow
from .copies import common_top, joined, label_of, united, weighted
from .task import TIED, Bounds, LongRun, Quantity, Task, first_counter, tail

AVERAGE = Query(Objective.AVERAGE)

MOST_AVERAGES = 1000
"""So many take minutes."""

SOLVING_SHARE = 3 / 4
"""Of a time limit. The rest is for checking the union."""

TIE = Fraction(1, 10**30)
"""An estimate of a tail that differs from a quantile's by less than this share of it may be equal to it."""

STRAGGLERS = "the few runs that have not yet settled can be so high that a moment cannot be bounded closely"

ROUGHLY = Accuracy(ONE)
"""For a moment that need only be finite."""


def are_few(task: Task) -> bool:
    return len(task.quantities) + 2 * len(task.levels) <= MOST_AVERAGES


def reach_far(chain: Model, task: Task) -> bool:
    """Whether the averages can do without a table."""
    return are_few(task) and has_few_sites(CostGame.of(chain, AVERAGE))


def by_averages(chain: Model, task: Task, effort: Effort) -> LongRun:
    require_zero_rules(chain, [task.start])
    averages = _Averages(chain, task, effort)
    try:
        averages.solve()
    except Unsettled as limit:
        averages.reasons.insert(0, str(limit))
    except KeyboardInterrupt:
        averages.reasons.insert(0, INTERRUPTED)
    certificate = averages.certificate()
    quantiles = [averages.quantile(level) for level in task.levels]
    tied = any(least < greatest for least, greatest in quantiles)
    return LongRun(
        stable=averages.is_finite(moment=1) or None,
        transient=False,
        quantities=[averages.bounds(quantity) for quantity in task.quantities],
        quantiles=quantiles,
        certificate=certificate,
        reason=[*averages.reasons, TIED if tied else TOO_FINE][0],
    )


class _Averages:
    def __init__(self, chain: Model, task: Task, effort: Effort) -> None:
        self.chain = chain
        self.task = task
        self.effort = effort
        self.deadline = monotonic() + SOLVING_SHARE * (effort.deadline - monotonic())
        self.copies: dict[Quantity, Model] = {}
        self.found: dict[Quantity, Findings] = {}
        self.reasons: list[str | None] = []

    def solve(self) -> None:
        """The mean comes first, since without it nothing follows."""
        aims = self._aims()
        top = common_top(aims)
        for quantity, aim in aims.items():
            with until(self.deadline):
                tick()
            label = label_of(quantity, self.chain)
            self.effort.tell(f"the average for {label}")
            copy = weighted(self.chain, label, quantity.measure, self.task.final(quantity, self.chain), top)
            request = Request(copy, "auto", [Question(AVERAGE, *self.task.start)])
            found = narrow(request, aim, Effort(self.deadline))
            self.copies[quantity] = copy
            self.found[quantity] = found
            if found.reason == INTERRUPTED:
                raise KeyboardInterrupt
            _, lower, upper = found.bounds[0]
            if lower == inf and self.is_finite(moment=1):
                self.reasons.append(STRAGGLERS)
            elif upper == inf:
                verdict = "is infinite" if lower == inf else f"got no bound: {found.reason}"
                self.reasons.append(f"the long-run mean of {label} {verdict}")
            elif aim is not ROUGHLY and not aim.met(lower, upper):
                self.reasons.append(found.reason)
            if not self.is_finite(moment=1):
                return

    def _aims(self) -> dict[Quantity, Accuracy]:
        task = self.task
        orders = max(quantity.measure.moment for quantity in task.quantities)
        aims = {_moment(order): ROUGHLY for order in range(1, min(orders + 1, MAX_DEGREE) + 1)}
        aims |= {quantity: task.aim(quantity) for quantity in task.quantities}
        with until(self.deadline):
            for quantity, share in self._deciding_tails():
                aims[quantity] = Accuracy(min(share, task.accuracy.eps), relative=True)
        return aims

    def _deciding_tails(self) -> Iterator[tuple[Quantity, Fraction]]:
        """Those on both sides of each quantile, with the share of them by which their bounds may differ."""
        game = CostGame.of(self.chain, AVERAGE)
        if not self.task.levels or not has_few_sites(game):
            return
        estimate = estimated_tails(game, self.task.start, TIE**2 * (1 - max(self.task.levels)))

        def is_enough(rest: Fraction, counter: int) -> bool:
            return estimate(counter + 1) <= rest

        for level in self.task.levels:
            rest = 1 - level
            least = first_counter(partial(is_enough, rest * (1 + TIE)))
            tied = estimate(least + 1) >= rest * (1 - TIE)
            for counter in least, least + 1 + tied:
                share = estimate(counter)
                yield tail(counter), abs(share - rest) / max(share, rest) / 4

    def _average(self, quantity: Quantity) -> Bounds:
        return self.found[quantity].bounds[0][1:] if quantity in self.found else (-inf, inf)

    def is_finite(self, moment: int) -> bool:
        return bool(self._average(_moment(moment))[1] < inf)

    def bounds(self, quantity: Quantity) -> Bounds:
        if not self.is_finite(moment=1):
            return ZERO, inf
        lower, upper = self._average(quantity)
        if order := quantity.measure.moment:
            return max(lower, ZERO) if self.is_finite(order + 1) else ZERO, upper
        return max(lower, ZERO), min(upper, ONE)

    def quantile(self, level: Fraction) -> Bounds:
        tails = {own.measure.tail: self.bounds(own) for own in self.found if own == tail(own.measure.tail)}
        least = max([0, *(counter for counter, (lower, _) in tails.items() if lower > 1 - level)])
        return least, min(
            [inf, *(counter - 1 for counter, (_, upper) in tails.items() if upper <= 1 - level)]
        )

    def certificate(self) -> Certificate:
        """The checker tests all lemmas once more, in the union of the copies. If it gives up, none counts."""
        if self.found:
            copies = [self.copies[quantity] for quantity in self.found]
            certificates = [found.certificate for found in self.found.values()]
            lemmas = list(joined(copies, [own.document["witness"] for own in certificates]))
            driver = Driver(united(self.chain, copies, self.task.start), Effort())
            driver.run([ready(Witness(lemmas), "all averages")], lambda proof: len(lemmas) - len(proof.facts))
            if not driver.reason:
                return driver.certificate([claim for own in certificates for claim in own.claims])
            self.reasons.insert(0, driver.reason)
            self.found = {}
        driver = Driver(self.chain, Effort())
        trivial = driver.claim(Question(Query(Objective.STATIONARY), *self.task.start), lower="0")
        return driver.certificate([trivial | {"measure": {}}])


def _moment(order: int) -> Quantity:
    return Quantity(Measure(moment=order))
