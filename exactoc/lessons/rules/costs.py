"""The steps of the rules for discounts, averages and time with any costs."""

from fractions import Fraction

from ...check import INF, Move, discounting
from .. import formulas as m
from ..formulas import formula
from ..heard import CheckedLemma
from ..parts import Condition, Reading, Step
from .cost_curves import FAR, TIME_PASSES, CostCurves, cost_curves, plain_cost, slack_of


def read_discounted(lemma: CheckedLemma) -> Reading:
    c = cost_curves(lemma)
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
        "grows at most like a power of n and is discounted n times, so it tends to 0." + FAR,
        c.strategy() + c.tables("values", "pace"),
        [Condition("step", "One step", law, c.step("values", c.wanted, paid)), *c.pace(TIME_PASSES, "<")],
        pictures=("strategy", "bounds"),
    )
    return c.reading([step])


def read_average(lemma: CheckedLemma) -> Reading:
    c = cost_curves(lemma)
    gain = c.curves["gain"].numbers
    is_constant = (
        not (gain.terms or gain.table or gain.pieces or gain.powers)
        and len({x for own in gain.base.values() for x in own}) <= 1
    )
    is_constant &= len(c.frame.zero_moves) == len(gain.base) == len(lemma.game.names)
    conditions = [
        c.gain("The gain does not move the wrong way" * (not is_constant), also="closed"),
        c.bias(also="floor ground ground-bounded ground-floor last"),
        *c.pace(TIME_PASSES, "<"),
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
        "last, and those are of no account after a long time." + FAR,
        blocks,
        conditions,
        pictures=("strategy", "bounds"),
    )
    passing = [_passing_step(c)] if {"ranks", "descent"} & lemma.fields.keys() else []
    return c.reading([step, *passing, *([_share_step(c)] if "share" in lemma.fields else [])])


def _passing_step(c: CostCurves) -> Step:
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


def _share_step(c: CostCurves) -> Step:
    return Step(
        "Why the average is infinite",
        "At least the share p of the time is spent at ever higher counters, where the cost grows without "
        "bound.",
        "The curve f rises with every move that takes time where p is positive, and it can do that for ever "
        "only by a rising counter. So with a large multiple of f as the bias, any multiple of p will do as "
        "the gain, and no number bounds the average.",
        c.tables("share", "rise"),
        [
            Condition("infinite", "Where the gain is infinite, p is positive", show=slack_of),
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


def read_cost(lemma: CheckedLemma) -> Reading:
    c = cost_curves(lemma)
    f = c.letter("values")
    law = formula(f"cost + E[{f}(r, i + k)] {c.wanted} {f}(q, i)")
    conditions = [
        Condition("step", "One step", law, c.step("values", c.wanted, plain_cost), also="closed free")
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
            Condition("infinite", "Where L is infinite, the growth F is positive", show=slack_of),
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
        conditions += [Condition("nonnegative", show=slack_of), *c.pace(free, "≤")]
    step = Step(
        c.voice.title(f"the cost from {c.end}"),
        c.claim("values"),
        why + FAR,
        c.strategy() + c.tables("values", "growth", "pace"),
        conditions,
        pictures=("strategy", "bounds"),
    )
    return c.reading([step])
