"""A progress bar on standard error, which appears only in a terminal and only when the work is long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer

DELAY_SECONDS = 0.7


@contextmanager
def progress_bar() -> Iterator[Callable[[str], None] | None]:
    """Yields the function that the solver tells what it is doing. Nobody knows ahead how long that takes.

    The delay runs from the first note, since only from then on does Ctrl-C keep what is proved.
    """
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description} (Ctrl-C keeps what is proved)", markup=False)
    bar = Progress(BarColumn(20), TimeElapsedColumn(), text, console=Console(stderr=True), transient=True)
    task, timer = bar.add_task("", total=None), Timer(DELAY_SECONDS, bar.start)

    def show(note: str) -> None:
        bar.update(task, description=note)
        if timer.ident is None:
            timer.start()

    try:
        yield show
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
        if bar.live.is_started:
            bar.stop()
