"""The step of the rule for all high counters."""

from collections.abc import Sequence
from typing import Any

from ...check import Move
from .. import formulas as m
from ..formulas import Formula, formula
from ..heard import CheckedLemma
from ..parts import Condition, Reading, Step, state_table
from ..sides import Voice

MOST_PHASES = 6


def read_far(lemma: CheckedLemma) -> Reading:
    game = lemma.game
    far = lemma.fact.witness
    voice = Voice(game, "max")

    def in_turn(numbers: Sequence[Any]) -> Formula:
        more = [formula("…")] * (len(numbers) > MOST_PHASES)
        return m.joined(", ", [*map(m.number, numbers[:MOST_PHASES]), *more])

    def plays(q: int) -> str | None:
        if q not in far.moves or len(game.moves[q]) == 1:
            return None
        return ", ".join(move.name for move in far.moves[q][:MOST_PHASES])

    columns = {
        "ν": lambda q: in_turn(far.values[q]),
        "Max plays": plays,
        "potential z": lambda q: in_turn(far.potential[q]),
    }
    step = Step(
        "The value at all high counters",
        f"From counter {far.height} on, the termination value is at least ν"
        + f", which repeats every {far.period} counters" * (far.period > 1)
        + ".",
        "With guards the value may rise with the counter, so one counter says nothing of the next. "
        f"But up here the moves only repeat. The number ν is a bounded submartingale{voice.under}. Where it "
        "stays level and positive, counter + z goes below every bound. So the run comes down to the seam, "
        "the lowest counters of this range, and there the curve from below is at least ν.",
        [state_table(game, columns)],
        [
            Condition(
                "mean",
                f"Where ν > 0, for each {voice.move} that is not level",
                formula("E[ν(r)] ≥ ν(q)"),
                also="guards available",
            ),
            Condition("drift", "The drift of each level move", formula("E[k + z(r)] − z(q) ≤ 0")),
            Condition(
                "progress", "No idling: some outcome lowers counter + z, or keeps it and lowers the rank"
            ),
            Condition("seam", "On the seam", formula("ν(q) ≤ L(q, i)")),
        ],
    )

    def play(q: int, i: int) -> Move | None:
        return far.at(far.moves[q], i) if q in far.moves and i >= far.height + game.largest_fall else None

    return Reading(lemma, [step], "max", play)
