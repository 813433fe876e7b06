"""From proposals for G to witnesses, and from accepted lemmas to rounded bounds."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, cast

from ...chains.enclosure import Enclosure, Entry, magnitude, scaled_text
from ...check import Game, Grid, MatrixFact, Objective, Proof, Rejected
from ...model.accuracy import TOO_FINE, Accuracy
from ...model.errors import InternalError
from ...model.model import Model
from ..driver import Attempt, Witness
from ..lemmas import Lemma

if TYPE_CHECKING:
    from ...chains.proposals import Proposal

LOWER, UPPER, TIME_LOWER, TIME_UPPER = "G from below", "G from above", "time from below", "time from above"
QUICK_CHECK = 3 * 10**7
"""While the states cubed times the digits stay below this, a check is quick, and so it can wait."""


Claims = list[dict[str, Any]]


def concluded(proof: Proof, claims: Claims) -> Claims:
    """The claims, once the checker has tested them. Without a lemma they say nothing, and one will do.

    A matrix has so many that this is part of each attempt, and not left for after the time limit.
    """
    claims = claims if proof.facts else claims[:1]
    try:
        proof.conclude(claims)
    except Rejected as failure:
        raise InternalError(f"the checker refused a claim: {failure}") from None
    return claims


def matrix_witness(model: Model, proposal: "Proposal") -> Witness:
    names, places, cited = model.states, proposal.places, {"lower": LOWER, "upper": UPPER}

    def lemma(name: str, rule: str, grid: Grid, nulls: Collection[Entry] = (), **fields: Any) -> Lemma:
        entries = {
            names[q]: {
                names[r]: None if (q, r) in nulls else scaled_text(x, places)
                for r, x in enumerate(row)
                if x or (q, r) in nulls
            }
            for q, row in enumerate(grid)
        }
        return {"name": name, "rule": rule, **fields, "entries": entries}

    lemmas = [lemma(LOWER, "matrix-lower", proposal.x, places=places)]
    lemmas.append(lemma(UPPER, "matrix-upper", proposal.y, proposal.rest, lower=LOWER))
    if proposal.j:
        lemmas.append(lemma(TIME_LOWER, "matrix-time-lower", proposal.j, (), **cited))
    if proposal.k:
        lemmas.append(lemma(TIME_UPPER, "matrix-time-upper", proposal.k, proposal.infinite, **cited))
    return Witness(lemmas)


class MatrixWork:
    """One call of `matrix`. `infinite` has the entries whose times the solver takes to be infinite."""

    def __init__(self, model: Model, accuracy: Accuracy, time: bool) -> None:
        self.model, self.accuracy, self.time = model, accuracy, time
        self.infinite: set[Entry] = set()
        # It keeps those of the best proof so far, and of its rival.
        self.findings = lru_cache(2)(partial(_findings, model, accuracy, time))

    def attempts(self, game: Game) -> Iterator[Attempt]:
        """`game` is the model as the checker has read it, with whole weights."""
        from ...chains.proposals import propose
        from ...chains.series import Chain

        costs = [move.cost for (move,) in self.model.moves] if self.time else None
        chain = Chain([move.outcomes for own in game.moves for move in own.values()])
        for proposal in propose(chain, self.accuracy, costs):
            self.infinite = proposal.infinite
            can_wait = not proposal.enough and len(proposal.x) ** 3 * proposal.places < QUICK_CHECK
            note = f"matrices of {proposal.places:,} digits"
            yield Attempt(partial(matrix_witness, self.model, proposal), note, can_wait, rounded=True)

    def shortfall(self, proof: Proof) -> int:
        """The sum of the relative widths that are too great and could be less, in units of 2**-64."""
        hopeless: Sequence[Collection[Entry]] = (), self.infinite
        return sum(
            1 + (((high - low) << 64) // high if high else 1 << 64)
            for enclosure, skipped in zip(self.findings(proof)[0], hopeless, strict=False)
            for low, high, _ in enclosure.improvable(self.accuracy, skipped)
        )

    def obstacle(self) -> str:
        """Why bounds are still too wide although nothing is left to do."""
        if not self.infinite:
            return TOO_FINE
        return (
            "a closed class of states has drift 0, so some conditional times appear to be infinite, "
            "and only lower bounds can be proved for those"
        )


def _findings(model: Model, accuracy: Accuracy, time: bool, proof: Proof) -> tuple[list[Enclosure], Claims]:
    """The rounded bounds on G, and on the times if they are asked for; and the claims that say so."""
    facts, n = cast(dict[str, MatrixFact], proof.facts), len(model.states)
    grids = {name: fact.entries for name, fact in facts.items()}
    places = magnitude(facts[LOWER].unit) if facts else 0
    x, y = grids.get(LOWER, [[0] * n] * n), grids.get(UPPER, [[1] * n] * n)
    found = [Enclosure.of_probabilities(places, x, y)]
    if time:
        nulls = facts[TIME_UPPER].nulls if TIME_UPPER in facts else ()
        found.append(Enclosure.of_times(places, x, y, grids.get(TIME_LOWER), grids.get(TIME_UPPER), nulls))
    enclosures = [enclosure.rounded(accuracy) for enclosure in found]
    return enclosures, concluded(proof, _claims(model.states, *enclosures))


def _claims(names: Sequence[str], g: Enclosure, times: Enclosure | None = None) -> Claims:
    def claims(objective: Objective, enclosure: Enclosure, entries: Iterable[Entry]) -> Claims:
        name = objective.value
        return [
            {
                "objective": name,
                "from": names[q],
                "counter": 1,
                "final": [names[r]],
                "lower": scaled_text(enclosure.bounds[q, r][0], enclosure.places),
                "upper": scaled_text(enclosure.bounds[q, r][1], enclosure.places),
            }
            for q, r in entries
        ]

    found = claims(Objective.MATRIX, g, g.bounds)
    if times:  # A conditional time is claimed only if its condition is shown to be possible.
        found += claims(Objective.MATRIX_TIME, times, (entry for entry in times.bounds if g.bounds[entry][0]))
    return found
