"""Checking a file, and saying the verdict."""

import json
from typing import Any

from .certificate import require_expected, require_model, verify
from .claims import in_words
from .errors import Rejected
from .reading import read_document


def report(path: str, expect: str | None, model: Any, as_json: bool, show_model: bool) -> int:
    """Print the verdict on a certificate, and return the exit code. Raises `InputError` on a bad file."""
    try:
        document = read_document(path)
        proof = verify(document)
        if model is not None:
            require_model(proof, model)
        if expect is not None:
            require_expected(proof, document, read_document(expect))
    except Rejected as failure:
        verdict = {"verified": False, "claims": [], "reason": str(failure)}
        print(json.dumps(verdict) if as_json else printable(f"REJECTED: {failure}"))
        return 1
    if as_json:
        shown = {"model": document["model"]} if show_model else {}
        print(json.dumps({"verified": True, "claims": document["claims"], **shown}))
        return 0
    print("VERIFIED")
    for claim in document["claims"]:
        print(printable(in_words(claim)))
    print(f"Rules used: {', '.join(fact.rule for fact in proof.facts.values()) or 'none'}.")
    if show_model:
        print(json.dumps(document["model"], indent=1))
    return 0


def printable(line: str) -> str:
    """Text in which a name cannot start a line or steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)
