"""The QT in a table of `delineate_qt`, which the user may have edited."""

from typing import Any

import numpy as np

from wfdb_symbolic.arrays import Floats, as_floats
from wfdb_symbolic.beats.qt_marks import QtMarks
from wfdb_symbolic.errors import InputError, Note

_SAME_MS = 0.02


def table_marks(table: Any, qt_ms: Floats, peaks: Floats, fs: float) -> tuple[QtMarks, tuple[Note, ...]]:
    """Where a mark was moved, added or removed, QT follows the marks. A QT that was set to NaN stays so."""

    def column(name: str) -> Floats | None:
        return as_floats(table[name], name) if name in table and len(table[name]) == len(peaks) else None

    onsets, ends, uncertainty_ms, noise_ms = map(
        column, ("ECG_R_Onsets", "ECG_T_Offsets", "QT_uncertainty_ms", "QT_noise_ms")
    )
    if onsets is None or ends is None:
        return QtMarks(qt_ms, np.full(len(peaks), np.nan), uncertainty_ms, noise_ms), ()
    marked_ms = (ends - onsets) * 1000 / fs
    if (backwards := marked_ms <= 0).any():
        raise InputError(f"data: in row {backwards.argmax()}, ECG_T_Offsets does not lie after ECG_R_Onsets.")
    never_measured = np.isnan(qt_ms if uncertainty_ms is None else uncertainty_ms)
    moved = np.where(np.isnan(qt_ms), never_measured & np.isfinite(marked_ms), ~(np.abs(marked_ms - qt_ms) <= _SAME_MS))
    why = (
        f"in {moved.sum()} beat(s) QT_ms disagrees with ECG_R_Onsets and ECG_T_Offsets, and the marks are used; "
        "to use QT_ms, drop those two columns"
    )
    # The uncertainty was estimated for the marks as they were before the edit.
    uncertainty_ms = None if uncertainty_ms is None else np.where(moved, np.nan, uncertainty_ms)
    marks = QtMarks(np.where(moved, marked_ms, qt_ms), (onsets - peaks) * 1000 / fs, uncertainty_ms, noise_ms)
    return marks, (Note("QT", why),) if moved.any() else ()
