"""The network that labels beats by their timing."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from wfdb_symbolic.labelling.networks import Runs
from wfdb_symbolic.labelling.timing import PADDING, RR_NETWORK, Gaps, timing_inputs

from . import rhythms
from .fitting import Examples, Rng, fit_sequences
from .patients import FOLDS, NOBODY, children, fold_of, person_of, stems, straps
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
_OF_CHILDREN, _OF_STRAPS, _IN_TURNS = 14_000, 4_000, 3_000
_SIMULATED: dict[Callable[[int, Rng], Rhythm], int] = {
    rhythms.simulated_sinus: 9_000,
    rhythms.simulated_deep_breathing: 8_000,
    rhythms.simulated_running: 600,
    rhythms.simulated_fibrillation: 900,
}
_STEPS_IN_EXAMPLE = 256
_DRAWN_BEATS = 300


def examples(data: Path) -> Examples:
    rng = np.random.default_rng(1)
    stretches = chain(_annotated(data, rng), _healthy(data, rng), _simulated(rng))
    made = [(*_example(_varied(rhythm, rng), rng), [fold]) for rhythm, fold in stretches]
    return Examples(*map(np.array, zip(*made, strict=True)))


def _drawn(whole: Rhythm, count: int, rng: Rng) -> list[Rhythm]:
    return [whole[first : first + _DRAWN_BEATS] for first in rhythms.stretch_starts(whole, _DRAWN_BEATS, count, rng)]


def _annotated(data: Path, rng: Rng) -> Iterator[tuple[Rhythm, int]]:
    sinus: dict[int, list[Rhythm]] = defaultdict(list)
    fibrillation: dict[int, list[Rhythm]] = defaultdict(list)
    for database, (annotator, count) in DATABASES.items():
        records = stems(data / database, annotator)
        for stem in records:
            whole, fold = (
                rhythms.with_missed_beats_marked(rhythms.reference_rhythm(stem, annotator)[1]),
                fold_of(stem.name),
            )
            if whole.paced.mean() >= 0.01:  # timing cannot show pacing
                continue
            for rhythm in _drawn(whole, count // len(records), rng):
                yield rhythm, fold
                if database == "ltafdb" and rhythm.fibrillation.mean() in (0, 1):
                    (fibrillation if rhythm.fibrillation[0] else sinus)[fold].append(rhythm)
    for fold in rng.integers(FOLDS, size=_IN_TURNS).tolist():
        one, other = (own[fold][rng.integers(len(own[fold]))] for own in (sinus, fibrillation))
        yield rhythms.in_turns(one, other, rng), fold


def _healthy(data: Path, rng: Rng) -> Iterator[tuple[Rhythm, int]]:
    for paths, count in ((children(data), _OF_CHILDREN), (straps(data), _OF_STRAPS)):
        wholes = [rhythms.healthy_rhythm(path) for path in paths]
        # The few hearts that swing widely have the most to teach.
        swings = np.array([np.quantile(np.abs(np.diff(np.log(whole.rr_s))), 0.9) for whole in wholes]) ** 1.5
        for path, whole, share in zip(paths, wholes, swings / swings.sum(), strict=True):
            for rhythm in _drawn(whole, round(count * share), rng):
                yield (
                    rhythms.with_deeper_swings(rhythm, rng) if rng.random() < 0.3 else rhythm,
                    fold_of(person_of(path)),
                )


def _simulated(rng: Rng) -> Iterator[tuple[Rhythm, int]]:
    return ((simulate(_DRAWN_BEATS, rng), NOBODY) for simulate, count in _SIMULATED.items() for _ in range(count))


def _varied(rhythm: Rhythm, rng: Rng) -> Rhythm:
    for change, chance in (
        (rhythms.at_another_rate, 0.4),
        (rhythms.with_ectopy, 0.1),
        (rhythms.with_detection_errors, 0.2),
        (rhythms.with_strap_noise, 0.05),
        (rhythms.as_another_recorder_times_it, 0.5),
        (rhythms.with_skipped_beats, 0.12),
    ):
        if rng.random() < chance:
            rhythm = change(rhythm, rng)
    return rhythm


def _example(rhythm: Rhythm, rng: Rng) -> tuple[np.ndarray, ...]:
    """A quarter get long gaps, so that short runs are learnt too."""
    rhythm = rhythm[np.arange(_STEPS_IN_EXAMPLE) % len(rhythm)]
    more_s = 60 * (rng.random(len(rhythm)) < rng.choice([0, 0, 0, 0, 0, 0, 0.008, 0.03]))
    gaps = Gaps.around(1000 * rhythm.rr_s, rhythm.gap_s * rng.choice([1, 1, 100]) + more_s)
    runs, own = Runs(gaps.long, PADDING), slice(PADDING // 2, PADDING // 2 + _STEPS_IN_EXAMPLE)
    # Within fibrillation an early beat cannot be told, and need not be.
    ectopic = np.where(rhythm.fibrillation == 0, rhythm.ectopic, np.nan)
    targets = np.column_stack([ectopic, rhythm.false, rhythm.missed, rhythm.fibrillation])
    inputs = timing_inputs(1000 * rhythm.rr_s, gaps, runs)
    return inputs[own].astype(np.float16), runs.present[own], runs.laid_out(targets)[own].astype(np.float16)


def fit(made: Examples, held_out: int | None) -> None:
    fit_sequences(RR_NETWORK, made, held_out, channels=32, steps=18_000, batch_size=16)
