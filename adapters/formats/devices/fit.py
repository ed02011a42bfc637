"""The intervals in a FIT file, through fitdecode."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from wfdb_symbolic.beats.placing import series_from_intervals, with_pauses
from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note

from ...files import read_bytes
from ..options import ReadOptions
from ..text.stamps import instants
from .libraries import parsing

# The messages that hold intervals, the better one first, and the milliseconds in their unit.
_MS_IN = {"hrv": 1000, "beat_intervals": 1}


@dataclass
class _Messages:
    """Each interval has a time: that of its own message, or else that of the latest record of the other sensors.

    `timer` has the time of each start and stop of the timer, and whether it is a start.
    """

    intervals: dict[str, list[tuple[float, float]]] = field(default_factory=lambda: {name: [] for name in _MS_IN})
    timer: list[tuple[float, bool]] = field(default_factory=list)
    start_s: float = np.nan
    end_s: float = np.nan
    local_offset_s: float | None = None

    def pauses(self) -> tuple[list[tuple[float, float]], float]:
        """The timer's second and the length of each; and how long the timer ran in all."""
        pauses, stood_s, stopped_s = [], 0.0, None
        for at_s, is_start in self.timer:
            if is_start and stopped_s is not None:
                pauses.append((stopped_s - self.start_s - stood_s, at_s - stopped_s))
                stood_s += at_s - stopped_s
            stopped_s = None if is_start else stopped_s or at_s
        return pauses, (stopped_s or self.end_s) - self.start_s - stood_s


def recognises(head: bytes) -> bool:
    return head[8:12] == b".FIT"


def read(path: Path, options: ReadOptions) -> BeatSeries:
    found = _messages(path)
    if not (intervals := next(filter(None, found.intervals.values()), None)):
        raise InputError(f"{path} has no HRV messages, so no intervals; record with a chest strap and HRV logging on.")
    (rr_ms, unix_s), (pauses, timer_s) = np.array(intervals).T, found.pauses()
    try:
        time_s = np.nan_to_num(unix_s - found.start_s) + rr_ms[0] / 1000
        beats = series_from_intervals(str(path), rr_ms, time_s, seconds_in_unit=1).beats
    except InputError:
        gaps = "only the timer's pauses show as gaps" if found.timer else "pauses do not show as gaps"
        note = Note("times", f"the file's times do not fit its intervals, so the intervals are added up; {gaps}")
        beats = with_pauses(series_from_intervals(str(path), rr_ms).beats, pauses, timer_s)
        beats = replace(beats, notes=(note, *beats.notes))
    if found.local_offset_s is not None and not options.timezone and np.isfinite(found.start_s):
        beats = replace(beats, start_hour=(found.start_s + found.local_offset_s) % 86400 / 3600)
    elif np.isfinite(found.start_s):
        stamps = instants(found.start_s + beats.time_s[-1:], found.start_s, options)
        beats = replace(beats, start_hour=stamps.start_hour, notes=beats.notes + stamps.notes)
    return plausible(beats, path, "Export it again.")


def _messages(path: Path) -> _Messages:
    import fitdecode

    found, now_s = _Messages(), np.nan
    strict = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.IGNORE}
    with parsing(path, "FIT file"), fitdecode.FitReader(read_bytes(path), **strict) as frames:
        for message in (frame for frame in frames if frame.frame_type == fitdecode.FIT_FRAME_DATA):
            stamp, local = (message.get_value(name, fallback=None) for name in ("timestamp", "local_timestamp"))
            if message.name in ("record", "event", "beat_intervals") and hasattr(stamp, "timestamp"):
                now_s = stamp.timestamp()
                found.start_s, found.end_s = float(np.fmin(found.start_s, now_s)), float(np.fmax(found.end_s, now_s))
            if message.name in _MS_IN:
                values = filter(None, np.ravel(message.get_value("time", fallback=None)).tolist())
                found.intervals[message.name] += [(round(_MS_IN[message.name] * own, 8), now_s) for own in values]
            elif message.name == "event" and message.get_value("event", fallback=None) == "timer":
                if (kind := str(message.get_value("event_type", fallback=""))).startswith(("start", "stop")):
                    found.timer.append((now_s, kind == "start"))
            elif hasattr(stamp, "timestamp") and hasattr(local, "timestamp"):
                found.local_offset_s = local.timestamp() - stamp.timestamp()
    return found
