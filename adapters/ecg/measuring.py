"""The QT of given beats, by any of the methods."""

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.qt_quality import QtMarks

from .matching import middle
from .neurokit_marks import neurokit_marks
from .signal import Ecg
from .template import NOISE, ONSET, ROWS, T_END, UNCERTAINTY, template_marks

_DECIMALS = 2  # far finer than the error, and such that a saved file gives back the very same numbers


def measure_beats(ecg: Ecg, peaks: Ints, method: str) -> tuple[Floats, Floats, QtMarks]:
    """Each beat's QRS onset and T end in samples, and its QT. Peaks may repeat, and lie past the end of the signal."""
    distinct, place = np.unique(peaks, return_inverse=True)
    inside = distinct[distinct < ecg.length]
    rows_s = np.full((len(ROWS), len(distinct)), np.nan)
    if len(inside):
        by_template = template_marks(ecg, inside)
        rows_s[:, : len(inside)] = (
            by_template if method == "template" else _by_neurokit(ecg, inside, method, by_template)
        )
    onset_s, end_s, marking_s, noise_s = rows_s[:, place]
    qt_ms, onset_ms = 1000 * (end_s - onset_s), 1000 * (onset_s - peaks / ecg.fs)
    uncertainty_ms, noise_ms = (
        np.where(np.isnan(qt_ms), np.nan, 1000 * s) for s in (np.hypot(marking_s, noise_s), noise_s)
    )
    return (
        onset_s * ecg.fs,
        end_s * ecg.fs,
        QtMarks(*(np.round(ms, _DECIMALS) for ms in (qt_ms, onset_ms, uncertainty_ms, noise_ms))),
    )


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
    rows_s[UNCERTAINTY] = np.hypot(by_template[UNCERTAINTY], middle(apart_s, 0))
    return rows_s
