"""Damaged files are read or refused, and what is read is a sound model. `FUZZ_RUNS` sets how many."""

import io
import json
import os
import random
import re
import tarfile
from pathlib import Path

import numpy
import pytest
import scipy.io
import scipy.sparse
from formats.sample_models import saved
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import exactoc
from exactoc.api.asking import read_request
from exactoc.check.models import read_game
from exactoc.formats.json_model import write_json
from exactoc.model.gaps import Topic

RUNS = int(os.environ.get("FUZZ_RUNS", "100"))
GALLERY = sorted((Path(__file__).resolve().parents[2] / "certificates" / "gallery").glob("*.json"))


def packed(save, **arrays):
    save(file := io.BytesIO(), **arrays)
    return file.getvalue()


def tarred(data):
    member = tarfile.TarInfo("m.drn")
    member.size = len(data)
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        archive.addfile(member, io.BytesIO(data))
    return file.getvalue()[:1024]


SAMPLES = {
    "m.oc": """# A gambler.
const p = (3/5)^1
start s 10
label away = t, "u v"
min s
  timid: p -> s +1, 1-p -> s -1
  bold: 50% -> s +3, 0.5 -> t -2 if counter >= 2 every 2
  -> "u v" cost 0
random t: rate 2 -> t, rate 1e1 -> s -1
max "u v": -> s
zero s
  loan: -> t +5
""",
    "m.json": """{"description": "a", "states": {"s": "max", "r": "random"}, "rules": [
{"from": "s", "to": "r", "cost": 2},
{"from": "s", "to": "s", "change": 2, "probability": "1/2", "action": "bet", "min_counter": 2},
{"from": "s", "to": "s", "change": -1, "probability": 0.5, "action": "bet"},
{"from": "r", "to": "s", "change": -1, "rate": 3}], "zero_rules": [{"from": "r", "to": "r"}],
"labels": {"rest": ["r"]}, "start": {"state": "s", "counter": 1}}""",
    "q.sm": """ctmc
const double a = 3.5; const int N = 2; formula busy = n>0;
module queue
  n : int init 1; x : [0..N];
  [go] mod(n,2)=0 | x<N -> a : (n'=n+1) & (x'=min(x+1,N));
  [serve] busy -> (n=1 ? 2 : pow(2,x)) : (n'=max(n-1,0)) + 1/2 : (x'=0);
endmodule
label "empty" = n=0;
rewards "served" [serve] true : 1; x=1 : floor(a); endrewards
""",
    "i.nm": """mdp
const int K = ceil(log(5,2)); const double p = pow(1/4,0.5);
module a n : int; x : [-1..1];
  [] 2/x>1 & x>0 & n<K*K -> p : (n'=n+x) + 1-p : (n'=n>0 ? n-1 : 0);
  [] n=1 -> min(n,K)/4 : (n'=0) + 1-min(n,K)/4 : (x'=-x);
endmodule
module b y : [0..1]; [go] y=0 -> (y'=1); endmodule
module c = b [y=z] endmodule module d = c [z=player] endmodule
init n=2 & x>=0 & y+z+player=0 endinit
rewards "held" true : n*n; [go] x=1 : n; endrewards
""",
    "j.jani": """{"jani-version": 1, "name": "j", "type": "ctmc", "actions": [{"name": "a"}],
"constants": [{"name": "p", "type": "real", "value": 0.5}],
"variables": [{"name": "n", "type": {"kind": "bounded", "base": "int", "lower-bound": 0}, "initial-value": 1},
 {"name": "r", "type": "real", "transient": true, "initial-value": 0}],
"automata": [{"name": "q", "locations": [{"name": "l", "transient-values": [{"ref": "r", "value": "n"}]}],
 "initial-locations": ["l"], "edges": [{"location": "l", "action": "a", "rate": {"exp": "p"},
 "guard": {"exp": {"op": "≥", "left": "n", "right": 1}}, "destinations": [{"location": "l",
 "assignments": [{"ref": "n", "value": {"op": "-", "left": "n", "right": 1}, "index": 1}]}]}]}],
"system": {"elements": [{"automaton": "q"}], "syncs": [{"synchronise": ["a"]}]}}""",
    "g.smg": """smg
global g : bool init false;
player one [a], m endplayer player two [b] endplayer
module m x : [0..2] init 0;
  [a] x=0 & !g -> 0.5 : (x'=1) + 0.5 : (x'=2);
  [a] x=0 & !g -> true;
  [b] x>0 & (g => x=1) -> (x'=x);
endmodule
module n = m [x=y] endmodule
""",
    "t.tra": "3 4 5\n0 0 1 0.5 a\n0 0 2 0.5 a\n0 1 1 1 b\n1 0 1 1\n2 0 2 1\n",
    "t.lab": '0="init" 1="deadlock" 2="goal"\n0: 0\n2: 2\n',
    "t.sta": "(x,b)\n0:(0,false)\n1:(1,true)\n2:(2,false)\n",
    "g.tra": "2:2 3 3\n0:0 0 1 1 a\n0:0 1 0 1 b\n1:1 0 1 1\n",
    "u.tra": "ctmc\n0 1 0.25\n0 2 3\n1 1 1\n2 2 1\n",
    "u.lab": "#DECLARATION\ninit goal\n#END\n0 init\n2 goal\n",
    "d.drn": "@type: MDP\n@parameters\n\n@placeholders\n$0 : 1/4\n@reward_models\ncost \n@nr_states\n2\n"
    "@nr_choices\n3\n@model\nstate 0 [1] init\n//[x=0 & !b]\n action a [0.5]\n  0 : $0\n  1 : 0.75\n"
    ' action b [0]\n  1 : 1\nstate 1 [0] "a goal"\n//[x=1 & b]\n action a [0]\n  1 : 1\n',
    "c.drn": "@type: CTMC\n@nr_states\n2\n@model\nstate 0 !3 init\n action 0\n  0 : 1\n  1 : 2\n"
    "state 1 !1\n action 0\n  1 : 1\n",
    "q.props": 'const int K = 1;\nlabel "z" = n<=0;\n"a": R{"served"}=? [F "z" | n=K+2 & x=0];\n',
    "g.props": "<<one,2>> Pmax=? [F x=1 & (g | y>0)]",
    "b.csv": 'Down\nphase;a;b\na;0,25;"10%"\nb;0;1/2\n',
    "b.m": "% down\nA0 = [0.25, 0.1; ...\n 0 0.5];\n",
    "b.mat": packed(scipy.io.savemat, mdict={"A": [[0.25, 0.1], [0, 0.5]]}),
    "b.packed.mat": packed(
        scipy.io.savemat, mdict={"A": scipy.sparse.csc_array([[0.25, 0.1], [0, 0.5]])}, do_compression=True
    ),
    "b.old.mat": packed(scipy.io.savemat, mdict={"A": [[0.25, 0.1], [0, 0.5]]}, format="4"),
    "b.txt": "# name: A\n# type: sparse matrix\n# nnz: 3\n# rows: 2\n# columns: 2\n"
    "1 1 0.25\n1 2 0.1\n2 2 0.5\n",
    "script.m": "clear; p = 2^-2; if p disp('a%'); end\nA = diag([p 2*p]') + kron(1, [0 .1; zeros(1,2)]);\n",
    "script.py": "import numpy as np\np = 2**-2\n"
    "A = np.diag([p, 2*p]) + np.eye(2) @ [[0, .1], [0, 0]]\nprint(A)\n",
    "t.srew": '# Reward structure "a"\n# State rewards\n3 1\n0 7\n',
    "t.trew": '# Reward structure "a"\n# Transition rewards\n3 4 2\n0 0 1 2\n0 0 2 2\n',
    "u.trans.rew": "0 1 2\n0 2 1/2\n",
    "p.pexp": "# Transitions (DTMC)\n2 2\n0 1 1\n1 1 1\n# States\n(z)\n0:(0)\n1:(1)\n"
    '# Labels\n0="init"\n0: 0\n'
    '# Reward structure "a"\n# State rewards\n2 1\n0 7\n# Reward structure "a"\n# Transition rewards\n2 0\n',
    "tar.drn": tarred(b"@type: DTMC\n@nr_states\n1\n@model\nstate 0 init\n action 0\n  0 : 1\n"),
    "b.npy": packed(numpy.save, arr=[[0.25, 0.1], [0, 0.5]]),
    "b.npz": packed(numpy.savez_compressed, A=[[0.25, 0.1], [0, 0.5]]),
}
WORDS = r"""0 1 -1 2 0.0 1/0 1e999 1e-999 1e99999 nan inf null true false [] {} - + * / ^ % ! ? : ; , . ..
( ) [ ] { } = ' " \ # // @ $ & | ² ٣ − é "" "\ud800" -> zero max init int bool"""
ODD = [
    *WORDS.split(),
    *("", " ", "\n", "\t", "\0", "\x1c", "\u2028", "\ufeff", "9" * 30, "9" * 5000),
]
FUZZ = settings(
    max_examples=RUNS, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def damaged(sample, rng):
    """With up to three words, lines or bytes replaced, added, dropped or exchanged, or cut short."""
    if isinstance(sample, bytes):
        parts, odd = [bytes([b]) for b in sample], [rng.randbytes(1), b"-", b"9" * 20, b"\0"]
    else:
        words = re.findall(r'"\w*"|\w+|\W', sample) if rng.random() < 0.8 else sample.splitlines(True)
        parts, odd = [word.encode() for word in words], [word.encode() for word in ODD]
    for _ in range(rng.choice([1, 1, 2, 3])):
        i, j = rng.randrange(len(parts)), rng.randrange(len(parts))
        if rng.random() < 0.1:
            parts[i], parts[j] = parts[j], parts[i]
        else:
            parts[i] = rng.choice([b"", rng.choice(odd), rng.choice(odd), parts[j], parts[i] + parts[j]])
    data = b"".join(parts)
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.05 else data


def read(path):
    if path.name.startswith(("b.", "script.")):
        return exactoc.load(
            down=f"{path}:A" if path.stem == "script" else path,
            up=saved(path.parent, "up.csv", "0.65 0\n0 0.5"),
        )
    if path.suffix == ".props":
        program = {"q": "q.sm", "g": "g.smg"}[path.stem]
        return read_request(path.with_name(program), property=path).model
    if path.suffix in (".lab", ".sta", ".srew", ".trew", ".rew"):
        model = exactoc.load(path.with_name(path.name[0] + ".tra"))
        for gap in model.source.gaps:
            if gap.topic is Topic.REWARDS and path.suffix.endswith("rew"):
                raise exactoc.InputError(gap.message)
        return model
    return exactoc.load(path)


def is_read(path):
    """A refusal is one line that names the file. A model passes the checker's reader, and reads back."""
    try:
        model = read(path)
    except exactoc.InputError as error:
        assert str(path.parent) in str(error) and "\n" not in str(error)
        return False
    read_game(model.to_json())
    assert exactoc.load(saved(path.parent, "again.json", write_json(model))).to_json() == model.to_json()
    return True


@pytest.fixture
def folder(tmp_path):
    for name, sample in SAMPLES.items():
        saved(tmp_path, name, sample)
    return tmp_path


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(folder, name):
    rng = random.Random(name)
    assert is_read(folder / name)
    runs = RUNS // 25 if name.endswith(".mat") else RUNS  # Each MAT-file takes a process.
    assert sum(is_read(saved(folder, name, damaged(SAMPLES[name], rng))) for _ in range(runs)) < runs


@FUZZ
@given(st.sampled_from([*SAMPLES, "plain"]), st.binary(max_size=40) | st.text(max_size=40).map(str.encode))
def test_anything_is_read_or_refused(folder, name, data):
    is_read(saved(folder, name, data))
    saved(folder, name, SAMPLES.get(name, ""))


@pytest.mark.parametrize("name", [name for name, sample in SAMPLES.items() if isinstance(sample, str)])
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("utf-16-be", " \n\n")]
)
def test_the_way_of_saving_changes_nothing(folder, name, encoding, end):
    clean = read(folder / name)
    text = SAMPLES[name].replace("\n", end).replace("... \n\n", "...\n")
    again = read(saved(folder, name, text.encode(encoding)))
    assert (again, again.source.valuations) == (clean, clean.source.valuations)


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("path", GALLERY, ids=lambda path: path.stem)
def test_a_damaged_certificate_is_verified_or_refused(tmp_path, path):
    rng, text, refused = random.Random(path.stem), path.read_text("utf-8"), 0
    odd = [None, True, 0, -1, 2, 0.5, 10**30, "", "0", "-1", "inf", "1e-20000", "\ud800", [], {}, [[]], [0]]
    for n in range(RUNS // 5):
        spots = list(places(document := json.loads(text)))
        (parent, key), (other, other_key) = rng.choice(spots), rng.choice(spots)
        parent[key] = rng.choice([*odd, *[json.loads(json.dumps(other[other_key]))] * 5])
        try:
            exactoc.verify(saved(tmp_path, "c.json", json.dumps(document) if n % 3 else damaged(text, rng)))
        except (exactoc.InputError, exactoc.Rejected):
            refused += 1
    assert refused
