"""From the peaks of an ECG to the labels of the intervals between them."""

import numpy as np

from wfdb_symbolic.arrays import Bools, Floats
from wfdb_symbolic.labelling.shapes import shape_labels
from wfdb_symbolic.labels import ARTEFACT, OTHER, Codes
from wfdb_symbolic.quality import GAP_MS

from .peaks import Peaks


def peak_labels(peaks: Peaks, fs: float) -> Codes:
    """The label of the interval that each beat ends. The first beat ends none, and gets a typical one."""
    if len(peaks.samples) < 2:
        return np.full(len(peaks.samples), OTHER)
    rr_ms, lost = intervals_before(peaks, fs)
    codes = shape_labels(rr_ms, peaks.shapes, begins=lost)
    codes[1:][lost[1:]] = ARTEFACT
    return codes


def intervals_before(peaks: Peaks, fs: float) -> tuple[Floats, Bools]:
    """The interval before each beat, and whether signal was lost in it.

    A lost interval is replaced by one like the next few, so that the beat that ends it is judged by its shape alone.
    """
    rr_ms = np.diff(peaks.samples, prepend=-np.inf) * 1000 / fs
    lost = ~peaks.unbroken | (rr_ms > GAP_MS)
    for at in np.flatnonzero(lost):
        rr_ms[at] = np.median(np.minimum(rr_ms[at + 1 : at + 6], GAP_MS)) if at + 1 < len(rr_ms) else rr_ms[at - 1]
    return rr_ms, lost
