"""`audit`: whether another solver's values or strategy lie within a tolerance, with a certificate."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from ..check import OBJECTIVES, InputError, Objective
from ..engine.auditing.cuts import Cuts
from ..engine.auditing.judging import Judge, Tolerance, Track
from ..engine.auditing.strategies import foregone, judge_strategy
from ..engine.driver import INTERRUPTED, Effort, Progress
from ..engine.registry import PLANS
from ..engine.request import Request
from ..formats.loading import ModelSource
from ..formats.results.fitting import read_strategy
from ..formats.results.keys import Keys
from ..formats.results.values import Scope, read_value, read_values
from ..model.cutting import Cut
from ..model.errors import Unsettled
from ..model.numbers import Number, exact, short
from .asking import Asking, Inquiry, asks
from .audit_results import Audit, CutErrors, concluded
from .converting import read_cut
from .options import MOST_CONFIGURATIONS, option, read_effort, read_starts


@asks
def audit(
    model: ModelSource,
    *,
    value: Number | None = None,
    values: Any = None,
    strategy: Any = None,
    side: str | None = None,
    tolerance: Number = "1e-6",
    relative: bool = False,
    cut: Number | None = None,
    boundary: str | None = None,
    timeout: Number | None = None,
    progress: Progress | None = None,
    **asked: Unpack[Asking],
) -> Audit:
    """Judge exactly one of a `value`, many `values` and a `strategy`. The result is true only if confirmed.

    `values` is a path, a mapping, an array, or stormpy's pair (model, result). `strategy` is a path, a
    `Strategy`, a mapping shaped like its JSON, or stormpy's pair (model, scheduler). With `cut` and
    `boundary`, the values are those of that cut, and its error is told apart from the solver's.

    >>> audit("gamblers-ruin", value=0.4444444, counter=2).verdict
    'confirmed'
    >>> wrong = audit("gamblers-ruin", values={"gambler": {1: 0.6666667, 2: 0.45}})
    >>> bool(wrong), wrong.counter, wrong.error[0]
    (False, 2, Fraction(1, 180))
    """
    _require_fitting(value, values, strategy, side, cut, boundary)
    allowed = _read_tolerance(tolerance, relative)
    effort = read_effort(timeout, progress)
    with effort.reading():
        inquiry = Inquiry(model, asked, whole=value is None)
        # Values bring their own starts, so any one serves to learn what they are values of.
        any_start = [(0, inquiry.model.start.counter)]
        request = inquiry.request(any_start if values is not None and not inquiry.names_start else None)
    request.refuse_azuma()
    request.refuse_threshold()
    if strategy is not None:
        return _audit_strategy(request, strategy, side, allowed, effort)
    chosen = None if cut is None or boundary is None else _read_cut(request, cut, boundary)
    if values is None:
        given = [option("value", read_value, value)] * len(request.questions)
    else:
        keys = Keys(inquiry.model, extra=2 if chosen and chosen.boundary == "limit" else 0)
        with effort.reading():
            found = read_values(values, keys, _scope(inquiry, request))
        if len(found) > MOST_CONFIGURATIONS:
            raise InputError(f"at most {MOST_CONFIGURATIONS:,} values can be audited at once")
        with effort.reading():
            request = inquiry.request(
                [(q, inquiry.model.start.counter if i is None else i) for q, i in found]
            )
        given = list(found.values())

    judge = Judge(Track(request, effort), given, allowed)
    judge.settle()
    rows = judge.short_rows()
    certificate = judge.true.driver.certificate(judge.true.claims(row.true for row in rows))
    result = concluded(request, judge, rows, certificate)
    if chosen and judge.true.driver.reason != INTERRUPTED:
        return replace(result, cut=_cut_errors(chosen, judge, given))
    return result


def _audit_strategy(
    request: Request, source: Any, side: str | None, allowed: Tolerance, effort: Effort
) -> Audit:
    with effort.reading():
        strategy, meant_for = read_strategy(source, request.sided, request.questions, side, foregone(request))
    result = concluded(request, *judge_strategy(request, strategy, allowed, effort))
    notes = ["The strategy is judged by what it achieves against the best reply."]
    if meant_for and request.objective not in meant_for:
        notes.append(f"It was made for the objective {min(meant_for)}, which --objective would ask for.")
    return replace(result, _remarks=tuple(notes))


def _read_cut(request: Request, height: Number, boundary: str) -> Cut:
    plan = PLANS[request.objective]
    if request.complement or request.rebuilt:
        raise InputError(
            "--cut is not supported for this property; audit on the model that convert --cut writes"
        )
    if plan.truncated is None:
        names = ", ".join(objective for objective, other in PLANS.items() if other.truncated)
        raise InputError(f"--cut is for {names}; {request.objective} has no counter")
    try:
        cut = read_cut(request.model, height, boundary)
    except Unsettled as error:
        raise InputError(f"cut: {error}") from None
    if cut.boundary == "limit" and not plan.falls_to_limit:
        raise InputError("the boundary limit is for termination without guards; use lose, win or stay")
    if request.objective is Objective.AVERAGE and cut.boundary != "stay":
        raise InputError("an average needs a run that goes on at the top of the cut; use the boundary stay")
    return cut


def _cut_errors(cut: Cut, judge: Judge, given: Sequence[Fraction]) -> CutErrors:
    """What is proved before a limit is met is kept."""
    found = CutErrors(height=cut.height, boundary=cut.boundary)
    try:
        cuts = Cuts(cut, judge)
        values, certificate = cuts.values(cut.height)
        errors = (judge.tolerance.error((x, x), (v, v))[0] for x, v in zip(given, values, strict=True))
        found = replace(found, solver_error=max(errors), certificate=certificate)
        found = replace(found, cut_error=cuts.error(values))
        least = cuts.least_height()
        return replace(found, least=least, reason=cuts.doubt(least))
    except Unsettled as limit:
        return replace(found, reason=str(limit))
    except KeyboardInterrupt:
        return replace(found, reason=INTERRUPTED)


def _require_fitting(value: Any, values: Any, strategy: Any, side: Any, cut: Any, boundary: Any) -> None:
    if sum(given is not None for given in (value, values, strategy)) != 1:
        raise InputError("give exactly one of --value V, --values FILE and --strategy FILE")
    if side is not None and strategy is None:
        raise InputError("--side says whose the --strategy is, which is missing")
    if (cut is None) != (boundary is None):
        raise InputError("--cut N and --boundary lose|win|stay|limit go together")
    if cut is not None and strategy is not None:
        raise InputError(
            "--cut goes with values; audit a cut's strategy on the model that convert --cut writes"
        )


def _read_tolerance(tolerance: Number, relative: bool) -> Tolerance:
    if (size := option("tolerance", exact, tolerance)) < 0:
        raise InputError(f"tolerance: {short(size)} is negative")
    return Tolerance(size, bool(relative))


def _scope(inquiry: Inquiry, request: Request) -> Scope:
    model = inquiry.model
    state = inquiry.asked.get("state")
    counter = inquiry.asked.get("counter")
    starts, _ = read_starts(model, state, counter)
    states = list(dict.fromkeys(q for q, _ in starts))
    counters = list(dict.fromkeys(i for _, i in starts))
    everywhere = isinstance(state, str) and state not in model.index and state.strip().lower() == "all"
    named = state is not None and not everywhere
    counted = request.place(request.questions[0])[1] is not None
    return Scope(
        states=states if named else None,
        counters=counters if counted and counter is not None else None,
        start=model.start.counter,
        counted=counted,
        timed=OBJECTIVES[request.objective].timed,
        # A program's states are numbered as they are found, which no other tool is bound to do alike.
        ordered=named or len(model.states) == 1 or (everywhere and model.source.valuations is None),
    )
