"""Narrowing the bounds on a stationary distribution by the rule `stationary`, which lists its visits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from ...check import Measure, Objective, Proof, Query, Question
from ...model.accuracy import SMALLEST, TOO_FINE, bound_texts, gap
from ...model.clock import until
from ...model.errors import Unsettled
from ...model.model import Model
from ...model.numbers import spelled
from ...model.strategy import Strategy
from ..driver import Attempt, Driver, Effort, Witness
from ..lemmas import Lemma
from ..playing import certificate_with, held, played_model
from ..routes.stationary import attempts
from .task import HIGHEST, TIED, Bounds, LongRun, Quantity, Task, first_counter, tail

TIE = Fraction(1, 10**100)
"""Bounds this close around a quantile's level suggest a tie, which no further digits would settle."""


class Visits:
    """`played` is about the chain that the strategies leave, and `true` about the model itself."""

    def __init__(self, model: Model, strategies: Sequence[Strategy], effort: Effort) -> None:
        self.true = self.played = Driver(model, effort)
        self.strategy = held(strategies) if strategies else None
        if self.strategy:
            self.played = Driver(played_model(self.true.proof.game, self.strategy), effort)

    def prove_from(self, homes: Iterable[int], task: Task) -> LongRun | None:
        """If the run surely comes to counter 0 in one of these states, the answer is that from there."""
        from ..regions import ONE, Regions  # Late, since few chains need it.

        for home in homes:
            try:
                with until(self.played.effort.deadline):
                    regions = Regions(self.played.model, {home}, floats=True).settle([ONE], [task.start])
            except Unsettled:
                return None
            if regions:
                arrival = Question(Query(Objective.SELECTIVE, frozenset({home})), *task.start)
                self.played.reason = None
                found = self.prove(replace(task, start=(home, 0)), (regions[0].lemma, arrival))
                return None if found.stable is None else found
        return None

    def prove(self, task: Task, arrival: tuple[Lemma, Question] | None = None) -> LongRun:
        """`arrival` is a sure way to the task's start, whose proof goes into the certificate."""
        true = self.true
        played = self.played
        reader = _Reader(task, played.model)

        def with_arrival(attempt: Attempt) -> Witness:
            witness = attempt.witness()
            return replace(witness, lemmas=[arrival[0], *witness.lemmas]) if arrival else witness

        proposed = attempts(played.model, task.start, task.accuracy)
        played.run((replace(own, witness=partial(with_arrival, own)) for own in proposed), reader.shortfall)
        proof = played.proof
        stable = not reader.is_unstable(proof) if proof.facts else None
        if stable is False:
            found, quantiles = [], []
            claims = [true.claim(Question(Query(Objective.STABLE), *task.start), below="1")]
        else:
            found = [reader.rounded(proof, quantity) for quantity in task.quantities]
            quantiles = [reader.quantile(proof, level) for level in task.levels]
            claims = self._claims(task, found, quantiles)
        if arrival and proof.facts:
            claims.append(true.claim(arrival[1], lower="1"))

        tied = any(least != greatest for least, greatest in quantiles)
        return LongRun(
            stable=stable,
            transient=bool(played.witness.details.get("transient")),
            quantities=found,
            quantiles=quantiles,
            certificate=certificate_with(self.strategy, true, [], played, claims)
            if self.strategy
            else true.certificate(claims),
            reason=played.reason or (TIED if tied else TOO_FINE),
        )

    def _claims(self, task: Task, found: list[Bounds], quantiles: list[Bounds]) -> list[dict[str, Any]]:
        claim = partial(_claim, self.true, task.start)
        pairs = zip(task.quantities, found, strict=True)
        claims = [claim(quantity, bound_texts(*bounds)) for quantity, bounds in pairs]
        for level, (least, greatest) in zip(task.levels, quantiles, strict=True):
            if least:
                claims.append(claim(tail(least), {"above": spelled(1 - level)}))
            if greatest < inf:
                claims.append(claim(tail(greatest + 1), {"upper": spelled(1 - level)}))
        return claims


def _claim(
    driver: Driver, start: tuple[int, int], quantity: Quantity, bounds: dict[str, str]
) -> dict[str, Any]:
    final = None if quantity.state is None else frozenset({quantity.state})
    given = quantity.measure._asdict().items()
    measure = {key: number for key, number in given if number != Measure._field_defaults[key]}
    return driver.claim(Question(Query(Objective.STATIONARY, final), *start)) | {"measure": measure} | bounds


class _Reader:
    """Reads a proof about the played model, in which each of the user's states may have two copies."""

    def __init__(self, task: Task, played: Model) -> None:
        self.task = task
        self.start = task.start
        self.played = played

    def shortfall(self, proof: Proof) -> Fraction | float:
        if self.is_unstable(proof):
            return 0
        widths = [self.missing(proof, quantity) for quantity in self.task.quantities]
        widths += [self.missing_of_quantile(proof, level) for level in self.task.levels]
        return max(widths)

    def is_unstable(self, proof: Proof) -> bool:
        _, (_, is_below_one) = proof.bounds(Question(Query(Objective.STABLE), *self.start))
        return is_below_one

    def bounds(self, proof: Proof, quantity: Quantity) -> Bounds:
        query = Query(Objective.STATIONARY, self.task.final(quantity, self.played), measure=quantity.measure)
        (lower, _), (upper, _) = proof.bounds(Question(query, *self.start))
        return lower, upper

    def rounded(self, proof: Proof, quantity: Quantity) -> Bounds:
        return self.task.aim(quantity).rounded(*self.bounds(proof, quantity))

    def missing(self, proof: Proof, quantity: Quantity) -> Fraction | float:
        """The width, if it is too great and could be printed smaller."""
        lower, upper = self.bounds(proof, quantity)
        aim = self.task.aim(quantity)
        width: Fraction | float = gap(lower, upper)
        return 0 if width <= SMALLEST or aim.met(*aim.rounded(lower, upper)) else width

    def quantile(self, proof: Proof, level: Fraction) -> Bounds:
        """The least counter whose excess has a share of at most 1 - level."""
        if not proof.facts:
            return 0, inf
        least = first_counter(lambda i: self.bounds(proof, tail(i + 1))[0] <= 1 - level)
        greatest = first_counter(lambda i: self.bounds(proof, tail(i + 1))[1] <= 1 - level)
        return min(least, HIGHEST), greatest

    def missing_of_quantile(self, proof: Proof, level: Fraction) -> Fraction | float:
        least, greatest = self.quantile(proof, level)
        if greatest == inf:
            return inf
        width: Fraction = gap(*self.bounds(proof, tail(greatest)))
        return 0 if least == greatest or width <= TIE * (1 - level) else width
