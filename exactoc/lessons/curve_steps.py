"""The steps of the rules that bound a probability or a time by a curve, and of those for finite games."""

from copy import copy
from fractions import Fraction
from functools import lru_cache

from ..check import selective
from ..check.curve import RECENT, Curve, Schedule, read_curve, read_patches
from ..check.flat import Flat
from ..check.game import Game, Move
from ..check.lemma import ZERO, Fact, Lemma
from ..check.numbers import scale
from ..check.reading import natural, number
from . import formulas as m
from .closed_forms import closed_form
from .curve_conditions import Bound, tail_conditions
from .formulas import Formula, formula
from .parts import (
    Block,
    Condition,
    Line,
    Process,
    Reading,
    Step,
    chosen,
    guess,
    real_side,
    state,
    state_table,
)
from .sources import GAMES, MDPS, TIME, VALUE

_QUANTITIES = {
    "termination": "the probability that the counter reaches 0",
    "selective": "the probability of ending at counter 0 in a final state",
    "time": "the expected cost until the counter reaches 0",
    "reach": "the probability of reaching a final state",
    "reach-time": "the expected cost until a final state is reached",
}
_PROGRESS = (
    "Where the two sides are equal, some outcome must also end the run, have another bound, be exempt or "
    "have a lower rank. Otherwise a loop could hold up any number."
)


def schedule_words(schedule: Schedule[Move]) -> str:
    """Such as `timid at 1–9; bold from 10`."""
    ends, pieces = [*(start - 1 for start in schedule.starts[1:]), None], []
    for start, end, cycle in list(zip(schedule.starts, ends, schedule.cycles, strict=True))[:4]:
        moves = (
            ", ".join(move.name for move in cycle[:6])
            + " …" * (len(cycle) > 6)
            + " in turn" * (len(cycle) > 1)
        )
        span = f" at {start}" if start == end else f" at {start}–{end}" if end else f" from {start}"
        pieces.append(moves + span * (len(ends) > 1))
    return "; ".join(pieces) + (f"; {len(ends) - 4} more intervals" if len(ends) > 4 else "")


def cost_ranks(lemma: Lemma) -> Condition:
    game, rank = lemma.game, lemma.game.vector(*lemma.get("cost_ranks", {}), natural, 0)

    def show(q: int, _: None, move: Move) -> Formula:
        least = min(rank[r] for _, _, r in move.outcomes)
        return formula("rank {} {} {}", least, m.relation(least, "<", rank[q]), rank[q])

    def free(q: int, _: None) -> list[tuple[int, Move]]:
        return [(0, move) for move in game.moves[q].values() if not move.cost]

    return Condition("cost-ranks", "A move of cost 0 has an outcome of lower rank", None, game, free, show)


def _argument(bound: Bound) -> str:
    paid = f"the cost so far + {bound.letter}" if bound.timed else bound.letter
    kind = "submartingale: it does not fall" if bound.lower else "supermartingale: it does not rise"
    end = "the whole cost" if bound.timed else "the payoff"
    return (
        f"The inequalities that follow make {paid} a {kind} on average, whatever the other side does. When "
        f"the run ends, it is {end}. Optional stopping then gives the bound."
    )


def _claim(lemma: Lemma, bound: Bound, who: str, start: str) -> str:
    quantity = _QUANTITIES[lemma.rule.rpartition("-")[0]]
    if bound.lower and not bound.timed and "limit" in lemma.fields:
        return f"From {start}, {who} can bring {quantity} up to L{start}, or as close to it as he likes."
    relation = "at least" if bound.lower else "at most"
    return f"From {start}, {who} can make {quantity} {relation} {bound.letter}{start}."


def _process(bound: Bound) -> Process:
    f, label = bound.f, f"cost so far + {bound.letter}" if bound.timed else bound.letter

    def value(q: int, i: int, n: int) -> m.Number:
        found = bound.value(q, i, 0)
        return found if bound.timed else max(0, min(1, found))

    def moves(q: int, i: int) -> list[Move]:
        return [] if f.ended(q, i) or bound.exempt(q, i) else f.allowed(q, i)

    return Process(label, value, moves, isinstance(f, Curve), bound.timed)


def _tail_form(f: Curve, q: int) -> Formula:
    def phase(p: int) -> Formula:
        if f.infinite(q, f.height + p):
            return m.number(float("inf"))
        terms = [(weights[p], f.rates[n]) for n, weights in f.weights[q]]
        return closed_form(f.base[q][p], f.slopes[q][p] if q in f.slopes else ZERO, terms, f.height)

    phases = [phase(p) for p in range(min(f.period, m.MOST_TERMS + 1))]
    if f.period > len(phases):
        return formula("{}; and {} more phases", phases[0], f.period - 1)
    return phases[0] if len(set(phases)) == 1 else m.joined("; then ", phases)


def _curve_step(lemma: Lemma, bound: Bound, f: Curve, stride: int, side: str) -> Step:
    who, letter, game = side.title(), bound.letter, f.game
    columns = {
        f"{who} plays": lambda q: (
            schedule_words(f.moves[q]) if q in f.moves and len(game.moves[q]) > 1 else None
        ),
        f"{letter}(q, 0)": lambda q: m.number(bound.value(q, 0, 0)) if "final" in lemma.fields else None,
        f"{letter}(q, 1)": lambda q: m.number(bound.value(q, 1, 0)) if f.height > 1 else None,
        f"{letter}(q, i) for i ≥ {f.height}": lambda q: _tail_form(f, q),
    }
    shape = f"A table gives {letter} below counter {f.height}, and a formula, the tail, from there on."
    blocks: list[Block] = [
        shape if f.height > 1 else f"One formula, the tail, gives {letter} at every counter."
    ]
    if f.period > 1:
        blocks.append(f"The tail has {f.period} phases, which take turns from counter {f.height} on.")
    if stride > 1:
        blocks.append(f"Every change is a multiple of {stride}, so this lemma counts in units of {stride}.")
    if "swapped" in lemma.fields:
        blocks.append("This lemma exchanges the sides: it asks who can make the run end, or keep it going.")
    if "limit" in lemma.fields:
        blocks.append(
            "Where L is at most ν it is exempt from all checks: the long-run strategy gets that much."
        )
    if "endless" in lemma.fields:
        blocks.append("L is infinite only where the thresholds of the cited lemma show that the time is.")
    conditions = [cost_ranks(lemma)] if bound.timed else []
    if bound.lower and not bound.timed:

        def show(q: int, *_: None) -> Formula:
            nu = Fraction(bound.limit[q], f.unit)
            return m.compared(formula("base"), max(f.base[q]), "≤", nu, formula("ν({})", state(game, q)))

        def slack(q: int, _: None) -> list[tuple[Fraction, None]]:
            return [(Fraction(bound.limit[q], f.unit) - max(f.base[q]), None)]

        words = "Far out, L claims no more than the limit value" + " (here 0)" * ("limit" not in lemma.fields)
        conditions.append(Condition("base", words, None, game, slack, show))
    paper = f"Theorem 3.1 of {TIME if bound.timed else VALUE}, with a curve in place of its computation"
    return Step(
        f"{who}'s guess: a curve from {'below' if bound.lower else 'above'}",
        _claim(lemma, bound, who, "(q, i)"),
        f"{_argument(bound)} {guess(side, short=False)}",
        blocks,
        conditions,
        f"the objective ST of {MDPS}" if "final" in lemma.fields else paper,
        ("strategy", "runs"),
        table=lambda: state_table(game, columns),
    )


def _patch_step(bound: Bound, patched: Bound, f: Curve, paper: str) -> Step:
    def show(q: int, i: int, _: None) -> Formula:
        new, old = patched.value(q, i, 0), bound.value(q, i, int(bound.lower))
        return m.compared(formula("patch"), new, ">" if bound.lower else "≤", old, bound.label(q, i))

    counters, law = sorted({i for _, i in f.patches}), bound.law()
    better = lambda q, i: [(0, None)] * ((q, i) in f.patches)  # noqa: E731
    steps = lambda q, i: patched.slacks(q, i) if (q, i) in f.patches else []  # noqa: E731
    return Step(
        "Patches",
        f"At {len(f.patches):,} single configurations the curve is replaced by a better number.",
        "A patch sharpens the bound at a high counter without a table up to there. It can only help the "
        "inequalities that lead into it, so only its own is checked again.",
        [],
        [
            Condition("patch", "Each patch improves on the curve", None, f.game, better, show, counters),
            Condition("step progress", "Its own step", law, f.game, steps, patched.show, counters),
        ],
        paper,
    )


def _switch_step(lemma: Lemma, f: Curve, counter: int, loss: Fraction) -> Step:
    def worth(q: int) -> Fraction:
        return sum((max(map(abs, w)) * f.power(n, counter - f.height)[1] for n, w in f.weights[q]), ZERO)

    def show(q: int, *_: object) -> Formula:
        j = counter - f.height
        terms = [
            formula("{}·{}", max(map(abs, w)), m.power(m.number(f.rates[n]), j)) for n, w in f.weights[q]
        ]
        return m.compared(m.joined(" + ", terms) if terms else m.number(0), worth(q), "≤", loss)

    at = lambda q, _: [(loss - worth(q), None)] * bool(f.weights[q])  # noqa: E731
    return Step(
        "When Max switches",
        f"Max follows the curve until the counter reaches {counter}, and from then on plays his strategy for "
        f"the long run. That loses at most {m.digits(loss)}.",
        "The curve's moves alone may put off the end for ever, and no strategy need be optimal. One bit of "
        "memory mends that: at a high counter the curve promises hardly more than the limit value.",
        [],
        [Condition("switch-loss", "What L has above its base there", None, f.game, at, show, [counter])],
        f"Lemma 3.14 and Example A.1 of {VALUE}",
        ("strategy",),
    )


def _curve(lemma: Lemma, side: str, fact: Fact | None) -> Curve:
    """The curve that an accepted lemma's bounds are read from, which saves reading a long table again.

    A patched one will not do: most of its inequalities were checked before it was patched.
    """
    if fact and isinstance(fact.curve, Curve) and not fact.curve.patches:
        return fact.curve
    if lemma.rule.startswith("selective"):
        return selective.read_selective(lemma, side)[0]
    return read_curve(lemma, side, lemma.rule.startswith("time"))[0]


def read_curve_lemma(lemma: Lemma, fact: Fact | None = None) -> Reading:
    kind, _, end = lemma.rule.rpartition("-")
    lower, timed, own = end == "lower", kind == "time", "max" if end == "lower" else "min"
    oriented, side = lemma.oriented()[0], real_side(lemma, own)
    f, stride = _curve(oriented, own, fact), lemma.fields.get("stride", 1)
    cited = lemma.cited("limit", "liminf-neg-lower") if "limit" in lemma.fields else None
    limit = [scale(nu, f.unit) for nu in cited.values] if cited else [0] * len(f.base)
    bound, top = Bound(f, lower, timed, limit, "L" if lower else "U"), f.height + f.game.largest_fall
    letter, counters = bound.letter, range(kind != "selective", top)
    exempt = "finite" if timed else "above the limit value" if cited else "above 0" if lower else "below 1"
    tail = Step(
        f"The tail bound, from {'below' if lower else 'above'}",
        f"From counter {top} on, each allowed move keeps the inequality, wherever {letter} is {exempt}.",
        "Infinitely many counters cannot be tried one by one. But there the slack of a move is a constant "
        "plus powers of the rates. If the running sums of its coefficients, greatest rate first, are all at "
        "least 0, then so is the slack for every n (Abel summation).",
        [],
        tail_conditions(bound, f),
        f"Propositions 3 to 5 of {TIME}: the time is linear up to a constant"
        if timed
        else f"Lemmas 3.8 and 3.9 of {VALUE}, with the model's own rates in place of Azuma's constant "
        "(--method azuma takes the paper's way, through its linear program)",
        ("bounds",),
    )
    cut = Step(
        f"The cut game, from {'below' if lower else 'above'}",
        f"Below counter {top}, each allowed move keeps the inequality, wherever {letter} is {exempt}.",
        "What remains is a finite game, in which a run that leaves at the top is paid the tail. Its "
        "inequalities are checked one by one." + f" {_PROGRESS}" * (lower and not timed),
        [],
        [bound.steps(counters, "One step"), *([] if lower or timed else [bound.nonnegative(counters)])],
        f"Theorem 3.1, part 2, of {TIME}" if timed else f"Lemma 3.14 of {VALUE}",
    )
    steps, final, g = [_curve_step(lemma, bound, f, stride, side), tail, cut], bound, f
    if patches := read_patches(oriented, f, own):
        g = copy(f)
        g.value = lru_cache(RECENT)(g._value)
        g.patch(patches)
        final = Bound(g, lower, timed, limit, letter)
        steps.append(_patch_step(bound, final, g, cut.paper))
    switch = lemma.fields.get("switch")
    if switch:
        steps.append(_switch_step(lemma, f, switch["counter"], number(switch["loss"], "loss")))

    def play(q: int, i: int) -> Move | None:
        level = -(-i // stride)
        if cited and switch and level >= switch["counter"]:
            return cited.moves.get(q)
        if level == 0:
            return f.at_zero[q][0][0] if q in f.at_zero and f.game.owners[q] == own else None
        return g.allowed(q, level)[0] if q in f.moves else None

    def pointwise(q: int, i: int) -> list[Line]:
        """In the tail an enclosure of a power may be too wide to show what the running sums have proved."""
        if final.exempt(q, i):
            shown = formula("{} = {}", final.label(q, i), final.value(q, i, int(lower)))
            return [Line(f"nothing is asked, as {letter} is not {exempt}", shown)]
        moves = [
            move for slack, move in final.slacks(q, i) if slack >= 0 and i >= top and (q, i) not in patches
        ]
        return [Line(f.game.place(q, move, i), final.show(q, i, move)) for move in moves]

    starts = [own.starts[-1] + len(own.cycles[-1]) for own in f.moves.values()]
    if (
        cited
        and switch
        and any(f.moves[q].at(switch["counter"]).name != cited.moves[q].name for q in f.moves)
    ):
        starts.append(switch["counter"])
    horizon = stride * max(starts, default=1)
    return Reading(lemma, steps, side, play, horizon, stride, _process(final), pointwise=pointwise)


def read_flat(lemma: Lemma) -> Reading:
    kind, _, end = lemma.rule.rpartition("-")
    lower, timed, own = end == "lower", kind == "reach-time", "max" if end == "lower" else "min"
    f, side = Flat(lemma.oriented()[0], own, timed), real_side(lemma, own)
    game: Game = f.game
    bound, who = Bound(f, lower, timed, [0] * len(f.values), "L" if lower else "U"), side.title()
    columns = {
        "final": lambda q: "yes" if q in f.final else None,
        f"{who} plays": chosen(game, f.moves),
        bound.letter: lambda q: m.number(bound.value(q, 0, 0)),
        "rank": lambda q: m.number(f.ranks[q]) if any(f.ranks) else None,
    }
    blocks: list[Block] = [state_table(game, columns)]
    if lower != timed:
        blocks.append(
            "A move of cost 0 has an outcome that is final or has a lower rank." if timed else _PROGRESS
        )
    if lower and f.endless:
        blocks.append("L is infinite only where the cited lemma shows that the final states can be missed.")
    step = Step(
        f"{who}'s guess: values from {end.replace('lower', 'below').replace('upper', 'above')}",
        _claim(lemma, bound, who, "(q)").replace("From (q)", "From a state q"),
        f"The counter plays no part, so the game is finite. {_argument(bound)} {guess(side)}",
        blocks,
        [bound.steps([None], "One step"), *([] if lower or timed else [bound.nonnegative([None])])],
        f"Fact 4 of {GAMES}: with one strategy fixed, what remains is reachability in an MDP",
        ("graph", "runs"),
    )
    return Reading(lemma, [step], side, lambda q, _: f.moves.get(q), process=_process(bound))
