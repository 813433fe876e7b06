"""The steps before and after the lemmas: the question, a given strategy and the conclusion."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..check import OBJECTIVES, Game, Move, Objective, Proof, held_strategy, in_words, later_counters
from ..engine.registry import plan_for
from ..formats.properties.editing import MISSED, REACHED
from ..model.errors import count
from ..model.numbers import spelled
from . import formulas as m
from .formulas import formula
from .heard import MOST_LINES
from .moves import change, guard_words
from .parts import Block, Line, Lines, Quote, Step, Table, state_table
from .sources import VALUE

MOST_MOVES = 16

ADDED_STATES = {
    REACHED: "a run goes there as soon as it has met the property's goal, and then only counts as a success",
    MISSED: "a run goes there as soon as it can no longer meet the property's goal, and stays",
}


def _rules(game: Game, timed: bool, all_moves: bool) -> Table:
    """The name of a move of chance is shown only with `all_moves`, for the checker's messages have it."""

    def outcomes(move: Move) -> str:
        shown = [
            f"{m.digits(Fraction(w, move.total))} " * (w < move.total)
            + f"→ {game.names[r]}"
            + f" {change(k)}" * bool(k)
            for w, k, r in move.outcomes[:6]
        ]
        return ",  ".join(shown) + ", …" * (len(move.outcomes) > 6)

    def cost(move: Move) -> str:
        return m.polynomial(move.polynomial, formula("i")).text

    listed = [
        (q, move, "0" if zero else guard_words(move))
        for q in range(len(game.names))
        for zero, own in enumerate((game.moves[q], game.zero_moves[q]))
        for move in own.values()
    ]
    rows = [
        [
            game.names[q],
            game.owners[q] * bool(game.choosers),
            move.name * (all_moves or game.owners[q] in game.choosers),
            outcomes(move),
            at,
            cost(move) * timed,
            m.digits(move.duration) * (timed and any(duration != 1 for duration, _ in game.timings)),
        ]
        for q, move, at in listed[:MOST_MOVES]
    ]
    head = ["state", "owner", "move", "outcomes", "at counter", "cost", "duration"]
    kept = [n for n in range(len(head)) if any(row[n] for row in rows)]
    return Table([head[n] for n in kept], [[row[n] for n in kept] for row in rows], len(listed) - len(rows))


def _closed(claim: dict[str, Any]) -> dict[str, Any]:
    """At least 1, of a probability, is said as exactly 1. So is any bound at an end of the range."""
    traits = OBJECTIVES[claim["objective"]]
    if claim.get("lower") == spelled(traits.greatest):
        return claim | {"upper": claim["lower"]}
    if traits.least == 0 and claim.get("upper") == "0":
        return claim | {"lower": "0"}
    return claim


def _alike(claims: Sequence[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """Groups of claims that differ only in their start, without those that another of the group covers."""
    groups: dict[str, dict[tuple[str, int | None], dict[str, Any]]] = {}
    for claim in map(_closed, claims):
        rest = {key: x for key, x in claim.items() if key not in ("from", "counter", "onward", "strategy")}
        group = groups.setdefault(repr([sorted(rest.items()), "strategy" in claim]), {})
        start = claim["from"], None if "onward" in claim else claim["counter"]
        if start not in group or (claim["counter"] or 0) < (group[start]["counter"] or 0):
            group[start] = claim

    def covered(claim: dict[str, Any], onward: dict[str, Any] | None) -> bool:
        return onward is not None and onward is not claim and onward["counter"] <= claim["counter"]

    return [
        [claim for (state, _), claim in group.items() if not covered(claim, group.get((state, None)))]
        for group in groups.values()
    ]


def _sentences(game: Game, claims: Sequence[dict[str, Any]]) -> list[Block]:
    """Equal claims are said once. A strategy has a step of its own, and is not spelled out here."""

    def start(claim: dict[str, Any]) -> str:
        return game.place(game.index[claim["from"]], None, claim["counter"]) + later_counters(claim)

    strategy = held_strategy(list(claims))
    groups = _alike(claims)
    blocks: list[Block] = []
    for first, *others in groups[:MOST_LINES]:
        blocks.append(Quote(in_words(first, game, strategy, spell_strategy=False)))
        more = [f"and {len(others) - MOST_LINES:,} more"] * (len(others) > MOST_LINES)
        starts = "; ".join([*map(start, others[:MOST_LINES]), *more])
        blocks += [Quote(f"The same holds from {starts}.")] * bool(others)
    left_out = sum(map(len, groups[MOST_LINES:]))
    return blocks + [f"And {count(left_out, 'more claim')}."] * bool(left_out)


def question_step(game: Game, description: str, claims: Sequence[dict[str, Any]], all_moves: bool) -> Step:
    timed = any(OBJECTIVES[claim["objective"]].timed for claim in claims)
    opposite = any("complement" in claim for claim in claims)
    aims = {"max": "low" if opposite else "high", "min": "high" if opposite else "low"}
    wishes = [f"{side.title()} wants it {aim}" for side, aim in aims.items() if side in game.choosers]
    claim = f"This is to be proved, about a model with {count(len(game.names), 'state')}. "
    quantity = (
        "expected cost" if timed else next((plan_for(x["objective"]).quantity for x in claims), "probability")
    )
    claim += f"The value is {'an' if timed else 'a'} {quantity}"
    claim += f"; {' and '.join(wishes)}." if wishes else "."

    why = "The value is enclosed by a bound from below and one from above, each with a witness of its own. "
    for side in sorted(game.choosers):
        end = "below" if (side == "max") != opposite else "above"
        why += f"The witness from {end} names {side.title()}'s moves. "
    why += "These and all moves of the other states are its allowed moves. " * bool(game.choosers)
    if game.changes == {0}:
        why += "A move of a state q has outcomes that go to a state r, and E is the mean over them."
    else:
        why += "A move of a state q has outcomes that add k to the counter i and go to a state r, "
        why += "and E is the mean over them."
    blocks = [
        *_sentences(game, claims),
        *([description] if description else []),
        _rules(game, timed, all_moves),
    ]
    blocks += [
        f"The state {name} was added to the model: {words}."
        for name, words in ADDED_STATES.items()
        if name in game.index
    ]
    if timed and any(continuous for _, continuous in game.timings):
        blocks.append(
            "Rates are shown as the chances of the next jump, with the mean cost and duration of the stay."
        )
    return Step("The question", claim, why, blocks, pictures=("graph",))


def strategy_step(game: Game, strategy: dict[str, Any], fixed: Game) -> Step:
    def plays(q: int) -> str | None:
        intervals = strategy["moves"].get(game.names[q], [])
        shown = [
            (" then ".join(x["play"][:6]) + " in turn" if isinstance(x["play"], list) else x["play"])
            + f", {x.get('each')} counters each" * ("each" in x)
            + f" from {x['from']}"
            for x in intervals[:4]
        ]
        return "; ".join(shown) + "; …" * (len(intervals) > 4)

    who, switch = strategy["side"].title(), strategy.get("switch", {})
    columns = {
        f"{who} plays": plays,
        "after the switch": lambda q: switch.get("moves", {}).get(game.names[q]),
    }
    blocks: list[Block] = [state_table(game, columns)]
    if switch:
        blocks.append(
            f"The strategy switches at counter {switch['counter']}"
            + ", in the states that it lists" * bool(switch.get("states"))
            + ". So each state has two copies, one before the switch and one after it."
        )
    return Step(
        "The given strategy",
        f"{who} keeps to the strategy that the claims hold. What it achieves is the value of the game that "
        f"is left, which has {count(len(fixed.names), 'state')}.",
        f"A strategy is judged against the best reply. The checker itself takes {who}'s choices away, and "
        "numbers the moves that remain. The steps that are “about the strategy” speak of that game.",
        blocks,
    )


def _claim_lines(whole: Proof, claim: dict[str, Any]) -> list[Line]:
    proof, (question, bounds) = whole.posed(claim, "claims")
    (low, low_strict), (high, high_strict) = proof.bounds(question)
    where = whole.game.place(question.state, None, question.counter) + " and on" * question.onward
    where += f", every {question.every}" * (question.every > 1)
    where += f", final {claim.get('final')}" * (
        question.objective in (Objective.MATRIX, Objective.MATRIX_TIME, Objective.RATE_MATRIX)
    )
    if "measure" in claim:
        where += "".join(f", {key} {n}" for key, n in claim["measure"].items())
        where += "".join(f", in {name}" for name in claim.get("final", ()))
    where = f"{question.objective}{' under the strategy' * (proof is not whole)}, {where}"
    if low == high and low in bounds.values():
        return [Line(where, formula("value = {}", m.number(low, 14)))]
    lines = []
    for key, claimed in bounds.items():
        below = key in ("lower", "above")
        proved, strict = (low, low_strict) if below else (high, high_strict)
        sign = (">" if strict else "≥") if below else ("<" if strict else "≤")
        written = m.number(claimed, 14) if "/" in claim[key] else m.decimal(claimed, 14)
        if proved == claimed:
            shown = formula(f"value {sign} {{}}", written)
        else:
            shown = formula(f"value {sign} {{}} {'>' if below else '<'} {{}}", m.number(proved, 14), written)
        lines.append(Line(where, shown))
    return lines


def conclusion_step(proof: Proof, claims: Sequence[dict[str, Any]], holds: bool) -> Step:
    ends = any(Objective(claim["objective"]) is Objective.TERMINATION for claim in claims)
    rules = {fact.rule for fact in proof.facts.values()}
    approximated = ends and not rules.isdisjoint({"termination-lower", "termination-upper", "azuma"})
    by_limit = ends and not approximated and "liminf-neg-lower" in rules
    step = Step(
        "The conclusion",
        "The claims follow from the best bounds that the lemmas give.",
        "The bounds hold whatever program found them. Nothing but "
        "the inequalities of these steps was used."
        + " A run that goes below every bound reaches 0, so termination is at least as likely as that."
        * by_limit,
        paper=f"Theorem 3.1 of {VALUE}" * approximated,
        pictures=("bounds", "strategy"),
    )
    if holds:
        lines = list(dict.fromkeys(x for claim in claims[:MOST_LINES] for x in _claim_lines(proof, claim)))
        given = Lines("What the lemmas give, and what is claimed", None, lines)
        step.blocks = [given, *_sentences(proof.game, claims)]
    return step
