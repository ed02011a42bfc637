"""The HRV messages of a FIT file, through fitdecode."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from wfdb_symbolic.beats.placing import series_from_intervals
from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note

from ...files import read_bytes
from ..options import ReadOptions
from ..text.stamps import instants
from .libraries import parsing


@dataclass
class _Messages:
    """An interval has no time of its own, so it gets that of the latest record of the other sensors."""

    rr_s: list[float] = field(default_factory=list)
    unix_s: list[float] = field(default_factory=list)
    start_s: float = np.nan
    local_offset_s: float | None = None


def recognises(head: bytes) -> bool:
    return head[8:12] == b".FIT"


def read(path: Path, options: ReadOptions) -> BeatSeries:
    found = _messages(path)
    if not found.rr_s:
        raise InputError(f"{path} has no HRV messages, so no intervals; record with a chest strap and HRV logging on.")
    rr_ms = np.round(1000 * np.array(found.rr_s), 8)
    try:
        time_s = np.nan_to_num(np.array(found.unix_s) - found.start_s) + rr_ms[0] / 1000
        beats = series_from_intervals(str(path), rr_ms, time_s, seconds_in_unit=1).beats
    except InputError:
        note = Note("times", "the file's times do not fit its intervals, which are added up; pauses do not show")
        beats = series_from_intervals(str(path), rr_ms).beats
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
            if message.name == "hrv":
                intervals = [value for value in np.ravel(message.get_value("time", fallback=None)).tolist() if value]
                found.rr_s += intervals
                found.unix_s += [now_s] * len(intervals)
            elif message.name in ("record", "event") and hasattr(stamp, "timestamp"):
                now_s = stamp.timestamp()
                found.start_s = float(np.fmin(found.start_s, now_s))
            elif hasattr(stamp, "timestamp") and hasattr(local, "timestamp"):
                found.local_offset_s = local.timestamp() - stamp.timestamp()
    return found
