"""The format, the prose proofs, the Python and the Coq stay in step. Coq need not be installed."""

import re
from collections import Counter

import pytest
from check.certificate_parts import ROOT, SPECIFICATION

from exactoc.check.rules import INFERENCES, RULES

PROOFS = ROOT / "proofs"
PROSE = {path: path.read_text(encoding="utf-8") for path in sorted(PROOFS.glob("*.md"))}
COQ = {path: path.read_text(encoding="utf-8") for path in sorted(PROOFS.glob("coq/**/*.v"))}
PYTHON = {path: path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("exactoc/check/**/*.py"))}

# The rules of the proved checker, each with its theorem.
TABLE = dict(re.findall(r'proved "([\w-]+)" _ (\w+)', COQ[PROOFS / "coq" / "rules" / "Table.v"]))
LINK_TO_COQ = re.compile(r"\[`(\w+)`\]\((coq/[\w/]+\.v)\)")
NUMBER = r"[A-Z]\d+"
STATED = re.findall(rf"^\*\*(?:Theorem|Lemma|Corollary) ({NUMBER})\b", "\n".join(PROSE.values()), re.M)


def section(rule, text):
    """What stands under the rule's heading, up to the next heading that is a name."""
    found = re.search(rf"^#+ `{rule}`$(.*?)(?=^#+ `|\Z)", text, re.M | re.S)
    return found and found[1]


def prose_proof(rule):
    """The rule's section, in the page that its Python module cites."""
    module = ROOT.joinpath(*RULES[rule].check.__module__.split(".")).with_suffix(".py")
    cited = re.search(r"`(proofs/[\w-]+\.md)`", PYTHON[module])[1]
    return section(rule, PROSE[ROOT / cited])


def test_both_checkers_have_the_same_rules():
    assert set(TABLE) == set(RULES)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_has_one_name_everywhere(rule):
    identifier = rule.replace("-", "_")
    assert section(rule, SPECIFICATION)
    assert prose_proof(rule)
    assert RULES[rule].check.__name__ == identifier
    assert TABLE[rule].startswith(identifier)


@pytest.mark.parametrize("rule", RULES)
def test_the_prose_proof_of_a_rule_links_to_its_theorem_in_coq(rule):
    assert TABLE[rule] in dict(LINK_TO_COQ.findall(prose_proof(rule)))


def test_the_induction_along_the_witness_covers_every_rule_and_inference():
    soundness = PROSE[PROOFS / "claims.md"].split("## Soundness")[1].split("\n## ")[0]
    assert [name for name in [*RULES, *INFERENCES] if f"`{name}`" not in soundness] == []
    assert [name for name in INFERENCES if f"`{name}`" not in SPECIFICATION] == []


def test_a_link_to_coq_names_what_that_file_states():
    links = [link for text in PROSE.values() for link in LINK_TO_COQ.findall(text)]
    stating = r"^(?:Theorem|Lemma|Corollary|Definition|Fixpoint|Record) (\w+)"
    stated = {path: re.findall(stating, text, re.M) for path, text in COQ.items()}
    assert len(links) > len(RULES)
    assert [(name, path) for name, path in links if name not in stated[PROOFS / path]] == []


def test_no_two_results_have_one_number():
    assert [number for number, count in Counter(STATED).items() if count > 1] == []


@pytest.mark.parametrize("sources", [PROSE, COQ, PYTHON], ids=["prose", "Coq", "Python"])
def test_every_result_that_is_cited_is_stated(sources):
    citation = rf"(?:Theorems?|Lemmas?|Corollary)\s+{NUMBER}(?:(?:,|\s+and|\s+to)\s+{NUMBER})*"
    cited = [
        (path.name, number)
        for path, text in sources.items()
        for words in re.findall(citation, text)
        for number in re.findall(NUMBER, words)
    ]
    assert cited
    assert [(name, number) for name, number in cited if number not in STATED] == []
