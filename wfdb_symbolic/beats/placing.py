"""Placing intervals in time, from peaks, from their own sum or from a column of times."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats, as_floats
from ..errors import InputError, Note
from ..limits import MAX_DAYS
from .series import TIME_SLACK_S, BeatSeries

_MOST_BEATS_IN_PACKET = 150
_SHORTEST_PAUSE_S, _TIMER_SLACK_S = 1.0, 5.0
_ABSOLUTE_S = 1e8  # times beyond this count from an epoch, not from the start of a recording
# An interval this long moves the clock enough to matter. One this long is more likely a corrupt value than a pause.
_DOUBTFUL_MS, _CORRUPT_MS = 5 * 60_000, 60 * 60_000


class Placed(NamedTuple):
    """A series, the second of the given times at which its own time is 0, and the `rows` that became its intervals."""

    beats: BeatSeries
    origin_s: float
    rows: Bools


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
            "the peaks do not increase, so they cannot be sample numbers. "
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
) -> Placed:
    """A series in which each interval that is NaN or corrupt has become a gap.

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
        present, notes = _believable_alone(rr_ms, present)
        time_s = np.cumsum(np.where(present, rr_ms, np.median(rr_ms[present])))[present] / 1000
    else:
        if len(times) != len(rr_ms):
            raise InputError(f"{name}: there are {len(times)} times for {len(rr_ms)} intervals; give one for each.")
        if (wrong := present & ~(np.abs(times) < 1e19)).any():
            raise InputError(f"{name}: interval {wrong.argmax() + 1} has no time; give a time for all or for none.")
        unit_s = seconds_in_unit or _seconds_in_unit(rr_ms[present] / 1000, times[present])
        present, notes = _borne_out_by_times(rr_ms, present, times * (unit_s or 1))
        after_missing = np.append(False, ~present[:-1])[present]
        time_s = _interval_ends(name, rr_ms[present] / 1000, times[present], after_missing, unit_s)
        if not -TIME_SLACK_S <= (begins_s := time_s[0] - rr_ms[present][0] / 1000) < _ABSOLUTE_S:
            origin_s = float(begins_s)
    rr_ms, qt_ms = rr_ms[present], None if qt_ms is None else qt_ms[present]
    beats = BeatSeries(name, rr_ms, np.maximum(time_s - origin_s, 0), rr_ms > 0, qt_ms, notes=notes)
    return Placed(beats, origin_s, present)


def with_pauses(beats: BeatSeries, pauses: list[tuple[float, float]], timer_s: float) -> BeatSeries:
    """Intervals that were only added up, with a gap for each pause: the timer's second, and how many seconds it stood.

    Some watches go on recording while their timer stands. Their intervals outlast `timer_s`, and need no gap.
    """
    if beats.time_s[-1] > timer_s + sum(length_s for _, length_s in pauses) / 2 + _TIMER_SLACK_S:
        return beats
    pauses = [(at_s, max(length_s, _SHORTEST_PAUSE_S)) for at_s, length_s in pauses if 0 < at_s < beats.time_s[-1]]
    if not pauses:
        return beats
    at_s, length_s = np.array(sorted(pauses)).T
    paused_s = np.append(0, length_s.cumsum())[at_s.searchsorted(beats.time_s - beats.rr_ms / 2000)]
    note = Note(
        "pauses", f"the recording was paused {len(pauses)} time(s), for {length_s.sum() / 60:.1f} minutes in all"
    )
    return replace(beats, time_s=beats.time_s + paused_s, notes=(*beats.notes, note))


def _believable_alone(rr_ms: Floats, present: Bools) -> tuple[Bools, tuple[Note, ...]]:
    """With no times, the clock is the sum of the intervals, so one wrong value would move all later beats."""
    if not np.median(rr_ms[present]) < _DOUBTFUL_MS:
        return present, ()  # a wrong unit, for which the reader has an error
    corrupt, notes = rr_ms > _CORRUPT_MS, []
    if corrupt.any():
        why = (
            f"{_which(rr_ms, corrupt)} Such a value is taken for an error. It is left out, and does not move the "
            "clock. If the recording really paused for so long, add a column with the time of each beat"
        )
        notes.append(Note("corrupt intervals", why))
    if (doubtful := (rr_ms > _DOUBTFUL_MS) & ~corrupt).any():
        why = (
            f"{_which(rr_ms, doubtful)} Such a value is taken for lost signal, so it moves the clock of all later "
            "beats. If it is an error, replace it with NaN"
        )
        notes.append(Note("long intervals", why))
    return present & ~corrupt, tuple(notes)


def _borne_out_by_times(rr_ms: Floats, present: Bools, time_s: Floats) -> tuple[Bools, tuple[Note, ...]]:
    """A very long interval is corrupt if the times before it and after it show no such pause."""
    steps_s = np.diff(time_s[present], prepend=0, append=time_s[present][-1])
    corrupt = np.zeros(len(rr_ms), bool)
    corrupt[present] = rr_ms[present] > np.maximum(_DOUBTFUL_MS, 2000 * np.maximum(steps_s[:-1], steps_s[1:]))
    if not 0 < corrupt.sum() < present.sum() / 2:
        return present, ()
    why = f"{_which(rr_ms, corrupt)} The times of the beats show no such pause, so such a value is left out as an error"
    return present & ~corrupt, (Note("corrupt intervals", why),)


def _which(rr_ms: Floats, chosen: Bools) -> str:
    first, others = int(chosen.argmax()), int(chosen.sum()) - 1
    said = f"interval {first + 1:,} lasts {rr_ms[first] / 60_000:,.0f} minutes"
    return f"{said}, and {others:,} more are also very long." if others else f"{said}."


def _packet(steps: Floats) -> float:
    """The usual advance of the times. Some devices give all the beats of one packet the same time."""
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def _seconds_in_unit(rr_s: Floats, times: Floats) -> float | None:
    """Of times in seconds or in milliseconds; None if there is only one time."""
    if len(times) < 2:
        return None
    return 1.0 if _packet(np.diff(times)) < _MOST_BEATS_IN_PACKET * np.median(rr_s) else 1e-3


def _interval_ends(name: str, rr_s: Floats, times: Floats, after_missing: Bools, unit_s: float | None) -> Floats:
    if unit_s is None:
        return rr_s
    times, steps = times * unit_s, np.diff(times) * unit_s
    if len(steps) == 0:
        return times
    packet = _packet(steps)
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
        f"{name}: the times do not advance by the intervals. The times must be in order, with one row for each beat. "
        "A series that was interpolated or detrended cannot be used."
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
