"""Real results and schedulers of stormpy, under audit."""

from fractions import Fraction

import pytest

import exactoc
from exactoc import InputError, audit
from exactoc.api.converting import convert

stormpy = pytest.importorskip("stormpy")

PROGRAM = """mdp module m x : [0..4]; b : bool;
[] x=0 -> true; [go] x=0 -> 1/3 : (x'=1) & (b'=true) + 2/3 : (x'=2); [] x=0 -> (x'=3);
[] x=1 -> (x'=4); [] x=1 -> (x'=0) & (b'=false);
[] x=2 -> (x'=3); [] x=2 -> true; [] x=2 -> 1/2 : (x'=1) & (b'=true) + 1/2 : (x'=3); endmodule
label "goal" = x=1;"""
ASKED = 'Pmax=? [F "goal"]'


def checked(path, asked, whole=True, **options):
    program = stormpy.parse_prism_program(str(path))
    question = stormpy.parse_properties(asked, program)[0]
    building = stormpy.BuilderOptions(build_full=True) if whole else stormpy.BuilderOptions([question])
    building.set_build_state_valuations()
    building.set_build_choice_labels()
    built = stormpy.build_model(program, options=building)
    return built, stormpy.model_checking(built, question, **options)


@pytest.mark.parametrize("whole", [True, False])
def test_a_result_and_its_scheduler(tmp_path, whole):
    (path := tmp_path / "m.nm").write_text(PROGRAM)
    built, result = checked(path, ASKED, whole, extract_scheduler=True)
    scheduler, export = result.get_scheduler(), tmp_path / "scheduler.json"
    found = audit(path, values=(built, result), property=ASKED)
    assert found and found.configurations == built.nr_states
    assert not audit(path, values=(built, result), property=ASKED.replace("max", "min"))
    for achieved in (Fraction(2, 3), 0):
        export.write_text(scheduler.to_json_str(built))
        for strategy in ((built, scheduler), export):
            found = audit(path, strategy=strategy, property=ASKED)
            assert (bool(found), found.achieved) == (achieved > 0, (achieved, achieved))
        choice = scheduler.get_choice(0)
        scheduler.set_choice(type(choice)(0), 0)  # The loop, which ties with the best move.
    with pytest.raises(InputError, match="give the pair"):
        audit(path, values=result, property=ASKED)


@pytest.mark.parametrize("choice", range(3))
def test_a_scheduler_without_its_states_of_one_choice_is_not_misread(tmp_path, choice):
    """Storm numbers the choices through all states, the skipped ones too."""
    commands = "".join(f"[] x=1 -> {n}/4 : (x'=2) + {4 - n}/4 : (x'=3);" for n in (1, 2, 3))
    text = f"mdp module m x : [0..3]; [] x=0 -> (x'=1); {commands} endmodule"
    (path := tmp_path / "m.nm").write_text(text)
    built, result = checked(path, asked := "Pmax=? [F x=2]", False, extract_scheduler=True)
    scheduler, export = result.get_scheduler(), tmp_path / "scheduler.json"
    scheduler.set_choice(type(scheduler.get_choice(1))(choice), 1)
    export.write_text(scheduler.to_json_str(built))
    assert audit(path, strategy=export, property=asked).achieved[1] == Fraction(choice + 1, 4)
    export.write_text(scheduler.to_json_str(built, skip_unique_choices=True))
    with pytest.raises(InputError, match="it may mean any of"):
        audit(path, strategy=export, property=asked)


@pytest.mark.parametrize("choice", range(3))
def test_shared_actions_come_in_the_order_in_which_the_program_first_names_them(tmp_path, choice):
    odds = {n: f"x=0 -> {n}/4 : (x'=1) + {4 - n}/4 : (x'=2);" for n in (1, 2, 3)}
    (path := tmp_path / "m.nm").write_text(
        f"""mdp module m x : [0..2]; [b] x=2 -> true; [a] {odds[3]} [b] {odds[1]} [b] {odds[2]} endmodule
        module n y : bool; [a] true -> true; [b] true -> (y'=!y); endmodule"""
    )
    built, result = checked(path, asked := "Pmax=? [F x=1]", False, extract_scheduler=True)
    scheduler = result.get_scheduler()
    scheduler.set_choice(type(scheduler.get_choice(0))(choice), 0)
    (export := tmp_path / "scheduler.json").write_text(scheduler.to_json_str(built))
    assert audit(path, strategy=export, property=asked).achieved[1] == Fraction(choice + 1, 4)


def test_storms_default_is_refuted_on_the_chain_of_haddad_and_monmege(tmp_path):
    convert(exactoc.load("haddad-monmege"), path := tmp_path / "m.drn")
    built = stormpy.build_model_from_drn[float](str(path))
    question = stormpy.parse_properties('P=? [F "target"]')[0]
    # Left to itself, stormpy picks the sound method, which does not end on this chain.
    result = stormpy.model_checking(built, question, environment=stormpy.Environment())
    found = audit(path, values=result, objective="reach", final="target", state=built.initial_states[0])
    assert (found.verdict, found.lower) == ("refuted", Fraction(7, 10)) and abs(found.given - 0.5) < 1e-6


def test_a_result_on_an_exported_cut(tmp_path):
    model = exactoc.load("no-optimal-strategy")
    convert(model, path := tmp_path / "m.nm", cut=8, boundary="limit")
    pair = checked(path, 'Pmax=? [F "terminated"]')
    found = audit(model, values=pair, counter="1..3", tolerance="1e-4", cut=8, boundary="limit")
    assert found.verdict == "refuted" and found.cut.solver_error < 1e-5 < 1e-3 < found.cut.cut_error[0]
    assert found.cut.least > 8


def test_the_comparison_blames_the_cut_and_not_the_sound_method(monkeypatch):
    from benchmarks import comparison

    monkeypatch.setattr(comparison, "isolated", lambda _, function, *arguments: function(*arguments))
    text = comparison.tables((comparison.Case("gamblers-ruin", {}, height=12),))
    values, _, cuts = text.split("###")[1:]
    assert "**" not in values.splitlines()[4].split("|")[4] and "**" in cuts
