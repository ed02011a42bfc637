"""Intervals that are not one heartbeat long. The beats at their ends may well be labelled as sinus beats."""

import numpy as np

from ..arrays import Bools, Floats

# Human sinus intervals; beyond these limits lie false and missed beats.
SINUS_RANGE_MS = (200.0, 2000.0)
# An interval longer than this is a gap in the recording, and is not counted as recorded time.
GAP_MS = 10_000.0
_LONGEST_HEARTBEAT_MS = 3000.0
# A missed beat doubles an interval, and a false beat halves it.
_NEARLY_DOUBLE = 1.7
# Deep sinus arrhythmia can double an interval too. But then the intervals around it also change by over this share.
_STEADY_CHANGE = 0.1
_NEIGHBOURS = 15


def lost_signal(rr_ms: Floats) -> Bools:
    """The intervals that are too long to be one heartbeat: over 2 s, or in a very slow heart over up to 3 s."""
    if rr_ms.max() <= SINUS_RANGE_MS[1]:
        return np.zeros(len(rr_ms), bool)
    return rr_ms > np.clip(_NEARLY_DOUBLE * np.median(rr_ms), SINUS_RANGE_MS[1], _LONGEST_HEARTBEAT_MS)


def miscounted(rr_ms: Floats) -> Bools:
    """The intervals that are about twice or half as long as their neighbours, or beyond, while those are steady."""
    from scipy.ndimage import median_filter  # slow to import, and not needed to read a record

    span = 2 * _NEIGHBOURS + 1
    if len(rr_ms) < span:
        return np.zeros(len(rr_ms), bool)
    usual_ms = median_filter(rr_ms, span)
    usual_change_ms = median_filter(np.abs(np.diff(rr_ms, prepend=rr_ms[0])), span)
    far_off = (rr_ms > _NEARLY_DOUBLE * usual_ms) | (rr_ms < usual_ms / _NEARLY_DOUBLE)
    return far_off & (usual_change_ms < _STEADY_CHANGE * usual_ms)
