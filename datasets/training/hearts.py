"""Simulated hearts, whose waves are real patients' waves, reshaped."""

from dataclasses import dataclass

import numpy as np

from wfdb_symbolic.arrays import Floats

from .fitting import Rng
from .rhythms import log_uniform
from .waves import AFTER, BEFORE, FS, Beat, Library

TIME_S = np.arange(-BEFORE, AFTER) / FS


@dataclass(frozen=True)
class Heart:
    """Each wave is samples x leads on TIME_S, in heights of the sinus QRS complex."""

    p_wave: Floats
    ectopic_p_wave: Floats
    sinus: Floats
    blocked: Floats  # with bundle branch block
    ventricular: list[Floats]
    paced: Floats
    spike: Floats


def warped(wave: Floats, old_s: list[float], new_s: list[float], time_s: Floats = TIME_S) -> Floats:
    """What lay at the times `old_s` comes to lie at `new_s`, and all outside them keeps its pace."""
    source_s = np.interp(time_s, [new_s[0] - 2, *new_s, new_s[-1] + 2], [old_s[0] - 2, *old_s, old_s[-1] + 2])
    return np.column_stack([np.interp(source_s, time_s, lead, left=0, right=0) for lead in wave.T])


def window(rise_s: tuple[float, float], fall_s: tuple[float, float], time_s: Floats = TIME_S) -> Floats:
    return np.interp(time_s, [*rise_s, *fall_s], [0, 1, 1, 0])[:, None]


def bump(top_s: float, rise_s: float, fall_s: float, power: float = 2, time_s: Floats = TIME_S) -> Floats:
    since_s = time_s - top_s
    return np.cos(np.pi / 2 * (since_s / np.where(since_s < 0, rise_s, fall_s)).clip(-1, 1))[:, None].clip(0) ** power


def in_leads(wave: Floats, leads: int, rng: Rng) -> Floats:
    """Some of its leads, or mixtures of them as other electrodes would see it."""
    chosen = np.eye(wave.shape[1])[:, rng.permutation(max(leads, wave.shape[1]))[:leads] % wave.shape[1]]
    mixed = wave @ (chosen + rng.normal(0, rng.choice([0.05, 0.7]), chosen.shape) / np.sqrt(wave.shape[1]))
    return mixed / np.ptp(mixed[np.abs(TIME_S) < 0.1], axis=0).max()


def drawn_beat(rng: Rng) -> Beat:
    """Of plain bumps, as simulators draw it."""
    width = rng.uniform(0.7, 1.4)
    parts = (
        (-rng.uniform(0.12, 0.2), 0.045, 0.12),
        (-0.026 * width, 0.014 * width, -0.12),
        (0, 0.026 * width, 1),
        (0.03 * width, 0.02 * width, -0.25),
    )
    wave = sum(bump(top, half, half) * size * rng.normal(1, 0.4, 2) for top, half, size in parts)
    t_end_s, fall_s = rng.uniform(0.28, 0.38), rng.uniform(0.06, 0.11)
    wave = wave + bump(t_end_s - fall_s, fall_s * rng.uniform(1, 1.5), fall_s) * rng.normal(0.25, 0.15, 2)
    onset, end, t_end = (BEFORE + round(FS * at_s) for at_s in (-0.04 * width, 0.05 * width, t_end_s))
    return Beat(wave, 0, (onset, end, t_end))


def heart(library: Library, fold: int, leads: int, rr_s: float, rng: Rng) -> Heart:
    """All its waves come from patients of one fold."""

    def donor(beats: list[Beat]) -> Beat | None:
        own = [beat for beat in beats if beat.fold == fold]
        return own[rng.integers(len(own))] if own else None

    beat = (donor(library.sinus) if rng.random() < 0.85 else None) or drawn_beat(rng)
    wave, (onset_s, end_s, t_end_s) = in_leads(beat.wave, leads, rng), TIME_S[list(beat.marks)]
    p_wave = wave * window(
        (onset_s - 0.16 - 0.1 * min(beat.rr_s, 1), onset_s - 0.12 - 0.1 * min(beat.rr_s, 1)), (onset_s - 0.02, onset_s)
    )
    p_wave = (
        warped(p_wave, [0], [rng.choice([0, 0, 0, -0.1, 0.04]) * rng.random()])
        * log_uniform(rng, 0.4, 2)
        * (rng.random() > 0.08)
    )

    def conducted(wider: float, t_gain: Floats) -> Floats:
        new_end_s = onset_s + (end_s - onset_s) * wider
        new_t_end_s = max(new_end_s + 0.1, onset_s + (t_end_s - onset_s) * np.clip(rr_s / beat.rr_s, 0.3, 1.5) ** 0.4)
        own = wave * window((onset_s - 0.02, onset_s), (t_end_s + 0.02, t_end_s + 0.1))
        own = own * (1 + (t_gain - 1) * window((end_s, end_s + 0.06), (2, 3)))
        shift_s = (new_end_s - end_s) / 2
        return warped(own, [onset_s, end_s, t_end_s], [onset_s - shift_s, new_end_s - shift_s, new_t_end_s - shift_s])

    sinus = conducted(rng.uniform(0.8, 1.2), np.exp(rng.normal(0, 0.4, leads)))
    if rng.random() < 0.12:  # a tall, peaked T wave
        half_s = rng.uniform(0.05, 0.1)
        top_s = max(0.08 + half_s, rng.uniform(0.24, 0.33) * np.sqrt(rr_s))
        sinus = sinus + bump(top_s, half_s, half_s, rng.uniform(1, 2.5)) * log_uniform(rng, 0.5, 3.5) * rng.choice(
            [-1, 1], leads
        )
    blocked = conducted(np.clip(rng.uniform(0.12, 0.19) / (end_s - onset_s), 1, 2.4), rng.normal(0, 1, leads))
    blocked = blocked + bump(rng.uniform(0.01, 0.06), 0.04, 0.04) * rng.normal(0, 0.4, leads)

    def wide(beats: list[Beat]) -> Floats:
        real = donor(beats) if rng.random() < 0.7 else None
        own = real.wave * window((-0.14, -0.11), (0.42, 0.52)) if real else _drawn_wide_beat(rng)
        pace = rng.uniform(0.8, 1.15)
        return warped(in_leads(own, leads, rng), [-1, 1], [-pace, pace]) * log_uniform(rng, 0.5, 2.5)

    if rng.random() < 0.5:  # by its shape alone, such a complex cannot be told from a ventricular one
        blocked = wide(library.ventricular) / rng.uniform(1, 1.5)
    half_s = log_uniform(rng, 0.003, 0.02)
    spike = bump(0, half_s, half_s) - rng.uniform(0, 0.3) * bump(half_s, half_s, 4 * half_s)
    spike = spike * log_uniform(rng, 0.15, 3) * rng.uniform(0.4, 1.2, leads) * rng.choice([-1, 1], leads)
    paced = wide(library.ventricular)
    paced = paced + warped(spike, [0], [-rng.integers(12, 26) / FS]) * np.abs(paced).max()
    if rng.random() < 0.3 and donor(library.paced):
        paced = wide(library.paced)
    other_p_wave = warped(p_wave, [0], [rng.normal(0.02, 0.02)]) * rng.normal(0.2, 0.8, leads)
    return Heart(
        p_wave,
        other_p_wave,
        sinus,
        blocked,
        [wide(library.ventricular) for _ in range(rng.integers(1, 3))],
        paced,
        spike,
    )


def _drawn_wide_beat(rng: Rng) -> Floats:
    """Smooth, slurred, notched or in two phases, with a T wave that points the other way."""
    main, apart_s = rng.normal(0, 1, 2), rng.uniform(0, 0.04)
    wave = bump(-apart_s, *rng.uniform(0.04, 0.09 - apart_s, 2)) * main
    wave = wave + bump(apart_s, *rng.uniform(0.035, 0.09 - apart_s, 2)) * main * rng.normal(0.5, 0.7, 2)
    return wave - bump(rng.uniform(0.22, 0.32), 0.14, 0.11) * main * rng.uniform(0.2, 0.6)
