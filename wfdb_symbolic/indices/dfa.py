"""Detrended fluctuation analysis of all segments at once, as ``nk.fractal_dfa`` does it."""

import numpy as np

from ..arrays import Floats, Ints
from ..windows import Segments

# NeuroKit2 leaves out boxes with no residual: under this share of the largest, or under this many square milliseconds.
_NO_RESIDUAL_SHARE, _NO_RESIDUAL = 1e-8, 1e-9


def dfa_alpha(segments: Segments, scales: tuple[int, int]) -> Floats:
    """The slope of log F(n) over log n, for half-overlapping boxes of every size n from one scale to the other."""
    size = len(segments.values)
    values, run = np.append(segments.values, np.zeros(scales[1])), np.append(segments.run, np.full(scales[1], -1))
    # The profile of the box that starts at each beat, and its sums, grow by one beat in each round.
    profile, total, total_of_totals, squares = np.zeros((4, size))
    log_f = []
    for box in range(2, scales[1] + 1):
        profile += values[box - 1 : box - 1 + size] - values[:size]
        total += profile
        total_of_totals += total
        squares += profile**2
        if box >= scales[0]:
            at, firsts = _box_starts(segments, box)
            level = total[at]
            trend = level * ((box + 1) / 2) - total_of_totals[at]
            residual = squares[at] - level**2 * (1 / box) - trend**2 * (12 / (box**3 - box))
            is_whole = (run[:size] == run[box - 1 : box - 1 + size])[at]
            log_f.append(np.where(segments.counts > box, _log_fluctuation(residual * is_whole / box, firsts), np.nan))
    log_n = np.log(np.arange(scales[0], scales[1] + 1))
    log_n -= log_n.mean()
    return log_n @ np.array(log_f) / (log_n @ log_n)


def _box_starts(segments: Segments, box: int) -> tuple[Ints, Ints]:
    """The first beat of every box, and the first box of every segment. Each segment has one, if only a broken one."""
    step = box // 2
    boxes = np.maximum(-((box - segments.counts) // step), 1)
    firsts = np.cumsum(boxes) - boxes
    return np.repeat(segments.first - firsts * step, boxes) + np.arange(0, boxes.sum() * step, step), firsts


def _log_fluctuation(variance: Floats, firsts: Ints) -> Floats:
    """For each segment, from the variance of each of its boxes."""
    least = np.maximum(_NO_RESIDUAL_SHARE * np.maximum.reduceat(variance, firsts), _NO_RESIDUAL)
    counted = variance > np.repeat(least, np.diff(firsts, append=len(variance)))
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            np.log(np.add.reduceat(variance * counted, firsts) / np.add.reduceat(counted, firsts, dtype=np.int32)) / 2
        )
