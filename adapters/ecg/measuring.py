"""The one pass through an ECG, which gives its beats, their QT by any of the methods, or both."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.beats.qt_marks import QtMarks

from .beats.peak_labels import LabelledPeaks, labelled_peaks
from .beats.peaks import Peaks, described_peaks, detected_peaks
from .qt.blending import blended
from .qt.neurokit_marks import neurokit_marks
from .qt.template import NOISE, ONSET, ROWS, T_END, UNCERTAINTY, Reading, chunk_readings
from .signals.chunks import Chunk
from .signals.medians import median
from .signals.signal import Ecg

_DECIMALS = 2  # far finer than the error, and such that a saved file gives back the very same numbers


class Measured(NamedTuple):
    """Each beat's QRS onset and T end in samples, and its QT."""

    onsets: Floats
    t_ends: Floats
    qt: QtMarks


def find_peaks(ecg: Ecg) -> LabelledPeaks:
    return labelled_peaks((peaks for _, peaks in detected_peaks(ecg)), ecg.fs)


def measure_beats(ecg: Ecg, peaks: Ints, method: str) -> Measured:
    """For beats that are known and labelled. Peaks may repeat, and lie past the end of the signal."""
    peaks_s = np.unique(peaks[peaks < ecg.length]) / ecg.fs
    readings = [reading for chunk in ecg.chunks() for reading in chunk_readings(chunk, peaks_s)]
    return _measured(ecg, peaks, readings, method)


def find_and_measure(ecg: Ecg, method: str, known: Ints | None = None) -> tuple[LabelledPeaks, Measured]:
    """Each chunk is read and cleaned once, for both. Peaks that are `known` are only described."""
    readings: list[Reading] = []
    found = detected_peaks(ecg) if known is None else described_peaks(ecg, known)
    peaks = labelled_peaks(_measured_in_passing(found, ecg.fs, readings), ecg.fs)
    return peaks, _measured(ecg, peaks.samples, readings, method)


def _measured_in_passing(found: Iterator[tuple[Chunk, Peaks]], fs: float, readings: list[Reading]) -> Iterator[Peaks]:
    """Hands on each chunk's peaks, and adds its QT to `readings`. That waits for the first beats of the next chunk."""
    last_peaks: deque[Floats] = deque(maxlen=3)
    before: Chunk | None = None
    for chunk, peaks in found:
        last_peaks.append(peaks.samples)
        peaks_s = np.unique(np.concatenate(last_peaks)) / fs
        if before:
            readings += chunk_readings(before, peaks_s)
        before = chunk
        yield peaks
    readings += chunk_readings(chunk, peaks_s)


def _measured(ecg: Ecg, peaks: Ints, readings: list[Reading], method: str) -> Measured:
    distinct, place = np.unique(peaks, return_inverse=True)
    inside = distinct[distinct < ecg.length]
    rows_s = np.full((len(ROWS), len(distinct)), np.nan)
    if len(inside):
        by_template = blended(readings, inside / ecg.fs)
        rows_s[:, : len(inside)] = (
            by_template if method == "template" else _by_neurokit(ecg, inside, method, by_template)
        )
    onset_s, end_s, marking_s, noise_s = rows_s[:, place]
    qt_ms, onset_ms = 1000 * (end_s - onset_s), 1000 * (onset_s - peaks / ecg.fs)
    uncertainty_ms, noise_ms = (
        np.where(np.isnan(qt_ms), np.nan, 1000 * s) for s in (np.hypot(marking_s, noise_s), noise_s)
    )
    qt = QtMarks(*(np.round(ms, _DECIMALS) for ms in (qt_ms, onset_ms, uncertainty_ms, noise_ms)))
    return Measured(onset_s * ecg.fs, end_s * ecg.fs, qt)


def _by_neurokit(ecg: Ecg, peaks: Ints, method: str, by_template: Floats) -> Floats:
    """Its methods find a T end where there is no T wave, and do not know their error. The templates tell both."""
    rows_s = by_template.copy()
    rows_s[[ONSET, T_END]] = neurokit_marks(ecg, peaks, method) / ecg.fs
    rows_s[T_END, np.isnan(by_template[UNCERTAINTY])] = np.nan
    apart_s = rows_s[T_END] - rows_s[ONSET] - (by_template[T_END] - by_template[ONSET])
    # Its changes from beat to beat that the template method does not see are its own error.
    changes_s = np.diff(apart_s)[np.isfinite(np.diff(apart_s))]
    own_noise_s = np.sqrt(np.mean(changes_s**2) / 2) if len(changes_s) else np.nan
    rows_s[NOISE] = np.hypot(own_noise_s, np.nan_to_num(by_template[NOISE]))
    rows_s[UNCERTAINTY] = np.hypot(by_template[UNCERTAINTY], median(apart_s))
    return rows_s
