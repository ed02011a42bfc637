"""An estimate of the night for records that have no clock."""

import numpy as np

from ...beats.series import BeatSeries
from ...cleaning.windows import Track

MIN_HOURS = 18
_MINUTES = 1440


def slowest_hours(beats: BeatSeries, track: Track, length_h: float) -> float | None:
    """Hours from the start of the record (0 to 24) to the start of the slowest `length_h` hours of its day.

    Days are folded onto each other, so a night may be split between the two ends of a 24 h record.
    None if the record covers too little of the day to tell.
    """
    minute = (track.time_s[~np.isnan(track.values)] // 60).astype(int) % _MINUTES
    count = np.bincount(minute, minlength=_MINUTES)
    if np.ptp(beats.time_s) < MIN_HOURS * 3600:
        return None
    mean_ms = np.bincount(minute, track.present, _MINUTES) / np.maximum(count, 1)
    stretch = (np.arange(_MINUTES)[:, None] + np.arange(max(1, round(length_h * 60)))) % _MINUTES
    covered = (count > 0)[stretch].mean(axis=1)
    # A stretch that is largely missing could win on the few slow minutes that it has.
    candidates = np.flatnonzero(covered >= 0.8)
    if len(candidates) == 0:
        return None
    slowness = mean_ms[stretch[candidates]].mean(axis=1) / covered[candidates]
    return float(candidates[slowness.argmax()] / 60)
