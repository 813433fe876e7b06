"""Exact linear programs. Every witness is checked here again, in `Fraction` and from its definition."""

import os
import random
import subprocess
import sys
from fractions import Fraction as F

import pytest
from flint import fmpq

from exactoc.algebra import programs, simplex
from exactoc.algebra.factors import Factors, Singular
from exactoc.algebra.highs import propose
from exactoc.algebra.programs import Infeasible, Optimum, Program, Unbounded, optimum
from exactoc.algebra.simplex import Basis, Form
from exactoc.model.errors import InternalError

SCALE = int(os.environ.get("EXACTOC_SEEDS", "1"))
TINY = F(1, 10**40)


@pytest.fixture(params=["highs", "missing", "arbitrary"])
def proposer(request, monkeypatch):
    """The answer must not depend on the proposal: HiGHS's, none, or columns drawn at random."""
    rng = random.Random(0)

    def arbitrary(form):
        size = len(form.lower)
        return Basis(rng.sample(range(size), len(form.rows)), frozenset(rng.sample(range(size), size // 2)))

    if request.param != "highs":
        monkeypatch.setattr(
            programs, "propose", arbitrary if request.param == "arbitrary" else lambda _: None
        )


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def holds(left, relation, right):
    return {"<=": left <= right, ">=": left >= right, "=": left == right}[relation]


def least(bounds, rows, cost, multipliers):
    """The bound of weak duality."""
    total = 0
    for y, (_, relation, right) in zip(multipliers, rows, strict=True):
        assert relation == "=" or holds(y, relation, 0)
        total += y * right
    for j, (low, high) in enumerate(bounds):
        if reduced := cost[j] - dot(multipliers, [row[j] for row, _, _ in rows]):
            total += reduced * (low if reduced > 0 else high)
    return total


def solved(bounds, rows, cost, sign=1):
    """Minimise (sign 1) or maximise (sign -1), and check the witness."""
    program = Program()
    for low, high in bounds:
        program.variable(low, high)
    for row, relation, right in rows:
        program.require(enumerate(row), relation, right)
    answer = (program.minimize if sign > 0 else program.maximize)(enumerate(cost))
    if isinstance(answer, Infeasible):
        assert least(bounds, rows, [0] * len(cost), answer.multipliers) > 0
        return answer
    assert all(holds(dot(row, answer.point), relation, right) for row, relation, right in rows)
    for x, (low, high) in zip(answer.point, bounds, strict=True):
        assert (low is None or low <= x) and (high is None or x <= high)
    if isinstance(answer, Unbounded):
        assert sign * dot(cost, answer.ray) < 0
        assert all(holds(dot(row, answer.ray), relation, 0) for row, relation, _ in rows)
        for x, (low, high) in zip(answer.ray, bounds, strict=True):
            assert (low is None or x >= 0) and (high is None or x <= 0)
    else:
        assert answer.value == dot(cost, answer.point)
        signed = [sign * c for c in cost], [sign * y for y in answer.dual]
        assert least(bounds, rows, *signed) == sign * answer.value
    return answer


@pytest.mark.parametrize(
    "entries",
    [[0, 0, 1, -1], [0, 1, -1, 2, -3, F(1, 3)], [0, 1, -1, TINY, -TINY, 1 + TINY, 10**40, -(10**400)]],
    ids=["degenerate", "plain", "extreme"],
)
def test_random_programs_have_valid_witnesses(proposer, entries):
    kinds = set()
    for seed in range(100 * SCALE):
        rng = random.Random(seed)
        n = rng.randint(1, 6)
        choices = [(None, None), (0, None), (0, None), (None, 1), (-1, 2), (1, 1), (0, TINY)]
        rows = [
            (rng.choices(entries, k=n), rng.choice(["<=", "<=", ">=", "="]), rng.choice(entries))
            for _ in range(rng.randint(0, 6))
        ]
        kinds.add(
            type(solved(rng.choices(choices, k=n), rows, rng.choices(entries, k=n), rng.choice([1, -1])))
        )
    assert kinds == {Optimum, Infeasible, Unbounded}


@pytest.mark.parametrize("patience", [0, simplex.PATIENCE])
def test_beales_cycling_program(proposer, monkeypatch, patience):
    monkeypatch.setattr(simplex, "PATIENCE", patience)
    rows = [([F(1, 4), -8, -1, 9], "<=", 0), ([F(1, 2), -12, F(-1, 2), 3], "<=", 0), ([0, 0, 1, 0], "<=", 1)]
    assert solved([(0, None)] * 4, rows, [F(-3, 4), 20, F(-1, 2), 6]).value == F(-5, 4)


def test_klee_minty_cube(proposer):
    n = 6
    rows = [
        ([2 ** (i - j + 1) if j < i else int(i == j) for j in range(n)], "<=", 5 ** (i + 1)) for i in range(n)
    ]
    assert solved([(0, None)] * n, rows, [2 ** (n - 1 - j) for j in range(n)], -1).value == 5**n


@pytest.mark.parametrize("drift", [-TINY, 0, TINY])
def test_a_drift_below_floating_point(proposer, drift):
    rows = [([1, 1, -1], "<=", 1), ([1, -1, 1], "<=", -1 + 2 * drift)]
    assert solved([(None, None)] * 3, rows, [1, 0, 0], -1).value == drift


def test_tiny_numbers_decide_the_kind_of_answer(proposer):
    free, positive = [(None, None)], [(0, None)] * 2
    assert isinstance(solved(free, [([1], ">=", 1 + TINY), ([1], "<=", 1)], [0]), Infeasible)
    assert isinstance(solved(positive, [([1, -1], "<=", 0)], [1, TINY - 1], -1), Unbounded)
    assert solved(positive, [([TINY, 1], "<=", 1)], [1, 0], -1).value == 10**40


def test_programs_without_variables_or_rows():
    assert solved([], [], []).value == 0
    assert isinstance(solved([], [([], ">=", 1)], []), Infeasible)
    assert solved([(-2, 3)], [], [1], -1).value == 3


def test_a_right_proposal_needs_no_pivot():
    """More than ten variables, one of them unused, and an empty row: the numbering must survive PuLP."""
    rng, n = random.Random(1), 25
    rows = [{j: fmpq(rng.randint(1, 99)) for j in rng.sample(range(1, n), 5)} for _ in range(30)]
    rows[3] = {}
    cost = [fmpq(0)] + [fmpq(-rng.randint(1, 99)) for _ in range(1, n)]
    form = Form(rows, cost, [fmpq(0)] * n + [None] * 30, [fmpq(1)] * n + [fmpq(100)] * 30)
    warm, cold = simplex.simplex(form, propose(form)), simplex.simplex(form)
    assert warm.pivots == 0 < cold.pivots
    assert dot(cost, warm.point) == dot(cost, cold.point)


def test_a_long_fair_walk():
    n, program = 1500, Program()
    x = [program.variable(0, 0), *(program.variable() for _ in range(n - 1)), program.variable(1, 1)]
    for i in range(1, n):
        program.require([(x[i], 1), (x[i - 1], -1), (x[i], 1), (x[i + 1], -1)], ">=", 0)
    assert program.minimize(dict.fromkeys(x, 1)).point == tuple(F(i, n) for i in range(n + 1))


@pytest.mark.parametrize(("size", "filled"), [(12, 3), (40, 20)])
def test_factors_solve_both_ways_after_updates(size, filled):
    rng = random.Random(size)

    def column(j):
        return {
            i: fmpq(rng.randint(1, 999), rng.choice([7, -3])) for i in [j, *rng.sample(range(size), filled)]
        }

    columns, right = [column(j) for j in range(size)], [fmpq(rng.randint(-9, 9)) for _ in range(size)]
    factors = Factors(columns)
    assert bool(factors.core_rows) == (size == 40)
    for j in range(4):
        x, y = factors.solve(right), factors.solve_transposed(right)
        assert [dot([c.get(i, 0) for c in columns], x) for i in range(size)] == right
        assert [sum(a * y[i] for i, a in c.items()) for c in columns] == right
        columns[j] = column(j)
        factors.replace(j, factors.solve([columns[j].get(i, fmpq(0)) for i in range(size)]))
    with pytest.raises(Singular):
        Factors([columns[1], *columns[1:]]).solve(right)


def test_a_wrong_verdict_is_never_returned(monkeypatch):
    wrong = simplex.Verdict("optimal", [fmpq(1)], [], [], 0)
    monkeypatch.setattr(programs, "simplex", lambda form, basis: wrong)
    with pytest.raises(InternalError, match="witness"):
        solved([(0, 1)], [], [1])


def test_misuse_is_refused():
    program = Program()
    with pytest.raises(ValueError, match="above"):
        program.variable(1, 0)
    with pytest.raises(ValueError, match="no variable"):
        program.require({0: 1}, "<=", 0)
    with pytest.raises(ValueError, match="relation"):
        program.require({}, "<", 0)
    with pytest.raises(InternalError, match="unbounded"):
        optimum(program.maximize({program.variable(): 1}))


def test_pulp_is_imported_late():
    code = "import sys, exactoc.algebra.programs; print('pulp' in sys.modules, 'highspy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "False"]


def test_an_infeasible_program_gets_a_good_proposal():
    rng, n = random.Random(2), 20
    rows = [{j: fmpq(rng.randint(-99, 99) or 1) for j in rng.sample(range(n), 5)} for _ in range(90)]
    right = [fmpq(rng.randint(1, 99)) for _ in rows]
    form = Form(rows, [fmpq(1)] * n, [None] * n + right, [None] * (n + 90))
    verdict = simplex.simplex(form, propose(form))
    assert (verdict.status, verdict.pivots) == ("infeasible", 0)
