"""Surrogate series: the same values and the same spectrum, in an order that is otherwise random."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft
from scipy.linalg import convolution_matrix

from ..arrays import Bools, Floats

_ROUNDS = 20
_ORDER, _LEAST_UNBROKEN = 8, 1 / 3  # of the autoregressive model, and the share of a window that it learns from
_TRIMMED_SHARE = 1 / 15  # of a window at each end, at most


def can_be_tested(windows: Floats) -> Bools:
    """Which rows have enough unbroken stretches to show their spectrum. NaN keeps the place of a lost beat."""
    return np.isfinite(sliding_window_view(windows, _ORDER + 1, axis=1).sum(axis=2)).mean(axis=1) >= _LEAST_UNBROKEN


def prepared(rr_ms: Floats, rng: np.random.Generator) -> Floats:
    """The window without three things that no surrogate can copy, and that would pass for nonlinearity."""
    return _with_matching_ends(_without_holes(_off_the_grid(rr_ms, rng), rng))


def _off_the_grid(rr_ms: Floats, rng: np.random.Generator) -> Floats:
    """Intervals are whole samples, so each is moved at random within its sample."""
    sample_ms = np.nanmedian(np.diff(np.unique(rr_ms.round(3))))
    return rr_ms + sample_ms * rng.uniform(-0.5, 0.5, len(rr_ms))


def _without_holes(rr_ms: Floats, rng: np.random.Generator) -> Floats:
    """A hole that is closed up leaves a jump, and a line across it is too smooth.

    So its values are drawn as the null hypothesis has them: from a linear Gaussian model of the rest of the window.
    """
    is_lost, mean = np.isnan(rr_ms), np.nanmean(rr_ms)
    if not is_lost.any():
        return rr_ms
    stretches = sliding_window_view(rr_ms - mean, _ORDER + 1)
    stretches = stretches[np.isfinite(stretches).all(axis=1)]
    weights = np.append(-np.linalg.lstsq(stretches[:, :-1], stretches[:, -1])[0], 1)
    # This matrix gives the model's errors, predicting forwards and backwards. Each way counts half.
    forwards = convolution_matrix(weights[::-1], len(rr_ms), "valid")
    errors_of = np.vstack([forwards, forwards[:, ::-1]])
    drawn = rng.normal(0, np.sqrt(2) * np.std(stretches @ weights), len(errors_of))
    filled = np.where(is_lost, 0, rr_ms - mean)
    filled[is_lost] = np.linalg.lstsq(errors_of[:, is_lost], drawn - errors_of @ filled)[0]
    return mean + filled


def _with_matching_ends(series: Floats) -> Floats:
    """A Fourier transform joins the end to the start, so the window is trimmed until the two fit."""
    trimmed = np.arange(int(_TRIMMED_SHARE * len(series)))
    first, stop = trimmed[:, None], len(series) - 2 - trimmed
    misfit = (series[first] - series[stop]) ** 2 + (series[first + 1] - series[stop + 1]) ** 2
    best_first, best_stop = np.unravel_index(misfit.argmin(), misfit.shape)
    return series[best_first : stop[best_stop]]


def iaaft(series: Floats, count: int, rng: np.random.Generator) -> Floats:
    """So many rows, by Schreiber and Schmitz's iterated amplitude-adjusted Fourier transform."""
    amplitudes, ordered = np.abs(rfft(series)), np.sort(series)
    rows = rng.permuted(np.tile(series, (count, 1)), axis=1)
    for _ in range(_ROUNDS):
        waves = rfft(rows)
        with_spectrum = irfft(waves * (amplitudes / (np.abs(waves) + 1e-300)), len(series))
        np.put_along_axis(rows, np.argsort(with_spectrum), ordered, axis=1)
    return rows


def two_sided_p(values: Floats, rng: np.random.Generator) -> Floats:
    """For each column, by the rank of its first value among all. Ties are broken by lot."""
    below, equal = np.sum(values[1:] < values[0], axis=0), np.sum(values[1:] == values[0], axis=0)
    rank = 1 + below + rng.integers(equal + 1)
    return np.minimum(2 * np.minimum(rank, len(values) + 1 - rank) / len(values), 1)
