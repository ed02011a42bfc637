"""What each interval is, from the timing of the beats together with their shapes in an ECG."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

from ..arrays import Bools, Floats, Singles
from ..beats.labels import ARTEFACT, ECTOPIC, NORMAL, OTHER, PACED, Codes
from .episodes import fibrillation_codes, irregular_beats, mean_around
from .networks import Network, Runs
from .timing import PADDING, RR_NETWORK, Gaps, timing_inputs, with_next

BEAT_NETWORK = Network("beat", __package__, dilations=(1, 2, 1, 4, 8, 16, 1))
SHAPE_COLUMNS = 84
_SURELY_PACED = 0.999
# To lose some beats in noise costs little. An early beat that is conducted slowly looks much like a ventricular one.
_IN_NOISE, _VENTRICULAR = 0.4, 0.65
# A pacemaker's mean rate over some beats wanders by less than this share over minutes, and a sinus node's by more.
_FIXED_RATE, _RATE_BEATS, _MINUTES_OF_BEATS = 0.006, 21, 301


class Verdicts(NamedTuple):
    """The probabilities of `Timing`, and those that take an ECG to tell...

    that the beat is `paced`; that the interval is the heart's own `pause`; that the beat is `ventricular`; and that it
    lies in `noise`, where no beat can be trusted.
    """

    ectopic: Singles
    false: Singles
    missed: Singles
    fibrillation: Singles
    paced: Singles
    pause: Singles
    ventricular: Singles
    noise: Singles


def shape_inputs(rr_ms: Floats, shapes: NDArray[np.floating], after_gap: Bools, runs: Runs) -> Singles:
    """The timing, what the RR network makes of it, and the shape of the beat that ends each interval."""
    timing = timing_inputs(rr_ms, Gaps(after_gap, after_gap), runs)
    opinion = RR_NETWORK.probabilities(timing, runs.present).clip(1e-3, 1 - 1e-3)
    return np.hstack([timing, np.log(opinion / (1 - opinion)) / 4, runs.laid_out(shapes)])


def shape_labels(rr_ms: Floats, shapes: NDArray[np.floating], after_gap: Bools) -> tuple[Codes, Bools]:
    """The label of each interval, and whether a ventricular beat ends it."""
    runs = Runs(after_gap, PADDING)
    p = Verdicts(
        *BEAT_NETWORK.probabilities(shape_inputs(rr_ms, shapes, after_gap, runs), runs.present)[runs.present].T
    )
    paced = p.paced * _pacing_holds_up(rr_ms, p.paced)
    is_noise = mean_around(p.noise, after_gap) > _IN_NOISE
    is_ventricular = (p.ventricular > _VENTRICULAR) & ~is_noise
    kinds = np.array([np.maximum(p.ectopic, p.ventricular), p.false, paced])
    likeliest = np.array([ECTOPIC, ARTEFACT, PACED])[kinds.argmax(axis=0)]
    of_beats = with_next(np.where(kinds.sum(axis=0) > 0.5, likeliest, NORMAL), after_gap)
    too_long = np.where(p.missed > p.pause, ARTEFACT, OTHER) * (p.missed + p.pause > 0.5)
    fibrillation = fibrillation_codes(irregular_beats(p.fibrillation * (1 - paced), after_gap), after_gap)
    return np.where(is_noise, ARTEFACT, np.maximum.reduce([of_beats, too_long, fibrillation])), is_ventricular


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
