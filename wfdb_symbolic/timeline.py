"""Placing intervals in time, from peaks, from their own sum or from a column of times."""

from typing import Any

import numpy as np

from .arrays import Bools, Floats, as_floats
from .errors import InputError
from .limits import MAX_DAYS
from .series import TIME_SLACK_S, BeatSeries

_MOST_BEATS_IN_PACKET = 150
_ABSOLUTE_S = 1e8  # times beyond this count from an epoch, not from the start of a recording


def peak_samples(peaks: Any) -> Floats:
    """Sample numbers, from sample numbers or from a signal that is 1 at each peak. NaN is a missing beat."""
    values = as_floats(peaks, "the peaks")
    known = values[~np.isnan(values)]
    if ((known == 0) | (known == 1)).all():
        return np.flatnonzero(values == 1).astype(float)
    if np.isinf(known).any() or (known < 0).any():
        raise InputError("the peaks must be sample numbers from 0 up; write NaN for a missing one.")
    if (np.diff(known) < 0).any() or (len(known) > 1 and np.ptp(known) == 0):
        raise InputError(
            "the peaks do not increase, so they are no sample numbers. "
            'If they are RR intervals, pass {"RRI": intervals_in_ms}.'
        )
    return values


def series_from_intervals(
    name: str,
    rr_ms: Floats,
    times: Floats | None = None,
    qt_ms: Floats | None = None,
    *,
    seconds_in_unit: float | None = None,
) -> tuple[BeatSeries, float]:
    """A series in which each NaN interval has become a gap; and the second of `times` at which its own time is 0.

    Without `seconds_in_unit`, the times may be in seconds or in milliseconds.
    """
    present = ~np.isnan(rr_ms)
    if not present.any():
        raise InputError(f"{name}: there is no interval; at least two beats are needed.")
    if (wrong := (rr_ms < 0) | (rr_ms > MAX_DAYS * 86400e3)).any():
        row = wrong.argmax()
        cure = "write NaN for a missing one" if rr_ms[row] < 0 else f"the limit is {MAX_DAYS} days"
        raise InputError(f"{name}: interval {row + 1} is {rr_ms[row]:g} ms; {cure}.")
    origin_s = 0.0
    if times is None:
        time_s = np.cumsum(np.where(present, rr_ms, np.median(rr_ms[present])))[present] / 1000
    else:
        if len(times) != len(rr_ms):
            raise InputError(f"{name}: there are {len(times)} times for {len(rr_ms)} intervals; give one for each.")
        if (wrong := present & ~(np.abs(times) < 1e19)).any():
            raise InputError(f"{name}: interval {wrong.argmax() + 1} has no time; give a time for each, or for none.")
        after_missing = np.append(False, ~present[:-1])[present]
        time_s = _interval_ends(name, rr_ms[present] / 1000, times[present], after_missing, seconds_in_unit)
        if not -TIME_SLACK_S <= (begins_s := time_s[0] - rr_ms[present][0] / 1000) < _ABSOLUTE_S:
            origin_s = float(begins_s)
    qt_ms = None if qt_ms is None else qt_ms[present]
    return BeatSeries(name, rr_ms[present], np.maximum(time_s - origin_s, 0), rr_ms[present] > 0, qt_ms), origin_s


def _interval_ends(name: str, rr_s: Floats, times: Floats, after_missing: Bools, unit_s: float | None) -> Floats:
    steps = np.diff(times)
    if len(steps) == 0:
        return times * unit_s if unit_s else rr_s
    packet = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if unit_s is None:
        unit_s = 1.0 if packet < _MOST_BEATS_IN_PACKET * np.median(rr_s) else 1e-3
    times, steps, packet = times * unit_s, steps * unit_s, packet * unit_s
    resampled = len(steps) > 9 and np.ptp(steps) < 1e-6 and np.ptp(rr_s) > 0.001
    if not resampled and packet < _MOST_BEATS_IN_PACKET * np.median(rr_s):
        # A time may mark either end of its interval.
        errors = [steps - rr_s[1:], steps - rr_s[:-1]]
        starts = bool(
            np.argmin([np.minimum(np.abs(error), TIME_SLACK_S).mean() + k * 1e-9 for k, error in enumerate(errors)])
        )
        if (steps >= 0).all() and np.mean(errors[starts] < -TIME_SLACK_S) <= 0.002:
            ends = times + starts * rr_s
            return np.maximum.accumulate(
                ends + TIME_SLACK_S * 2 * np.cumsum(after_missing & (np.append(1, errors[starts]) < TIME_SLACK_S))
            )
        ends = _from_coarse_times(rr_s, times, after_missing, packet)
        if (
            np.abs(ends - times).max() < 60 + 0.01 * rr_s.sum() + 2 * packet
            and np.ptp(times) > 0.9 * rr_s[1:].sum() - 3 * packet - 2
        ):
            return ends
    raise InputError(
        f"{name}: the times do not advance by the intervals. They must be in order, with one row for each beat; "
        "a series that was interpolated or detrended will not do."
    )


def _from_coarse_times(rr_s: Floats, times: Floats, after_missing: Bools, packet_s: float) -> Floats:
    """The intervals' own sum, moved on wherever the clock shows that beats are missing.

    Whole seconds and packet times come late by a varying amount. A gap is where even the least lateness rises.
    """
    from scipy.ndimage import minimum_filter1d  # slow to import, and seldom needed

    elapsed = np.cumsum(rr_s)
    ahead = int(max(10, 3 * packet_s / max(np.median(rr_s), 0.1)))
    lateness = minimum_filter1d(times - elapsed, ahead, mode="nearest", origin=-(ahead // 2))
    shifts = np.zeros(len(rr_s))
    shift, level, least_gap_s = times[0], lateness[0], 1.5 * max(packet_s, 1)
    for k, (late, missing) in enumerate(zip(lateness.tolist(), after_missing.tolist(), strict=True)):
        if late - level > least_gap_s or (missing and k):
            shift, level = max(late + times[0] - lateness[0], shift + 2 * TIME_SLACK_S), late
        shifts[k], level = shift, min(level, late)
    return elapsed + shifts
