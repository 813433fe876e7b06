"""A whole certificate: the model, each lemma by its rule, and then the claims."""

from collections.abc import Callable
from typing import Any

from .claims import read_claim
from .errors import Rejected, quoted
from .fixing import fixed_game, held_strategy
from .inequalities import Listener
from .models import read_game
from .objectives import OBJECTIVES
from .origin import read_origin
from .proof import Proof, throw
from .reading import VERSION, integer, items, one_of, record, require_version, without
from .work import rare_collections

FORMAT = "exactoc-certificate"


def open_proof(
    document: Any, reject: Callable[[Rejected], None] = throw, listen: Listener | None = None
) -> Proof:
    """The proof of a certificate, before its first lemma."""
    record(document, "the top level", "format version model claims witness", "origin")
    one_of(document["format"], "format", [FORMAT])
    version = integer(document["version"], "version", 1, VERSION)
    if "origin" in document:
        require_version(version, 2, "the top level", "the key 'origin'")
        read_origin(document["origin"])
    proof = Proof(document["model"], reject, version=version, listen=listen)
    strategy = held_strategy(document["claims"])
    if strategy is not None:
        proof.fix(strategy)
    items(document["witness"], "witness")
    return proof


@rare_collections()
def verify(document: Any, reject: Callable[[Rejected], None] = throw) -> Proof:
    """Check a certificate that has been read from JSON. Raises `Rejected` unless it proves its claims."""
    proof = open_proof(document, reject)
    for lemma in document["witness"]:
        proof.add(lemma)
    proof.conclude(document["claims"])
    return proof


def require_model(proof: Proof, model: Any) -> None:
    """The proof is about this model, whatever the order of its states and rules."""
    facts = [*proof.facts.values(), *(proof.fixed.facts.values() if proof.fixed else ())]
    durations = any(OBJECTIVES[fact.query.objective].durations for fact in facts)
    own = proof.game.meaning(durations)
    try:
        other = read_game(model).meaning(durations)
    except Rejected as failure:
        raise Rejected("expected", "model", f"the expected file's {failure.place}", failure.cause) from None
    for name in own | other:
        if own.get(name) != other.get(name):
            cause = "the certificate is about another model"
            raise Rejected("expected", "model", f"state {quoted(name)}", cause)


def require_expected(proof: Proof, document: Any, expected: Any) -> None:
    """The verified `document` has the model of `expected`, and makes each of its claims."""
    record(expected, "the expected file", "model claims", "format version witness origin")
    require_model(proof, expected["model"])

    strategy = held_strategy(items(expected["claims"], "the expected claims"))
    if strategy is not None:
        wanted = fixed_game(proof.game, strategy)
        if proof.fixed and wanted.meaning() != proof.fixed.game.meaning():
            raise Rejected("expected", "claims", "strategy", "the certificate is about another strategy")

    def meaning(fields: Any, place: str) -> Any:
        question, bounds = read_claim(proof.game, without("strategy", fields), place)
        return question, frozenset(bounds.items()), "strategy" in fields

    made = {meaning(claim, "claims") for claim in document["claims"]}
    for n, claim in enumerate(expected["claims"]):
        if meaning(claim, f"expected claims[{n}]") not in made:
            raise Rejected("expected", "claims", f"claims[{n}]", "the certificate does not make this claim")
