"""The time limit of the work in hand. Long loops call `tick`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import monotonic

from .errors import Unsettled

_deadline: ContextVar[float] = ContextVar("deadline", default=inf)


class OutOfTime(Unsettled):
    """The time limit has passed."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    token = _deadline.set(inf if seconds is None else monotonic() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def tick() -> None:
    if monotonic() > _deadline.get():
        raise OutOfTime("the time limit was reached")
