"""QT from the wave marks of an annotation file, such as the QT Database's q1c and pu0."""

import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.plausibility import plausible_qt
from wfdb_symbolic.beats.qt_marks import QtMarks

from .annotations import Annotations
from .labels import BEATS, one_lead

_SAME_BEAT_S = 0.15


def marked_qt(annotations: Annotations, beats_s: Floats, where: object) -> QtMarks:
    """For each of `beats_s`, the time from the "(" before the nearest marked beat to the ")" after its T wave."""
    annotations, _ = one_lead(annotations)
    symbols, fs, time_s = annotations.symbols, annotations.fs, annotations.samples / annotations.fs
    beats = np.flatnonzero(np.isin(symbols, BEATS))
    qt_ms = np.full(len(beats_s), np.nan)
    if len(beats) == 0:
        return QtMarks(qt_ms, qt_ms)
    onset_s = np.where((beats > 0) & (symbols[beats - 1] == "("), time_s[beats - 1], np.nan)
    ends = np.flatnonzero((symbols[:-1] == "t") & (symbols[1:] == ")")) + 1
    ends = ends[ends > beats[0]][::-1]  # reversed, so that a beat's first T end is assigned last
    end_s = np.full(len(beats), np.nan)
    end_s[np.searchsorted(beats, ends) - 1] = time_s[ends]

    marked_s = time_s[beats]
    nearest = np.searchsorted((marked_s[1:] + marked_s[:-1]) / 2, beats_s)
    found = (np.abs(marked_s[nearest] - beats_s) <= _SAME_BEAT_S) & (end_s > onset_s)[nearest]
    qt_ms[found] = np.round((end_s - onset_s)[nearest[found]] * fs) * 1000 / fs
    plausible_qt(qt_ms, where, "Check that it marks the QRS onset and the T end, and check its sampling rate.")
    return QtMarks(qt_ms, np.where(found, 1000 * (onset_s[nearest] - beats_s), np.nan))
