"""`decide`: yes or no, with a certificate for either."""

from enum import Enum
from typing import Any, Unpack

from ..check import OBJECTIVES, InputError, Objective
from ..engine.comparing import IS_FINITE, IS_ONE, IS_ZERO, Comparison
from ..engine.deciding import settle
from ..engine.driver import Effort, Progress
from ..engine.request import Request
from ..formats.loading import ModelSource
from ..model.numbers import Number, exact, short
from .asking import Asking, asks, read_request
from .decide_results import AlmostSureDecision, Decision
from .options import option, read_accuracy, read_effort, read_probability
from .results import answer_fields, one_or_several

ONE_QUESTION = (
    "ask exactly one question: --one, --zero, --finite-time, --almost-surely, --at-least P, --at-most P, "
    "or a --property with a threshold"
)


class Ask(Enum):
    """The questions of `decide`, by their keywords."""

    ONE = "one"
    ZERO = "zero"
    FINITE_TIME = "finite_time"
    ALMOST_SURELY = "almost_surely"
    AT_LEAST = "at_least"
    AT_MOST = "at_most"


@asks
def decide(
    model: ModelSource,
    *,
    one: bool = False,
    zero: bool = False,
    finite_time: bool = False,
    almost_surely: bool = False,
    at_least: Number | None = None,
    at_most: Number | None = None,
    eps: Number | None = None,
    relative: bool = False,
    timeout: Number | None = None,
    progress: Progress | None = None,
    **asked: Unpack[Asking],
) -> Any:
    """Ask exactly one question.

    Is the value 1, or 0? Is it at least, or at most, a bound? Is the expected time finite? Can Max end the
    run in a final state almost surely? A property with a threshold is a question too.

    It returns a `Decision`, or `Results` of them for several configurations. With `eps`, bounds are
    refined no further than that.

    >>> decide("parrondo", one=True, counter=10**30).answer
    True
    >>> decide("parrondo", finite_time=True).answer
    False
    """
    given = (one, zero, finite_time, almost_surely, at_least is not None, at_most is not None)
    wanted = [ask for ask, flag in zip(Ask, given, strict=True) if flag]
    has_property = asked.get("property") is not None
    if wanted[1:] or not (wanted or has_property):
        raise InputError(ONE_QUESTION)
    if asked.get("objective") is None and not has_property:
        asked["objective"] = _implied_objective(wanted[0], asked.get("final") is not None)
    finest = None if eps is None else read_accuracy(eps, relative)
    effort = read_effort(timeout, progress)
    with effort.reading():
        request = read_request(model, **asked)
    request.refuse_azuma()
    if request.comparison and wanted:
        raise InputError(
            f"the property has its own threshold; leave out --{wanted[0].value.replace('_', '-')}"
        )
    if not (request.comparison or wanted):
        raise InputError(ONE_QUESTION)
    if wanted == [Ask.ALMOST_SURELY]:
        return one_or_several(request, _almost_surely(request, effort))
    comparison = request.comparison or _comparison(
        request, wanted[0], at_most if at_least is None else at_least
    )
    answers, found = settle(request, comparison, finest, effort)
    decisions = [
        Decision(
            **answer_fields(request, found, n),
            question=comparison.words,
            answer=answer,
            certified=answer is not None,
            thresholds=found.details.get("thresholds"),
            reason=found.reason if answer is None else None,
        )
        for n, answer in enumerate(answers)
    ]
    return one_or_several(request, decisions)


def _implied_objective(ask: Ask, has_final: bool) -> Objective:
    """What a question is about if no objective is named."""
    if ask is Ask.ALMOST_SURELY:
        return Objective.SELECTIVE
    if ask is Ask.FINITE_TIME:
        return Objective.REACH_TIME if has_final else Objective.TIME
    return Objective.TERMINATION


def _comparison(request: Request, ask: Ask, given: Number | None) -> Comparison:
    is_cost = OBJECTIVES[request.objective].timed
    if ask is Ask.FINITE_TIME:
        if not is_cost or OBJECTIVES[request.objective].durations:
            raise InputError(
                f"--finite-time is about the objectives time and reach-time, not {request.objective}"
            )
        return IS_FINITE
    if given is None:
        if is_cost:
            raise InputError(
                "--one and --zero are about probabilities; for a cost ask --finite-time or --at-most"
            )
        return IS_ONE if ask is Ask.ONE else IS_ZERO
    at_least = ask is Ask.AT_LEAST
    name, words = ("at-least", "at least") if at_least else ("at-most", "at most")
    if is_cost:
        bound = option(name, exact, given)
    else:
        bound = read_probability(name, given)
        extreme = IS_ONE if at_least else IS_ZERO
        if bound == extreme.bound:
            return extreme
    return Comparison(f"{words} {short(bound)}", bound, at_least)


def _almost_surely(request: Request, effort: Effort) -> list[Decision]:
    from ..engine.routes import almost_sure

    if request.complement:
        raise InputError("--almost-surely is not supported for G; ask --one")
    if request.objective is not Objective.SELECTIVE:
        raise InputError(f"--almost-surely is about selective termination; for {request.objective} ask --one")
    found = almost_sure.settle(request, effort)
    return [
        AlmostSureDecision(
            **answer_fields(request, found, n),
            question=IS_ONE.words,
            answer=lower == 1 if lower == upper else None,
            certified=lower == upper,
            reason=None if lower == upper else found.reason,
            winning=found.details.get("winning"),
            _states=request.model.states,
        )
        for n, (_, lower, upper) in enumerate(found.bounds)
    ]
