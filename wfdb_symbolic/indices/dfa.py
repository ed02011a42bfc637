"""Detrended fluctuation analysis of all segments at once, as ``nk.fractal_dfa`` does it."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..beats.runs import left_in_run
from ..cleaning.windows import Segments

# NeuroKit2 leaves out boxes with no residual: under this share of the largest, or under this many square milliseconds.
_NO_RESIDUAL_SHARE, _NO_RESIDUAL = 1e-8, 1e-9


def dfa_alpha(segments: Segments, scales: tuple[int, int]) -> Floats:
    """The slope of log F(n) over log n, for half-overlapping boxes of every size n from one scale to the other."""
    boxes = range(scales[0], scales[1] + 1)
    return exponent(log_fluctuations(segments, boxes), boxes)


def exponent(log_f: Floats, sizes: Sequence[int]) -> Floats:
    """From the rows of `log_fluctuations` for those sizes."""
    log_n = np.log(sizes) - np.log(sizes).mean()
    return log_n @ log_f / (log_n @ log_n)


def log_fluctuations(segments: Segments, sizes: Sequence[int]) -> Floats:
    """Rising sizes of box x segments: log F(n). No box spans a hole."""
    size = len(segments.values)
    values, longest_box = np.append(segments.values, np.zeros(sizes[-1])), left_in_run(segments.run)
    # The profile of the box that starts at each beat, and its sums, grow by one beat in each round.
    profile, total, total_of_totals, squares = np.zeros((4, size))
    log_f = []
    for box in range(2, sizes[-1] + 1):
        profile += values[box - 1 : box - 1 + size] - values[:size]
        total += profile
        total_of_totals += total
        squares += profile**2
        if box in sizes:
            at, boxes = _box_starts(segments, box)
            level = total[at]
            trend = level * ((box + 1) / 2) - total_of_totals[at]
            residual = squares[at] - level**2 * (1 / box) - trend**2 * (12 / (box**3 - box))
            residual[longest_box[at] < box] = 0
            log_f.append(np.where(segments.counts > box, _log_fluctuation(residual, boxes, box), np.nan))
    return np.array(log_f)


def _box_starts(segments: Segments, box: int) -> tuple[Ints, Ints]:
    """The first beat of every box, and how many each segment has. That is at least one, if only a broken one."""
    step = box // 2
    boxes = np.maximum(-((box - segments.counts) // step), 1)
    firsts = np.cumsum(boxes) - boxes
    return np.repeat(segments.first - firsts * step, boxes) + np.arange(0, boxes.sum() * step, step), boxes


def _log_fluctuation(residual: Floats, boxes: Ints, box: int) -> Floats:
    """For each segment, from the sum of squares that is left in each of its `boxes`, which are `box` beats long."""
    firsts = boxes.cumsum() - boxes
    least = np.maximum(_NO_RESIDUAL_SHARE * np.maximum.reduceat(residual, firsts), _NO_RESIDUAL * box)
    counted = (residual > least.repeat(boxes)).astype(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(np.add.reduceat(residual * counted, firsts) / np.add.reduceat(counted, firsts) / box) / 2
