"""What an audit returns, and how it is put into words."""

from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any

from ..check import InputError
from ..engine.auditing.judging import Judge, Row, Span
from ..engine.certificates import Certificate
from ..engine.request import Request
from ..model.accuracy import bound_texts
from ..model.errors import count
from ..model.numbers import approximate, magnitude, spelled
from ..model.strategy import Strategy
from .results import Bounded

_VERDICTS = {True: "confirmed", False: "refuted", None: "unsettled"}


@dataclass(frozen=True, kw_only=True)
class CutErrors:
    """The greatest error of the cut against the true values, and of the solver against the cut's values.

    `least` is the least cut within the tolerance. What was not found is None, and `reason` says why.
    It also says if some cuts below `least` were not tried. `certificate` proves the values of the cut, as
    those of a finite model.
    """

    height: int
    boundary: str
    cut_error: Span | None = None
    solver_error: Fraction | None = None
    least: int | None = None
    reason: str | None = None
    certificate: Certificate | None = None

    def to_json(self) -> dict[str, Any]:
        solver = None if self.solver_error is None else (self.solver_error, self.solver_error)
        row: dict[str, Any] = {"height": self.height, "boundary": self.boundary}
        for key, span in (("cut_error", self.cut_error), ("solver_error", solver)):
            row[key] = span and bound_texts(*_outwards(span, 6))
        return row | {"least": self.least} | ({"reason": self.reason} if self.reason else {})

    def __str__(self) -> str:
        parts = [f"the cut at {self.height} errs by {_size(self.cut_error)}"] if self.cut_error else []
        if self.solver_error is not None:
            parts.append(f"the solver errs by {_size((self.solver_error, self.solver_error))} on the cut")
        if self.least and self.reason:
            parts.append(f"the cut at {self.least} is within the tolerance, and the one below is not")
        return "; ".join([*parts, self.reason or f"the least cut within the tolerance is {self.least}"])


@dataclass(frozen=True, repr=False, kw_only=True)
class Audit(Bounded):
    """`verdict` is `confirmed`, `refuted` or `unsettled`. An audit is true only if it is confirmed.

    At the worst configuration, `lower` and `upper` enclose the true value and `error` the distance of `given`
    from it. Of all the `configurations`, `wrong` are proved to be beyond the tolerance. For a strategy of
    `side`, `achieved` encloses what it gets against the best reply, and `given` is the end of that on which
    the verdict rests.
    """

    verdict: str
    given: Fraction
    error: Span
    tolerance: Fraction
    relative: bool
    configurations: int
    wrong: int
    side: str | None = None
    achieved: Span | None = None
    cut: CutErrors | None = None
    _remarks: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"

    def strategy(self, side: str) -> Strategy:
        raise InputError("an audit finds no strategies; solve does")

    def to_json(self) -> dict[str, Any]:
        row = {"verdict": self.verdict} | super().to_json() | {"given": spelled(self.given)}
        row |= {"error": bound_texts(*_outwards(self.error, 6)), "tolerance": spelled(self.tolerance)}
        row |= {"relative": self.relative, "configurations": self.configurations, "wrong": self.wrong}
        row |= {"side": self.side, "achieved": bound_texts(*self.achieved)} if self.achieved else {}
        row |= {"cut": self.cut.to_json()} if self.cut else {}
        return row | ({"reason": self.reason} if self.reason else {})

    def __str__(self) -> str:
        """One line, which is all that pytest shows of a failed assertion."""
        digits, true = self._digits(), _shown((self.lower, self.upper), self._digits())
        if self.achieved:
            facts = f"{self.side}'s strategy achieves {_shown(self.achieved, digits)}, best play {true}"
        else:
            facts = f"given {_shown((self.given, self.given), max(digits, 17))}, true {true}"
        relation = {"confirmed": "within", "refuted": "beyond", "unsettled": "against"}[self.verdict]
        error = f"{'relative ' * self.relative}error {_size(self.error)}"
        parts = [
            f"{self.verdict}: {self._subject()}: {facts}",
            f"{error}, {relation} the tolerance {_shown((self.tolerance, self.tolerance), 17)}",
        ]
        if self.configurations > 1:
            wrong = f", {self.wrong:,} proved wrong" if self.wrong else ""
            parts.append(f"the worst of {count(self.configurations, 'configuration')}{wrong}")
        return "; ".join(parts + ([str(self.cut)] if self.cut else []))

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + (f"; {self.reason}>" if self.reason else ">")

    def _notes(self) -> list[str]:
        return list(self._remarks)

    def _digits(self) -> int:
        """Enough to show where the numbers part."""
        scale = self.error[0] if 0 < self.error[0] < inf else self.tolerance
        if not (scale and self.lower) or abs(self.lower) == inf:
            return 9
        return min(40, max(6, 3 - magnitude(scale) + (0 if self.relative else magnitude(self.lower))))


def concluded(request: Request, judge: Judge, rows: list[Row], certificate: Certificate) -> Audit:
    """All that it says follows from the bounds in the certificate's claims."""
    tolerance, names = judge.tolerance, request.model.states
    verdicts = [tolerance.accepts(row.error) for row in rows]
    verdict = False if False in verdicts else None if None in verdicts else True
    worst = max(range(len(rows)), key=lambda n: rows[n].error[:: 1 if verdict is False else -1])
    (given, true, error), question = rows[worst], request.questions[worst]
    state, counter = request.place(question)
    return Audit(
        verdict=_VERDICTS[verdict],
        objective=request.objective.value,
        state=state,
        counter=counter,
        final=None if question.final is None else tuple(names[q] for q in sorted(question.final)),
        given=given[(tolerance.side == "max") == (verdict is False)],
        lower=true[0],
        upper=true[1],
        error=(error[0] or Fraction(0), error[1] or Fraction(0)),
        tolerance=tolerance.size,
        relative=tolerance.relative,
        configurations=len(rows),
        wrong=verdicts.count(False),
        side=tolerance.side,
        achieved=given if tolerance.side else None,
        reason=judge.reason,
        certificate=certificate,
        _strategies={},
        _request=request,
    )


def _outwards(span: Span, digits: int) -> Span:
    def rounded(x: Fraction, sign: int) -> Fraction:
        if x in (0, inf, -inf):
            return x if x else Fraction(0)
        step = Fraction(10) ** (magnitude(x) + 1 - digits)
        return sign * (sign * x // step) * step

    return rounded(span[0], 1), rounded(span[1], -1)


def _shown(span: Span, digits: int) -> str:
    """A short exact number as it is, and anything else as an enclosure."""
    if span[0] == inf or span[1] == -inf:
        return spelled(span[0])
    low, high = _outwards(span, digits)
    if span[0] == span[1] and low != high and len(text := spelled(span[0])) <= 15:
        return text
    ends = [_decimal(x, digits) for x in (low, high)]
    return ends[0] if low == high else f"{ends[0]}..{ends[1]}"


def _decimal(x: Fraction, digits: int) -> str:
    if abs(x) == inf or abs(x) < 10**20:
        return spelled(x) if abs(x) == inf else approximate(x, digits)
    return f"{approximate(x / 10 ** magnitude(x), digits)}e{magnitude(x)}"


def _size(error: Span) -> str:
    low, high = _outwards(error, 3)
    if low == high:
        return _shown((low, low), 3)
    return f"at most {_shown((high, high), 3)}" if low == 0 and high < inf else _shown((low, high), 3)
