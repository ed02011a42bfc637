"""Two small tables of each record, from which the report draws its labelled day and its marked beats."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from wfdb_symbolic.analyses.daynight import DayNightRules
from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.beats.clock import hours_at, in_period
from wfdb_symbolic.beats.labels import ARTEFACT, EXCLUDED, NAMES, NORMAL
from wfdb_symbolic.beats.lost_signal import GAP_MS, SINUS_RANGE_MS
from wfdb_symbolic.beats.moments import stretch_seconds
from wfdb_symbolic.beats.series import BeatSeries, labels_of, qt_marks_of
from wfdb_symbolic.cleaning.omit import measured
from wfdb_symbolic.errors import InputError

from ...formats.record import Record

_SLICES, _FEWEST_BEATS = 288, 10
_STRIP_BEATS, _STRIP_LEADS = 4, 2


def label_profile(beats: BeatSeries, plan: Plan, periods: Sequence[Stretch]) -> pd.DataFrame:
    """For equal slices of the record's time: the share of each label, and the mean of the heart's true intervals.

    `measured` is the share of the slice that normal intervals cover. `period_number` is that of the period in which
    its middle lies, from 1, and 0 for none.
    """
    slices = int(np.clip(len(beats) // _FEWEST_BEATS, 1, _SLICES))
    edges_s = np.linspace(beats.time_s[0], beats.time_s[-1], slices + 1)
    number = np.searchsorted(edges_s[1:-1], beats.time_s, "right")
    is_measured, codes = measured(beats, SINUS_RANGE_MS), labels_of(beats).codes
    counts = np.bincount(number * len(NAMES) + codes, minlength=slices * len(NAMES)).reshape(slices, -1)
    real = is_measured | (~np.isin(codes, (NORMAL, ARTEFACT, EXCLUDED)) & (beats.rr_ms <= GAP_MS))
    middle_s = (edges_s[1:] + edges_s[:-1]) / 2
    with np.errstate(invalid="ignore", divide="ignore"):
        mean_ms = np.bincount(number, beats.rr_ms * real, slices) / np.bincount(number, real, slices)
        shares = counts / counts.sum(axis=1, keepdims=True)
        measured_s = np.bincount(number, beats.rr_ms * is_measured, slices) / 1000
        share_measured = (measured_s / np.diff(edges_s)).clip(max=1)
    clock_hour = hours_at(middle_s, beats.start_hour)
    night = plan.rules.get("daynight", DayNightRules()).periods["Night"]
    return pd.DataFrame(
        {"time_s": middle_s, "clock_hour": clock_hour, "mean_rr_ms": mean_ms}
        | dict(zip(NAMES, shares.T, strict=True))
        | {"measured": share_measured, "night": in_period(clock_hour, night).astype(int)}
        | {"period_number": _period_numbers(beats, periods, middle_s)}
    )


def _period_numbers(beats: BeatSeries, periods: Sequence[Stretch], at_s: Floats) -> Ints:
    names, numbers = list(dict.fromkeys(own.name for own in periods)), np.zeros(len(at_s), int)
    for own in periods:
        start_s, stop_s = stretch_seconds(own.start, own.stop, beats.start_hour, (beats.time_s[0], beats.time_s[-1]))
        numbers[(at_s >= start_s) & (at_s < stop_s)] = names.index(own.name) + 1
    return numbers


def qt_strip(beats: BeatSeries, record: Record) -> pd.DataFrame:
    """A row for each sample of a few beats with a typical QT. Those of the beats also have their marks."""
    marks = qt_marks_of(beats)
    if marks is None or len(beats) < _STRIP_BEATS:
        return pd.DataFrame()
    usable_ms = pd.Series(np.where(beats.normal & np.isfinite(marks.onset_ms), marks.qt_ms, np.nan))
    if usable_ms.count():
        distance = (usable_ms - usable_ms.median()).abs().fillna(1000).rolling(_STRIP_BEATS).sum()
        shown = slice(distance.idxmin() - _STRIP_BEATS + 1, distance.idxmin() + 1)
        with suppress(InputError), record.ecg() as ecg:
            first = int(np.clip((beats.time_s[shown][0] - 0.4) * ecg.fs, 0, ecg.length - 1))
            stop, step = min(ecg.length, int((beats.time_s[shown][-1] + 0.8) * ecg.fs)), ecg.ratio[1]
            leads = ecg.read(first, stop)[::step, :_STRIP_LEADS].astype(float)
            strip = pd.DataFrame({"time_s": np.arange(first, stop, step) / ecg.fs})
            strip[[f"lead_{k + 1}" for k in range(leads.shape[1])]] = leads
            rows = np.searchsorted(strip["time_s"], beats.time_s[shown]).clip(0, len(strip) - 1)
            strip.loc[rows, "onset_s"] = beats.time_s[shown] + marks.onset_ms[shown] / 1000
            strip.loc[rows, "qt_ms"] = marks.qt_ms[shown]
            return strip
    return pd.DataFrame()
