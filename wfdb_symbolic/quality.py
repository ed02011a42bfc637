"""Whether a record can bear an analysis, and how much of it is sinus rhythm."""

import numpy as np

from .arrays import TIE, Bools, Floats, Ints
from .lost_signal import GAP_MS
from .series import BeatSeries
from .windows import spans

CONSTANT = "the intervals are constant, so there is no variability to describe"


def is_flat(values: Floats) -> Bools:
    """Whether all values along the last axis are equal."""
    return np.ptp(values, axis=-1) <= TIE * np.abs(values[..., 0])


def is_constant(rr_ms: Floats, fs: float | None) -> bool:
    """Whether the intervals vary by no more than a steady rate does on the sampling grid: one sample."""
    return len(rr_ms) > 1 and bool(are_constant(rr_ms, fs))


def are_constant(rr_ms: Floats, fs: float | None) -> Bools:
    """The same, for each row."""
    return np.ptp(rr_ms, axis=-1) <= (1000 / fs if fs else 0) + TIE * rr_ms[..., 0]


def recorded_s(beats: BeatSeries, chosen: Bools | bool = True) -> float:
    """The time that the chosen intervals last, gaps left out."""
    return float(beats.rr_ms.sum(where=(beats.rr_ms <= GAP_MS) & chosen) / 1000)


def lone_ectopics(beats: BeatSeries) -> Ints:
    """The interval that ends at each single ectopic beat. It and the next are the only two that are not normal."""
    first, stop = spans(~beats.normal, beats.after_gap)
    return first[stop - first == 2]


def sinus_beats(normal: Bools, after_gap: Bools) -> Bools:
    """Whether the beat that ends each interval is a sinus beat. The one after an ectopic beat is."""
    first, stop = spans(~normal, after_gap)
    sinus = normal.copy()
    sinus[stop[stop - first > 1] - 1] = True
    return sinus


def sinus_share(beats: BeatSeries, chosen: Bools | bool = True) -> float:
    """The share of that time in sinus rhythm, which a single ectopic beat does not end; NaN for no time."""
    sinus, lone = beats.normal.copy(), lone_ectopics(beats)
    sinus[lone] = sinus[lone + 1] = True
    total = recorded_s(beats, chosen)
    return recorded_s(beats, sinus & chosen) / total if total else np.nan
