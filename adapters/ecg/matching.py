"""Cutting beats out of a chunk, their median, and the shift of each against it."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wfdb_symbolic.arrays import Bools, Floats, Ints

from .signal import Chunk

_PAD_S = 2.0
QRS_HALF_S = 0.08
QRS_SEARCH_S = 0.05


class Cutter:
    """Cuts leads x beats x samples out of a chunk's ECG leads, with NaN where there is no signal."""

    def __init__(self, chunk: Chunk) -> None:
        self.fs, self._pad = chunk.fs, round(_PAD_S * chunk.fs)
        leads = np.where(chunk.valid, chunk.clean, np.nan)[chunk.is_ecg]
        self.leads = np.pad(leads, ((0, 0), (self._pad, self._pad)), constant_values=np.nan)

    def cut(self, at: Ints, start: int, stop: int) -> Floats:
        return self.leads.take((at + self._pad)[:, None] + np.arange(start, stop), axis=1)


class Match(NamedTuple):
    """For each beat: how many samples later than the template it lies, its correlation with it, and its gain.

    `error` is the shift's standard error, as if the residual were white. All are NaN where no lead has signal.
    """

    shift: Floats
    correlation: Floats
    gain: Floats
    error: Floats


def middle(values: Floats, axis: int) -> Floats:
    """The median of the values that are not NaN; much quicker than np.nanmedian on small arrays."""
    ordered = np.sort(values, axis=axis)
    count = np.count_nonzero(~np.isnan(ordered), axis=axis, keepdims=True)
    low, high = np.maximum(count - 1, 0) // 2, count // 2
    return (np.take_along_axis(ordered, low, axis) + np.take_along_axis(ordered, high, axis)).squeeze(axis) / 2


def detrended(waves: Floats) -> Floats:
    lines = _level_and_ramp(waves.shape[-1])
    return waves - waves @ lines.T @ lines


@cache
def _level_and_ramp(length: int) -> Floats:
    """Each of length 1, so that a wave's product with it is how much of it the wave holds."""
    lines = np.array([np.ones(length), np.arange(length) - (length - 1) / 2])
    return lines / np.linalg.norm(lines, axis=1, keepdims=True)


def match(waves: Floats, template: Floats) -> Match:
    """Fit the template to each wave by least squares: one shift, and for each lead a gain and a sloping baseline.

    `waves` is leads x beats x n, and `template` leads x (n + 2 * reach). Each lead of each beat counts by the inverse
    of its residual, so a lead that turns noisy for a moment drops out for that moment.
    """
    reach = (template.shape[-1] - waves.shape[-1]) // 2
    shapes = detrended(sliding_window_view(np.nan_to_num(template), waves.shape[-1], axis=-1)[:, ::-1])
    size = np.sqrt((shapes**2).sum(axis=-1, keepdims=True))
    shapes /= np.where(size > 0, size, np.inf)
    waves = detrended(waves)
    energy = (waves**2).sum(axis=-1)
    present = energy > 0
    fit = np.where(present[..., None], np.maximum(waves @ shapes.transpose(0, 2, 1), 0), 0)
    residual = np.where(present, energy - fit.max(axis=-1) ** 2 + 1e-9 * energy, np.nan)
    weight = np.nan_to_num(2 / (residual + middle(residual, 1)[:, None]))
    score = (weight[..., None] * fit**2).sum(axis=0)

    beat, best = np.arange(len(score)), score.argmax(axis=-1)
    inner = best.clip(1, 2 * reach - 1)
    before, top, after = (score[beat, inner + step] for step in (-1, 0, 1))
    found = (best == inner) & (before + after < 2 * top)
    bend = np.where(found, 2 * top - before - after, np.nan)
    expected = size[:, best, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return Match(
            shift=inner - reach + (after - before) / (2 * bend),
            correlation=np.sqrt(score[beat, best] / (weight * np.nan_to_num(energy)).sum(axis=0)),
            gain=(weight * fit[:, beat, best] * expected).sum(axis=0) / (weight * expected**2).sum(axis=0),
            error=np.sqrt(2 / (bend * waves.shape[-1])),
        )


def early(at: Ints) -> Bools:
    """Beats that are followed by a pause. A template leaves them out, since in bigeminy they are half of all."""
    steps = np.diff(at)
    return np.concatenate([[False], steps[:-1] < 0.8 * steps[1:], [False]])[: len(at)]


def match_qrs(cutter: Cutter, at: Ints, members: Ints | slice = slice(None)) -> tuple[Match, Floats]:
    """Each QRS complex against the median of the `members`, and that median."""
    half, reach = round(QRS_HALF_S * cutter.fs), round(QRS_SEARCH_S * cutter.fs)
    wide = cutter.cut(at, -half - reach, half + reach + 1)
    template = middle((wide - wide.mean(axis=-1, keepdims=True))[:, members], 1)
    return match(wide[..., reach:-reach], template), template
