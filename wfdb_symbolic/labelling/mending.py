"""Beats that are added or deleted, QT marks that are moved, and labels that are set, one after the other."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..beats.labels import ARTEFACT, NOBODY, NORMAL, PACED, USER
from ..beats.qt_marks import QtMarks
from ..beats.series import TIME_SLACK_S, BeatSeries, labels_of, qt_marks_of, relabelled
from ..errors import InputError

SAME_BEAT_S = 0.5
_LONGEST_NEW_S = 3.0  # a beat that is added in a gap joins a beat that lies this near
_MOVED_S = 0.2  # a beat that is added this near the one just deleted is that beat, moved
_POSSIBLE_QT_MS = (100, 1000)
# What belongs to the beat that ends an interval, and its value in a new beat.
_OF_THE_BEAT = {"ventricular": False} | dict.fromkeys(("qt_ms", "onset_ms", "uncertainty_ms", "noise_ms"), np.nan)
_Row = dict[str, Any]


class Mending:
    """The arrays of a series, with a value for each interval, while they are being changed.

    An interval that a change makes is left for the labelling step to judge, unless a beat at its end is not normal.
    """

    def __init__(self, beats: BeatSeries) -> None:
        self.beats, self._deleted = beats, _Row()
        labels, marks = labels_of(beats), qt_marks_of(beats)
        arrays = {"time_s": beats.time_s, "rr_ms": beats.rr_ms} | vars(labels) | (vars(marks) if marks else {})
        wanted = ("time_s", "rr_ms", "codes", "given", "judge", "rhythm_judged", *_OF_THE_BEAT)
        self._of: dict[str, NDArray[Any]] = {
            name: arrays[name].copy() for name in wanted if arrays.get(name) is not None
        }

    @property
    def time_s(self) -> Floats:
        return self._of["time_s"]

    def series(self, by: str) -> BeatSeries:
        own = self._of
        arrays = {name: own.get(name) for name in ("codes", "given", "judge", "rhythm_judged", "ventricular")}
        labels, marks = replace(labels_of(self.beats).credited_to(by), **cast(_Row, arrays)), None
        if "qt_ms" in own:
            marks = QtMarks(own["qt_ms"], own["onset_ms"], own.get("uncertainty_ms"), own.get("noise_ms"))
        return relabelled(
            self.beats, labels, rr_ms=own["rr_ms"], time_s=own["time_s"], qt_ms=own.get("qt_ms"), _qt_marks=marks
        )

    def around_beat(self, at_s: float) -> slice:
        """The interval that the nearest beat ends and, unless a gap follows, the next."""
        nearest = int(np.abs(self.time_s - at_s).argmin())
        if abs(self.time_s[nearest] - at_s) > SAME_BEAT_S:
            raise InputError(f"{self.beats.name}: no beat lies within {SAME_BEAT_S} s of second {at_s:g}.")
        return slice(nearest, nearest + 1 + self._is_joined(nearest + 1))

    def label(self, part: slice, code: int, ventricular: bool | None = None) -> None:
        """`ventricular` is said of each beat inside the part, or of the end of a single interval."""
        own = self._of
        own["codes"][part] = own["given"][part] = code
        own["judge"][part], own["rhythm_judged"][part] = USER, True
        if "ventricular" in own and code in (NORMAL, ARTEFACT, PACED):
            own["ventricular"][part] = False
        elif "ventricular" in own and ventricular is not None:
            own["ventricular"][part.start : max(part.stop - 1, part.start + 1)] = ventricular

    def move_qt_marks(self, part: slice, onset_ms: float, end_ms: float) -> None:
        """By so much, in every beat of the part. A series without QT has nothing to move."""
        if "qt_ms" not in self._of:
            return
        qt_ms = self._of["qt_ms"][part] + end_ms - onset_ms
        if ((qt_ms < _POSSIBLE_QT_MS[0]) | (qt_ms > _POSSIBLE_QT_MS[1])).any():
            raise InputError("that would make a QT shorter than {} ms or longer than {} ms.".format(*_POSSIBLE_QT_MS))
        self._of["qt_ms"][part] = qt_ms
        self._of["onset_ms"][part] += onset_ms
        if end_ms and "uncertainty_ms" in self._of:  # a person has now placed the mark that was in doubt
            self._of["uncertainty_ms"][part] *= 0

    def delete(self, at_s: float) -> None:
        """The beat's two intervals become one. At the edge of a gap, its one interval goes."""
        if len(self.time_s) < 2:
            raise InputError("the only remaining interval of a record cannot be deleted.")
        first = min(int(self.time_s.searchsorted(at_s)), len(self.time_s) - 1)
        begins_run = not self._is_joined(first) and abs(self._begin_s(first) - at_s) < min(
            SAME_BEAT_S, np.abs(self.time_s - at_s).min()
        )
        part = slice(first, first + 1) if begins_run else self.around_beat(at_s)
        self._deleted = {} if begins_run else self._beat_ending(part.start)
        ends = [self._beat_beginning(part.start), self._beat_ending(part.stop - 1)]
        self._replace(part, ends if part.stop - part.start == 2 else [])

    def add(self, at_s: float) -> None:
        """The beat splits the interval that it lies in. In a gap, it joins the beats that are near enough."""
        at_s = round(at_s * self.beats.fs) / self.beats.fs if self.beats.fs else at_s
        later, new = int(self.time_s.searchsorted(at_s)), self._new_beat(at_s)
        before = self._beat_ending(later - 1) if later else None
        after = self._beat_beginning(later) if later < len(self.time_s) else None
        if np.abs(np.append(self.time_s, after["time_s"] if after else np.inf) - at_s).min() < 1e-4:
            raise InputError(f"{self.beats.name}: there is a beat at second {at_s:g} already.")
        if after and (after["time_s"] < at_s or self._is_joined(later)):
            self._replace(slice(later, later + 1), [after, new, self._beat_ending(later)])
            return
        near = [own for own in (before, new, after) if own and abs(own["time_s"] - at_s) <= _LONGEST_NEW_S]
        if len(near) == 1:
            raise InputError(f"{self.beats.name}: no beat lies within {_LONGEST_NEW_S:g} s of second {at_s:g}.")
        self._replace(slice(later, later), near)

    def _begin_s(self, interval: int) -> float:
        return float(self.time_s[interval] - self._of["rr_ms"][interval] / 1000)

    def _is_joined(self, interval: int) -> bool:
        """Whether it begins where the one before ends."""
        is_inside = 0 < interval < len(self.time_s)
        return is_inside and bool(abs(self._begin_s(interval) - self.time_s[interval - 1]) <= TIME_SLACK_S)

    def _beat_ending(self, interval: int) -> _Row:
        """A beat is not normal if both its intervals are not."""
        both = slice(interval, interval + 1 + self._is_joined(interval + 1))
        row = {name: values[interval] for name, values in self._of.items()}
        return row | {name: self._of[name][both].min() for name in ("codes", "given")}

    def _beat_beginning(self, interval: int) -> _Row:
        """Its time comes from the interval's length, since a file's own time column may be rounded."""
        beat = self._beat_ending(interval - 1) if self._is_joined(interval) else self._new_beat(np.nan)
        return beat | {"time_s": self._begin_s(interval)}

    def _new_beat(self, at_s: float) -> _Row:
        new = {"time_s": at_s, "codes": NORMAL, "given": NORMAL, "rhythm_judged": False} | _OF_THE_BEAT
        if not abs(self._deleted.get("time_s", np.nan) - at_s) <= _MOVED_S:
            return new
        moved = self._deleted | {"time_s": at_s}
        if "onset_ms" in moved:
            moved["onset_ms"] -= 1000 * (at_s - self._deleted["time_s"])
        self._deleted = {}
        return moved if moved["codes"] != ARTEFACT else moved | {"codes": NORMAL, "given": NORMAL}

    def _replace(self, part: slice, beats: list[_Row]) -> None:
        """With the intervals between these beats."""
        rows = [
            end
            | {name: max(begin[name], end[name]) for name in ("codes", "given")}
            | {"rr_ms": 1000 * (end["time_s"] - begin["time_s"]), "judge": NOBODY}
            | {"rhythm_judged": begin["rhythm_judged"] or end["rhythm_judged"]}
            for begin, end in pairwise(beats)
        ]
        for name, values in self._of.items():
            new = np.array([row[name] for row in rows], values.dtype)
            self._of[name] = np.concatenate([values[: part.start], new, values[part.stop :]])
