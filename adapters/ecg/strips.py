"""Pieces of an ECG to look at: strips around chosen times, and median beats through the record."""

from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.beats.series import BeatSeries, qt_marks_of

from .signals.medians import median
from .signals.signal import MARGIN_S, Ecg

MOST_LEADS = 3
_STRIP_S = 10.0
_WHOLE_UP_TO = 1_500_000  # samples of all leads: a shorter record is shown whole
_MEDIAN_BEATS, _MEDIAN_S = 64, (-0.3, 0.7)


class Strip(NamedTuple):
    """Samples x leads as recorded, from `start_s` on."""

    start_s: float
    fs: float
    leads: Floats


class MedianBeat(NamedTuple):
    """A strip that counts from its R peak, of the normal beats from `time_s` on.

    Its marks are the medians of those `intervals`.
    """

    time_s: float
    intervals: Ints
    strip: Strip
    onset_ms: float
    qt_ms: float


def strips_around(ecg: Ecg, times_s: list[float]) -> list[Strip]:
    if ecg.length // ecg.ratio[1] * min(ecg.read(0, 1).shape[1], MOST_LEADS) <= _WHOLE_UP_TO:
        return [strip_of(ecg, 0, ecg.length / ecg.fs)]
    return [strip_of(ecg, at_s - _STRIP_S / 2, at_s + _STRIP_S / 2) for at_s in times_s if at_s * ecg.fs < ecg.length]


def strip_of(ecg: Ecg, start_s: float, stop_s: float) -> Strip:
    first, step = max(0, int(start_s * ecg.fs)), ecg.ratio[1]
    leads = ecg.read(first, min(ecg.length, round(stop_s * ecg.fs)))[::step, :MOST_LEADS]
    return Strip(first / ecg.fs, ecg.fs / step, np.asarray(leads, float))


def median_beats(ecg: Ecg, beats: BeatSeries, count: int) -> list[MedianBeat]:
    """Up to `count` of them, evenly through the normal beats."""
    normal, marks = np.flatnonzero(beats.normal & (beats.time_s * ecg.fs < ecg.length)), qt_marks_of(beats)
    medians = []
    for part in np.array_split(normal, np.clip(len(normal) // _MEDIAN_BEATS, 1, count)) if len(normal) else ():
        own = part[beats.time_s[part] < beats.time_s[part[0]] + 2 * _MEDIAN_BEATS][:_MEDIAN_BEATS]
        chunk = ecg.chunk(beats.time_s[own[0]] - MARGIN_S, beats.time_s[own[-1]] + MARGIN_S)
        if chunk.is_ecg.any():
            at = np.round(beats.time_s[own] * chunk.fs).astype(int) - chunk.first
            offsets = np.arange(*(round(at_s * chunk.fs) for at_s in _MEDIAN_S))
            leads = median(chunk.cut(at, offsets)).T * chunk.of_ecg_leads(chunk.unit)
            strip = Strip(offsets[0] / chunk.fs, chunk.fs, leads[:, :MOST_LEADS])
            onset_ms, qt_ms = (
                (float(median(ms[own])) for ms in (marks.onset_ms, marks.qt_ms)) if marks else (np.nan, np.nan)
            )
            medians.append(MedianBeat(float(beats.time_s[own[0]]), own, strip, onset_ms, qt_ms))
    return medians
