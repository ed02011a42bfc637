"""Whatever ``nk.hrv_time`` takes, and wfdb's objects, as a BeatSeries."""

import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import wfdb

from wfdb_symbolic.arrays import Bools, Floats, as_floats
from wfdb_symbolic.beats.clock import Start, clock_hour
from wfdb_symbolic.beats.labels import NAMES, SOURCE, Labels, codes_of
from wfdb_symbolic.beats.placing import peak_samples, series_from_intervals
from wfdb_symbolic.beats.plausibility import is_plausible, plausible, plausible_qt
from wfdb_symbolic.beats.pulse import PULSE_SENSOR
from wfdb_symbolic.beats.series import BeatSeries, labels_of, relabelled, with_qt
from wfdb_symbolic.beats.waveforms import check_intervals
from wfdb_symbolic.checks import check_number
from wfdb_symbolic.errors import InputError, Note, warn
from wfdb_symbolic.labelling.corrections import corrected
from wfdb_symbolic.limits import MAX_RATE_HZ

from ..formats.text.columns import is_of_the_pulse
from ..formats.text.corrections import of_one_record
from ..formats.wfdb.objects import annotation_series, record_series
from ..sources.reading import read
from .frames import frame_series, interval_columns
from .qt_table import table_marks

_NAME = "data"
_PEAK_KEYS = ("ECG_R_Peaks", "PPG_Peaks")


def as_beats(
    data: Any, sampling_rate: float | None = None, start: Start | None = None, corrections: Any = None
) -> BeatSeries:
    """`data` is never changed."""
    if isinstance(data, str | os.PathLike):
        return read(data, start=start, corrections=corrections)
    beats = data
    if not isinstance(data, BeatSeries):
        beats = _converted(data, sampling_rate)
        warn(beats.name, beats.notes)
    beats = beats if start is None else replace(beats, start_hour=clock_hour(start))
    return corrected(beats, of_one_record(corrections, own_name(beats)))


def own_name(beats: BeatSeries) -> str | None:
    return None if beats.name == _NAME else beats.name


def _converted(data: Any, sampling_rate: Any) -> BeatSeries:
    own_rate: Any = None
    if isinstance(data, wfdb.Annotation):
        return annotation_series(data, _rate(data.fs, sampling_rate))
    if isinstance(data, wfdb.Record | wfdb.MultiRecord):
        _rate(data.fs, sampling_rate)
        return record_series(data)
    if isinstance(data, tuple) and len(data) == 2 and not isinstance(data[0], Real):  # (signals, info) or (peaks, rate)
        infos = [item for item in data if isinstance(item, Mapping) and "sampling_rate" in item]
        own_rate = infos[0]["sampling_rate"] if infos else data[1] if isinstance(data[1], Real) else None
        data = data[0]
    if isinstance(data, pd.Series) and interval_columns(data.to_frame()):
        return frame_series(data.to_frame(), _NAME)
    if not isinstance(data, Mapping | pd.DataFrame):
        return _from_peaks(peak_samples(data), _rate(own_rate, sampling_rate), {})
    if "RRI" in data:
        return _from_rri(data)
    if interval_columns(data) and not any("Peak" in str(key) for key in data):
        return frame_series(data, _NAME)
    own_rate = data.get("sampling_rate", own_rate) if isinstance(data, Mapping) else own_rate
    key = _peak_key(data)
    beats = _from_peaks(peak_samples(data[key]), _rate(own_rate, sampling_rate), data)
    return replace(beats, notes=(*beats.notes, PULSE_SENSOR)) if is_of_the_pulse(str(key)) else beats


def _rate(own: Any, given: Any) -> float:
    """The data's own rate wins, as in NeuroKit2."""
    fs = given if own is None else own
    if fs is None:
        raise InputError("peaks need their sampling rate: pass sampling_rate, in hertz. There is no default.")
    check_number("sampling_rate", fs, 1, MAX_RATE_HZ)
    if given not in (None, fs):
        warn(_NAME, [Note("sampling_rate", f"the data's own {fs:g} Hz is used, not the {given} that you gave")])
    return float(fs)


def _from_peaks(samples: Floats, fs: float, table: Any) -> BeatSeries:
    rr_ms = np.diff(samples) * 1000 / fs
    known = ~np.isnan(rr_ms)
    beats = BeatSeries(_NAME, rr_ms[known], samples[1:][known] / fs, rr_ms[known] > 0, fs=fs)
    rows = np.append(False, known)
    beats = _with_own_labels(beats, table, rows)
    if (qt_ms := _qt(table, len(samples), "peaks")) is not None:
        marks, notes = table_marks(table, qt_ms, samples, fs)
        beats = replace(with_qt(beats, marks[rows]), notes=notes)
    cure = f'Are the peaks sample numbers at {fs:g} Hz? Intervals are passed as {{"RRI": intervals_in_ms}}.'
    return plausible(beats, _NAME, cure)


def _peak_key(data: Any) -> str:
    keys = [key for key in _PEAK_KEYS if key in data] or [key for key in data if "Peak" in str(key)]
    if not keys or (len(keys) > 1 and keys[0] not in _PEAK_KEYS):
        found = ", ".join(map(str, list(data)[:12])) or "nothing"
        raise InputError(f"{_NAME} holds {found}; it needs ECG_R_Peaks, PPG_Peaks, or intervals named RRI, RR or IBI.")
    return keys[0]


def _from_rri(data: Any) -> BeatSeries:
    rr_ms = as_floats(data["RRI"], "RRI")
    finite = rr_ms[np.isfinite(rr_ms)]
    if len(finite) and not is_plausible(median := float(np.median(finite))):
        if is_plausible(median * 1000):
            cure = "It looks like seconds; multiply by 1000."
        elif 20 <= median <= 220:
            cure = "It looks like heart rate in beats per minute; pass RR intervals instead."
        else:
            cure = "Pass the intervals between beats, not their times."
        raise InputError(f"the median of RRI is {median:.6g}, which is no RR interval in milliseconds. {cure}")
    notes = check_intervals(rr_ms, "RRI")
    times = data.get("RRI_Time")
    times = None if times is None else as_floats(times, "RRI_Time")
    beats, _, rows = series_from_intervals(_NAME, rr_ms, times, _qt(data, len(rr_ms), "intervals"))
    return _with_own_labels(replace(beats, notes=notes + beats.notes), data, rows)


def _with_own_labels(beats: BeatSeries, table: Any, rows: Bools) -> BeatSeries:
    """With those `rows` of the columns `label` and `ventricular`, such as `delineate_qt` gives."""
    names = np.asarray(table["label"], object) if "label" in table else np.empty(0)
    if names.shape != rows.shape or not pd.Series(names).isin(NAMES).any():
        return beats
    codes = np.maximum(codes_of(names[rows], f"{_NAME}, label"), labels_of(beats).codes)
    ventricular = as_floats(table["ventricular"], "ventricular") if "ventricular" in table else np.empty(0)
    labels = Labels.of(codes, SOURCE, "the column label", rhythm_judged=True)
    return relabelled(beats, labels.with_ventricular(ventricular[rows] == 1 if len(ventricular) == len(rows) else None))


def _qt(table: Any, count: int, of: str) -> Floats | None:
    if "QT_ms" not in table:
        return None
    qt_ms = as_floats(table["QT_ms"], "QT_ms")
    if len(qt_ms) != count:
        raise InputError(f"QT_ms has {len(qt_ms)} values for {count} {of}; give one for each, NaN where it is missing.")
    return plausible_qt(qt_ms, _NAME, "Check its unit.")
