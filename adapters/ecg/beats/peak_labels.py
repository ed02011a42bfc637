"""From the peaks of an ECG to the labels of the intervals between them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Bools, Floats, Ints
from wfdb_symbolic.beats.labels import ARTEFACT, OTHER, Codes
from wfdb_symbolic.beats.lost_signal import GAP_MS
from wfdb_symbolic.labelling.shapes import shape_labels

from .peaks import Peaks

_BLOCK_BEATS, _CONTEXT_BEATS = 20_000, 200


class LabelledPeaks(NamedTuple):
    """As `Peaks`, with the label of the interval that each beat ends, and which beats are ventricular."""

    samples: Ints
    typical: Bools
    unbroken: Bools
    codes: Codes
    ventricular: Bools


def labelled_peaks(parts: Iterable[Peaks], fs: float) -> LabelledPeaks:
    """They are labelled a block at a time as they come, since the shapes of a week's beats would fill the memory."""
    blocks, waiting, done = [], [], 0

    def label(peaks: Peaks, own: slice) -> None:
        columns = (peaks.samples.astype(np.int64), peaks.typical, peaks.unbroken, *_peak_labels(peaks, fs))
        blocks.append([column[own] for column in columns])

    for part in parts:
        waiting.append(part)
        if sum(len(peaks.samples) for peaks in waiting) > _BLOCK_BEATS:
            block = Peaks.joined(waiting)
            label(block, slice(done, -_CONTEXT_BEATS))
            waiting, done = [block.only(slice(-2 * _CONTEXT_BEATS, None))], _CONTEXT_BEATS
    label(Peaks.joined(waiting), slice(done, None))
    return LabelledPeaks(*map(np.concatenate, zip(*blocks, strict=True)))


def _peak_labels(peaks: Peaks, fs: float) -> tuple[Codes, Bools]:
    """The label of the interval that each beat ends, and whether the beat is ventricular.

    The first beat ends no interval, and gets a typical one.
    """
    if len(peaks.samples) < 2:
        return np.full(len(peaks.samples), OTHER), np.zeros(len(peaks.samples), bool)
    rr_ms, lost = intervals_before(peaks, fs)
    codes, ventricular = shape_labels(rr_ms, peaks.shapes, after_gap=lost)
    codes[1:][lost[1:]] = ARTEFACT
    return codes, ventricular


def intervals_before(peaks: Peaks, fs: float) -> tuple[Floats, Bools]:
    """The interval before each beat, and whether signal was lost in it.

    A lost interval is replaced by one like the next few, so that the beat that ends it is judged by its shape alone.
    """
    rr_ms = np.diff(peaks.samples, prepend=-np.inf) * 1000 / fs
    lost = ~peaks.unbroken | (rr_ms > GAP_MS)
    for at in np.flatnonzero(lost):
        rr_ms[at] = np.median(np.minimum(rr_ms[at + 1 : at + 6], GAP_MS)) if at + 1 < len(rr_ms) else rr_ms[at - 1]
    return rr_ms, lost
