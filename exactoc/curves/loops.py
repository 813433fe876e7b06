"""Idle loops, in which Max can keep a run for ever. An upper bound must be exactly constant on them."""

from decimal import Decimal
from typing import NamedTuple

from ..algebra.floats import Array
from ..finite.components import end_components
from ..finite.equations import Policy
from ..model.arena import ONE, Rational
from .strips import Strip


class Loop(NamedTuple):
    """The rows that stay inside, and the exact ratio of each node's number to the first one's."""

    rows: list[int]
    ratios: dict[int, Rational]


def idle_loops(strip: Strip, x: Array, policy: Policy, tolerance: Decimal) -> list[Loop]:
    """The end components, under Min's policy, of the rows along which the solution `x` does not change."""
    equations, may_idle = strip.equations, strip.setting.may_idle
    values, nodes, chosen = x.tolist(), equations.node.tolist(), policy.row.tolist()
    maximises, idlers = equations.maximises.tolist(), {q for q, _ in may_idle}
    flat: dict[int, list[tuple[int, list[int]]]] = {}
    for row, (q, m, level) in enumerate(strip.origins):
        u = nodes[row]
        if q not in idlers or not (maximises[u] or chosen[u] == row):
            continue
        if m is None:  # A fixed value, or the link from a tail's node to the node of one of its moves.
            if (v := int(equations.column[equations.first_term[row]])) != u:
                flat.setdefault(u, []).append((row, [v]))
        elif (q, m) in may_idle:
            here = values[u] * strip.place(q, level)[1]
            ends = [strip.place(r, level + k) for _, k, r in strip.moves[q][m]]
            if all(
                v is not None and abs(values[v] * factor - here) <= tolerance * here for v, factor in ends
            ):
                flat.setdefault(u, []).append((row, [v for v, _ in ends if v is not None]))
    parts = end_components({u: [ends for _, ends in rows] for u, rows in flat.items()})
    loops = (_loop(strip, {u: [flat[u][n] for n in kept] for u, kept in part.items()}) for part in parts)
    return [loop for loop in loops if loop]


def _loop(strip: Strip, part: dict[int, list[tuple[int, list[int]]]]) -> Loop | None:
    """None if the ratios contradict each other: then the counter only seemed to idle."""
    order = [min(part)]
    ratios = {order[0]: ONE}
    for u in order:
        for row, ends in part[u]:
            q, m, level = strip.origins[row]
            steps = [(0, q)] if m is None else [(k, r) for _, k, r in strip.moves[q][m]]
            for v, (k, r) in zip(ends, steps, strict=True):
                ratio = ratios[u] * strip.shift(q, level) / strip.shift(r, level + k)
                if v not in ratios:
                    ratios[v] = ratio
                    order.append(v)
                elif ratios[v] != ratio:
                    return None
    return Loop([row for rows in part.values() for row, _ in rows], ratios)
