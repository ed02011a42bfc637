"""Progress bars, shown on a terminal or in a notebook and nowhere else."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, TextColumn, TimeRemainingColumn

_LONG_RECORD_H = 2
_one_of_many: ContextVar[bool] = ContextVar("one_of_many", default=False)
_watched: ContextVar[list[Progress] | None] = ContextVar("watched", default=None)


def progress_bar(amount: ProgressColumn, *, wanted: bool = True) -> Progress:
    console, watched = Console(stderr=True), _watched.get()
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        amount,
        TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not (wanted and watched is None and (console.is_terminal or console.is_jupyter)),
    )
    if watched is not None:
        watched.append(bar)
    return bar


@contextmanager
def watching(bars: list[Progress]) -> Iterator[None]:
    """The bars that are made meanwhile are not drawn. They are put into the list, for a page to show."""
    token = _watched.set(bars)
    try:
        yield
    finally:
        _watched.reset(token)


@contextmanager
def hours_done(hours: float) -> Iterator[Callable[[float], None]]:
    """The bar of one long ECG. It gives the function to call with each hour that is reached."""
    amount = TextColumn("{task.completed:.1f} of {task.total:.1f} h")
    progress = progress_bar(amount, wanted=hours >= _LONG_RECORD_H and not _one_of_many.get())
    task = progress.add_task("Reading the ECG", total=hours)
    with nullcontext() if progress.disable else progress:  # rich 13 ends even a hidden bar with an empty line
        yield lambda hour: progress.update(task, completed=hour)


@contextmanager
def one_of_many(is_so: bool) -> Iterator[None]:
    """A record of a batch shows no bar of its own, which would write over the batch's."""
    token = _one_of_many.set(is_so)
    try:
        yield
    finally:
        _one_of_many.reset(token)
