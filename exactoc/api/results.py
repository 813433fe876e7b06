"""What the public functions return."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from math import inf
from typing import Any, TypeVar

from ..check import InputError, printable
from ..engine.certificates import Certificate
from ..engine.driver import discount_fields
from ..engine.guarantees import Findings
from ..engine.request import Request
from ..model.accuracy import bound_texts
from ..model.errors import keyword
from ..model.numbers import approximate
from ..model.strategy import Strategy
from .options import Counters, read_counters


@dataclass(frozen=True, repr=False, kw_only=True)
class Answer:
    """What every answer has. `reason` says why the work stopped short, and is None if it did not."""

    objective: str
    state: str
    certificate: Certificate
    reason: str | None
    _strategies: Mapping[str, Strategy]
    _request: Request = field(compare=False)
    _approaches: Mapping[str, Any] = field(default_factory=dict)

    def _notes(self) -> list[str]:
        """Further lines for people, which are the same for all answers of one call."""
        return []

    def strategy(self, side: str) -> Strategy:
        """The strategy of `max` or of `min`, with what it is proved to guarantee."""
        if (side := keyword("side", side, ("max", "min"))) not in self._strategies:
            raise InputError(f"there is no strategy of {side}: the work stopped before one was proved")
        return self._strategies[side]

    def __getattr__(self, name: str) -> Any:
        if name == "from":  # The JSON's key, which Python cannot spell as an attribute.
            return self.state
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {printable(str(self))}>"

    def _repr_html_(self) -> str:
        return f'<pre class="tex2jax_ignore">{escape(str(self))}</pre>'

    def __str__(self) -> str:
        raise NotImplementedError

    def to_json(self) -> dict[str, Any]:
        """The line that the command prints with `--json`."""
        raise NotImplementedError


@dataclass(frozen=True, repr=False, kw_only=True)
class Bounded(Answer):
    """An answer with proved bounds on the value at one configuration. A cost may be ±`math.inf`."""

    counter: int | None
    lower: Fraction
    upper: Fraction
    final: tuple[str, ...] | None = None

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def approx(self) -> float:
        """The middle of the bounds, for plots. It is ±`math.inf` beyond the floats, and null in JSON."""
        if self.upper >= sys.float_info.max:
            return inf
        return float((self.lower + self.upper) / 2) if self.lower > -sys.float_info.max else -inf

    def to_json(self) -> dict[str, Any]:
        place = {"objective": self.objective, "from": self.state, "counter": self.counter}
        final = {} if self.final is None else {"final": list(self.final)}
        asked = self._request.property_text
        place |= {} if asked is None else {"property": asked}
        place |= {"complement": True} if self._request.complement else {}
        return place | final | discount_fields(self._request.query) | bound_texts(self.lower, self.upper)

    def _subject(self) -> str:
        """Which value this is, and from where."""
        asked = self._request.property_text
        if asked is None:
            return f"{self.objective} value {self._start()}"
        sides = ", with the sides exchanged," if self._request.swapped else ""
        return f"value of {asked}{sides} {self._start()}"

    def _start(self) -> str:
        return f"from {self.state}" + ("" if self.counter is None else f" with counter {self.counter}")

    def _value(self) -> str:
        lower, upper = bound_texts(self.lower, self.upper).values()
        if self.lower == -inf:
            return "minus infinity" if self.exact else "unknown" if self.upper == inf else f"at most {upper}"
        if self.upper == inf:
            return "infinite" if self.exact else f"at least {lower}"
        if not self.exact:
            return f"between {lower} and {upper}"
        return f"exactly {lower}" + (
            f" (about {approximate(self.lower, 12)})" if len(lower) > 5 and "/" in lower else ""
        )


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Bounded):
    """Proved bounds on a value. `converged` says that they are as close as was asked for."""

    converged: bool
    details: Mapping[str, Any] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        row = super().to_json() | {
            "exact": self.exact,
            "converged": self.converged,
            "approx": self.approx if abs(self.approx) < inf else None,
        }
        return row | ({"reason": self.reason} if self.reason else {}) | dict(self.details)

    def __str__(self) -> str:
        return f"{self._subject()}: {self._value()}" + ("" if self.converged else " (not converged)")

    def plot(self, *, counter: Counters | None = None, log: bool | None = None, ax: Any = None) -> Any:
        """A matplotlib figure of the bounds that the certificate proves, which is checked again for this.

        It shows them against the counter, with the limit value; or as bars, if the objective ignores the
        counter. They may be wide away from the counters that were solved for. `counter` says which to show,
        as in `solve`. `log` forces or forbids a logarithmic scale, and `ax` is an `Axes` to draw on.
        """
        return _plot([self], counter, log, ax)


A = TypeVar("A", bound=Answer)


class Results(tuple[A, ...]):
    """The answers for several configurations. It is true only if each of them is."""

    @property
    def certificate(self) -> Certificate:
        """One certificate holds all their claims."""
        return self[0].certificate

    def strategy(self, side: str) -> Strategy:
        """One strategy serves them all."""
        return self[0].strategy(side)

    def plot(self, *, counter: Counters | None = None, log: bool | None = None, ax: Any = None) -> Any:
        """One figure for them all, with a curve or a bar for each state. See `Result.plot`."""
        return _plot(self, counter, log, ax)

    def __bool__(self) -> bool:
        return all(self)

    def __repr__(self) -> str:
        return "\n".join(printable(str(answer)) for answer in self)

    def _repr_html_(self) -> str:
        return f'<pre class="tex2jax_ignore">{escape(repr(self))}</pre>'


def _plot(answers: Sequence[Answer], counter: Counters | None, log: bool | None, ax: Any) -> Any:
    from ..plots.figures import plot_bounds

    results = [answer for answer in answers if isinstance(answer, Result)]
    if not results:
        raise InputError("only the results of solve can be plotted")
    if results[0]._request.rebuilt or results[0]._request.complement:
        raise InputError("this property is proved through another question, so it has no plot; sweep has one")
    first, asked = results[0], [(result.state, result.counter) for result in results]
    counters = None if counter is None else read_counters(counter)[0]
    return plot_bounds(first.certificate.document, first._request.query, asked, counters, log, ax)


def answer_fields(request: Request, found: Findings, n: int) -> dict[str, Any]:
    """What every `Bounded` answer to the request's n-th question has, other than its `reason`."""
    question, lower, upper = found.bounds[n]
    names = request.model.states
    state, counter = request.place(question)
    return {
        "objective": question.objective.value,
        "state": state,
        "counter": counter,
        "final": None if question.final is None else tuple(names[q] for q in sorted(question.final)),
        "lower": lower,
        "upper": upper,
        "certificate": found.certificate,
        "_strategies": found.strategies,
        "_approaches": found.details.get("approaches", {}),
        "_request": request,
    }


def one_or_several(request: Request, answers: Sequence[A]) -> Results[A] | A:
    return Results(answers) if request.several else answers[0]
