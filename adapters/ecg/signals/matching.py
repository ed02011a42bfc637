"""The shift of each beat against a template. Beats are always held as leads x samples x beats."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfdb_symbolic.arrays import Bools, Floats, Ints, Singles

from .chunks import Chunk
from .medians import enough_of, median, median_nearby

QRS_HALF_S = 0.08
QRS_SEARCH_S = 0.05
_EARLY = 0.8  # an interval of under this share of the next
_TRUSTED_CORRELATION = 0.5  # below this, a shift says nothing
_ROUNDING = 1e-6  # of a wave's energy: single precision knows no smaller residual


class Match(NamedTuple):
    """For each beat: how many samples later than the template it lies, its correlation with it, and its gain.

    `error` is the shift's standard error, as if the residual were white. All are NaN where no lead has signal.
    """

    shift: Floats
    correlation: Floats
    gain: Floats
    error: Floats

    def aligned(self, at: Ints) -> Ints:
        """The beats, each moved by its shift in whole samples."""
        trusted = (self.correlation > _TRUSTED_CORRELATION) & np.isfinite(self.shift)
        return at + np.round(np.where(trusted, self.shift, 0)).astype(int)


def detrended(waves: NDArray[Any]) -> NDArray[Any]:
    """Each without its own level and slope."""
    lines = _level_and_ramp(waves.shape[-2])
    waves = np.ascontiguousarray(waves)
    return waves - lines @ (lines.T @ waves)


@cache
def _level_and_ramp(length: int) -> Singles:
    """Two columns of length 1, so that a wave's product with each is how much of it the wave holds."""
    lines = np.column_stack([np.ones(length), np.arange(length) - (length - 1) / 2])
    return (lines / np.linalg.norm(lines, axis=0)).astype(np.float32)


def products(one: NDArray[Any], other: NDArray[Any]) -> Floats:
    """Leads x beats: the sum over the samples of their product. That of a wave with itself is its energy."""
    return np.einsum("lsb,lsb->lb", one, other).astype(float)


def match(waves: Singles, template: Singles) -> Match:
    """Fit the template to each wave by least squares: one shift, and for each lead a gain and a sloping baseline.

    `template` is leads x samples, and longer than the waves at either end by the largest shift. Each lead of each beat
    counts by the inverse of its residual, so a lead that turns noisy for a moment drops out for that moment.
    """
    length = waves.shape[1]
    reach = (template.shape[1] - length) // 2
    shifted = detrended(_or_zero(template)[:, np.arange(length)[:, None] + np.arange(2 * reach, -1, -1)])
    size = np.sqrt(products(shifted, shifted))
    shifted /= np.where(size > 0, size, np.inf)[:, None]
    baselines, whole_energy = _level_and_ramp(length).T @ waves, products(waves, waves)
    energy = whole_energy - products(baselines, baselines)
    has_signal = energy > _ROUNDING * whole_energy

    # Leads x shifts x beats: how much of the wave the template explains. Upside down it explains nothing.
    along = shifted.transpose(0, 2, 1) @ waves
    along = np.fmax(along, np.zeros_like(along))
    explained = np.square(along, dtype=float)
    residual = np.where(has_signal, np.maximum(energy - explained.max(axis=1), 0) + _ROUNDING * whole_energy, np.nan)
    weight = _or_zero(2 / (residual + median_nearby(residual)))
    score = np.einsum("lb,lsb->sb", weight, explained)

    beat, best = np.arange(score.shape[1]), score.argmax(axis=0)
    top, curvature = _top_of_parabola(score, best)
    with np.errstate(divide="ignore", invalid="ignore"):
        return Match(
            shift=top - reach,
            correlation=np.sqrt(np.minimum(score[best, beat] / (weight * _or_zero(energy)).sum(axis=0), 1)),
            gain=(weight * along[:, best, beat] * size[:, best]).sum(axis=0)
            / (weight * size[:, best] ** 2).sum(axis=0),
            error=np.sqrt(2 / (curvature * length)),
        )


def _top_of_parabola(score: Floats, best: Ints) -> tuple[Floats, Floats]:
    """Through each beat's best score and its neighbours; and its curvature. NaN if the best is the first or last."""
    inner = np.minimum(np.maximum(best, 1), len(score) - 2)
    before, top, after = score[inner + np.array([[-1], [0], [1]]), np.arange(len(best))]
    curvature = 2 * top - before - after
    curvature[(best != inner) | (curvature <= 0)] = np.nan
    return inner + (after - before) / (2 * curvature), curvature


def _or_zero(values: NDArray[Any]) -> NDArray[Any]:
    return np.where(np.isnan(values), 0, values)


def early(at: Ints) -> Bools:
    """Beats that are followed by a pause. A template leaves them out, since in bigeminy they are half of all."""
    steps = np.diff(at)
    return np.concatenate([[False], steps[:-1] < _EARLY * steps[1:], [False]])[: len(at)]


def match_qrs(chunk: Chunk, at: Ints, members: Ints) -> tuple[Match, Singles]:
    """Each QRS complex against the median of the `members`, and that median."""
    half, reach = round(QRS_HALF_S * chunk.fs), round(QRS_SEARCH_S * chunk.fs)
    wide = chunk.cut(at[enough_of(members)], np.arange(-half - reach, half + reach + 1))
    template = median(wide - wide.mean(axis=1, keepdims=True))
    return match(chunk.cut(at, np.arange(-half, half + 1)), template), template
