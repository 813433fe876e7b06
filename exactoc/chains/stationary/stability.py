"""Whether the tail of a chain falls: a region in which it does, or the witness that the chain is unstable."""

from fractions import Fraction

from ...check import MAX_PHASES, InputError
from ...finite.components import bottom_components
from ...model.arena import fraction
from ...model.errors import Unsettled
from ..drifts import closed_classes, lattice
from .exploring import Configuration, Region, Walk, explore
from .instability import Instability, instability


def stable_region(walk: Walk, start: Configuration) -> tuple[Region, Fraction] | Instability:
    """A region all of whose classes fall, with the least of their mean falls. A low height may mislead."""
    height = walk.settled
    if not any(k > 0 for own in walk.model.moves for move in own for _, k, _ in move.outcomes):
        height = max(height, start[1] + 1)  # Then there is no tail, but for what zero rules throw up.
    patience = 0
    while True:
        region = explore(walk, start, height, walk.period)
        chain = region.chain
        if not region.phases:
            return region, Fraction(1)
        if chain.size > MAX_PHASES:
            obstacle: Exception = InputError(
                f"stationary: the tail has {chain.size:,} phases, and at most {MAX_PHASES:,} are taken"
            )
        elif not all(lattice(chain, part) for part in bottom_components(chain.graph())):
            obstacle = Unsettled("the counter can come to rest at any height, in infinitely many classes")
        else:
            classes, potentials = closed_classes(chain)
            if all(part.drift < 0 for part in classes):
                return region, min(-fraction(part.drift) for part in classes)
            obstacle = Unsettled("the tail has drift 0 in some states, which the run may also leave for good")

        # A run that comes higher than a cycle of the phases could take it can go on for ever.
        patience = patience or max(region.top, height) + 4 * chain.size * max(map(abs, chain.changes))
        if chain.size <= MAX_PHASES and (found := _unstable(walk, start, region)):
            if not all(walk.step(*low) for low in region.table):
                walk.reachable(start, patience)  # A run that ends is the greater fault.
            return found
        if height > patience or 4 * len(region.table) > walk.most:
            raise obstacle
        height = max(2 * height - walk.settled, region.top) + 1


def _unstable(walk: Walk, start: Configuration, region: Region) -> Instability | None:
    classes, potentials = closed_classes(region.chain)
    for part in sorted(classes, key=lambda part: -part.drift):
        if part.drift >= 0 and lattice(region.chain, part.phases):
            found = instability(walk, start, region, part, potentials)
            if found:
                return found
    return None
