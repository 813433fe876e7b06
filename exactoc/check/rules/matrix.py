"""The rules for the G matrix of a chain. Proofs: `proofs/matrix.md`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, cast

from ..errors import malformed
from ..facts import NO_LOWER, NO_UPPER, Bound, Fact
from ..inequalities import COMPARISONS, Site
from ..lemma import Lemma
from ..numbers import INF, ZERO, brief, parse_ratio
from ..objectives import Objective, Query
from ..reading import integer, mapping
from ..series import Grid, RoundedSeries

MAX_STATES = 1000
MAX_PLACES = 100_000

Entries = set[tuple[int, int]]


@dataclass(frozen=True, kw_only=True)
class MatrixFact(Fact):
    """A lemma's matrix, for those that cite it. `nulls` are the entries that it gives as null."""

    unit: int
    entries: Grid
    nulls: Entries


def matrix_lower(lemma: Lemma) -> Fact:
    """The powers of X are bounded, and gain a fixed share in every step of the chain."""
    lemma.expect("places entries")
    lemma.refuse_guards()
    game = lemma.game
    if any(len(moves) > 1 for moves in game.moves) or game.largest_fall > 1 or len(game.names) > MAX_STATES:
        cause = f"it needs a model with no choices, no fall above 1 and at most {MAX_STATES:,} states"
        raise malformed(lemma.place, cause)
    unit = 10 ** integer(*lemma.get("places"), 0, MAX_PLACES)
    x, nulls = read_grid(lemma, unit)

    for q, row in enumerate(x):
        if not lemma.holds("rows", Site(q), sum(row), "≤", unit, unit=unit):
            lemma.fail("rows", Site(q), f"the row adds up to {brief(Fraction(sum(row), unit))}")
    series = RoundedSeries(lemma, unit, up=False)
    zeros = {(q, r) for q, r in _all_entries(lemma) if not x[q][r]}
    for site in _false_steps(series, series.horner(x), ">", x, spared=zeros):
        lemma.fail("step", site, "it is positive, and not below that of f(X)")

    columns = _column_facts(lemma, Objective.MATRIX, lambda q, r: Fraction(x[q][r], unit), from_below=True)
    return MatrixFact(lemma.rule, Query(Objective.MATRIX), others=columns, unit=unit, entries=x, nulls=nulls)


def matrix_upper(lemma: Lemma) -> Fact:
    """f does not raise Y, except where Y is all that the other entries of the row leave."""
    lemma.expect("lower entries")
    lower = cited_matrix(lemma, "lower")
    unit = lower.unit
    y, nulls = read_grid(lemma, unit, nullable=True)
    missing = [max(unit - sum(row), 0) for row in lower.entries]
    for q, r in nulls:
        y[q][r] = lower.entries[q][r] + missing[q]

    if len(nulls) < len(y) ** 2:
        series = RoundedSeries(lemma, unit, up=True)
        for site in _false_steps(series, series.horner(y), "≤", y, spared=nulls):
            lemma.fail("step", site, "it is below that of f(Y)")

    columns = _column_facts(lemma, Objective.MATRIX, lambda q, r: Fraction(y[q][r], unit), from_below=False)
    return MatrixFact(lemma.rule, Query(Objective.MATRIX), others=columns, unit=unit, entries=y, nulls=nulls)


def matrix_time_lower(lemma: Lemma) -> Fact:
    """J is at most the cost that the derivative at X accounts for."""
    unit, x, y = _both_cited(lemma)
    j, nulls = read_grid(lemma, unit)

    for q, r in _all_entries(lemma):
        if j[q][r] and not x[q][r]:
            lemma.fail("support", Site(q, column=r), "it is positive, and that of X is 0")
    series = RoundedSeries(lemma, unit, up=False)
    for site in _false_steps(series, series.horner(x, j), "≥", j, spared=set(), paid=x):
        lemma.fail("step", site, "it is above that of C X + f'(X) J")

    def quotient(q: int, r: int) -> Fraction:
        return Fraction(j[q][r], y[q][r]) if y[q][r] else ZERO

    columns = _column_facts(lemma, Objective.MATRIX_TIME, quotient, from_below=True)
    return MatrixFact(
        lemma.rule, Query(Objective.MATRIX_TIME), others=columns, unit=unit, entries=j, nulls=nulls
    )


def matrix_time_upper(lemma: Lemma) -> Fact:
    """K is at least the cost that the derivative at Y accounts for. A null stands for infinity."""
    unit, x, y = _both_cited(lemma)
    k, nulls = read_grid(lemma, unit, nullable=True)

    series = RoundedSeries(lemma, unit, up=True)
    if nulls:
        states = range(len(k))
        infinite = series.horner(y, [[int((q, r) in nulls) for r in states] for q in states])
        for q, r in _all_entries(lemma):
            if infinite[q][r] and (q, r) not in nulls:
                lemma.fail("finite", Site(q, column=r), "it is finite, and that of f'(Y) K is not")
    for site in _false_steps(series, series.horner(y, k), "≤", k, spared=nulls, paid=y):
        lemma.fail("step", site, "it is below that of C Y + f'(Y) K")

    def quotient(q: int, r: int) -> Any:
        return Fraction(k[q][r], x[q][r]) if x[q][r] and (q, r) not in nulls else INF

    columns = _column_facts(lemma, Objective.MATRIX_TIME, quotient, from_below=False)
    return MatrixFact(
        lemma.rule, Query(Objective.MATRIX_TIME), others=columns, unit=unit, entries=k, nulls=nulls
    )


def read_grid(lemma: Lemma, unit: int, nullable: bool = False) -> tuple[Grid, Entries]:
    """The entries, with 0 for each null, and the places of the nulls."""
    game = lemma.game
    grid = [[0] * len(game.names) for _ in game.names]
    nulls = set()
    given, where = lemma.get("entries")
    for q, row in game.sparse(given, where, mapping).items():
        place = f"{where}.{game.names[q]}"
        for r, value in zip(game.numbers(row, place), row.values(), strict=True):
            if value is None and nullable:
                nulls.add((q, r))
                continue
            try:
                grid[q][r] = _entry(value, unit)
            except ValueError as error:
                raise malformed(f"{place}.{game.names[r]}", str(error)) from None
    return grid, nulls


def _entry(value: Any, unit: int) -> int:
    if not isinstance(value, str):
        raise ValueError("expected a string")
    top, bottom = parse_ratio(value)
    entry, rest = divmod(top * unit, bottom)
    if top < 0 or rest:
        raise ValueError("an entry is 0 or more, and has no more decimals than 'places' says")
    return entry


def cited_matrix(lemma: Lemma, key: str) -> MatrixFact:
    """The bound on G that the field `lower` or `upper` names."""
    rule = {"lower": "matrix-lower", "upper": "matrix-upper"}[key]
    return cast(MatrixFact, lemma.cited(key, rule, Objective.MATRIX))


def _both_cited(lemma: Lemma) -> tuple[int, Grid, Grid]:
    lemma.expect("lower upper entries")
    lower = cited_matrix(lemma, "lower")
    upper = cited_matrix(lemma, "upper")
    if lower.unit != upper.unit:
        raise malformed(lemma.get("upper")[1], "the two cited lemmas must have the same 'places'")
    return lower.unit, lower.entries, upper.entries


def _all_entries(lemma: Lemma) -> Iterator[tuple[int, int]]:
    states = range(len(lemma.game.names))
    return product(states, states)


def _false_steps(
    series: RoundedSeries,
    image: Grid,
    relation: str,
    entries: Grid,
    spared: Entries,
    paid: Grid | None = None,
) -> Iterator[Site]:
    """Where image + cost·paid is not in this relation to the entry. `image` is as `horner` gives it."""
    lemma = series.lemma
    compare = COMPARISONS[relation]
    for q, move in enumerate(series.moves):
        top, bottom = move.cost.as_integer_ratio()
        factor = move.total * bottom  # It clears the denominators of the probabilities and of the cost.
        for r, entry in enumerate(entries[q]):
            if (q, r) in spared:
                continue
            after = image[q][r] * bottom
            if paid:
                after += top * move.total * paid[q][r]
            if lemma.listen and (after or entry):
                lemma.report(
                    "step", Site(q, column=r), Fraction(after, factor), relation, entry, unit=series.unit
                )
            if not compare(after, factor * entry):
                yield Site(q, column=r)


def _column_facts(
    lemma: Lemma, objective: Objective, bound: Callable[[int, int], Any], from_below: bool
) -> dict[Query, Fact]:
    """One fact for each final state, which speaks of counter 1 only."""

    def column(r: int) -> Fact:
        def at(q: int, counter: int | None) -> Bound:
            if counter == 1:
                return bound(q, r), False
            return NO_LOWER if from_below else NO_UPPER

        query = Query(objective, frozenset({r}))
        return Fact(lemma.rule, query, lower=at) if from_below else Fact(lemma.rule, query, upper=at)

    return {fact.query: fact for fact in map(column, range(len(lemma.game.names)))}
