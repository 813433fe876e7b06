"""A cost curve in pieces fails the same conditions as the table that it stands for."""

import random
from collections import Counter

import pytest
from check.both_checkers import REJECTED, VERIFIED, agree, agree_on_every_bound, needs_the_program
from check.certificate_parts import IDLES, at_zero, certificate, claim, failed_conditions, lemma, model, piece
from check.false_costs import priced, tail
from check.test_pieces import HEIGHT, as_table, intervals, random_game, random_polynomial, schedule

from exactoc.check import Proof, Question, Rejected, TooMuchWork, verify

FAR = 10**12


def random_lemma(seed):
    """A game with holding costs, and a lemma about it in pieces and in tables."""
    rng = random.Random(seed)
    game = priced(random_game(rng), a={"cost": ["1", "1/50"]})
    game = (
        at_zero(game, **{q: (own, {"go": "1 r +2"}) for q, own in game["states"].items()})
        if seed % 3 == 1
        else game
    )
    rule, key, side = [
        ("discounted", "values", "max"),
        ("average", "gain", "min"),
        ("cost-lower", "values", "max"),
    ][seed % 3]
    fields = {"moves": {q: schedule(rng, "play", "ab") for q in "qr" if game["states"][q] == side}}
    fields |= {"zero_moves": dict.fromkeys(fields["moves"], "go")} if seed % 3 == 1 else {}
    fields |= {"side": side} if rule != "cost-lower" else {}
    fields |= {"discount": "99/100"} if rule == "discounted" else {}

    def column():
        entries = [random_polynomial(rng, rule != "discounted") for _ in range(4)]
        return [
            piece(0, 0, ["1"]),
            *(piece(*ends, *rng.choices(entries, k=rng.randint(1, 2))) for ends in intervals(rng)),
        ]

    pieces = {q: column() for q in rng.choice(["q", "qr", "qr"])}
    table = {q: list(as_table(own)) for q, own in pieces.items()}
    forms = [{"pieces": pieces}, {"table": table}]
    return game, [lemma(rule, height=HEIGHT, **fields, **{key: tail("1/2", **form)}) for form in forms]


def outcome(game, witness):
    """The first counter at which each condition fails for each move, and the bounds at some counters."""
    first = {}

    def listen(inequality):
        q, i, move = inequality.site[:3]
        if not inequality.holds:
            key = inequality.condition, q, move and move.name
            first[key] = min(i, first.get(key, i))

    failures = []
    proof = Proof(game, failures.append, listen=listen)
    proof.add(witness)
    fact = proof.facts[witness["name"]]
    bounds = [proof.bounds(Question(fact.query, 0, i, False)) for i in (0, 1, 30, 70)]
    return first, {failure.condition for failure in failures}, bounds


def test_random_pieces_fail_first_where_their_tables_do():
    inside = 0
    for seed in range(90):
        game, (in_pieces, in_tables) = random_lemma(seed)
        found = outcome(game, in_pieces)
        assert found == outcome(game, in_tables), seed
        inside += sum(5 < i < HEIGHT - 5 for i in found[0].values())
    assert inside >= 60


def idling(values, height=FAR, game=IDLES):
    witness = lemma("discounted", side="max", discount="1/2", height=height, values=values)
    return certificate(game, [witness], claim("q", 1, "discounted", discount="1/2", lower="-1e30")) | {
        "version": 2
    }


def bump(top, vertex):
    """top - (i - vertex)², below the far height."""
    return tail("0", pieces={"q": [piece(0, FAR - 1, [str(top - vertex**2), str(2 * vertex), "-1"])]})


def test_one_false_counter_among_very_many_is_named():
    assert failed_conditions(idling(bump(2, 123456789012))) == set()
    with pytest.raises(Rejected, match="the slack is -1/2 at counter 123456789012"):
        verify(idling(bump(3, 123456789012)))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (tail("0", pieces={"q": [piece(1, 10, "0")]}), "must begin at 0"),
        (tail("0", pieces={"q": [piece(0, 11, "0")]}), "must end at 10"),
        (tail("0", pieces={"q": [piece(0, 10, "inf")]}), "number"),
        (tail("0", pieces={}, table={}), "not both"),
    ],
)
def test_malformed_pieces_are_refused(values, cause):
    with pytest.raises(Rejected, match=cause):
        verify(idling(values, height=11))


@pytest.mark.parametrize(
    "move", ["1 q -1000000000", "1 q +1000000000", "1 q 0; max_counter 9999999999; every 999999999"]
)
def test_very_many_places_are_too_much_work(move):
    game = model(q=("min", {"idle": "1 q 0", "other": move}))
    with pytest.raises(TooMuchWork):
        verify(idling(tail("0", pieces={}), game=game))


@needs_the_program
def test_the_proved_checker_agrees():
    verdicts = Counter()
    for seed in range(30):
        rng = random.Random(seed)
        game = priced(random_game(rng), a={"cost": ["1", "1/50"]}, b={"cost": "2"})
        fields = {"moves": {q: schedule(rng, "play", "ab") for q in "qr" if game["states"][q] == "max"}}
        for own in fields["moves"].values():
            for interval in own[:-1]:
                interval["play"] = ["a"] * len(interval["play"])
        columns = {
            q: [
                piece(0, 0, "0"),
                *(
                    piece(*ends, *(random_polynomial(rng, False) for _ in range(rng.randint(1, 2))))
                    for ends in intervals(rng)
                ),
            ]
            for q in "qr"
        }
        witness = lemma(
            "discounted",
            side="max",
            discount="1/2",
            height=HEIGHT,
            values=tail("0", pieces=columns),
            **fields,
        )
        document = certificate(
            game, [witness], claim("q", 1, "discounted", discount="1/2", lower="-1000")
        ) | {"version": 2}
        verdicts[verdict := agree(document)] += 1
        if verdict == VERIFIED:
            agree_on_every_bound(document, rng, refusals=1)
    assert min(verdicts[VERIFIED], verdicts[REJECTED]) >= 5
