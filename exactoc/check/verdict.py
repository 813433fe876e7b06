"""Checking a file, and saying the verdict."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from .bundles import unbundled
from .certificate import require_expected, verify
from .errors import Rejected, TooMuchWork
from .fixing import held_strategy
from .origin import read_origin
from .proof import Proof
from .reading import read_document
from .wording import in_words

MAX_FAILURES = 100_000

Details = Callable[[Any], dict[tuple[str, str], str]]
"""Takes a rejected document, and gives more words for its failures, by condition and place."""


def report(
    path: str,
    expect: str | None,
    as_json: bool,
    show_model: bool,
    every: bool = False,
    require: Callable[[Proof, Any], None] = lambda proof, document: None,
    details: Details = lambda document: {},
) -> int:
    """Print the verdict on a certificate, and return the exit code. Raises `InputError` on a bad file.

    With `every` the check goes on after a condition has failed, while it can read on, up to MAX_FAILURES.
    `require` may reject a checked document for reasons of the caller's.
    """
    failures: list[Rejected] = []
    document: Any = None

    def note(failure: Rejected) -> None:
        if len(failures) + 1 >= MAX_FAILURES:
            raise failure
        failures.append(failure)

    try:
        document = read_document(path)
        proof = verify(document, note) if every else verify(document)
        require(proof, document)
        if expect is not None:
            require_expected(proof, document, read_document(expect))
    except Rejected as failure:
        failures.append(failure)
    if failures and isinstance(failures[0], TooMuchWork):
        verdict: dict[str, Any] = {"verified": None, "claims": [], "reason": str(failures[0])}
        print(json.dumps(verdict) if as_json else printable(f"NO VERDICT: {failures[0]}"))
        return 3
    if failures:
        _print_failures(failures, as_json, details(document) if every else None)
        return 1
    if as_json:
        shown = {"model": unbundled(document["model"])} if show_model else {}
        origin = {"unproved_origin": document["origin"]} if "origin" in document else {}
        print(json.dumps({"verified": True, "claims": document["claims"], **origin, **shown}))
        return 0
    for line in _verified_lines(proof, document):
        print(printable(line))
    if show_model:
        print(json.dumps(unbundled(document["model"]), indent=1))
    return 0


def _verified_lines(proof: Proof, document: Any) -> Iterator[str]:
    yield "VERIFIED"
    strategy = held_strategy(document["claims"])
    for claim in document["claims"]:
        yield in_words(claim, proof.game, strategy)
    rules = dict.fromkeys(lemma["rule"] for lemma in document["witness"])
    yield f"Rules used: {', '.join(rules) or 'none'}."
    origin = list(read_origin(document.get("origin", {})).lines())
    if origin:
        yield "Where it says that it came from (unproved):"
        yield from (f"  {line}" for line in origin)


def _print_failures(failures: list[Rejected], as_json: bool, more: dict[tuple[str, str], str] | None) -> None:
    listed = [(x, more.get((x.condition, x.place))) for x in failures] if more is not None else []
    if as_json:
        rows = [vars(x) | ({"inequality": words} if words else {}) for x, words in listed]
        verdict = {"verified": False, "claims": [], "reason": str(failures[0])}
        print(json.dumps(verdict | ({"failures": rows} if rows else {})))
    elif not listed:
        print(printable(f"REJECTED: {failures[0]}"))
    else:
        print(f"REJECTED: {len(listed):,} {'condition fails' if len(listed) == 1 else 'conditions fail'}")
        for failure, words in listed:
            print(printable(str(failure)) + (f"\n    {printable(words)}" if words else ""))


def printable(line: str) -> str:
    """Text in which a name cannot start a line or steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)
