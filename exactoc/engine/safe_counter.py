"""The least counter from which the termination value is at most a bound.

Curves bound the value at every counter, so the counter is found by bisection on the proved bounds. The curves
are tightest at the counters that they were fitted to, the probes, and these move towards the answer.

With guards the value may rise with the counter, so a counter is safe only if all later ones are. Until one is
found, some probes lie far out. If the value is above the bound there, `far` shows that this recurs for ever.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from math import lcm
from typing import NamedTuple

from ..check import MAX_INTEGER_DIGITS, Objective, Proof, Query, Question
from ..model.accuracy import Accuracy
from ..model.numbers import spelled
from .bisection import boundary
from .comparing import IS_ZERO, OPEN_PROBLEM, attempts_to, compare, ladder, separating
from .driver import Attempt, Driver, Effort
from .far import far_counter, far_lemmas
from .guarantees import Findings, guaranteed
from .request import Request
from .routes import qualitative
from .solvers import Solvers

TERMINATION = Query(Objective.TERMINATION)

HIGHEST = 10 ** (MAX_INTEGER_DIGITS // 4)
"""No higher counter is looked at. Its square still fits into a certificate."""

LEAPS = [2**2**n for n in range(HIGHEST.bit_length().bit_length())]
"""The counters that are tried for a first safe one: each is the square of the last."""

FAR = 2**128
"""Beyond it, a bracket with no end is not worth a bisection: each step takes a long power."""

MOST_ROUNDS = 200
"""Of new probes at one accuracy; and of counters that are tried one by one, where guards bar bisection."""

GOOD_PROGRESS = Fraction(2, 3)
"""An accuracy is kept for as long as each round leaves no more than this share of the doubt."""


class Bracket(NamedTuple):
    """The value is above the bound at `unsafe` (or that is 0), and at most the bound from `safe` on.

    With `never`, it is above the bound from `unsafe` on, in steps of `every`.
    """

    unsafe: int
    safe: int | None
    never: bool = False
    every: int = 1

    @property
    def doubt(self) -> int:
        """How many counters are not known to be either."""
        return 0 if self.never else (self.safe or HIGHEST**2) - self.unsafe - 1

    def probes(self, guess: int) -> list[int]:
        middle = 2 * self.unsafe + 1 if self.safe is None else (self.unsafe + self.safe) // 2
        inside = [guess] if self.unsafe < guess < (self.safe or 0) else []
        return sorted({counter for counter in (self.unsafe, middle, self.safe, *inside) if counter})


def find_brackets(
    request: Request, bound: Fraction, finest: Accuracy | None, effort: Effort
) -> tuple[dict[int, Bracket], Findings]:
    """The bracket of each state that is asked about, with a certificate for both its ends."""
    driver = Driver(request.model, effort)
    solvers = Solvers(request)
    probes = {question.state: [1] for question in request.questions}
    far_out: set[int] = set()
    rounds = count()

    def brackets(proof: Proof) -> dict[int, Bracket]:
        return {q: _bracket(proof, q, bound, counters) for q, counters in probes.items()}

    def doubt(proof: Proof) -> int:
        return sum(bracket.doubt for bracket in brackets(proof).values())

    def without_end() -> list[int]:
        return [q for q, bracket in brackets(driver.proof).items() if bracket.safe is None]

    def one_round(accuracy: Accuracy) -> Iterator[Attempt]:
        targets = [(q, counter) for q, counters in probes.items() for counter in counters]
        sequel = None
        if solvers.guarded:
            # One witness serves all states, so those that once needed far probes keep them.
            endless = without_end()
            sequel = partial(far_lemmas, solvers, endless, bound, accuracy)
            if next(rounds):  # The first is near 0, which mostly suffices and costs less.
                first = far_counter(solvers.regions.sites, accuracy)
                far_out.update(endless)
                targets += [(q, first + phase) for q in far_out for phase in range(_period(driver.proof))]
        for attempt in attempts_to(solvers, targets, replace(accuracy, looks_ahead=True)):
            yield replace(attempt, sequel=sequel)

    def move_probes() -> None:
        for q, bracket in brackets(driver.proof).items():
            if bracket.never or (solvers.guarded and bracket.safe is None):
                continue
            probes[q] = bracket.probes(_secant(driver.proof, q, bound, probes[q]))
            if solvers.guarded and bracket.doubt and bracket.safe:  # The value may rise up to there.
                probes[q] = sorted({*probes[q], bracket.safe - 1})

    def refined() -> Iterator[Attempt]:
        if not bound:
            yield from qualitative.attempts(solvers, IS_ZERO, None)
        for accuracy in ladder(bound, finest):
            for _ in range(MOST_ROUNDS):
                before = doubt(driver.proof)
                yield from one_round(accuracy)
                move_probes()
                if solvers.guarded and not far_out and without_end():  # It is time for the far probes.
                    continue
                if doubt(driver.proof) > GOOD_PROGRESS * before or not accuracy.relative:
                    break

    driver.run(refined(), doubt, exhausted=OPEN_PROBLEM)
    found = brackets(driver.proof)
    claims = []
    bounds = []
    for q, (unsafe, safe, never, every) in found.items():
        ends = [(unsafe, True, "above")] if never else [(unsafe, False, "above"), (safe, True, "upper")]
        for counter, onward, relation in ends:
            if counter:
                question = Question(TERMINATION, q, counter, onward=onward, every=every)
                claims.append(driver.claim(question, **{relation: spelled(bound)}))
                bounds.append(separating(driver.proof, Question(TERMINATION, q, counter), bound))
    certificate = driver.certificate(claims or [driver.claim(request.questions[0], lower="0")])
    return found, Findings(bounds, certificate, guaranteed(driver, bounds), driver.reason, {})


def _bracket(proof: Proof, state: int, bound: Fraction, probes: list[int]) -> Bracket:
    """Bisect on the proved bounds, beginning at the probes."""
    guarded = bool(proof.game.guards)

    def within(counter: int, onward: bool) -> bool | None:
        return compare(proof, Question(TERMINATION, state, counter, onward=onward), bound, at_least=False)

    def safe(counter: int) -> bool | None:
        """With guards the value may rise with the counter, so the later ones count too."""
        here = within(counter, onward=False)
        return within(counter, onward=True) if guarded and here is not False else here

    def unsafe(counter: int) -> bool:
        return safe(counter) is False

    if within(1, onward=True) is False:
        return Bracket(1, None, never=True)
    if guarded and (never := _unsafe_for_ever(proof, state, bound)):
        return never
    high = next(filter(safe, [*probes, *LEAPS]), None)
    low = max((c for c in probes if (high is None or c < high) and unsafe(c)), default=0)
    if high is not None:
        high = boundary(safe, max([low, *(c for c in probes if c < high)]), high)
    beyond = next((c for c in [*probes, *LEAPS] if c > low and not unsafe(c)), HIGHEST)
    if high is None and beyond > FAR:
        return Bracket(max([low, *(c for c in LEAPS if c < beyond and unsafe(c))]), None)
    low = boundary(lambda c: not unsafe(c), low, min(high or beyond, beyond)) - 1
    if guarded and high:  # A later counter may be unsafe too.
        low = next(filter(unsafe, range(high - 1, max(low, high - MOST_ROUNDS), -1)), low)
    return Bracket(low, high)


def _period(proof: Proof) -> int:
    """One with which the guards and all the proof's curves and regions repeat in the end."""
    steps = (guard.every for guard in proof.game.guards if guard.last is None)
    return lcm(*steps, *(getattr(fact.witness, "period", 1) for fact in proof.facts.values()))


def _unsafe_for_ever(proof: Proof, state: int, bound: Fraction) -> Bracket | None:
    """From the least counter for which that is proved: at all counters if possible, or else in one phase."""

    def unsafe(every: int, phase: int, turn: int) -> bool:
        question = Question(TERMINATION, state, phase + turn * every, onward=True, every=every)
        return compare(proof, question, bound, at_least=False) is False

    for every in sorted({1, _period(proof)}):
        for phase in range(1, every + 1):
            if unsafe(every, phase, HIGHEST):
                turn = _least(partial(unsafe, every, phase))
                return Bracket(phase + turn * every, None, never=True, every=every)
    return None


def _least(holds: Callable[[int], bool]) -> int:
    """The least number from 0 on for which it holds, given that it does from some number up to HIGHEST on."""
    return boundary(holds, -1, next(filter(holds, LEAPS), HIGHEST))


def _secant(proof: Proof, state: int, bound: Fraction, probes: list[int]) -> int:
    """Where the line through the two closest probes meets the bound. It serves states with several rates."""
    errors = {}
    for counter in probes:
        _, (upper, _) = proof.bounds(Question(TERMINATION, state, counter))
        errors[counter] = upper - bound
    closest = sorted(errors, key=lambda counter: abs(errors[counter]))[:2]
    a = closest[0]
    b = closest[-1]
    if errors[a] == errors[b]:
        return a
    return int(round(a - errors[a] * (b - a) / (errors[b] - errors[a])))
