"""The columns that `to_frame` and `write` add to a table of intervals."""

from dataclasses import replace

import numpy as np

from wfdb_symbolic.arrays import Bools, Floats
from wfdb_symbolic.beats.labels import codes_of
from wfdb_symbolic.beats.qt_marks import QtMarks
from wfdb_symbolic.beats.series import BeatSeries, labels_of, relabelled, with_qt

from ..judged import JUDGED_NUMBERS, saved_labels
from .cells import numbers, texts
from .flags import BY_TABLE, truth
from .layout import Table

OWN_COLUMNS = ("clock_hour", "rate_hz", "qt_uncertainty_ms", "qt_noise_ms", "ventricular", "as_given", "judged")
_ADDED = "automatic labels saved with them"


def with_own_columns(beats: BeatSeries, table: Table, present: Bools) -> BeatSeries:
    """`present` are the rows that became intervals."""

    def column(name: str) -> Floats:
        if name not in table.names:
            return np.full(len(beats), np.nan)
        return numbers(table.cells[table.names.index(name)], table.where(table.names.index(name)))[present]

    if not set(OWN_COLUMNS) & set(table.names):
        return beats
    if np.isfinite(last_hour := column("clock_hour")[-1]):
        beats = replace(beats, start_hour=round(last_hour - beats.time_s[-1] / 3600, 9) % 24)
    if np.isfinite(rate_hz := column("rate_hz")[0]):
        beats = replace(beats, fs=float(rate_hz))
    if beats.qt_ms is not None and "qt_noise_ms" in table.names:
        onset_ms = np.full(len(beats), np.nan)
        beats = with_qt(beats, QtMarks(beats.qt_ms, onset_ms, column("qt_uncertainty_ms"), column("qt_noise_ms")))
    if "as_given" in table.names and np.isin(judged := column("judged"), JUDGED_NUMBERS).all():
        place, codes = table.names.index("as_given"), labels_of(beats).codes
        given = codes_of(texts(table.cells[place])[present], table.where(place))
        labels = saved_labels(codes, given, judged.astype(int))
        additions = (_ADDED,) if ((given != codes) & ~labels.lost_signal_marks).any() else ()
        by = "; ".join((BY_TABLE, *additions)) if judged.any() or given.any() or additions else None
        beats = relabelled(beats, replace(labels, by=by, additions=additions))
    if "ventricular" in table.names:
        ventricular = truth(table, table.names.index("ventricular"), empty=False)[present]
        beats = relabelled(beats, labels_of(beats).with_ventricular(ventricular))
    return beats
