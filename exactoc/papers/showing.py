"""How the results print: fractions as the papers write them, and nothing longer than a screen."""

from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from ..model.numbers import short

T = TypeVar("T")

MOST_ENTRIES = 20


def readable(kind: type[T]) -> type[T]:
    """Give a named tuple a `repr` that works at any size. Python's own fails beyond 4,300 digits."""

    def written(result: Any) -> str:
        fields = ", ".join(f"{name}={shown(value)}" for name, value in result._asdict().items())
        return f"{kind.__name__}({fields})"

    kind.__repr__ = written  # type: ignore[method-assign]
    return kind


def shown(value: object) -> str:
    """A field of a result.

    >>> shown({"s": Fraction(1, 2), "t": Fraction(1, 3 * 10**5000)})
    "{'s': 1/2, 't': about 3.33333333333333e-5001}"
    """
    if isinstance(value, Fraction):
        return short(value)
    if isinstance(value, dict):
        entries, brackets = (f"{key!r}: {shown(entry)}" for key, entry in value.items()), "{}"
    elif isinstance(value, tuple) and len(value) > MOST_ENTRIES:
        entries, brackets = (shown(entry) for entry in value), "()"
    else:
        return repr(value)
    rest = [f"... and {len(value) - MOST_ENTRIES:,} more"] * (len(value) > MOST_ENTRIES)
    return brackets[0] + ", ".join([*islice(entries, MOST_ENTRIES), *rest]) + brackets[1]
