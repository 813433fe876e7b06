"""The steps before and after the lemmas: the question, the components and the conclusion."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..check.certificate import Proof
from ..check.claims import OBJECTIVES, RELATIONS, in_words, read_claim
from ..check.errors import Rejected
from ..check.game import Game, Move
from ..finite.components import end_components
from ..model.model import count
from . import formulas as m
from .formulas import Formula, formula
from .parts import MOST_LINES, MOST_ROWS, Block, Cell, Line, Lines, Quote, Reading, Step, Table
from .sources import MDPS, VALUE

MOST_MOVES = 16
Component = dict[int, list[Move]]


def components(game: Game) -> list[Component]:
    """The maximal end components, with the moves that stay inside."""
    moves = [list(own.values()) for own in game.moves]
    targets = {q: [[r for _, _, r in move.outcomes] for move in own] for q, own in enumerate(moves)}
    parts = [{q: [moves[q][n] for n in part[q]] for q in sorted(part)} for part in end_components(targets)]
    return sorted(parts, key=min)


def change(k: int) -> str:
    return "+" * (k > 0) + m.digits(k)


def guard_words(move: Move) -> str:
    first, last, every = move.guard
    words = (
        [f"from {first}"] * (first > 1)
        + [f"up to {last}"] * (last is not None)
        + [f"every {every}"] * (every > 1)
    )
    return " ".join(words)


def _rules(game: Game, timed: bool) -> Table:
    def outcomes(move: Move) -> str:
        shown = [
            f"{m.digits(Fraction(w, move.total))} " * (w < move.total)
            + f"→ {game.names[r]}"
            + f" {change(k)}" * bool(k)
            for w, k, r in move.outcomes[:6]
        ]
        return ",  ".join(shown) + ", …" * (len(move.outcomes) > 6)

    listed = [
        (q, move, "0" if zero else guard_words(move))
        for q in range(len(game.names))
        for zero, own in enumerate((game.moves[q], game.zero_moves[q]))
        for move in own.values()
    ]
    rows = [
        [game.names[q], game.owners[q], move.name if game.owners[q] != "random" else "", outcomes(move), at]
        + [m.digits(move.cost) * timed]
        for q, move, at in listed[:MOST_MOVES]
    ]
    head = ["state", "owner", "move", "outcomes", "at counter", "cost"]
    kept = [n for n in range(len(head)) if any(row[n] for row in rows)]
    return Table([head[n] for n in kept], [[row[n] for n in kept] for row in rows], len(listed) - len(rows))


def _sentences(claims: Sequence[dict[str, Any]]) -> list[Block]:
    more = [f"There are {count(len(claims) - MOST_LINES, 'more claim')}."] * (len(claims) > MOST_LINES)
    return [*(Quote(in_words(claim)) for claim in claims[:MOST_LINES]), *more]


def question_step(game: Game, description: str, claims: Sequence[dict[str, Any]]) -> Step:
    timed = any(OBJECTIVES[claim["objective"]].timed for claim in claims)
    sides = {owner for owner, own in zip(game.owners, game.moves, strict=True) if len(own) > 1} - {"random"}
    aims = [
        f"{side.title()} wants it {aim}" for side, aim in (("max", "high"), ("min", "low")) if side in sides
    ]
    play = f"The value is {'an expected cost' if timed else 'a probability'}"
    play += f"; {' and '.join(aims)}." if aims else ", and nobody has a choice."
    return Step(
        "The question",
        f"This is to be proved, about a model with {count(len(game.names), 'state')}. {play}",
        "A bound from below argues for Max, and one from above for Min. Each witness fixes the moves of its "
        "own side; these and all moves of the other states are the allowed moves. A move of a state q has "
        "outcomes that add k to the counter i and go to a state r, and E is the mean over them.",
        [*_sentences(claims), *([description] if description else []), _rules(game, timed)],
        pictures=("graph",),
    )


def _trend(part: Component, readings: Sequence[Reading]) -> list[Cell]:
    """A run that stays here gains on average what its moves do, with or without a potential."""
    means = [Fraction(sum(w * k for w, k, _ in x.outcomes), x.total) for own in part.values() for x in own]
    low, high = min(means), max(means)
    cells: list[Cell] = [m.number(low) if low == high else formula("{} to {}", low, high)]
    for reading in readings:
        found = [
            reading.drifts[q, x.name] for q, own in part.items() for x in own if (q, x.name) in reading.drifts
        ]
        bound = (
            formula("≥ {}", min(found, default=0))
            if reading.drift_sign > 0
            else formula("≤ {}", max(found, default=0))
        )
        cells.append(bound if found else "")
    return cells


def component_step(game: Game, parts: Sequence[Component], readings: Sequence[Reading]) -> Step:
    limits = [reading for reading in readings if reading.drifts][:4]
    rows = []
    for n, part in enumerate(parts[:MOST_ROWS], 1):
        names = [game.names[q] for q in part]
        members = ", ".join(names[:6]) + f" and {len(names) - 6:,} more" * (len(names) > 6)
        closed = all(len(own) == len(game.moves[q]) for q, own in part.items())
        rows.append([f"C{n}", members, "no" if closed else "yes", *_trend(part, limits)])
    head = ["component", "states", "can be left", "mean change of a move"]
    head += [f"trend under {str(reading.side).title()}'s guess" for reading in limits]
    note = "A trend under a guess is the extreme drift among the level moves that its lemma checks below."
    return Step(
        "The components and their trends",
        f"The model has {count(len(parts), 'maximal end component')}: a set of states that a run can stay in, "
        "and go round, for ever.",
        "Almost every endless run settles in one of them. There the counter has a trend, its mean change per "
        "step, which lies between those of the single moves. Below 0 the counter falls, above 0 it escapes, "
        "and at 0 it swings or idles.",
        [Table(head, rows, len(parts) - len(rows)), *[note] * bool(limits)],
        paper=f"Theorem 3.1 of {MDPS}",
        pictures=("graph",),
    )


def _claim_lines(proof: Proof, claim: dict[str, Any], place: str) -> list[Line]:
    question, bounds = read_claim(proof.game, claim, place)
    (low, low_strict), (high, high_strict) = proof.bounds(question)
    where, lines = f"{place}, {proof.game.place(question.state, None, question.counter)}", []
    for key, claimed in bounds.items():
        below = key in ("lower", "above")
        proved, strict = (low, low_strict) if below else (high, high_strict)
        sign = (">" if strict else "≥") if below else ("<" if strict else "≤")
        shown: Formula = formula(f"value {sign} {{}}", m.number(proved, 14))
        if proved != claimed:
            shown = formula(
                "{} {} {}", shown, m.relation(proved, ">" if below else "<", claimed), m.number(claimed, 14)
            )
        lines.append(Line(f"{where}, {RELATIONS[key]}", shown))
    return lines


def conclusion_step(proof: Proof, claims: Sequence[dict[str, Any]], failures: Sequence[Rejected]) -> Step:
    step = Step(
        "The conclusion",
        "The claims follow from the best bounds that the lemmas give.",
        "A bound from below and one from above enclose the value, whatever program found them. Nothing but "
        "the inequalities of these steps was used.",
        paper=f"Theorem 3.1 of {VALUE}" * any(claim["objective"] == "termination" for claim in claims),
        pictures=("bounds",),
    )
    if not failures:
        lines = [
            line for n, x in enumerate(claims[:MOST_LINES]) for line in _claim_lines(proof, x, f"claims[{n}]")
        ]
        step.blocks = [Lines("What the lemmas give, and what is claimed", None, lines), *_sentences(claims)]
    return step
