"""Running jobs on this machine or on a Dask cluster, and saving each as it finishes."""

import os
import threading
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

import joblib
from joblib.externals.loky.process_executor import BrokenProcessPool
from threadpoolctl import threadpool_limits

from wfdb_symbolic.errors import LEFT_OUT, InputError, Note

from . import checkpoints
from .derived_beats import SavedBeats
from .jobs import Job, Outcome
from .work import Earlier, Setting, Work, work_on

_T = TypeVar("_T")
Task = tuple[Job, Setting, Earlier]


def worker_count(asked_for: int | None, jobs: int, slow: bool) -> int:
    """By default one for each core, up to 8; but starting them costs more than they save on a dozen RR records."""
    return min(asked_for or (min(joblib.cpu_count(), 8) if jobs > 12 or slow else 1), jobs)


def run_jobs(
    jobs: list[Job], setting: Setting, folder: Path, workers: int, scheduler: str | None, advance: Callable[[], None]
) -> tuple[list[Outcome], int]:
    """The outcome of each job, in the order of the jobs, and how many an earlier run had finished."""
    paths = [checkpoints.checkpoint_of(folder, job) for job in jobs]
    summaries = [checkpoints.saved_summary(path) or {} for path in paths]
    tasks = [(job, setting, _earlier(summary, path)) for job, summary, path in zip(jobs, summaries, paths, strict=True)]
    if scheduler:
        from .cluster import on_cluster  # Dask is an extra

    outcomes, resumed = {}, 0
    with closing(on_cluster(tasks, scheduler) if scheduler else _here(tasks, workers)) as results:
        for number, work in results:
            job = jobs[number]
            if isinstance(work, Work):
                checkpoints.save(paths[number], work)
                summaries[number] = work.summary
            resumed += work is None
            if isinstance(work, str):
                outcomes[number] = Outcome(job.key, (Note(LEFT_OUT, work),))
            else:
                outcomes[number] = _outcome(job, summaries[number], paths[number])
            advance()
    return [outcomes[number] for number in range(len(jobs))], resumed


def _earlier(summary: dict[str, Any], checkpoint: Path) -> Earlier:
    of_beats = summary.get("beats_fingerprint")
    return Earlier(summary.get("fingerprint"), of_beats, SavedBeats(checkpoint) if of_beats else None)


def _outcome(job: Job, summary: dict[str, Any], checkpoint: Path) -> Outcome:
    notes, facts = tuple(Note(*note) for note in summary["notes"]), summary["facts"] | {"source": job.key["group"]}
    return Outcome(
        job.key,
        notes,
        summary["features"],
        facts,
        summary["checksums"],
        summary["tables"],
        checkpoint,
        bool(summary["beats_fingerprint"]),
        summary["periods"],
    )


def _numbered(number: int, task: Task) -> tuple[int, Work | str | None]:
    return number, work_on(*task)


def _parallel(workers: int, return_as: str) -> Any:
    # The arrays are small, so threads only cost time, and their number could change a result's last digit.
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        return joblib.Parallel(
            workers, return_as=return_as, batch_size=1, initializer=_end_with, initargs=(os.getpid(),)
        )


def _end_with(parent: int) -> None:
    """The workers of a run that was killed would otherwise linger for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _here(tasks: list[Task], workers: int) -> Generator[tuple[int, Work | str | None], None, None]:
    parallel = _parallel(workers, "generator_unordered")
    try:
        with threadpool_limits(1):
            yield from parallel(joblib.delayed(_numbered)(number, task) for number, task in enumerate(tasks))
    except BrokenProcessPool:
        raise InputError("a worker died, perhaps for lack of memory; run again with fewer --jobs to resume.") from None


def in_parallel(calls: Sequence[Callable[[], _T]], workers: int) -> list[_T]:
    """Each call's result, in order, on the workers that the batch has started."""
    with threadpool_limits(1):
        return list(_parallel(workers, "list")(joblib.delayed(call)() for call in calls))
