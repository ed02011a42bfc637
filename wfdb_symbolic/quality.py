"""Whether a record can bear an analysis, and how much of it is sinus rhythm."""

from typing import Literal

import numpy as np

from .arrays import TIE, Bools, Floats, Ints
from .labels import ARTEFACT
from .lost_signal import GAP_MS, lost_signal
from .series import BeatSeries, labels_of
from .windows import spans

Cleaning = Literal["paper", "omit"]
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


def span_s(beats: BeatSeries) -> float:
    """The time from the first beat to the last."""
    return float(beats.time_s[-1] - (beats.time_s[0] - beats.rr_ms[0] / 1000))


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


def with_known_rhythm(beats: BeatSeries, cleaning: Cleaning) -> Bools:
    """The intervals that count as recorded. Under "omit", lost signal and artefacts say nothing about the rhythm."""
    if cleaning == "paper":
        return np.ones(len(beats), bool)
    return (labels_of(beats).codes != ARTEFACT) & ~lost_signal(beats.rr_ms)


def sinus_share(beats: BeatSeries, chosen: Bools | bool = True) -> float:
    """The share of that time in sinus rhythm, which a single ectopic beat does not end; NaN for no time."""
    sinus, lone = beats.normal.copy(), lone_ectopics(beats)
    sinus[lone] = sinus[lone + 1] = True
    total = recorded_s(beats, chosen)
    return recorded_s(beats, sinus & chosen) / total if total else np.nan
