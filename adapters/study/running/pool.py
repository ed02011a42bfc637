"""The worker processes on this machine, which serve the records, the statistics and the figures in turn."""

import gc
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TypeVar

import joblib
from threadpoolctl import threadpool_limits

_T = TypeVar("_T")
# By Python's default, the search for garbage runs thousands of times while the libraries load.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def worker_count(asked_for: int | None, jobs: int, slow: bool) -> int:
    """By default one for each core, up to 8; but starting them costs more than they save on a dozen RR records."""
    return min(asked_for or (min(joblib.cpu_count(), 8) if jobs > 12 or slow else 1), jobs)


def pool(workers: int, return_as: str) -> Any:
    """A `joblib.Parallel`. It finds the workers of the last one still running."""
    # The arrays are small, so threads only cost time, and their number could change a result's last digit.
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        return joblib.Parallel(workers, return_as=return_as, batch_size=1, initializer=_begin, initargs=(os.getpid(),))


def in_parallel(calls: Sequence[Callable[[], _T]], workers: int) -> list[_T]:
    """Each call's result, in order."""
    with threadpool_limits(1):
        return list(pool(workers, "list")(joblib.delayed(call)() for call in calls))


@contextmanager
def importing_meanwhile(module: str, workers: int) -> Iterator[None]:
    """The workers load a module that they will need, while this process does what it cannot share."""
    loaded = pool(workers, "generator")(joblib.delayed(_load)(module, os.getpid()) for _ in range(workers))
    try:
        yield
    finally:
        list(loaded)


def _load(module: str, caller: int) -> None:
    import_module(module)
    if os.getpid() != caller:  # with one worker, this is the user's own process, whose memory is not ours to manage
        gc.freeze()  # joblib searches for garbage every second, and need not look through the libraries each time


def _begin(parent: int) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    _load(f"{__package__}.work", parent)


def _end_with(parent: int) -> None:
    """The workers of a run that was killed would otherwise linger for minutes."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
