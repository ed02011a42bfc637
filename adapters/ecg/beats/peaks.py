"""The beats of an ECG, a chunk at a time: where each lies, and what it looks like."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfdb_symbolic.arrays import Bools, Floats, Ints
from wfdb_symbolic.labelling.shapes import SHAPE_COLUMNS

from ..signals.chunks import Chunk
from ..signals.matching import early, match_qrs
from ..signals.medians import median
from ..signals.signal import Ecg
from .candidates import centres_of_energy, qrs_complexes
from .envelopes import Envelopes
from .shapes import beat_shapes

_MIN_CONTRAST = 4.0  # over the level between beats, which the peaks of plain noise seldom reach
_MIN_CORRELATION = 0.85
_SAME_BEAT_S = 0.08
_R_PEAK_S = 0.04  # it lies within this of the complex's centre
_BEATS_IN_MARGINS = 40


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

    def only(self, chosen: Bools | slice) -> "Peaks":
        return Peaks(self.samples[chosen], self.typical[chosen], self.unbroken[chosen], self.shapes[chosen])


def detected_peaks(ecg: Ecg) -> Iterator[tuple[Chunk, Peaks]]:
    """Each chunk with its own beats, in the ECG's samples.

    Chunks overlap, and each hands over to the next halfway between two beats, so that none is lost or doubled.
    """
    typical_before, seam, last_beat = np.empty(0), -np.inf, -np.inf
    for chunk in ecg.chunks():
        found = chunk_peaks(chunk)
        found.samples[found.typical] += _offset(typical_before, found.samples[found.typical], chunk.fs)
        next_seam = _between_beats(found.samples, chunk.own_s[1] * chunk.fs, chunk.fs)
        own = (found.samples >= seam) & (found.samples < next_seam)
        own[own] = np.diff(found.samples[own], prepend=last_beat) > _SAME_BEAT_S * chunk.fs
        own &= (found.samples >= 0) & (found.samples <= (ecg.length - 1) * ecg.scale)
        typical_before, seam = found.samples[found.typical], next_seam
        last_beat = found.samples[own].max(initial=last_beat)
        yield chunk, found._replace(samples=np.round(found.samples / ecg.scale)).only(own)


def described_peaks(ecg: Ecg, samples: Ints) -> Iterator[tuple[Chunk, Peaks]]:
    """The same, for beats that are already known."""
    working, time_s = np.round(samples * ecg.scale).astype(int), samples / ecg.fs
    for chunk in ecg.chunks():
        length = chunk.clean.shape[1]
        inside = slice(*np.searchsorted(working, (chunk.first, chunk.first + length + 1)))
        found = chunk_peaks(chunk, (working[inside] - chunk.first).clip(0, length - 1))
        own = (time_s[inside] >= chunk.own_s[0]) & (time_s[inside] < chunk.own_s[1])
        yield chunk, found._replace(samples=samples[inside].astype(float)).only(own)


def _between_beats(at: Floats, near: float, fs: float) -> float:
    """The middle of the widest gap between the beats within a second."""
    if np.isinf(near):
        return near
    ends = np.concatenate([[near - fs], at[np.abs(at - near) < fs], [near + fs]])
    widest = np.diff(ends).argmax()
    return float(ends[widest : widest + 2].mean())


def _offset(before: Floats, at: Floats, fs: float) -> float:
    """Two chunks may take different waves of the QRS for its peak. This keeps that step out of the RR series."""
    differences = (before[-_BEATS_IN_MARGINS:, None] - at[:_BEATS_IN_MARGINS]).ravel()
    same = differences[np.abs(differences) < _SAME_BEAT_S * fs]
    return float(median(same)) if len(same) >= 3 else 0.0


def chunk_peaks(chunk: Chunk, known: Ints | None = None) -> Peaks:
    """The beats that are found in a chunk, or those `known` in it. Their samples are at the working rate."""
    unseen = Peaks.unseen(np.empty(0) if known is None else known.astype(float) + chunk.first)
    if not chunk.is_ecg.any():
        return unseen
    envelopes = Envelopes(chunk)
    at = qrs_complexes(chunk, envelopes) if known is None else centres_of_energy(envelopes.qrs, known, chunk.fs)
    if len(at) == 0:
        return unseen
    reach = round(_R_PEAK_S * chunk.fs)
    height = envelopes.qrs.take(np.arange(-reach, reach)[:, None] + at, mode="clip").max(axis=0)
    clear = height > _MIN_CONTRAST * envelopes.noise[envelopes.block_of(at)]
    centres, to_r_peak, like_template = _aligned(chunk, at, clear)
    lost_so_far = np.searchsorted(np.flatnonzero(~chunk.of_ecg_leads(chunk.valid).any(axis=0)), at, "right")
    return Peaks(
        samples=centres + to_r_peak + chunk.first,
        typical=clear & like_template,
        unbroken=np.diff(lost_so_far, prepend=-1) == 0,
        shapes=beat_shapes(chunk, envelopes, centres).astype(np.float16, order="C"),
    )


def _aligned(chunk: Chunk, at: Ints, clear: Bools) -> tuple[Floats, int, Bools]:
    """Each beat's centre, timed by its whole shape; how far from it the template peaks; and whether it is like that."""
    suited = clear & ~early(at)
    members = np.flatnonzero(suited) if suited.any() else np.arange(len(at))
    moved = match_qrs(chunk, at, members)[0].aligned(at)
    fit, template = match_qrs(chunk, moved, members)
    like_template = fit.correlation > _MIN_CORRELATION
    deflection = np.nan_to_num(template - median(template)[:, None]).astype(float)
    height = ((deflection / (np.abs(deflection).max(axis=-1, keepdims=True) + 1e-300)) ** 2).sum(axis=0)
    centre, reach = len(height) // 2, round(_R_PEAK_S * chunk.fs)
    to_r_peak = int(height[centre - reach : centre + reach + 1].argmax()) - reach
    return np.where(like_template, moved + np.nan_to_num(fit.shift), at), to_r_peak, like_template
