"""A record that is open in the workbench: its beats as they now stand, its ECG, and the history of its changes."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import pairwise
from typing import Any

import numpy as np

from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.labels import USER
from wfdb_symbolic.beats.series import BeatSeries, labels_of, qt_marks_of
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import ADD, DELETE, QRS_ONSET, T_END, Correction, corrected
from wfdb_symbolic.labelling.doubts import QT_MARKS_IN_DOUBT, places_to_look

from ..ecg.strips import median_beats, strip_of
from ..formats.record import Record
from ..report.review import packed_median, packed_strip, record_data
from ..study.reviewing import review_notes
from .numbers import main_indices, shown

Rows = tuple[Correction, ...]
_DOUBTS, _TEMPLATES = 100, 24
_LONGEST_STRIP_S = 120
_SETTLED_WITHIN_S = 2.0  # a beat that is added or deleted this near a doubt answers it


class OpenRecord:
    """`versions` are its corrections after each change, and `undone` are those that can be made again."""

    def __init__(self, record: Record, beats: BeatSeries, plan: Plan) -> None:
        self.record, self._as_read, self._plan = record, beats, plan
        self.versions: list[Rows] = [()]
        self.undone: list[Rows] = []
        self._corrected, self._applied = beats, Rows()
        labelled, self._files, self._reading = plan.label(beats), ExitStack(), threading.Lock()
        self.notes, self._before = review_notes(labelled, plan), dict[tuple[Stretch, ...], dict[str, float]]()
        self._doubts = [(float(beats.time_s[own.interval]), own.why) for own in places_to_look(labelled, _DOUBTS, 0)[0]]
        self.ecg, self._templates = None, []
        with suppress(InputError):  # it has no signals
            self.ecg = self._files.enter_context(record.ecg())
            self._templates = median_beats(self.ecg, labelled, _TEMPLATES) if beats.qt_ms is not None else []

    def close(self) -> None:
        with self._reading:
            self._files.close()

    def follow(self, rows: Rows) -> None:
        """Take over what the file holds. Each of its rows can be undone; a moved beat's two rows go together."""
        if rows != self.versions[-1]:
            is_whole = [(one.label, other.label) != (DELETE, ADD) for one, other in pairwise(rows)]
            self.versions = [rows[:k] for k in range(len(rows) + 1) if k in (0, len(rows)) or is_whole[k - 1]]
            self.undone = []

    def beats(self, rows: Rows) -> BeatSeries:
        """With these corrections, and labelled. Raises InputError if one of them does not fit."""
        if rows != self._applied:
            self._corrected, self._applied = corrected(self._as_read, rows), rows
        return self._plan.label(self._corrected)

    def state(self, periods: Sequence[Stretch]) -> dict[str, Any]:
        """All that the page shows, but for the ECG."""
        rows, own_periods = self.versions[-1], tuple(periods)
        beats = self.beats(rows)
        if own_periods not in self._before:
            self._before = {own_periods: main_indices(self._plan.label(self._as_read), periods, self._plan)}
        before = self._before[own_periods]
        return record_data(beats) | {
            "indices": shown(before, main_indices(beats, periods, self._plan) if rows else before),
            "doubts": [
                {"time": at_s, "why": why, "done": _is_settled(at_s, why, beats, rows)} for at_s, why in self._doubts
            ],
            "changes": [{"start": own.start, "stop": own.stop, "label": own.label, "ms": own.shift_ms} for own in rows],
            "periods": [{"name": own.name, "start": own.start, "stop": own.stop} for own in periods],
            "marks": [self._marks(beats, self._as_read.time_s[own.intervals[[0, -1]]]) for own in self._templates],
            "simulated": beats.simulated,
            "canUndo": len(self.versions) > 1,
            "canRedo": bool(self.undone),
        }

    def templates(self) -> list[dict[str, Any]]:
        return [packed_median(own) for own in self._templates]

    @staticmethod
    def _marks(beats: BeatSeries, ends_s: Any) -> list[float] | None:
        """The median QRS onset and T end of the beats that a template was made of, from their R peaks."""
        marks, own = qt_marks_of(beats), np.arange(*beats.time_s.searchsorted(ends_s + np.array([-0.1, 0.1])))
        if marks is None:
            return None
        own = own[beats.normal[own] & np.isfinite(marks.qt_ms[own] + marks.onset_ms[own])]
        if not len(own):
            return None
        return [float(np.median(marks.onset_ms[own] + length_ms)) for length_ms in (0, marks.qt_ms[own])]

    def strip(self, start_s: float, stop_s: float) -> dict[str, Any] | None:
        if not 0 < stop_s - start_s <= _LONGEST_STRIP_S:
            raise InputError(f"ask for up to {_LONGEST_STRIP_S} s of the ECG at a time.")
        if self.ecg is None or max(start_s, 0) * self.ecg.fs + 2 > min(self.ecg.length, stop_s * self.ecg.fs):
            return None
        with self._reading:
            return packed_strip(strip_of(self.ecg, start_s, stop_s))


def _is_settled(at_s: float, why: str, beats: BeatSeries, rows: Rows) -> bool:
    if labels_of(beats).judge[min(int(beats.time_s.searchsorted(at_s - 1e-3)), len(beats) - 1)] == USER:
        return True
    for own in rows:
        if isinstance(own.start, float) and own.label in (ADD, DELETE) and abs(own.start - at_s) < _SETTLED_WITHIN_S:
            return True
        if own.label in (QRS_ONSET, T_END) and why == QT_MARKS_IN_DOUBT and _covers(own, at_s):
            return True
    return False


def _covers(row: Correction, at_s: float) -> bool:
    start_s, stop_s = (-np.inf if row.start is None else row.start), (np.inf if row.stop is None else row.stop)
    return isinstance(start_s, float) and isinstance(stop_s, float) and start_s <= at_s < stop_s
