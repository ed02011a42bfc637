"""Excerpts of ECG whose beats are known: real ones and simulated ones, with real noise added."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import joblib
import neurokit2 as nk
import numpy as np
from scipy.signal import hilbert, resample_poly
from scipy.special import expit
from wfdb_symbolic.adapters.ecg.signals.chunks import Chunk
from wfdb_symbolic.adapters.ecg.signals.signal import Ecg
from wfdb_symbolic.datasets.simulator import drift

from wfdb_symbolic.arrays import Bools, Floats, Ints

from . import rhythms
from .fitting import Examples, Rng
from .hearts import Heart, heart, warped
from .patients import FOLDS, fold_of, stems
from .rhythms import Rhythm, log_uniform
from .waves import AFTER, BEFORE, FS, Library, library, signal_of

_PLAIN_P_WAVE = 0.06  # of the QRS complex's height
_SAME_BEAT_S = 0.15
Sequence = tuple[np.ndarray, Bools, np.ndarray]  # a network's inputs, which steps are present, and its targets


@dataclass(frozen=True)
class Excerpt:
    """Samples x leads, and each beat's time. In `rhythm`, `missed` marks a pause of the heart's own."""

    signal: Floats
    fs: float
    time_s: Floats
    rhythm: Rhythm

    def chunk(self) -> Chunk:
        ecg = Ecg("excerpt", self.fs, len(self.signal), lambda start, stop: self.signal[start:stop])
        return ecg.chunk(0, len(self.signal) / self.fs)

    def matched(self, found_s: Floats) -> tuple[Ints, Bools, Bools]:
        """For each found time: the nearest beat; whether that is near; and whether no other time is nearer to it."""
        distance_s = np.abs(found_s[:, None] - self.time_s)
        nearest = distance_s.argmin(axis=1)
        near = distance_s.min(axis=1) < _SAME_BEAT_S
        return nearest, near, near & (distance_s.argmin(axis=0)[nearest] == np.arange(len(found_s)))


_reference = cache(rhythms.reference_rhythm)
_stems = cache(stems)


def _pick(data: Path, database: str, annotator: str, fold: int, rng: Rng) -> tuple[Path, Floats, Rhythm]:
    own = [stem for stem in _stems(data / database, annotator) if fold_of(stem.name) == fold]
    stem = own[rng.integers(len(own))]
    return stem, *_reference(stem, annotator)


def _real(data: Path, fold: int, seconds: float, rng: Rng) -> Excerpt:
    stem, time_s, rhythm = _pick(data, "mitdb" if rng.random() < 0.65 else "qtdb", "atr", fold, rng)
    first = int(rng.uniform(time_s[0], time_s[-1] - seconds) * FS)
    inside = (time_s >= first / FS) & (time_s < first / FS + seconds)
    signal = signal_of(stem)[first : first + int(seconds * FS)]
    signal = (signal, signal, signal[:, :1], signal[:, 1:], signal @ rng.normal(size=(2, rng.integers(1, 3))))[
        rng.integers(5)
    ]
    pace = log_uniform(rng, 0.82, 1.22)
    return Excerpt(
        signal, FS * pace, (time_s[inside] - first / FS) / pace, rhythms.with_missed_beats_marked(rhythm)[inside]
    )


def _neurokits(data: Path, fold: int, seconds: float, rng: Rng) -> Excerpt:
    """NeuroKit2's simple simulated ECG, which users try first. It is a wavelet at a fixed rate, and like no heart's."""
    signal = nk.ecg_simulate(int(seconds), sampling_rate=FS, heart_rate=rng.integers(55, 100), method="simple", noise=0)
    time_s = nk.ecg_findpeaks(nk.ecg_clean(signal, FS), FS, mindelay=0.1)["ECG_R_Peaks"] / FS
    return Excerpt(signal[:, None], FS, time_s, Rhythm.of(np.full(len(time_s), np.median(np.diff(time_s)))))


def _long_term(data: Path, fold: int, count: int, rng: Rng) -> Rhythm:
    databases = (("ltafdb", "atr"), ("ltafdb", "atr"), ("ltafdb", "atr"), ("chf2db", "ecg"), ("nsrdb", "atr"))
    whole = _pick(data, *databases[rng.integers(len(databases))], fold, rng)[2]
    first = rng.integers(len(whole) - count)
    rhythm = rhythms.with_missed_beats_marked(whole[first : first + count])
    return replace(rhythm, rr_s=rhythm.rr_s.clip(0.25, 4))


def _steady(count: int, rng: Rng) -> Rhythm:
    """A failing or a transplanted heart beats as steadily as a pacemaker."""
    rr_s = rhythms.simulated_sinus(count, rng).rr_s
    return Rhythm.of(rng.uniform(0.45, 1.1) * (rr_s / rr_s.mean()) ** rng.uniform(0, 0.15))


def _rhythm(data: Path, fold: int, count: int, rng: Rng) -> Rhythm:
    shares: dict[Callable[[int, Rng], Rhythm], float] = {
        partial(_long_term, data, fold): 0.5,
        rhythms.simulated_sinus: 0.26,
        _steady: 0.1,
        rhythms.simulated_deep_breathing: 0.1,
        rhythms.simulated_fibrillation: 0.04,
    }
    rhythm = list(shares)[rng.choice(len(shares), p=list(shares.values()))](count, rng)
    if rhythm.fibrillation.min() == 1 and rng.random() < 0.2:
        rhythm = rhythms.in_turns(rhythms.simulated_sinus(count, rng), rhythm, rng)
    rhythm = rhythms.with_ectopy(rhythm, rng) if rng.random() < 0.35 else rhythm
    if rng.random() < 0.15:  # ventricular beats that come hardly early, or in fibrillation
        late = rng.random(count) < log_uniform(rng, 0.01, 0.2)
        early_s = late * rhythm.rr_s * rng.uniform(0, 0.12, count)
        changed: dict[str, Any] = {name: np.maximum(getattr(rhythm, name), late) for name in ("ectopic", "ventricular")}
        rhythm = replace(rhythm, rr_s=rhythm.rr_s - early_s + np.roll(early_s, 1), **changed)
    return rhythm


def _with_pacing(rhythm: Rhythm, rng: Rng) -> Rhythm:
    """At a fixed rate, or following the sinus node; throughout, or at times."""
    paced = (drift(len(rhythm), 25, rng) > rng.choice([-9, -9, -1, 0])) & (rhythm.ventricular == 0)
    fixed_s = rng.uniform(0.7, 1.1) * np.exp(rng.normal(0, log_uniform(rng, 0.001, 0.02), len(rhythm)))
    follows = rng.random() < 0.2 and not rhythm.fibrillation.any()
    cleared: dict[str, Any] = {name: getattr(rhythm, name) * ~paced for name in ("ectopic", "missed")}
    rr_s = np.where(paced & (not follows), fixed_s, rhythm.rr_s)
    return replace(
        rhythm,
        rr_s=rr_s,
        paced=paced.astype(float),
        fibrillation=np.where(paced, np.nan, rhythm.fibrillation),
        **cleared,
    )


def _simulated(data: Path, fold: int, seconds: float, rng: Rng) -> Excerpt:
    rhythm, kind = _rhythm(data, fold, int(seconds / 0.3), rng), rng.random()
    blocked_p_waves = np.zeros(len(rhythm), bool)
    if kind < 0.13:
        rhythm = _with_pacing(rhythm, rng)
    elif kind < 0.22 and not rhythm.fibrillation.any() and np.median(rhythm.rr_s) < 1:
        # In 2:1 block every second P wave is not conducted. A single dropped beat is a pause.
        sustained = rng.random() < 0.6
        blocked_p_waves = (
            drift(len(rhythm), 60, rng) > rng.choice([-9, 0]) if sustained else rng.random(len(rhythm)) < 0.04
        )
        blocked_p_waves &= rhythm.ectopic == 0
        missed = np.where(blocked_p_waves & (not sustained), 1, rhythm.missed)
        rhythm = replace(rhythm, rr_s=rhythm.rr_s * (1 + blocked_p_waves), missed=missed)
    own = _heart_for(rhythm, data, fold, rng)
    if kind > 0.78 and np.ptp(own.p_wave, axis=0).max() > _PLAIN_P_WAVE and rhythm.fibrillation.min() == 1:
        # However irregular it is, a heart that shows P waves before its beats is not fibrillating.
        rr_s = rhythm.rr_s * max(1, 0.48 / np.quantile(rhythm.rr_s, 0.1))
        ectopic = np.where(rhythm.ventricular > 0, 1, np.nan)
        rhythm = Rhythm.of(rr_s, ectopic=ectopic, ventricular=rhythm.ventricular)
    return _drawn_excerpt(own, rhythm, blocked_p_waves, seconds, rng)


def _running(data: Path, fold: int, seconds: float, rng: Rng) -> Excerpt:
    """Each step jolts the electrodes, and moves the heart in the chest."""
    rhythm = rhythms.simulated_running(int(seconds / 0.24), rng)
    rhythm = rhythms.with_ectopy(rhythm, rng) if rng.random() < 0.15 else rhythm
    excerpt = _drawn_excerpt(_heart_for(rhythm, data, fold, rng), rhythm, np.zeros(len(rhythm), bool), seconds, rng)
    signal, length = excerpt.signal, len(excerpt.signal)
    steps = 2 * np.pi * (rng.uniform(2.2, 3.1) * np.arange(length) / FS + 0.5 * drift(length, 20 * FS, rng))[:, None]
    jolts = sum(np.sin(k * steps / 2 + rng.uniform(0, 7, signal.shape[1])) * rng.normal() / k for k in range(1, 9))
    signal = signal + np.sin(steps) * (
        rng.uniform(0, 0.2) * signal + rng.uniform(0, 0.25) * hilbert(signal, axis=0).imag
    )
    return replace(excerpt, signal=signal + jolts * log_uniform(rng, 0.02, 0.3))


def _heart_for(rhythm: Rhythm, data: Path, fold: int, rng: Rng) -> Heart:
    return heart(library(data), fold, rng.choice([1, 1, 2, 2, 2, 3]), float(np.median(rhythm.rr_s)), rng)


def _drawn_excerpt(own: Heart, rhythm: Rhythm, blocked_p_waves: Bools, seconds: float, rng: Rng) -> Excerpt:
    at = np.round(np.cumsum(rhythm.rr_s) * FS).astype(int)
    inside = at < seconds * FS
    signal = _drawn(own, rhythm[inside], at[inside], blocked_p_waves, int(seconds * FS), rng)
    return Excerpt(signal, FS, at[inside] / FS, rhythm[inside])


def _drawn(own: Heart, rhythm: Rhythm, at: Ints, blocked_p_waves: Bools, length: int, rng: Rng) -> Floats:
    leads, count = own.sinus.shape[1], len(at)
    signal = np.zeros((length + BEFORE + AFTER, leads))
    breathing = 1 + rng.uniform(0, 0.15, leads) * np.sin(
        at[:, None] / FS * rng.uniform(1, 2.2) + rng.uniform(0, 7, leads)
    )
    breathing *= np.exp(rng.uniform(0, 0.2) * drift(count, 80, rng))[:, None]
    bundle_branch_block = drift(count, 30, rng) > rng.choice([9, -9, 0], p=[0.68, 0.22, 0.1])
    atrial_pacing, late_p_waves = rng.random() < 0.12, rng.random() < 0.6
    for k, first in enumerate(at):
        conducted = own.blocked if bundle_branch_block[k] else own.sinus
        p_wave = own.p_wave * (rhythm.fibrillation[k] != 1)
        if rhythm.paced[k] and atrial_pacing:
            wave = conducted + p_wave + warped(own.spike, [0], [-0.2]) * max(1, 0.3 / np.abs(own.spike).max())
        elif rhythm.paced[k]:
            wave = own.paced + (
                np.roll(p_wave, rng.integers(200), axis=0) if late_p_waves else p_wave * (rhythm.rr_s.std() > 0.02)
            )
        elif rhythm.ventricular[k]:
            fusion = rng.uniform(0, 0.6) * (rhythm.rr_s[k] > 0.85 * np.median(rhythm.rr_s)) * (rng.random() < 0.5)
            wave = (
                (1 - fusion) * own.ventricular[rng.integers(len(own.ventricular))]
                + fusion * conducted
                + p_wave * (fusion > 0)
            )
        elif rhythm.ectopic[k] == 1:
            wave = (own.blocked if rng.random() < 0.08 else conducted) + own.ectopic_p_wave
        else:
            wave = conducted + p_wave
        signal[first : first + BEFORE + AFTER] += wave * breathing[k]
        if blocked_p_waves[k] and k:
            signal[(first + at[k - 1]) // 2 :][: BEFORE + AFTER] += own.p_wave
    time_s = np.arange(length) / FS
    phase = 2 * np.pi * rng.uniform(4, 8) * time_s + rng.uniform(0, 2) * drift(length, FS, rng)
    f_waves = (np.sin(phase) + 0.3 * np.sin(2 * phase)) * np.interp(time_s * FS, at, rhythm.fibrillation == 1)
    return signal[BEFORE:][:length] + f_waves[:, None] * rng.normal(0, log_uniform(rng, 0.005, 0.06), leads)


def noise_like(signal: Floats, noises: Library, name: str, rng: Rng) -> Floats:
    """Real noise of SD 1: baseline wander ("bw"), electrode motion ("em") or muscle ("ma")."""
    source = noises.noise[name]
    firsts = [rng.integers(len(source) - len(signal)) for _ in signal.T]
    return np.column_stack([source[first : first + len(signal), rng.integers(2)] for first in firsts])


def _with_noise(excerpt: Excerpt, noises: Library, rng: Rng) -> Excerpt:
    signal, time_s = excerpt.signal, np.arange(len(excerpt.signal)) / excerpt.fs
    two_seconds = signal[: len(signal) // (2 * FS) * 2 * FS].reshape(-1, 2 * FS, signal.shape[1])
    noise = rng.normal(0, log_uniform(rng, 0.0005, 0.03), signal.shape)
    noise += (
        np.sin(2 * np.pi * rng.choice([50, 60]) * time_s)[:, None]
        * log_uniform(rng, 0.001, 0.1)
        * (rng.random() < 0.15)
    )
    for name, chance, largest in (("bw", 0.5, 0.6), ("ma", 0.45, 0.3), ("em", 0.35, 0.4)):
        if rng.random() < chance:
            bursts = [drift(len(signal), FS * rng.uniform(2, 20), rng) for _ in range(signal.shape[1])]
            level = np.exp(rng.uniform(0, 1) * np.column_stack(bursts[:1] if rng.random() < 0.5 else bursts) - 0.5)
            noise += noise_like(signal, noises, name, rng) * level * log_uniform(rng, largest / 30, largest)
    if rng.random() < 0.07:  # for a while the noise drowns the beats
        drowned = expit(4 * (drift(len(signal), FS * 30, rng) - 0.3))[:, None]
        noise += noise_like(signal, noises, rng.choice(["em", "ma"]), rng) * drowned * log_uniform(rng, 0.3, 2)
    height = np.median(np.ptp(two_seconds, axis=1), axis=0)
    signal = signal + noise * height
    if rng.random() < 0.15:  # an electrode comes off
        begins_s, leads = rng.uniform(0, time_s[-1]), slice(None if rng.random() < 0.5 else 1)
        ends_s = begins_s + min(log_uniform(rng, 3, 60), time_s[-1] / 2)
        off = (time_s > begins_s) & (time_s < ends_s)
        junk = (
            noise_like(signal, noises, rng.choice(["em", "ma"]), rng)
            if rng.random() < 0.7
            else rng.normal(size=signal.shape)
        )
        signal[off, leads] = (junk * height * log_uniform(rng, 0.003, 1))[off, leads]
        if signal[:, leads].shape == signal.shape:
            seen = (excerpt.time_s < begins_s) | (excerpt.time_s > ends_s)
            excerpt = replace(excerpt, time_s=excerpt.time_s[seen], rhythm=excerpt.rhythm[seen])
    up, down = ((1, 1), (1, 1), (1, 2), (4, 5), (3, 2))[rng.integers(5)]
    return replace(excerpt, signal=resample_poly(signal, up, down, padtype="edge"), fs=excerpt.fs * up / down)


def random_excerpt(data: Path, fold: int, rng: Rng) -> Excerpt:
    seconds = rng.uniform(10, 30) if rng.random() < 0.15 else rng.uniform(80, 130)
    shares = {_simulated: 0.63, _real: 0.29, _running: 0.07, _neurokits: 0.01}
    make = list(shares)[rng.choice(len(shares), p=list(shares.values()))]
    return _with_noise(make(data, fold, seconds, rng), library(data), rng)


def excerpt_examples(
    data: Path, describe: Callable[[Excerpt, int], Sequence | None], count: int, steps: int, seed: int
) -> Examples:
    """What `describe` makes of `count` excerpts and their folds, cut into examples of so many `steps`."""
    parts = joblib.Parallel(2)(
        joblib.delayed(_of_fold)(data, describe, fold, count // FOLDS, steps, seed) for fold in range(FOLDS)
    )
    return Examples.joined(parts)


def _of_fold(
    data: Path, describe: Callable[..., Sequence | None], fold: int, count: int, steps: int, seed: int
) -> Examples:
    rng, sequences = np.random.default_rng([seed, fold]), []
    for _ in range(count):
        excerpt = random_excerpt(data, fold, rng)
        if len(excerpt.time_s) > 2 and (sequence := describe(excerpt, fold)):
            sequences.append(sequence)
    return cut_into_examples(sequences, steps, fold)


def cut_into_examples(sequences: list[Sequence], steps: int, fold: int) -> Examples:
    inputs, present, targets = (np.concatenate(part) for part in zip(*sequences, strict=True))
    rows = np.arange(len(present) // steps * steps).reshape(-1, steps)
    return Examples(
        inputs[rows].astype(np.float16), present[rows], targets[rows].astype(np.float16), np.full((len(rows), 1), fold)
    )
