"""Band powers of all segments at once, as ``nk.hrv_frequency(interpolation_rate=4, normalize=False)`` gives them."""

import numpy as np
from scipy.fft import rfft

from ..arrays import Bools, Floats
from ..windows import Segments
from .spline import quadratic_spline

RATE_HZ = 4
_TOTAL_BANDS_HZ = (0.0, 0.5)
_MAX_BRIDGE_S = 5.0


def band_powers(
    segments: Segments, start_s: Floats, length_s: float, lf_hz: tuple[float, float], hf_hz: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """LF, HF and the total power to 0.5 Hz, in ms^2, by Welch's method: three Hann windows of half a segment."""
    size = round(length_s * RATE_HZ / 4) * 2
    series, real = _resampled(segments, start_s[:, None] + np.arange(2 * size) / RATE_HZ)
    series -= series.mean(axis=1, keepdims=True)
    window = np.hanning(size + 1)[:-1]
    hz = np.arange(int(_TOTAL_BANDS_HZ[1] * 2 * size / RATE_HZ) + 1) * RATE_HZ / (2 * size)
    density, weight = np.zeros((len(series), len(hz))), np.zeros(len(series))
    for first in (0, size // 2, size):
        spectrum = rfft(series[:, first : first + size] * window, 2 * size)[:, : len(hz)]
        density += spectrum.real**2 + spectrum.imag**2
        # A straight line across a gap has no power to give.
        weight += real[:, first : first + size] @ window**2
    density *= 2 / (RATE_HZ * np.where(weight > 0, weight, np.nan))[:, None]

    def power(low: float, high: float) -> Floats:
        inside = (hz >= max(low, hz[4]) - 1e-12) & (hz < high - 1e-12)  # lower, a window holds under two cycles
        return np.asarray(np.trapezoid(density[:, inside], hz[inside]))

    lf, hf = power(*lf_hz), power(*hf_hz)
    rest = power(_TOTAL_BANDS_HZ[0], lf_hz[0]) + power(lf_hz[1], hf_hz[0]) + power(hf_hz[1], _TOTAL_BANDS_HZ[1])
    return lf, hf, lf + hf + rest


def _resampled(segments: Segments, grid_s: Floats) -> tuple[Floats, Bools]:
    """A quadratic spline of the intervals, and where it is real. It would overshoot in a gap, so that gets a line."""
    rising = np.diff(segments.time_s, prepend=-np.inf) > 0
    time_s, values = segments.time_s[rising], segments.values[rising]
    if len(time_s) < 3:
        return np.zeros(grid_s.shape), np.zeros(grid_s.shape, bool)
    series = quadratic_spline(time_s, values, grid_s.ravel()).reshape(grid_s.shape)
    ends = np.concatenate([[-np.inf], time_s, [np.inf]])
    real = np.ones(grid_s.shape, bool)
    for gap in np.flatnonzero(np.diff(ends) > _MAX_BRIDGE_S):
        real.ravel()[slice(*np.searchsorted(grid_s.ravel(), ends[gap : gap + 2]))] = False
    series[~real] = np.interp(grid_s[~real], time_s, values)
    return series, real
