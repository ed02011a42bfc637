"""Columns of clock times, dates and Unix times."""

import datetime as dt
import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Bools, Floats
from wfdb_symbolic.errors import InputError, Note

from ..options import ReadOptions
from ..record import START

_DAY_S, _HOUR_S = 86400, 3600
# A spreadsheet's days for the years 1970 to 2100, or for a time alone; and a step far below any in seconds.
_SHEET_DAYS, _SHEET_STEP = ((25_569, 73_051), (0.01, 2)), 4e-5
_CLOCKS_CHANGED = Note(START, "summer time began or ended during the recording; clock times ignore that change")
_DATE = r"(\d{1,4})([-./])(\d{1,2})[-./](\d{1,4})"
_TIME = r"(\d{1,4}):(\d\d?)(?::(\d\d?))?([.,]\d{1,9})?\s?([ap]m)?\s?(z|utc|[-+]\d\d(?::?\d\d)?)?"
_STAMP = re.compile(rf"(?:({_DATE}),?[T\s]+)?{_TIME}", re.I | re.A)
_UNIX_S = (1e8, 1e10)
IN_UTC = Note(START, "the clock is UTC, so day and night may be shifted; give timezone (--timezone)")


@dataclass(frozen=True)
class Stamps:
    """Seconds, NaN where a row has none; and the clock when they are 0, if they tell it."""

    seconds: Floats
    start_hour: float | None = None
    notes: tuple[Note, ...] = ()


def is_stamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell, re.A))


def unix_stamps(values: Floats, options: ReadOptions) -> Stamps | None:
    """None unless they are Unix times, in seconds down to nanoseconds."""
    known = values[np.isfinite(values)]
    for per_second in (1, 1e3, 1e6, 1e9) if len(known) else ():
        if _UNIX_S[0] <= known.min() / per_second and known.max() / per_second < _UNIX_S[1]:
            return instants(values / per_second, known[0] / per_second, options)
    return None


def sheet_stamps(days: Floats, where: str, options: ReadOptions) -> Stamps | None:
    """None unless they are a spreadsheet's dates or times, which count in days."""
    known = days[np.isfinite(days)]
    if len(known) < 3 or not (steps := np.diff(known)).any() or np.median(np.abs(steps[steps != 0])) > _SHEET_STEP:
        return None
    if not any(low <= known.min() and known.max() < high for low, high in _SHEET_DAYS):
        return None
    seconds = np.round((known - _SHEET_DAYS[0][0] * (known > 2)) * _DAY_S, 3)
    seconds = seconds + _DAY_S * _midnights(seconds)
    seconds, notes = _on_one_clock(seconds, known[0] > 2, where, options.timezone)
    return Stamps(_spread(np.round(seconds - seconds[0], 3), np.isfinite(days)), seconds[0] % _DAY_S / 3600, notes)


def _on_one_clock(seconds: Floats, dated: bool, where: str, timezone: str | None) -> tuple[Floats, tuple[Note, ...]]:
    """Local times, without the jump that summer time makes. A recorder may not follow it, so only real jumps count."""
    steps, changes = np.diff(seconds), np.zeros(len(seconds))
    for k in np.flatnonzero(np.abs(steps) > _HOUR_S / 2).tolist():
        is_one_hour = abs(abs(steps[k]) - _HOUR_S) < 60 and seconds[k + 1] % _DAY_S < 5 * _HOUR_S
        if dated and timezone and 0 < seconds[k] < _UNIX_S[1] and 0 < seconds[k + 1] < _UNIX_S[1]:
            changes[k + 1] = _offset_s(seconds[k + 1], timezone, fold=1) - _offset_s(seconds[k], timezone, fold=0)
        elif is_one_hour and steps[k] < 0:
            cure = "give timezone (--timezone)" if dated else "export the times with their dates"
            raise InputError(f"{where}: the clock goes back by an hour, as when summer time ends; {cure}.")
        elif is_one_hour and dated:
            why = "the clock jumps by an hour at night, which is read as a gap; if summer time began, give timezone"
            return seconds, (Note(START, f"{why} (--timezone)"),)
    return seconds - changes.cumsum(), (_CLOCKS_CHANGED,) * bool(changes.any())


def _offset_s(local_s: float, timezone: str, fold: int) -> float:
    moment = dt.datetime.fromtimestamp(local_s, dt.UTC).replace(tzinfo=ZoneInfo(timezone), fold=fold)
    return (moment.utcoffset() or dt.timedelta()).total_seconds()


def instants(unix_s: Floats, origin_s: float, options: ReadOptions) -> Stamps:
    """Times since `origin_s`, whose clock is that of the user's time zone, or UTC."""
    zone = ZoneInfo(options.timezone) if options.timezone else dt.UTC
    last_s = np.clip(np.nanmax(unix_s, initial=origin_s), 0, _UNIX_S[1])
    first, last = (dt.datetime.fromtimestamp(float(t), zone) for t in (np.clip(origin_s, 0, _UNIX_S[1]), last_s))
    offset_s = (first.utcoffset() or dt.timedelta()).total_seconds()
    notes = [] if options.timezone else [IN_UTC]
    if first.utcoffset() != last.utcoffset():
        notes.append(_CLOCKS_CHANGED)
    return Stamps(np.round(unix_s - origin_s, 6), (origin_s + offset_s) % _DAY_S / 3600, tuple(notes))


def written_stamps(cells: pd.Series, where: str, options: ReadOptions, *, elapsed: bool) -> Stamps:
    """From text such as 10:10:17, 1:02.5 or 2024-01-31T10:10:17+01:00. An empty cell has no time."""
    codes, distinct = pd.factorize(cells)
    parts = np.full((len(distinct), 4), np.nan)
    dates: dict[str, int] = {}
    for row, cell in enumerate(distinct):
        if found := _STAMP.fullmatch(cell):
            parts[row] = (
                dates.setdefault(found[1] or "", len(dates)),
                *_time_fields(*found.groups()[5:], dated=bool(found[1])),
            )
        elif is_date(cell):  # spreadsheets write midnight so
            parts[row] = (dates.setdefault(cell, len(dates)), 0, np.nan, 1)
        if cell and np.isnan(parts[row, 1]):
            raise InputError(
                f"{where}: {cell[:40]!r}, in row {np.argmax(codes == row) + 1} of the data, is not a time."
            )
    known = ~np.isnan(parts[codes, 1])
    date, seconds, offset_s, has_hours = parts[codes[known]].T
    if not known.any() or ("" in dates and len(dates) > 1):
        raise InputError(f"{where}: only some rows have a {'date' if known.any() else 'time'}.")

    if "" not in dates:
        seconds = seconds + _days(list(dates), date, where, options.dayfirst) * _DAY_S
    elif elapsed or not has_hours.all() or seconds[0] < 60 or seconds.max() > _DAY_S:  # a stopwatch, and no clock
        return Stamps(_spread(seconds + _DAY_S * _midnights(seconds), known))
    else:
        seconds = seconds + _DAY_S * _midnights(seconds)
    changed: tuple[Note, ...] = ()
    if np.isnan(offset_s).all():
        seconds, changed = _on_one_clock(seconds, "" not in dates, where, options.timezone)
    universal = seconds - np.nan_to_num(offset_s)
    if options.timezone and not np.isnan(offset_s[0]):
        return instants(_spread(universal, known), universal[0], options)
    doubt = "the times begin just after 00:00, and are read as clock times; if they are elapsed times, give start"
    notes = (Note(START, doubt),) if "" in dates and seconds[0] < 3600 else (IN_UTC,) * bool(offset_s[0] == 0)
    return Stamps(_spread(np.round(universal - universal[0], 6), known), seconds[0] % _DAY_S / 3600, notes + changed)


def _time_fields(
    a: str, b: str, c: str | None, fraction: str | None, half: str | None, zone: str | None, *, dated: bool
) -> tuple[float, float, bool]:
    """Seconds (NaN if impossible), the zone's offset (NaN if none), and whether hours were written."""
    has_hours = bool(c or dated or half)
    hours, minutes, seconds = (int(a), int(b), int(c or 0)) if has_hours else (0, int(a), int(b))
    if seconds > 60 or (has_hours and minutes > 59) or (half and hours > 12) or (dated and hours > 24):
        return np.nan, np.nan, False
    hours = hours % 12 + 12 * (half.lower() == "pm") if half else hours
    offset_s = np.nan if not zone else 0
    if zone and zone[0] in "+-":
        offset_s = int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[3:].lstrip(":") or 0))
    return 3600 * hours + 60 * minutes + seconds + float((fraction or "0").replace(",", ".")), offset_s, has_hours


def _midnights(seconds: Floats) -> Floats:
    return np.cumsum(np.diff(seconds, prepend=seconds[0]) < -_DAY_S / 2, dtype=float)


def _spread(values: Floats, known: Bools) -> Floats:
    """The values in the rows that are `known`, and NaN in the others."""
    spread = np.full(len(known), np.nan)
    spread[known] = values
    return spread


def _days(dates: list[str], of_row: Floats, where: str, dayfirst: bool | None) -> Floats:
    """Days since 1970. The order of day and month must be known only if it changes the time that passes."""
    readings = []
    for order in (True, False) if dayfirst is None else (dayfirst,):
        try:
            days = np.array([_day(date, dayfirst=order) for date in dates], float)[of_row.astype(int)]
        except ValueError:
            continue
        if (np.diff(days) >= -1).all():
            readings.append(days)
    if not readings:
        raise InputError(f"{where}: the dates, from {dates[0]!r} on, are impossible or go backwards.")
    if len(readings) == 2 and not np.array_equal(np.diff(readings[0]), np.diff(readings[1])):
        raise InputError(
            f"{where}: in {dates[0]!r} and {dates[1]!r} the day or the month may come first; "
            "say which comes first with dayfirst (--dayfirst or --monthfirst)."
        )
    return readings[0]


def _day(date: str, *, dayfirst: bool) -> int:
    a, b, c = map(int, re.split("[-./]", date))
    year, month, day = (a, b, c) if a > 31 else (c, b, a) if dayfirst or "." in date else (c, a, b)
    return (dt.date(year + 2000 * (year < 100), month, day) - dt.date(1970, 1, 1)).days
