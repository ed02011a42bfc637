"""Clock times as hours from midnight."""

import datetime as dt
import re
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError

Start = str | dt.time | dt.datetime
Period = tuple[Start | float, Start | float]

_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?")


def clock_hour(value: Any, name: str = "start") -> float:
    """Hours from midnight of "HH:MM", "HH:MM:SS", a time or a datetime. 24:00 is midnight."""
    if isinstance(value, dt.time | dt.datetime) and value == value:  # pandas' NaT is a datetime
        return value.hour + value.minute / 60 + (value.second + value.microsecond / 1e6) / 3600
    if isinstance(value, str) and (match := _CLOCK.fullmatch(value.strip())):
        hours, minutes, seconds = (float(part or 0) for part in match.groups())
        hour = hours + minutes / 60 + seconds / 3600
        if minutes < 60 and seconds < 60 and hour <= 24:
            return hour % 24
    raise InputError(f'{name} is {value!r}, which is no clock time; give "HH:MM", "HH:MM:SS", a time or a datetime.')


def clock_text(hour: float) -> str:
    """ "HH:MM" for hours from midnight."""
    minutes = round(hour * 60) % 1440
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def period_hours(period: Period, name: str) -> tuple[float, float]:
    """The first hour and the length of a period given as two clock times or two hours. It may span midnight."""
    if not isinstance(period, tuple | list) or len(period) != 2:
        raise InputError(f'{name} is {period!r}; give two clock times, such as ("09:00", "19:00").')
    first, last = (
        float(end) % 24 if isinstance(end, Real) and 0 <= float(end) <= 24 else clock_hour(end, f"an end of {name}")
        for end in period
    )
    if first == last:
        raise InputError(f"{name} is {period!r}; its start and its end must be different clock times.")
    return first, (last - first) % 24


def hours_at(time_s: Floats, start_hour: float | None) -> Floats:
    """The clock at each time; NaN where the start is unknown."""
    return _on_the_dial((np.nan if start_hour is None else start_hour) + time_s / 3600)


def in_period(hours: Floats, period: tuple[float, float]) -> Bools:
    """Which clock hours lie in (first hour, length). The first hour is in, the last is not."""
    return _on_the_dial(hours - period[0]) < period[1]


def _on_the_dial(hours: Floats) -> Floats:
    """As ``hours % 24``, which for floats takes five times as long."""
    return np.maximum(hours - 24 * np.floor(hours / 24), 0)
