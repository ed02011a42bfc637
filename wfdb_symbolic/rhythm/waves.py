"""A constant plus cosine waves: the series that it is fitted to, its design, and its amplitudes and phases."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtrit

from ..arrays import Floats, Ints, as_floats
from ..beats.constancy import is_flat
from ..errors import InputError
from ..limits import MAX_RHYTHM_POINTS

CONFIDENCE = 0.95


class Wave(NamedTuple):
    """The intervals are of 95 %. That of the acrophase runs from its early to its late end, maybe over midnight."""

    amplitude: float
    acrophase_hour: float
    amplitude_ci: tuple[float, float]
    acrophase_ci: tuple[float, float]
    statistic: float
    p_value: float


def observed(hours: Any, y: Any, *, allow_constant: bool = False) -> tuple[Floats, Floats]:
    """The pairs with no NaN, in the order of time."""
    times, values = as_floats(hours, "hours"), as_floats(y, "y")
    if len(times) != len(values):
        raise InputError(f"there are {len(times)} hours for {len(values)} values; give one for each.")
    if np.isinf(times).any() or np.isinf(values).any():
        raise InputError("hours and y must not be infinite; write NaN for a missing value.")
    known = np.flatnonzero(~np.isnan(times) & ~np.isnan(values))
    if not 4 <= len(known) <= MAX_RHYTHM_POINTS:
        raise InputError(f"there are {len(known):,} values; a rhythm needs from 4 to {MAX_RHYTHM_POINTS:,} values.")
    known = known[np.argsort(times[known], kind="stable")]
    if is_flat(values[known]) and not allow_constant:
        raise InputError("the values are constant, so there is no rhythm to describe.")
    if np.ptp(times[known]) == 0:
        raise InputError("all values have the same time.")
    return times[known], values[known]


def sampling_step(hours: Floats) -> float:
    """The median step, without np.median's overhead: a fit asks for it many times."""
    steps = hours[1:] - hours[:-1]
    steps = np.sort(steps[steps > 0])
    return float(steps[(len(steps) - 1) // 2] + steps[len(steps) // 2]) / 2


def length_h(hours: Floats) -> float:
    """The record's length T. Each value stands for one step of time."""
    return float(hours[-1] - hours[0]) + sampling_step(hours)


def design(hours: Floats, periods_h: Any) -> Floats:
    """A column of ones, then a cosine and a sine for each period."""
    angles = 2 * np.pi * hours[:, None] / np.asarray(periods_h, float)
    columns = np.ones((len(hours), 1 + 2 * angles.shape[1]))
    columns[:, 1::2], columns[:, 2::2] = np.cos(angles), np.sin(angles)
    return columns


def coarsened(hours: Floats, columns: Floats, y: Floats, bin_h: float) -> tuple[Floats, Floats, Floats]:
    """The means of all three in each bin, if the series is much denser than that; otherwise the three as they are.

    In values seconds apart, the fast noise would hide the slow noise, and it is the slow that looks like a rhythm.
    """
    if sampling_step(hours) > bin_h / 3:
        return hours, columns, y
    first = np.flatnonzero(np.diff(np.floor(hours / bin_h + 1e-9), prepend=-np.inf))
    if len(first) < 2 * columns.shape[1] + 2:
        return hours, columns, y
    counts = np.diff(first, append=len(hours))
    return (
        np.add.reduceat(hours, first) / counts,
        np.add.reduceat(columns, first) / counts[:, None],
        np.add.reduceat(y, first) / counts,
    )


def least_squares(columns: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The coefficients and the residuals."""
    coefficients = np.asarray(np.linalg.lstsq(columns, y, rcond=None)[0], np.float64)
    return coefficients, y - columns @ coefficients


def pair_gains(gram: Floats, cos: Ints) -> Floats:
    """The sum of squares of y, the last column of `gram`, that each cosine column and the sine after it explain."""
    cc, cs, ss = gram[..., cos, cos], gram[..., cos, cos + 1], gram[..., cos + 1, cos + 1]
    cy, sy = gram[..., cos, -1], gram[..., cos + 1, -1]
    return np.maximum((ss * cy**2 - 2 * cs * cy * sy + cc * sy**2) / (cc * ss - cs**2), 0)


def t_quantile(df: float) -> float:
    return float(stdtrit(df, (1 + CONFIDENCE) / 2))


def polar_variances(pair: Floats, covariance: Floats) -> Floats:
    """The covariance of a (cosine, sine) pair, turned to lie along the pair and across it."""
    angle = np.arctan2(pair[1], pair[0])
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return turn @ covariance @ turn.T


def describe_wave(pair: Floats, covariance: Floats, period_h: float, df: float) -> Wave:
    """Amplitude by the delta method; acrophase by Fieller's, which gives no interval if the amplitude may be zero."""
    amplitude, angle = float(np.hypot(*pair)), float(np.arctan2(pair[1], pair[0]))
    t = t_quantile(df)
    (along, mixed), (_, across) = polar_variances(pair, covariance)
    margin = t * np.sqrt(max(along, 0))

    def hour(radians: float) -> float:
        return float(round(radians / (2 * np.pi) * period_h, 12) % period_h)

    acrophase_ci = (np.nan, np.nan)
    if amplitude > margin:
        room = amplitude**2 - margin**2
        root = t * np.sqrt(max(t**2 * mixed**2 + across * room, 0))
        early, late = (hour(angle + np.arctan((sign * root - t**2 * mixed) / room)) for sign in (-1, 1))
        acrophase_ci = (early, late)
    determinant = along * across - mixed**2
    statistic = float(amplitude**2 * across / determinant / 2) if determinant > 0 else np.inf
    amplitude_ci = (float(max(amplitude - margin, 0)), float(amplitude + margin))
    return Wave(amplitude, hour(angle), amplitude_ci, acrophase_ci, statistic, float(fdtrc(2, df, statistic)))
