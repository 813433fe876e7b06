"""The published figures of public PRISM files: exactly, from the file itself, and with a certificate."""

from fractions import Fraction
from pathlib import Path

import pytest

import exactoc

PUBLIC = Path(__file__).resolve().parents[3] / "shared" / "public"
pytestmark = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public files are not here")

HADDAD, CONSENSUS = "qvbs/haddad-monmege.pm", "qvbs/consensus.2.prism"
FIGURES = [
    (HADDAD, {"N": 20, "p": "0.7"}, "qvbs/haddad-monmege.prctl:target", "7/10"),
    (HADDAD, {"N": 100, "p": "0.7"}, "qvbs/haddad-monmege.prctl:1", "7/10"),
    (HADDAD, {"N": 20, "p": 0.7}, "qvbs/haddad-monmege.prctl:exp_steps", "1572862"),
    (CONSENSUS, {"K": 2}, "qvbs/consensus.props:c2", "49/128"),
    (CONSENSUS, {"K": 2}, "qvbs/consensus.props:disagree", "13/120"),
    (CONSENSUS, {"K": 2}, "qvbs/consensus.props:steps_max", "75"),
    (CONSENSUS, {"K": 2}, "qvbs/consensus.props:5", "48"),
    ("prism-games/game.prism", {}, "<<p1>> Pmax=? [F t=1]", "1/5"),
    ("prism-games/coins.prism", {}, '<<1,3>> Pmax=? [F "correct"]', "3/4"),
    ("prism-games/coins.prism", {}, '<<1>> Pmax=? [F "correct"]', "1/4"),
    ("prism-games/smg_example.prism", {}, '<<p1>> Pmax=? [F "two"]', "1"),
    ("prism-games/smg_example.prism", {}, "<<1>> Pmax=? [F h=2 & c=0]", "3/20"),
    ("storm/die.pm", {}, 'P=? [F "one"]', "1/6"),
    ("storm/two_dice.nm", {}, 'Pmin=? [F "two"]', "1/36"),
    ("storm/two_dice.nm", {}, 'Pmax=? [F "two"]', "1/36"),
]


@pytest.mark.parametrize(("file", "constants", "asked", "figure"), FIGURES)
def test_a_figure(file, constants, asked, figure, tmp_path):
    model = exactoc.load(PUBLIC / file, constants=constants)
    result = exactoc.solve(model, property=asked if "[" in asked else str(PUBLIC / asked))
    assert result.lower == result.upper == Fraction(figure)
    result.certificate.save(tmp_path / "proof.json")
    (claim,) = exactoc.verify(tmp_path / "proof.json")
    assert Fraction(claim["lower"]) == Fraction(claim["upper"]) == Fraction(figure)


@pytest.mark.parametrize(
    ("file", "constants", "size"), [(CONSENSUS, {"K": 2}, 272), ("storm/two_dice.nm", {}, 169)]
)
def test_the_number_of_states(file, constants, size):
    assert len(exactoc.load(PUBLIC / file, constants=constants).states) == size
