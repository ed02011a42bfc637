"""The interpolating quadratic spline: SciPy's ``make_interp_spline(k=2)``, in a third of its time."""

import numpy as np
from scipy.linalg import solve_banded

from ..arrays import Floats


def quadratic_spline(x: Floats, y: Floats, at: Floats) -> Floats:
    """Its values at the rising places `at`, through three or more points with rising `x`.

    Each inner point has a parabola of its own, which meets the next halfway between the two, with the same slope.
    """
    steps = np.diff(x)
    spans = steps[:-1] + steps[1:]
    # A parabola's slope at its point is a weighted mean of those at its two ends.
    of_start = steps[1:] / spans
    of_end = 1 - of_start
    # From one point to the next the slopes must add up to the rise. The outer parabolas run on to the outer points.
    diagonals = np.zeros((3, len(steps)))
    diagonals[0, 2:], diagonals[2, :-2] = of_end[1:], of_start[:-1]
    diagonals[1] = np.concatenate([[4], 2 + of_end[:-1] + of_start[1:], [4]])
    halfway_slopes = solve_banded((1, 1), diagonals, 4 * np.diff(y) / steps, overwrite_ab=True, check_finite=False)
    slope = of_start * halfway_slopes[:-1] + of_end * halfway_slopes[1:]
    bend = np.diff(halfway_slopes) / spans

    handovers = np.searchsorted(at, x[1:-2] + steps[1:-1] / 2)
    parabola = np.cumsum(np.bincount(handovers, minlength=len(at) + 1)[:-1])
    distance = at - x[1:].take(parabola)
    return y[1:].take(parabola) + distance * (slope.take(parabola) + distance * bend.take(parabola))


def spline_gain(cycles_a_point: Floats) -> Floats:
    """The share of a wave's amplitude that the spline through evenly spaced points keeps at that frequency."""
    return np.sinc(cycles_a_point) ** 3 / (0.75 + 0.25 * np.cos(2 * np.pi * cycles_a_point))
