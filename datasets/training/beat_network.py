"""The network that labels the beats of an ECG by their shape and timing."""

from pathlib import Path

import numpy as np
from wfdb_symbolic.adapters.ecg.beats.peak_labels import intervals_before
from wfdb_symbolic.adapters.ecg.beats.peaks import chunk_peaks

from wfdb_symbolic.labelling.networks import Runs
from wfdb_symbolic.labelling.shapes import BEAT_NETWORK, shape_inputs
from wfdb_symbolic.labelling.timing import PADDING

from .excerpts import Excerpt, Sequence, excerpt_examples
from .fitting import Examples, fit_sequences
from .patients import without

_MISPLACED_S = 0.05


def _sequence(excerpt: Excerpt, fold: int) -> Sequence | None:
    """The two networks below it have not seen this patient, so they err here as they will in use."""
    with without(fold):
        chunk = excerpt.chunk()
        peaks = chunk_peaks(chunk)
        if len(peaks.samples) < 3:
            return None
        rr_ms, lost = intervals_before(peaks, chunk.fs)
        runs = Runs(lost, PADDING)
        inputs, _ = shape_inputs(rr_ms, peaks.shapes, runs)
    found_s = peaks.samples / chunk.fs
    nearest, _, real = excerpt.matched(found_s)
    truth, error_s = excerpt.rhythm[nearest], found_s - excerpt.time_s[nearest]
    sinus = real & (truth.ectopic + truth.paced == 0)
    # A sinus beat that is found far from where the others are may have been moved by noise, or have another shape.
    misplaced = sinus & (np.abs(error_s - np.median(error_s[sinus] if sinus.any() else 0)) > _MISPLACED_S)
    beats_passed, too_long = np.diff(nearest, prepend=nearest[0]), rr_ms / 1000 > 1.5 * truth.rr_s
    missed = ((beats_passed > 1) | too_long) & ~lost
    # Annotators do not label the early beats of fibrillation, but do label its ventricular ones.
    ectopic = np.where((truth.fibrillation == 1) & (truth.ventricular == 0), 0, truth.ectopic) * real
    false = np.where(misplaced, np.nan, ~real)
    targets = np.column_stack(
        [ectopic, false, missed, truth.fibrillation, truth.paced * real, truth.missed * ~missed * ~lost]
    )
    own = slice(PADDING // 2, None)  # this network needs only half the padding between two excerpts
    return inputs[own], runs.present[own], runs.laid_out(targets)[own]


def examples(data: Path) -> Examples:
    return excerpt_examples(data, _sequence, count=12_000, steps=128, seed=3)


def fit(made: Examples, held_out: int | None) -> None:
    fit_sequences(BEAT_NETWORK, made, held_out, channels=32, steps=9000, batch_size=24, decay=0.15)
