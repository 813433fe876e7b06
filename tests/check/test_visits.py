"""What the rules of `certificates/stationary.md` yield, against closed forms, and their arithmetic."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import inf, prod

import pytest
from check.certificate_parts import IDLES, RISES, at_zero, certificate, claim, failed_conditions, model
from check.false_stationary import (
    ABOVE,
    ALONE,
    BELOW,
    EMPTY,
    LESS,
    MORE,
    ONCE,
    PHASES,
    QUEUE,
    STICKS,
    UNSTABLE,
    climb,
    entry_of_r,
    near_r,
    r_in_time,
    rates,
    share,
    side,
    table,
    visits,
)

from exactoc.check import Proof, Rejected
from exactoc.check.lemma import Lemma
from exactoc.check.visits.arithmetic import Rounded, columns_of, times

BOTH_BOUNDS = {"claim/lower", "claim/upper"}


def failed(game, lemma, made):
    return failed_conditions(certificate(game, [lemma], made) | {"version": 2})


# A birth-death chain, whose chance of a birth at a counter i >= 1 depends on i mod 3.
BIRTHS = [Fraction(1, 5), Fraction(1, 3), Fraction(2, 5)]
MOVES = {
    f"at {i}": f"{BIRTHS[i % 3]} q +1, {1 - BIRTHS[i % 3]} q -1; min_counter {i}; every 3" for i in (1, 2, 3)
}
SEASONS = at_zero(model(q=("random", MOVES)), q="1 q +1")


def visits_of_seasons(factor):
    """The visits in one cycle at the counters below 200, if every probability is multiplied by the factor."""
    ratios = [0]
    for i in range(300, 0, -1):
        birth = BIRTHS[(i - 1) % 3] if i > 1 else 1
        ratios.insert(0, factor * birth / (1 - factor * (1 - BIRTHS[(i + 1) % 3]) * ratios[0]))
    return [prod(ratios[:i]) for i in range(200)]


def side_of_seasons(factor):
    """The table has the counters below 7, and only the last place of a block leads into the next."""
    x = visits_of_seasons(factor)
    matrix = [["0"] * 3, ["0"] * 3, [str(later / x[6]) for later in x[7:10]]]
    return side(table(q=" ".join(map(str, x[:7]))), matrices=[matrix])


@pytest.mark.parametrize(
    ("measure", "weight"),
    [
        *(({"counter": c}, lambda i, c=c: i == c) for c in (0, 6, 7, 8, 12, 60)),
        *(({"tail": c}, lambda i, c=c: i >= c) for c in (2, 5, 7, 8, 9, 11)),
        *(({"moment": d}, lambda i, d=d: i**d) for d in (1, 3)),
    ],
)
def test_each_measure_of_a_tail_in_blocks_is_that_of_the_product_form(measure, weight):
    masses = [Fraction(1), 1 / (1 - BIRTHS[1])]
    for i in range(2, 200):
        masses.append(masses[-1] * BIRTHS[(i - 1) % 3] / (1 - BIRTHS[i % 3]))
    true = sum(weight(i) * mass for i, mass in enumerate(masses)) / sum(masses)
    blocks = {"height": 7, "width": 3, "phases": [["q", p] for p in range(3)], "precision": 12}
    lemma = visits(side_of_seasons(1 - 1e-7), side_of_seasons(1 + 1e-7), **blocks)
    near = {"lower": str(true * Fraction(999, 1000)), "upper": str(true * Fraction(1001, 1000))}
    assert failed(SEASONS, lemma, share(measure=measure, **near)) == set()
    beyond = share(measure=measure, lower=str(true), upper=str(true))
    assert failed(SEASONS, lemma, beyond) == BOTH_BOUNDS


def test_a_fall_below_0_comes_to_counter_0():
    """The rate solves r = (1 + r^4) / 2, and the share of counter 0 is (1 - r) / (1 + r) = 0.2956."""
    game = at_zero(model(q="1/2 q +1, 1/2 q -3"), q="1 q +1")
    lemma = visits(side(table(q="1 1.08"), rate="0.543"), side(table(q="1 1.09"), rate="0.545"))
    assert failed(game, lemma, EMPTY(lower="0.29", upper="0.3")) == set()


@pytest.mark.parametrize("start", [1, 2, 5])
def test_a_start_that_the_lower_cycle_visits_needs_no_approach(start):
    lemma = visits(BELOW, ABOVE, start=("q", start))
    assert failed(QUEUE, lemma, EMPTY(start=start, lower="0.2", upper="0.3")) == set()


def test_a_class_within_the_final_states_has_the_whole_share():
    lemma = visits(side(table(q="0 0.5")), side(table(q="0 2")), **ALONE)
    assert failed(model(q="1 q 0"), lemma, share(start=1, final=["q"], lower="1")) == set()


def test_a_list_of_all_failures_survives_an_overflow():
    """Rounded up to one digit, the powers of this contracting matrix grow."""
    game = at_zero(model(q="1/10 q +1, 9/10 u -1", u="1/10 u +1, 9/10 q -1"), q="1 q +1", u="1 q 0")
    lower = side(table(q="1"), matrices=[[["0", "0"], ["0", "0"]]])
    upper = side(table(q="1 9", u="9 9"), matrices=[[["0.7", "0.2"], ["0.2", "0.7"]]])
    lemma = visits(lower, upper, precision=1, phases=[["q", 0], ["u", 0]])
    made = share(measure={"counter": 10**30}, upper="0.9")
    assert failed(game, lemma, made) == {"stationary/upper", "stationary/upper-tail", "claim/upper"}


def test_members_need_not_fill_their_period():
    """From counter 1 the run comes to the counters 1 mod 3 only."""
    lemma = climb("q", period=3) | {"tail": {"q": [None, ["0", "0"], None]}}
    assert failed(model(q="1 q +3"), lemma, UNSTABLE) == set()


def test_a_climb_may_need_its_offsets_and_potentials_and_begin_outside_the_members():
    """q is a member at the counters 2 mod 3, and r at 1 mod 3. A fall from (r, 1) escapes."""
    game = at_zero(model(s="1 s -2", q="1 r -1", r="3/4 q +4, 1/4 q -2"), s="1 q +2")
    tail = {"q": [None, None, ["0", "0"]], "r": [None, ["3/2", "6"], None]}
    lemma = climb("q", [("s", 1), ("s", 0), ("q", 2)], period=3, slope="3") | {"tail": tail}
    assert failed(game, lemma, claim("s", 1, "stable", below="1")) == set()


def test_an_exact_matrix_has_no_entry_that_the_lower_one_lacks():
    game = at_zero(model(u="1 u -1", q="1/3 q +1, 2/3 q -1"), q="1 q +1")

    def curves(row, rate):
        return side(table(q=row), matrices=[[["0", "0"], ["0", rate]]])

    for lower, failures in (curves("1 1.4", "0.49"), set()), (curves("1 0.9", "0"), {"stationary/support"}):
        lemma = visits(
            lower, curves("1 1.6", "0.51"), exact=curves("1 1.5", "0.5"), phases=[["u", 0], ["q", 0]]
        )
        assert failed(game, lemma, EMPTY(lower="1/4", upper="1/4")) == failures


@pytest.mark.parametrize("slope", ["0", "-1", "1/2"])
def test_the_slope_is_a_positive_whole_number(slope):
    assert failed(RISES, climb("q", slope=slope), UNSTABLE) == {"certificate/format"}


@pytest.mark.parametrize(("counter", "failures"), [(1, set()), (0, BOTH_BOUNDS), (2, BOTH_BOUNDS)])
def test_an_entry_of_r_is_bounded_at_counter_1_only(counter, failures):
    made = claim("q", counter, "rate-matrix", final=["q"], lower="0.4", upper="0.6")
    assert failed(QUEUE, rates([["0.4"]], [["0.6"]]), made) == failures


@pytest.mark.parametrize(("q", "r"), list(product(range(2), repeat=2)))
def test_each_entry_of_r_is_bounded_in_units_of_time(q, r):
    lemma = rates(near_r(LESS), near_r(MORE))
    true = r_in_time(q, r)
    assert failed(PHASES, lemma, entry_of_r(q, r, lower=true * LESS**2, upper=true * MORE**2)) == set()
    assert failed(PHASES, lemma, entry_of_r(q, r, lower=true, upper=true)) == BOTH_BOUNDS


@pytest.mark.parametrize(("q", "r"), list(product(range(2), repeat=2)))
def test_a_null_gets_what_the_lower_matrix_leaves_of_its_column(q, r):
    """The phases have the stationary weights 19 and 2."""
    lower = [["0", "0"], ["0", "0"]]
    lower[1 - q][r] = "0.04"
    upper = [[None, None], [None, None]]
    weights = [19, 2]
    bound = (weights[r] - weights[1 - q] * Fraction("0.04")) / weights[q] * Fraction(1 + r, 1 + q)
    lemma = rates(lower, upper, weights=["19", "2"])
    assert failed(PHASES, lemma, entry_of_r(q, r, upper=bound * MORE)) == set()
    assert failed(PHASES, lemma, entry_of_r(q, r, upper=bound * LESS)) == {"claim/upper"}
    lemma["weights"] = ["1", "1"]
    assert failed(PHASES, lemma, entry_of_r(q, r, lower=0)) == {"rate-matrix/weights"}


def test_a_solution_bounds_r_from_above_but_not_from_below():
    game = model(q="1/4 q +1, 1/4 q 0, 1/2 q -1")
    made = claim("q", 1, "rate-matrix", final=["q"], upper="1/2")
    assert failed(game, rates([["0.5"]], [["0.5"]]), made) == {"rate-matrix/lower"}
    made = claim("q", 1, "rate-matrix", final=["q"], below="1/2")
    assert failed(game, rates([["0.4"]], [["0.5"]]), made) == {"claim/below"}


ONE_PHASE = [["q", 0]]
R_OF_QUEUE = rates([["0.4"]], [["0.6"]])


def with_tail(**fields):
    """The tail is 0 at each of its phases."""
    zero = [["0"] * len(fields["phases"])] * len(fields["phases"])
    curves = side(table(q="0 1"), matrices=[zero])
    return visits(curves, curves, **ALONE | fields)


@pytest.mark.parametrize(
    ("game", "lemma", "cause"),
    [
        (IDLES, with_tail(phases=ONE_PHASE * 2), "different phases"),
        (IDLES, with_tail(phases=[["q", 1]]), "a place below the width"),
        (IDLES, with_tail(phases=[["q", 2]]), "a place below the width"),
        (IDLES, with_tail(phases=[]), "both phases and matrices"),
        (IDLES, visits(ONCE, ONCE, phases=ONE_PHASE, **ALONE), "both phases and matrices"),
        (IDLES, with_tail(phases=ONE_PHASE, width=2), "must begin above counter 0"),
        (SEASONS, with_tail(phases=ONE_PHASE, height=9), "does not repeat with the period 1"),
        (STICKS, with_tail(phases=ONE_PHASE, height=9), "from counter 8 on"),
        (IDLES, visits(ONCE, ONCE, width=0, **ALONE), "at least 1"),
        (SEASONS, R_OF_QUEUE, "guards"),
        (model(q="1/4 q +2, 3/4 q -1"), R_OF_QUEUE, "rises by more blocks"),
        (model(q="1 q -1", u="1 u -1; duration 0"), R_OF_QUEUE, "every move takes time"),
    ],
)
def test_a_tail_that_does_not_fit_the_chain_is_refused(game, lemma, cause):
    with pytest.raises(Rejected, match=f"^certificate/format fails .*{cause}"):
        Proof(game).add(lemma)


def arithmetic(up):
    return Rounded(Lemma(Proof(QUEUE).game, {"name": "f"}, {}, print, lambda: None), 5, up)


@pytest.mark.parametrize("up", [False, True])
def test_a_large_product_is_rounded_in_its_direction(up):
    rng = random.Random(0)
    rounded = arithmetic(up)
    left, right = (
        [[rounded.ratio(rng.randint(0, 99), 7) for _ in range(16)] for _ in range(16)] for _ in range(2)
    )
    with rounded.active():
        product = times(rounded, left, columns_of(right))
    for row, found in zip(left, product, strict=True):
        for column, x in zip(columns_of(right), found, strict=True):
            true = sum(Fraction(a) * Fraction(b) for a, b in zip(row, column, strict=True))
            assert 0 <= (Fraction(x) - true) * (1 if up else -1) < true / 1000


def test_a_large_product_keeps_an_overflow():
    rounded = arithmetic(up=True)
    matrix = [[Decimal("Infinity")] * 16] * 16
    with rounded.active():
        assert times(rounded, matrix, matrix) == matrix


@pytest.mark.parametrize(
    ("exponent", "ends"),
    [
        (-20_001, (0, Fraction(1, 10**20_000))),
        (-20_000, (Fraction(2, 10**20_000),) * 2),
        (20_000, (2 * 10**20_000,) * 2),
        (20_001, (10**20_000, inf)),
    ],
    ids=["tiny", "least", "greatest", "huge"],
)
def test_a_number_that_no_claim_can_spell_is_rounded_outwards(exponent, ends):
    for rounded, end in zip(map(arithmetic, (False, True)), ends, strict=True):
        is_right = rounded.fraction(rounded.context.scaleb(2, exponent)) == end
        assert is_right  # The numbers are too long to print.
