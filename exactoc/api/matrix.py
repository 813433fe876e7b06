"""`matrix`: proved bounds on the G matrix of a chain and its conditional times, or on its R matrix."""

from fractions import Fraction
from math import inf
from typing import Any

from ..chains.enclosure import Enclosure, ten_to
from ..chains.scope import require_chain
from ..check import Objective, rare_collections
from ..engine.certificates import Certificate
from ..engine.driver import Driver, Progress
from ..engine.routes.matrix import MatrixWork
from ..formats.admitting import admit
from ..formats.loading import ModelSource, as_model
from ..model.accuracy import DEFAULT_EPS, TOO_FINE, Accuracy
from ..model.errors import keyword
from ..model.numbers import Number
from .matrix_results import Matrix
from .options import read_accuracy, read_effort


@rare_collections()
def matrix(
    model: ModelSource,
    *,
    which: str = "G",
    time: bool = False,
    eps: Number = DEFAULT_EPS,
    relative: bool = False,
    timeout: Number | None = None,
    progress: Progress | None = None,
) -> Matrix:
    """Bounds that the checker has accepted on every entry of G, and with `time` on the conditional times.

    With `which="R"` they are on R, the least solution of R = Σ R^(1 - k)·A_k, or of 0 = Σ R^(1 - k)·A_k for
    rates. At the timeout, or on Ctrl-C, it returns the best bounds proved so far, with `converged` false.

    >>> print(matrix("gamblers-ruin", time=True, eps="1e-4"))
    from     to       probability         conditional time
    gambler  gambler  [0.66666, 0.66667]  [4.99999, 5.00001]
    """
    which = keyword("matrix", which, ("g", "r")).upper()
    accuracy = read_accuracy(eps, relative)
    effort = read_effort(timeout, progress)
    with effort.reading():
        model = as_model(model)
    objective = Objective.RATE_MATRIX if which == "R" else Objective.MATRIX_TIME if time else Objective.MATRIX
    model = admit(model, objective, from_start=False)
    require_chain(model, which, time)
    driver = Driver(model, effort)
    if objective is Objective.RATE_MATRIX:
        return _rates(driver, accuracy)
    work = MatrixWork(model, accuracy, bool(time))
    driver.run(work.attempts(driver.proof.game), work.shortfall)

    enclosures, claims = work.findings(driver.proof)
    g, *times = enclosures
    lower, upper = _rows(len(model.states), g)
    time_lower, time_upper = _rows(len(model.states), *times) if times else (None, None)
    converged = all(enclosure.meets(accuracy) for enclosure in enclosures)
    return Matrix(
        states=model.states,
        lower=lower,
        upper=upper,
        time_lower=time_lower,
        time_upper=time_upper,
        converged=converged,
        reason=None if converged else driver.reason or work.obstacle(),
        certificate=Certificate(driver.document(claims, driver.witness.lemmas)),
    )


def _rates(driver: Driver, accuracy: Accuracy) -> Matrix:
    from ..engine.routes.rate_matrix import bound_rates

    entries, claims = bound_rates(driver, accuracy)
    states = driver.model.states
    rows = [entries[n : n + len(states)] for n in range(0, len(entries), len(states))]
    converged = all(accuracy.met(*bounds) for bounds in entries)
    return Matrix(
        which="R",
        states=states,
        lower=tuple(tuple(lower for lower, _ in row) for row in rows),
        upper=tuple(tuple(upper for _, upper in row) for row in rows),
        time_lower=None,
        time_upper=None,
        converged=converged,
        reason=None if converged else driver.reason or TOO_FINE,
        certificate=Certificate(driver.document(claims, driver.witness.lemmas)),
    )


def _rows(size: int, enclosure: Enclosure) -> tuple[Any, Any]:
    """The lower and the upper bounds, with None for an entry that has none."""
    unit = ten_to(enclosure.places)
    lower: list[list[Any]] = [[None] * size for _ in range(size)]
    upper: list[list[Any]] = [[None] * size for _ in range(size)]
    for (q, r), (low, high) in enclosure.bounds.items():
        lower[q][r] = Fraction(low, unit)
        upper[q][r] = inf if high is None else Fraction(high, unit)
    return tuple(map(tuple, lower)), tuple(map(tuple, upper))
