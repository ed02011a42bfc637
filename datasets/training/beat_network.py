"""The network that labels the beats of an ECG by their shape and timing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from scipy.ndimage import uniform_filter1d
from wfdb_symbolic.adapters.ecg.beats.peak_labels import intervals_before
from wfdb_symbolic.adapters.ecg.beats.peaks import chunk_peaks

from wfdb_symbolic.arrays import Bools, Floats
from wfdb_symbolic.labelling.networks import Runs
from wfdb_symbolic.labelling.shapes import BEAT_NETWORK, Verdicts, shape_inputs
from wfdb_symbolic.labelling.timing import PADDING

from .classed import classed_excerpts
from .excerpts import Excerpt, Sequence, cut_into_examples, excerpt_examples
from .fitting import Examples, fit_sequences
from .patients import FOLDS, without

_MISPLACED_S = 0.05
_STEPS_IN_EXAMPLE = 128
# Beats are in noise where more than the higher share of those around them is wrong, and not under the lower.
_WRONG_SHARES, _NOISE_BEATS = (0.15, 0.4), 15
Targets = Callable[[Floats, Floats, Bools], dict[str, Any]]  # from the found beats' times, intervals and gaps


def _sequence(excerpt: Excerpt, fold: int, targets_of: Targets) -> Sequence | None:
    """The two networks below it have not seen this patient, so they err here as they will in use."""
    with without(fold):
        chunk = excerpt.chunk()
        peaks = chunk_peaks(chunk)
        if len(peaks.samples) < 3:
            return None
        rr_ms, lost = intervals_before(peaks, chunk.fs)
        runs = Runs(lost, PADDING)
        inputs = shape_inputs(rr_ms, peaks.shapes, lost, runs)
    known = targets_of(peaks.samples / chunk.fs, rr_ms, lost)
    targets = np.column_stack([np.zeros(len(rr_ms)) + known.get(name, np.nan) for name in Verdicts._fields])
    # This network needs less padding between two runs.
    needed = uniform_filter1d(1.0 * runs.present, max(BEAT_NETWORK.dilations) + 1) > 1e-6
    return inputs[needed].astype(np.float16), runs.present[needed], runs.laid_out(targets)[needed]


def _by_reference(excerpt: Excerpt, found_s: Floats, rr_ms: Floats, lost: Bools) -> dict[str, Any]:
    nearest, _, real = excerpt.matched(found_s)
    truth, error_s = excerpt.rhythm[nearest], found_s - excerpt.time_s[nearest]
    sinus = real & (truth.ectopic + truth.paced == 0)
    # A sinus beat that is found far from where the others are may have been moved by noise, or have another shape.
    misplaced = sinus & (np.abs(error_s - np.median(error_s[sinus] if sinus.any() else 0)) > _MISPLACED_S)
    beats_passed, too_long = np.diff(nearest, prepend=nearest[0]), rr_ms / 1000 > 1.5 * truth.rr_s
    missed = ((beats_passed > 1) | too_long) & ~lost
    wrong_share = uniform_filter1d(1.0 * (~real | missed | misplaced), _NOISE_BEATS)
    noise = np.select([wrong_share < _WRONG_SHARES[0], wrong_share > _WRONG_SHARES[1]], [0, 1], np.nan)
    return {
        # Annotators do not label the early beats of fibrillation, but do label its ventricular ones.
        "ectopic": np.where((truth.fibrillation == 1) & (truth.ventricular == 0), 0, truth.ectopic) * real,
        "false": np.where(misplaced, np.nan, ~real),
        "missed": missed,
        "fibrillation": truth.fibrillation,
        "paced": truth.paced * real,
        "pause": truth.missed * ~missed * ~lost,
        "ventricular": truth.ventricular * real,
        "noise": noise,
    }


def _with_reference(excerpt: Excerpt, fold: int) -> Sequence | None:
    return _sequence(excerpt, fold, partial(_by_reference, excerpt))


def _classed_examples(data: Path, fold: int) -> Examples:
    sequences = []
    for excerpt, known in classed_excerpts(data, fold, np.random.default_rng([4, fold])):
        if sequence := _sequence(excerpt, fold, lambda *_, known=known: known):
            sequences.append(sequence)
    return cut_into_examples(sequences, _STEPS_IN_EXAMPLE, fold)


def examples(data: Path) -> Examples:
    classed = joblib.Parallel(2)(joblib.delayed(_classed_examples)(data, fold) for fold in range(FOLDS))
    with_reference = excerpt_examples(data, _with_reference, count=14_000, steps=_STEPS_IN_EXAMPLE, seed=3)
    return Examples.joined([with_reference, *classed])


def fit(made: Examples, held_out: int | None) -> None:
    fit_sequences(BEAT_NETWORK, made, held_out, channels=32, steps=9000, batch_size=24, decay=0.15)
