"""Seeded models that use every feature, and shorthands for the tests of the formats."""

import random
from fractions import Fraction
from pathlib import Path

import pytest
from typer.testing import CliRunner

import exactoc
from exactoc.cli.main import app

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not (SHARED / "public").is_dir(), reason="other tools' files are absent")

AWKWARD = [
    *("max", "min", "random", "zero", "const", "start", "label", "rate", "cost", "if", "every", "counter"),
    *("init", "deadlock", "module", "true", "s", "c", "N", "halt", "terminated", "boundary", "__NOLABEL__"),
    *("0", "1e5", "007", "#1", "#2", "m1", "a b", "a_b", " a", "a ", "a,", "a:", "a@1", "s'", "x.y", "-> s"),
    *('"', '\\"', "\\", "\\n", "\\N", "a\nb", "a\rb", "\t.", "\0", "\x7f", "a\u2028b", "\ufeffa", "\ud800"),
    *("// c", "# c", "/* c", "[1]", "{a}", "&amp;", "<b>", "$0", "@model", "é", "状態", "😀", "²", "=A1"),
    *('"]; evil [label="', "a\nendmodule", "a\nstate 9 init"),
]
GUARDS = [
    [{}],
    [{"max_counter": 1}, {"min_counter": 2}],
    [{"every": 2}, {"min_counter": 2, "every": 2}],
    [{"max_counter": 2}, {"min_counter": 3, "max_counter": 3}, {"min_counter": 4}],
]


def random_model(seed, *, owners=("max", "min", "random"), guards=True, zero=True, huge=False):
    rng = random.Random(seed)
    states = {name: rng.choice(owners) for name in rng.sample(AWKWARD, rng.randint(1, 4))}
    changes = [-3, -1, -1, 0, 1, 1, 2, *[10**30, -(10**30)] * huge]

    def rules(state, shapes):
        named = rng.random() < 0.7
        actions = rng.sample(AWKWARD, len(shapes)) if named else [f"#{n + 1}" for n in range(len(shapes))]
        for action, guard in zip(actions, shapes, strict=True):
            weights = [rng.choice([1, 2, 3, 7, *[10**40] * huge]) for _ in range(rng.randint(1, 3))]
            cost, rates = rng.choice([1, 1, 0, "5/2"]), rng.random() < 0.2
            for weight in weights:
                size = {"rate": weight} if rates else {"probability": Fraction(weight, sum(weights))}
                step = {"to": rng.choice(list(states)), "change": rng.choice(changes)}
                yield {"from": state, "action": action, "cost": cost, **step, **size, **guard}

    above, at_zero = [], []
    for state, owner in states.items():
        shapes = list(rng.choice(GUARDS) if guards else [{}])
        if owner != "random":
            shapes += rng.choices([{}, {"min_counter": 2, "max_counter": 9, "every": 3}][: 1 + guards], k=2)
        above += rules(state, shapes)
        if zero and rng.random() < 0.3:
            at_zero += rules(state, [{}] * (1 if owner == "random" else 2))
    labels = {name: rng.sample(list(states), rng.randint(0, len(states))) for name in rng.sample(AWKWARD, 3)}
    start = {"state": rng.choice(list(states)), "counter": rng.randint(1, 3)}
    description = rng.choice(["", *AWKWARD])
    return exactoc.Model(
        states, above, zero_rules=at_zero, labels=labels, start=start, description=description
    )


def saved(folder, name, contents):
    path = folder / name
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return path


def refusal(*source, **options):
    """The message with which `load` refuses."""
    with pytest.raises(exactoc.InputError) as caught:
        exactoc.load(*source, **options)
    return str(caught.value)


def outcomes(model, state, place=0, zero=False):
    """A move as {(target, change): probability}, with the probabilities spelled."""
    move = (model.zero_moves if zero else model.moves)[model.index[state]][place]
    return {(model.states[r], k): str(p) for p, k, r in move.outcomes}


def reach(model, final, **options):
    """The exact value of reaching `final`, which its certificate must prove."""
    result = exactoc.solve(model, **{"objective": "reach", "final": final, **options})
    assert result.exact and exactoc.verify(result.certificate)
    return result.lower


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], input=stdin)
