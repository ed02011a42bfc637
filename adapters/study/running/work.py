"""What a worker does with one record."""

import hashlib
import platform
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import wfdb_symbolic
from wfdb_symbolic import datasets
from wfdb_symbolic.analyses.daynight import DayNightRules
from wfdb_symbolic.analyses.running.periods import period_features, with_own_night
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.labels import NAMES, USER
from wfdb_symbolic.beats.pulse import is_from_the_pulse
from wfdb_symbolic.beats.series import BeatSeries, labels_of
from wfdb_symbolic.beats.sinus_time import recorded_s, sinus_share
from wfdb_symbolic.cleaning.omit import measured_share
from wfdb_symbolic.errors import InputError, explained
from wfdb_symbolic.labelling.corrections import corrected, without_excluded

from ...files import sha256
from ...formats.options import DETECT, ReadOptions
from ...formats.text.corrections import check_same_beats
from ...progress import one_of_many
from ..folder.csv_files import rows_text
from .derived_beats import Files, SavedBeats, beats_of
from .glimpses import label_profile, qt_strip
from .jobs import Job

_LARGE = 2**31  # bytes
_OF_THE_SERIES = ("simulated", "age", "sex", "nyha", "fs", "start_hour")
FACTS = (
    "source",
    "database",
    "beats_from",
    *_OF_THE_SERIES,
    "intervals",
    "hours",
    "sinus",
    "corrected",
    "qt_measured",
    "labelled_by",
    "share_labelled_here",
    "intervals_you_corrected",
    *(f"share_{name}" for name in NAMES[1:]),
    "cleaning",
    "measured",
    "pulse_sensor",
)
_PACKAGES = ("numpy", "scipy", "pandas", "wfdb", "neurokit2", "scikit-learn", "edfio")
_version = cache(version)


@dataclass(frozen=True)
class Setting:
    """All that a result depends on, but the record."""

    options: ReadOptions
    plan: Plan
    software: str
    is_one_of_many: bool = False  # only for progress bars
    variant: str = ""  # names a further analysis of the same records, of which only the features are kept


@dataclass(frozen=True)
class Work:
    """`summary` can be written as JSON, `tables` are rows of CSV, and `beats` those that were derived from signals."""

    summary: dict[str, Any]
    tables: dict[str, str]
    beats: Files


@dataclass(frozen=True)
class Earlier:
    """What an earlier run left: the fingerprint of all its work, and that of the beats which it saved."""

    fingerprint: str | None
    beats_fingerprint: str | None
    beats: SavedBeats | None


def versions() -> dict[str, str]:
    own = {"wfdb-symbolic": wfdb_symbolic.__version__, "python": platform.python_version()}
    return own | {package: _version(package) for package in _PACKAGES}


def software() -> str:
    """The versions, and a digest of our code: two commits may carry one version number."""
    return (
        ", ".join(f"{name} {number}" for name, number in versions().items() if name != "python") + f", code {_code()}"
    )


@cache
def _code() -> str:
    folders = (Path(wfdb_symbolic.__file__).parent, Path(__file__).parents[2])
    files = {path for folder in folders for ending in ("py", "npz") for path in folder.rglob(f"*.{ending}")}
    files |= set(Path(datasets.__file__).parent.glob("*.py"))
    digests = sorted(hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest() for path in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:12]


def checksums_of(job: Job) -> dict[str, str]:
    """A signal file that is not here has its published one, so that a finished record need not be fetched again."""
    if job.record.beats_from == DETECT and any(
        own.exists() and own.stat().st_size > _LARGE for own in job.record.files
    ):
        with job.record.ecg():  # it refuses a signal that is too long, which spares the minutes of a checksum
            pass
    absent = {path: checksum for path, checksum in job.awaited.items() if not path.exists()}
    return {path.name: absent.get(path) or sha256(path) for path in job.record.files}


def fingerprints(job: Job, setting: Setting, checksums: dict[str, str]) -> tuple[str, str]:
    """Of all that its beats depend on, and of all that its results do."""
    of_beats = _digest(job.record, checksums, setting.options, job.start_hour, setting.software)
    return of_beats, _digest(of_beats, setting.plan, job.corrections, job.periods)


def work_on(job: Job, setting: Setting, earlier: Earlier) -> Work | str | None:
    """The work; or why it failed; or None if it would repeat the `earlier` work."""
    try:
        check_same_beats(job.corrections, job.record.beats_from)
        checksums = checksums_of(job)
        beats_fingerprint, fingerprint = fingerprints(job, setting, checksums)
        if fingerprint == earlier.fingerprint:
            return None
        saved = earlier.beats if beats_fingerprint == earlier.beats_fingerprint else None
        start_hour = setting.options.start_hour if job.start_hour is None else job.start_hour
        with one_of_many(setting.is_one_of_many):
            beats, beat_files = beats_of(job.record, job.key["record"], start_hour, saved)
        beats = setting.plan.label(corrected(beats, job.corrections))
        plan, cleaning_notes = setting.plan.for_record(beats)
        periods, period_notes = period_features(beats, job.periods, plan)
        plan, night_notes = with_own_night(plan, beats, job.periods)
        result = plan.run(beats, only_features=bool(setting.variant))
        if checksums != checksums_of(job):
            raise InputError(f"{job.path} changed while it was read; run again.")
        summary = {"fingerprint": fingerprint, "periods": periods.to_dict("records"), "features": result.features}
        if setting.variant:
            return Work(summary | {"notes": [], "facts": {}, "checksums": {}, "tables": {}}, {}, {})
        profile = label_profile(beats, plan, job.periods)
        tables = result.tables | {"label_profile": profile, "qt_strip": qt_strip(beats, job.record)}
        tables = {name: table for name, table in tables.items() if len(table)}
        summary |= {
            "beats_fingerprint": beats_fingerprint if beat_files else None,
            "notes": beats.notes + cleaning_notes + night_notes + result.notes + period_notes,
            "facts": _facts(job, beats, plan),
            "checksums": checksums,
            "tables": {name: list(table) for name, table in tables.items()},
        }
        return Work(summary, {name: rows_text(table) for name, table in tables.items()}, beat_files)
    except Exception as error:  # one record must not cost the others, even through a fault of ours
        return explained(error)


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _facts(job: Job, beats: BeatSeries, plan: Plan) -> dict[str, Any]:
    analysed = without_excluded(beats)
    cleaned = plan.rules.get("daynight", DayNightRules()).correct(analysed, plan.cleaning_of(beats)[0])
    untouched = ~cleaned.replaced & ~np.isnan(cleaned.values)
    values = (
        job.key["group"],
        job.database.name if job.database else "",
        job.record.beats_from,
        *(getattr(beats, name) for name in _OF_THE_SERIES),
        len(beats),
        recorded_s(analysed) / 3600,
        sinus_share(analysed),
        1 - np.count_nonzero(untouched) / len(analysed),
        None if beats.qt_ms is None else float(np.isfinite(beats.qt_ms).mean()),
        beats.labelled_by,
        labels_of(beats).added.mean(),
        int(np.count_nonzero(labels_of(beats).judge == USER)),
        *(np.bincount(labels_of(beats).codes, minlength=len(NAMES))[1:] / len(beats)),
        plan.cleaning,
        measured_share(analysed),
        is_from_the_pulse(beats),
    )
    return dict(zip(FACTS, values, strict=True))
