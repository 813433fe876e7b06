"""Witnesses about costs, spelled as the lemmas of `certificates/costs.md` and as strategies."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ..check import MAX_PRECISION, Objective, Query
from ..costs.fitting import lowered
from ..costs.frames import Frame, Moves
from ..costs.witnesses import Approach, CostWitness, NodeCurve
from ..model.arena import ZERO, Rational, fraction
from ..model.model import Model
from ..model.numbers import spelled
from ..model.strategy import Interval, Strategy
from .driver import discount_fields
from .guarantees import divided_moves
from .lemmas import Lemma, Rules, filled, pieces_field, text
from .schedules import Run, runs, spelled_runs, tidied

TOTAL_RULES = Rules("cost-lower", "cost-upper")
LEAST_PRECISION = 256
SHORT_BITS = 40
"""A number below this size is written as the fraction that it is."""


def cost_lemmas(model: Model, query: Query, witnesses: Collection[CostWitness]) -> list[Lemma]:
    """The approaches come last, so that the lemmas before them say what the strategies achieve."""
    lemmas = [_lemma(model, query, own) for own in witnesses]
    for own, plain in zip(witnesses, list(lemmas), strict=True):
        if own.approach is None:
            continue
        lemma = _lemma(model, query, own.approach.lemma)
        lemma["name"] = f"{own.approach.way} of {own.side}"
        if own.approach.way == "climb":
            lemma |= {"rule": "climb", "side": own.side, "then": plain["name"]}
        else:
            high = _moves_field(model, replace(own.approach.lemma, moves=own.approach.high_moves))
            lemma |= {"rule": f"average-{own.approach.way}", "high_moves": high}
        lemmas.append(lemma)
    return lemmas


def cost_approach(model: Model, approach: Approach) -> dict[str, Any]:
    """The way, and in words its moves `below` a high counter and `above` it."""

    def lines(moves: Moves) -> list[str]:
        strategy = cost_strategy(model, replace(approach.lemma, moves=moves))
        return replace(strategy, actions=divided_moves(model)).lines()

    lemma = approach.lemma
    described = {"way": approach.way, "below": lines(lemma.moves)}
    if approach.way == "climb":
        return described
    high = {node: approach.high_moves[node] for node in lemma.frame.tail}
    above = lemma.moves | lowered(lemma.frame, high, lemma.frame.game.settled)
    return described | {"above": lines(above)}


def _lemma(model: Model, query: Query, witness: CostWitness) -> Lemma:
    frame = witness.frame
    lemma: Lemma = {"name": "curve from below" if witness.side == "max" else "curve from above"}
    if query.objective is Objective.TIME:
        lemma["rule"] = TOTAL_RULES.of(witness.side)
    else:
        lemma |= {"rule": query.objective.value, "side": witness.side, **discount_fields(query)}
    lemma |= {"height": frame.height} | filled(
        period=frame.period > 1 and frame.period, precision=_precision(witness)
    )

    named = _named_moves(model, witness)
    lemma["moves"] = _moves_field(model, witness)
    lemma |= filled(zero_moves={q: first for q, (first, _) in named.items() if first is not None})
    (bound, values), *others = ((key, _curve(model, frame, curve)) for key, curve in witness.curves.items())
    # A curve that is left out is 0, but for the ground, which is then the floor.
    return lemma | {bound: values} | {key: curve for key, curve in others if curve or key == "ground"}


def cost_strategy(model: Model, witness: CostWitness) -> Strategy:
    moves = {}
    for state, (first, own) in _named_moves(model, witness).items():
        at_zero = [] if first is None else [Interval(0, 0, (first,))]
        moves[state] = (*at_zero, *(Interval(*run) for run in own))
    return Strategy(witness.side, moves)


def _moves_field(model: Model, witness: CostWitness) -> dict[str, Any]:
    return {q: spelled_runs(own, "play") for q, (_, own) in _named_moves(model, witness).items()}


def _named_moves(model: Model, witness: CostWitness) -> dict[str, tuple[str | None, list[Run[str]]]]:
    """For each state of the side: its zero move if any, and its moves from counter 1 on."""
    frame = witness.frame
    named = {}
    for q, state in enumerate(model.states):
        if model.owners[q] == witness.side:
            first = model.zero_moves[q][witness.moves[q]].name if frame.game.zero_actions[q] else None
            names = [move.name for move in model.moves[q]]
            own = [(a, b, tuple(names[m] for m in cycle)) for a, b, cycle in _move_runs(witness, q)]
            named[state] = first, own
    return named


def _move_runs(witness: CostWitness, state: int) -> list[Run[int]]:
    frame = witness.frame
    counters = range(frame.height if witness.named else 1, frame.height + frame.period)
    moves = [witness.moves[frame.node(state, i)] for i in counters]
    if witness.named:
        return tidied([*witness.named[state], (frame.height, None, tuple(moves))])
    return runs(moves, frame.height)


def _precision(witness: CostWitness) -> int | None:
    """Bits enough to hold the powers that the check meets, or else twice those of every term."""
    terms = [term for curve in witness.curves.values() for term in curve.shape.terms.values()]
    if not terms:
        return None
    frame = witness.frame
    rise = max(k for action in frame.game.all_actions() for _, k, _ in action.outcomes)
    reach = frame.game.largest_fall + frame.period + max(rise, 0)
    bits = max(weight.height_bits() + rate.height_bits() for weight, rate in terms)
    short = [rate.height_bits() for _, rate in terms if rate.height_bits() < SHORT_BITS]
    return min(MAX_PRECISION, max(LEAST_PRECISION, 2 * bits, reach * max(short, default=0)))


def _number(value: Any) -> str:
    """Rounded numbers are written as decimals."""
    if isinstance(value, float) or value.height_bits() < SHORT_BITS:
        return str(value)
    return spelled(fraction(value)) if value.q % 10**6 == 0 else text(value)


def _curve(model: Model, frame: Frame, curve: NodeCurve) -> dict[str, Any]:
    shape = curve.shape
    states = len(model.states)

    def phased(entries: dict[int, Any]) -> dict[str, Any]:
        """From numbers by tail node. A state whose numbers are all 0 is left out."""
        spelled_out = {}
        for q in sorted({node % states for node, entry in entries.items() if entry}):
            texts = [_number(entries.get(node, ZERO)) for node in frame.tail[q::states]]
            spelled_out[model.states[q]] = texts if len(set(texts)) > 1 else texts[0]
        return spelled_out

    base = {node: curve.values.get(node, ZERO) for node in frame.tail}
    numbered = {node: own for node, own in shape.polynomials.items() if not isinstance(base[node], float)}
    base |= {node: base[node] + own[0] for node, own in numbered.items()}
    degree = max([0, *(own.degree() for own in numbered.values())])
    powers = [phased({node: own[power] for node, own in numbered.items()}) for power in range(1, degree + 1)]

    weights: dict[Rational, dict[int, Rational]] = {}
    for node, (weight, rate) in shape.terms.items():
        weights.setdefault(rate, {})[node] = weight
    terms = [
        {"rate": _number(rate), "weights": phased(weights[rate])} for rate in sorted(weights, reverse=True)
    ]

    below = ((node % states, x) for node, x in curve.values.items() if node < frame.tail.start)
    table = {
        model.states[q]: [
            _number(curve.values.get(node, ZERO)) for node in range(q, frame.tail.start, states)
        ]
        for q in sorted({q for q, x in below if x != base[frame.tail[q]]})
    }
    pieces = {model.states[q]: pieces_field(own) for q, own in curve.pieces.items()}
    return filled(base=phased(base), powers=powers, terms=terms, table=table, pieces=pieces)
