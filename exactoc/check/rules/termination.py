"""The rules that bound the termination value by a curve. Proofs: `proofs/curves.md`."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, takewhile
from typing import NamedTuple

from ..curves.curve import Curve
from ..curves.ranges import Progression, counters_to_test, holds_above, holds_below, is_monotone
from ..curves.reading import read_curve
from ..curves.sieve import Sieve
from ..curves.steps import HIGH, LOW, bounds_of, check_above, check_available, check_below, check_limit_moves
from ..curves.tails import gain, sign_of, tail_site, tested_sign
from ..facts import Bound, Fact
from ..game import Move
from ..inequalities import Site
from ..lemma import Lemma
from ..numbers import ZERO, Exact, brief, scale
from ..objectives import Objective, Query
from ..polynomials import FAILS, HOLDS, STRICT
from ..reading import integer, number, record

CURVE = "table terms period precision patches"


class Switch(NamedTuple):
    """From this counter on Max plays his limit strategy, and loses at most so much by it."""

    counter: int
    loss: Fraction


def termination_upper(lemma: Lemma) -> Fact:
    """min(U, 1) is a supermartingale under Min's strategy."""
    lemma.expect("height base moves", f"{CURVE} stride swapped", newer="pieces")
    lemma = lemma.oriented()
    f = read_curve(lemma, "min")
    check_upper_curve(lemma, f)
    return Fact(
        lemma.rule,
        Query(Objective.TERMINATION, swapped=lemma.swapped),
        upper=bounds_of(f, "min"),
        onward=_Onward(f).greatest if f.game.guards else None,
        witness=f,
        step=lambda lemma, q, i: check_above(lemma, f, q, i),
    )


class _Onward:
    """With guards the value may rise with the counter, so every later counter is looked at."""

    def __init__(self, f: Curve) -> None:
        self.f = f
        self.peaks = cache(self._peaks)

    def greatest(self, state: int, counter: int | None) -> Bound:
        f = self.f
        first = counter or 1
        f.spend(30 * (f.period - 1) * (1 + len(f.shape.tail.rates)))
        candidates = self._below_height(state, first) if first < f.height else []
        for phase in range(f.period):
            # By Abel summation the tail never exceeds the greatest of its running sums.
            terms = f.terms(state, max(first - f.height, 0) + phase)
            candidates += accumulate(high for _, _, high in terms)
        return Fraction(max(candidates), f.unit), False

    def _below_height(self, state: int, first: int) -> list[Exact]:
        """Only the piece that holds the counter is looked at anew, so that many claims cost little."""
        f = self.f
        later = first
        if f.shape.pieces:
            later = next((start for start in f.shape.pieces[state].starts if start >= first), f.height)
        near = takewhile(lambda i: i < later, counters_to_test(f, state, f.height, is_monotone, first))
        peaks = self.peaks(state)
        n = bisect_left(peaks, later, key=lambda peak: peak[0])
        return [f.value(state, i)[HIGH] for i in near] + [value for _, value in peaks[n : n + 1]]

    def _peaks(self, state: int) -> list[tuple[int, Exact]]:
        """The tested counters whose numbers are above all later ones below the height, with those."""
        f = self.f
        if state not in f.shape.table and not f.shape.pieces:
            f.spend(3 * f.height)
        peaks: list[tuple[int, Exact]] = []
        for i in sorted(counters_to_test(f, state, f.height, is_monotone), reverse=True):
            value = f.value(state, i)[HIGH]
            if not peaks or value > peaks[-1][1]:
                peaks.append((i, value))
        return peaks[::-1]


def check_upper_curve(lemma: Lemma, patched: Curve) -> None:
    """The curve is checked without its patches. They only lower it, so they need only their own steps."""
    f = patched.unpatched()
    sieve = Sieve(lemma, f, -1)
    for q in range(len(f.game.names)):
        _check_upper_state(lemma, f, sieve, q)
    for (q, i), patch in patched.shape.patches.items():
        site = patched.site(q, i)
        old = f.value(q, i)[LOW]
        if not lemma.holds("patch", site, patch.value, "≤", old, unit=f.unit):
            gap = Fraction(patch.value - old, f.unit)
            lemma.fail("patch", site, f"patch - curve is {brief(gap)}, which is above 0")
    f.forget()
    check_available(lemma, patched)
    for q, i in patched.shape.patches:
        check_above(lemma, patched, q, i)


def _check_upper_state(lemma: Lemma, f: Curve, sieve: Sieve, q: int) -> None:
    fall = f.game.largest_fall
    for j in range(f.period):
        site = tail_site(f, q, j)
        if tested_sign(lemma, "tail-nonnegative", site, f, [(1, q, j)]) == FAILS:
            lemma.fail("tail-nonnegative", site, "the running-sum test of U >= 0 fails")

    # A phase of the tail that is 1 or more needs no step.
    saturated = [sign_of(f, [(1, q, j)], -f.unit) != FAILS for j in range(f.period)]
    for i in _single_levels(sieve, q, saturated, holds_above, lambda i: f.value(q, i)[LOW] >= f.unit):
        check_above(lemma, f, q, i)
    for j in range(fall, fall + f.period):
        if saturated[j % f.period]:
            continue
        for move in f.allowed(q, f.height + j):
            site = tail_site(f, q, j, move)
            if tested_sign(lemma, "tail-step", site, f, gain(q, j, move, -1)) == FAILS:
                lemma.fail("tail-step", site, "the running-sum test of E U <= U fails")


def _single_levels(
    sieve: Sieve,
    q: int,
    spared: list[bool],
    settles: Callable[[Progression], bool],
    is_spared: Callable[[int], bool],
) -> Iterator[int]:
    """The live counters from which a fall can leave the tail, but for the phases of it that are spared."""
    f = sieve.f
    stop = f.height + (0 if all(spared) else f.game.largest_fall)
    if q in f.shape.at_zero:
        yield 0
    for i in sieve.counters(q, stop, settles, is_spared):
        if i < f.height or not spared[(i - f.height) % f.period]:
            yield i


def termination_lower(lemma: Lemma) -> Fact:
    """L is a submartingale under Max's strategy, until he switches to his limit strategy."""
    has_limit = "limit" in lemma.fields
    lemma.expect(
        "height base moves", f"{CURVE} stride ranks limit {'switch' if has_limit else ''}", newer="pieces"
    )
    f = read_curve(lemma, "max")
    limit: list[Exact] = [0] * len(f.game.names)
    if has_limit:
        cited = lemma.cited("limit", "liminf-neg-lower", Objective.LIMINF_NEG)
        limit = [scale(nu, f.unit) for nu in cited.values]
    check_lower_curve(lemma, f, limit)
    if "switch" in lemma.fields:
        lemma.refuse_guards()
        _check_switch(lemma, f, cited, _read_switch(lemma, f))
    on_curve = bounds_of(f, "max")

    def lower(state: int, counter: int | None) -> Bound:
        bounds = [on_curve(state, counter)]
        if not f.game.guards:
            # The value does not rise with the counter, so what holds far out holds everywhere.
            for j, base in enumerate(f.shape.tail.base[state]):
                is_strict = sign_of(f, [(1, state, j)], -scale(base, f.unit)) == STRICT
                bounds.append((base, is_strict))
        return max(bounds)

    return Fact(
        lemma.rule,
        Query(Objective.TERMINATION),
        lower=lower,
        witness=f,
        step=lambda lemma, q, i: check_below(lemma, f, limit, q, i),
    )


def check_lower_curve(lemma: Lemma, patched: Curve, limit: list[Exact]) -> None:
    """`limit` holds the values at or below which a configuration is exempt, in the curve's unit.

    The curve is checked without its patches. They only raise it, so they need only their own steps.
    """
    f = patched.unpatched()
    exempt = [[sign_of(f, [(-1, q, j)], nu) != FAILS for j in range(f.period)] for q, nu in enumerate(limit)]
    sieve = Sieve(lemma, f, 1)
    for q in range(len(limit)):
        _check_lower_state(lemma, f, sieve, limit, exempt, q)
    for (q, i), patch in patched.shape.patches.items():
        site = patched.site(q, i)
        old = f.value(q, i)[HIGH]
        if not lemma.holds("patch", site, patch.value, ">", old, unit=f.unit):
            gap = Fraction(patch.value - old, f.unit)
            lemma.fail("patch", site, f"patch - curve is {brief(gap)}, not above 0")
    f.forget()
    check_available(lemma, patched)
    for q, i in patched.shape.patches:
        check_below(lemma, patched, limit, q, i, strict=True)


def _check_lower_state(
    lemma: Lemma, f: Curve, sieve: Sieve, limit: list[Exact], exempt: list[list[bool]], q: int
) -> None:
    fall = f.game.largest_fall
    base = max(f.shape.tail.base[q])
    if not lemma.holds("base", Site(q), scale(base, f.unit), "≤", limit[q], unit=f.unit):
        lemma.fail("base", Site(q), f"the base {brief(base)} is above the limit value")
    settles = partial(holds_below, limit)
    for i in _single_levels(sieve, q, exempt[q], settles, lambda i: f.value(q, i)[HIGH] <= limit[q]):
        check_below(lemma, f, limit, q, i)
    for j in range(fall, fall + f.period):
        if exempt[q][j % f.period]:
            continue
        for move in f.allowed(q, f.height + j):
            site = tail_site(f, q, j, move)
            sign = tested_sign(lemma, "tail-step", site, f, gain(q, j, move, 1))
            if sign == FAILS:
                lemma.fail("tail-step", site, "the running-sum test of E L >= L fails")
            elif sign == HOLDS and not _tail_progresses(f, exempt, q, j, move):
                lemma.fail("tail-progress", site, "the move could keep a run for ever")


def _tail_progresses(f: Curve, exempt: list[list[bool]], q: int, j: int, move: Move) -> bool:
    """Whether some outcome is exempt, has another number, or has no less a number and a lower rank."""
    for _, k, r in move.outcomes:
        rise = sign_of(f, [(1, r, j + k), (-1, q, j)])
        drop = sign_of(f, [(-1, r, j + k), (1, q, j)])
        descends = rise != FAILS and f.rank(r, f.height + j + k) < f.rank(q, f.height + j)
        if exempt[r][(j + k) % f.period] or STRICT in (rise, drop) or descends:
            return True
    return False


def _read_switch(lemma: Lemma, f: Curve) -> Switch | None:
    """The switch lies above the table and the patches."""
    switch, place = lemma.get("switch")
    if switch is None:
        return None
    record(switch, place, "counter loss")
    least = max([f.height, *(i + 1 for _, i in f.shape.patches)])
    return Switch(integer(switch["counter"], place, least), number(switch["loss"], place))


def _check_switch(lemma: Lemma, f: Curve, limit: Fact, switch: Switch | None) -> None:
    """The named moves, and the limit strategy once the counter is high, lose no more than is said.

    The working of `switch-loss` has a triple (weight, rate, exponent) for each term.
    """
    check_limit_moves(lemma, f, limit)
    if switch is None:
        for q, nu in enumerate(limit.values):
            if 0 < nu < 1:
                lemma.fail("switch-needed", Site(q), "the limit value is neither 0 nor 1")
        return
    j = switch.counter - f.height
    for q, terms in enumerate(f.shape.tail.weights):
        sizes = {m: max(map(abs, weight)) for m, weight in terms}
        worth = sum((size * f.power(m, j)[HIGH] for m, size in sizes.items()), ZERO)
        working = [(size, f.shape.tail.rates[m], j) for m, size in sizes.items()]
        site = Site(q, switch.counter)
        if not lemma.holds("switch-loss", site, worth, "≤", switch.loss, working):
            lemma.fail("switch-loss", site, f"the terms are worth {brief(worth)}")
