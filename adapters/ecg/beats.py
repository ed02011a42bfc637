"""RR and QT series from an ECG."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.arrays import Bools, Floats, Ints
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.plausibility import plausible
from wfdb_symbolic.series import BeatSeries

from .delineate import beat_marks
from .peaks import find_peaks
from .signal import Ecg

_EARLY, _LATE = 0.85, 1.6
_MIN_USUAL = 0.2
_IRREGULAR = 0.1


def detected_beats(ecg: Ecg, name: str) -> BeatSeries:
    """Beats of another shape or in noise, premature beats and intervals with a beat missing are not normal."""
    samples, usual, whole = find_peaks(ecg)
    if usual.sum() < max(2, _MIN_USUAL * len(samples)):
        raise InputError(f"{ecg.name}: no regular heartbeats were found; the signals are flat, noise or no ECG.")
    steps = np.diff(samples)
    premature, late = _out_of_step(steps)
    sinus = usual & ~np.append(False, premature)
    normal = sinus[1:] & sinus[:-1] & whole[1:] & ~late
    beats = BeatSeries(name, steps * 1000 / ecg.fs, samples[1:] / ecg.fs, normal, fs=ecg.fs)
    if premature.mean() > _IRREGULAR:
        why = f"{premature.mean():.0%} of detected beats are premature; it may be fibrillation, which is not flagged"
        beats = replace(beats, notes=(Note("beat labels", why),))
    return plausible(beats, ecg.name, f"Check that it is an ECG of {ecg.fs:g} Hz.")


def _out_of_step(steps: Ints) -> tuple[Bools, Bools]:
    """Breathing shortens intervals gradually. A premature beat does so at once, and a longer interval follows."""
    usual = median_filter(steps, 11, mode="mirror")
    before, after = np.append(steps[0], steps[:-1]), np.append(steps[1:], steps[-1])
    sudden = (steps < _EARLY * before) & (steps < _EARLY * after)
    premature = (sudden & (steps <= usual)) | (steps < 0.7 * usual)
    return premature, steps > _LATE * usual


def measured_qt(ecg: Ecg, beats: BeatSeries, method: str) -> Floats:
    """The QT of the beat that ends each interval."""
    onsets, ends = beat_marks(ecg, np.round(beats.time_s * ecg.fs).astype(np.int64), method)
    return (ends - onsets) * 1000 / ecg.fs


def beats_and_qt(ecg: Ecg, qt_method: str | None, beats: BeatSeries | None = None) -> BeatSeries:
    """The beats, detected unless they are given, with QT if a method is named."""
    beats = detected_beats(ecg, ecg.name) if beats is None else beats
    return replace(beats, qt_ms=measured_qt(ecg, beats, qt_method)) if qt_method else beats
