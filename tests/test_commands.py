"""The command line: exit codes, JSON, files, and what happens when things go wrong."""

import gzip
import json
import os
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from typer.testing import CliRunner

import exactoc
from exactoc.cli.main import app

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
HOSTILE = "[bold]$x\\ \x1b[2J"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, *more, **options):
    return CliRunner().invoke(app, [*line.split(), *more], **options)


def rows(line):
    return [json.loads(row) for row in run(f"{line} --json").stdout.splitlines()]


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=ENVIRONMENT, **options
    )


@pytest.mark.parametrize(
    ("line", "code", "first"),
    [
        ("solve no-optimal-strategy", 0, "termination value from s with counter 1: exactly 3/4"),
        ("solve duel --objective REACH --final won --swap", 0, "reach value from far: exactly"),
        ("solve queue --timeout 0", 3, "termination value from working with counter 5: between 0 and 1"),
        ("solve walk --method azuma", 3, "termination value from s with counter 1: between 0 and 1"),
        ("solve parrondo --objective time", 0, "time value from mod0 with counter 3: infinite"),
        ("decide parrondo --one", 0, "yes"),
        ("decide parrondo --one --const bias=1e-40", 1, "no"),
        ("decide no-optimal-strategy --zero --from up,s", 1, "yes"),
        ("decide queue --at-most 0.92854414195 --eps 1e-3", 3, "unsettled"),
        ("decide parrondo --finite-time --const bias=-1e-40", 0, "yes"),
        ("threshold gamblers-ruin --at-most 1%", 0, "12:"),
        ("threshold parrondo --at-most 0.99", 0, "none:"),
        ("examples gamblers-ruin", 0, "# Gambler's ruin"),
    ],
)
def test_the_answer_comes_first_and_sets_the_exit_code(line, code, first):
    result = run(line)
    assert (result.exit_code, result.stdout[: len(first)], result.stderr) == (code, first, "")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve nothing.oc", "nothing.oc: no such file"),
        ("solve gamblers-riun", "did you mean 'gamblers-ruin'"),
        ("solve queue --from workin", "did you mean 'working'"),
        ("solve queue --counter -1", "negative"),
        ("solve queue --counter 1..1e9", "at most 1,000,000"),
        ("solve queue --eps 0", "eps must be positive"),
        ("solve queue --const arrival", "NAME=VALUE"),
        ("solve queue --const arival=2", "did you mean 'arrival'"),
        ("solve ring --const d=1/2", "from -1/10 to 1/10"),
        ("solve queue --objective reach", "--final"),
        ("solve duel --optimize max", "both have choices"),
        ("solve queue --certificate no/folder.json", "folder does not exist"),
        ("solve queue --certificate x --save-strategy max=x", "would overwrite"),
        ("solve queue --save-strategy both=x", "unknown side"),
        ("decide queue", "exactly one question"),
        ("check nothing.json", "cannot be read"),
    ],
)
def test_bad_input_gets_one_message(line, cause):
    result = run(line)
    assert (result.exit_code, result.stdout, os.listdir()) == (2, "", [])
    assert cause in result.stderr and result.stderr.count("\n") == 1


def test_json_has_a_line_for_each_configuration():
    found = rows("solve no-optimal-strategy --from s,up --counter 1..2,1e30")
    assert [(row["from"], row["counter"]) for row in found] == [
        (q, i) for q in ("s", "up") for i in (1, 2, 10**30)
    ]
    assert found[1] == {
        "objective": "termination",
        "from": "s",
        "counter": 2,
        "lower": "5/8",
        "upper": "5/8",
        "exact": True,
        "converged": True,
        "approx": 0.625,
    }
    assert rows("solve duel --objective liminf-neg")[0]["counter"] is None
    assert rows("decide parrondo --one")[0].items() >= {"answer": True, "certified": True}.items()
    assert (
        rows("threshold gamblers-ruin --at-most 1/2")[0].items() >= {"status": "found", "counter": 2}.items()
    )


def test_info_gives_the_exact_trends():
    (facts,) = rows("info no-optimal-strategy")
    assert [(part["states"], part["greatest_trend"]) for part in facts["end_components"]] == [
        (["s", "r"], "1/6"),
        (["down"], "-1"),
        (["up"], "1"),
    ]


@pytest.mark.parametrize("example", [row["name"] for row in rows("examples")])
def test_every_example_is_proved_and_its_certificate_is_about_it(example):
    assert run(f"solve {example} --certificate proof.json").exit_code == 0
    assert run(f"check proof.json --model {example}").stdout.startswith("VERIFIED")


def test_a_certificate_is_checked_against_its_model_and_claims():
    run("solve timid-or-bold --const p=2/3 --certificate a.json.gz")
    document = json.loads(gzip.decompress(Path("a.json.gz").read_bytes()))
    assert rows("check a.json.gz --model timid-or-bold --const p=2/3") == [
        {"verified": True, "claims": document["claims"], "unproved_origin": document["origin"]}
    ]
    assert run("check a.json.gz --model timid-or-bold").exit_code == 1
    document["claims"][0]["upper"] = "0"
    Path("false.json").write_text(json.dumps(document))
    assert run("check false.json").exit_code == run("check a.json.gz --expect false.json").exit_code == 1
    assert rows("check false.json")[0]["reason"].startswith("claim/upper fails at")


def test_the_checker_alone_needs_only_python():
    run("solve investor-against-market --certificate proof.json")
    run("checker check.pyz")
    Path("false.json").write_text(Path("proof.json").read_text().replace('"2/3"', '"3/4"'))
    assert [
        python("-I", "-S", "check.pyz", name).returncode for name in ("proof.json", "false.json", "none")
    ] == [0, 1, 2]


def test_strategies_are_saved_with_their_switch_and_guarantee():
    run("solve no-optimal-strategy --save-strategy max=max.json")
    saved = json.loads(Path("max.json").read_text())
    assert saved["moves"] == {"s": [{"from": 1, "play": "walk"}]} and saved["switch"]["moves"] == {
        "s": "stop"
    }
    assert Fraction(3, 4) - Fraction(1, 10**9) < Fraction(saved["guarantees"][0]["at_least"]) < Fraction(3, 4)
    run("solve timid-or-bold --save-strategy min=min.csv")
    assert Path("min.csv").read_text().splitlines()[:3] == [
        "state,from,to,play",
        "gambler,1,1,bold",
        "gambler,2,,timid",
    ]


def test_a_strategy_that_csv_cannot_hold_costs_nothing():
    Path("max.json").write_text("mine")
    result = run("solve no-optimal-strategy --certificate proof.json --save-strategy max=max.csv")
    assert result.exit_code == 2 and "exactly 3/4" in result.stdout
    assert "CSV cannot hold" in result.stderr and "max-2.json" in result.stderr
    assert exactoc.verify("proof.json") and exactoc.load_strategy("max-2.json").switch
    assert Path("max.json").read_text() == "mine"


@pytest.mark.parametrize(
    "command",
    [
        "solve queue",
        "decide queue --at-least 0.5",
        "threshold queue --at-most 0.5",
        "audit queue --value 0.5",
        "explain queue",
        "matrix queue",
        "stationary single-server",
    ],
)
def test_an_unsettled_run_keeps_an_earlier_certificate(command):
    run(f"{command} --certificate proof.json.gz")
    good = Path("proof.json.gz").read_bytes()
    for beside in ("proof.unsettled.json.gz", "proof.unsettled-2.json.gz"):
        result = run(f"{command} --certificate proof.json.gz --timeout 0 --json")
        assert result.exit_code == 3 and beside in result.stderr and exactoc.verify(beside)
    assert Path("proof.json.gz").read_bytes() == good
    assert run(f"{command} --certificate new.json --timeout 0").exit_code == 3 and exactoc.verify("new.json")


def test_the_model_is_never_overwritten():
    Path("model.oc").write_text(text := run("examples queue").stdout)
    assert (
        run("solve model.oc --certificate ./model.oc").exit_code == 2 and Path("model.oc").read_text() == text
    )


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
def test_a_full_disk_is_said_plainly():
    result = run("solve queue --certificate /dev/full")
    assert result.exit_code == 2 and "No space left" in result.stderr and "0.92854414" in result.stdout


def test_names_cannot_steer_the_terminal():
    model = {
        "states": {HOSTILE: "min"},
        "rules": [{"from": HOSTILE, "to": HOSTILE, "change": k} for k in (1, -1)],
    }
    for command in ("solve - --certificate proof.json", "info -", "decide - --zero", "check proof.json"):
        shown = run(command, input=json.dumps(model)).stdout
        assert "[bold]$x\\" in shown and "\x1b" not in shown


def test_a_fault_is_not_a_verdict(monkeypatch):
    monkeypatch.setattr("exactoc.engine.counterless.limit_game", lambda *_, **__: 1 / 0)
    result = run("decide queue --one")
    assert (result.exit_code, result.stdout) == (4, "") and "not a verdict" in result.stderr


def test_the_same_input_gives_the_same_certificate():
    for seed in "12":
        command = [
            sys.executable,
            "-m",
            "exactoc",
            "solve",
            "forks",
            "--from",
            "all",
            "--certificate",
            f"{seed}.gz",
        ]
        subprocess.run(command, env=ENVIRONMENT | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
    assert Path("1.gz").read_bytes() == Path("2.gz").read_bytes()


def test_a_small_solve_loads_no_large_library_in_vain():
    code = (
        "import sys; from exactoc.cli.main import app; app(['solve', 'investor-against-market'], "
        "standalone_mode=False);"
        "print(sorted({'pydantic', 'scipy', 'sympy', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert done.stdout.endswith("[]\n") and "between 0.19510583" in done.stdout, done.stderr


def test_the_kept_parser_reads_and_refuses_as_a_new_one(tmp_path):
    """It is run with no tables, with kept ones, and with damaged ones."""
    script = (
        "import sys; from exactoc.formats.oc.grammar import parse;"
        "sys.pycache_prefix, sys.dont_write_bytecode = sys.argv[1], False;"
        "print(parse('1/2 -> a +1, 1/2 -> b', 'move').pretty()); parse('1/2 a', 'move')"
    )
    folder = tmp_path / "compiled"
    beside = folder / ROOT.relative_to(ROOT.anchor) / "exactoc" / "formats" / "oc"
    beside.mkdir(parents=True)
    built = python("-c", script, folder)
    assert "outcome" in built.stdout and "unexpected 'a'; expected '->'" in built.stderr
    (tables,) = beside.glob("*.lark")
    written = tables.stat().st_mtime_ns
    kept = python("-c", script, folder)
    assert tables.stat().st_mtime_ns == written
    tables.write_bytes(tables.read_bytes()[:1000])
    mended = python("-c", script, folder)
    assert (built.stdout, built.stderr) == (kept.stdout, kept.stderr) == (mended.stdout, mended.stderr)


def test_help_and_check_load_no_numeric_library():
    exactoc.solve("queue").certificate.save("proof.json")
    for arguments in (["--help"], ["check", "proof.json"]):
        result = python("-X", "importtime", "-m", "exactoc", *arguments)
        loaded = {line.rpartition("|")[2].strip().split(".")[0] for line in result.stderr.splitlines()}
        assert result.returncode == 0 and "typer" in loaded
        assert not loaded & {"numpy", "scipy", "flint", "sympy", "pulp", "highspy", "matplotlib", "lark"}


def test_a_closed_pipe_ends_it_quietly():
    command = [
        sys.executable,
        "-m",
        "exactoc",
        "solve",
        "queue",
        "--counter",
        "1..3000",
        "--certificate",
        "proof.json",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=ENVIRONMENT
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert len(exactoc.verify("proof.json")) == 3000


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_long_work_shows_progress_and_ctrl_c_keeps_what_is_proved():
    import pty

    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "exactoc", "solve", "ring", "--eps", "1e-3000", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=ENVIRONMENT | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job would ignore it.
    ) as process:
        os.close(theirs)
        shown = b""
        while b"Ctrl-C keeps" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        row = json.loads(process.stdout.read())
    os.close(ours)
    assert (process.returncode, row["converged"], row["reason"]) == (3, False, "it was interrupted")
    assert (
        Fraction(row["lower"]) <= exactoc.solve("ring").upper <= Fraction(row["upper"]) + Fraction(1, 10**9)
    )
