"""A stretch of a recording, given in seconds or by the clock."""

import datetime as dt
import math
from numbers import Real

from ..errors import InputError
from .clock import Start, clock_hour

# Seconds from the start of the recording, a clock time, or None for the record's own end.
Moment = float | dt.timedelta | Start | None
_DAY_S = 86400


def stretch_seconds(
    start: Moment, stop: Moment, start_hour: float | None, span_s: tuple[float, float]
) -> tuple[float, float]:
    """Both ends in seconds from the start of a recording whose beats lie in `span_s`.

    A clock time recurs every day. Two of them mean the day on which the record covers most of that period, the
    first of equals. One alone means the first time that the clock shows it, after `start` if it is the stop.
    """
    first_s, last_s = _seconds(start, "start", -math.inf), _seconds(stop, "stop", math.inf)
    if first_s is not None and last_s is not None:
        return first_s, last_s
    if start_hour is None:
        raise InputError("the record has no clock time; give seconds from its start, or read it with start (--start).")

    def first_shown(moment: Moment, name: str, after_s: float) -> float:
        shown_s = round((clock_hour(moment, name) - start_hour) * 3600, 6)
        return after_s + (shown_s - after_s) % _DAY_S

    if first_s is not None:
        return first_s, first_shown(stop, "stop", max(first_s, span_s[0] // _DAY_S * _DAY_S))
    first_s = first_shown(start, "start", 0)
    if last_s is not None:
        return first_s, last_s
    length_s = first_shown(stop, "stop", first_s) - first_s
    if isinstance(start, dt.datetime) and isinstance(stop, dt.datetime):
        length_s = (stop.replace(tzinfo=None) - start.replace(tzinfo=None)).total_seconds()
    daily = [first_s + day * _DAY_S for day in range(-1, int(span_s[1] // _DAY_S) + 1)]
    best_s = max(daily, key=lambda begins: round(min(begins + length_s, span_s[1]) - max(begins, span_s[0]), 3))
    return best_s, best_s + length_s


def _seconds(moment: Moment, name: str, open_end: float) -> float | None:
    """None for what can only be a clock time."""
    if moment is None:
        return open_end
    seconds = moment.total_seconds() if isinstance(moment, dt.timedelta) else moment
    if not isinstance(seconds, Real):
        clock_hour(moment, name)
        return None
    if isinstance(seconds, bool) or not float(seconds) >= 0:
        raise InputError(f"{name} is {moment!r}; give seconds from the start of the recording, or a clock time.")
    return float(seconds)
