"""The steps of the rules for discounts, averages and time with any costs."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from ...check import INF, OBJECTIVES, CostCurve, Frame, Inequality, Move, Objective, discounting, evaluate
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

_FAR = (
    " High counters are covered all at once: there the slack, the distance between the two sides, is a "
    "formula "
    "in the number t of further levels, and its coefficients show that it is never negative."
)


@dataclass(frozen=True)
class _Curves:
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
                return _slack(inequality)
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

    def pace(self, words: str, relation: str) -> list[Condition]:
        law = formula(f"E[Z′] {relation} Z, for Z = i + z(q, i)")
        return [Condition("pace", words, law, self.step("pace", relation), also="progress")]

    def reading(self, steps: list[Step]) -> Reading:
        schedules = self.frame.moves

        def play(q: int, i: int) -> Move | None:
            return schedules[q].at(i) if q in schedules else None

        horizon = max((own.starts[-1] + len(own.cycles[-1]) for own in schedules.values()), default=1)
        return Reading(self.lemma, steps, self.frame.side, play, horizon, period=self.frame.period)


def _slack(inequality: Inequality) -> Formula:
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


def _plain_cost(move: Move) -> tuple[Fraction, tuple[Fraction, ...]]:
    return Fraction(1), move.polynomial


def _curves(lemma: CheckedLemma) -> _Curves:
    return _Curves(lemma, *lemma.fact.witness)


_TIME_PASSES = "Time passes: each move of duration 0 lowers Z on average"


def read_discounted(lemma: CheckedLemma) -> Reading:
    c = _curves(lemma)
    f = c.letter("values")

    def paid(move: Move) -> tuple[Fraction, tuple[Fraction, ...]]:
        factor, cost = discounting(move, lemma.fact.query)
        return factor, tuple(map(Fraction, cost))

    law = formula(f"cost + β·E[{f}(r, i + k)] {c.wanted} {f}(q, i)")
    step = Step(
        c.voice.title(f"the discounted cost from {c.end}"),
        c.claim("values"),
        "This is Bellman's equation as an inequality, where β is the discount over one move. Used n times, "
        "it "
        f"compares {f} with the discounted cost of n moves{c.voice.under}{c.voice.whatever}. What is left "
        "over "
        "grows at most like a power of n and is discounted n times, so it tends to 0." + _FAR,
        c.strategy() + c.tables("values", "pace"),
        [Condition("step", "One step", law, c.step("values", c.wanted, paid)), *c.pace(_TIME_PASSES, "<")],
        pictures=("strategy", "bounds"),
    )
    return c.reading([step])


def read_average(lemma: CheckedLemma) -> Reading:
    c = _curves(lemma)
    gain = c.curves["gain"].numbers
    is_constant = (
        not (gain.terms or gain.table or gain.pieces or gain.powers)
        and len({x for own in gain.base.values() for x in own}) <= 1
    )
    is_constant &= len(c.frame.zero_moves) == len(gain.base) == len(lemma.game.names)
    conditions = [
        Condition(
            "gain",
            "The gain does not move the wrong way" * (not is_constant),
            formula(f"E[g(r, i + k)] {c.wanted} g(q, i)"),
            c.step("gain", c.wanted),
            also="closed",
        ),
        Condition(
            "bias",
            "Each move, of duration τ, costs the gain up to a change of the bias",
            formula(f"cost + E[h(r, i + k)] {c.wanted} τ·g(q, i) + h(q, i)"),
            c.step("bias", c.wanted, _plain_cost, due="gain"),
            also="floor ground ground-bounded ground-floor last",
        ),
        *c.pace(_TIME_PASSES, "<"),
    ]
    blocks = c.strategy() + c.tables("gain", "bias", "floor", "pace")
    void = -INF if c.lower else INF
    cycles = [cycle for own in gain.pieces.values() for cycle in own.cycles]
    if any(void in column for column in (*gain.base.values(), *gain.table.values(), *cycles)):
        blocks.append(
            f"Where g is {m.digits(void)}, nothing is claimed, and no run from elsewhere gets there."
        )
    if "floor" in lemma.fields:
        blocks.append(
            "The bias is unbounded, so a run that is high at the end could carry off some of it. The floor b "
            "rules that out: it is bounded on the side that matters, and at high counters it satisfies the "
            "inequality of the bias too."
        )
    step = Step(
        c.voice.title(f"the gain from {c.end}, and a bias"),
        c.claim("gain"),
        "The gain g is the cost per unit of time in the long run, and the bias h is how much dearer one "
        "start is "
        f"than another. Added up along a run{c.voice.under}, the changes of h cancel but for the first and "
        "the "
        "last, and those are of no account after a long time." + _FAR,
        blocks,
        conditions,
        pictures=("strategy", "bounds"),
    )
    passing = [_passing_step(c)] if {"ranks", "descent"} & lemma.fields.keys() else []
    return c.reading([step, *passing, *([_share_step(c)] if "share" in lemma.fields else [])])


def _passing_step(c: _Curves) -> Step:
    return Step(
        "Moves that do not count in the long run",
        "A move that may lower the rank or Y is made only finitely often, and is asked for no bias.",
        "Every other move keeps the rank, so the rank comes to rest. From then on Y does not rise on "
        "average. It is bounded below, so it converges, and no longer falls by a fixed amount. Until then "
        "the ground u, which is the floor unless it is shown, bounds what a move can lose.",
        c.tables("ranks", "descent", "ground"),
        [
            Condition(
                "descent",
                "Where the rank stays, Y does not rise",
                formula("E[Y(r, i + k)] ≤ Y(q, i)"),
                c.step("descent", "≤"),
                also="ranks descent-bounded",
            )
        ],
    )


def _share_step(c: _Curves) -> Step:
    return Step(
        "Why the average is infinite",
        "At least the share p of the time is spent at ever higher counters, where the cost grows without "
        "bound.",
        "The curve f rises with every move that takes time where p is positive, and it can do that for ever "
        "only by a rising counter. So with a large multiple of f as the bias, any multiple of p will do as "
        "the gain, and no number bounds the average.",
        c.tables("share", "rise"),
        [
            Condition("infinite", "Where the gain is infinite, p is positive", show=_slack),
            Condition("share", "p does not fall", formula("E[p(r, i + k)] ≥ p(q, i)"), c.step("share", "≥")),
            Condition(
                "rise",
                "f does not fall, and rises if the move takes time and p is positive",
                formula("E[f(r, i + k)] ≥ f(q, i)"),
                c.step("rise", "≥"),
                also="growth",
            ),
        ],
    )


def read_climb(lemma: CheckedLemma) -> Reading:
    c = _curves(lemma)
    infinity = m.digits(INF if c.lower else -INF)
    is_time = lemma.fact.query.objective is Objective.TIME
    quantity = "expected cost" if is_time else "average"
    harmless = "only add to the cost" if is_time else "do not change an average"
    conditions = [
        Condition(
            "gain",
            "During the climb, g does not move the wrong way",
            formula(f"E[g(r, i + k)] {c.wanted} g(q, i)"),
            c.step("gain", c.wanted),
            also="closed then",
        ),
        Condition("share", "p does not fall", formula("E[p(r, i + k)] ≥ p(q, i)"), c.step("share", "≥")),
        Condition("rise", "Some outcome raises f, so the climb cannot stall", show=_slack),
        Condition(
            "pace",
            "Where height is of no use, the counter does not drift up",
            formula("E[Z′] ≤ Z, for Z = i + z(q, i)"),
            c.step("pace", "≤"),
            also="bounded",
        ),
    ]
    step = Step(
        "Climbing first",
        f"Where p is positive, the {quantity} is {infinity}. Elsewhere this g bounds it from {c.end}.",
        "The earlier lemma's bound gets ever better at high counters, and finitely many moves before it "
        f"{harmless}. So pick any number a, and play these moves until that bound is better than this g by "
        "a·p. Almost surely that moment comes, and until then neither g nor p is lost on average." + _FAR,
        c.strategy() + c.tables("gain", "share", "rise", "pace"),
        conditions,
        pictures=("strategy",),
    )
    return c.reading([step])


def _high_moves(lemma: CheckedLemma, where: str) -> list[Block]:
    last = {state: own[-1]["play"] for state, own in lemma.fields["high_moves"].items()}
    words = [f"{q}: {x if isinstance(x, str) else ', '.join(x) + ' in turn'}" for q, x in last.items()]
    return [f"{where}: {'; '.join(words)}."] if words else []


def read_trips(lemma: CheckedLemma) -> Reading:
    c = _curves(lemma)
    rise = Condition(
        "rise",
        "On the way up, f gains 1 for each unit of time",
        formula("E[f(r, i + k)] ≥ τ + f(q, i)"),
        _slack,
        also="closed bias turn growth floor-bounded",
    )
    step = Step(
        "Ever higher round trips",
        f"Where g is {m.digits(INF if c.lower else -INF)}, so is the average.",
        "Pick any number a as the gain, and h + a·f as the bias, where h spreads what a trip earns over its "
        "moves. The moves of the table meet the inequality of the bias up to a constant, by their rise in f. "
        "The other moves take from f, but what they earn grows faster. So they meet it from some counter on, "
        "and are played from there. With the floor b, they keep the run from carrying the bias off." + _FAR,
        [
            *c.strategy(),
            *_high_moves(lemma, "From that counter on"),
            *c.tables("gain", "rise", "bias", "floor", "pace"),
        ],
        [rise, *c.pace(_TIME_PASSES, "<")],
        pictures=("strategy",),
    )
    return c.reading([step])


def read_barrier(lemma: CheckedLemma) -> Reading:
    c = _curves(lemma)
    conditions = [
        Condition(
            "gain",
            "Below the barrier, the gain does not move the wrong way",
            formula(f"E[g(r, i + k)] {c.wanted} g(q, i)"),
            c.step("gain", c.wanted),
            also="closed high-gain",
        ),
        Condition(
            "bias",
            "Each move, of duration τ, costs the gain up to a change of the bias",
            formula(f"cost + E[h(r, i + k)] {c.wanted} τ·g(q, i) + h(q, i)"),
            c.step("bias", c.wanted, _plain_cost, due="gain"),
            also="linear high-bias",
        ),
        Condition(
            "descent",
            "Above the barrier, the counter does not drift up",
            formula("E[Y′] ≤ Y, for Y = i + the descent"),
            c.step("descent", "≤"),
        ),
        *c.pace(_TIME_PASSES, "<"),
    ]
    step = Step(
        c.voice.title(f"the gain from {c.end}, with a rising barrier"),
        c.claim("gain"),
        "The moves of the table are played below a high barrier that rises slowly with time. The moves above "
        "it meet the same two inequalities, with the bias h + o, but for terms that fade with the height. So "
        "those terms add up to as little as one likes. The counter stays near the barrier, and so the bias "
        "that is left over at the end, which is at most linear, is small beside the time." + _FAR,
        [
            *c.strategy(),
            *_high_moves(lemma, "Above the barrier"),
            *c.tables("gain", "bias", "offset", "pace"),
        ],
        conditions,
        pictures=("strategy", "bounds"),
    )
    return c.reading([step])


def read_cost(lemma: CheckedLemma) -> Reading:
    c = _curves(lemma)
    f = c.letter("values")
    law = formula(f"cost + E[{f}(r, i + k)] {c.wanted} {f}(q, i)")
    conditions = [
        Condition("step", "One step", law, c.step("values", c.wanted, _plain_cost), also="closed free")
    ]
    if c.lower:
        why = (
            "Until the run ends or gets very high, the cost so far + L does not fall on average"
            f"{c.voice.under}{c.voice.whatever}. Getting high is no way out: coming down again costs at "
            "least "
            "a share of L."
        )
        growth = formula("E[F(r, i + k)] ≥ F(q, i)")
        conditions += [
            Condition("infinite", "Where L is infinite, the growth F is positive", show=_slack),
            Condition(
                "growth", "F does not fall, so any multiple of it is a bound", growth, c.step("growth", "≥")
            ),
        ]
    else:
        why = (
            f"The cost so far + U does not rise on average{c.voice.under}{c.voice.whatever}, and U is not "
            "negative. So the first n moves cost at most U, for every n."
        )
        free = "Free moves cannot go on for ever: none raises Z on average, and each may lower it or the rank"
        conditions += [Condition("nonnegative", show=_slack), *c.pace(free, "≤")]
    step = Step(
        c.voice.title(f"the cost from {c.end}"),
        c.claim("values"),
        why + _FAR,
        c.strategy() + c.tables("values", "growth", "pace"),
        conditions,
        pictures=("strategy", "bounds"),
    )
    return c.reading([step])
