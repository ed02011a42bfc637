"""RR and QT series from an ECG."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.beats.labels import NETWORK, NORMAL, OTHER, Codes, Labels
from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.series import BeatSeries, labelled_series, with_qt
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.shapes import BEAT_NETWORK
from wfdb_symbolic.labelling.timing import RR_NETWORK

from .beats.candidates import QRS_NETWORK
from .beats.peak_labels import LabelledPeaks
from .measuring import find_and_measure, find_peaks, measure_beats
from .signals.glance import check_human_rate
from .signals.signal import Ecg

_EARLY, _VERY_EARLY, _LATE = 0.85, 0.7, 1.6  # of the neighbouring intervals
_LOCAL_BEATS = 11
_MIN_TYPICAL = 0.2  # of the beats; with fewer that look alike, it is no ECG


def detected_beats(ecg: Ecg, name: str, qt_method: str | None = None) -> BeatSeries:
    """The beats in the ECG, labelled by the networks. As given, they have the flags of `_flagged` instead."""
    peaks, measured = find_and_measure(ecg, qt_method) if qt_method else (find_peaks(ecg), None)
    is_regular = peaks.typical.sum() >= max(2, _MIN_TYPICAL * len(peaks.samples))
    check_human_rate(ecg, float(np.median(np.diff(peaks.samples))) / ecg.fs if is_regular else np.inf)
    if not is_regular:
        raise InputError(f"{ecg.name}: no regular heartbeats were found; the signals are flat, noisy or not an ECG.")
    additions = (QRS_NETWORK.title, RR_NETWORK.title, BEAT_NETWORK.title)
    flags = Labels.of(_flagged(peaks), NETWORK, "; ".join(["detector", *additions]), rhythm_judged=True)
    labels = replace(flags, codes=peaks.codes[1:], additions=additions, ventricular=peaks.ventricular[1:])
    beats = labelled_series(name, peaks.samples, ecg.fs, labels)
    beats = plausible(replace(beats, notes=ecg.notes), ecg.name, f"Check that it is an ECG sampled at {ecg.fs:g} Hz.")
    return with_qt(beats, measured.qt[1:]) if measured else beats


def _flagged(peaks: LabelledPeaks) -> Codes:
    """A plain rule: beats of another shape or in noise, premature beats, and intervals with a beat missing."""
    rr = np.diff(peaks.samples)
    local_rr = median_filter(rr, _LOCAL_BEATS, mode="mirror")
    before, after = np.append(rr[0], rr[:-1]), np.append(rr[1:], rr[-1])
    # Breathing shortens intervals gradually. A premature beat does so at once, and a longer interval follows.
    sudden = (rr < _EARLY * before) & (rr < _EARLY * after)
    premature = (sudden & (rr <= local_rr)) | (rr < _VERY_EARLY * local_rr)
    sinus = peaks.typical & ~np.append(False, premature)
    return np.where(sinus[1:] & sinus[:-1] & peaks.unbroken[1:] & (rr <= _LATE * local_rr), NORMAL, OTHER)


def with_measured_qt(ecg: Ecg, beats: BeatSeries, method: str) -> BeatSeries:
    """With the QT of the beat that ends each interval."""
    return with_qt(beats, measure_beats(ecg, np.round(beats.time_s * ecg.fs).astype(np.int64), method).qt)


def beats_and_qt(ecg: Ecg, qt_method: str | None, beats: BeatSeries | None = None) -> BeatSeries:
    """The beats, detected unless they are given, with QT if a method is named."""
    if beats is None:
        return detected_beats(ecg, ecg.name, qt_method)
    return with_measured_qt(ecg, replace(beats, notes=beats.notes + ecg.notes), qt_method) if qt_method else beats
