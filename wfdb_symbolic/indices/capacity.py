"""Deceleration and acceleration capacity, by phase-rectified signal averaging."""

import numpy as np

from ..arrays import TIE, Floats, Ints
from ..beats.runs import unbroken
from ..cleaning.windows import Track

DECELERATION, ACCELERATION = 1, -1


def anchors(track: Track, direction: int, max_change: float) -> Ints:
    """The intervals that are longer (or shorter) than the one before, by no more than that share of it.

    The two intervals before an anchor and the one after it must be its true neighbours.
    """
    before, own = track.values[1:-2], track.values[2:-1]
    change = direction * (own - before) / before
    return 2 + np.flatnonzero(unbroken(track.run, 4) & (change > TIE) & (change <= max_change + TIE))


def capacity(rr_ms: Floats, at: Ints) -> float:
    """(X0 + X1 - X-1 - X-2) / 4 of the mean course around the anchors, in ms."""
    return float(np.mean(rr_ms[at] + rr_ms[at + 1] - rr_ms[at - 1] - rr_ms[at - 2]) / 4)


def mean_course(track: Track, at: Ints, places: Ints) -> Floats:
    """The mean interval at each place from the anchors. Those whose run ends earlier drop out, without a step."""
    padding = int(np.abs(places).max())
    values, run = np.pad(track.values, padding), np.pad(track.run, padding, constant_values=-1)
    own_ms, own_run, course = track.values[at], track.run[at], []
    for place in places:
        is_near = run[at + padding + place] == own_run
        course.append((values[at + padding + place] - own_ms)[is_near].mean() if is_near.any() else np.nan)
    return own_ms.mean() + np.array(course)
