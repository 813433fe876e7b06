"""Whatever a document holds, the checker gives a verdict or names bad input."""

import copy
import gzip
import json
import random
from itertools import islice

import pytest
from check.certificate_parts import GALLERY, certificate, claim, failed_conditions, gallery, upper_curve
from check.every_case import FALSE_CLAIMS

from exactoc.check import reading
from exactoc.check.certificate import verify
from exactoc.check.errors import InputError, Rejected
from exactoc.check.guards import Guard, situations
from exactoc.check.proof import MAX_LEMMAS
from exactoc.check.reading import read_document

MALFORMED = {"certificate/format"}
ABSENT = object()
JUNK = [
    None,
    True,
    0,
    1,
    2,
    -1,
    0.5,
    10**30,
    10**5000,
    "",
    "0",
    "1",
    "-1",
    "1/2",
    "1/0",
    "q",
    "inf",
    [],
    {},
    [[]],
    ["1"],
]


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths(value[key], (*path, key))


def at(document, path):
    for key in path:
        document = document[key]
    return document


def changed(document, path, value):
    result = copy.deepcopy(document)
    if value is ABSENT:
        del at(result, path[:-1])[path[-1]]
    else:
        at(result, path[:-1])[path[-1]] = copy.deepcopy(value)
    return result


@pytest.mark.parametrize("name", [path.stem for path in GALLERY])
def test_no_object_takes_an_unknown_key_and_no_place_a_float(name):
    document = gallery(name)
    for path in paths(document):
        if isinstance(at(document, path), dict):
            assert failed_conditions(changed(document, (*path, "unknown"), "1")) == MALFORMED, path
        if path:
            assert failed_conditions(changed(document, path, 1.0)) == MALFORMED, path


FIRST, LOWER, RETIRE = ("witness", 0), ("witness", 1), ("model", "rules", 4)
BREACHES = [
    ("ruin", ("format",), "exactoc-strategy"),
    ("ruin", ("version",), 3),
    ("ruin", ("version",), True),
    ("ruin", ("claims",), []),
    ("ruin", ("witness",), ABSENT),
    ("ruin", ("model", "states", "gambler"), "Random"),
    ("ruin", ("model", "rules", 0, "action"), ABSENT),
    ("ruin", ("model", "rules", 0, "change"), "1"),
    ("ruin", ("model", "rules", 0, "to"), "nowhere"),
    ("ruin", ("model", "rules", 0, "cost"), "2"),
    ("reach", ("model", "rules", 0, "cost"), "-1"),
    ("ruin", ("claims", 0, "counter"), -1),
    ("ruin", ("claims", 0, "counter"), None),
    ("ruin", ("claims", 0, "counter"), 10**1000),
    ("ruin", ("claims", 0, "counter"), 10**5000),
    ("ruin", ("claims", 0, "onward"), False),
    ("ruin", ("claims", 0, "final"), []),
    ("ruin", ("claims", 0), claim("gambler", 1)),
    ("reach", ("claims", 0, "counter"), 1),
    ("reach", ("claims", 0, "final"), ABSENT),
    ("reach", ("claims", 0, "onward"), True),
    ("reach", ("witness", 0, "moves", "near"), "duck"),
    ("reach", ("witness", 0, "moves", "far"), ABSENT),
    ("reach", ("witness", 0, "ranks", "far"), -1),
    ("ruin", (*LOWER, "rule"), "trust-me"),
    ("ruin", (*LOWER, "name"), "limit from below"),
    ("ruin", (*LOWER, "limit"), "curve from above"),
    ("ruin", (*LOWER, "stride"), 0),
    ("ruin", (*LOWER, "precision"), 15),
    ("ruin", (*LOWER, "precision"), 2**18 + 1),
    ("ruin", (*LOWER, "terms"), [{"rate": rate, "weights": {}} for rate in ("1/3", "1/2")]),
    ("ruin", (*LOWER, "terms", 0, "rate"), "0"),
    ("table", (*LOWER, "table", "q"), ["1", "1"]),
    ("table", (*LOWER, "moves", "q"), []),
    ("table", (*LOWER, "moves", "q", 1, "from"), 3),
    ("table", (*LOWER, "moves", "q", 1, "to"), 9),
    ("table", (*LOWER, "moves", "q", 1, "play"), ["walk", "grab"]),
    ("table", (*LOWER, "moves", "q", 0, "play"), []),
    ("table", (*LOWER, "moves", "q"), [{"from": 1, "to": 2, "play": "walk"}, {"from": 3, "play": "grab"}]),
    ("period", (*LOWER, "base", "q"), ["0"]),
    ("patches", (*LOWER, "patches", 0, "play"), ABSENT),
    ("patches", (*LOWER, "patches", 0, "counter"), 0),
    ("patches", ("witness", 2, "patches"), [{"state": "q", "counter": 1, "value": "3/4"}] * 2),
    ("patches", (*LOWER, "switch"), {"counter": 1, "loss": "1"}),
    ("value-zero", ("witness", 0, "thresholds", "q"), 0),
    ("value-one", ("witness", 2, "limit"), "limit from above"),
    ("azuma", ("witness", 2, "potential", "down"), "0"),
    ("azuma", ("witness", 2, "potential", "q"), ABSENT),
    ("azuma-cut", ("witness", 2, "cut", "min"), ABSENT),
    # Guards
    ("guards", (*RETIRE, "min_counter"), 0),
    ("guards", (*RETIRE, "max_counter"), 2),
    ("guards", (*RETIRE, "max_counter"), None),
    ("guards", (*RETIRE, "every"), 0),
    ("guards", ("model", "rules", 0, "min_counter"), 2),
    ("selective", ("model", "zero_rules", 0, "min_counter"), 1),
    ("guards", ("claims", 0), claim("q", None, "liminf-neg", upper="1")),
    ("guards", ("claims", 0), claim("q", None, "reach", final=[], upper="1")),
    ("guards", ("claims", 0), claim("q", None, "reach-time", final=[], lower="0")),
    ("guards", ("claims", 0), claim("q", 1, "matrix", final=[], upper="1")),
    ("guards", ("claims", 0), claim("q", 1, "matrix-time", final=[], lower="0")),
    ("guards-onward", (*FIRST, "stride"), 2),
    ("guards", (*FIRST, "switch"), None),
    # Selective termination
    ("selective", ("claims", 0, "final"), ABSENT),
    ("selective", ("claims", 0, "onward"), True),
    ("selective", ("claims", 0, "upper"), "inf"),
    ("selective", (*FIRST, "final"), ABSENT),
    ("selective", (*FIRST, "final"), ["won", "toss"]),
    ("selective", (*FIRST, "stride"), 1),
    ("selective", (*FIRST, "base", "q"), "inf"),
    ("selective", (*FIRST, "zero"), ABSENT),
    ("selective", (*FIRST, "zero", "won"), {"value": "1"}),
    ("selective", (*FIRST, "zero", "q", "value"), ABSENT),
    ("selective", (*FIRST, "zero", "q", "play"), ABSENT),
    ("selective", (*FIRST, "zero", "q", "play"), "walk"),
    ("selective", (*FIRST, "zero", "q", "play"), ["ask"]),
    ("selective", (*FIRST, "zero", "q", "rank"), -1),
    ("selective", (*FIRST, "zero", "toss", "play"), "go"),
    ("selective", ("witness", 1, "zero", "q", "play"), "ask"),
    # Time
    ("ruin", ("claims", 0, "upper"), "inf"),
    ("time", ("claims", 0, "upper"), "-inf"),
    ("time", ("claims", 0, "upper"), "Inf"),
    ("time", ("claims", 0, "onward"), True),
    ("time", ("claims", 0, "counter"), None),
    ("time", (*FIRST, "patches"), []),
    ("time", (*FIRST, "ranks"), {}),
    ("time", (*FIRST, "slopes", "desk"), "inf"),
    ("time", (*FIRST, "slopes", "desk"), ["3", "3"]),
    ("time", (*FIRST, "cost_ranks", "desk"), -1),
    ("time", ("witness", 1, "endless"), "curve from below"),
    ("time-terms", (*FIRST, "terms", 0, "weights", "cold"), "inf"),
    ("time-finite", (*FIRST, "swapped"), False),
    ("time-endless", (*FIRST, "objective"), "mean-pos"),
    ("time-finite", ("witness", 1, "cost_ranks"), {}),
    ("time-endless", (*FIRST, "moves"), {"q": "leave"}),
    ("time-endless", ("witness", 3, "limit"), "limit for Min"),
    ("time-endless", ("witness", 4, "endless"), "finite"),
    ("ruin", (*FIRST, "swapped"), True),
    ("reach-time", ("claims", 0, "counter"), 1),
    ("reach-time", (*FIRST, "swapped"), None),
    ("reach-time", (*FIRST, "values", "q"), "inf"),
    ("reach-time", ("witness", 1, "swapped"), True),
    ("reach-time", ("witness", 1, "ranks"), {}),
    ("reach-time", ("witness", 2, "missed"), "the trap misses the goal"),
    ("discounted", ("claims", 0, "discount"), "1"),
    ("discounted", ("claims", 0, "discount"), "3/2"),
    ("discounted", ("claims", 0, "discount"), "-1/2"),
    ("discounted", ("claims", 0, "discount_rate"), "1"),
    ("discounted", ("model", "rules", 0, "duration"), "1/2"),
    ("discounted", ("model", "rules", 0, "duration"), "-1"),
    ("discounted", ("model", "rules", 0, "cost"), []),
    ("discounted", ("model", "labels"), {"goal": ["nowhere"]}),
    ("discounted-rate", ("claims", 0, "discount_rate"), "0"),
    ("discounted-rate", ("claims", 0, "discount_rate"), "-1/2"),
    ("discounted-rate", ("claims", 0), claim("q", 3, "discounted", discount="1/2", lower="0")),
    ("discounted-rate", ("model", "rules", 0, "duration"), "1"),
    ("far", ("claims", 0, "every"), 0),
    ("far", ("claims", 0, "onward"), ABSENT),
    ("far", ("claims", 0, "counter"), 0),
    ("far", ("witness", 1, "height"), 0),
    ("far", ("witness", 1, "period"), 0),
    ("far", ("witness", 1, "values", "stuck"), "-1/2"),
    ("far", ("witness", 1, "values", "stuck"), "3/2"),
    ("region-one", (*FIRST, "potential"), {"q": []}),
    ("region-one", (*FIRST, "zero"), {"q": {"rank": 0}}),
    ("region-one", (*FIRST, "ranks", "q", 0, "rank", "up"), "0"),
    ("unstable", (*FIRST, "height"), 0),
    ("unstable", (*FIRST, "period"), 0),
    ("unstable", (*FIRST, "path"), []),
    ("unstable", (*FIRST, "path", 0, 1), -1),
    ("unstable", (*FIRST, "tail", "queue", 0, 1), "1/2"),
    ("rate-matrix", (*FIRST, "precision"), 0),
    ("rate-matrix", (*FIRST, "lower", 0, 0), None),
    ("rate-matrix", (*FIRST, "lower", 0, 0), "-1"),
    ("rate-matrix", (*FIRST, "weights", 0), "0"),
    ("rate-matrix", (*FIRST, "weights", 0), "1/2"),
    ("rate-matrix", (*FIRST, "weights", 0), "-1"),
    ("stationary", (*FIRST, "precision"), 0),
    ("stationary", (*FIRST, "width"), 0),
    ("stationary", (*FIRST, "height"), 0),
    ("stationary", (*FIRST, "homes", 1, 1), 5),
    ("stationary", (*FIRST, "homes", 1, 1), 6),
    ("average-climb", (*FIRST, "period"), 2),
    ("average-climb", ("witness", 1, "period"), 2),
    ("average-climb", (*FIRST, "bias"), {"pieces": {}}),
    ("average-climb", ("witness", 1, "gain"), {"pieces": {}}),
    ("average-climb", ("witness", 1, "gain"), {"base": {"saver": "inf"}}),
    ("cost-climb", ("witness", 1, "zero_moves"), {}),
    ("average-barrier", (*FIRST, "pace", "pieces"), {}),
    ("average-trips", (*FIRST, "pace"), {"pieces": {}}),
    ("stationary", (*FIRST, "homes"), [["idle", 1]]),
    ("stationary", (*FIRST, "lower", "cycles", 1), ABSENT),
    ("stationary", (*FIRST, "lower", "approach"), ABSENT),
    ("stationary", (*FIRST, "upper", "approach"), ABSENT),
    ("stationary", (*FIRST, "lower", "cycles", 0, "idle", "from"), -1),
    ("stationary", (*FIRST, "lower", "cycles", 0, "idle", "from"), 5),
    ("stationary", (*FIRST, "phases"), []),
]


@pytest.mark.parametrize(
    ("name", "path", "value"), BREACHES, ids=[f"{name}:{path[-1]}" for name, path, _ in BREACHES]
)
def test_a_breach_of_the_format_is_rejected(name, path, value):
    assert failed_conditions(changed(gallery(name), path, value)) == MALFORMED


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        ("ruin", (*LOWER, "height"), 20_000_000),
        ("ruin", (*LOWER, "period"), 20_000_000),
        ("ruin", ("model", "rules", 1, "change"), -20_000_000),
        ("guards", (*RETIRE, "every"), 10**7),
    ],
)
def test_past_a_limit_on_work_there_is_no_verdict(name, path, value):
    assert failed_conditions(changed(gallery(name), path, value)) == {"certificate/work"}


@pytest.mark.parametrize("name", ["reach", "reach-time", "azuma", "table"])
def test_a_lemma_that_is_not_defined_with_guards_is_rejected(name):
    """One move of a random state is split into two copies, for counter 1 and for the rest."""
    document = gallery(name)
    rules, owners = document["model"]["rules"], document["model"]["states"]
    state = next(q for q in owners if owners[q] == "random")
    for rule in [rule for rule in rules if rule["from"] == state]:
        rules.append(rule | {"action": "copy", "max_counter": 1})
        rule["min_counter"] = 2
    with pytest.raises(Rejected, match=r"^certificate/format fails at lemma .* a model with guards"):
        verify(document | {"claims": [claim(state, 1, upper="1")]})


def test_long_steps_of_guards_are_not_multiplied_out():
    """Each of the 600 stretches would compute its own least common multiple, of up to 600,000 digits."""
    guards = [Guard(n, None, 10**999 + n) for n in range(1, 601)]
    found = situations(guards)
    assert list(islice(found, 599)) == [(n, 1) for n in range(1, 600)]
    with pytest.raises(ValueError, match="more than 10,000,000 tests"):
        next(found)


def test_a_model_has_a_state():
    document = certificate({"states": {}, "rules": []}, [upper_curve({})], claim("q", 1, upper="1"))
    assert failed_conditions(document) == MALFORMED


def test_the_number_of_lemmas_is_limited():
    document = gallery("ruin")
    document["witness"] += [document["witness"][0] | {"name": str(n)} for n in range(MAX_LEMMAS - 3)]
    assert failed_conditions(document) == set()
    document["witness"].append(document["witness"][0] | {"name": "one more"})
    assert failed_conditions(document) == MALFORMED


def mutant(document, generator):
    """One or two places are dropped, or overwritten with junk or with another part of the document."""
    for _ in range(generator.randint(1, 2)):
        places = list(paths(document))[1:]
        value = generator.choice([ABSENT, generator.choice(JUNK), at(document, generator.choice(places))])
        document = changed(document, generator.choice(places), value)
    return document


@pytest.mark.parametrize("name", [path.stem for path in GALLERY])
def test_mutants_raise_nothing_but_rejections(name):
    generator, document = random.Random(name), gallery(name)
    verdicts = [failed_conditions(mutant(document, generator)) for _ in range(150)]
    assert sum(map(bool, verdicts)) > 100


def test_no_change_to_a_witness_proves_a_false_claim():
    generator, entries = (
        random.Random(1),
        ["0", "1", "-1", "2", "1/2", "1/3", "1/4", "3/4", "inf", 1, 2, 3, None],
    )
    for case in FALSE_CLAIMS:
        places = [path for path in paths(case.document) if path[:1] == ("witness",) and len(path) > 2]
        places = [path for path in places if at(case.document, path) not in ({}, []) and path[2] != "rule"]
        for _ in range(40):
            document = changed(case.document, generator.choice(places), generator.choice(entries))
            assert failed_conditions(document), document


def read(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    return read_document(str(tmp_path / "file"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_and_compression_are_told_by_the_contents(tmp_path, encoding, pack):
    assert read(tmp_path, pack(json.dumps(gallery("ruin")).encode(encoding))) == gallery("ruin")


BAD_FILES = {
    "empty": b"",
    "cut short": b'{"format": ',
    "not text": b'{"\xff": 1}',
    "deep": b"[" * 200_000,
    "cut archive": gzip.compress(b"{}")[:-3],
    "no archive": b"\x1f\x8b\x08" + b"\xff" * 20,
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_file_that_is_not_json_is_bad_input(tmp_path, name):
    with pytest.raises(InputError):
        read(tmp_path, BAD_FILES[name])


def test_the_size_limit_applies_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, gzip.compress(b" " * 1001))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": {"b": 1, "b": 1}}', "repeated"),
        ("1" * 1001, "1,000 digits"),
        ("[]", "object"),
        ("NaN", "object"),
    ],
    ids=["repeated key", "long integer", "list", "NaN"],
)
def test_json_of_the_wrong_shape_is_rejected(tmp_path, text, cause):
    with pytest.raises(Rejected, match=f"^certificate/format .*{cause}"):
        verify(read(tmp_path, text.encode()))
