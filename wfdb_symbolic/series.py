"""BeatSeries, the one type that crosses from the adapters to the core."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Bools, Floats, as_floats
from .checks import check_number
from .clock import clock_text, hours_at
from .display import html_card
from .errors import InputError, Note
from .limits import MAX_BEATS, MAX_DAYS, MAX_RATE_HZ
from .stretches import Moment, stretch_seconds

# More than the rounding of any time column, and less than the shortest heartbeat.
TIME_SLACK_S = 0.15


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
        The end of each interval, in seconds from the start of the recording. Where it advances by more
        than the interval, beats are missing: that is a gap.
    normal
        True where the interval runs between two sinus beats.
    qt_ms
        The QT interval of the beat that ends each interval (NaN where unmeasured), or None.
    fs
        The rate in hertz at which the beats were timed, or None.
    start_hour
        The clock at ``time_s`` 0 in hours from midnight, or None.
    age, sex, nyha
        From the header: years, "F" or "M", and the NYHA class as text; or None.
    simulated
        True for a record made by the simulator.
    notes
        What the reader had to say about the record.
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

    def __post_init__(self) -> None:
        for field in ("rr_ms", "time_s", "normal", "qt_ms")[: 3 if self.qt_ms is None else 4]:
            values: Any = as_floats(getattr(self, field), f"{self.name}: {field}")
            if field != "rr_ms" and len(values) != len(self):
                raise InputError(f"{self.name}: {field} has {len(values)} values for {len(self)} intervals.")
            if field == "normal":
                self._refuse((values != 0) & (values != 1), values, "normal must be true or false")
                values = values == 1
            values.flags.writeable = False
            object.__setattr__(self, field, values)
        self._check_intervals()
        if self.fs is not None:
            check_number(f"{self.name}: the sampling rate", self.fs, 1, MAX_RATE_HZ)
        if self.start_hour is not None:
            check_number(f"{self.name}: start_hour", self.start_hour, 0, 24)

    def _check_intervals(self) -> None:
        rr_ms, time_s = self.rr_ms, self.time_s
        if len(self) == 0:
            raise InputError(f"{self.name}: there is no interval; at least two beats are needed.")
        if len(self) > MAX_BEATS:
            raise InputError(f"{self.name}: {len(self):,} beats pass the limit of {MAX_BEATS:,}; split the record.")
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

    def _refuse(self, wrong: Bools, values: Floats, rule: str) -> None:
        if wrong.any():
            first = int(wrong.argmax())
            raise InputError(f"{self.name}: {rule}, but value {first + 1} is {values[first]:g}.")

    def __len__(self) -> int:
        return len(self.rr_ms)

    def __repr__(self) -> str:
        return f"BeatSeries({self.name!r}, {len(self):,} intervals, {np.ptp(self.time_s) / 3600:.1f} h)"

    def _repr_html_(self) -> str:
        normal_ms = self.rr_ms[self.normal]
        facts = {
            "starts at": "no clock" if self.start_hour is None else clock_text(self.start_hour),
            "beats": f"from {self.time_s[0]:,.0f} to {self.time_s[-1]:,.0f} s, with {self.after_gap.sum():,} gap(s)",
            "normal intervals": f"{self.normal.mean():.1%}",
            "their median": f"{np.median(normal_ms):.0f} ms" if len(normal_ms) else None,
            "QT measured": None if self.qt_ms is None else f"{np.isfinite(self.qt_ms).mean():.1%}",
            "sampling rate": self.fs and f"{self.fs:g} Hz",
            "age": self.age and f"{self.age:g}",
            "sex": self.sex,
            "NYHA class": self.nyha,
            "simulated": "yes" if self.simulated else None,
        }
        return html_card(repr(self), pd.Series(facts).dropna().to_frame(""), self.notes)

    def between(self, start: Moment = None, stop: Moment = None) -> "BeatSeries":
        """The intervals that end from `start` on and before `stop`. They keep their times, and so their clock.

        Parameters
        ----------
        start, stop
            Seconds from the start of the recording; clock times, such as "23:00" and "06:00"; or None for the
            record's own ends. Clock times mean the day on which the record covers most of that period, the first
            of equals; choose another day in seconds.
        """
        try:
            ends_s = stretch_seconds(start, stop, self.start_hour, (self.time_s[0], self.time_s[-1]))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        part = slice(*np.searchsorted(self.time_s, ends_s))
        if part.start >= part.stop:
            clock = "" if self.start_hour is None else f", and its clock starts at {clock_text(self.start_hour)}"
            raise InputError(
                f"{self.name}: no beat lies from {start} to {stop}. Its beats run from {self.time_s[0]:,.0f} to "
                f"{self.time_s[-1]:,.0f} s{clock}."
            )
        qt_ms = None if self.qt_ms is None else self.qt_ms[part]
        return replace(self, rr_ms=self.rr_ms[part], time_s=self.time_s[part], normal=self.normal[part], qt_ms=qt_ms)

    def to_neurokit(self) -> dict[str, Floats]:
        """The normal intervals as ``{"RRI": ms, "RRI_Time": s}``, for ``nk.hrv_time`` and its kin.

        The times tell NeuroKit2 which intervals are neighbours, so that it takes no difference across a removed beat.
        """
        return {"RRI": self.rr_ms[self.normal], "RRI_Time": _exact_time_s(self)[self.normal]}

    def to_frame(self) -> pd.DataFrame:
        """One row for each interval: ``time_s``, ``clock_hour``, ``rr_ms``, ``normal`` and any ``qt_ms``."""
        columns = {"time_s": self.time_s, "clock_hour": hours_at(self.time_s, self.start_hour)}
        columns |= {name: getattr(self, name) for name in ("rr_ms", "normal", "qt_ms")}
        return pd.DataFrame({name: values for name, values in columns.items() if values is not None})

    @cached_property
    def after_gap(self) -> Bools:
        """True where an interval does not begin at the end of the one before."""
        gap = np.append(False, np.abs(np.diff(self.time_s) - self.rr_ms[1:] / 1000) > TIME_SLACK_S)
        gap.flags.writeable = False
        return gap


def _exact_time_s(beats: BeatSeries) -> Floats:
    """Beat times rebuilt from the intervals between gaps, since a file's own time column may be rounded."""
    elapsed = np.cumsum(beats.rr_ms) / 1000
    first = np.maximum.accumulate(np.where(beats.after_gap, np.arange(len(beats)), 0))
    return elapsed + (beats.time_s - elapsed)[first]


def on_grid(beats: BeatSeries, grid_hz: float) -> BeatSeries:
    """Move every beat to the nearest sample of a `grid_hz` clock, as a recorder of that rate would time it."""
    check_number("grid_hz", grid_hz, 1, MAX_RATE_HZ)
    if beats.fs == grid_hz:
        return beats
    ends = _exact_time_s(beats)
    # The offset keeps rounding from splitting the beats that lie halfway between two samples.
    last, before = (np.floor(t * grid_hz + 0.5001) for t in (ends, ends - beats.rr_ms / 1000))
    time_s = np.maximum.accumulate(last) / grid_hz
    return replace(beats, rr_ms=(last - before) * 1000 / grid_hz, time_s=time_s, fs=grid_hz)
