"""The rule for almost-sure selective termination. Proof: `proofs/almost-sure.md`."""

from collections.abc import Callable

from .lemma import Fact, Lemma

RULES: dict[str, Callable[[Lemma], Fact]] = {}
