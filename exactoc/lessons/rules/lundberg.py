"""The step of the rule for one exponential."""

from fractions import Fraction

from ..formulas import formula
from ..heard import CheckedLemma
from ..parts import Condition, Reading, Step, state_table


def read_lundberg(lemma: CheckedLemma) -> Reading:
    game = lemma.game
    u = lemma.fact.witness
    columns = {
        "b": lambda q: formula("{}", Fraction(u.base[q], u.unit)),
        "w": lambda q: formula("{}", Fraction(u.weights[q], u.unit)),
        "Min plays": lambda q: u.moves[q].name if q in u.moves and len(game.moves[q]) > 1 else None,
    }
    step = Step(
        "Min's guess: one exponential",
        "Min can hold the probability of reaching 0, in any state, to U(q, i) = b(q) + w(q)·ρ^i.",
        "This is Lundberg's inequality. U does not rise on average, and is at least 1 where a fall ends the "
        "run. It ignores how far below 0 the run lands, which makes it quick to check, and loose.",
        [formula("ρ = {}", u.rate), state_table(game, columns)],
        [
            Condition("end", "The bound after a fall", formula("b(r) + w(r) ≥ 1")),
            Condition("mean", "The base after each allowed move", formula("E b(r) ≤ b(q)")),
            Condition("step", "The exponential after it, less what the base gives up"),
        ],
    )
    return Reading(lemma, [step], "min", lambda q, i: u.moves.get(q))
