"""NeuroKit2's own QRS onsets and T ends, put back beside the beats that they belong to."""

import warnings

import neurokit2 as nk
import numpy as np

from wfdb_symbolic.arrays import Floats, Ints

from ..signals.chunks import Chunk
from ..signals.signal import CHUNK_S, MARGIN_S, Ecg

_MAX_ONSET_S, _MAX_END_S = 0.3, 1.0


def neurokit_marks(ecg: Ecg, peaks: Ints, method: str) -> Floats:
    """Onset and end, 2 x beats, in samples. Each chunk is delineated on its least noisy lead."""
    marks = np.full((2, len(peaks)), np.nan)
    chunk_of = peaks // round(CHUNK_S * ecg.fs)
    for number in np.unique(chunk_of):
        chunk = ecg.chunk(number * CHUNK_S - MARGIN_S, (number + 1) * CHUNK_S + MARGIN_S, resample=False)
        near = np.flatnonzero((peaks >= chunk.first) & (peaks < chunk.first + chunk.clean.shape[1]))
        if chunk.is_ecg.any():
            own = chunk_of[near] == number
            marks[:, near[own]] = _chunk_marks(chunk, peaks[near] - chunk.first, method)[:, own] + chunk.first
    return marks


def _chunk_marks(chunk: Chunk, peaks: Ints, method: str) -> Floats:
    blocks = np.sqrt(chunk.blocks(chunk.power.qrs), dtype=float)
    contrast = blocks.max(axis=-1) / (np.median(blocks, axis=-1) + 1e-300)
    lead = np.argmax(np.median(contrast, axis=-1) * chunk.is_ecg)
    marks = np.full((2, len(peaks)), np.nan)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they concern beats that come back as NaN
            _, waves = nk.ecg_delineate(chunk.clean[lead].astype(float), peaks, sampling_rate=chunk.fs, method=method)
    except (ValueError, IndexError, KeyError, ZeroDivisionError):  # too few beats for it
        return marks
    # Its lists can be shorter than the peaks, so marks are matched by time and not by position.
    onsets, ends = (np.array(waves[key], float) for key in ("ECG_R_Onsets", "ECG_T_Offsets"))
    onsets, ends = onsets[onsets <= peaks[-1]], ends[ends > peaks[0]]
    marks[0, np.searchsorted(peaks, onsets)] = onsets
    marks[1, np.searchsorted(peaks, ends) - 1] = ends
    missing = np.cumsum(~chunk.valid[lead])
    first, last = np.where(np.isnan(marks), peaks, marks).astype(int).clip(0, len(missing) - 1)
    near = np.abs(marks - peaks) <= np.array([[_MAX_ONSET_S], [_MAX_END_S]]) * chunk.fs
    return np.where(near & (missing[first] == missing[last]), marks, np.nan)
