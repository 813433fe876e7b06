"""Both checkers come to one verdict on the solver's witnesses about chains, and on spoiled copies of them."""

import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from check.both_checkers import REJECTED, VERIFIED, agree, agree_on_every_bound, needs_the_program
from check.certificate_parts import certificate
from check.false_stationary import ABOVE, QUEUE, share, side, table, visits
from check.test_malformed import changed, paths
from random_games import seeds
from stationary_oracle import random_chain

import exactoc
from benchmarks.matrices import dense
from exactoc.model.numbers import spelled

pytestmark = needs_the_program

FACTORS = [0, -1, Fraction(1, 2), Fraction(999, 1000), Fraction(1001, 1000), 2]


def spoiled(document, rng):
    """A copy in which one number of the witness is moved, or is null. It claims nothing that needs it."""
    numbers = {}
    for path in paths(document):
        value = document
        for key in path:
            value = value[key]
        if path[:1] == ("witness",) and isinstance(value, str):
            with suppress(ValueError):
                numbers[path] = Fraction(value)
    path = rng.choice(list(numbers))
    moved = rng.choice(
        [None, spelled(numbers[path] + 1), *(spelled(numbers[path] * factor) for factor in FACTORS)]
    )
    made = {key: x for key, x in document["claims"][0].items() if key not in ("upper", "below")}
    return changed(document, path, moved) | {"claims": [made | {"lower": "0"}]}


def verdicts_on_copies(documents, copies):
    verdicts = Counter()
    for n, document in enumerate(documents):
        rng = random.Random(n)
        assert agree(document) == VERIFIED
        agree_on_every_bound(document, rng)
        for _ in range(copies):
            verdicts[agree(copy := spoiled(document, rng))] += 1
        if agree(copy) == VERIFIED:
            agree_on_every_bound(copy, rng)
    return verdicts


def stationary_certificates(count, stable):
    for seed in seeds(count):
        with suppress(exactoc.InputError):  # Time stands still.
            found = exactoc.stationary(random_chain(seed), counter="0..2", tail=9, moments=2, eps="1e-4")
            if found.stable is stable:
                yield found.certificate.document


def rate_certificate(seed):
    rng = random.Random(seed)
    size = rng.randint(1, 4)
    weights = np.array([rng.choice([0, 0, 1, 2, 5]) for _ in range(5 * size**2)]).reshape(5, size, size)
    weights[0] *= rng.choice([1, 12])
    weights[2] += np.eye(size, dtype=int)
    weights[1] -= np.diag(weights.sum(axis=(0, 2)))  # Rates, for the changes 1, 0, -1, -2, -3.
    up, local, *down = weights.tolist()
    model = exactoc.Model.from_blocks(up=up, local=local, down=down)
    return exactoc.matrix(model, which="R").certificate.document


def test_stable_chains():
    verdicts = verdicts_on_copies(stationary_certificates(40, stable=True), copies=8)
    assert min(verdicts[VERIFIED], verdicts[REJECTED]) >= 15


def queue(rises, falls, load, **fields):
    """One state, whose counter rises by one amount and falls by another, also at counter 0."""
    up = load * falls / (load * falls + rises)
    rules = [
        {"from": "q", "to": "q", "probability": up, "change": rises},
        {"from": "q", "to": "q", "probability": 1 - up, "change": -falls},
    ]
    return exactoc.Model({"q": "random"}, rules, zero_rules=rules, **fields)


@pytest.mark.parametrize(
    ("chain", "options"),
    [
        (queue(1, 1, 1 - Fraction(1, 10**9)), {"tail": 10**10, "counter": 10**9, "moments": 3}),
        (queue(3, 2, Fraction(9999, 10000)), {"tail": [5000, 10**18], "counter": 30_001}),
        (queue(1, 400, Fraction(1, 2)), {"tail": 1000}),
        (dense(45, Fraction(-1, 1000), seed=1, at_zero=True), {"tail": 3000, "moments": 2}),
    ],
    ids=["far counters", "far counters with several matrices", "a large fall", "many phases"],
)
def test_large_tails(chain, options):
    document = exactoc.stationary(chain, relative=True, **options).certificate.document
    assert agree(document) == VERIFIED
    agree_on_every_bound(document, random.Random(0))


@pytest.mark.parametrize(("rate", "expected"), [("0.49", VERIFIED), ("0", REJECTED)])
def test_a_start_whose_visits_are_too_few_for_any_rounding(rate, expected):
    far = 10**15
    lemma = visits(side(table(q="1 0.9"), rate=rate), ABOVE, start=("q", far))
    made = share(start=far, measure={"counter": 0}, lower="0.1")
    assert agree(certificate(QUEUE, [lemma], made) | {"version": 2}) == expected


def test_unstable_chains():
    verdicts = verdicts_on_copies(stationary_certificates(40, stable=False), copies=12)
    assert min(verdicts[VERIFIED], verdicts[REJECTED]) >= 15


def test_rate_matrices():
    verdicts = verdicts_on_copies(map(rate_certificate, seeds(16)), copies=12)
    assert min(verdicts[VERIFIED], verdicts[REJECTED]) >= 15
