"""The step of the rules for one line."""

from fractions import Fraction

from ..formulas import formula
from ..heard import CheckedLemma
from ..moves import chosen
from ..parts import Condition, Reading, Step, state_table


def read_wald(lemma: CheckedLemma) -> Reading:
    f = lemma.fact.witness
    above = f.side == "min"
    who = "Min" if above else "Max"
    columns = {
        "b": lambda q: formula("{}", f.at(q, 0)) if q in f.base else None,
        f"{who} plays": chosen(lemma.game, f.moves),
    }
    end = formula("s·(1 + k) + b(r) ≥ 0") if above else formula("b(r) ≤ 0")
    step = formula("c + E[s·k + b(r)] ≤ b(q)") if above else formula("c + E[s·k + b(r)] ≥ b(q)")
    conditions = [
        Condition("cost-ranks", "A move of cost 0 has an outcome of lower rank"),
        Condition("closed", "Each allowed move keeps to the states that have a b"),
        Condition("end", "The line where a run may end", end),
        Condition("step", "The cost, and the line after the move", step),
    ]
    guess = Step(
        f"{who}'s guess: one line",
        f"The expected cost is at {'most' if above else 'least'} s·i + b(q).",
        "This is Wald's identity, as an inequality: each unit of the counter costs s to work off. It takes "
        f"the {'deepest' if above else 'shallowest'} landing below 0 for every run, which makes it quick to "
        "check, and loose.",
        [formula("s = {}", Fraction(f.slope, f.unit)), state_table(lemma.game, columns)],
        conditions,
    )
    return Reading(lemma, [guess], f.side, lambda q, i: f.moves.get(q))
