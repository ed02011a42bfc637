"""What the timing of the beats alone says about each interval."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ..arrays import Bools, Floats, Singles
from ..beats.labels import ARTEFACT, ECTOPIC, FIBRILLATION, NORMAL, Codes
from .networks import Network, Runs

RR_NETWORK = Network("RR", __package__, dilations=(1, 2, 4, 1, 8, 16, 32, 2, 1))
PADDING = max(RR_NETWORK.dilations)
_NEAR_BEATS, _WIDE_BEATS = 9, 31
_TYPICAL_MS = 800
_TYPICAL_CHANGE = 0.04
_GRID_CHANGE = 0.008  # about one sample at 128 Hz: less than this is no measure of a heart's variability
_SHORTEST_MS = 50
# Annotators leave a doubtful beat normal, and so it takes a little more than even odds.
_NOT_NORMAL = 0.6


class Timing(NamedTuple):
    """For each interval, the probability that...

    the beat that ends it is `ectopic`; that beat is `false` or misplaced; a beat was `missed` inside it; and that it
    lies in atrial `fibrillation` or flutter.
    """

    ectopic: Singles
    false: Singles
    missed: Singles
    fibrillation: Singles


def timing_inputs(rr_ms: Floats) -> Singles:
    """Intervals x inputs, for intervals that are laid out by `Runs`.

    In logarithms a difference is a ratio, so it means the same at any heart rate; arcsinh keeps large ones in bounds.
    """
    log_rr = np.log(np.maximum(rr_ms, _SHORTEST_MS) / _TYPICAL_MS).astype(np.float32)
    near, wide = (median_filter(log_rr, beats) for beats in (_NEAR_BEATS, _WIDE_BEATS))
    change = np.diff(log_rr, prepend=log_rr[0])
    variability = median_filter(np.abs(change), _WIDE_BEATS - 2) + _GRID_CHANGE
    # A ventricular beat and its pause, like a misplaced beat, add up to two ordinary intervals.
    mean_with_previous = log_rr + np.log(0.5 + 0.5 * np.exp(-change))
    ratios = [
        change / variability,
        *(x / _TYPICAL_CHANGE for x in (change, log_rr - near, log_rr - wide, mean_with_previous - near)),
    ]
    return np.column_stack(
        [
            2 * log_rr,
            2 * change.clip(-1.5, 1.5),
            np.log(variability / _TYPICAL_CHANGE),
            *(np.arcsinh(x) / 2 for x in ratios),
        ]
    )


def judge_timing(rr_ms: Floats, begins: Bools) -> Timing:
    """`begins` is true after each gap. Nothing on one side of a gap bears on the other."""
    runs = Runs(begins, PADDING)
    outputs = RR_NETWORK.probabilities(timing_inputs(runs.laid_out(rr_ms)), runs.present)[runs.present]
    timing = Timing(*outputs.T)
    return timing._replace(fibrillation=running_vote(timing.fibrillation, runs))


def running_vote(probability: Singles, runs: Runs) -> Singles:
    """The mean over the beats around each, since a rhythm does not come and go from beat to beat."""
    return uniform_filter1d(runs.laid_out(probability), _WIDE_BEATS)[runs.present]


def with_next(beat_codes: Codes, begins: Bools) -> Codes:
    """A beat that is not normal spoils the interval that it ends and the one that it begins."""
    return np.maximum(beat_codes, np.where(begins, NORMAL, np.roll(beat_codes, 1)))


def timing_labels(timing: Timing, begins: Bools) -> Codes:
    kind_of_beat = np.where(timing.false > timing.ectopic, ARTEFACT, ECTOPIC)
    codes = with_next(np.where(timing.ectopic + timing.false > _NOT_NORMAL, kind_of_beat, NORMAL), begins)
    codes[timing.missed > 0.5] = ARTEFACT
    codes[timing.fibrillation > 0.5] = FIBRILLATION
    return codes
