"""Which beats share a template: those of a stretch in which the QRS complex and the T wave keep their shape."""

from itertools import pairwise

import numpy as np

from wfdb_symbolic.arrays import Bools, Floats, Ints, Singles

from ..signals.chunks import Chunk
from ..signals.matching import QRS_HALF_S, detrended, early, products
from ..signals.medians import median

STEP_BEATS = 32  # the shape is looked at once in so many beats, and two templates share as many
_ST_T_S, _ST_T_STEP_S = (0.1, 0.48), 0.016  # its end is that at an RR interval of one second
# The share of a wave's energy that may change: that of a T wave which moves by some 15 ms, or grows by a third.
_SAME_SHAPE = 0.1
_BY_CHANCE = 3  # times the change that noise alone makes


def template_spans(chunk: Chunk, at: Ints) -> list[slice]:
    """The beats of each template, for beats with no gap between them."""
    steps = round(len(at) / STEP_BEATS)
    if steps < 3:
        return [slice(0, len(at))]
    edges = np.arange(steps + 1) * len(at) // steps
    same = _same_shape(chunk, at, edges[:-1, None] + np.arange(len(at) // steps))
    firsts = [0]
    for step in range(1, steps):
        if not same[step, firsts[-1] : step].all():
            firsts.append(step)
    overlap = STEP_BEATS // 2
    return [
        slice(max(edges[first] - overlap, 0), min(edges[stop] + overlap, len(at)))
        for first, stop in pairwise([*firsts, steps])
    ]


def _same_shape(chunk: Chunk, at: Ints, beats: Ints) -> Bools:
    """Steps x steps, from the numbers of the beats in each step."""
    fs = chunk.fs
    rr_s = np.clip(median(np.diff(at)) / fs, 0.3, 2)
    # An early beat gives its place to the one before it.
    at = np.where(early(at), np.roll(at, 1), at)[beats.ravel()]
    qrs = chunk.cut(at, np.arange(-round(QRS_HALF_S * fs), round(QRS_HALF_S * fs), 2))
    st_t = chunk.cut(at, np.round(np.arange(_ST_T_S[0], _ST_T_S[1] * np.sqrt(rr_s), _ST_T_STEP_S) * fs).astype(int))
    qrs, st_t = (detrended(waves).reshape(*waves.shape[:2], *beats.shape) for waves in (qrs, st_t))
    return _unchanged(qrs) & _unchanged(st_t)


def _unchanged(waves: Singles) -> Bools:
    """From leads x samples x steps x beats. The cleaner a lead, the more it counts; one with no signal, not at all."""
    medians = median(waves)
    scatter = waves - medians[..., None]
    noise = median(np.einsum("lstb,lstb->ltb", scatter, scatter)).astype(float)
    energy, noise_in_median = products(medians, medians), noise * (np.pi / 2) / waves.shape[-1]
    change = np.square(medians[..., None] - medians[..., None, :], dtype=float).sum(axis=1)

    def of_both(values: Floats) -> Floats:
        return values[..., None] + values[..., None, :]

    allowed = _SAME_SHAPE * of_both(energy) / 2 + _BY_CHANCE * of_both(noise_in_median)
    # Beyond some point a lead is simply clean, or the one with the least noise would decide alone.
    return np.nansum((change - allowed) / (of_both(noise + _SAME_SHAPE * energy) + 1e-300), axis=0) <= 0
