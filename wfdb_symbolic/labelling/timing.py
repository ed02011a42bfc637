"""What the timing of the beats alone says about each interval."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ..arrays import Bools, Floats, Singles
from ..beats.labels import ARTEFACT, ECTOPIC, NORMAL, Codes
from ..beats.lost_signal import GAP_MS
from ..beats.series import BeatSeries
from .episodes import fibrillation_codes, irregular_beats, without_sinus_arrhythmia
from .networks import Network, Runs

RR_NETWORK = Network("RR", __package__, dilations=(1, 2, 4, 1, 8, 16, 32, 2, 1))
PADDING = 64  # no input looks further than half of this, and no layer further than all of it
_NEAR_BEATS, _WIDE_BEATS, _RHYTHM_BEATS = 9, 31, 49
_BREATH_BEATS = range(2, 8)  # how many beats a breath can last
_TYPICAL_MS = 800
_TYPICAL_CHANGE = 0.04
_GRID_CHANGE = 0.008  # about one sample at 128 Hz: less than this is no measure of a heart's variability
_SHORTEST_MS = 50
# Annotators leave a doubtful beat normal, and so it takes a little more than even odds.
_NOT_NORMAL = 0.6


class Gaps(NamedTuple):
    """For each interval, whether it follows a gap of `any` length; and whether that gap is `long`.

    Some chest straps skip a few seconds of every half minute. The rhythm goes on through a gap as short as that.
    """

    any: Bools
    long: Bools

    @classmethod
    def of(cls, beats: BeatSeries) -> "Gaps":
        missing_s = np.diff(beats.time_s, prepend=-np.inf) - beats.rr_ms / 1000
        return cls.around(beats.rr_ms, np.abs(missing_s) * np.append(True, beats.after_gap[1:]))

    @classmethod
    def around(cls, rr_ms: Floats, missing_s: Floats) -> "Gaps":
        """An interval too long for a heartbeat is lost signal, and so a long gap as well."""
        lost = rr_ms > GAP_MS
        long = (1000 * missing_s > GAP_MS) | lost | np.append(True, lost[:-1])
        return cls(long | (missing_s > 0), long)


class Timing(NamedTuple):
    """For each interval, the probability that...

    the beat that ends it is `ectopic`; that beat is `false` or misplaced; a beat was `missed` inside it; and that it
    lies in atrial `fibrillation` or flutter.
    """

    ectopic: Singles
    false: Singles
    missed: Singles
    fibrillation: Singles


def timing_inputs(rr_ms: Floats, gaps: Gaps, runs: Runs) -> Singles:
    """Steps x inputs, laid out by `runs`.

    In logarithms a difference is a ratio, so it means the same at any heart rate; arcsinh keeps large ones in bounds.
    """
    log_rr = runs.laid_out(np.log(np.maximum(rr_ms, _SHORTEST_MS) / _TYPICAL_MS).astype(np.float32))
    near, wide = (median_filter(log_rr, beats) for beats in (_NEAR_BEATS, _WIDE_BEATS))
    change = np.diff(log_rr, prepend=log_rr[0])
    variability = median_filter(np.abs(change), _WIDE_BEATS - 2) + _GRID_CHANGE
    # A ventricular beat and its pause, like a misplaced beat, add up to two ordinary intervals.
    mean_with_previous = log_rr + np.log(0.5 + 0.5 * np.exp(-change))
    ratios = [
        change / variability,
        *(x / _TYPICAL_CHANGE for x in (change, log_rr - near, log_rr - wide, mean_with_previous - near)),
    ]
    rows = [2 * log_rr, 2 * change.clip(-1.5, 1.5), np.log(variability / _TYPICAL_CHANGE)]
    rows += [np.arcsinh(x) / 2 for x in ratios]
    rows += [*_regularity(log_rr, near), runs.laid_out(gaps.any & ~gaps.long)]
    return np.vstack(rows, dtype=np.float32).T


def _regularity(log_rr: Singles, near: Singles) -> list[Singles]:
    """What tells deep breathing from fibrillation, over about a minute.

    In breathing, intervals that lie one breath apart are more alike than neighbours are, and a few long intervals stand
    out from many short ones. In fibrillation, all intervals are equally unlike.
    """

    def mean_distance(beats_apart: int) -> Singles:
        distance = np.abs(log_rr - np.roll(log_rr, beats_apart)).clip(max=0.7)
        return np.log(uniform_filter1d(distance, _RHYTHM_BEATS) + _GRID_CHANGE)

    of_neighbours, deviation = mean_distance(1), (log_rr - near).clip(-0.7, 0.7)
    mean, size = (uniform_filter1d(x, _RHYTHM_BEATS) for x in (deviation, np.abs(deviation)))
    skew = mean / (size + _GRID_CHANGE)
    distances = [3 * (mean_distance(beats) - of_neighbours) for beats in _BREATH_BEATS]
    return [of_neighbours - np.log(_TYPICAL_CHANGE), *distances, 2 * skew]


def judge_timing(rr_ms: Floats, gaps: Gaps) -> Timing:
    """Nothing on one side of a long gap bears on the other."""
    runs = Runs(gaps.long, PADDING)
    return Timing(*RR_NETWORK.probabilities(timing_inputs(rr_ms, gaps, runs), runs.present)[runs.present].T)


def with_next(beat_codes: Codes, after_gap: Bools) -> Codes:
    """A beat that is not normal spoils the interval that it ends and the one that it begins."""
    return np.maximum(beat_codes, np.where(after_gap, NORMAL, np.roll(beat_codes, 1)))


def timing_labels(timing: Timing, rr_ms: Floats, gaps: Gaps) -> Codes:
    kind_of_beat = np.where(timing.false > timing.ectopic, ARTEFACT, ECTOPIC)
    codes = with_next(np.where(timing.ectopic + timing.false > _NOT_NORMAL, kind_of_beat, NORMAL), gaps.any)
    codes[timing.missed > 0.5] = ARTEFACT
    irregular = irregular_beats(timing.fibrillation, gaps.long)
    irregular = without_sinus_arrhythmia(irregular, timing.fibrillation, rr_ms, gaps.long)
    return np.maximum(codes, fibrillation_codes(irregular, gaps.long))
