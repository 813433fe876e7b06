"""Exact questions on guarded games. `python tests/test_guarded_games.py FIRST STOP` runs those seeds."""

import re
import sys
from collections import Counter
from fractions import Fraction
from math import inf

import pytest
from cut_oracle import iterate
from guarded_games import KINDS
from random_games import seeds

import exactoc
from exactoc.engine.deciding import UNATTAINED

LOW = [1, 2, 7]
COUNTERS = [*LOW, 10**6 + 1, 10**12 + 2, 10**30]
HEIGHT = 60
NOISE = 1e-9
SETTLED = "settled"
OPEN = "open: a value of 1, to all appearances, that no strategy attains"
CONFIRMED = "answers that value iteration confirms"


def answers(model, **question):
    rows = exactoc.decide(model, state="all", counter=COUNTERS, **question)
    assert exactoc.verify(rows.certificate, model=model)
    return rows


def probability_trials(model, with_oracle, **asked):
    """What became of the questions 1 and 0. Curves get one try, since the regions are to do the work."""
    ones, zeros = (answers(model, eps="1e-6", timeout=10, **{ask: True}, **asked) for ask in ("one", "zero"))
    assert None not in [row.answer for row in zeros]
    if sure := next((row for row in reversed(ones) if row.answer), None):
        assert exactoc.solve(model, state=sure.state, counter=sure.counter, **asked).lower == 1
    if "final" in asked:
        attained = [row.answer for row in answers(model, almost_surely=True, **asked)]
        assert attained == [row.answer is True for row in ones]

    left = [row for row in ones if row.answer is None]
    assert not left or model.has_choices("max")
    yield OPEN if left else SETTLED
    if with_oracle:
        final = asked.get("final", ())
        (low, _), (high, settled) = (iterate(model, asked["objective"], HEIGHT, top, final) for top in (0, 1))
        for one, zero in zip(ones, zeros, strict=True):
            if one.counter in LOW:
                place = one.counter, model.index[one.state]
                assert zero.answer == (low[place] == 0)
                is_less = settled and high[place] < 1 - NOISE
                assert one.answer is False or not is_less
                yield from [CONFIRMED] * (1 + (is_less or (one.answer is True and low[place] > 1 - NOISE)))
    if left and all(row.reason == UNATTAINED for row in left):
        assert all(row.lower > 0.999 for row in left if row.counter in LOW and with_oracle)


def time_trial(model):
    rows = answers(model, finite_time=True)
    assert None not in [row.answer for row in rows]
    if endless := next((row for row in rows if not row.answer), None):
        assert (
            exactoc.solve(model, objective="time", state=endless.state, counter=endless.counter).lower == inf
        )
    # A finite time is a sure end, even when Max tries to avoid it.
    ends = answers(model.with_sides(swap=True), one=True, eps="1e-6", timeout=10)
    assert all(end.answer or not row.answer for row, end in zip(rows, ends, strict=True))
    return SETTLED


def threshold_trial(model, seed, timeout=None):
    found = exactoc.threshold(model, at_most=Fraction(1 + 37 * seed % 100, 101), timeout=timeout)
    assert exactoc.verify(found.certificate, model=model)
    return f"unsettled: {re.sub(r'[0-9][0-9,.]*', 'n', found.reason)}" if found.reason else SETTLED


def trial(kind, seed):
    """The outcomes of one game, each with its question. A wrong answer fails an assertion."""
    model = KINDS[kind](seed)
    final = sorted({model.states[0], "down"}.intersection(model.states))[: 1 + seed % 2]
    with_oracle = kind in ("drift 0", "layers")
    for asked in ({"objective": "termination"}, {"objective": "selective", "final": final}):
        yield from (
            (asked["objective"], outcome) for outcome in probability_trials(model, with_oracle, **asked)
        )
    yield "time", time_trial(model)


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_stays_unsettled_for_want_of_a_rule(kind):
    games = seeds(2 if kind == "dense falls" else 6)
    outcomes = Counter(outcome for seed in games for _, outcome in trial(kind, seed))
    assert outcomes[SETTLED] + outcomes[OPEN] == 3 * len(games) >= 20 * outcomes[OPEN]
    assert kind not in ("drift 0", "layers") or outcomes[CONFIRMED] >= 15 * len(games)


@pytest.mark.parametrize("kind", ["drift 0", "layers"])
def test_every_threshold_is_settled(kind):
    assert {threshold_trial(KINDS[kind](seed), seed) for seed in seeds(20)} == {SETTLED}


if __name__ == "__main__":
    for kind in sys.argv[3:] or KINDS:
        counts = Counter()
        for seed in range(int(sys.argv[1]), int(sys.argv[2])):
            outcomes = [
                *trial(kind, seed),
                ("threshold", threshold_trial(KINDS[kind](seed), seed, timeout=60)),
            ]
            counts.update(outcomes)
            for question, outcome in outcomes:
                if outcome not in (SETTLED, CONFIRMED):
                    print(f"         {kind}, seed {seed}, {question}: {outcome}", flush=True)
        for (question, outcome), number in sorted(counts.items()):
            print(f"{number:7,}  {kind}, {question}: {outcome}", flush=True)
