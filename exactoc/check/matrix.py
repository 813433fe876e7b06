"""The rules for the G matrix of a chain. Proofs: `proofs/matrix.md`."""

from collections.abc import Callable

from .lemma import Fact, Lemma

RULES: dict[str, Callable[[Lemma], Fact]] = {}
