"""How much later than its template's each beat's T wave lies, and the error of that, in noise that is not white."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from wfdb_symbolic.arrays import Floats

from .matching import Match, middle

_STEP_S = 0.016  # the cleaned ECG holds nothing faster, so closer samples only repeat each other
_SLOPE_SMOOTH_S = 0.008
# Of the noise from one step to the next: from muscle, which forgets at once, to electrode motion, which drifts.
_CORRELATIONS = np.array([0.0, 0.4, 0.7, 0.85, 0.97])
_PARAMETERS = 4  # a level, a slope, a gain and a shift
_MIN_STEPS = 8


def refined(waves: Floats, template: Floats, window: slice, first: Match, fs: float) -> tuple[Floats, Floats]:
    """Each beat's shift in samples and its standard error, from the `first` match, by generalised least squares.

    Plain least squares takes a drift of the baseline for a shift of the wave, and is far too sure of the result.
    Here each lead's noise is first made white, by the AR(1) correlation under which its residuals are likeliest.
    """
    places = np.arange(window.stop - 1, window.start - 1, -max(1, round(_STEP_S * fs)))[::-1]
    if len(places) < _MIN_STEPS:
        places = np.linspace(window.start, window.stop - 1, _MIN_STEPS).round().astype(int)
    whole = np.round(np.nan_to_num(first.shift)).astype(int)
    at = (places + whole[:, None]).clip(0, waves.shape[-1] - 1)
    seen = np.take_along_axis(waves, at[None], axis=-1).transpose(0, 2, 1)
    slope = gaussian_filter1d(template, _SLOPE_SMOOTH_S * fs, order=1, mode="nearest")[:, places]
    design = np.stack(np.broadcast_arrays(1.0, places - places.mean(), template[:, places], -slope), axis=-1)

    # Correlations x leads x steps x beats. The last column of the orthonormal basis is what only a shift explains.
    basis, triangle = np.linalg.qr(_whitened(design))
    whitened = _whitened(seen)
    explained = basis.swapaxes(-1, -2) @ whitened
    variance = ((whitened - basis @ explained) ** 2).sum(axis=-2) / (len(places) - _PARAMETERS) + 1e-300
    sizes = np.abs(np.diagonal(triangle, axis1=-2, axis2=-1)) + 1e-300
    deviance = (len(places) - _PARAMETERS) * np.log(middle(variance, -1)) + 2 * np.log(sizes).sum(axis=-1)
    best = np.nan_to_num(deviance - np.log(1 - _CORRELATIONS[:, None] ** 2)).argmin(axis=0), np.arange(len(waves))

    per_sample = triangle[best][:, -1, -1, None] * first.gain.clip(0.5, 2)
    variance = (variance[best] + middle(variance[best], -1)[:, None]) / 2  # one beat alone says little about its noise
    with np.errstate(divide="ignore", invalid="ignore"):
        shift, error = _pooled(explained[best][:, -1] / per_sample, per_sample**2 / variance)
    return np.where(np.isnan(first.shift), np.nan, whole + shift), error


def _whitened(values: Floats) -> Floats:
    """Leads x steps x columns, for each of the correlations."""
    correlation = _CORRELATIONS[:, None, None, None]
    first = np.sqrt(1 - correlation**2) * values[:, :1]
    return np.concatenate([first, values[:, 1:] - correlation * values[:, :-1]], axis=-2)


def _pooled(shifts: Floats, precisions: Floats) -> tuple[Floats, Floats]:
    """Over the leads. Where they disagree by more than their errors allow, the errors were too small."""
    known = np.isfinite(shifts * precisions)
    shifts, precisions = np.where(known, shifts, 0), np.where(known, precisions, 0)
    shift = (precisions * shifts).sum(axis=0) / precisions.sum(axis=0)
    disagreement = (precisions * (shifts - shift) ** 2).sum(axis=0) / (known.sum(axis=0) - 1)
    excess = np.fmax(1, middle(np.where(np.isfinite(disagreement), disagreement, np.nan), 0) / 0.5)
    return shift, np.sqrt(excess / precisions.sum(axis=0))
