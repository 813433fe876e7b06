"""The steps of the rules that bound a probability or a time by a curve."""

from dataclasses import replace

from ...check import Curve, Inequality, Move, parse_number
from ...model.errors import count
from .. import formulas as m
from ..bounds import Bound
from ..closed_forms import tail_form
from ..formulas import Formula, formula, listed
from ..heard import MOST_LINES, CheckedLemma
from ..moves import COST_RANKS, chosen, first_counter, schedule_words
from ..parts import Block, Condition, Lines, Reading, Step, Switch, state_table
from ..showing import at_site, labelled, shown
from ..sources import MDPS, TIME, VALUE
from .pieces import WHY_RANGES, piece_blocks

_SHOWN = (
    " Only short ranges, and the ends of the others, are checked one by one. "
    "Those are the inequalities shown."
)


def read_curve_lemma(lemma: CheckedLemma) -> Reading:
    bound = Bound.of(lemma)
    f: Curve = bound.f
    stride = f.shape.stride
    switch = _switch(lemma, f)
    top = f.height + f.game.largest_fall
    steps = [_curve_step(bound, f, switch), _tail_step(bound, f, top), _cut_step(bound, top)]
    paper = steps[-1].paper
    if not f.shape.pieces and sum(tally.total for tally in lemma.heard("step")) <= MOST_LINES:
        steps = [_in_one_step(bound, f, top, *steps)]
    if f.shape.patches:
        steps.append(_patch_step(bound, f, paper))
    if lemma.fields.get("switch"):
        steps.append(replace(_switch_step(lemma), needless=not lemma.voice.chooses))
    if stride > 1:
        for step in steps:
            step.why += _units(stride)

    def play(q: int, i: int) -> Move | None:
        return f.allowed(q, -(-i // stride))[0] if q in f.shape.moves else None

    horizon = max((own.starts[-1] + len(own.cycles[-1]) for own in f.shape.moves.values()), default=1)
    return Reading(
        lemma,
        steps,
        lemma.side,
        play,
        stride * horizon,
        stride,
        bound.process(),
        period=f.period,
        switch=switch,
        silence=bound.silence,
    )


def _switch(lemma: CheckedLemma, f: Curve) -> Switch | None:
    """None if it changes no move."""
    if not lemma.fields.get("switch"):
        return None
    later = lemma.cited("limit").moves
    named = {(q, move.name) for q, own in f.shape.moves.items() for cycle in own.cycles for move in cycle}
    if all(later[q].name == name for q, name in named):
        return None
    return Switch(first_counter(lemma.fields["switch"]["counter"], f.shape.stride), later)


def _counter(lemma: CheckedLemma, level: int) -> str:
    """The real counter at which one of the lemma's begins."""
    stride: int = lemma.fields.get("stride", 1)
    return f"{first_counter(level, stride)}" + f" ({level} in units of {stride})" * (stride > 1)


def _units(stride: int) -> str:
    return (
        f" Every change is a multiple of {stride}, so the formulas and inequalities count in units of "
        f"{stride}: their counter 1 stands for the real counters 1 to {stride}, and so on."
    )


def _curve_step(bound: Bound, f: Curve, switch: Switch | None) -> Step:
    lemma = bound.lemma
    voice = lemma.voice
    letter = bound.letter
    game = f.game
    stride = f.shape.stride
    height = _counter(lemma, f.height)

    has_table = f.height > 1 and not f.shape.pieces

    def table(q: int) -> Formula:
        return listed(lambda i: bound.value(q, i), range(1, f.height))

    columns = {
        f"{voice.who} plays" + ", by the real counter" * (stride > 1): lambda q: (
            schedule_words(f.shape.moves[q], stride)
            if q in f.shape.moves and len(game.moves[q]) > 1
            else None
        ),
        "after the switch": chosen(game, switch.moves if switch else {}),
        f"{letter}(q, 0)": lambda q: m.number(bound.value(q, 0)) if "final" in lemma.fields else None,
        f"{letter}(q, i) for i < {f.height}": lambda q: table(q) if has_table else None,
        f"{letter}(q, i) for i ≥ {f.height}": lambda q: tail_form(f, q),
    }
    shape = f"A table gives {letter} below counter {height}, and a formula, the tail, from there on."
    blocks: list[Block] = [shape if f.height > 1 else f"One formula gives {letter} at every counter."]
    if f.shape.pieces:
        blocks = piece_blocks(f.game, f.shape.pieces, f.height, letter, f.unit)
    if f.period > 1:
        blocks.append(f"The tail has {f.period} phases, which take turns from counter {height} on.")
    if switch:
        blocks.append(switch.words(voice.who))
    blocks += bound.consequence()
    if bound.has_limit:
        blocks.append("Where L is at most ν it needs no check: the long run alone gives that much.")
    if "endless" in lemma.fields:
        blocks.append("L is infinite only where the thresholds of the cited lemma show that the time is.")
    conditions = [COST_RANKS] if bound.timed else []
    if bound.lower and not bound.timed:
        words = f"Far out, L tends to no more than {'the limit value' if bound.has_limit else '0'}"
        show = labelled("lim L", at_site("ν", game) if bound.has_limit else None)
        conditions.append(Condition("base", words, show=show))
    paper = f"Theorem 3.1 of {TIME if bound.timed else VALUE}, with a curve in place of its computation"
    return Step(
        voice.title(f"a curve from {bound.end}"),
        bound.claim(),
        bound.argument() + voice.guess(short=False),
        blocks,
        conditions,
        f"the objective ST of {MDPS}" if "final" in lemma.fields else paper,
        ("strategy", "runs"),
        table=lambda: state_table(game, columns),
    )


def _each_move(bound: Bound) -> str:
    """It is asked wherever the bound is not trivial."""
    if bound.timed:
        checked = "finite"
    else:
        checked = "above the limit value" if bound.has_limit else "above 0" if bound.lower else "below 1"
    return f"each {bound.lemma.voice.move} keeps the inequality, wherever {bound.letter} is {checked}"


def _tail_step(bound: Bound, f: Curve, top: int) -> Step:
    counter = f"{top} + n" if f.period == 1 else f"{top} + {f.period}n, and at the rest of that period"
    return Step(
        f"The tail bound, from {bound.end}",
        f"From counter {_counter(bound.lemma, top)} on, {_each_move(bound)}.",
        "Infinitely many counters cannot be tried one by one. But in the tail the slack of a step, the "
        "distance between its two sides, is a short formula in n. "
        + (
            "If the running sums of its coefficients, greatest rate first, are all at least 0, then so is "
            "the "
            "slack for every n (Abel summation)."
            if len(f.shape.tail.rates) + bool(f.shape.tail.slopes) > 1
            else "It moves in one direction only, so it is enough that it begins and ends at 0 or more."
        ),
        [],
        [
            Condition("tail-step", f"Every step at counter {counter}", bound.law(), also="tail-progress"),
            Condition("tail-nonnegative", show=labelled("U")),
        ],
        f"Propositions 3 to 5 of {TIME}: the time is linear up to a constant"
        if bound.timed
        else f"Lemmas 3.8 and 3.9 of {VALUE}, with the model's own rates in place of Azuma's constant "
        "(--method azuma takes the paper's way, through its linear program)",
        ("bounds",),
    )


def _cut_step(bound: Bound, top: int) -> Step:
    kind = "game" if len(bound.lemma.game.choosers) == 2 else "model"
    return Step(
        f"The cut {kind}, from {bound.end}",
        f"Below counter {_counter(bound.lemma, top)}, {_each_move(bound)}.",
        f"What remains is a finite {kind}, in which a run that leaves at the top is paid the tail. "
        + (WHY_RANGES + _SHOWN if bound.f.shape.pieces else "Its inequalities are checked one by one.")
        + bound.progress(),
        [],
        bound.conditions(),
        f"Theorem 3.1, part 2, of {TIME}" if bound.timed else f"Lemma 3.14 of {VALUE}",
    )


def _in_one_step(bound: Bound, f: Curve, top: int, curve: Step, tail: Step, cut: Step) -> Step:
    """A curve with few inequalities. The tail's first are written out, so that its slack can be checked."""
    lemma = bound.lemma
    condition = bound.steps("")
    first = [x for q in range(len(f.game.names)) for x in lemma.proof.steps_at(lemma.fact, q, top)]
    lines = [condition.line(lemma.game, x) for x in first if x.condition == "step" and x.holds]
    return replace(
        curve,
        why=curve.why + bound.progress(),
        conditions=[*curve.conditions, *cut.conditions, *tail.conditions],
        after=[*[Lines("For n = 0 that is", None, lines)] * (0 < len(lines) <= MOST_LINES), tail.why]
        if first
        else [],
    )


def _patch_step(bound: Bound, f: Curve, paper: str) -> Step:
    improves = labelled("patch", at_site(bound.letter, f.game))
    return Step(
        "Patches",
        f"At {count(len(f.shape.patches), 'single configuration')} the curve is replaced by a better number.",
        "A patch sharpens the bound at a high counter without a table up to there. It can only help the "
        "inequalities that lead into it, so only its own is checked again.",
        [],
        [
            Condition("patch", "Each patch improves on the curve", show=improves, patch=True),
            bound.steps("Its own step", patch=True),
        ],
        paper,
    )


def _show_loss(inequality: Inequality) -> Formula:
    terms = [formula("{}·{}", weight, m.power(m.number(rate), j)) for weight, rate, j in inequality.working]
    return shown(inequality, m.joined(" + ", terms) if terms else None)


def _switch_step(lemma: CheckedLemma) -> Step:
    counter = lemma.fields["switch"]["counter"]
    loss = parse_number(lemma.fields["switch"]["loss"])
    return Step(
        "When Max switches",
        f"Max follows the curve until the counter reaches {_counter(lemma, counter)}, and from then on "
        f"plays his strategy for the long run. That loses at most {m.digits(loss)}.",
        "The curve's moves alone may put off the end for ever, and no strategy need be optimal. One bit of "
        "memory mends that: at a high counter the curve promises hardly more than the limit value.",
        [],
        [Condition("switch-loss", "What L has above its base there", show=_show_loss)],
        f"Lemma 3.14 and Example A.1 of {VALUE}",
        ("strategy",),
    )
