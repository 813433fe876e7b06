"""The conditions on a probability at one configuration. Proofs: `proofs/curves.md`."""

from fractions import Fraction

from .curve import Curve, Flat
from .game import Move
from .lemma import Lemma
from .numbers import Exact, brief


def check_above(lemma: Lemma, f: Curve | Flat, q: int, i: int) -> None:
    """U >= 0, and E U <= U unless U >= 1."""
    here = f.value(q, i)[0]
    if here < 0:
        lemma.fail("nonnegative", _place(f, q, i), f"the bound is {brief(Fraction(here, f.unit))}")
    if here >= f.unit:
        return
    for move in f.allowed(q, i):
        mean = sum([w * f.value(r, i + k)[1] for w, k, r in move.outcomes])
        if mean > move.total * here:
            lemma.fail("step", _place(f, q, i, move), _compared(f, here, mean, move))


def check_below(
    lemma: Lemma, f: Curve | Flat, limit: list[Exact], q: int, i: int, strict: bool = False
) -> None:
    """Unless L <= limit: E L >= L, and the move cannot keep a run for ever.

    `limit` is in the curve's unit. With `strict`, only E L > L counts as progress.
    """
    low, here = f.value(q, i)
    if here <= limit[q]:
        return

    def progresses(r: int, j: int) -> bool:
        below, above = f.value(r, j)
        other = above < low or below > here
        return other or f.ended(r, j) or above <= limit[r] or f.rank(r, j) < f.rank(q, i)

    for move in f.allowed(q, i):
        mean = sum([w * f.value(r, i + k)[0] for w, k, r in move.outcomes])
        if mean < move.total * here:
            lemma.fail("step", _place(f, q, i, move), _compared(f, here, mean, move))
        elif mean == move.total * here and (
            strict or not any(progresses(r, i + k) for _, k, r in move.outcomes)
        ):
            lemma.fail("progress", _place(f, q, i, move), "the move could keep a run at this bound for ever")


def _place(f: Curve | Flat, q: int, i: int, move: Move | None = None) -> str:
    return f.game.place(q, move, i if isinstance(f, Curve) else None)


def _compared(f: Curve | Flat, here: Exact, mean: Exact, move: Move) -> str:
    before, after = Fraction(here, f.unit), Fraction(mean, move.total * f.unit)
    return f"the bound is {brief(before)}, and the move changes it by {brief(after - before)} on average"
