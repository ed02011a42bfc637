"""How much time a record covers, and how much of that is sinus rhythm."""

import numpy as np

from ..arrays import Bools, Ints
from .lost_signal import GAP_MS
from .runs import spans
from .series import BeatSeries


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


def sinus_share(beats: BeatSeries, chosen: Bools | bool = True) -> float:
    """The share of that time in sinus rhythm, which a single ectopic beat does not end; NaN for no time."""
    sinus, lone = beats.normal.copy(), lone_ectopics(beats)
    sinus[lone] = sinus[lone + 1] = True
    total = recorded_s(beats, chosen)
    return recorded_s(beats, sinus & chosen) / total if total else np.nan
