"""The walk through a certificate: the checker goes first, and the explanation follows where it has been."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..check.certificate import FORMAT, VERSION, Proof
from ..check.claims import Question, read_claim
from ..check.errors import Rejected
from ..check.game import Game
from ..check.lemma import Lemma
from ..check.reading import integer, items, one_of, record
from . import overview
from .formulas import Formula
from .parts import MOST_LINES, Line, Lines, Reading, Step
from .readings import locate, own_place, read


@dataclass
class Walk:
    """`proof` and `readings` hold the accepted lemmas only. `failure` is the checker's first objection."""

    document: Any
    steps: list[Step] = field(default_factory=list)
    proof: Proof | None = None
    readings: list[Reading] = field(default_factory=list)
    components: list[overview.Component] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    failure: Rejected | None = None

    def verdict(self) -> str:
        return "VERIFIED" if self.failure is None else f"REJECTED: {self.failure}"

    def spellings(self) -> dict[str, str]:
        """The checker quotes names as Python does. For each name that this changes, the name as typed."""
        game = self.proof.game if self.proof else Game([], {}, [], [], [])
        names = {*game.names, *(name for own in (*game.moves, *game.zero_moves) for name in own)}
        return {repr(name): f"'{name}'" for name in sorted(names) if "\\" in repr(name)}


def _quiet(proof: Proof, fields: Any) -> Lemma:
    return Lemma(proof.game, fields, dict(proof.facts), lambda failure: None, lambda: None)


def _add(proof: Proof, fields: Any, failures: list[Rejected]) -> bool:
    """Check one lemma, with `failures` as the proof's sink. False if it could not be read to its end."""
    try:
        proof.add(fields)
    except Rejected as failure:
        failures.append(failure)
        return False
    return True


def _failed(step: Step, lines: Sequence[Line], total: int) -> Step:
    rest = f"{total - len(lines):,} more fail; `exactoc check --all` lists them." * (total > len(lines))
    blocks = [*step.blocks, Lines("The checker rejects this step", None, lines, rest)]
    return replace(step, blocks=blocks, conditions=[], pictures=(), failed=True)


def _line(failure: Rejected, place: str, shown: Formula | None = None) -> Line:
    return Line(place, shown, f"{failure.rule}/{failure.condition}: {failure.cause}")


def _unread(failures: Sequence[Rejected]) -> Step:
    why = "The checker reads strictly, and cannot go on with what it cannot read."
    step = Step("Reading the certificate", "The certificate is spelled as its format asks.", why)
    return _failed(step, [_line(x, x.place) for x in failures[:MOST_LINES]], len(failures))


def _up_to_failure(lemma: Lemma, failures: Sequence[Rejected]) -> list[Step]:
    reading = read(lemma)
    located = locate(reading, failures)
    first = min(n for n, _ in located)
    own = [(x, shown) for x, (n, shown) in zip(failures, located, strict=True) if n == first]
    lines = [_line(x, own_place(lemma, x), shown) for x, shown in own[:MOST_LINES]]
    before = [replace(step, pictures=()) for step in reading.steps[:first]]
    return [*before, _failed(reading.steps[first], lines, len(failures))]


def _lemmas(walk: Walk, proof: Proof, failures: list[Rejected]) -> list[Step]:
    steps: list[Step] = []
    for fields in walk.document["witness"]:
        lemma = _quiet(proof, fields)
        whole = _add(proof, fields, failures)
        if failures:
            proof.facts = lemma.earlier
            return steps + (_up_to_failure(lemma, failures) if whole else [_unread(failures)])
        walk.readings.append(read(lemma))
        steps += walk.readings[-1].steps
    return steps


def _conclusion(proof: Proof, claims: Any, failures: list[Rejected]) -> Step:
    try:
        proof.conclude(claims)
    except Rejected as failure:
        failures.append(failure)
        return _unread(failures)
    step = overview.conclusion_step(proof, claims, failures)
    return (
        _failed(step, [_line(x, x.place) for x in failures[:MOST_LINES]], len(failures)) if failures else step
    )


def _open(document: Any, failures: list[Rejected]) -> Proof:
    record(document, "the top level", "format version model claims witness")
    one_of(document["format"], "format", [FORMAT])
    integer(document["version"], "version", 1, VERSION)
    proof = Proof(document["model"], failures.append)
    items(document["witness"], "witness")
    return proof


def walk_through(document: Any) -> Walk:
    """The steps of a certificate, up to the first that fails."""
    walk, failures = Walk(document), list[Rejected]()
    try:
        proof = walk.proof = _open(document, failures)
    except Rejected as failure:
        return Walk(document, [_unread([failure])], failure=failure)
    game, claims = proof.game, document["claims"]
    steps = _lemmas(walk, proof, failures)
    if not failures:
        steps.append(_conclusion(proof, claims, failures))
    try:
        walk.questions = [read_claim(game, claim, "claims")[0] for claim in items(claims, "claims")]
    except Rejected:
        claims = []
    walk.steps = [overview.question_step(game, document["model"].get("description", ""), claims)]
    if any(not x.objective.startswith("reach") for x in walk.questions):
        walk.components = overview.components(game)
        walk.steps.append(overview.component_step(game, walk.components, walk.readings))
    for step in steps:
        summaries = [condition.summary() for condition in step.conditions if condition.words]
        shown = [summary for summary in summaries if summary.lines]
        idle = ["In this model the step asks for no inequality."] * (not shown and not step.blocks)
        walk.steps.append(replace(step, blocks=[*step.blocks, *shown, *idle]))
    walk.failure = next(iter(failures), None)
    return walk


def failed_inequalities(document: Any) -> dict[tuple[str, str], str]:
    """For each condition and place at which a lemma fails, its inequality with the numbers."""
    found: dict[tuple[str, str], str] = {}
    failures: list[Rejected] = []
    try:
        proof = _open(document, failures)
    except Rejected:
        return found
    for fields in document["witness"]:
        lemma = _quiet(proof, fields)
        if not _add(proof, fields, failures):
            break
        located = locate(read(lemma), failures) if failures else []
        found |= {(x.condition, x.place): f.text for x, (_, f) in zip(failures, located, strict=True) if f}
        failures.clear()
    return found
