"""The steps of the rules for values that are approached by climbing ever higher."""

from ...check import INF, Objective
from .. import formulas as m
from ..formulas import formula
from ..heard import CheckedLemma
from ..parts import Block, Condition, Reading, Step
from .cost_curves import FAR, TIME_PASSES, cost_curves, slack_of


def read_climb(lemma: CheckedLemma) -> Reading:
    c = cost_curves(lemma)
    infinity = m.digits(INF if c.lower else -INF)
    is_time = lemma.fact.query.objective is Objective.TIME
    quantity = "expected cost" if is_time else "average"
    harmless = "only add to the cost" if is_time else "do not change an average"
    conditions = [
        c.gain("During the climb, g does not move the wrong way", also="closed then"),
        Condition("share", "p does not fall", formula("E[p(r, i + k)] ≥ p(q, i)"), c.step("share", "≥")),
        Condition("rise", "Some outcome raises f, so the climb cannot stall", show=slack_of),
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
        "a·p. Almost surely that moment comes, and until then neither g nor p is lost on average." + FAR,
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
    c = cost_curves(lemma)
    rise = Condition(
        "rise",
        "On the way up, f gains 1 for each unit of time",
        formula("E[f(r, i + k)] ≥ τ + f(q, i)"),
        slack_of,
        also="closed bias turn growth floor-bounded",
    )
    step = Step(
        "Ever higher round trips",
        f"Where g is {m.digits(INF if c.lower else -INF)}, so is the average.",
        "Pick any number a as the gain, and h + a·f as the bias, where h spreads what a trip earns over its "
        "moves. The moves of the table meet the inequality of the bias up to a constant, by their rise in f. "
        "The other moves take from f, but what they earn grows faster. So they meet it from some counter on, "
        "and are played from there. With the floor b, they keep the run from carrying the bias off." + FAR,
        [
            *c.strategy(),
            *_high_moves(lemma, "From that counter on"),
            *c.tables("gain", "rise", "bias", "floor", "pace"),
        ],
        [rise, *c.pace(TIME_PASSES, "<")],
        pictures=("strategy",),
    )
    return c.reading([step])


def read_barrier(lemma: CheckedLemma) -> Reading:
    c = cost_curves(lemma)
    conditions = [
        c.gain("Below the barrier, the gain does not move the wrong way", also="closed high-gain"),
        c.bias(also="linear high-bias"),
        Condition(
            "descent",
            "Above the barrier, the counter does not drift up",
            formula("E[Y′] ≤ Y, for Y = i + the descent"),
            c.step("descent", "≤"),
        ),
        *c.pace(TIME_PASSES, "<"),
    ]
    step = Step(
        c.voice.title(f"the gain from {c.end}, with a rising barrier"),
        c.claim("gain"),
        "The moves of the table are played below a high barrier that rises slowly with time. The moves above "
        "it meet the same two inequalities, with the bias h + o, but for terms that fade with the height. So "
        "those terms add up to as little as one likes. The counter stays near the barrier, and so the bias "
        "that is left over at the end, which is at most linear, is small beside the time." + FAR,
        [
            *c.strategy(),
            *_high_moves(lemma, "Above the barrier"),
            *c.tables("gain", "bias", "offset", "pace"),
        ],
        conditions,
        pictures=("strategy", "bounds"),
    )
    return c.reading([step])
