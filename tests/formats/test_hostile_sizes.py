"""Past a limit comes a refusal that names it. A reader that is slow on these files would run for hours."""

import gzip
import json
from fractions import Fraction

import numpy
import pytest
from formats.sample_models import refusal, saved

import exactoc
from exactoc.check import guards, reading
from exactoc.formats.qbd import arrays as block_arrays
from exactoc.formats.symbolic import graph
from exactoc.formats.symbolic import moves as program_moves
from exactoc.formats.symbolic.regions import Regions
from exactoc.model import rules, spelling

LONG = 300_000
DRN = "@type: DTMC\n@nr_states\n{}\n@model\nstate 0 {}\naction 0\n0 : 1\n"


def program(commands, before="", variables="x : [0..1];"):
    return f"dtmc\n{before}\nmodule m {variables} {commands} endmodule\n"


def doubling(first, operator):
    return f"formula f0={first};" + "".join(f"formula f{n + 1}=f{n}{operator}f{n};" for n in range(60))


COINS = "".join(
    f"module m{n} x{n} : bool;" + f"[a] true -> 0.5 : (x{n}'=true) + 0.5 : true;" * 2 + "endmodule\n"
    for n in range(18)
)
REFUSED = {
    "deep.json": ('{"states":' + "[" * LONG, "nested too deeply"),
    "exponent.oc": ("random s\n 1e999999999 -> s", "line 2: an exponent lies between"),
    "tower.oc": ("random s\n 9^9^9^9 -> s", "line 2: a number would have more than 1,000,000 bits"),
    "change.oc": ("random s\n -> s +1e1000", "line 2: an integer has at most 1,000 digits"),
    "period.oc": ("max s\n -> s every 1e9+7\n -> s", "line 3: its guards would take more than"),
    "quotes.oc": ('random s\n -> s "' + '\\"' * LONG, "line 2: unexpected"),
    "null.oc": ("\n\nrandom s\n -> s\0" + " " * 99, "line 4: not UTF-8 or UTF-16 text"),
    "deep.pm": (program(f"[] {'!' * 5000}true -> true;"), "line 3: the expression is nested too deeply"),
    "sums.pm": (program("[] f60>0 -> true;", doubling("x", "+")), "more than 1,000,000 operations"),
    "tests.pm": (program("[] f60 -> true;", doubling("x=0", "&")), "more than 1,000,000 operations"),
    "bits.pm": (program("", "const double a = pow(2,999999) + 1/7;"), "more than 1,000,000 bits"),
    "coins.pm": (f"dtmc\n{COINS}", "the action a combines in more than 1,000,000 ways"),
    "period.pm": (program("[] mod(c,10001)>=0 -> (c'=c+1);", "", "c : int;"), "more than 10,000 ways"),
    "digits.tra": ("1 1\n0 0 " + "1" * LONG + "x", "line 2: '111"),
    "states.tra": (f"{10**17} 1\n0 0 1", "the limit is 100,000"),
    "states.drn": (DRN.format(10**17, ""), "it may have been cut short"),
    "label.drn": (DRN.format(1, '"' + "a" * LONG), "line 5: a bracket or a quotation mark is not closed"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_model_is_refused(tmp_path, name):
    text, cause = REFUSED[name]
    assert cause in refusal(saved(tmp_path, name, text))


@pytest.mark.parametrize("filler", ["%{\n", "."])
def test_an_endless_comment_in_a_block(tmp_path, filler):
    block = saved(tmp_path, "a.m", "A = [0.5]\n" + filler * LONG)
    assert exactoc.load(down=block, up=block) == exactoc.Model.from_blocks(down=0.5, local=None, up=0.5)


def test_long_runs_in_the_other_readers(tmp_path):
    block = saved(tmp_path, "a.m", "A = " + "[\n" * (LONG // 10))
    assert "is not closed" in refusal(down=block, up=block)
    saved(tmp_path, "m.lab", "0" + " " * LONG + "1" * LONG)
    assert "line 1: expected labels" in refusal(saved(tmp_path, "m.tra", "1 1\n0 0 1"))
    with pytest.raises(exactoc.InputError, match="unexpected 'x'"):
        exactoc.solve(exactoc.load("duel"), property=saved(tmp_path, "m.props", "P" + " " * LONG + "x"))


def test_packed_files_count_as_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_BYTES", 1 << 20)
    assert "larger than the limit" in refusal(
        saved(tmp_path, "m.oc.gz", gzip.compress(b"\n" * (1 << 20)) * 9)
    )
    monkeypatch.setattr(block_arrays, "MOST_ENTRIES", 7)
    numpy.savez_compressed(path := tmp_path / "a.npz", A=numpy.eye(2), B=numpy.eye(2))
    assert "more than 7 entries" in refusal(down=f"{path}:A", up=f"{path}:B")


def test_guards_are_limited_over_all_states_and_equal_ones_count_once(tmp_path, monkeypatch):
    monkeypatch.setattr(rules, "MAX_GUARD_TESTS", 150)
    text = "max s\n -> s\n -> s every 100\nmax t\n -> s\n -> s every {}"
    assert exactoc.load(saved(tmp_path, "m.oc", text.format(100))).guarded
    assert "line 6: the guards up to here" in refusal(saved(tmp_path, "m.oc", text.format(99)))


def test_a_program_gets_no_guards_that_the_checker_would_refuse(tmp_path, monkeypatch):
    for module in (guards, program_moves):
        monkeypatch.setattr(module, "MAX_GUARD_TESTS", 1000)
    path = saved(tmp_path, "m.pm", program("[] mod(c,41)=0 -> true;", "", "c : int;"))
    assert "line 3, in state m: its guards would take more than 1,000 tests" in refusal(path)


def test_a_tiny_number_is_spelled_so_that_the_checker_reads_it(tmp_path):
    tiny = exactoc.load(saved(tmp_path, "m.oc", "random s\n -> s -1 cost 0.001e-20000"))
    assert exactoc.load(saved(tmp_path, "m.json", json.dumps(tiny.to_json()))) == tiny
    assert tiny.moves[0][0].cost == Fraction(1, 10**20003)


def test_a_number_that_grows_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(spelling, "MAX_DIGITS", 6)
    merged = [{"from": "s", "to": "s", "rate": rate} for rate in ("1/101", "1/103")]
    with pytest.raises(exactoc.InputError, match="state 's': a number would have more than 6 characters"):
        exactoc.Model({"s": "random"}, merged).to_json()


GRID = program(
    "[] x+y<30 -> 0.5 : (x'=x+1) + 0.5 : (y'=y+1) & (c'=c+1); [] c>3 & x>0 -> (x'=x-1);",
    variables="x : [0..1000000]; y : [0..1000000]; c : int;",
)


@pytest.mark.parametrize(
    ("limit", "what"), [("STATES", "states"), ("VALUES", "values of variables"), ("OUTCOMES", "outcomes")]
)
def test_a_program_that_is_too_large_is_refused(limit, what, tmp_path, monkeypatch):
    monkeypatch.setattr(graph, f"MOST_{limit}", 400)
    assert f"more than 400 {what}" in refusal(saved(tmp_path, "m.pm", GRID))


def test_joined_guards_allow_exactly_their_regions():
    regions = Regions({2, 3, 9, 11}, 2)
    for bits in range(1 << len(regions.counters)):
        chosen = [i for n, i in enumerate(regions.counters) if bits >> n & 1]
        for i in range(1, 20):
            first = max(j for j in regions.counters if j <= i and (i - j) % 2 == 0)
            assert sum(guard.allows(i) for guard in regions.guards(chosen)) == (first in chosen)
