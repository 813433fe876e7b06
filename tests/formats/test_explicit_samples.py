"""The known values of explicit files that PRISM-games and Storm ship or have exported."""

from fractions import Fraction

import pytest
from formats.sample_models import SHARED, needs_shared, reach, refusal

import exactoc

pytestmark = needs_shared

BOTH = ("rational", "double")
FIGURES = [
    ("prism-games/smg_example.prism.tra", '<<1>> Pmax=? [F "two"]', "1"),
    ("prism-games/smg_example.prism.tra", "<<1>> Pmax=? [F h=2 & c=0]", "3/20"),
    ("prism-games/robot.prism.exact.tra", 'Pmax=? [F "goal1"]', "1/2"),
    ("prism-games/robot.prism.exact.tra", 'Pmin=? [F "goal1"]', "0"),
    ("prism-games/robot.prism.exact.tra", 'Pmax=? [F "hazard"]', "1"),
    ("prism-games/robot.prism.exact.tra", 'Pmin=? [F "hazard"]', "1/10"),
    ("storm/die.tra", 'P=? [F "one"]', "1/6"),
    *[(f"storm/two_dice.{e}", f'P{s}=? [F "two"]', "1/36") for e in ("tra", "drn") for s in ("min", "max")],
    *[(f"generated/haddad-monmege-20.{kind}.drn", 'P=? [F "Target"]', "7/10") for kind in BOTH],
    *[
        (f"generated/consensus-2-2.{kind}.drn", question, value)
        for kind in BOTH
        for question, value in [
            ('Pmin=? [F "finished" & "all_coins_equal_1"]', "49/128"),
            ('Pmax=? [F "finished" & !"agree"]', "13/120"),
            ('R{"steps"}max=? [F "finished"]', "75"),
            ('R{"steps"}min=? [F "finished"]', "48"),
        ]
    ],
]


@pytest.mark.parametrize(("name", "question", "value"), FIGURES)
def test_figure(name, question, value):
    result = exactoc.solve(SHARED / "public" / name, property=question)
    assert result.lower == result.upper == Fraction(value)
    assert exactoc.verify(result.certificate)


@pytest.mark.parametrize("ending", ["tra", "drn"])
def test_two_dice_has_169_states(ending):
    assert len(exactoc.load(SHARED / f"public/storm/two_dice.{ending}").states) == 169


def test_decimals_in_drn_are_read_as_written():
    model = exactoc.load(SHARED / "cases/reports/decimals-in-drn.drn")
    assert reach(model, ["1"], state="0") == Fraction(7, 10)


def test_rounded_drn_is_refused_or_repaired_on_request():
    path = SHARED / "cases/reports/rounded-drn.drn"
    assert "line 13: state 0" in refusal(path) and "--normalize" in refusal(path)
    assert reach(exactoc.load(path, normalize=True), "goal") == Fraction(1, 3)
