"""Both checkers agree on changed witnesses of the cost rules, and on all that those yield which hold."""

import random
from collections import Counter

from check.both_checkers import REJECTED, VERIFIED, agree, agree_on_every_bound, needs_the_program
from check.certificate_parts import GALLERY, gallery
from check.false_costs import FALSE_CLAIMS
from check.test_malformed import ABSENT, at, changed, paths
from random_games import seeds

pytestmark = needs_the_program

NUMBERS = ["0", "0", "1", "-1", "2", "1/2", "-3", "inf", "-inf"]
CURVES = "bias floor ground ranks descent share rise offset pace growth"
HONEST = [gallery(path.stem) for path in GALLERY if path.stem.startswith(("average", "cost", "discounted"))]
FALSE = [case.document for case in FALSE_CLAIMS if not case.condition.startswith("claim/")]


def varied(document, rng):
    """Change a number, drop a part, or add a line as one of the curves."""
    path = rng.choice([path for path in paths(document) if path[:1] == ("witness",) and len(path) > 3])
    if rng.random() < 1 / 3:
        state = rng.choice(list(document["model"]["states"]))
        line = {"base": {state: rng.choice(NUMBERS[:7])}} | rng.choice([{}, {"powers": [{state: "1"}]}])
        return changed(document, (*path[:2], rng.choice(CURVES.split())), line)
    return changed(document, path, rng.choice(NUMBERS) if isinstance(at(document, path), str) else ABSENT)


def test_changed_witnesses():
    verdicts = Counter()
    for seed in seeds(140):
        rng = random.Random(seed)
        document = varied(rng.choice(HONEST) if seed % 2 else rng.choice(FALSE), rng)
        # A claim that needs no lemma leaves the verdict to the witness.
        first = {key: x for key, x in document["claims"][0].items() if key not in ("lower", "upper")}
        document = document | {"claims": [first | {"upper": "inf"}]}
        verdicts[verdict := agree(document)] += 1
        if verdict == VERIFIED:
            agree_on_every_bound(document, rng, refusals=1)
    assert min(verdicts[VERIFIED], verdicts[REJECTED]) > 15
