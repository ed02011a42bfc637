"""The two cleanings, and which intervals each of them uses."""

from typing import Literal

import numpy as np

from ..arrays import Bools
from ..beats.labels import ARTEFACT
from ..beats.lost_signal import lost_signal
from ..beats.series import BeatSeries, labels_of
from .omit import measured
from .papers import differs_from_both, kept, within
from .windows import Track

Cleaning = Literal["paper", "omit"]


def normal_mask(beats: BeatSeries, rr_range_ms: tuple[float, float], cleaning: Cleaning) -> Bools:
    """The intervals between sinus beats that lie in the range. Under "omit", missed and false beats go too."""
    return measured(beats, rr_range_ms) if cleaning == "omit" else beats.normal & within(beats.rr_ms, rr_range_ms)


def normal_intervals(beats: BeatSeries, rr_range_ms: tuple[float, float], cleaning: Cleaning) -> Track:
    return kept(beats, normal_mask(beats, rr_range_ms, cleaning))


def retained(beats: BeatSeries, rr_range_ms: tuple[float, float], max_jump: float, cleaning: Cleaning) -> Bools:
    """The intervals of the conventional indices. The paper's rule also removes those that jump from both neighbours."""
    if cleaning == "omit":
        return measured(beats, rr_range_ms)
    return beats.normal & within(beats.rr_ms, rr_range_ms) & ~differs_from_both(beats, max_jump)


def with_known_rhythm(beats: BeatSeries, cleaning: Cleaning) -> Bools:
    """The intervals that count as recorded. Under "omit", lost signal and artefacts say nothing about the rhythm."""
    if cleaning == "paper":
        return np.ones(len(beats), bool)
    return (labels_of(beats).codes != ARTEFACT) & ~lost_signal(beats.rr_ms)
