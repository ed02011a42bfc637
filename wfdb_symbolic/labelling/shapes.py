"""What each interval is, from the timing of the beats together with their shapes in an ECG."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

from ..arrays import Bools, Floats, Singles
from ..beats.labels import ARTEFACT, ECTOPIC, FIBRILLATION, NORMAL, OTHER, PACED, Codes
from .networks import Network, Runs
from .timing import PADDING, RR_NETWORK, Timing, running_vote, timing_inputs, with_next

BEAT_NETWORK = Network("beat", __package__, dilations=(1, 2, 1, 4, 8, 16, 1))
SHAPE_COLUMNS = 84
_SURELY_PACED = 0.999
# A pacemaker's mean rate over some beats wanders by less than this share over minutes, and a sinus node's by more.
_FIXED_RATE, _RATE_BEATS, _MINUTES_OF_BEATS = 0.006, 21, 301


class Verdicts(NamedTuple):
    """The probabilities of `Timing`; that the beat is `paced`; and that the interval is the heart's own `pause`."""

    ectopic: Singles
    false: Singles
    missed: Singles
    fibrillation: Singles
    paced: Singles
    pause: Singles


def shape_inputs(rr_ms: Floats, shapes: NDArray[np.floating], runs: Runs) -> tuple[Singles, Timing]:
    """The timing, what the RR network makes of it, and the shape of the beat that ends each interval."""
    timing = timing_inputs(runs.laid_out(rr_ms))
    opinion = RR_NETWORK.probabilities(timing, runs.present).clip(1e-3, 1 - 1e-3)
    inputs = np.hstack([timing, np.log(opinion / (1 - opinion)) / 4, runs.laid_out(shapes)])
    return inputs, Timing(*opinion[runs.present].T)


def shape_labels(rr_ms: Floats, shapes: NDArray[np.floating], begins: Bools) -> Codes:
    """`begins` is true after each gap."""
    runs = Runs(begins, PADDING)
    inputs, by_timing = shape_inputs(rr_ms, shapes, runs)
    p = Verdicts(*BEAT_NETWORK.probabilities(inputs, runs.present)[runs.present].T)
    paced = p.paced * _pacing_holds_up(rr_ms, p.paced)
    kinds = np.array([p.ectopic, p.false, paced])
    likeliest = np.array([ECTOPIC, ARTEFACT, PACED])[kinds.argmax(axis=0)]
    codes = with_next(np.where(kinds.sum(axis=0) > 0.5, likeliest, NORMAL), begins)
    too_long = np.where(p.missed > p.pause, ARTEFACT, OTHER) * (p.missed + p.pause > 0.5)
    # The RR network has seen far more hearts in fibrillation than this one, so either may call it.
    fibrillation = running_vote(np.maximum(p.fibrillation, by_timing.fibrillation) * (1 - paced), runs)
    return np.maximum.reduce([codes, too_long, FIBRILLATION * (fibrillation > 0.5)])


def _pacing_holds_up(rr_ms: Floats, probability: Singles) -> Bools:
    """A notch of bundle branch block can pass for a spike. So the rate must be fixed, or the network very sure."""
    likely = probability > 0.5
    in_a_row = np.flatnonzero(likely & np.roll(likely, 1))
    if len(in_a_row) == 0:
        return probability > _SURELY_PACED
    rate = uniform_filter1d(median_filter(np.log(rr_ms[in_a_row].clip(1)), 3), _RATE_BEATS)
    wander = median_filter(np.abs(rate - median_filter(rate, _MINUTES_OF_BEATS)), _MINUTES_OF_BEATS)
    holds = (wander < _FIXED_RATE) | (median_filter(probability[in_a_row], _MINUTES_OF_BEATS) > _SURELY_PACED)
    return holds[np.searchsorted(in_a_row, np.arange(len(rr_ms))).clip(0, len(holds) - 1)]
