"""BeatSeries, the one type that crosses from the adapters to the core."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints, as_floats, read_only
from ..cards import html_card
from ..checks import check_number
from ..errors import InputError, Note
from ..limits import MAX_BEATS, MAX_DAYS, MAX_RATE_HZ
from .clock import clock_text, hours_at
from .label_fields import labels_from_fields, with_ventricular_field
from .labels import ARTEFACT, NORMAL, Labels, label_shares
from .lost_signal import lost_signal, miscounted
from .moments import Moment, stretch_seconds
from .qt_marks import QtMarks

# More than the rounding of any time column, and less than the shortest heartbeat.
TIME_SLACK_S = 0.15
_Derived = TypeVar("_Derived")


@dataclass(frozen=True, eq=False, repr=False)
class BeatSeries:
    """The intervals of one recording, as measured. Its arrays are read-only copies.

    Attributes
    ----------
    name
        The record's name.
    rr_ms
        Intervals between consecutive beats, in milliseconds.
    time_s
        The end of each interval, in seconds from the start of the recording. Where the time advances by more than the
        interval, beats are missing. This is called a gap.
    normal
        True where the interval runs between two sinus beats. This includes a long interval in which the signal was
        lost, but `to_neurokit`, `to_frame` and `write` never pass such an interval on as normal.
    qt_ms
        The QT interval of the beat that ends each interval (NaN where unmeasured), or None.
    fs
        The rate in hertz at which the beats were timed, or None.
    start_hour
        The clock time at ``time_s`` 0, in hours from midnight, or None.
    age, sex, nyha
        From the header: years, "F" or "M", and the NYHA class as text; or None.
    simulated
        True for a record made by the simulator.
    notes
        The notes that were made while the record was read.
    label
        For each interval "normal", "ectopic", "artefact", "fibrillation" (or flutter), "paced", "other" or
        "excluded". It always agrees with `normal`: change either with ``dataclasses.replace``, and the other follows.
    labelled_by
        Where the labels came from. None means that there are no labels, so the analyses label the beats first. If all
        intervals are normal, it is None unless you set it.
    ventricular
        True where a ventricular beat ends the interval. It comes from an annotator's symbols (V, r and E) or from the
        shapes of the beats in an ECG. It is None where that cannot be known, as in a plain list of intervals.

    Examples
    --------
    >>> beats = ws.simulate(start="20:00", hours=12).beats
    >>> beats.between("00:00", "05:00")
    BeatSeries('sim_healthy_0', 19,210 intervals, 5.0 h)
    >>> sorted(beats.to_neurokit())
    ['RRI', 'RRI_Time']
    """

    name: str
    rr_ms: Floats
    time_s: Floats
    normal: Bools
    qt_ms: Floats | None = None
    fs: float | None = None
    start_hour: float | None = None
    age: float | None = None
    sex: str | None = None
    nyha: str | None = None
    simulated: bool = False
    notes: tuple[Note, ...] = ()
    label: Any = None
    labelled_by: str | None = None
    ventricular: Bools | None = None
    _labels: Labels | None = field(default=None, kw_only=True)
    _qt_marks: QtMarks | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("rr_ms", "time_s", "normal") if self.qt_ms is None else ("rr_ms", "time_s", "normal", "qt_ms"):
            values = as_floats(getattr(self, name), f"{self.name}: {name}")
            if name != "rr_ms" and len(values) != len(self):
                raise InputError(f"{self.name}: {name} has {len(values)} values for {len(self)} intervals.")
            object.__setattr__(self, name, read_only(values))
        self._refuse((self.normal != 0) & (self.normal != 1), self.normal, "normal must be true or false")
        self._check_intervals()
        labels = labels_from_fields(
            self._labels, self.normal == 1, self.label, self.labelled_by, self.rr_ms == 0, self.name
        )
        labels = with_ventricular_field(labels, self._labels, self.ventricular, self.after_gap, self.name)
        for name, value in (label_fields(labels) | {"label": labels.names}).items():
            object.__setattr__(self, name, value)
        if self._qt_marks and not self._qt_marks.describes(self.qt_ms):
            object.__setattr__(self, "_qt_marks", None)
        if self.fs is not None:
            check_number(f"{self.name}: the sampling rate", self.fs, 1, MAX_RATE_HZ)
        if self.start_hour is not None:
            check_number(f"{self.name}: start_hour", self.start_hour, 0, 24)

    def _check_intervals(self) -> None:
        rr_ms, time_s = self.rr_ms, self.time_s
        if len(self) == 0:
            raise InputError(f"{self.name}: there is no interval; at least two beats are needed.")
        if len(self) > MAX_BEATS:
            raise InputError(f"{self.name}: {len(self):,} beats exceed the limit of {MAX_BEATS:,}; split the record.")
        self._refuse(~np.isfinite(rr_ms) | (rr_ms < 0), rr_ms, "intervals must be finite and not negative")
        self._refuse(~np.isfinite(time_s) | (time_s < 0), time_s, "times must be finite and not negative")
        self._refuse(np.diff(time_s, prepend=0) < 0, time_s, "times must not go backwards")
        if self.qt_ms is not None:
            self._refuse(np.isinf(self.qt_ms) | (self.qt_ms <= 0), self.qt_ms, "QT must be positive or NaN")
        days = max(time_s[-1] / 86400, rr_ms.max() / 86400e3)
        if days > MAX_DAYS:
            raise InputError(
                f"{self.name}: the beats span {days:,.6g} days and the limit is {MAX_DAYS}. "
                "Check the unit of the times, and that they count from the start of the recording."
            )

    def _refuse(self, wrong: Bools, values: Floats | Bools, rule: str) -> None:
        if wrong.any():
            first = int(wrong.argmax())
            raise InputError(f"{self.name}: {rule}, but value {first + 1} is {values[first]:g}.")

    def __len__(self) -> int:
        return len(self.rr_ms)

    def __repr__(self) -> str:
        return f"BeatSeries({self.name!r}, {len(self):,} intervals, {np.ptp(self.time_s) / 3600:.1f} h)"

    def _repr_html_(self) -> str:
        normal_ms = self.rr_ms[single_heartbeats(self)]
        facts = {
            "starts at": "no clock" if self.start_hour is None else clock_text(self.start_hour),
            "beats": f"from {self.time_s[0]:,.0f} to {self.time_s[-1]:,.0f} s, with {self.after_gap.sum():,} gap(s)",
            "labelled by": self.labelled_by or "nobody yet",
            "intervals": label_shares(labels_of(self).codes),
            "median normal interval": f"{np.median(normal_ms):.0f} ms" if len(normal_ms) else None,
            "QT measured": None if self.qt_ms is None else f"{np.isfinite(self.qt_ms).mean():.1%}",
            "sampling rate": self.fs and f"{self.fs:g} Hz",
            "age": self.age and f"{self.age:g}",
            "sex": self.sex,
            "NYHA class": self.nyha,
            "simulated": "yes" if self.simulated else None,
        }
        return html_card(repr(self), pd.Series(facts).dropna().to_frame(""), self.notes)

    def between(self, start: Moment = None, stop: Moment = None) -> "BeatSeries":
        """The intervals that end at or after `start` and before `stop`. They keep their times and clock times.

        Parameters
        ----------
        start, stop
            Seconds from the start of the recording; clock times, such as "23:00" and "06:00"; or None for the
            record's own start and end. In a record of several days, clock times mean the day on which the record
            covers most of that period. If days tie, the first is taken. To choose another day, give seconds.
        """
        return part_of(self, intervals_between(self, start, stop))

    def to_neurokit(self) -> dict[str, Floats]:
        """The normal intervals as ``{"RRI": ms, "RRI_Time": s}``, for ``nk.hrv_time`` and similar functions.

        The times tell NeuroKit2 which intervals are neighbours, so that it takes no difference across a removed beat.
        Lost signal and clearly missed or false beats are left out, as under ``cleaning="omit"``. In a series without
        labels, all other beats count as normal, so pass such a series through `label_beats` first.
        """
        keep = single_heartbeats(self)
        return {"RRI": self.rr_ms[keep], "RRI_Time": exact_time_s(self)[keep]}

    def to_frame(self) -> pd.DataFrame:
        """One row for each interval: ``time_s``, ``clock_hour``, ``rr_ms``, ``normal``, ``label``, any ``qt_ms``.

        The last column is ``ventricular``, if that is known.
        An interval that is too long to be one heartbeat is lost signal, and has the label "artefact".
        """
        marked = with_lost_signal_marked(self)
        columns = {"time_s": self.time_s, "clock_hour": hours_at(self.time_s, self.start_hour)}
        columns |= {name: getattr(marked, name) for name in ("rr_ms", "normal", "label", "qt_ms", "ventricular")}
        return pd.DataFrame({name: values for name, values in columns.items() if values is not None})

    @property
    def qt_uncertainty_ms(self) -> Floats | None:
        """The expected distance of each QT from a cardiologist's value. None unless this program measured QT."""
        return copy(self._qt_marks.uncertainty_ms) if self._qt_marks else None

    @property
    def qt_noise_ms(self) -> Floats | None:
        """The SD of each QT's random error, which looks like variability. None unless this program measured QT."""
        return copy(self._qt_marks.noise_ms) if self._qt_marks else None

    @cached_property
    def after_gap(self) -> Bools:
        """True where an interval does not begin at the end of the one before."""
        return read_only(np.append(False, np.abs(np.diff(self.time_s) - self.rr_ms[1:] / 1000) > TIME_SLACK_S))

    @cached_property
    def _remembered(self) -> dict[str, Any]:
        return {}


def labels_of(beats: BeatSeries) -> Labels:
    assert beats._labels is not None  # every series has made its own
    return beats._labels


def remembered(beats: BeatSeries, derive: Callable[[BeatSeries], _Derived]) -> _Derived:
    """``derive(beats)``. A series never changes, so it keeps the result for the next function that it is given to."""
    if derive.__name__ not in beats._remembered:
        beats._remembered[derive.__name__] = derive(beats)
    return beats._remembered[derive.__name__]


def label_fields(labels: Labels) -> dict[str, Any]:
    """The arguments that give a `BeatSeries` these labels."""
    shown = {"normal": labels.normal, "label": None, "labelled_by": labels.by, "ventricular": labels.ventricular}
    return shown | {"_labels": labels}


def relabelled(beats: BeatSeries, labels: Labels, **changes: Any) -> BeatSeries:
    """The series with these labels, and any other changes."""
    if labels is beats._labels and not changes:
        return beats
    return replace(beats, **label_fields(labels), **changes)


def single_heartbeats(beats: BeatSeries) -> Bools:
    """The normal intervals, without lost signal and without the missed and false beats that the labels overlook."""
    return remembered(beats, _single_heartbeats).copy()


def _single_heartbeats(beats: BeatSeries) -> Bools:
    keep = beats.normal & ~lost_signal(beats.rr_ms)
    keep[keep] = ~miscounted(beats.rr_ms[keep])
    return keep


def with_lost_signal_marked(beats: BeatSeries) -> BeatSeries:
    """For tables and files, whose readers know only the labels: lost signal between sinus beats is an artefact."""
    labels, lost = labels_of(beats), beats.normal & lost_signal(beats.rr_ms)
    return relabelled(beats, replace(labels, codes=np.where(lost, ARTEFACT, labels.codes))) if lost.any() else beats


def without_lost_signal_marks(beats: BeatSeries) -> BeatSeries:
    """The papers' rules treat lost signal on their own terms, so saved beats must lose those marks again."""
    labels = labels_of(beats)
    marked = labels.lost_signal_marks
    return relabelled(beats, replace(labels, codes=np.where(marked, NORMAL, labels.codes))) if marked.any() else beats


def intervals_between(beats: BeatSeries, start: Moment, stop: Moment, time_s: Floats | None = None) -> slice:
    """`time_s` stands in for the series' own, while its beats are being changed."""
    time_s = beats.time_s if time_s is None else time_s
    try:
        ends_s = stretch_seconds(start, stop, beats.start_hour, (time_s[0], time_s[-1]))
    except InputError as error:
        raise InputError(f"{beats.name}: {error}") from None
    part = slice(*np.searchsorted(time_s, ends_s))
    if part.start >= part.stop:
        clock = "" if beats.start_hour is None else f", and its clock starts at {clock_text(beats.start_hour)}"
        raise InputError(
            f"{beats.name}: no beat lies from {start} to {stop}. Its beats run from {beats.time_s[0]:,.0f} to "
            f"{beats.time_s[-1]:,.0f} s{clock}."
        )
    return part


def part_of(beats: BeatSeries, part: slice | Bools) -> BeatSeries:
    """Some of the intervals, at their own times. Where others are left out between them, there is a gap."""
    qt_ms = None if beats.qt_ms is None else beats.qt_ms[part]
    return relabelled(
        beats,
        labels_of(beats)[part],
        rr_ms=beats.rr_ms[part],
        time_s=beats.time_s[part],
        qt_ms=qt_ms,
        _qt_marks=beats._qt_marks and beats._qt_marks[part],
    )


def qt_marks_of(beats: BeatSeries) -> QtMarks | None:
    """With NaN for onsets that are not known; None if the series has no QT."""
    if beats.qt_ms is None:
        return None
    return replace(beats._qt_marks or QtMarks(beats.qt_ms, np.full(len(beats), np.nan)), qt_ms=beats.qt_ms)


def with_qt(beats: BeatSeries, measured: QtMarks) -> BeatSeries:
    return replace(beats, qt_ms=measured.qt_ms, _qt_marks=measured)


def labelled_series(name: str, samples: Ints, fs: float, labels: Labels) -> BeatSeries:
    """From the sample of each beat, and the labels of the intervals between them."""
    rr_ms, time_s = np.diff(samples) * 1000 / fs, samples[1:] / fs
    return BeatSeries(name, rr_ms, time_s, fs=fs, **label_fields(labels))


def exact_time_s(beats: BeatSeries) -> Floats:
    """Beat times rebuilt from the intervals between gaps, since a file's own time column may be rounded."""
    elapsed = np.cumsum(beats.rr_ms) / 1000
    first = np.maximum.accumulate(np.where(beats.after_gap, np.arange(len(beats)), 0))
    return elapsed + (beats.time_s - elapsed)[first]


def on_grid(beats: BeatSeries, grid_hz: float) -> BeatSeries:
    """Move every beat to the nearest sample of a `grid_hz` clock, as a recorder of that rate would time it."""
    check_number("grid_hz", grid_hz, 1, MAX_RATE_HZ)
    if beats.fs == grid_hz:
        return beats
    ends = exact_time_s(beats)
    # The offset keeps rounding from splitting the beats that lie halfway between two samples.
    last, before = (np.floor(t * grid_hz + 0.5001) for t in (ends, ends - beats.rr_ms / 1000))
    time_s = np.maximum.accumulate(last) / grid_hz
    return replace(beats, rr_ms=(last - before) * 1000 / grid_hz, time_s=time_s, fs=grid_hz)
