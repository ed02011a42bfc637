"""Records whose signals are still to be downloaded: a few are fetched while the last few are analysed."""

import shutil
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

from rich.progress import Progress

from wfdb_symbolic.errors import LEFT_OUT, InputError, Note

from ...formats.wfdb.header import read_header
from ...formats.wfdb.record import WfdbRecord, beside
from ...sources.cache import CachedDatabase
from ..folder.checkpoints import checkpoint_of, saved_summary
from .jobs import Job, Outcome
from .work import Setting, checksums_of, fingerprints

Run = Callable[[list[Job]], tuple[list[Outcome], int]]
_BYTES_IN_SAMPLE, _USUAL_BYTES = {"8": 1, "80": 1, "212": 1.5, "24": 3, "32": 4}, 2


def run_with_downloads(
    jobs: list[Job], run: Run, setting: Setting, checkpoints: Path, at_once: int, *, discard: bool
) -> tuple[list[Outcome], int]:
    """As `run` on all jobs. With `discard`, the files that were fetched here are removed once they are analysed."""
    waiting = [job for job in jobs if job.awaited and not _is_finished(job, setting, checkpoints)]
    if not waiting:
        return run(jobs)
    waves = [waiting[first : first + at_once] for first in range(0, len(waiting), at_once)]
    _announce(waiting, held=2 * at_once if discard else len(waiting))
    fetcher, paths = _Fetcher(), {job.path for job in waiting}
    try:
        with ThreadPoolExecutor(1) as thread:
            try:
                coming, ready = thread.submit(fetcher.fetch, waves[0]), [job for job in jobs if job.path not in paths]
                outcomes, resumed = run(ready) if ready else ([], 0)
                for number in range(len(waves)):
                    arrived, failed = coming.result()
                    later = waves[number + 1 :]
                    coming = thread.submit(fetcher.fetch, later[0] if later else [])
                    outcomes += failed + (run(arrived)[0] if arrived else [])
                    if discard:
                        fetcher.discard(keep={path for wave in later for job in wave for path in job.awaited})
            finally:
                fetcher.stopped.set()
    finally:
        if discard:
            fetcher.discard(keep=set())
    by_key = {tuple(outcome.key.values()): outcome for outcome in outcomes}
    return [by_key[tuple(job.key.values())] for job in jobs], resumed


class _Fetcher:
    """It remembers which files it brought, and removes no other."""

    def __init__(self) -> None:
        self.stopped = threading.Event()
        self._brought: set[Path] = set()
        self._cache_of = cache(lambda database: CachedDatabase(database, Progress(disable=True)))

    def fetch(self, jobs: list[Job]) -> tuple[list[Job], list[Outcome]]:
        arrived, failed = [], []
        for job in jobs:
            try:
                for path in (path for path in job.awaited if not path.exists() and not self.stopped.is_set()):
                    database = self._cache_of(job.database)
                    self._brought.add(database.provide_file(path.relative_to(database.folder).as_posix()))
                arrived.append(job)
            except InputError as error:
                if isinstance(record := job.record, WfdbRecord) and record.annotator:  # only QT needs its signals
                    without = replace(record, notes=(*record.notes, Note("QT", str(error))), awaited={})
                    arrived.append(replace(job, record=without))
                else:
                    failed.append(Outcome(job.key, (Note(LEFT_OUT, str(error)),)))
        return arrived, failed

    def discard(self, keep: set[Path]) -> None:
        for path in self._brought.copy() - keep:
            path.unlink(missing_ok=True)
            self._brought.discard(path)


def _is_finished(job: Job, setting: Setting, checkpoints: Path) -> bool:
    summary = saved_summary(checkpoint_of(checkpoints, job.path))
    return summary is not None and summary["fingerprint"] == fingerprints(job, setting, checksums_of(job))[1]


def _signal_bytes(job: Job) -> float:
    """As its header has it."""
    header = read_header(beside(job.path, "hea"))
    formats = [line.split()[1] for line in header.lines if len(line.split()) > 1 and not header.segments]
    return header.length * (
        sum(_BYTES_IN_SAMPLE.get(own, _USUAL_BYTES) for own in formats) or header.signals * _USUAL_BYTES
    )


def _announce(jobs: list[Job], held: int) -> None:
    """Says how much will be downloaded, and refuses if the disk cannot take the largest `held` records."""
    sizes_gb, folder = sorted((_signal_bytes(job) / 1e9 for job in jobs), reverse=True), jobs[0].path.parent
    needed_gb, free_gb = sum(sizes_gb[:held]), shutil.disk_usage(folder).free / 1e9
    if needed_gb > free_gb:
        cure = "free some space, or set WFDB_SYMBOLIC_DATA to another disk"
        cure += ", or use --discard-signals" * (held >= len(jobs))
        raise InputError(f"the signals need {needed_gb:.3g} GB in {folder}, where {free_gb:.3g} GB are free; {cure}.")
    print(f"Downloading the signals of {len(jobs)} record(s), about {sum(sizes_gb):.3g} GB.", file=sys.stderr)
