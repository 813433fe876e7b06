"""The finitely many tests of a region stand for all counters (Lemma R1), and what its rules yield."""

import random
from itertools import product

import pytest
from check.certificate_parts import RISES, WALK, always, certificate, claim, failed_conditions, lemma, model
from check.false_regions import DOWN, FLAT, FREE

from exactoc.check import Proof, regions
from exactoc.check.lemma import Lemma

# The schedules change below counter 25, and their periods divide 12.
COUNTERS = range(1, 60)


def random_schedule(rng, key, entries):
    starts = sorted({1, *rng.sample(range(2, 25), rng.randint(0, 2))})
    intervals = [{"from": first, key: rng.choices(entries, k=rng.choice([1, 1, 2, 3]))} for first in starts]
    for interval, following in zip(intervals, starts[1:], strict=False):
        interval["to"] = following - 1
    return intervals


def random_region(seed):
    """A player has a free move and a guarded one in q. The state r is random."""
    rng = random.Random(seed)

    def move():
        return ", ".join(f"1/2 {r} {rng.randint(-4, 3)}" for r in rng.sample("qr", 2))

    last = rng.randint(8, 24)
    guard = rng.choice(["min_counter 3", "min_counter 2; every 4", f"min_counter 4; max_counter {last}"])
    owner = rng.choice(["max", "min"])
    game = model(q=(owner, {"free": move(), "guarded": f"{move()}; {guard}"}), r=move())
    fields = {
        "name": "region",
        "ranks": {q: random_schedule(rng, "rank", [None, 0, 1, 2]) for q in rng.choice(["qr", "qr", "q"])},
        "moves": {"q": random_schedule(rng, "play", ["free", "guarded"])} if owner == "max" else {},
        "potential": {q: list("0123"[: rng.choice([1, 1, 4])]) for q in "qr"},
    }
    given = Lemma(Proof(game).game, fields, {}, print, lambda: None)
    return given, regions.read_region(given, "max")


def view(region, q, i, move):
    """All that a condition may read of a move at a counter. None if it is no move of the region."""
    if not (region.entry(q, i) and move.guard.allows(i)) or (
        q in region.moves and region.moves[q].at(i) is not move
    ):
        return None
    places = [(q, i), *((r, i + k) for _, k, r in move.outcomes)]
    return [(region.entry(r, j), region.potential_at(r, j)) if j > 0 else "ended" for r, j in places]


def test_every_move_looks_like_a_tested_one_below_it_and_like_one_above_it():
    """A tested move that is marked `onward` needs none above it."""
    for seed in range(250):
        given, region = random_region(seed)
        tested = list(regions.tested_moves(given, region))
        for q, moves in enumerate(region.game.moves):
            for move in moves.values():
                own = [(i, site.onward, view(region, q, i, move)) for site, i, m, _ in tested if m is move]
                assert all(seen for _, _, seen in own), seed
                for i in COUNTERS:
                    if seen := view(region, q, i, move):
                        alike = [(j, onward) for j, onward, other in own if other == seen]
                        assert any(j <= i for j, _ in alike), (seed, q, i)
                        assert any(j >= i or onward for j, onward in alike), (seed, q, i)


def test_a_region_holds_from_a_counter_on_if_it_has_each_of_those_counters():
    """Unless the steps fit the last interval's list, it must have all the counters between them too."""
    for seed in range(60):
        _, region = random_region(seed)
        for (q, own), start, every in product(region.entries.items(), range(1, 28), (1, 2, 6)):
            fits = start >= own.starts[-1] and every % len(own.cycles[-1]) == 0
            counters = range(start, start + 40, every if fits else 1)
            assert region.holds_from(q, start, every) == all(region.entry(q, i) for i in counters), seed


def failed(game, witness, made):
    return failed_conditions(certificate(game, [witness], made) | {"version": 2})


@pytest.mark.parametrize(
    ("state", "every", "failures"), [("q", 2, set()), ("q", 1, {"claim/upper"}), ("r", 2, {"claim/upper"})]
)
def test_a_claim_from_a_counter_on_needs_all_its_counters_in_the_region(state, every, failures):
    game = model(q=("random", {"odd": "1 q 0; every 2", "even": "1 r 0; min_counter 2; every 2"}), r="1 r -1")
    witness = lemma("region-zero", ranks={"q": always([0, None], "rank")})
    assert failed(game, witness, claim(state, 1, onward=True, every=every, upper="0")) == failures


@pytest.mark.parametrize("safe", [FLAT, FREE])
def test_luck_is_uniform_if_one_outcome_has_a_fixed_rank(safe):
    game = model(q="1/2 safe 0, 1/2 way 0", way="1/2 safe 0, 1/2 way -1", safe="1 safe +1")
    witness = lemma("region-below-one", ranks={"q": always(2, "rank"), "way": DOWN, "safe": safe})
    assert failed(game, witness, claim("q", 1, below="1")) == set()


def test_a_value_that_is_strictly_below_one_rules_out_an_almost_sure_win():
    witness = lemma("region-below-one", ranks={"q": FREE}, final=["q"])
    assert failed(WALK, witness, claim("q", 1, "almost-surely", final=["q"], upper="0")) == set()


def test_an_offset_may_be_a_fraction():
    witness = lemma("region-endless", ranks={"q": always({"layer": 0, "free": "-1/2"}, "rank")})
    assert failed(RISES, witness, claim("q", 1, "time", lower="inf")) == set()


def test_a_fall_below_0_loses_in_a_state_that_is_not_final():
    witness = lemma("region-zero", ranks={"q": FLAT}, final=[])
    assert failed(model(q="1 q -2"), witness, claim("q", 1, "selective", final=[], upper="0")) == set()
