"""What each interval is, from the timing of the beats together with their shapes in an ECG."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats
from ..labels import ARTEFACT, ECTOPIC, FIBRILLATION, NORMAL, OTHER, PACED, Codes
from ..networks import Network, Runs, Singles
from .timing import PADDING, RR_NETWORK, running_vote, timing_inputs, with_next

BEAT_NETWORK = Network("beat", __package__, dilations=(1, 2, 1, 4, 8, 16, 1))
SHAPE_COLUMNS = 84
_BLOCK_BEATS, _CONTEXT_BEATS = 20_000, 200


class Verdicts(NamedTuple):
    """The probabilities of `Timing`; that the beat is `paced`; and that the interval is the heart's own `pause`."""

    ectopic: Singles
    false: Singles
    missed: Singles
    fibrillation: Singles
    paced: Singles
    pause: Singles


def shape_inputs(rr_ms: Floats, shapes: NDArray[np.floating], runs: Runs) -> Singles:
    """The timing, what the RR network makes of it, and the shape of the beat that ends each interval."""
    timing = timing_inputs(runs.laid_out(rr_ms))
    opinion = RR_NETWORK.probabilities(timing, runs.present).clip(1e-3, 1 - 1e-3)
    return np.hstack([timing, np.log(opinion / (1 - opinion)) / 4, runs.laid_out(shapes)])


def shape_labels(rr_ms: Floats, shapes: NDArray[np.floating], begins: Bools) -> Codes:
    """`begins` is true after each gap. A long record is taken in blocks, so that memory stays small."""
    parts = []
    for first in range(0, len(rr_ms), _BLOCK_BEATS):
        block = slice(max(first - _CONTEXT_BEATS, 0), first + _BLOCK_BEATS + _CONTEXT_BEATS)
        parts.append(_block_labels(rr_ms[block], shapes[block], begins[block])[first - block.start :][:_BLOCK_BEATS])
    return np.concatenate(parts)


def _block_labels(rr_ms: Floats, shapes: NDArray[np.floating], begins: Bools) -> Codes:
    runs = Runs(begins, PADDING)
    p = Verdicts(*BEAT_NETWORK.probabilities(shape_inputs(rr_ms, shapes, runs), runs.present)[runs.present].T)
    kinds = np.array([p.ectopic, p.false, p.paced])
    likeliest = np.array([ECTOPIC, ARTEFACT, PACED])[kinds.argmax(axis=0)]
    codes = with_next(np.where(kinds.sum(axis=0) > 0.5, likeliest, NORMAL), begins)
    too_long = np.where(p.missed > p.pause, ARTEFACT, OTHER) * (p.missed + p.pause > 0.5)
    return np.maximum.reduce([codes, too_long, FIBRILLATION * (running_vote(p.fibrillation, runs) > 0.5)])
