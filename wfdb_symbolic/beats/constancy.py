"""Whether values vary at all."""

import numpy as np

from ..arrays import TIE, Bools, Floats

CONSTANT = (
    "the intervals are constant, so there is no variability to describe. Check that the heart is not paced, and that "
    "the file holds the interval of each beat"
)


def is_flat(values: Floats) -> Bools:
    """Whether all values along the last axis are equal, NaN aside."""
    low, high = np.fmin.reduce(values, axis=-1), np.fmax.reduce(values, axis=-1)
    return high - low <= TIE * np.abs(low)


def is_constant(rr_ms: Floats, fs: float | None) -> bool:
    """Whether the intervals vary by no more than a steady rate does on the sampling grid: one sample."""
    return len(rr_ms) > 1 and bool(are_constant(rr_ms, fs))


def are_constant(rr_ms: Floats, fs: float | None) -> Bools:
    """The same, for each row."""
    return np.ptp(rr_ms, axis=-1) <= (1000 / fs if fs else 0) + TIE * rr_ms[..., 0]
