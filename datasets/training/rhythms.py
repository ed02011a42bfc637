"""Stretches of beats to train on: real ones, simulated ones, and both with faults put in."""

import math
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import median_filter, percentile_filter, uniform_filter1d
from scipy.special import expit
from wfdb_symbolic.adapters.formats.wfdb.annotations import read_annotations
from wfdb_symbolic.adapters.formats.wfdb.header import read_header
from wfdb_symbolic.adapters.formats.wfdb.labels import BEATS, Rhythms, symbol_codes
from wfdb_symbolic.adapters.sources.reading import read
from wfdb_symbolic.datasets.simulator import drift

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.beats.labels import ECTOPIC, FIBRILLATION, NORMAL, PACED

from .fitting import Rng

RATES_HZ = (128, 200, 250, 256, 360, 500, 1000)


@dataclass(frozen=True)
class Rhythm:
    """Intervals in seconds, and for the beat that ends each, 1 or 0 for what it is; NaN where that is not known.

    `gap_s` is the time that is missing before each interval.
    """

    rr_s: Floats
    ectopic: Floats
    ventricular: Floats
    fibrillation: Floats
    paced: Floats
    false: Floats
    missed: Floats
    gap_s: Floats

    @classmethod
    def of(cls, rr_s: Floats, **known: Any) -> "Rhythm":
        return cls(rr_s, **{name: np.zeros(len(rr_s)) + known.get(name, 0) for name in list(cls.__annotations__)[1:]})

    def __len__(self) -> int:
        return len(self.rr_s)

    def __getitem__(self, part: Any) -> "Rhythm":
        return Rhythm(*(values[part].copy() for values in vars(self).values()))


def stretch_starts(rhythm: Rhythm, beats: int, count: int, rng: Rng) -> Ints:
    """Where stretches of so many beats begin: half of them anywhere, and half where the rhythm is hard to judge.

    That is where it is irregular but no fibrillation, and where fibrillation begins or ends.
    """
    change = np.abs(np.diff(np.log(rhythm.rr_s.clip(0.1)), prepend=0)).clip(max=0.3)
    is_fibrillation = rhythm.fibrillation != 0
    hard = change * ~is_fibrillation + 15 * np.diff(is_fibrillation, prepend=is_fibrillation[0])
    weight = uniform_filter1d(hard, beats)[beats // 2 :][: len(rhythm) - beats].clip(1e-3, 0.3) ** 3
    return rng.choice(len(weight), count, p=(weight / weight.sum() + 1 / len(weight)) / 2)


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
        ventricular=np.isin(symbols, list("VrE")) + (symbols == "F") / 2,  # a fusion beat is half ventricular
        fibrillation=(rhythm == FIBRILLATION) + unsure,
        paced=(codes == PACED) | (rhythm == PACED),
    )


def healthy_rhythm(path: Path) -> Rhythm:
    """A healthy person's intervals, which nobody has labelled. None is fibrillation, and most are plainly sinus.

    An interval is plainly sinus if it is like its neighbours, or lies within a swing that comes again and again in a
    resting heart. Where most changes are far too large for that, the beats are plainly false. The rest is not known.
    """
    with warnings.catch_warnings(action="ignore"):
        beats = read(path)
    rr_s = beats.rr_ms.clip(20) / 1000
    change = np.abs(np.diff(np.log(rr_s), prepend=np.log(rr_s[0])))
    low_s, usual_s, high_s = (percentile_filter(rr_s, percent, 41) for percent in (10, 50, 90))
    smooth = (np.maximum(change, np.roll(change, -1)) < 0.1) & (np.abs(np.log(rr_s / usual_s)) < 0.4)
    swinging = (low_s > 0.46) & (high_s < 1.8 * low_s) & (rr_s > 0.92 * low_s) & (rr_s < 1.1 * high_s)
    swinging |= (low_s > 0.46) & (rr_s > usual_s) & (rr_s < 1.55 * usual_s) & (np.roll(rr_s, 1) > 0.92 * low_s)
    swinging &= np.minimum(np.roll(rr_s, 1), np.roll(rr_s, -1)) > 0.8 * low_s
    wild = uniform_filter1d(1.0 * ((change > 0.25) & ~swinging), 9) > 0.5
    sinus = np.where((smooth | swinging) & ~wild, 0, np.nan)
    gap_s = np.abs(np.diff(beats.time_s, prepend=0) - rr_s) * beats.after_gap
    missed = np.where(sinus == 0, 0, np.where(rr_s > 1.8 * np.minimum(high_s, 1.2 * usual_s), 1, np.nan))
    return Rhythm.of(rr_s, ectopic=sinus, false=np.where(wild, 1, sinus), missed=missed, gap_s=gap_s)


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


def simulated_deep_breathing(count: int, rng: Rng) -> Rhythm:
    """A sleeping child's or athlete's. The vagus is silent during each breath in, and then slows the heart at once.

    Breathing keeps its own time, so a beat may fall into that moment or miss it. In some hearts the slowing is all or
    nothing: the interval jumps to the same ceiling in some breaths, and swings only a little in the others.
    """
    shortest_s = log_uniform(rng, 0.42, 1.15) * np.exp(rng.uniform(0, 0.06) * drift(count, 40, rng))
    breath_s = max(rng.uniform(2.2, 5.5), 2.5 * shortest_s.mean()) * np.exp(rng.uniform(0, 0.2) * drift(count, 4, rng))
    depth = rng.uniform(0.15, 0.75) * np.exp(0.3 * rng.uniform() ** 2 * drift(count, log_uniform(rng, 2, 40), rng))
    depth = depth.clip(max=0.85) * expit(4 * (drift(count, 80, rng) + rng.choice([9, 9, 1, 0.3])))
    onset = rng.uniform(-0.5, 1.1) + rng.uniform(0, 0.4) * drift(count, 50, rng)
    abruptness, gradual = log_uniform(rng, 2, 14), rng.uniform(0, 0.45)
    chance = rng.normal(0, rng.uniform(0, 0.5), count)
    rr_s, phase = shortest_s * np.exp(rng.normal(0, log_uniform(rng, 0.004, 0.045), count)), 0.0
    for k in range(count):
        breath = math.sin(2 * math.pi * phase) + chance[k]
        sudden = 1 / (1 + math.exp(abruptness * (onset[k] - breath)))
        rr_s[k] *= 1 + depth[k] * (sudden + (1 - sudden) * gradual * (1 + breath) / 2)
        phase += rr_s[k] / breath_s[k]
    return Rhythm.of(rr_s)


def simulated_running(count: int, rng: Rng) -> Rhythm:
    """Fast and smooth."""
    log_rr = rng.uniform(0, 0.06) * drift(count, 300, rng) + rng.normal(0, log_uniform(rng, 0.002, 0.012), count)
    return Rhythm.of(rng.uniform(0.3, 0.48) * np.exp(log_rr))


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


def with_strap_noise(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """While a strap has poor contact, it takes movements for beats, and often drops what it has measured."""
    rhythm = rhythm[:]
    for first in rng.integers(len(rhythm), size=rng.integers(1, 4)):
        burst = np.arange(first, min(first + int(log_uniform(rng, 3, 70)), len(rhythm)))
        wrong = burst[rng.random(len(burst)) < rng.uniform(0.55, 1)]
        shortest_s, spread_s = rng.uniform(0.22, 0.32), rng.uniform(0.15, 0.5)
        rhythm.rr_s[wrong] = shortest_s + spread_s * rng.gamma(rng.uniform(0.8, 1.8), size=len(wrong))
        rhythm.false[burst], rhythm.ectopic[burst], rhythm.missed[burst] = np.nan, 0, np.nan
        rhythm.false[wrong] = 1
        rhythm.gap_s[burst] += (rng.random(len(burst)) < rng.uniform(0, 0.15)) * rng.exponential(3, len(burst))
    return rhythm


def with_skipped_beats(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """As a strap's logger skips them, a few at a time. Their time becomes a gap."""
    every, skipped = rng.integers(25, 70), rng.integers(1, 10)
    kept = (np.arange(len(rhythm)) + rng.integers(every)) % every >= skipped
    skipped_s = np.diff(np.cumsum(rhythm.rr_s * ~kept)[kept], prepend=0)
    return replace(rhythm[kept], gap_s=rhythm.gap_s[kept] + skipped_s)


def with_deeper_swings(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """The same sinus arrhythmia, up to twice as deep. The shortest intervals stay, and none is doubled."""
    shortest_s = percentile_filter(rhythm.rr_s, 15, 31)
    swing = np.log(rhythm.rr_s / shortest_s).clip(0) * (rhythm.ectopic + rhythm.false + rhythm.missed == 0)
    deeper = np.clip(np.log(1.8) / max(swing.max(), 0.01), 1, rng.uniform(1, 2))
    return replace(rhythm, rr_s=rhythm.rr_s * np.exp((deeper - 1) * swing))


def in_turns(sinus: Rhythm, fibrillation: Rhythm, rng: Rng) -> Rhythm:
    """Short bursts of the fibrillation, with stretches of the sinus rhythm between them."""
    lengths = np.exp(rng.uniform(np.log(10), np.log(90), len(sinus))).astype(int)
    in_burst = np.repeat(np.arange(len(sinus)) % 2 == 1, lengths)[rng.integers(90) :][: len(sinus)]
    faster = max(0.36, np.median(sinus.rr_s) * rng.uniform(0.5, 0.9)) / np.median(fibrillation.rr_s)
    bursts = vars(replace(fibrillation, rr_s=(fibrillation.rr_s * faster).clip(0.24)))
    return Rhythm(**{name: np.where(in_burst, bursts[name], values) for name, values in vars(sinus).items()})


def at_another_rate(rhythm: Rhythm, rng: Rng) -> Rhythm:
    median_s = np.median(rhythm.rr_s)
    return replace(rhythm, rr_s=rhythm.rr_s * np.clip(median_s * log_uniform(rng, 0.6, 1.3), 0.3, 1.7) / median_s)


def as_another_recorder_times_it(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """With jitter, from an ECG's millisecond to a pulse sensor's ten, and on a sampling grid."""
    fs, jitter_s = rng.choice(RATES_HZ), log_uniform(rng, 0.0002, 0.012) * min(1, np.median(rhythm.rr_s))
    samples = np.round((np.cumsum(rhythm.rr_s) + rng.normal(0, jitter_s, len(rhythm))) * fs)
    return replace(rhythm, rr_s=np.diff(samples, prepend=0).clip(1) / fs)
