"""Medians along the last axis that pass over NaN. On small arrays, sorting is many times quicker than np.nanmedian."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfdb_symbolic.arrays import Ints

_NEARBY_BEATS = 64
_ENOUGH_BEATS = 128  # for a median beat; more would cost time, and hardly make it any cleaner


def median(values: NDArray[Any]) -> NDArray[Any]:
    """NaN where all values are."""
    ordered, length = np.array(values, order="C"), values.shape[-1]
    ordered.sort()
    if not np.isnan(ordered[..., -1]).any():
        return (ordered[..., (length - 1) // 2] + ordered[..., length // 2]) / 2
    rows = ordered.reshape(-1, length)
    row, count = np.arange(len(rows)), length - np.isnan(rows).sum(axis=-1)
    return ((rows[row, (count - 1) // 2] + rows[row, count // 2]) / 2).reshape(values.shape[:-1])


def median_nearby(by_beat: NDArray[Any]) -> NDArray[Any]:
    """For each beat, the median of the minute or so of beats that it lies in."""
    count = by_beat.shape[-1]
    size = min(count, _NEARBY_BEATS)
    minutes = -(-count // size)
    firsts = np.arange(minutes) * (count - size) // max(minutes - 1, 1)
    return median(by_beat[..., firsts[:, None] + np.arange(size)])[..., np.arange(count) * minutes // count]


def enough_of(beats: Ints) -> Ints:
    """Enough of them for a median beat, spread evenly."""
    return beats if len(beats) <= _ENOUGH_BEATS else beats[np.arange(_ENOUGH_BEATS) * len(beats) // _ENOUGH_BEATS]
