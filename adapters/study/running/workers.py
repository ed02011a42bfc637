"""Running jobs on this machine or on a Dask cluster, and saving each as it finishes."""

from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import joblib
from joblib.externals.loky.process_executor import BrokenProcessPool
from threadpoolctl import threadpool_limits

from wfdb_symbolic.errors import LEFT_OUT, InputError, Note

from ..folder import checkpoints
from .derived_beats import SavedBeats
from .jobs import Job, Outcome
from .pool import pool
from .work import Earlier, Setting, Work, work_on

Task = tuple[Job, Setting, Earlier]


def run_jobs(
    jobs: list[Job], setting: Setting, folder: Path, workers: int, scheduler: str | None, advance: Callable[[], None]
) -> tuple[list[Outcome], int]:
    """The outcome of each job, in the order of the jobs, and how many an earlier run had finished."""
    paths = [checkpoints.checkpoint_of(folder, job.path, setting.variant) for job in jobs]
    summaries = [checkpoints.saved_summary(path) or {} for path in paths]
    tasks = [(job, setting, _earlier(job, own, folder, setting)) for job, own in zip(jobs, summaries, strict=True)]
    if scheduler:
        from .cluster import on_cluster  # Dask is an extra

    outcomes, resumed = {}, 0
    with closing(on_cluster(tasks, scheduler) if scheduler else _here(tasks, workers)) as results:
        for number, work in results:
            job = jobs[number]
            if isinstance(work, Work):
                checkpoints.save(paths[number], work.summary, {**work.tables, **work.beats})
                summaries[number] = work.summary
            resumed += work is None
            if isinstance(work, str):
                outcomes[number] = Outcome(job.key, (Note(LEFT_OUT, work),))
            else:
                outcomes[number] = _outcome(job, summaries[number], paths[number])
            advance()
    return [outcomes[number] for number in range(len(jobs))], resumed


def _earlier(job: Job, summary: dict[str, Any], folder: Path, setting: Setting) -> Earlier:
    """Beats from signals are kept once, in the checkpoint of the main analysis."""
    checkpoint = checkpoints.checkpoint_of(folder, job.path)
    of_beats = ((checkpoints.saved_summary(checkpoint) or {}) if setting.variant else summary).get("beats_fingerprint")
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
        bool(summary.get("beats_fingerprint")),
        summary["periods"],
    )


def _numbered(number: int, task: Task) -> tuple[int, Work | str | None]:
    return number, work_on(*task)


def _here(tasks: list[Task], workers: int) -> Generator[tuple[int, Work | str | None], None, None]:
    parallel = pool(workers, "generator_unordered")
    try:
        with threadpool_limits(1):
            yield from parallel(joblib.delayed(_numbered)(number, task) for number, task in enumerate(tasks))
    except BrokenProcessPool:
        raise InputError("a worker died, perhaps for lack of memory; run again with fewer --jobs to resume.") from None
