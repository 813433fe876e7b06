"""A basis proposed in floating point: the program is stated in PuLP and solved by HiGHS.

Nothing here is trusted. Scaling a row or the cost changes no basis, so each is scaled to a largest
entry of 1 before it is rounded. What is then too small or too large for HiGHS is dropped or clipped.
"""

from collections.abc import Mapping
from typing import Any

from ..model.arena import ONE, Rational
from .simplex import Basis, Form

LARGEST = 10**15
SMALLEST = 1e-9


def propose(form: Form) -> Basis | None:
    """The basis at which HiGHS stops, if it has one."""
    import highspy
    import pulp

    n = len(form.cost)
    problem = pulp.LpProblem("program", pulp.LpMinimize)
    variables = [
        problem.add_variable(f"x{j}", _rounded(form.lower[j]), _rounded(form.upper[j])) for j in range(n)
    ]

    def scaled(row: Mapping[int, Rational]) -> tuple[Any, Rational]:
        scale = max(map(abs, row.values()), default=ONE)
        terms = [(float(a / scale), variables[j]) for j, a in row.items()]
        return pulp.lpSum(a * variable for a, variable in terms if abs(a) > SMALLEST), scale

    stated = [i for i, row in enumerate(form.rows) if row]
    if not stated:
        return None
    cost = {j: c for j, c in enumerate(form.cost) if c}
    problem += scaled(cost)[0] if cost else 0.0 * variables[0]
    for i in stated:
        left, scale = scaled(form.rows[i])
        low, high = _rounded(form.lower[n + i], scale), _rounded(form.upper[n + i], scale)
        problem += left <= high if low is None else left >= low if high is None else left == low

    limit = 1000 + 20 * len(form.lower)
    try:
        problem.solve(pulp.HiGHS(msg=False, simplex_iteration_limit=limit))
    except (pulp.PulpSolverError, IndexError):  # PuLP 3 reads a solution even where HiGHS has none.
        return None
    solver = problem.solverModel
    if not solver.getBasis().valid:  # Presolve can settle a program without a basis.
        solver.setOptionValue("presolve", "off")
        solver.run()
    basis = solver.getBasis()
    if not basis.valid:
        return None

    number = {variable.name: j for j, variable in enumerate(variables)}
    columns = zip(problem.variables(), basis.col_status, strict=False)
    status = {number[variable.name]: state for variable, state in columns if variable.name in number}
    status |= {n + i: highspy.HighsBasisStatus.kBasic for i in range(len(form.rows))}
    status |= {n + i: state for i, state in zip(stated, basis.row_status, strict=False)}
    return Basis(
        [j for j, state in status.items() if state == highspy.HighsBasisStatus.kBasic],
        frozenset(j for j, state in status.items() if state == highspy.HighsBasisStatus.kUpper),
    )


def _rounded(bound: Rational | None, scale: Rational = ONE) -> float | None:
    return None if bound is None else float(max(-LARGEST, min(LARGEST, bound / scale)))
