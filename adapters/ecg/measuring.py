"""The one pass through an ECG, which gives its beats, their QT by any of the methods, or both."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.qt_quality import QtMarks

from .blending import blended
from .chunks import Chunk
from .medians import median
from .neurokit_marks import neurokit_marks
from .peaks import Peaks, described_peaks, detected_peaks
from .signal import Ecg
from .template import NOISE, ONSET, ROWS, T_END, UNCERTAINTY, Reading, chunk_readings

_DECIMALS = 2  # far finer than the error, and such that a saved file gives back the very same numbers


class Measured(NamedTuple):
    """Each beat's QRS onset and T end in samples, and its QT."""

    onsets: Floats
    t_ends: Floats
    qt: QtMarks


def find_peaks(ecg: Ecg) -> Peaks:
    return Peaks.joined([peaks for _, peaks in detected_peaks(ecg)])


def measure_beats(ecg: Ecg, peaks: Ints, method: str) -> Measured:
    """For beats that are known and labelled. Peaks may repeat, and lie past the end of the signal."""
    peaks_s = np.unique(peaks[peaks < ecg.length]) / ecg.fs
    readings = [reading for chunk in ecg.chunks() for reading in chunk_readings(chunk, peaks_s)]
    return _measured(ecg, peaks, readings, method)


def find_and_measure(ecg: Ecg, method: str, known: Ints | None = None) -> tuple[Peaks, Measured]:
    """Each chunk is read and cleaned once, for both. Peaks that are `known` are only described."""
    parts: list[Peaks] = []
    readings: list[Reading] = []
    for chunk in _one_chunk_behind(detected_peaks(ecg) if known is None else described_peaks(ecg, known), parts):
        nearby = np.unique(np.concatenate([part.samples for part in parts[-3:]]))
        readings += chunk_readings(chunk, nearby / ecg.fs)
    peaks = Peaks.joined(parts)
    return peaks, _measured(ecg, peaks.samples.astype(np.int64), readings, method)


def _one_chunk_behind(found: Iterator[tuple[Chunk, Peaks]], parts: list[Peaks]) -> Iterator[Chunk]:
    """Each chunk, once the next one's beats have been added to `parts`: it measures the first few of them too."""
    waiting: list[Chunk] = []
    for chunk, peaks in found:
        parts.append(peaks)
        yield from waiting
        waiting = [chunk]
    yield from waiting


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
