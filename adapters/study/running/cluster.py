"""The same batch on a Dask cluster."""

import time
from collections.abc import Generator
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import Any

from wfdb_symbolic.errors import InputError

from .derived_beats import SavedBeats
from .jobs import Job
from .work import Earlier, Setting, Work, software, work_on

_CONNECT_S, _WORKERS_S = 10, 120


def on_cluster(
    tasks: list[tuple[Job, Setting, Earlier]], address: str
) -> Generator[tuple[int, Work | str | None], None, None]:
    """Each task's number and result, as they finish. Dask gives a lost worker's tasks to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install this package with its extra, as in pip install ".[dask]".'
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}).") from None
    with client:
        # Only the keys are kept, so that the cluster drops each result once it has been saved.
        futures = [
            client.submit(partial(_checked, job, setting, _carried(earlier)), pure=False)
            for job, setting, earlier in tasks
        ]
        numbers = {future.key: number for number, future in enumerate(futures)}
        pending = dask.as_completed(futures, loop=client.loop)
        del futures
        try:
            while numbers:
                if not pending.has_ready():
                    client.wait_for_workers(1, timeout=_WORKERS_S)
                    time.sleep(0.1)
                    continue
                future = next(pending)
                number = numbers.pop(future.key)
                try:
                    yield number, future.result()
                except dask.KilledWorker:
                    yield number, "every worker that took this record died, perhaps for lack of memory"
        except (OSError, CancelledError, ImportError) as error:
            raise InputError(
                f"the cluster at {address} failed ({type(error).__name__}: {error}); run again to resume."
            ) from None


def _carried(earlier: Earlier) -> Earlier:
    """Workers do not see the results folder, so saved beats travel with the task."""
    return replace(earlier, beats=earlier.beats and SavedBeats(earlier.beats.files()))


def _checked(job: Job, setting: Setting, earlier: Earlier) -> Work | str | None:
    if (own := software()) != setting.software:
        return f"a worker has {own}, and this machine has {setting.software}; install the same versions on both"
    if not job.record.files or not all(path.exists() or path in job.awaited for path in job.record.files):
        return f"a worker cannot see {job.path}; records must lie at the same path on every worker"
    return work_on(job, setting, earlier)
