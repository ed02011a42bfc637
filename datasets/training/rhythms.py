"""Stretches of beats to train on: real ones, simulated ones, and both with faults put in."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import median_filter
from wfdb_symbolic.adapters.formats.wfdb.annotations import read_annotations
from wfdb_symbolic.adapters.formats.wfdb.header import read_header
from wfdb_symbolic.adapters.formats.wfdb.labels import BEATS, Rhythms, symbol_codes
from wfdb_symbolic.datasets.simulator import drift

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.labels import ECTOPIC, FIBRILLATION, NORMAL, PACED

from .fitting import Rng

RATES_HZ = (128, 200, 250, 256, 360, 500, 1000)


@dataclass(frozen=True)
class Rhythm:
    """Intervals in seconds, and for the beat that ends each, 1 or 0 for what it is; NaN where that is not known."""

    rr_s: Floats
    ectopic: Floats
    ventricular: Floats
    fibrillation: Floats
    paced: Floats
    false: Floats
    missed: Floats

    @classmethod
    def of(cls, rr_s: Floats, **known: Any) -> "Rhythm":
        return cls(rr_s, **{name: np.zeros(len(rr_s)) + known.get(name, 0) for name in list(cls.__annotations__)[1:]})

    def __len__(self) -> int:
        return len(self.rr_s)

    def __getitem__(self, part: Any) -> "Rhythm":
        return Rhythm(*(values[part].copy() for values in vars(self).values()))


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def reference_rhythm(stem: Path, annotator: str) -> tuple[Floats, Rhythm]:
    """The time of each annotated beat, and what its annotators made of it. The first has a made-up interval."""
    annotations = read_annotations(stem.with_suffix(f".{annotator}"))
    annotations = replace(annotations, fs=annotations.fs or read_header(stem.with_suffix(".hea")).fs)
    is_beat = np.isin(annotations.symbols, BEATS)
    time_s, symbols = annotations.samples[is_beat] / annotations.fs, annotations.symbols[is_beat]
    rhythm, covered = Rhythms.of(annotations).at(time_s)
    codes = np.maximum(symbol_codes(symbols), np.where(rhythm == ECTOPIC, ECTOPIC, NORMAL))
    # ltafdb's 64 looks like fibrillation long before its first note.
    unsure = np.where(~covered & (stem.parent.name == "ltafdb"), np.nan, 0)
    return time_s, Rhythm.of(
        np.diff(time_s, prepend=2 * time_s[0] - time_s[1]),
        ectopic=(codes != NORMAL) & (codes != PACED),
        ventricular=np.isin(symbols, list("VrEF")),
        fibrillation=(rhythm == FIBRILLATION) + unsure,
        paced=(codes == PACED) | (rhythm == PACED),
    )


def with_missed_beats_marked(rhythm: Rhythm) -> Rhythm:
    """Annotators leave an interval between two normal beats normal, however many beats were lost in it."""
    ratio = rhythm.rr_s / np.maximum(median_filter(rhythm.rr_s, 11, mode="mirror"), 0.1)
    explained = (rhythm.fibrillation != 0) | (rhythm.ectopic + np.roll(rhythm.ectopic, 1) > 0)
    missed = np.select([(ratio > 1.75) & ~explained, ratio > 1.6], [1, np.nan], 0)
    return replace(rhythm, missed=missed)


def simulated_sinus(count: int, rng: Rng) -> Rhythm:
    """From a sleeping athlete's to a running child's, with sinus arrhythmia from none to very strong."""
    mean_s, beat = log_uniform(rng, 0.3, 1.5), np.arange(count)
    vagal = min(1, (mean_s / 0.6) ** 3)  # fast hearts vary little
    log_rr = log_uniform(rng, 0.003, 0.15) * drift(count, log_uniform(rng, 30, 400), rng)
    log_rr += vagal * log_uniform(rng, 0.001, 0.07) * drift(count, log_uniform(rng, 2, 10), rng)
    for period, largest in ((max(2.6, rng.uniform(2, 7) / mean_s), 0.25), (rng.uniform(8, 14) / mean_s, 0.12)):
        size = vagal * min(largest, 0.05 * (period - 1)) * rng.uniform() ** 1.5
        phase = 2 * np.pi * beat / period + rng.uniform(0, 7) + np.cumsum(rng.normal(0, rng.uniform(0, 0.35), count))
        # The heart slows more abruptly than it speeds up.
        wave = np.sin(phase + rng.uniform(0, 0.9) * np.sin(phase))
        log_rr += size * np.exp(rng.uniform(0, 0.3) * drift(count, 20, rng)) * wave
    log_rr += rng.normal(0, vagal * log_uniform(rng, 0.002, 0.06), count)
    if rng.random() < 0.05:
        log_rr *= rng.uniform(0, 0.05)
    if rng.random() < 0.1:  # standing up, or setting off
        log_rr += rng.uniform(-0.3, 0.3) / 2 * np.tanh((beat - rng.integers(count)) / log_uniform(rng, 0.5, 20))
    return Rhythm.of(np.maximum(mean_s * np.exp(log_rr), 0.26))


def simulated_fibrillation(count: int, rng: Rng) -> Rhythm:
    """Irregularly irregular; or flutter, of whose waves every second, third or fourth is conducted."""
    if rng.random() < 0.5:
        rr_s = log_uniform(rng, 0.4, 1.2) * np.exp(rng.normal(0, rng.uniform(0.12, 0.28), count))
    else:
        waves = rng.choice([2, 3, 4, 5], count, p=rng.dirichlet([3, 3, 3, 0.5]))
        rr_s = np.diff(
            np.cumsum(waves) * rng.uniform(0.19, 0.26) + rng.normal(0, rng.uniform(0.004, 0.025), count), prepend=0
        )
    return Rhythm.of(np.maximum(rr_s, 0.25), fibrillation=1)


def with_ectopy(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """Premature beats of one focus: single, in couplets and runs, or in bigeminy, trigeminy and quadrigeminy."""
    count, ventricular, pattern = len(rhythm), rng.random() < 0.6, rng.random()
    premature = rng.random(count) < log_uniform(rng, 0.004, 0.12)
    if pattern < 0.35:
        episodes = drift(count, 60, rng) > rng.uniform(-2.5, 1)
        premature = episodes & ((np.arange(count) + rng.integers(4)) % rng.choice([2, 2, 2, 3, 4]) == 0)
    elif pattern < 0.5:
        for first in np.flatnonzero(premature)[:4]:
            premature[first : first + int(log_uniform(rng, 2, 14))] = True
    premature &= rhythm.fibrillation == 0
    coupling = rng.uniform(0.5, 0.8)  # the databases' annotators seldom call a later beat premature
    usual_s = median_filter(rhythm.rr_s, 15, mode="mirror")
    early_s = np.maximum(usual_s * coupling * np.exp(rng.normal(0, rng.uniform(0.005, 0.05), count)), 0.25)
    rr_s = np.where(premature, early_s, rhythm.rr_s)
    after = ~premature & np.append(False, premature[:-1])
    # A ventricular beat leaves the sinus node running; an atrial one resets it.
    pause_s = np.roll(rhythm.rr_s - rr_s, 1).clip(0) if ventricular else rr_s * rng.uniform(0, 0.18)
    return replace(
        rhythm,
        rr_s=rr_s + after * pause_s,
        ectopic=np.maximum(rhythm.ectopic, premature),
        ventricular=np.maximum(rhythm.ventricular, premature & ventricular),
    )


def with_detection_errors(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """Missed, extra and misplaced beats, scattered or in a burst of noise."""
    count = len(rhythm)
    chance = np.full(count, log_uniform(rng, 0.002, 0.03))
    if rng.random() < 0.3:
        first = rng.integers(count)
        chance[first : first + rng.integers(4, 30)] = rng.uniform(0.15, 0.5)
    missed, extra, misplaced = (rng.random(count) < chance * share for share in 1.5 * rng.dirichlet([1, 1, 0.5]))
    time_s = np.cumsum(rhythm.rr_s)
    room_s = np.minimum(rhythm.rr_s, np.roll(rhythm.rr_s, -1))
    time_s += misplaced * room_s * rng.uniform(0.2, 0.45, count) * rng.choice([-1, 1], count)
    # An extra beat comes before the true one that it is copied from.
    source = np.repeat(np.arange(count), np.where(missed, 0, 1 + extra))
    is_extra = np.append(np.diff(source) == 0, False)
    found, time_s = rhythm[source], time_s[source]
    time_s -= is_extra * found.rr_s * rng.uniform(0.2, 0.75, len(source))
    return replace(
        found,
        rr_s=np.diff(time_s, prepend=0).clip(0.02),
        ectopic=found.ectopic * ~is_extra,
        false=(is_extra | misplaced[source]).astype(float),
        missed=np.where(np.diff(source, prepend=-1) > 1, 1, found.missed),
    )


def at_another_rate(rhythm: Rhythm, rng: Rng) -> Rhythm:
    median_s = np.median(rhythm.rr_s)
    return replace(rhythm, rr_s=rhythm.rr_s * np.clip(median_s * log_uniform(rng, 0.6, 1.3), 0.3, 1.7) / median_s)


def as_another_recorder_times_it(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """With jitter, from an ECG's millisecond to a pulse sensor's ten, and on a sampling grid."""
    fs, jitter_s = rng.choice(RATES_HZ), log_uniform(rng, 0.0002, 0.012) * min(1, np.median(rhythm.rr_s))
    samples = np.round((np.cumsum(rhythm.rr_s) + rng.normal(0, jitter_s, len(rhythm))) * fs)
    return replace(rhythm, rr_s=np.diff(samples, prepend=0).clip(1) / fs)
