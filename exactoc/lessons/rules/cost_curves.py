"""What the steps of all rules about costs share: their curves, and the words for them."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from ...check import INF, OBJECTIVES, CostCurve, Frame, Inequality, Move, evaluate
from .. import formulas as m
from ..closed_forms import cost_tail_form, summed
from ..formulas import Formula, Number, formula, listed
from ..heard import CheckedLemma
from ..moves import schedule_words
from ..parts import Block, Cell, Condition, Reading, Step, state_table
from ..showing import Show, real
from ..sides import Voice
from .pieces import WHY_RANGES, piece_blocks

_LETTERS = {"gain": "g", "bias": "h", "floor": "b", "share": "p", "rise": "f", "growth": "F", "pace": "z"}
_LETTERS |= {"ground": "u", "ranks": "rank", "descent": "Y", "offset": "o"}

FAR = (
    " High counters are covered all at once: there the slack, the distance between the two sides, is a "
    "formula "
    "in the number t of further levels, and its coefficients show that it is never negative."
)


@dataclass(frozen=True)
class CostCurves:
    """The cost curves of a lemma, and the words for them."""

    lemma: CheckedLemma
    frame: Frame
    curves: dict[str, CostCurve]

    @property
    def voice(self) -> Voice:
        return Voice(self.lemma.game, self.frame.side)

    @property
    def lower(self) -> bool:
        return self.frame.side == "max"

    @property
    def wanted(self) -> str:
        return "≥" if self.lower else "≤"

    @property
    def end(self) -> str:
        return "below" if self.lower else "above"

    def letter(self, key: str) -> str:
        return _LETTERS.get(key, "L" if self.lower else "U")

    def claim(self, key: str) -> str:
        quantity = OBJECTIVES[self.lemma.fact.query.objective].words
        bound = f"{'at least' if self.lower else 'at most'} {self.letter(key)}(q, i)"
        return f"From (q, i), {self.voice.achieves(quantity, bound)}."

    def value(self, key: str, q: int, i: int) -> Number:
        f = self.curves[key]
        sign = f.infinite(q, i)
        return sign * INF if sign else Fraction(f.at(q, i).lowest, self.frame.unit)

    def strategy(self) -> list[Block]:
        frame, game = self.frame, self.lemma.game
        columns: dict[str, Callable[[int], Cell | None]] = {
            f"{self.voice.who} plays": lambda q: (
                schedule_words(frame.moves[q]) if q in frame.moves and len(game.moves[q]) > 1 else None
            ),
            "at counter 0": lambda q: (
                frame.zero_moves[q][0].name if q in frame.moves and len(game.zero_moves[q]) > 1 else None
            ),
        }
        return [state_table(game, columns)] if self.voice.chooses else []

    def tables(self, *keys: str) -> list[Block]:
        """One for each of these curves that the lemma has."""
        height = self.frame.height
        tables: list[Block] = []
        for key in filter(self.lemma.fields.__contains__, keys):
            letter = self.letter(key)
            columns: dict[str, Callable[[int], Cell | None]] = {}
            if pieces := self.curves[key].numbers.pieces:
                tables += piece_blocks(self.lemma.game, pieces, height, letter)
            elif self.curves[key].numbers.table or (self.frame.zero_moves and key != "floor"):
                columns[f"{letter}(q, i) for 0 ≤ i < {height}"] = partial(self._column, key)
            columns[f"{letter}(q, i) for i ≥ {height}"] = partial(cost_tail_form, self.curves[key])
            tables.append(state_table(self.lemma.game, columns))
        if any(f.numbers.pieces for key, f in self.curves.items() if key in keys):
            tables.append(f"{WHY_RANGES} The inequalities shown are those at the first counter of a range.")
        return tables

    def _column(self, key: str, q: int) -> Formula:
        counters = range(self.frame.height)
        return listed(lambda i: self.value(key, q, i) - i * self.curves[key].counted, counters)

    def step(
        self,
        key: str,
        relation: str,
        paid: Callable[[Move], tuple[Fraction, tuple[Fraction, ...]]] | None = None,
        due: str | None = None,
    ) -> Show:
        """cost + factor·E f against f, or against τ·`due` + f. `paid` gives a move's factor and its cost."""

        def show(inequality: Inequality) -> Formula:
            q, i, move = inequality.site.state, inequality.site.counter, inequality.site.move
            if inequality.site.onward or q is None or i is None or move is None:
                return slack_of(inequality)
            outcomes = [(w, m.operand(self.value(key, r, i + k))) for w, k, r in move.outcomes]
            work = m.mean(move.total, outcomes)
            if paid:
                factor, cost = paid(move)
                if factor != 1:
                    work = formula("{}·({})" if len(outcomes) > 1 else "{}·{}", factor, work)
                work = formula("{} + {}", evaluate(cost, i), work)
            right, label = self.value(key, q, i), None
            if due:
                label = formula(
                    "{}·{} + {}", move.duration, m.operand(self.value(due, q, i)), m.operand(right)
                )
                right += move.duration * self.value(due, q, i)
            slack = real(inequality, inequality.left)
            return m.compared(
                work, right + slack if relation in "≥>" else right - slack, relation, right, label
            )

        return show

    def gain(self, words: str, also: str) -> Condition:
        law = formula(f"E[g(r, i + k)] {self.wanted} g(q, i)")
        return Condition("gain", words, law, self.step("gain", self.wanted), also=also)

    def bias(self, also: str) -> Condition:
        words = "Each move, of duration τ, costs the gain up to a change of the bias"
        law = formula(f"cost + E[h(r, i + k)] {self.wanted} τ·g(q, i) + h(q, i)")
        return Condition(
            "bias", words, law, self.step("bias", self.wanted, plain_cost, due="gain"), also=also
        )

    def pace(self, words: str, relation: str) -> list[Condition]:
        law = formula(f"E[Z′] {relation} Z, for Z = i + z(q, i)")
        return [Condition("pace", words, law, self.step("pace", relation), also="progress")]

    def reading(self, steps: list[Step]) -> Reading:
        schedules = self.frame.moves

        def play(q: int, i: int) -> Move | None:
            return schedules[q].at(i) if q in schedules else None

        horizon = max((own.starts[-1] + len(own.cycles[-1]) for own in schedules.values()), default=1)
        return Reading(self.lemma, steps, self.frame.side, play, horizon, period=self.frame.period)


def slack_of(inequality: Inequality) -> Formula:
    """What the checker has added up: a number, or at a far place a function of t."""
    sign = m.relation(inequality.left, inequality.relation, 0)
    if not inequality.site.onward:
        return formula("{} {} 0", real(inequality, inequality.left), sign)
    expression = inequality.working
    coefficients = [Fraction(c, inequality.unit) for c in expression.polynomial]
    terms = [(Fraction(low, inequality.unit), rate) for rate, (low, _) in expression.terms.items() if low]
    slack = summed(coefficients, terms, formula("t"), formula("t"))
    if inequality.holds:
        return formula("slack = {} {} 0", slack, sign)
    return formula("slack = {}, which fails the test of its coefficients", slack)


def plain_cost(move: Move) -> tuple[Fraction, tuple[Fraction, ...]]:
    return Fraction(1), move.polynomial


def cost_curves(lemma: CheckedLemma) -> CostCurves:
    return CostCurves(lemma, *lemma.fact.witness)


TIME_PASSES = "Time passes: each move of duration 0 lowers Z on average"
