"""Each beat's shape, as the numbers that the beat network labels it by.

Nearly all compare a beat with others of the same heart, since what is normal differs from one patient and lead to the
next. A beat's *kin* are those with the same QRS complex: their mean shows P waves and pacing spikes that noise hides.
"""

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.networks import Singles

from .envelopes import Envelopes
from .matching import detrended, middle
from .signal import Chunk

_STEP_S = 0.004
_TIME_S = np.arange(-85, 101) * _STEP_S  # from the centre of the QRS complex
_QRS_S, _ST_T_S = (-0.1, 0.1), (0.08, 0.4)
_P_WAVE_S = ((-0.32, -0.09), (-0.21, -0.06))  # before a long and a short PR interval
_KIN_LIKENESS = (0.85, 0.95)  # from no kin to full kin
_PROFILE_STEPS = 4
_TINY = 1e-12


def beat_shapes(chunk: Chunk, envelopes: Envelopes, centres: Floats) -> Singles:
    """Beats x numbers, for the beats whose QRS complexes have these centres."""
    block = envelopes.block_of(centres.astype(int))
    weights = np.sqrt(envelopes.trust[:, block])
    waves, raw = (_cut(leads[chunk.is_ecg], centres, chunk.fs) for leads in (chunk.clean, chunk.raw))
    has_signal = chunk.valid[chunk.is_ecg][:, centres.astype(int).clip(0, chunk.valid.shape[1] - 1)]
    height = middle(np.where(has_signal, np.ptp(_during(waves, _QRS_S), axis=-1), np.nan), axis=1)
    height = np.where(height > 0, height, np.inf)[:, None, None]
    waves, raw = (waves / height).astype(np.float32), (raw / height).astype(np.float32)

    likeness = _likeness(detrended(_during(waves, _QRS_S)), weights)
    kin = np.interp(likeness, _KIN_LIKENESS, (0, 1)).astype(np.float32)
    np.fill_diagonal(kin, 1)
    kin_count = kin.sum(axis=1)
    earliness = _earliness(centres)
    on_time = np.exp(8 * np.minimum(earliness[1], 0))
    width = _width(waves, weights)
    # The sinus beats are those that are common, on time, and narrow.
    narrowness = np.exp(-4 * (kin @ width / kin_count - width.min()))
    sinus_kin = kin[np.argmax(kin @ on_time * narrowness)] * on_time
    sinus_beat = _mean_waves(sinus_kin[None], waves, weights)
    kin_beat = _mean_waves(kin * on_time * (1 - np.eye(len(kin))), waves, weights)

    columns = [
        np.log(kin_count / len(kin)) / 2,
        np.log(np.minimum(kin_count, 30)) / 2,
        kin @ sinus_kin / sinus_kin.sum(),
    ]
    columns += [3 * kin @ own / kin_count for own in earliness]
    columns += [_stretched(likeness[np.arange(len(kin)), np.roll(np.arange(len(kin)), step)]) for step in (1, -1)]
    columns += [2 * width, 4 * (width - sinus_kin @ width / sinus_kin.sum())]
    columns += [np.log(np.clip(ratio, 0.05, 10)) for ratio in (8 * envelopes.noise[block], envelopes.size[block])]
    for span_s in (_QRS_S, _ST_T_S, _P_WAVE_S[1]):
        columns += _compared(waves, sinus_beat, weights, span_s)[:3]
    for span_s in _P_WAVE_S:
        p_wave = _compared(waves, kin_beat, weights, span_s)
        columns += [*p_wave, kin @ p_wave[0] / kin_count]
    profiles = _profiles(_mean_waves(kin, waves, weights), _mean_waves(kin, raw, weights), weights)
    return np.column_stack([*columns, profiles]).astype(np.float32)


def _cut(leads: Floats, centres: Floats, fs: float) -> Floats:
    """Leads x beats x _TIME_S, whatever the sampling rate."""
    at = (centres[:, None] + _TIME_S * fs).clip(0, leads.shape[1] - 1.001)
    before = at.astype(int)
    return leads.take(before, axis=1) + np.diff(leads).take(before, axis=1) * (at - before)


def _during(waves: Floats, span_s: tuple[float, float]) -> Floats:
    first, stop = np.searchsorted(_TIME_S, span_s)
    return waves[..., first:stop:2]


def _likeness(waves: Floats, weights: Floats) -> Floats:
    """Beats x beats: their correlation, over the leads that are clean in both."""
    roots = np.sqrt(weights)
    joined = np.hstack(list(waves * roots[..., None]))
    energy = (roots * (waves**2).sum(axis=-1)).T @ roots
    return joined @ joined.T / (np.sqrt(energy * energy.T) + _TINY)


def _earliness(centres: Floats) -> Floats:
    """The logarithm of each beat's interval against the next, and against the longer ones nearby."""
    steps = np.diff(centres).clip(1) if len(centres) > 1 else np.ones(1)
    before, after = np.append(steps[0], steps)[: len(centres)], np.append(steps, steps[-1])[: len(centres)]
    return np.log([before / after, before / median_filter((before + after) / 2, 9, mode="mirror")]).clip(-1, 1)


def _speed(waves: Floats, weights: Floats) -> Floats:
    """Beats x time: how fast the leads move together."""
    return np.sqrt((weights[..., None] * np.diff(waves, prepend=waves[..., :1]) ** 2).sum(axis=0)) + _TINY


def _width(waves: Floats, weights: Floats) -> Floats:
    """The logarithm of how long each complex takes: its path, over its top speed."""
    speed = _during(_speed(waves, weights), (-0.12, 0.12))
    return np.log(speed.sum(axis=1) / speed.max(axis=1) / 8)


def _mean_waves(members: Floats | Singles, waves: Floats, weights: Floats) -> Floats:
    """For each row of `members`, which weighs the beats, their mean in each lead."""
    members, weights = members.astype(np.float32), weights[..., None].astype(np.float32)
    return members @ (weights * waves) / (members @ weights + _TINY)


def _compared(waves: Floats, model: Floats, weights: Floats, span_s: tuple[float, float]) -> list[Floats]:
    """In that span: each wave's correlation with its model, its gain, what is left over, and the model's size."""
    own, expected = detrended(_during(waves, span_s)), detrended(_during(model, span_s))
    product, own_power, power = (
        (weights * (a * b).mean(axis=-1)).sum(axis=0) for a, b in ((own, expected), (own, own), (expected, expected))
    )
    left_over = np.maximum(own_power - 2 * product + power, 0)
    sizes = [np.log(np.sqrt(values) + 0.002) / 1.5 + 2.5 for values in (left_over, power)]
    return [_stretched(product / np.sqrt(own_power * power + _TINY)), np.arcsinh(product / (power + 1e-6)), *sizes]


def _stretched(correlation: Floats) -> Floats:
    """So that 0.99 is as far from 0.9 as that is from nothing."""
    return np.arctanh(0.995 * correlation.clip(-1, 1)) / 1.5


def _profiles(clean: Floats, raw: Floats, weights: Floats) -> Floats:
    """The course of the kin's speed from the P wave to the ST segment, and of its sharpness around the QRS onset."""
    speed = _speed(clean, weights)
    top = _during(speed, _QRS_S).max(axis=1, keepdims=True)
    bend = np.abs(raw - (np.roll(raw, 2, axis=-1) + np.roll(raw, -2, axis=-1)) / 2)
    sharpness = (bend * np.sqrt(weights / weights.max(axis=0))[..., None]).max(axis=0)
    profiles = []
    for course, span_s in ((speed, (-0.321, 0.19)), (sharpness, (-0.257, 0.09))):
        first, stop = np.searchsorted(_TIME_S, span_s)
        highest = np.maximum.reduceat(course[:, first:stop], np.arange(0, stop - first, _PROFILE_STEPS), axis=1)
        profiles.append(np.log(np.minimum(highest / top, 20) + 0.02) / 1.5 + 1)
    return np.hstack(profiles)
