"""What `stationary` returns, and how it prints."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from math import inf
from typing import Any

from ..check import InputError, printable
from ..engine.certificates import Certificate
from ..model.accuracy import bound_texts
from ..model.errors import quoted
from ..model.numbers import Number, approximate, decimal, exact, ratio
from .options import Counters, option, read_counters

MOST_STATES = 40
"""The shares of more states are cut short for people; the JSON and the certificate have them all."""

SHORT = 5
LONG = 40
"""A fraction of more characters than the first comes with a decimal. Beyond the second, it is left out."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Measured:
    """Proved bounds on one number. `reason` says why they are wider than was asked for, if they are.

    `measure` is `state`, `counter`, `configuration`, `tail`, `moment` or `quantile`. The bounds of a
    quantile, which has a `level`, are integers. An upper bound may be `math.inf`.
    """

    measure: str
    lower: Fraction
    upper: Fraction
    reason: str | None
    state: str | None = None
    counter: int | None = None
    order: int | None = None
    level: Fraction | None = None

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def converged(self) -> bool:
        return self.reason is None

    @property
    def approx(self) -> float:
        """The middle of the bounds, for plots. It is `math.inf` beyond the floats, and null in JSON."""
        return float((self.lower + self.upper) / 2) if self.upper < sys.float_info.max else inf

    def to_json(self) -> dict[str, Any]:
        """The line that the command prints with `--json`."""
        about = {"measure": self.measure, "state": self.state, "counter": self.counter, "order": self.order}
        if self.level is not None:
            about |= {"level": _plain(self.level), "counter": int(self.lower) if self.exact else None}
        line = {key: value for key, value in about.items() if value is not None}
        approx = self.approx if self.approx < inf else None
        verdict = {"exact": self.exact, "converged": self.converged, "approx": approx}
        return line | self._texts() | verdict | ({"reason": self.reason} if self.reason else {})

    def _texts(self) -> dict[str, str]:
        if self.level is None:
            return bound_texts(self.lower, self.upper)
        return {"lower": str(self.lower), "upper": str(self.upper)}

    def _name(self) -> str:
        if self.level is not None:
            return f"{_plain(self.level)} quantile of the counter"
        if self.order is not None:
            return "mean counter" if self.order == 1 else f"mean of counter^{self.order}"
        parts = [] if self.state is None else [f"state {self.state}"]
        if self.counter is not None:
            parts.append(f"counter {'>=' if self.measure == 'tail' else '='} {self.counter}")
        return f"P({', '.join(parts)})"

    def _value(self) -> str:
        lower, upper = self._texts().values()
        if self.upper == inf:
            return f"at least {lower}"
        if not self.exact:
            return f"between {lower} and {upper}"
        if len(lower) <= SHORT or "/" not in lower:
            return f"exactly {lower}"
        about = f"about {approximate(self.lower, 12)}"
        return (
            f"exactly {lower} ({about})"
            if len(lower) <= LONG
            else f"{about} (the JSON has the exact fraction)"
        )

    def __str__(self) -> str:
        return printable(f"{self._name()}: {self._value()}") + " (not converged)" * (not self.converged)

    def __repr__(self) -> str:
        return f"<Measured: {self}>"


@dataclass(frozen=True, repr=False, kw_only=True)
class Stationary:
    """The numbers of a stationary distribution, as a sequence of `Measured`. It is true only if there is one.

    `stable` is False if the certificate proves that there is none, and None if the work stopped before either
    was proved. An unstable chain has no rows; it is `transient` if its counter can drift up for ever.
    """

    start: tuple[str, int | None]
    stable: bool | None
    transient: bool
    rows: tuple[Measured, ...]
    certificate: Certificate

    def __iter__(self) -> Iterator[Measured]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, n: int) -> Measured:
        return self.rows[n]

    def __bool__(self) -> bool:
        return self.stable is True

    @property
    def reason(self) -> str | None:
        return next((row.reason for row in self.rows if row.reason), None)

    @property
    def converged(self) -> bool:
        return self.reason is None

    @property
    def mean(self) -> Measured:
        return self.moment(1)

    def moment(self, order: int) -> Measured:
        return self._row("moment", order=order)

    def state(self, name: str | int) -> Measured:
        return self._row("state", state=str(name))

    def counter(self, counter: int) -> Measured:
        return self._row("counter", counter=counter)

    def configuration(self, state: str | int, counter: int) -> Measured:
        return self._row("configuration", state=str(state), counter=counter)

    def tail(self, counter: int) -> Measured:
        return self._row("tail", counter=counter)

    def quantile(self, level: Number) -> Measured:
        return self._row("quantile", level=option("quantile", exact, level))

    def _row(self, measure: str, **about: Any) -> Measured:
        self._require_distribution()
        for row in self.rows:
            if row.measure == measure and all(getattr(row, key) == value for key, value in about.items()):
                return row
        raise InputError(f"the {measure} {', '.join(map(quoted, about.values()))} was not asked for")

    def _require_distribution(self) -> None:
        if self.stable is False:
            raise InputError(str(self))

    def plot(self, *, counter: Counters | None = None, log: bool | None = None, ax: Any = None) -> Any:
        """A matplotlib figure of P(counter = i) and P(counter >= i), as the certificate proves them.

        `counter` says which to show. `log` forces or forbids a logarithmic scale, and `ax` is an `Axes` to
        draw on.
        """
        from ..plots.figures import plot_distribution

        self._require_distribution()
        if self.start[1] is None:
            raise InputError("the model has no counter, so there is no distribution of it to plot")
        if not any(claim["objective"] == "stationary" for claim in self.certificate.claims):
            raise InputError("here each row has a proof of its own, so only the `rows` can be drawn")
        counters = None if counter is None else read_counters(counter)[0]
        return plot_distribution(self.certificate.document, counters, log, ax)

    def json_lines(self) -> list[dict[str, Any]]:
        """What the command prints with `--json`."""
        if self.stable is False:
            return [{"stable": False, "from": self.start[0], "transient": self.transient}]
        return [row.to_json() for row in self.rows]

    def __str__(self) -> str:
        if self.stable is False:
            how = (
                "drifts up for ever"
                if self.transient
                else "has drift 0, and takes infinitely long on average to return"
            )
            start = f"from {self.start[0]} with counter {self.start[1]}"
            return printable(
                f"no stationary distribution {start}: with a positive probability the counter {how}"
            )
        states = [str(row) for row in self.rows if row.measure == "state"]
        if len(states) > MOST_STATES:
            states[MOST_STATES:] = [
                f"... and {len(states) - MOST_STATES:,} more states; the JSON has them all"
            ]
        return "\n".join([*states, *(str(row) for row in self.rows if row.measure != "state")])

    def __repr__(self) -> str:
        return f"<Stationary:\n{self}>"

    def _repr_html_(self) -> str:
        return f'<pre class="tex2jax_ignore">{escape(str(self))}</pre>'


def _plain(level: Fraction) -> str:
    return decimal(level) or ratio(level)
