"""Slow phases and far guards: the cost must grow only with the digits of the height."""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import exactoc
from exactoc.examples.tall import seasons

from .measures import ours
from .rows import Row

NEAR = 100
FAR = 10**12


def _zones(below: Fraction, above: Fraction, guard: int, start: int) -> exactoc.Model:
    """A walk that rises with one chance below the guard, and with another from there on."""
    sides = ("below", below, {"max_counter": guard - 1}), ("above", above, {"min_counter": guard})
    rules = [
        {"from": "q", "to": "q", "action": name, "probability": chance, "change": change} | where
        for name, up, where in sides
        for change, chance in ((1, up), (-1, 1 - up))
        if chance
    ]
    return exactoc.Model({"q": "random"}, rules, start={"state": "q", "counter": start})


def buffer(seed: int, guard: int) -> exactoc.Model:
    """The queue M/M/1/K."""
    load = Fraction(random.Random(seed).randint(70, 95), 100)
    return _zones(load / (1 + load), Fraction(0), guard, 1)


def fair_below(seed: int, guard: int) -> exactoc.Model:
    return _zones(Fraction(1, 2), Fraction(random.Random(seed).randint(55, 75), 100), guard, guard // 2)


def admission(seed: int, load: Fraction, guard: int) -> exactoc.Model:
    """A queue with a buffer and holding costs. Max earns a fee for each job, or pays to turn jobs away."""
    chance = random.Random(seed)
    fee, price = chance.randint(10, 30), chance.randint(2, 9)
    arrive = {"from": "q", "to": "q", "rate": load, "change": 1}
    serve = {"from": "q", "to": "q", "rate": 1, "change": -1}
    admit = {"action": "admit", "cost": [0, -1], "max_counter": guard - 1}
    rules = [
        arrive | admit | {"lump": fee},
        serve | admit,
        serve | {"action": "reject", "cost": [-price, -1]},
    ]
    return exactoc.Model({"q": "max"}, rules, zero_rules=[arrive | {"lump": fee, "cost": 0}])


def holding(load: Fraction, guard: int) -> exactoc.Model:
    """The queue M/M/1/K, in which each job costs 1 for each unit of time."""
    arrive = {"from": "q", "to": "q", "rate": load, "change": 1, "cost": [0, 1]}
    serve = arrive | {"rate": 1, "change": -1}
    room = {"action": "room", "max_counter": guard - 1}
    rules = [arrive | room, serve | room, serve | {"action": "full", "min_counter": guard}]
    return exactoc.Model({"q": "random"}, rules, zero_rules=[arrive])


def _row(name: str, model: Callable[[Any], exactoc.Model], hard: Any, easy: Any, **options: Any) -> Row:
    first, second = (ours(model(size), **options).seconds for size in (hard, easy))
    return Row(name, first / second, 10, "×", f"{first:.3g} s / {second:.3g} s")


def rows(seed: int) -> Iterator[Row]:
    phases = partial(seasons, 6, seed=seed)
    yield _row("seasons(6), switch 1e-9 over 1e-2", phases, Fraction(1, 10**9), Fraction(1, 100))
    jumping = partial(seasons, 6, seed=seed, jump=20)
    yield _row("the same with rises of 20", jumping, Fraction(1, 10**9), Fraction(1, 100))
    yield _row("time of a queue, buffer 1e12 over 100", partial(buffer, seed), FAR, NEAR, objective="time")
    yield _row("a fair walk below a guard at 1e12, over one at 100", partial(fair_below, seed), FAR, NEAR)
    load = Fraction(random.Random(seed).randint(70, 95), 100)
    for name, model, options in [
        ("holding cost of a busy period", partial(holding, load), {"objective": "time"}),
        ("mean length of an overloaded queue", partial(holding, 1 / load), {"objective": "average"}),
        ("admission control, average", partial(admission, seed, 1 / load), {"objective": "average"}),
        (
            "admission control, discounted",
            partial(admission, seed, 1 / load),
            {"objective": "discounted", "discount_rate": Fraction(1, 100)},
        ),
    ]:
        yield _row(f"{name}, buffer 1e12 over 100", model, FAR, NEAR, **options)
