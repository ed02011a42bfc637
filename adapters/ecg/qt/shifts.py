"""How much later than its template's each beat's T wave lies, and the error of that, in noise that is not white."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from wfdb_symbolic.arrays import Floats, Ints

from ..signals.chunks import Chunk
from ..signals.matching import Match
from ..signals.medians import median_nearby
from .marking import Template

_STEP_S = 0.016  # the cleaned ECG holds nothing faster, so closer samples only repeat each other
_SLOPE_SMOOTH_S = 0.008
# For how long each kind of noise stays alike: muscle noise as NeuroKit2's cleaning leaves it, electrode motion, wander.
_MUSCLE_S, _MOTION_S, _WANDER_S = 0.011, 0.05, 0.5
_UNCORRELATED = 0.1  # of the muscle noise: what sampling and rounding add
# The mixtures that are tried: the power of motion and of wander, against that of muscle noise.
_MIXTURES = ((0, 0), (1, 0), (3, 0), (15, 0), (100, 0), (0, 3e3), (5, 1e5))
# Whitening by any later one would hang the shift on details that real T waves do not keep from beat to beat.
_STRONGEST_WHITENING = 2
# The residuals also hold changes of the T wave's shape, which are no noise. Set by how far two real leads disagree.
_CALIBRATION = 0.85
_PARAMETERS = 4  # a level, a slope, a gain and a shift
_MIN_STEPS = 8
_MEDIAN_CHI_SQUARE = 0.5  # about, for each degree of freedom of two or three leads


def refined(chunk: Chunk, template: Template, window: slice, first: Match) -> tuple[Floats, Floats]:
    """Each beat's shift in samples and its standard error, from the `first` match, by generalised least squares.

    Plain least squares takes a drift of the baseline for a shift of the wave, and is far too sure of the result.
    Here each lead's noise is taken for the mixture under which its residuals are likeliest, and is first made white.
    """
    places = _places(window, chunk.fs)
    whole = np.round(np.nan_to_num(first.shift)).astype(int)
    seen = chunk.cut(template.at + whole, places - template.peak)[template.leads].astype(float)
    median_beat = template.median.astype(float)
    slope = gaussian_filter1d(median_beat, _SLOPE_SMOOTH_S * chunk.fs, order=1, mode="nearest")[:, places]
    design = np.stack(np.broadcast_arrays(1.0, places - places.mean(), median_beat[:, places], -slope), axis=-1)

    # Mixtures x leads x steps x beats. In this orthonormal basis, the first rows hold what the parameters explain,
    # the last of them what only a shift does, and the other rows the residual.
    covariance, whitening, log_determinant = _whitening(tuple((places - places[0]) / chunk.fs))
    basis, triangle = np.linalg.qr(whitening @ design, mode="complete")
    rotation = basis.swapaxes(-1, -2) @ whitening
    rotated = rotation @ seen
    residual, freedom = rotated[..., _PARAMETERS:, :], len(places) - _PARAMETERS
    variance = np.einsum("clsb,clsb->clb", residual, residual) / freedom + 1e-300
    variance_nearby = median_nearby(variance)

    sizes = np.diagonal(triangle, axis1=-2, axis2=-1)
    of_design = 2 * np.log(np.abs(sizes) + 1e-300).sum(axis=-1) + log_determinant
    deviance = freedom * np.log(variance_nearby) + of_design[..., None]
    lead, beat = np.ogrid[: len(seen), : len(whole)]
    best = deviance.argmin(axis=0)

    # Where the shift comes from a milder whitening than the noise asks for, its error is larger than that foretells.
    milder = np.minimum(np.arange(len(_MIXTURES)), _STRONGEST_WHITENING)
    shift_weights = rotation[milder, :, _PARAMETERS - 1]
    inflation = ((shift_weights @ covariance[:, 0]) * shift_weights).sum(axis=-1)
    variance = inflation[best, lead] * (variance + variance_nearby)[best, lead, beat] / 2  # one beat alone says little
    per_sample = sizes[milder[best], lead, -1] * first.gain.clip(0.5, 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = rotated[milder[best], lead, _PARAMETERS - 1, beat] / per_sample
        shift, error = _pooled(shifts, per_sample**2 / variance)
    return np.where(np.isnan(first.shift), np.nan, whole + shift), _CALIBRATION * error


def _places(window: slice, fs: float) -> Ints:
    places = np.arange(window.stop - 1, window.start - 1, -max(1, round(_STEP_S * fs)))[::-1]
    if len(places) < _MIN_STEPS:
        return np.linspace(window.start, window.stop - 1, _MIN_STEPS).round().astype(int)
    return places


@lru_cache(64)
def _whitening(times_s: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """For each mixture: its covariance, the matrix that makes such noise white, and the log determinant."""
    lag_s = np.abs(np.subtract.outer(times_s, times_s))
    muscle = np.exp(-((lag_s / _MUSCLE_S) ** 2) / 2) + _UNCORRELATED * np.eye(len(times_s))
    motion = (1 + lag_s / _MOTION_S) * np.exp(-lag_s / _MOTION_S)  # Matern's: smooth, yet with every frequency in it
    wander = np.exp(-((lag_s / _WANDER_S) ** 2) / 2)
    covariances = np.array([muscle + moving * motion + wandering * wander for moving, wandering in _MIXTURES])[:, None]
    return (
        covariances,
        np.linalg.inv(np.linalg.cholesky(covariances)).astype(float),
        np.linalg.slogdet(covariances).logabsdet,
    )


def _pooled(shifts: Floats, precisions: Floats) -> tuple[Floats, Floats]:
    """Over the leads. Where they disagree by more than their errors allow, the errors were too small."""
    known = np.isfinite(shifts * precisions)
    shifts, precisions = np.where(known, shifts, 0), np.where(known, precisions, 0)
    shift = (precisions * shifts).sum(axis=0) / precisions.sum(axis=0)
    chi_square = (precisions * (shifts - shift) ** 2).sum(axis=0) / (known.sum(axis=0) - 1)
    excess = median_nearby(np.where(np.isfinite(chi_square), chi_square, np.nan)) / _MEDIAN_CHI_SQUARE
    return shift, np.sqrt(np.fmax(1, excess) / precisions.sum(axis=0))
