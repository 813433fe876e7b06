"""`decide`: yes or no, with a certificate for either."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..check.certificate import Proof
from ..check.errors import InputError
from ..model.model import Model
from ..model.numbers import Number, short, spelled
from ..model.output import FilePath
from .attempts import Solvers
from .comparing import attempts_to, compare, ladder, separating
from .driver import Attempt, Driver, Progress
from .guarantees import guaranteed
from .options import Counters, States, read_accuracy, read_probability, read_request, read_timeout
from .qualitative import one_attempts, threshold_claims, zero_attempts
from .results import Bounded, Results, bound_texts

OPEN_PROBLEM = "the bounds enclose the probability, and no method is known that decides equality"


@dataclass(frozen=True, repr=False, kw_only=True)
class Decision(Bounded):
    """`answer` is True, False, or None for unsettled. A decision is true only for a proved yes.

    For value 1 and value 0, `thresholds` has the least counter at which each state's value is below 1,
    or is 0; None stands for never.
    """

    question: str
    answer: bool | None
    certified: bool
    thresholds: dict[str, int | None] | None = None

    def __bool__(self) -> bool:
        return self.answer is True

    def to_json(self) -> dict[str, Any]:
        row = {
            "answer": self.answer,
            "certified": self.certified,
            "question": self.question,
        } | super().to_json()
        row |= {"threshold": self.thresholds[self.state]} if self.thresholds else {}
        return row | ({"reason": self.reason} if self.reason else {})

    def __str__(self) -> str:
        word, verb = {True: ("yes", "is"), False: ("no", "is not"), None: ("unsettled", "may be")}[
            self.answer
        ]
        value = "" if self.thresholds or self.upper - self.lower == 1 else f"; it is {self._value()}"
        return f"{word}: the {self.objective} value {self._start()} {verb} {self.question}{value}"


def decide(
    model: Model | FilePath,
    *,
    one: bool = False,
    zero: bool = False,
    finite_time: bool = False,
    almost_surely: bool = False,
    at_least: Number | None = None,
    at_most: Number | None = None,
    objective: str = "termination",
    state: States | None = None,
    counter: Counters | None = None,
    final: States | None = None,
    property: str | None = None,
    eps: Number | None = None,
    relative: bool = False,
    method: str = "auto",
    optimize: str | None = None,
    swap: bool = False,
    timeout: Number | None = None,
    progress: Progress | None = None,
) -> Any:
    """Whether the value is 1, is 0, is at least a probability, or is at most one. Ask exactly one of these.

    It returns a `Decision`, or `Results` of them for several configurations. With `eps`, bounds are
    refined no further than that.

    >>> decide("parrondo", one=True, counter=10**30).answer
    True
    """
    if bool(one) + bool(zero) + (at_least is not None) + (at_most is not None) != 1:
        raise InputError("ask exactly one question: --one, --zero, --at-least P or --at-most P")
    request = read_request(
        model,
        objective=objective,
        state=state,
        counter=counter,
        final=final,
        property=property,
        method=method,
        optimize=optimize,
        swap=swap,
        azuma=False,
    )
    upward, given = bool(one) or at_least is not None, at_most if at_least is None else at_least
    bound = (
        Fraction(upward) if given is None else read_probability("at-least" if upward else "at-most", given)
    )
    finest, seconds = None if eps is None else read_accuracy(eps, relative), read_timeout(timeout)
    driver, solvers, questions = Driver(request.model, progress), Solvers(request), request.questions
    qualitative = request.objective == "termination" and bound == upward

    def refined() -> Iterator[Attempt]:
        targets = [(question.state, question.counter or 0) for question in questions]
        for accuracy in ladder(bound, finest):
            yield from attempts_to(solvers, targets, accuracy)

    def unsettled(proof: Proof) -> Fraction:
        """It counts the open questions, and of two proofs that leave as many it prefers the tighter."""
        gaps = [
            proof.bounds(question)
            for question in questions
            if compare(proof, question, bound, upward) is None
        ]
        return len(gaps) + max((upper - lower for (lower, _), (upper, _) in gaps), default=Fraction(0))

    if qualitative:
        attempts = one_attempts(solvers) if upward else zero_attempts(solvers)
    else:
        attempts = refined() if request.objective == "termination" else solvers.exact_values()
    driver.run(attempts, unsettled, seconds, exhausted=OPEN_PROBLEM)

    answers = [compare(driver.proof, question, bound, upward) for question in questions]
    reported = [separating(driver.proof, question, bound) for question in questions]
    claims = []
    for (question, lower, upper), answer in zip(reported, answers, strict=True):
        bounds = bound_texts(lower, upper)
        if answer is False:
            bounds["below" if upward else "above"] = spelled(bound)
        claims.append(driver.claim(question, **bounds))
    certificate = driver.certificate(claims + threshold_claims(driver, upward))
    strategies = guaranteed(driver, reported)
    results = Results(
        Decision(
            objective=request.objective,
            state=claim["from"],
            counter=question.counter,
            final=tuple(claim["final"]) if "final" in claim else None,
            question=f"{int(upward)}"
            if bound == upward
            else f"at {'least' if upward else 'most'} {short(bound)}",
            answer=answer,
            certified=answer is not None,
            lower=lower,
            upper=upper,
            thresholds=driver.witness.details.get("thresholds"),
            reason=driver.reason if answer is None else None,
            certificate=certificate,
            _strategies=strategies,
        )
        for (question, lower, upper), claim, answer in zip(reported, claims, answers, strict=True)
    )
    return results if request.several else results[0]
