"""`matrix`: proved bounds on the G matrix of a chain, and on its conditional times."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from html import escape
from math import inf
from typing import TYPE_CHECKING, Any, cast

from ..chains.enclosure import Enclosure, Entry, magnitude, scaled_text, ten_to
from ..chains.scope import require_chain
from ..check.certificate import Proof
from ..check.matrix import Grid, MatrixFact
from ..check.report import printable
from ..formats.loading import as_model
from ..model.accuracy import LEAST_EXPONENT, Accuracy
from ..model.model import Model
from ..model.numbers import Number, decimal
from ..model.output import FilePath
from .certificates import Certificate
from .driver import Attempt, Driver, Progress, Witness
from .lemmas import Lemma
from .options import read_accuracy, read_timeout

if TYPE_CHECKING:
    from ..chains.proposals import Proposal

Rows = tuple[tuple[Fraction, ...], ...]
TimeRows = tuple[tuple[Fraction | float | None, ...], ...]

LOWER, UPPER, TIME_LOWER, TIME_UPPER = "G from below", "G from above", "time from below", "time from above"
QUICK_CHECK = 10**8
"""While the states cubed times the digits stay below this, a check is quick, and so it can wait."""

MOST_ENTRIES = 144
"""A longer table is cut short; the JSON and the certificate have it whole."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Matrix:
    """Proved bounds on G. Row q and column r, in the order of `states`, are about the runs from q with
    counter 1 that first reach counter 0 in r.

    `time_lower` and `time_upper` bound the mean cost of those runs, and are None unless they were asked for.
    An entry of theirs is None where there is no such run, and an upper bound may be `math.inf`.
    `converged` says that all bounds are as close as was asked for. If they are not, `reason` says why.
    """

    states: tuple[str, ...]
    lower: Rows
    upper: Rows
    time_lower: TimeRows | None
    time_upper: TimeRows | None
    converged: bool
    reason: str | None
    certificate: Certificate

    @property
    def approx(self) -> list[list[float]]:
        """The middle of the bounds on G, for plots and for NumPy."""
        rows = zip(self.lower, self.upper, strict=True)
        return [[float((low + high) / 2) for low, high in zip(*pair, strict=True)] for pair in rows]

    def to_json(self) -> dict[str, Any]:
        """The line that the command prints with `--json`."""
        row: dict[str, Any] = {"states": list(self.states)}
        for key in ("lower", "upper", "time_lower", "time_upper"):
            if rows := getattr(self, key):
                row[key] = [[None if x is None else _text(x) for x in own] for own in rows]
        return row | {"converged": self.converged} | ({"reason": self.reason} if self.reason else {})

    def _table(self) -> tuple[list[list[str]], list[str]]:
        """A heading and a row for each end that can happen; and the remarks below them."""
        states, times = range(len(self.states)), self.time_lower and self.time_upper
        ends = [(q, r) for q in states for r in states if self.upper[q][r]]
        rows = [["from", "to", "probability"] + ["conditional time"] * bool(times)]
        for q, r in ends[:MOST_ENTRIES]:
            cells = [self.states[q], self.states[r], _interval(self.lower[q][r], self.upper[q][r])]
            if self.time_lower and self.time_upper:
                cells.append(_interval(self.time_lower[q][r], self.time_upper[q][r]))
            rows.append([printable(cell) for cell in cells])
        remarks = []
        if len(ends) > MOST_ENTRIES:
            remarks.append(f"... and {len(ends) - MOST_ENTRIES:,} more entries; the JSON has them all.")
        if len(ends) < len(states) ** 2:
            remarks.append(f"Every {'other ' * bool(ends)}entry is exactly 0.")
        return rows if ends else [], remarks + ["(not converged)"] * (not self.converged)

    def __str__(self) -> str:
        rows, remarks = self._table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(lines + remarks)

    def __repr__(self) -> str:
        return f"<Matrix:\n{self}>"

    def _repr_html_(self) -> str:
        rows, remarks = self._table()
        body = "".join(
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for row, tag in zip(rows, ["th"] + ["td"] * len(rows), strict=False)
        )
        caption = " ".join(["The G matrix.", *remarks])
        return f'<table class="tex2jax_ignore"><caption>{caption}</caption>{body}</table>'


def _text(bound: Any) -> str:
    return "inf" if isinstance(bound, float) else str(decimal(bound))


def _interval(lower: Any, upper: Any) -> str:
    if lower == upper:
        return f"exactly {_text(lower)}"
    return f"at least {_text(lower)}" if upper == inf else f"[{_text(lower)}, {_text(upper)}]"


def matrix(
    model: Model | FilePath,
    *,
    time: bool = False,
    eps: Number = "1e-9",
    relative: bool = False,
    timeout: Number | None = None,
    progress: Progress | None = None,
) -> Matrix:
    """Bounds that the checker has accepted on every entry of G, and with `time` on the conditional times.

    At the timeout, or on Ctrl-C, it returns the best bounds proved so far, with `converged` false.

    >>> print(matrix("gamblers-ruin", time=True, eps="1e-4"))
    from     to       probability         conditional time
    gambler  gambler  [0.66666, 0.66667]  [4.99999, 5.00001]
    """
    model = as_model(model)
    require_chain(model, time)
    accuracy, seconds = read_accuracy(eps, relative), read_timeout(timeout)
    driver, work = Driver(model, progress), MatrixWork(model, accuracy, bool(time))
    driver.run(work.attempts(), work.shortfall, seconds)

    enclosures = work.enclosures(driver.proof)
    states, claims, tables = range(len(model.states)), [], list[Any]()
    for objective, enclosure in zip(("matrix", "matrix-time"), enclosures, strict=False):
        unit = ten_to(enclosure.places)
        lower, upper = ([[cast(Any, None) for _ in states] for _ in states] for _ in range(2))
        for (q, r), (low, high) in enclosure.bounds.items():
            lower[q][r], upper[q][r] = Fraction(low, unit), inf if high is None else Fraction(high, unit)
            claim = {
                "objective": objective,
                "from": model.states[q],
                "counter": 1,
                "final": [model.states[r]],
            }
            claims.append(
                claim
                | {"lower": scaled_text(low, enclosure.places), "upper": scaled_text(high, enclosure.places)}
            )
        tables += [tuple(map(tuple, lower)), tuple(map(tuple, upper))]
    converged = not any(any(enclosure.too_wide(accuracy)) for enclosure in enclosures)
    return Matrix(
        states=model.states,
        lower=tables[0],
        upper=tables[1],
        time_lower=tables[2] if time else None,
        time_upper=tables[3] if time else None,
        converged=converged,
        reason=None if converged else driver.reason or work.obstacle(),
        certificate=driver.certificate(claims),
    )


class MatrixWork:
    """Turns proposals into witnesses, and accepted lemmas into rounded bounds."""

    def __init__(self, model: Model, accuracy: Accuracy, time: bool) -> None:
        self.model, self.accuracy, self.time = model, accuracy, time
        self.infinite: set[Entry] = set()
        self._latest: tuple[Proof, list[Enclosure]] | None = None

    def attempts(self) -> Iterator[Attempt]:
        from ..chains.proposals import propose
        from ..chains.series import Chain

        for proposal in propose(Chain(self.model), self.accuracy, self.time):
            self.infinite = proposal.infinite
            can_wait = not proposal.enough and len(proposal.x) ** 3 * proposal.places < QUICK_CHECK
            note = f"matrices of {proposal.places:,} digits"
            yield Attempt(partial(self.witness, proposal), note, can_wait, rounded=True)

    def witness(self, proposal: "Proposal") -> Witness:
        names, places, cited = self.model.states, proposal.places, {"lower": LOWER, "upper": UPPER}

        def lemma(name: str, rule: str, grid: Grid, nulls: Collection[Entry] = (), **fields: Any) -> Lemma:
            entries = {
                names[q]: {
                    names[r]: None if (q, r) in nulls else scaled_text(x, places)
                    for r, x in enumerate(row)
                    if x or (q, r) in nulls
                }
                for q, row in enumerate(grid)
            }
            return {"name": name, "rule": rule, **fields, "entries": entries}

        lemmas = [lemma(LOWER, "matrix-lower", proposal.x, places=places)]
        lemmas.append(lemma(UPPER, "matrix-upper", proposal.y, proposal.rest, lower=LOWER))
        if proposal.j:
            lemmas.append(lemma(TIME_LOWER, "matrix-time-lower", proposal.j, (), **cited))
        if proposal.k:
            lemmas.append(lemma(TIME_UPPER, "matrix-time-upper", proposal.k, proposal.infinite, **cited))
        return Witness(lemmas)

    def enclosures(self, proof: Proof) -> list[Enclosure]:
        """Of G, and of the times if they are asked for."""
        if self._latest and self._latest[0] is proof:
            return self._latest[1]
        facts, n = cast(dict[str, MatrixFact], proof.facts), len(self.model.states)
        grids = {name: fact.entries for name, fact in facts.items()}
        places = magnitude(facts[LOWER].unit) if facts else 0
        x, y = grids.get(LOWER, [[0] * n] * n), grids.get(UPPER, [[1] * n] * n)
        found = [Enclosure.of_probabilities(places, x, y)]
        if self.time:
            nulls = facts[TIME_UPPER].nulls if TIME_UPPER in facts else ()
            found.append(
                Enclosure.of_times(places, x, y, grids.get(TIME_LOWER), grids.get(TIME_UPPER), nulls)
            )
        self._latest = proof, [enclosure.rounded(self.accuracy) for enclosure in found]
        return self._latest[1]

    def shortfall(self, proof: Proof) -> int:
        """The sum of the relative widths that are too great and could be less, in units of 2**-64."""
        hopeless: Sequence[Collection[Entry]] = (), self.infinite
        return sum(
            1 + (((high - low) << 64) // high if high else 1 << 64)
            for enclosure, skipped in zip(self.enclosures(proof), hopeless, strict=False)
            for entry, low, high, _ in enclosure.too_wide(self.accuracy)
            if entry not in skipped and not enclosure.beyond_print(low, high)
        )

    def obstacle(self) -> str:
        """Why bounds are still too wide although nothing is left to do."""
        if not self.infinite:
            return f"no bound is given more finely than 1e{LEAST_EXPONENT}"
        return (
            "a closed class of states has drift 0, so some conditional times appear to be infinite, "
            "and only lower bounds can be proved for those"
        )
