"""The slow waves of a whole record: ULF, VLF and the slope of the spectrum."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.fft import dct, idct, irfft, next_fast_len, rfft
from scipy.special import digamma

from ..arrays import Bools, Floats
from ..cleaning.windows import Track

ULF_HZ, VLF_HZ, POWER_LAW_HZ = (0.0, 1 / 300), (1 / 300, 0.04), (1e-4, 1e-2)
_SAMPLES_A_CELL = 5  # a sample lasts about a second; the waves are rebuilt at one value for each cell
_BANDS_OF_THE_SLOPE = 20
_LONG_HOLE_S = 60


@dataclass(frozen=True)
class SlowWaves:
    """The record as a sum of cosines. Those of one band, added up, are that band's wave through the record.

    Each hole is bridged, but a band's power is taken only where there are intervals. So holes do not lower it.
    """

    cosines: Floats
    first_s: float
    length_s: float

    @classmethod
    def of(cls, track: Track) -> "SlowWaves":
        first_s = track.time_s[0] - track.values[0] / 1000
        length_s = track.time_s[-1] - first_s
        cells = next_fast_len(int(length_s / _SAMPLES_A_CELL) + 1, real=True)
        samples = cells * _SAMPLES_A_CELL
        grid_s = first_s + (np.arange(samples) + 0.5) * length_s / samples
        series = np.interp(grid_s, track.time_s, track.values)
        if (holes_s := np.diff(track.time_s)).max(initial=0) > _LONG_HOLE_S:
            in_hole = np.concatenate([[0], holes_s, [0]])[track.time_s.searchsorted(grid_s)] > _LONG_HOLE_S
            series[in_hole] = _from_all_around(series, ~in_hole)[in_hole]
        return cls(dct(series, norm="forward")[:cells].copy(), first_s, length_s)

    def power(self, band_hz: tuple[float, float], time_s: Floats) -> float:
        """The variance of the band's wave at those times, in ms^2."""
        return self._variance(self._band(*band_hz), self._counts(time_s))

    def power_law_slope(self, time_s: Floats) -> float:
        """The slope of log power over log frequency, in bands that are equally wide on the logarithmic scale."""
        bands = [self._band(*ends) for ends in pairwise(np.geomspace(*POWER_LAW_HZ, _BANDS_OF_THE_SLOPE + 1))]
        counts, sizes = self._counts(time_s), np.array([band.stop - band.start for band in bands])
        density = np.array([self._variance(band, counts) for band in bands]) / sizes
        # The logarithm of a mean of few squares is too low on average, and the slowest bands have the fewest.
        log_density = np.log(density) - (digamma(sizes / 2) - np.log(sizes / 2))
        log_hz = np.log([band.start * (band.stop - 1) for band in bands]) / 2
        return float(np.polyfit(log_hz, log_density, 1)[0])

    def _band(self, low_hz: float, high_hz: float) -> slice:
        """Cosine number k makes k half cycles in the record."""
        return slice(*(int(np.ceil(2 * hz * self.length_s)) for hz in (low_hz, high_hz)))

    def _counts(self, time_s: Floats) -> Floats:
        cells = len(self.cosines)
        cell = ((time_s - self.first_s) * (cells / self.length_s)).astype(int).clip(0, cells - 1)
        return np.bincount(cell, minlength=cells).astype(float)

    def _variance(self, band: slice, counts: Floats) -> float:
        chosen = np.zeros(len(self.cosines))
        chosen[band] = self.cosines[band]
        wave = idct(chosen, norm="forward")
        return float(np.average((wave - np.average(wave, weights=counts)) ** 2, weights=counts))


def _from_all_around(series: Floats, is_known: Bools) -> Floats:
    """The mean of the known samples, weighted by the inverse square of their distance.

    A line across a long hole would turn the chance values at its two ends into a slow wave.
    """
    size = next_fast_len(2 * len(series), real=True)  # on a ring this long, no sum runs around the end
    weights = rfft(1 / np.minimum(np.arange(size), np.arange(size, 0, -1)).clip(1) ** 2).real.copy()

    def weighted_sums(values: Floats | Bools) -> Floats:
        return irfft(rfft(values, size) * weights, size)[: len(series)].copy()

    mean = series[is_known].mean()
    return mean + weighted_sums((series - mean) * is_known) / weighted_sums(is_known)
