"""The steps of the rules for regions."""

from typing import Any, NamedTuple

from ...check import Move
from ..formulas import formula
from ..heard import CheckedLemma
from ..moves import COST_RANKS, schedule_words
from ..parts import Condition, Reading, Step, state_table

MOST_SPANS = 4
LONGEST_HORIZON = 200


class _Words(NamedTuple):
    side: str
    where: str
    why: str
    conditions: tuple[Condition, ...]


_DESCENT = Condition("descent", "The number of outcomes that win or have a lower rank", also="available")
_CLOSED = Condition("closed", "The number of outcomes that leave the region", also="available")
_STAY = Condition(
    "stay", "The weight after a move that is not lucky", formula("E g ≥ g"), also="available uniform"
)
_RETURNS = (
    "No run leaves the region, and from each configuration a path of falling ranks leads to the end. High "
    "up, counter + z does not rise on average. So the run comes down again and again, and may end."
)
_LUCK = (
    "A move is lucky if an outcome has a lower rank, and ranks cannot fall for ever. So with positive "
    "probability the run comes to a class of equal ranks in which no lucky move is played. There a positive "
    "weight g does not fall on average, and it is 0 outside. "
)
REGION_WORDS = {
    "region-positive": _Words(
        "max",
        "the probability is more than 0",
        "One path is enough. Each move has an outcome of lower rank, and ranks cannot fall for ever.",
        (_DESCENT,),
    ),
    "region-one": _Words(
        "max",
        "the probability is 1",
        _RETURNS,
        (_CLOSED, _DESCENT, Condition("drift", "The drift high up", formula("E[k + z(r)] − z(q) ≤ 0"))),
    ),
    "region-finite": _Words(
        "min",
        "the expected time is finite",
        f"{_RETURNS} As the drift is negative, each return takes a finite expected time.",
        (_CLOSED, _DESCENT, Condition("drift", "The drift high up", formula("E[k + z(r)] − z(q) < 0"))),
    ),
    "region-zero": _Words(
        "min", "the probability is 0", "No run leaves the region, unless it loses.", (_CLOSED,)
    ),
    "region-below-one": _Words(
        "min",
        "the probability is less than 1",
        f"{_LUCK}It even rises or stands still, so the run may stay in the class for ever.",
        (_STAY,),
    ),
    "region-unsure": _Words(
        "min",
        "no strategy of Max wins almost surely",
        f"{_LUCK}It even rises or stands still, so the run may stay in the class for ever. How much luck "
        "that takes depends on Max's strategy, so the value may still be 1.",
        (_STAY,),
    ),
    "region-endless": _Words(
        "max",
        "the expected time is infinite",
        f"{_LUCK}By optional stopping, the run cannot leave the class in a finite expected time.",
        (_STAY, COST_RANKS),
    ),
}


def read_ranked(lemma: CheckedLemma) -> Reading:
    words = REGION_WORDS[lemma.rule]
    game = lemma.game
    region = lemma.fact.witness
    who = words.side.title()
    columns = {
        "in the region": lambda q: _members(region.entries[q]) if q in region.entries else "never",
        f"{who} plays": lambda q: (
            schedule_words(region.moves[q]) if q in region.moves and len(game.moves[q]) > 1 else None
        ),
    }
    step = Step(
        f"{who}'s guess: where {words.where}",
        f"In a region of configurations, {words.where}.",
        words.why,
        [state_table(game, columns)],
        list(words.conditions),
    )

    def play(q: int, i: int) -> Move | None:
        return region.moves[q].at(i) if q in region.moves and i > 0 and region.entry(q, i) else None

    last = max((own.starts[-1] + 2 * len(own.cycles[-1]) for own in region.moves.values()), default=1)
    return Reading(lemma, [step], words.side, play, min(last, LONGEST_HORIZON))


def _members(schedule: Any) -> str:
    """The counters at which a schedule of ranks has an entry."""
    spans: list[tuple[int, str]] = []
    for first, cycle in zip(schedule.starts, schedule.cycles, strict=True):
        inside = sum(entry is not None for entry in cycle)
        share = {0: "none", len(cycle): "all"}.get(inside, f"{inside} in {len(cycle)}")
        if not spans or spans[-1][1] != share:
            spans.append((first, share))
    shown = [f"{share} from {first}" for first, share in spans]
    return "; ".join(shown[:MOST_SPANS]) + "; …" * (len(shown) > MOST_SPANS)
