"""The time limit of the work in hand. Long loops call `tick`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from math import inf
from time import monotonic

from .errors import Unsettled

WATCH_SECONDS = 0.05

_deadline: ContextVar[float] = ContextVar("deadline", default=inf)


class OutOfTime(Unsettled):
    """The time limit has passed."""


def deadline_in(seconds: float | None) -> float:
    """The reading of the clock after so many seconds, or the present limit if that comes first."""
    return min(_deadline.get(), inf if seconds is None else monotonic() + seconds)


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Within this block, `tick` raises once the deadline has passed."""
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def tick() -> None:
    if monotonic() > _deadline.get():
        raise OutOfTime("the time limit was reached")


def watched(work: Callable[[], None]) -> None:
    """For work that stays long in a library, where neither `tick` nor Ctrl-C could end it.

    It runs in a thread. If the wait is ended, the thread is left to finish, and its result to be dropped.
    """
    from threading import Thread  # Late, since few questions need them.
    from traceback import clear_frames

    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            clear_frames(failure.__traceback__)  # SuperLU's memory must be freed by the thread that took it.
            failures.append(failure)

    thread = Thread(target=copy_context().run, args=(guarded,))
    thread.start()
    while thread.is_alive():
        thread.join(WATCH_SECONDS)
        tick()
    if failures:
        raise failures.pop()
