"""`study`: its arguments checked, the batch run, and its warnings given."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from wfdb_symbolic.checks import check_choice
from wfdb_symbolic.cohort.design import names_of
from wfdb_symbolic.errors import LEFT_OUT, InputError, Note, warn

from ..formats.options import read_options
from ..formats.text.corrections import correction_files, read_corrections
from ..formats.text.periods import read_periods
from ..neurokit.all_analyses import plan_of
from ..options import DesignOptions, StudyOptions
from ..options.declaring import declared_options, takes
from ..sources.finder import Source
from .batch import Request, run_batch
from .folder.ownership import ResultsFolder
from .groups.cohort import Grouping
from .groups.music import with_music_subjects
from .results import Folder, Study


@takes(StudyOptions)
def study(
    sources: Source | Iterable[Source],
    *,
    out: Folder | None = None,
    report: bool = True,
    **options: Unpack[StudyOptions],
) -> Study:
    """Analyse many records and compare their groups, as ``wfdb-symbolic analyze`` does.

    A record that fails is left out with a warning, and the other records are still analysed.

    Parameters
    ----------
    sources
        Records, files, folders or databases. Each folder or database is a group.
    out
        The results folder. It can be new, empty, or from an earlier run. Records that the earlier run finished are
        not analysed again. Without `out`, no files are kept.
    report
        Whether to write report.html into `out`.
    **options
        To set the parameters of an analysis, give a dict under its name: ``dominance={"length": 5}``.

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
    found = run_study(source_names(sources), out, report, dict(options))
    left_out = found.notes[found.notes["what"] == LEFT_OUT]
    warn("study", [Note(f"{row.record} is left out", row.why) for row in left_out.itertuples()])
    warn("study", found.cautions)
    if others := len(found.notes) - len(left_out):
        warn("study", [Note("notes", f"{others} more note(s) on values that are NaN or need care are in .notes")])
    return found


def run_study(sources: list[str], out: Folder | None, report: bool, options: dict[str, Any]) -> Study:
    """`study` without its warnings. `options` has a value for every option."""
    request = _request(sources, options, report and out is not None)
    scratch = _Scratch() if out is None else None
    with ResultsFolder.claim(scratch.path if scratch else Path(out or "").expanduser()) as folder:
        return run_batch(folder, request, scratch)


def _request(sources: list[str], options: dict[str, Any], report: bool) -> Request:
    check_choice("estimate_night", options["estimate_night"], (True, False))
    if options["estimate_night"] and isinstance(day_night := options.get("daynight", {}), Mapping):
        options["daynight"] = {**day_night, "estimate_night": True}
    grouping = Grouping.of(
        **{name: value for name, value in options.items() if name in declared_options(DesignOptions)}
    )
    corrections, periods = options["corrections"], options["periods"]
    period_files = [Path(periods).expanduser()] if isinstance(periods, str | os.PathLike) else []
    return Request(
        sources,
        read_options(options),
        plan_of(options, StudyOptions),
        options["jobs"],
        with_music_subjects(sources, grouping),
        report,
        options["scheduler"],
        age=options["age"],
        where=tuple(names_of(options["where"])),
        discard_signals=options["discard_signals"],
        corrections=read_corrections(corrections),
        periods=[] if periods is None else read_periods(periods),
        own_tables=correction_files(corrections) + period_files,
    )


class _Scratch:
    """A temporary folder that is removed when nothing refers to it any more."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="wfdb-symbolic-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def source_names(sources: Any) -> list[str]:
    listed = [sources] if isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable) else list(sources)
    for source in listed:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"a source is {source!r:.60}; give paths, databases or 'database/record'.")
    return [os.fspath(source) for source in listed]
