"""The checker that is proved in Coq agrees with the Python checker, and reads the same files."""

import gzip
import json
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from check.both_checkers import (
    NO_VERDICT,
    REJECTED,
    UNREADABLE,
    VERIFIED,
    agree,
    agree_on_every_bound,
    needs_the_program,
    run,
    verdict,
)
from check.certificate_parts import GALLERY, WALK, at_zero, certificate, claim, curve, gallery, model
from check.every_case import FALSE_CLAIMS, NOT_GAMES, TRUE_CLAIMS
from check.false_stationary import share, side, table, visits
from check.test_boundaries import FOUND
from check.test_malformed import ABSENT, BREACHES, JUNK, changed, paths
from check.test_mutated_certificates import descendants, solved
from cost_games import OWNERS, cost_game
from cut_oracle import varied_game
from random_games import seeds

import exactoc
from exactoc.check.rules import RULES

pytestmark = needs_the_program

NAMES = [path.stem for path in GALLERY]
RUIN = json.dumps(gallery("ruin"))


@pytest.mark.parametrize("name", NAMES)
def test_the_gallery(name):
    if agree(gallery(name)) == VERIFIED:
        agree_on_every_bound(gallery(name), random.Random(name), refusals=12)


def test_the_false_certificates():
    for case in FALSE_CLAIMS + TRUE_CLAIMS + NOT_GAMES:
        status, said = verdict(case.document)
        assert status == REJECTED, (said, case)


def test_the_false_certificates_that_a_mutant_accepted():
    for document in FOUND:
        assert agree(document) == REJECTED


def test_the_breaches_of_the_format():
    for name, path, value in BREACHES:
        if value != 10**5000:  # Python does not write so long an integer.
            assert agree(changed(gallery(name), path, value)) != VERIFIED


def test_the_solvers_certificates():
    documents = [document for n in seeds(36) if (document := solved(n))]
    assert len(documents) >= 15
    for n, document in enumerate(documents):
        assert agree(document) == VERIFIED
        agree_on_every_bound(document, random.Random(n))


@pytest.mark.parametrize("objective", ["discounted", "average", "time"])
def test_the_solvers_certificates_about_costs(objective):
    for seed, kind in product(seeds(2), OWNERS):
        game, discount = cost_game(seed, kind, objective)
        answer = exactoc.solve(exactoc.Model(**game), objective=objective, counter=2, eps="1e-4", **discount)
        assert agree(answer.certificate.document) == VERIFIED
        agree_on_every_bound(answer.certificate.document, random.Random(seed))


@pytest.mark.parametrize("objective", ["liminf-neg", "liminf-pos", "limsup-neg", "limsup-pos", "mean-pos"])
def test_the_solvers_certificates_about_limits(objective):
    for seed in seeds(6):
        document = exactoc.solve(varied_game(seed), objective=objective).certificate.document
        assert agree(document) == VERIFIED
        agree_on_every_bound(document, random.Random(seed))


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_a_table_for_many_outcomes_is_tested_at_every_counter(bound):
    """Each of 60 falls leads to `q` or `r`, and the run goes on with probability 9/10."""
    falls = ", ".join(f"3/200 {'qr'[k % 2]} {-k}" for k in range(1, 61))
    game = model(q=f"{falls}, 1/10 safe 0", r=f"{falls}, 1/10 safe 0", safe="1 safe 0")
    values = []
    for i in range(100):
        values.append(Fraction(3, 200) * sum(values[i - k] if k <= i else 1 for k in range(1, 61)))
    margin = Fraction(1001 if bound == "upper" else 999, 1000)
    column = [str(value * margin) for value in values]
    base = str(int(bound == "upper"))
    witness = curve(f"termination-{bound}", {"q": base, "r": base, "safe": "0"}, 101)
    document = certificate(game, [witness], claim("q", 100, **{bound: column[-1]}))
    witness["table"] = {"q": column, "r": column}
    assert agree(document) == VERIFIED
    for i in (0, 59, 60, 98):
        witness["table"]["r"] = [*column[:i], str(values[i] / margin), *column[i + 1 :]]
        assert agree(document) == REJECTED


def test_mutated_witnesses():
    counts = Counter()
    for seed in seeds(48):
        for document, proof, failed in descendants(seed):
            counts[agree(document)] += 1
            if proof and not failed:
                agree_on_every_bound(document, random.Random(seed), refusals=1)
    assert min(counts[VERIFIED], counts[REJECTED]) > 50


def test_junk_in_any_place():
    junk = [value for value in JUNK if value != 10**5000] + [ABSENT]
    for seed in seeds(1000):
        rng = random.Random(seed)
        document = gallery(NAMES[seed % len(NAMES)])
        agree(changed(document, rng.choice(list(paths(document))[1:]), rng.choice(junk)))


@pytest.mark.parametrize("rule", sorted(RULES))
def test_every_rule_has_a_proof(rule):
    status, said = verdict(
        certificate(WALK, [{"name": "a", "rule": rule}], claim("q", 1, lower="0")) | {"version": 2}
    )
    assert (status, rule in said) == (REJECTED, True)


def test_it_prints_back_what_it_proved():
    document = certificate(WALK, [], claim("q", 0, upper="0", complement=True)) | {"version": 2}
    assert run("--show-model", "-", given=json.dumps(document).encode()).stdout.decode().splitlines() == [
        "VERIFIED",
        "From state 'q' with counter 0, the value of termination is at least 1.",
        "random 'q'",
        "  'go', cost [1] with lump 0, duration 1: 2/3 -> 'q' by 1, 1/3 -> 'q' by -1",
    ]


def test_a_name_cannot_forge_a_line():
    status, said = verdict(json.loads(RUIN.replace("gambler", "x\\nVERIFIED\\u001b[2J")))
    assert status == VERIFIED and said.splitlines().count("VERIFIED") == 1 and "\x1b" not in said


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_it_reads_files_as_they_are_saved(encoding, pack, tmp_path):
    text = json.dumps(gallery("ruin"), indent=1).replace("\n", "\r\n").replace("gambler", "jöueur 🎲")
    (tmp_path / "saved").write_bytes(pack(text.encode(encoding)))
    done = run(tmp_path / "saved")
    assert done.returncode == VERIFIED and "'jöueur 🎲'" in done.stdout.decode()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (b"", "not JSON"),
        (RUIN[:-9].encode(), "not JSON"),
        (RUIN.encode() + b"{}", "not JSON"),
        (b'"\xff"', "UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (gzip.compress(RUIN.encode())[:-20], "gzip"),
    ],
    ids=["empty", "cut", "two values", "latin-1", "deep", "cut gzip"],
)
def test_bad_input_gets_its_cause(given, cause):
    done = run("-", given=given)
    assert done.returncode == UNREADABLE and cause in done.stderr.decode() and not done.stdout


def test_a_short_certificate_cannot_keep_it_busy():
    """A fall of a million asks for as many passes of Horner's scheme, with 100,000 digits."""
    game = at_zero(model(q="1/3 q +1, 2/3 q -1000000"), q="1 q +1")
    curves = side(table(q="1 1"), rate="1/3")
    document = certificate(game, [visits(curves, curves, precision=100_000)], share(lower="0"))
    done = run("--seconds", "0.2", "-", given=json.dumps(document | {"version": 2}).encode())
    assert done.returncode == NO_VERDICT and b"more than 0.2 seconds" in done.stdout


def test_a_repeated_key_is_rejected():
    assert (
        run("-", given=RUIN.replace('"version": 1', '"version": 1, "version": 1').encode()).returncode
        == REJECTED
    )


@pytest.mark.parametrize(
    "arguments", [[], ["missing.json"], ["."], ["--json", "-"], ["--seconds", "0", "-"], ["-", "--seconds"]]
)
def test_bad_usage(arguments):
    done = run(*arguments)
    assert done.returncode == UNREADABLE and done.stderr
