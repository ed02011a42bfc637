"""`study`: its arguments checked, the batch run, and its warnings given."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.clock import Start
from wfdb_symbolic.checks import check_choice, check_number
from wfdb_symbolic.cohort.design import names_of
from wfdb_symbolic.errors import LEFT_OUT, InputError, Note, warn

from ..formats.options import read_options
from ..formats.text.corrections import correction_files, read_corrections
from ..formats.text.periods import read_periods
from ..sources.finder import Source
from .batch import Request, run_batch
from .folder.ownership import ResultsFolder
from .groups.music import with_music_subjects
from .groups.statistics import Grouping
from .results import Folder, Study


def study(
    sources: Source | Iterable[Source],
    *,
    out: Folder | None = None,
    start: Start | None = None,
    estimate_night: bool = False,
    annotator: str | None = None,
    unit: str | None = None,
    column: str | int | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    sampling_rate: float | None = None,
    qt: bool | str = False,
    only: str | Iterable[str] | None = None,
    grid_hz: float | None = None,
    labels: str = "auto",
    cleaning: str = "auto",
    corrections: Any = None,
    groups: Any = None,
    reference: Any = None,
    subject: str | None = None,
    covariates: str | Iterable[str] | None = None,
    time: str | None = None,
    event: str | None = None,
    periods: Any = None,
    where: str | Iterable[str] | None = None,
    discard_signals: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    **options: Mapping[str, Any],
) -> Study:
    """Analyse many records and compare their groups, as ``wfdb-symbolic analyze`` does.

    A record that fails is left out with a warning, and the rest go on.

    Parameters
    ----------
    sources
        Records, files, folders or databases. Each folder or database is a group.
    out
        The results folder: new, empty, or from an earlier run, whose finished records are not analysed again.
        Without it nothing is kept.
    start, annotator, unit, column, timezone, dayfirst, sampling_rate, qt, corrections
        As for `read`, for every record.
    estimate_night
        Where there is no clock, take the slowest hours for the night.
    only, grid_hz, labels, cleaning, **options
        As for `features`.
    groups
        A file or a DataFrame of ``record``, ``group`` and any clinical columns, in place of the sources' groups.
        A column ``start`` gives each record its clock.
    reference
        The group that the others are held against; by default the first.
    subject, covariates, time, event
        Columns of `groups` or of the records, as for `compare` and `survival`.
    periods
        As for `by_period`; in a table, a column ``record`` says whose each row is. Their features are the table
        ``periods``. Those named "night" and "day" also take the place of the fixed ones.
    where
        Conditions on the columns of `groups`, such as ``"age>=60"``. Other records are neither fetched nor analysed.
    discard_signals
        Remove each signal file that this run downloads, once its record is analysed.
    jobs
        Worker processes; by default up to 8, as cores and records allow.
    scheduler
        The address of a Dask cluster to run the records on.
    report
        Whether `out` gets a report.html.

    Returns
    -------
    Study
        Its ``features``, ``records``, ``notes`` and ``tables``.

    Examples
    --------
    >>> for seed, kind in enumerate(["healthy", "heart_failure"] * 2):
    ...     _ = ws.simulate(kind, hours=1, seed=seed).write(f"records/{kind}")
    >>> study = ws.study(["records/healthy", "records/heart_failure"], only="dominance")
    >>> study.features["group"].tolist()
    ['healthy', 'healthy', 'heart_failure', 'heart_failure']
    """
    check_choice("estimate_night", estimate_night, (True, False))
    if estimate_night and isinstance(day_night := options.get("daynight", {}), Mapping):
        options["daynight"] = {**day_night, "estimate_night": True}
    if jobs is not None:
        check_number("jobs", jobs, 1, 10_000, whole=True)
    check_choice("discard_signals", discard_signals, (True, False))
    names = _source_names(sources)
    grouping = Grouping.of(groups, reference, covariates, subject=subject, time=time, event=event)
    request = Request(
        names,
        read_options(annotator, start, unit, qt, column, timezone, dayfirst, sampling_rate),
        Plan.of(only, options, grid_hz, labels, cleaning),
        jobs,
        with_music_subjects(names, grouping),
        report and out is not None,
        scheduler,
        where=tuple(names_of(where)),
        discard_signals=discard_signals,
        corrections=read_corrections(corrections),
        periods=[] if periods is None else read_periods(periods),
        own_tables=correction_files(corrections) + ([Path(periods)] if isinstance(periods, str | os.PathLike) else []),
    )
    scratch = _Scratch() if out is None else None
    with ResultsFolder.claim(scratch.path if scratch else Path(out or "").expanduser()) as folder:
        found = run_batch(folder, request, scratch)
    left_out = found.notes[found.notes["what"] == LEFT_OUT]
    warn("study", [Note(f"{row.record} is left out", row.why) for row in left_out.itertuples()])
    warn("study", found.cautions)
    if others := len(found.notes) - len(left_out):
        warn("study", [Note("notes", f"{others} more on what is NaN or needs care are in .notes")])
    return found


class _Scratch:
    """A temporary folder that is removed when nothing refers to it any more."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="wfdb-symbolic-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def _source_names(sources: Any) -> list[str]:
    listed = [sources] if isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable) else list(sources)
    for source in listed:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"a source is {source!r:.60}; give paths, databases or 'database/record'.")
    return [os.fspath(source) for source in listed]
