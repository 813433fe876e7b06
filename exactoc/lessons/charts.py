"""The bounds against the counter, the map of a strategy, and sample runs."""

import random
from collections.abc import Sequence
from itertools import groupby
from math import ceil, floor, log10

from ..check.certificate import Proof
from ..check.claims import OBJECTIVES, Question
from ..check.lemma import INF
from .drawing import (
    HUGE,
    LETTER,
    PALETTE,
    SIDE_COLOURS,
    Picture,
    Point,
    approximately,
    canvas,
    clipped,
    element,
    label,
    points,
    polyline,
)
from .formulas import digits
from .parts import MOST_ROWS, Process, Reading

WIDTH, HEIGHT, LEFT, TOP = 410, 220, 62, 34
COLUMNS, MAP_COLUMNS, RUNS, RUN_LENGTH = 48, 160, 6, 50


def _ticks(low: float, high: float, whole: bool = False) -> list[float]:
    unit = 10.0 ** floor(log10((high - low) / 5))
    step = max(next(unit * k for k in (1, 2, 5, 10, 20) if (high - low) / (unit * k) <= 5.5), whole)
    return [k * step for k in range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1)]


class _Axes:
    """A frame with its ticks, from 0 to `right` and from `low` to `high`."""

    def __init__(self, right: float, low: float, high: float, across: str, up: str) -> None:
        if high - low <= max(1e-200, 1e-9 * abs(high)):
            low, high = low - max(1, abs(low)) / 2, high + max(1, abs(high)) / 2
        self.right, self.low, self.high = right, low, high
        self.parts = [
            label(4, 12, up, "start", font_weight=600),
            label(LEFT + WIDTH / 2, TOP + HEIGHT + 38, across),
        ]
        for y in _ticks(low, high):
            self.parts.append(polyline([self.at(0, y), self.at(right, y)], "#e2e5e9", 1.0))
            self.parts.append(label(LEFT - 7, self.at(0, y)[1], f"{y:.4g}".replace("-", "−"), "end"))
        self.parts += [
            label(self.at(x, low)[0], TOP + HEIGHT + 16, f"{x:.6g}") for x in _ticks(0, right, True)
        ]
        self.parts.append(polyline([self.at(0, high), self.at(0, low), self.at(right, low)], "#4a5058", 1.0))

    def at(self, x: float, y: float) -> Point:
        share = (min(y, self.high) - self.low) / (self.high - self.low)
        return LEFT + WIDTH * x / self.right, TOP + HEIGHT * (1 - share)

    def picture(self, title: str, caption: str, legend: Sequence[tuple[str, str, str]] = ()) -> Picture:
        x, y = 20.0, TOP + HEIGHT + 62.0
        for words, colour, dashes in legend:
            self.parts.append(polyline([(x, y), (x + 26, y)], colour, 3.0, stroke_dasharray=dashes))
            self.parts.append(label(x + 32, y, words, "start"))
            x += 44 + len(words) * LETTER
        box = (0, 0, LEFT + WIDTH + 24, y + (12 if legend else -12))
        return Picture(canvas(self.parts, box, title), caption)


def _spread(first: int, last: int, steps: int = COLUMNS) -> list[int]:
    return sorted({first + (last - first) * k // steps for k in range(steps + 1)})


def _bounds(proof: Proof, question: Question, state: int, counter: int | None) -> tuple[float, float]:
    (low, _), (high, _) = proof.bounds(Question(question.objective, state, counter, question.final))
    return approximately(low), approximately(high)


def _reach(proof: Proof, question: Question, least: int) -> int:
    """A counter by which the bounds have all but settled."""
    if OBJECTIVES[question.objective].timed:
        return least
    costly = len(proof.game.names) > 30 and any(fact.rule == "passage" for fact in proof.facts.values())
    tried = {1 << n: _bounds(proof, question, question.state, 1 << n) for n in range(6 if costly else 36)}
    last = tried[max(tried)]
    gaps = {i: abs(low - last[0]) + abs(high - last[1]) for i, (low, high) in tried.items()}
    return max(least, 2 * max((i for i, gap in gaps.items() if gap > 0.03 * max(gaps.values())), default=0))


def bounds_chart(proof: Proof, question: Question, horizon: int) -> Picture:
    q, timed = question.state, OBJECTIVES[question.objective].timed
    if question.counter is None or question.objective.startswith("matrix"):
        return _bounds_by_state(proof, question)
    right = _reach(proof, question, min(max(10, horizon * 3 // 2), 10**12))
    right = question.counter if right < question.counter <= 10 * right else right
    found = {i: _bounds(proof, question, q, i) for i in _spread(1, right)}
    high = max([x for pair in found.values() for x in pair if x < HUGE] + [0]) * 1.3 or 1 if timed else 1
    axes = _Axes(right, 0, high, "counter", f"{question.objective} value from {clipped(proof.game.names[q])}")
    lows, highs = ([axes.at(i, pair[end]) for i, pair in found.items()] for end in (0, 1))
    axes.parts.append(element("polygon", points=points([*lows, *highs[::-1]]), fill="#8894a2", opacity="0.2"))
    legend = [("lower bound", "#eda15f", "none"), ("upper bound", SIDE_COLOURS["min"], "7 6")]
    caption = "The value lies between the proved bounds. Where they agree to the eye, the lines coincide."
    limits = [
        fact.values[q]
        for fact in proof.facts.values()
        if fact.rule == "liminf-neg-lower" and fact.objective == "liminf-neg"
    ]
    if limits and question.objective == "termination":
        y = approximately(max(limits))
        axes.parts.append(
            polyline([axes.at(0, y), axes.at(right, y)], "#00805c", 3.0, stroke_dasharray="2 4")
        )
        legend.append((f"limit value {digits(max(limits), 3)}", "#00805c", "2 4"))
    for corners, (_, colour, dashes), width in zip((lows, highs), legend, (5.0, 2.5), strict=False):
        axes.parts.append(polyline(corners, colour, width, stroke_dasharray=dashes))
    if 1 <= question.counter <= right:
        x, y = axes.at(question.counter, _bounds(proof, question, q, question.counter)[0])
        axes.parts.append(element("circle", cx=x, cy=y, r=5, fill="#1c2128"))
        caption += " The dot is at the claim's counter."
    if any(x >= HUGE for _, x in found.values()):
        axes.parts.append(label(LEFT + WIDTH + 12, TOP, "∞", font_weight=700))
        caption += " An infinite bound is drawn along the top."
    return axes.picture("The bounds against the counter", caption, legend)


def _bounds_by_state(proof: Proof, question: Question) -> Picture:
    game = proof.game
    states = list(dict.fromkeys([question.state, *range(min(len(game.names), MOST_ROWS))]))[:MOST_ROWS]
    found = {
        q: proof.bounds(Question(question.objective, q, question.counter, question.final)) for q in states
    }
    finite = [approximately(x) for pair in found.values() for x, _ in pair if x != INF]
    top = max([*finite, 1e-200]) if OBJECTIVES[question.objective].timed else 1
    left = max(len(clipped(game.names[q])) for q in states) * LETTER + 16
    parts = [label(4, 12, f"{question.objective} value", "start", font_weight=600)]
    for n, (q, ((low, _), (high, _))) in enumerate(found.items()):
        y, shown = 44.0 + 28 * n, " to ".join(dict.fromkeys((digits(low, 4), digits(high, 4))))
        widths = [240 * min(1.0, approximately(x) / top) for x in (low, high)]
        parts.append(label(left - 8, y, clipped(game.names[q]), "end"))
        for width, colour in zip(widths[::-1], ("#c9d6e2", PALETTE[0]), strict=True):
            parts.append(element("rect", x=left, y=y - 9, width=max(width, 1.0), height=18, fill=colour))
        parts.append(label(left + widths[1] + 8, y, shown, "start"))
    svg = canvas(parts, (0, 0, left + 410, 36 + 28 * len(states)), "The bounds of each state")
    return Picture(
        svg, "The dark bar is the proved lower bound of each state, and a light one reaches to the upper."
    )


def strategy_map(reading: Reading) -> Picture | None:
    game, play = reading.lemma.game, reading.play
    sides = [reading.side] if reading.side else ["max", "min"]
    counters = _spread(1, max(12, reading.horizon + max(3, reading.horizon // 4)), MAP_COLUMNS)
    choosers = [q for q, own in enumerate(game.moves) if len(own) > 1 and game.owners[q] in sides]
    if play is None or not choosers:
        return None
    rows = {q: [move and move.name for move in (play(q, i) for i in counters)] for q in choosers[:MOST_ROWS]}
    names = list(dict.fromkeys(name for row in rows.values() for name in row if name is not None))
    left, cell = max(len(clipped(game.names[q])) for q in rows) * LETTER + 16, WIDTH / len(counters)
    parts, y = (
        [
            label(
                4,
                12,
                f"{reading.side.title()}'s moves" if reading.side else "Both sides' moves",
                "start",
                font_weight=600,
            )
        ],
        30.0,
    )
    marks, hidden = {0, len(counters) - 1}, set()
    for q, row in rows.items():
        parts.append(label(left - 8, y + 15, clipped(game.names[q]), "end"))
        first = 0
        for name, same in groupby(row):
            size, x = len(list(same)), left + first * cell
            colour = "#eceef1" if name is None else PALETTE[names.index(name) % len(PALETTE)]
            box = {
                "x": x,
                "y": y,
                "width": size * cell,
                "height": 30,
                "stroke": "#fff",
                "fill_opacity": "0.45",
            }
            parts.append(element("rect", "", fill=colour, data_state=q, data_counter=counters[first], **box))
            if name is not None and len(clipped(name)) * LETTER < size * cell:
                parts.append(label(x + size * cell / 2, y + 15, clipped(name), pointer_events="none"))
            elif name is not None:
                hidden.add(name)
            marks.add(first)
            first += size
        y += 32
    room = -100.0
    for n in sorted(marks):
        words = digits(counters[n], 3)
        if (x := left + (n + 0.5) * cell) - len(words) * LETTER / 2 > room:
            parts.append(label(x, y + 12, words))
            room = x + len(words) * LETTER / 2 + 4
    parts.append(label(left + WIDTH / 2, y := y + 32, "counter"))
    for n, name in enumerate(names[: len(PALETTE)]):
        if hidden:
            y += 22
            parts.append(
                element("rect", x=left, y=y - 8, width=16, height=16, fill=PALETTE[n], fill_opacity="0.45")
            )
            parts.append(label(left + 24, y, clipped(name), "start"))
    caption = "The move that the witness names, by state and counter."
    caption += f" {len(counters)} counters are sampled." * (counters[-1] > len(counters))
    caption += f" These are {len(rows)} of {len(choosers):,} states." * (len(rows) < len(choosers))
    return Picture(canvas(parts, (0, 0, left + WIDTH + 30, y + 16), "The map of the strategy"), caption)


def _run(process: Process, q: int, i: int, rng: random.Random) -> list[float]:
    values, paid = list[float](), 0.0
    for n in range(RUN_LENGTH + 1):
        if (value := process.value(q, i, n)) is None or not -HUGE < value < HUGE:
            break
        values.append(approximately(value) + paid)
        if not (moves := process.moves(q, i)):
            break
        move = rng.choice(moves)
        _, k, q = rng.choices(move.outcomes, [w / move.total for w, _, _ in move.outcomes])[0]
        i = max(0, i + k) if process.stops else i + k
        paid = min(HUGE, paid + approximately(move.cost) * process.pays)
    return values


def sample_runs(reading: Reading, state: int, counter: int | None) -> Picture | None:
    """The same runs every time, so that a page does not change from one call to the next."""
    if (process := reading.process) is None:
        return None
    q, i = state if process.start is None else process.start, -(-min(counter or 1, 1000) // reading.stride)
    tried = (tuple(_run(process, q, i, random.Random(seed))) for seed in range(4 * RUNS))
    runs = list[tuple[float, ...]]()
    for run in tried:
        runs += [run] * (run not in runs)
        if len(runs) == RUNS:
            break
    if len(runs) < 2 or len(values := {x for run in runs for x in run}) < 2:
        return None
    margin = (max(values) - min(values)) / 20
    axes = _Axes(
        max(map(len, runs)) - 1 or 1,
        min(values) - margin,
        max(values) + margin,
        "steps",
        f"Illustration: {process.label}",
    )
    for run, colour in zip(runs, PALETTE, strict=False):
        corners = [axes.at(n, x) for n, x in enumerate(run)]
        axes.parts.append(polyline(corners, colour, opacity="0.85"))
        axes.parts.append(element("circle", cx=corners[-1][0], cy=corners[-1][1], r=3.5, fill=colour))
    start = clipped(reading.lemma.game.names[q]) + f" with counter {i * reading.stride}" * (
        counter is not None
    )
    caption = f"An illustration, and no part of the proof: {len(runs)} different random runs from {start}."
    return axes.picture("Sample runs", caption + " Where several moves are allowed, one is drawn at random.")
