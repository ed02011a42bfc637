"""The network that labels beats by their timing."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wfdb_symbolic.beats.lost_signal import GAP_MS
from wfdb_symbolic.labelling.networks import Runs
from wfdb_symbolic.labelling.timing import PADDING, RR_NETWORK, timing_inputs

from . import rhythms
from .fitting import Examples, Rng, fit_sequences
from .patients import NOBODY, fold_of, stems
from .rhythms import Rhythm

# Each database's annotator, and the examples that are drawn from it.
DATABASES = {
    "nsrdb": ("atr", 12_000),
    "nsr2db": ("ecg", 12_000),
    "chfdb": ("ecg", 10_000),
    "chf2db": ("ecg", 17_000),
    "ltafdb": ("atr", 22_000),
    "mitdb": ("atr", 1_500),
}
_SIMULATED = 11_000
_STEPS_IN_EXAMPLE = 256
_DRAWN_BEATS = 300


def examples(data: Path) -> Examples:
    rng = np.random.default_rng(1)
    made = [(*_example(_varied(rhythm, rng), rng), [fold]) for rhythm, fold in _stretches(data, rng)]
    return Examples(*map(np.array, zip(*made, strict=True)))


def _stretches(data: Path, rng: Rng) -> Iterator[tuple[Rhythm, int]]:
    for database, (annotator, count) in DATABASES.items():
        records = stems(data / database, annotator)
        for stem in records:
            whole = rhythms.with_missed_beats_marked(rhythms.reference_rhythm(stem, annotator)[1])
            if whole.paced.mean() < 0.01:  # timing cannot show pacing
                for first in rng.integers(len(whole) - _DRAWN_BEATS, size=count // len(records)):
                    yield whole[first : first + _DRAWN_BEATS], fold_of(stem.name)
    for _ in range(_SIMULATED):
        simulate = rhythms.simulated_sinus if rng.random() < 0.92 else rhythms.simulated_fibrillation
        yield simulate(_DRAWN_BEATS, rng), NOBODY


def _varied(rhythm: Rhythm, rng: Rng) -> Rhythm:
    for change, chance in (
        (rhythms.at_another_rate, 0.4),
        (rhythms.with_ectopy, 0.08),
        (rhythms.with_detection_errors, 0.2),
        (rhythms.as_another_recorder_times_it, 0.5),
    ):
        if rng.random() < chance:
            rhythm = change(rhythm, rng)
    return rhythm


def _example(rhythm: Rhythm, rng: Rng) -> tuple[np.ndarray, ...]:
    """A third have gaps, so that short runs are learnt too."""
    rhythm = rhythm[np.arange(_STEPS_IN_EXAMPLE) % len(rhythm)]
    lost = rhythm.rr_s > GAP_MS / 1000
    begins = lost | np.roll(lost, 1) | (rng.random(len(rhythm)) < rng.choice([0, 0, 0, 0, 0.008, 0.03]))
    runs, own = Runs(begins, PADDING), slice(PADDING // 2, PADDING // 2 + _STEPS_IN_EXAMPLE)
    # Within fibrillation an early beat cannot be told, and need not be.
    ectopic = np.where(rhythm.fibrillation == 0, rhythm.ectopic, np.nan)
    targets = np.column_stack([ectopic, rhythm.false, rhythm.missed, rhythm.fibrillation])
    inputs = timing_inputs(runs.laid_out(1000 * rhythm.rr_s))
    return inputs[own].astype(np.float16), runs.present[own], runs.laid_out(targets)[own].astype(np.float16)


def fit(made: Examples, held_out: int | None) -> None:
    fit_sequences(RR_NETWORK, made, held_out, channels=32, steps=12_000, batch_size=16)
