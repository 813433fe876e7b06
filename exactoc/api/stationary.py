"""`stationary`: proved bounds on the long-run shares of time of a chain."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..check import MAX_DEGREE, InputError, Measure, Objective, Query, Question, rare_collections, situations
from ..engine.driver import Progress
from ..engine.long_run.task import Quantity, Task
from ..formats.admitting import admit, admit_start
from ..formats.exports import uses_counter
from ..formats.loading import ModelSource, as_model, read_constants
from ..formats.results.fitting import read_strategy
from ..model.accuracy import DEFAULT_EPS
from ..model.errors import quoted
from ..model.model import Model
from ..model.numbers import Number, exact, short, whole
from ..model.strategy import Strategy
from .options import (
    MOST_CONFIGURATIONS,
    Counters,
    option,
    read_accuracy,
    read_counters,
    read_effort,
    read_starts,
)
from .stationary_results import Measured, Stationary

Line = tuple[dict[str, Any], Quantity]
"""The fields that say what a line of the answer is about, and its quantity."""


@rare_collections()
def stationary(
    model: ModelSource,
    *,
    counter: Counters | None = None,
    joint: bool = False,
    tail: Counters | None = None,
    moments: Number | None = None,
    quantile: Number | Iterable[Number] | None = None,
    strategy: Any = None,
    state: str | int | None = None,
    constants: Mapping[str, Number] | None = None,
    optimize: str | None = None,
    swap: bool = False,
    eps: Number = DEFAULT_EPS,
    relative: bool = False,
    timeout: Number | None = None,
    progress: Progress | None = None,
) -> Stationary:
    """The share of time in each state and the mean counter, from the model's start or from `state`.

    `counter` adds the share of each of these counters, and with `joint` of each configuration. `tail` adds
    the share of each of these counters and all above. `strategy` is what `audit` takes, or a list with one
    for each side. An unstable chain gets a certificate that it has no such distribution, and the result is
    false.

    >>> found = stationary("single-server", tail=10, quantile=0.999)
    >>> found.mean.upper, found.tail(10).upper, found.quantile(0.999).upper
    (Fraction(2, 1), Fraction(1024, 59049), 17)
    """
    accuracy = read_accuracy(eps, relative)
    effort = read_effort(timeout, progress)
    levels = _read_levels(quantile)
    with effort.reading():
        model = as_model(model, read_constants(constants)).with_sides(optimize=optimize, swap=swap)
        if state is not None:
            admit_start(model, names_state=True, names_counter=False)
        model = admit(model, Objective.STATIONARY, from_start=state is None)
        starts, several = read_starts(model, state, None)
        if several:
            raise InputError("stationary: a distribution is that from one start, so name one state")
        counted = uses_counter(model)
        start = starts[0] if counted else (starts[0][0], 1)
        strategies = _read_strategies(model, start, strategy)

    lines: list[Line] = [
        ({"measure": "state", "state": q}, Quantity(Measure(), n)) for q, n in model.index.items()
    ]
    if counted:
        lines += _counter_lines(model, counter, joint, tail, moments)
    elif joint or any(given is not None for given in (counter, tail, moments, quantile)):
        hint = "; to make a variable the counter, take its range off, and keep its guards"
        raise InputError(
            "stationary: the model has no counter, so only the shares of its states can be asked"
            + hint * bool(model.source.variables)
        )

    # Late, so that `--help` and `check` load no numeric library.
    from ..engine.long_run.choosing import long_run

    task = Task(start, len(model.states), [quantity for _, quantity in lines], levels, accuracy)
    found = long_run(model, strategies, task, effort)
    rows = []
    if found.stable is not False:
        for (about, _), (lower, upper) in zip(lines, found.quantities, strict=True):
            reason = None if accuracy.met(lower, upper) else found.reason
            rows.append(Measured(**about, lower=lower, upper=upper, reason=reason))
        for level, (lower, upper) in zip(levels, found.quantiles, strict=True):
            reason = None if lower == upper else found.reason
            rows.append(Measured(measure="quantile", level=level, lower=lower, upper=upper, reason=reason))
    return Stationary(
        start=(model.states[start[0]], start[1] if counted else None),
        stable=found.stable,
        transient=found.transient,
        rows=tuple(rows),
        certificate=found.certificate,
    )


def _counter_lines(
    model: Model, counter: Counters | None, joint: bool, tail: Counters | None, moments: Number | None
) -> list[Line]:
    orders = 1 if moments is None else option("moments", whole, moments)
    if not 0 <= orders <= MAX_DEGREE:
        raise InputError(f"moments: the number of moments is from 0 to {MAX_DEGREE}; it is {quoted(orders)}")
    counters = [] if counter is None else list(dict.fromkeys(read_counters(counter)[0]))
    tails = [] if tail is None else list(dict.fromkeys(read_counters(tail, "tail")[0]))
    if joint and not counters:
        raise InputError(
            "--joint gives each configuration of the counters that --counter names, which is missing"
        )
    if joint and len(counters) * len(model.states) > MOST_CONFIGURATIONS:
        raise InputError(f"at most {MOST_CONFIGURATIONS:,} configurations can be asked for at once")

    lines: list[Line] = []
    lines += [({"measure": "moment", "order": d}, Quantity(Measure(moment=d))) for d in range(1, orders + 1)]
    lines += [({"measure": "counter", "counter": i}, Quantity(Measure(counter=i))) for i in counters]
    for i in counters if joint else ():
        about = {"measure": "configuration", "counter": i}
        lines += [(about | {"state": q}, Quantity(Measure(counter=i), n)) for q, n in model.index.items()]
    lines += [({"measure": "tail", "counter": k}, Quantity(Measure(tail=k))) for k in tails]
    return lines


def _read_levels(given: object) -> list[Fraction]:
    if given is None:
        return []
    parts = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    levels = list(dict.fromkeys(option("quantile", exact, part) for part in parts))
    for level in levels:
        if not 0 < level < 1:
            raise InputError(
                f"quantile: a level lies between 0 and 1, as 0.999 or 99.9% does; it is {short(level)}"
            )
    return levels


def _read_strategies(model: Model, start: tuple[int, int], given: Any) -> list[Strategy]:
    """One for each side that has a choice."""
    sources: Sequence[Any] = [] if given is None else [given]
    if isinstance(given, list) and not any(isinstance(part, Mapping) and "s" in part for part in given):
        sources = given  # Storm's export is a list too, whose entries name their state with "s".
    questions = [Question(Query(Objective.STATIONARY), *start)]
    strategies = [read_strategy(source, model, questions, None).strategy for source in sources]
    sides = [strategy.side for strategy in strategies]
    if len(set(sides)) < len(sides):
        raise InputError(
            f"stationary: two strategies are {max(sides, key=sides.count)}'s; give one for each side"
        )
    for q, owner in enumerate(model.owners):
        if owner not in (*sides, "random") and _has_choice(model, q):
            raise InputError(
                f"stationary: {owner} has a choice in state {quoted(model.states[q])}, and only a chain "
                f"has a stationary distribution; give {owner}'s strategy with --strategy FILE, as "
                f"solve --objective average saves with --save-strategy {owner}=FILE"
            )
    return strategies


def _has_choice(model: Model, q: int) -> bool:
    guards = [move.guard for move in model.moves[q]]
    return len(model.zero_moves[q]) > 1 or any(available > 1 for _, available in situations(guards))
