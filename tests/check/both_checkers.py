"""Give a certificate to the Python checker and to the one that is proved in Coq, and compare."""

import json
import os
import subprocess
from fractions import Fraction
from itertools import product
from math import inf

import pytest
from check.certificate_parts import ROOT, failed_conditions

from exactoc.check.errors import Rejected
from exactoc.check.fixing import held_strategy
from exactoc.check.proof import Proof

PROGRAM = ROOT / "proofs" / "coq" / "verified-check"
VERIFIED, REJECTED, UNREADABLE, NO_VERDICT = range(4)
RELATIONS = ("lower", "above", "upper", "below")
HAIR = Fraction(1, 10**400)  # Finer than any enclosure in these tests.

needs_the_program = pytest.mark.skipif(
    not PROGRAM.exists() and "EXACTOC_NEEDS_COQ" not in os.environ,
    reason="`make -C proofs/coq` has not been run",
)


def run(*arguments, given=b""):
    return subprocess.run([PROGRAM, *arguments], input=given, capture_output=True, timeout=60)


def verdict(document):
    """The exit code of the proved checker, and what it says."""
    done = run("-", given=json.dumps(document).encode())
    return done.returncode, (done.stdout + done.stderr).decode()


def agree(document):
    """Assert that both checkers give the same verdict, and return it."""
    failed = failed_conditions(document)
    status, said = verdict(document)
    if "certificate/work" in failed:  # Each checker draws its own line.
        expected = {VERIFIED, REJECTED, NO_VERDICT}
    elif failed:
        expected = {REJECTED, NO_VERDICT} if "no proof in Coq" in said else {REJECTED}
    else:
        expected = {VERIFIED}
    assert status in expected, f"Python: {failed or 'verified'}. Coq: {said}{json.dumps(document)}"
    return status


def _questions(document):
    """Claims without bounds: the certificate's own and the commonest, at other states and counters."""
    strategy = held_strategy(document["claims"])
    kinds = [{key: x for key, x in made.items() if key not in RELATIONS} for made in document["claims"][:4]]
    kinds += [{"objective": "time", "counter": 1}, {"objective": "termination", "counter": 1}]
    kinds += [kinds[-1] | {"onward": True}, kinds[-1] | {"complement": True}]
    for kind, state in product(kinds, list(document["model"]["states"])[:4]):
        for counter in [None] if kind["counter"] is None else {0, 1, 2, 3, 5, 8, 41, kind["counter"]}:
            held = {"strategy": strategy} if "strategy" in kind else {}
            yield kind | {"from": state, "counter": counter} | held


def _edges(asked, bound, from_below):
    """The strongest claim that a bound allows, and the weakest that it does not."""
    (value, strict), (weak, strong) = bound, RELATIONS[:2] if from_below else RELATIONS[2:]
    if not strict:
        return asked | {weak: str(value)}, asked | {strong: str(value)}
    step = HAIR if from_below else -HAIR
    beyond = -1 / HAIR * (-1 if value > 0 else 1) if abs(value) == inf else value + step
    return asked | {strong: str(value)}, asked | {weak: str(beyond)}


def edge_claims(document):
    """For a witness that holds: pairs of a claim that just follows, and one that just does not."""
    proof = Proof(document["model"])
    if (strategy := held_strategy(document["claims"])) is not None:
        proof.fix(strategy)
    for lemma in document["witness"]:
        proof.add(lemma)
    for asked in _questions(document):
        try:
            about, posed = proof.posed(asked | {"lower": "0"}, "claim")
            lower, upper = about.bounds(posed.question)
            pairs = [_edges(asked, lower, from_below=True), _edges(asked, upper, from_below=False)]
            proof.conclude([follows for follows, _ in pairs])
        except Rejected:  # The question makes no sense here.
            continue
        if asked["objective"] == "stationary":  # Coq keeps more digits, so its bounds lie between these.
            beyond = [asked | {"above": str(upper[0])}, asked | {"below": str(lower[0])}]
            pairs = [(follows, false) for (follows, _), false in zip(pairs, beyond, strict=True)]
        yield from pairs


def with_claims(document, claims):
    """Only the first claim about a strategy spells it."""
    first = next((made for made in claims if "strategy" in made), None)
    claims = [m | {"strategy": "same"} if "strategy" in m and m is not first else m for m in claims]
    witness = [lemma for lemma in document["witness"] if first or "fixed" not in lemma]
    return document | {"version": 2, "claims": claims, "witness": witness}


def agree_on_every_bound(document, rng, refusals=2):
    """The proved checker accepts all that Python derives from the witness, and of a sample no more."""
    pairs = list(edge_claims(document))
    status, said = verdict(with_claims(document, [follows for follows, _ in pairs]))
    assert status == VERIFIED, said + json.dumps(document)
    for _, too_strong in rng.sample(pairs, min(refusals, len(pairs))):
        status, said = verdict(with_claims(document, [too_strong]))
        assert status == REJECTED and " claim/" in said, said + json.dumps(document)
