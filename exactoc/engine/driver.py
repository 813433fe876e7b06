"""The one loop between the solvers and the user: it has every attempt checked, and minds the clock."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf
from time import monotonic
from typing import Any

from ..check import FORMAT, RELEASE, VERSION, Proof, Query, Question, Rejected, TooMuchWork
from ..model.clock import OutOfTime, deadline_in, tick, until
from ..model.errors import InternalError, Unsettled
from ..model.model import Model
from ..model.numbers import spelled
from ..model.strategy import Strategy
from .certificates import Certificate

Progress = Callable[[str], None]
"""Is told, in a few words, what the solver has reached."""

INTERRUPTED = "it was interrupted"

GRACE_SECONDS = 1.0
"""Reading may pass the time limit by so much, so that a limit of 0 still gives the trivial bounds.
A last resort may take as long after Ctrl-C."""

FIRST_BOUND_SHARE = 1 / 2
"""Under a time limit a cheap bound is proved first. It may take this share of the time, and no more."""


@dataclass(frozen=True)
class Effort:
    """When all the work of one call must end, by `time.monotonic`, and whom to tell how it goes."""

    deadline: float = inf
    progress: Progress | None = None

    def tell(self, note: str) -> None:
        if self.progress:
            self.progress(note)

    def reading(self) -> AbstractContextManager[None]:
        """The limit for reading the model. Past it there is nothing to return, so `Unsettled` is raised."""
        return until(self.deadline + GRACE_SECONDS)


@dataclass(frozen=True)
class Witness:
    """Lemmas, and the strategies that they name. Max's may fall short of a lower bound by `loss`.

    If the witness is `qualitative`, his strategy is proved to attain only "1" and "more than 0".
    """

    lemmas: list[dict[str, Any]] = field(default_factory=list)
    strategies: Mapping[str, Strategy] = field(default_factory=dict)
    loss: Fraction = Fraction(0)
    details: Mapping[str, Any] = field(default_factory=dict)
    qualitative: bool = False
    unpromised: Sequence[tuple[int, int]] = ()
    """The configurations whose lower bound rests on another strategy of his."""


@dataclass(frozen=True)
class Attempt:
    """A witness that is spelled out only if it is to be checked.

    One that `can_wait` is small and unlikely to be enough: it is checked only if nothing better comes.
    One that is `rounded` may be refused by the checker without anything being wrong.
    `enough` is the solver's own opinion that it has reached the accuracy.
    A `last_resort` is cheap and loose. It is made first under a time limit, and otherwise if all else fails.
    `sequel` gives further lemmas, which build on what the checker has accepted of the witness.
    """

    witness: Callable[[], Witness]
    note: str
    can_wait: bool = False
    rounded: bool = False
    enough: bool = False
    last_resort: bool = False
    sequel: Callable[[Proof], list[dict[str, Any]]] | None = None


class NoWitness(Exception):
    """A last resort has found none."""


def ready(witness: Witness, note: str, rounded: bool = False) -> Attempt:
    return Attempt(lambda: witness, note, rounded=rounded)


def discount_fields(query: Query) -> dict[str, str]:
    """The keys with which a claim, a lemma or a result names its discount."""
    given = {"discount": query.discount, "discount_rate": query.discount_rate}
    return {key: spelled(number) for key, number in given.items() if number is not None}


def _extend(proof: Proof, lemmas: Iterable[dict[str, Any]], rounded: bool) -> bool:
    """Whether the checker accepts the lemmas. It may refuse only those that are `rounded`."""
    try:
        for lemma in lemmas:
            proof.add(lemma)
    except TooMuchWork as limit:
        raise Unsettled(f"the next proof is too long for the checker: {limit.cause}") from None
    except Rejected as failure:
        if rounded:
            return False
        raise InternalError(f"the checker refused the solver's witness: {failure}") from None
    return True


class Driver:
    """`proof` and `witness` are the best that the checker has accepted. `reason` says why work stopped."""

    def __init__(self, model: Model, effort: Effort) -> None:
        self.model = model
        self.effort = effort
        with effort.reading():  # The checker reads the model too.
            self.model_json = model._spelled()
            self.proof = Proof(self.model_json, tick=tick)
        self.witness = Witness()
        self.reason: str | None = None

    def run(
        self,
        attempts: Iterable[Attempt],
        shortfall: Callable[[Proof], Fraction | float],
        exhausted: str = "no tighter proof was found",
    ) -> None:
        """Work until `shortfall` is 0, or a limit is met. An attempt with a greater shortfall is dropped."""
        least: Fraction | float = inf
        waiting = None
        last_resort = None

        def consider(attempt: Attempt) -> None:
            nonlocal least
            witness = attempt.witness()
            proof = self._checked(witness, attempt.rounded)
            if proof is None:
                return
            if attempt.sequel and (further := attempt.sequel(proof)):
                witness = replace(witness, lemmas=[*witness.lemmas, *further])
                _extend(proof, further, rounded=False)
            missing = shortfall(proof)
            if missing <= least:
                self.proof = proof
                self.witness = witness
                least = missing

        try:
            with until(self.effort.deadline):
                self.effort.tell("looking for a proof")
                for attempt in attempts:
                    if attempt.last_resort:
                        if not last_resort and self.effort.deadline < inf:
                            share = FIRST_BOUND_SHARE * (self.effort.deadline - monotonic())
                            with suppress(NoWitness, OutOfTime), until(deadline_in(share)):
                                consider(attempt)
                        last_resort = last_resort or attempt
                    elif attempt.can_wait:
                        self.effort.tell(attempt.note)
                        waiting = attempt
                    else:
                        self.effort.tell(attempt.note)
                        consider(attempt)
                        waiting = None
                    if least == 0:
                        return
                    del attempt  # Its tables are let go before the next ones are built.
            self.reason = exhausted
        except Unsettled as limit:
            self.reason = str(limit)
        except KeyboardInterrupt:
            self.reason = INTERRUPTED
        except MemoryError:
            self.reason = "memory ran out"
        if waiting:
            with suppress(Unsettled, KeyboardInterrupt, MemoryError):
                consider(waiting)
        if last_resort and self.effort.deadline == inf:
            hurry = deadline_in(GRACE_SECONDS if self.reason == INTERRUPTED else None)
            with suppress(NoWitness, Unsettled, KeyboardInterrupt, MemoryError), until(hurry):
                consider(last_resort)
        if shortfall(self.proof) == 0:
            self.reason = None

    def _checked(self, witness: Witness, rounded: bool) -> Proof | None:
        """Lemmas with which the accepted witness also begins are not checked again."""
        known = self.witness.lemmas
        shared = 0
        while shared < min(len(known), len(witness.lemmas)) and known[shared] is witness.lemmas[shared]:
            shared += 1
        proof = self.proof.first(shared)
        return proof if _extend(proof, witness.lemmas[shared:], rounded) else None

    def claim(self, question: Question, **bounds: str) -> dict[str, Any]:
        names = self.model.states
        claim: dict[str, Any] = {"objective": question.objective.value, "from": names[question.state]}
        claim["counter"] = question.counter
        if question.onward:
            claim["onward"] = True
        if question.every > 1:
            claim["every"] = question.every
        if question.complement:
            claim["complement"] = True
        if question.final is not None:
            claim["final"] = [names[q] for q in sorted(question.final)]
        return claim | discount_fields(question.query) | bounds

    def certificate(self, claims: list[dict[str, Any]]) -> Certificate:
        """Every number that reaches the user is one of these claims, which the checker now tests."""
        try:
            self.proof.conclude(claims)
        except Rejected as failure:
            raise InternalError(f"the checker refused a claim: {failure}") from None
        return Certificate(self.document(claims, self.witness.lemmas))

    def document(self, claims: list[dict[str, Any]], lemmas: list[dict[str, Any]]) -> dict[str, Any]:
        origin = self.model.source.origin._replace(written_by=f"exactoc {RELEASE}")
        head = {"format": FORMAT, "version": VERSION, "origin": origin.to_json()}
        return head | {"model": self.model_json, "claims": claims, "witness": lemmas}
