"""Band powers of all segments at once, by Welch's method on the intervals resampled at 4 Hz."""

from collections.abc import Iterator

import numpy as np
from scipy.fft import irfft, rfft

from ..arrays import Bools, Floats
from ..cleaning.windows import Segments
from .spline import quadratic_spline, spline_gain

RATE_HZ = 4
_HIGHEST_HZ = 0.5
_LOWEST_BIN = 4  # lower, a window holds under two cycles
_MAX_BRIDGE_S = 5.0
# A line across a hole up to this long leaves the waves below LF nearly whole.
_SHORT_FOR_SLOW_WAVES_S = 25.0
# A lag with less than this share of its pairs measured is too noisy to be scaled up in full.
_FEWEST_PAIRS = 0.02


def band_powers(
    segments: Segments,
    start_s: Floats,
    length_s: float,
    lf_hz: tuple[float, float],
    hf_hz: tuple[float, float],
    *,
    bridges_holes: bool,
) -> tuple[Floats, Floats, Floats]:
    """LF, HF and the total power to 0.5 Hz, in ms^2, from three Hann windows of half a segment.

    With `bridges_holes` a spline fills the short holes. Without, only what was measured enters LF and HF.
    """
    hz, density = densities(segments, start_s, length_s, lf_hz[0], bridges_holes=bridges_holes)
    lf, hf, total = (density @ _band_weights(hz, *band) for band in (lf_hz, hf_hz, (0, _HIGHEST_HZ)))
    # With very few pairs, the estimate of a weak band can fall below zero.
    return np.where(lf < 0, np.nan, lf), np.where(hf < 0, np.nan, hf), total


def densities(
    segments: Segments, start_s: Floats, length_s: float, lf_from_hz: float, *, bridges_holes: bool
) -> tuple[Floats, Floats]:
    """The frequencies, and segments x frequencies in ms^2 / Hz."""
    window_samples = round(length_s * RATE_HZ / 4) * 2
    grid_s = start_s[:, None] + np.arange(2 * window_samples) / RATE_HZ
    hz = np.arange(int(_HIGHEST_HZ * 2 * window_samples / RATE_HZ) + 1) * RATE_HZ / (2 * window_samples)
    series = _resampled(segments, grid_s)
    powered = _outside_holes(segments, grid_s, _MAX_BRIDGE_S if bridges_holes else _SHORT_FOR_SLOW_WAVES_S)
    density = _welch(series - series.mean(axis=1, keepdims=True), powered, len(hz))
    if not bridges_holes:
        from_lf_up = hz >= max(lf_from_hz, hz[_LOWEST_BIN]) - hz[1]
        density[:, from_lf_up] = _from_measured_pairs(series, _measured(segments, grid_s), hz)[:, from_lf_up]
    return hz, density * _undoing_the_spline(hz, segments.mean(segments.values) / 1000)


def _resampled(segments: Segments, grid_s: Floats) -> Floats:
    """A quadratic spline of the intervals. It would overshoot in a hole of several seconds, so that gets a line."""
    rising = np.diff(segments.time_s, prepend=-np.inf) > 0
    time_s, values = segments.time_s[rising], segments.values[rising]
    if len(time_s) < 3:
        return np.full(grid_s.shape, np.nan)
    series = quadratic_spline(time_s, values, grid_s.ravel()).reshape(grid_s.shape)
    in_hole = ~_outside_holes(segments, grid_s, _MAX_BRIDGE_S)
    series[in_hole] = np.interp(grid_s[in_hole], time_s, values)
    return series


def _outside_holes(segments: Segments, grid_s: Floats, longest_s: float) -> Bools:
    """The samples that lie between two intervals which are no further apart than that."""
    ends, outside = np.concatenate([[-np.inf], segments.time_s, [np.inf]]), np.ones(grid_s.size, bool)
    holes = np.flatnonzero(np.diff(ends) > longest_s)
    for first, stop in np.searchsorted(grid_s.ravel(), np.column_stack([ends[holes], ends[holes + 1]])).tolist():
        outside[first:stop] = False
    return outside.reshape(grid_s.shape)


def _measured(segments: Segments, grid_s: Floats) -> Bools:
    """The samples that lie between two intervals that are neighbours."""
    joined_to_previous = np.concatenate([[False], segments.unbroken(2), [False]])
    return joined_to_previous[np.searchsorted(segments.time_s, grid_s)]


def _windowed(series: Floats | Bools) -> Iterator[Floats]:
    """The first half, the middle and the second half of each row, each under a Hann window."""
    size = series.shape[-1] // 2
    window = np.hanning(size + 1)[:-1]
    return (series[..., first : first + size] * window for first in (0, size // 2, size))


def _summed_periodograms(series: Floats | Bools, bins: int | None = None) -> Floats:
    spectra = (rfft(part, series.shape[-1])[..., :bins] for part in _windowed(series))
    return np.asarray(sum(spectrum.real**2 + spectrum.imag**2 for spectrum in spectra))


def _welch(series: Floats, powered: Bools, bins: int) -> Floats:
    """The density in ms^2 / Hz. A straight line across a long hole is not `powered`, so its time does not count."""
    weight = np.asarray(sum((part**2).sum(axis=1) for part in _windowed(powered)))
    return _summed_periodograms(series, bins) * 2 / (RATE_HZ * np.where(weight > 0, weight, np.nan))[:, None]


def _from_measured_pairs(series: Floats, measured: Bools, hz: Floats) -> Floats:
    """Welch's density, from the autocovariance over the pairs of samples that were both measured.

    It is taken of the changes from sample to sample. Otherwise the large slow waves would leak through the holes.
    """
    changes, known = np.diff(series, prepend=series[:, :1]), measured & np.roll(measured, 1, axis=1)
    products, pairs, all_pairs = (
        irfft(_summed_periodograms(values)) for values in (changes * known, known, np.ones(series.shape[1]))
    )
    autocovariance = products * all_pairs / np.maximum(pairs, _FEWEST_PAIRS * np.abs(all_pairs) + 1e-9)
    density_of_changes = rfft(autocovariance).real[:, : len(hz)] * 2 / (RATE_HZ * all_pairs[0])
    gain_of_changes = 2 * np.sin(np.pi * np.maximum(hz, hz[1]) / RATE_HZ)
    return np.where(known.any(axis=1, keepdims=True), density_of_changes / gain_of_changes**2, np.nan)


def _undoing_the_spline(hz: Floats, mean_rr_s: Floats) -> Floats:
    """Segments x frequencies: the factor that restores the density.

    The spline weakens a wave that has only a few beats in each cycle. What it takes away appears above half the heart
    rate, where the intervals themselves can have no wave.
    """
    cycles_a_beat = mean_rr_s[:, None] * hz
    return (cycles_a_beat <= 0.5) / spline_gain(np.minimum(cycles_a_beat, 0.5)) ** 2


def _band_weights(hz: Floats, low: float, high: float) -> Floats:
    """The hertz of each bin that lie in the band. So two bands that meet share the bin between them."""
    step, low = hz[1], max(low, hz[_LOWEST_BIN])
    return (np.minimum(hz + step / 2, high) - np.maximum(hz - step / 2, low)).clip(0)
