"""`threshold`: the least counter from which the termination value is at most a given probability."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..check import InputError, Objective
from ..engine.driver import Progress
from ..engine.safe_counter import Bracket, find_brackets
from ..formats.loading import ModelSource
from ..model.numbers import Number, magnitude, short, spelled
from ..model.output import FilePath
from .asking import read_request
from .options import States, read_accuracy, read_effort, read_probability
from .results import Answer, one_or_several


@dataclass(frozen=True, repr=False, kw_only=True)
class Threshold(Answer):
    """`status` is `found`, `none` or `unsettled`, and `counter` is None unless it is found.

    `bracket` holds the least and the greatest counter that the threshold can still be. None stands for
    no end, and `bracket` itself is None where there is no threshold.
    """

    at_most: Fraction
    status: str
    counter: int | None
    bracket: tuple[int, int | None] | None
    _found: Bracket

    def to_json(self) -> dict[str, Any]:
        row: dict[str, Any] = {"status": self.status, "counter": self.counter, "from": self.state}
        row["at_most"] = spelled(self.at_most)
        return row | ({"bracket": list(self.bracket or ()), "reason": self.reason} if self.reason else {})

    def __str__(self) -> str:
        value, bound = f"the termination value from {self.state}", short(self.at_most)
        if self.bracket is None:
            first, _, _, every = self._found
            later = f" from {first} on" if first > 1 or every > 1 else ""
            later += f", in steps of {every}" if every > 1 else ""
            return f"none: {value} is above {bound} at every counter{later}"
        if self.counter is not None:
            before = f", and above it at {self.counter - 1}" if self.counter > 1 else ""
            return f"{self.counter}: {value} is at most {bound} from counter {self.counter} on{before}"
        low, high = self.bracket
        least = low if low < 10**15 else f"1e{magnitude(Fraction(low))}"
        span = f"is at least {least}, if there is one" if high is None else f"lies in {low}..{high}"
        return f"unsettled: the least counter from which {value} is at most {bound} {span}"


def threshold(
    model: ModelSource,
    *,
    at_most: Number,
    state: States | None = None,
    property: FilePath | None = None,
    constants: Mapping[str, Number] | None = None,
    eps: Number | None = None,
    relative: bool = False,
    method: str = "auto",
    optimize: str | None = None,
    swap: bool = False,
    timeout: Number | None = None,
    progress: Progress | None = None,
) -> Any:
    """The least safe counter, with a certificate for both sides of it. It is read off the curves.

    It returns a `Threshold`, or `Results` of them for several states.

    >>> threshold("gamblers-ruin", at_most="1 %").counter
    12
    """
    bound = read_probability("at-most", at_most)
    finest = None if eps is None else read_accuracy(eps, relative)
    effort = read_effort(timeout, progress)
    with effort.reading():
        request = read_request(
            model,
            state=state,
            counter=1,
            property=property,
            constants=constants,
            method=method,
            optimize=optimize,
            swap=swap,
        )
    request.refuse_azuma()
    request.refuse_threshold()
    if request.objective is not Objective.TERMINATION:
        raise InputError(f"a threshold is about termination, but the property asks for {request.objective}")
    if request.complement or request.rebuilt:
        raise InputError("a threshold is about termination itself, not about G or a property with bounds")
    brackets, found = find_brackets(request, bound, finest, effort)
    thresholds = [
        Threshold(
            objective=request.objective.value,
            state=request.model.states[q],
            at_most=bound,
            status=_status(bracket),
            counter=None if bracket.doubt else bracket.safe,
            bracket=None if bracket.never else (bracket.unsafe + 1, bracket.safe),
            reason=found.reason if bracket.doubt else None,
            certificate=found.certificate,
            _strategies=found.strategies,
            _request=request,
            _found=bracket,
        )
        for q, bracket in brackets.items()
    ]
    return one_or_several(request, thresholds)


def _status(bracket: Bracket) -> str:
    if bracket.never:
        return "none"
    return "unsettled" if bracket.doubt else "found"
