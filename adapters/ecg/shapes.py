"""Each beat's shape, as the numbers that the beat network labels it by.

Nearly all compare a beat with others of the same heart, since what is normal differs from one patient and lead to the
next. A beat's *class* is the beats with the same QRS morphology: their mean shows P waves and pacing spikes that noise
hides. The logarithms and factors bring each number to about 1, and the network was trained on exactly these.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.arrays import Floats, Ints, Singles

from .chunks import Chunk
from .envelopes import Envelopes
from .matching import detrended, products
from .medians import median

_TIME_S = np.arange(-80, 100) * 0.004  # from the centre of the QRS complex
_CLASS_CORRELATION = (0.85, 0.95)  # from no member of a beat's class to a full one
_ENOUGH_MEMBERS = 96  # for the mean of a class
_PROFILE_STEPS = 4
_LOWEST_QRS = 1e-8  # of the lead's largest value; the squares of anything more magnified would overflow
_TINY = 1e-12


def _rows(start_s: float, stop_s: float, step: int = 2) -> slice:
    return slice(int(_TIME_S.searchsorted(start_s)), int(_TIME_S.searchsorted(stop_s)), step)


_QRS, _ST_T = _rows(-0.1, 0.1), _rows(0.08, 0.4)
_FAR_P_WAVE, _NEAR_P_WAVE = _rows(-0.32, -0.09), _rows(-0.21, -0.06)  # before a long and a short PR interval
_AROUND_QRS, _P_TO_ST, _AROUND_ONSET = _rows(-0.124, 0.12, 1), _rows(-0.321, 0.19, 1), _rows(-0.265, 0.098, 1)


class _Classes(NamedTuple):
    """`shares` is members x beats: how much each of the beats `members` counts in the mean of each beat's class."""

    members: Ints
    shares: Singles

    def means(self, waves: Singles, weights: Singles) -> Singles:
        own = weights[:, None, self.members]
        return (own * waves[..., self.members]) @ self.shares / (own @ self.shares + _TINY)


def beat_shapes(chunk: Chunk, envelopes: Envelopes, centres: Floats) -> Singles:
    """Beats x numbers, for the beats whose QRS complexes have these centres."""
    block, count = envelopes.block_of(centres.astype(int)), len(centres)
    weights = np.sqrt(envelopes.trust[:, block]).astype(np.float32)
    waves, raw = _in_qrs_heights(chunk, centres)
    correlation = _correlations(detrended(waves[:, _QRS]), weights)
    membership = ((correlation - _CLASS_CORRELATION[0]) / float(np.ptp(_CLASS_CORRELATION))).clip(0, 1)
    np.fill_diagonal(membership, 1)
    class_size = membership @ np.ones(count, np.float32)

    def class_mean(by_beat: Floats | Singles) -> Singles:
        return membership @ by_beat.astype(np.float32) / class_size

    # The sinus beats are those that are common, on time, and narrow.
    prematurity, width = _prematurity(centres), _qrs_width(waves, weights)
    on_time = np.exp(8 * np.minimum(prematurity[1], 0)).astype(np.float32)
    narrowness = np.exp(-4 * (class_mean(width) - width.min()))
    is_sinus = membership[np.argmax(membership @ on_time * narrowness)] * on_time
    sinus_weights = (weights * is_sinus)[..., None]
    sinus_beat = waves @ sinus_weights / (sinus_weights.sum(axis=1, keepdims=True) + _TINY)

    beat = np.arange(count)
    rows = [np.log(class_size / count) / 2, np.log(np.minimum(class_size, 30)) / 2]
    rows += [membership @ is_sinus / is_sinus.sum(), *(3 * class_mean(own) for own in prematurity)]
    rows += [_fisher_z(correlation[beat, (beat + step) % count]) for step in (-1, 1)]
    rows += [2 * width, 4 * (width - is_sinus @ width / is_sinus.sum())]
    rows += [np.log(np.clip(ratio, 0.05, 10)) for ratio in (8 * envelopes.noise[block], envelopes.size[block])]
    for wave in (_QRS, _ST_T, _NEAR_P_WAVE):
        rows += _compared(waves[:, wave], sinus_beat[:, wave], weights)[:3]
    classes = _thinned(membership, class_size)
    others_on_time = _Classes(classes.members, classes.shares * on_time[classes.members, None])
    others_on_time.shares[np.arange(len(classes.members)), classes.members] = 0
    for wave in (_FAR_P_WAVE, _NEAR_P_WAVE):
        p_wave = _compared(waves[:, wave], others_on_time.means(waves[:, wave], weights), weights)
        rows += [*p_wave, class_mean(p_wave[0])]
    rows += _profiles(classes.means(waves[:, _P_TO_ST], weights), classes.means(raw, weights), weights)
    return np.vstack(rows, dtype=np.float32).T


def _in_qrs_heights(chunk: Chunk, centres: Floats) -> tuple[Singles, Singles]:
    """Leads x _TIME_S x beats of the cleaned ECG, whatever its rate; and the raw ECG around the QRS onsets."""
    whole = np.floor(centres)
    offsets = (_TIME_S * chunk.fs).astype(np.float32)[:, None] + (centres - whole).astype(np.float32)
    steps = np.floor(offsets)
    before, fraction = steps.astype(int) + whole.astype(int), offsets - steps

    def interpolated(leads: Singles, rows: slice) -> Singles:
        first, second = (chunk.of_ecg_leads(leads).take(before[rows] + k, axis=1, mode="clip") for k in (0, 1))
        second -= first
        second *= fraction[rows]
        return np.add(first, second, out=first)

    waves, raw = interpolated(chunk.clean, slice(None)), interpolated(chunk.raw, _AROUND_ONSET)
    has_signal = chunk.of_ecg_leads(chunk.valid).take(whole.astype(int), axis=1, mode="clip")
    height = median(np.where(has_signal, np.ptp(waves[:, _QRS], axis=1), np.nan))
    scale = 1 / np.where(height > _LOWEST_QRS, height, np.inf)[:, None, None]
    return np.multiply(waves, scale, out=waves), np.multiply(raw, scale, out=raw)


def _correlations(waves: Singles, weights: Singles) -> Singles:
    """Beats x beats, over the leads that are clean in both."""
    roots = np.sqrt(weights)
    joined = (waves * roots[:, None]).reshape(-1, waves.shape[-1])
    energy = roots * products(waves, waves).astype(np.float32)
    return joined.T.copy() @ joined / (np.sqrt((energy.T @ roots) * (roots.T @ energy)) + _TINY)


def _thinned(membership: Singles, class_size: Singles) -> _Classes:
    """A large class is represented by some of its beats, which count for the rest. A small one keeps all."""
    chance = np.minimum(_ENOUGH_MEMBERS / class_size, 1)
    # Steps of the golden ratio spread evenly, and never fall in with a rhythm such as bigeminy.
    members = np.flatnonzero(np.arange(len(chance)) * (5**0.5 - 1) / 2 % 1 < chance)
    return _Classes(members, membership[members] / chance[members, None])


def _prematurity(centres: Floats) -> Floats:
    """The logarithm of each beat's interval against the next, and against the local RR interval."""
    steps = np.diff(centres).clip(1) if len(centres) > 1 else np.ones(1)
    before, after = np.append(steps[0], steps)[: len(centres)], np.append(steps, steps[-1])[: len(centres)]
    return np.log([before / after, before / median_filter((before + after) / 2, 9, mode="mirror")]).clip(-1, 1)


def _spatial_velocity(waves: Singles, weights: Singles) -> Singles:
    """Samples x beats: how fast the leads move together, from each sample to the next."""
    return np.sqrt(np.einsum("lb,lsb->sb", weights, np.diff(waves, axis=1) ** 2)) + _TINY


def _qrs_width(waves: Singles, weights: Singles) -> Singles:
    """The logarithm of how long each complex takes: its path, over its top velocity."""
    velocity = _spatial_velocity(waves[:, _AROUND_QRS], weights)[::2]
    return np.log(velocity.sum(axis=0) / velocity.max(axis=0) / 8)


def _compared(waves: Singles, model: Singles, weights: Singles) -> list[Floats]:
    """Each wave's correlation with its model, its gain, what is left over, and the model's size."""
    own, expected = detrended(waves), detrended(model)
    product, own_power, power = (
        (weights * products(*pair)).sum(axis=0) / own.shape[1]
        for pair in ((own, expected), (own, own), (expected, expected))
    )
    left_over = np.maximum(own_power - 2 * product + power, 0)
    sizes = [np.log(np.sqrt(values) + 0.002) / 1.5 + 2.5 for values in (left_over, power)]
    return [_fisher_z(product / np.sqrt(own_power * power + _TINY)), np.arcsinh(product / (power + 1e-6)), *sizes]


def _fisher_z(correlation: Floats | Singles) -> Floats:
    """So that 0.99 is as far from 0.9 as that is from nothing."""
    return np.arctanh(0.995 * correlation.clip(-1, 1)) / 1.5


def _profiles(clean: Singles, raw: Singles, weights: Singles) -> list[Singles]:
    """A class's velocity from the P wave to the ST segment, and its sharpness around the QRS onset."""
    velocity = _spatial_velocity(clean, weights)
    velocity = np.vstack([velocity[:1], velocity])
    bend = np.abs(raw[:, 2:-2] - (raw[:, :-4] + raw[:, 4:]) / 2)
    sharpness = (bend * np.sqrt(weights / weights.max(axis=0))[:, None]).max(axis=0)
    top = velocity[_QRS].max(axis=0)
    return [
        np.log(np.minimum(_highest_of_each_few(course) / top, 20) + 0.02) / 1.5 + 1 for course in (velocity, sharpness)
    ]


def _highest_of_each_few(course: Singles) -> Singles:
    rows = np.arange(len(course) + -len(course) % _PROFILE_STEPS).reshape(-1, _PROFILE_STEPS)
    return course.take(rows, axis=0, mode="clip").max(axis=1)
