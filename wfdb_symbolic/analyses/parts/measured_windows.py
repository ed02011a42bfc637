"""Windows that each hold the same number of measured intervals.

An entropy depends on how many words it is estimated from. So here a hole makes a window longer, and not emptier.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...beats.constancy import is_flat
from ...beats.runs import left_in_run
from ...cleaning.windows import Track, beat_windows
from ..output.results import Result
from .conditions import window_length

_LONGEST_HOLE_S = 300


@dataclass(frozen=True)
class MeasuredWindows:
    """One in each row. `left_in_run` says for each value how many follow without a hole, itself included."""

    values: Floats
    left_in_run: Ints
    middle_s: Floats


def measured_windows(what: str, track: Track, window_beats: int, min_measured: float) -> tuple[MeasuredWindows, Result]:
    """Those whose intervals vary, and fill at least that share of their time; and a note if the record is short."""
    stretch = np.cumsum(np.diff(track.time_s, prepend=track.time_s[:1]) > _LONGEST_HOLE_S, dtype=int)
    joined = Track(track.values, track.time_s, stretch, track.replaced)
    length, short = window_length(what, joined, window_beats)
    windows = beat_windows(joined, length)
    measured_s = windows.values[:, 1:].sum(axis=1) / 1000
    used = (measured_s >= (min_measured - 1e-6) * (windows.end_s - windows.start_s)) & ~is_flat(windows.values)
    left = np.minimum(left_in_run(track.run)[windows.first[used, None] + np.arange(length)], np.arange(length, 0, -1))
    return MeasuredWindows(windows.values[used], left, windows.middle_s[used]), short
