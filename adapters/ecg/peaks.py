"""The beats of an ECG, a chunk at a time: where each lies, and what it looks like."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfdb_symbolic.arrays import Bools, Floats, Ints
from wfdb_symbolic.labelling.shapes import SHAPE_COLUMNS

from .candidates import centres_of_energy, qrs_complexes
from .envelopes import Envelopes
from .matching import Cutter, early, match_qrs
from .shapes import beat_shapes
from .signal import CHUNK_S, MARGIN_S, Chunk, Ecg

_MIN_CONTRAST = 4.0  # over the level between beats, which the peaks of plain noise seldom reach
_MIN_LIKENESS = 0.85
_SAME_BEAT_S = 0.08


class Peaks(NamedTuple):
    """A beat is `typical` if it is clear and like most others, and `unbroken` if no signal was lost just before it."""

    samples: Floats
    typical: Bools
    unbroken: Bools
    shapes: NDArray[np.floating]

    @classmethod
    def unseen(cls, samples: Floats) -> "Peaks":
        """Beats for which there is no signal."""
        never = np.zeros(len(samples), bool)
        return cls(samples, never, never, np.zeros((len(samples), SHAPE_COLUMNS), np.float16))

    @classmethod
    def joined(cls, parts: list["Peaks"]) -> "Peaks":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def only(self, chosen: Bools) -> "Peaks":
        return Peaks(self.samples[chosen], self.typical[chosen], self.unbroken[chosen], self.shapes[chosen])


def find_peaks(ecg: Ecg) -> Peaks:
    """Chunks overlap, and each hands over to the next halfway between two beats, so none is lost or doubled."""
    fs, parts = ecg.fs * ecg.scale, []
    previous, seam = np.empty(0), -np.inf
    for chunk, stop_s in _chunks(ecg):
        found = chunk_peaks(chunk)
        found.samples[found.typical] += _offset(previous, found.samples[found.typical], fs)
        next_seam = _between(found.samples, stop_s * fs, fs) if np.isfinite(stop_s) else np.inf
        parts.append(found.only((found.samples >= seam) & (found.samples < next_seam)))
        previous, seam = found.samples[found.typical], next_seam
    peaks = Peaks.joined(parts)
    distinct = np.diff(peaks.samples, prepend=-np.inf) > _SAME_BEAT_S * fs
    peaks = peaks.only(distinct & (peaks.samples >= 0) & (peaks.samples <= (ecg.length - 1) * ecg.scale))
    return peaks._replace(samples=np.round(peaks.samples / ecg.scale))


def describe_peaks(ecg: Ecg, samples: Ints) -> Peaks:
    """For beats that are already known."""
    parts, start_s = [], -np.inf
    for chunk, stop_s in _chunks(ecg):
        at = np.round(samples * ecg.scale).astype(int) - chunk.first
        inside = (at >= 0) & (at <= chunk.clean.shape[1])
        own = (samples >= start_s * ecg.fs) & (samples < stop_s * ecg.fs)
        parts.append(chunk_peaks(chunk, at[inside].clip(0, chunk.clean.shape[1] - 1)).only(own[inside]))
        start_s = stop_s
    return Peaks.joined(parts)._replace(samples=samples.astype(float))


def _chunks(ecg: Ecg) -> Iterator[tuple[Chunk, float]]:
    """Each with its margins, and the second at which its own part stops; infinity for the last."""
    duration_s = ecg.length / ecg.fs
    starts = np.arange(0, max(duration_s - CHUNK_S / 3, 1), CHUNK_S)
    for start_s, stop_s in zip(starts, [*starts[1:], np.inf], strict=True):
        yield ecg.chunk(start_s - MARGIN_S, min(stop_s, duration_s) + MARGIN_S), stop_s


def _between(at: Floats, near: float, fs: float) -> float:
    ends = np.concatenate([[near - fs], at[np.abs(at - near) < fs], [near + fs]])
    widest = np.diff(ends).argmax()
    return float(ends[widest : widest + 2].mean())


def _offset(previous: Floats, at: Floats, fs: float) -> float:
    """Two chunks may take different waves of the QRS for its peak. This keeps that step out of the RR series."""
    differences = (previous[-40:, None] - at[:40]).ravel()
    same = differences[np.abs(differences) < _SAME_BEAT_S * fs]
    return float(np.median(same)) if len(same) >= 3 else 0.0


def chunk_peaks(chunk: Chunk, known: Ints | None = None) -> Peaks:
    """The beats that are found in a chunk, or those `known` in it. Their samples are at the working rate."""
    unseen = Peaks.unseen(np.empty(0) if known is None else known.astype(float) + chunk.first)
    if not chunk.is_ecg.any():
        return unseen
    envelopes, cutter = Envelopes(chunk), Cutter(chunk)
    at = qrs_complexes(envelopes, cutter) if known is None else centres_of_energy(envelopes.qrs, known, chunk.fs)
    if len(at) == 0:
        return unseen
    near = (at[:, None] + np.arange(-round(0.04 * chunk.fs), round(0.04 * chunk.fs))).clip(0, len(envelopes.qrs) - 1)
    clear = envelopes.qrs[near].max(axis=1) > _MIN_CONTRAST * envelopes.noise[envelopes.block_of(at)]
    centres, to_r_peak, like_template = _aligned(cutter, at, clear)
    lost_so_far = np.cumsum(~chunk.valid[chunk.is_ecg].any(axis=0))[at]
    shapes = beat_shapes(chunk, envelopes, centres).astype(np.float16)
    return Peaks(
        centres + to_r_peak + chunk.first, clear & like_template, np.diff(lost_so_far, prepend=-1) == 0, shapes
    )


def _aligned(cutter: Cutter, at: Ints, clear: Bools) -> tuple[Floats, int, Bools]:
    """Each beat's centre, timed by its whole shape; how far from it the template peaks; and whether it is like that."""
    members = np.flatnonzero(clear & ~early(at)) if (clear & ~early(at)).any() else np.arange(len(at))
    fit, _ = match_qrs(cutter, at, members)
    moved = at + np.round(np.nan_to_num(fit.shift) * (fit.correlation > 0.5)).astype(int)
    fit, template = match_qrs(cutter, moved, members)
    like_template = fit.correlation > _MIN_LIKENESS
    near_median = np.nan_to_num(template - np.median(template, axis=-1, keepdims=True))
    height = ((near_median / (np.abs(near_median).max(axis=-1, keepdims=True) + 1e-300)) ** 2).sum(axis=0)
    centre, reach = len(height) // 2, round(0.04 * cutter.fs)
    to_r_peak = int(height[centre - reach : centre + reach + 1].argmax()) - reach
    return np.where(like_template, moved + np.nan_to_num(fit.shift), at), to_r_peak, like_template
