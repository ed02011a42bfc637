"""Each beat's shape, as the numbers that the beat network labels it by.

Nearly all compare a beat with others of the same heart, since what is normal differs from one patient and lead to the
next. The logarithms and factors bring each number to about 1, and the network was trained on exactly these.
"""

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.arrays import Floats, Singles

from ..signals.chunks import Chunk, pieces
from ..signals.matching import detrended, products
from ..signals.medians import median
from .classes import TINY, Classes, Complexes
from .envelopes import Envelopes

# Seconds from the centre of the QRS complex.
_WHOLE_S, _QRS_S, _AROUND_QRS_S, _ST_T_S = (-0.32, 0.4), (-0.1, 0.1), (-0.124, 0.116), (0.08, 0.4)
_FAR_P_WAVE_S, _NEAR_P_WAVE_S = (-0.32, -0.088), (-0.208, -0.06)  # before a long and a short PR interval
_STEP_S = 0.008  # closer samples would only repeat each other
_TYPICAL_WIDTH_S = 0.064
# The profiles have one grid at any rate: from the P wave to the ST segment, and around the QRS onset.
_P_TO_ST_S, _AROUND_ONSET_S = np.arange(-80, 48) * 0.004, np.arange(-66, 25) * 0.004
_PROFILE_QRS, _PROFILE_STEPS = slice(55, 105, 2), 4
_LOWEST_QRS = 1e-8  # of the lead's largest value; the squares of anything more magnified would overflow


class _Beats:
    """The cleaned ECG around each centre, to a fraction of a sample, in heights of each lead's usual QRS complex."""

    def __init__(self, chunk: Chunk, centres: Floats) -> None:
        self.step, self._fs = round(_STEP_S * chunk.fs), chunk.fs
        self._first, last = (round(at_s * chunk.fs) for at_s in _WHOLE_S)
        whole = np.floor(centres).astype(int)
        seen = pieces(chunk.of_ecg_leads(chunk.clean), whole, np.arange(self._first, last + 1)).copy()
        self._waves = np.diff(seen, axis=1)
        self._waves *= (centres - whole).astype(np.float32)
        self._waves += seen[:, :-1]
        has_signal = chunk.of_ecg_leads(chunk.valid)[:, whole.clip(0, chunk.valid.shape[1] - 1)]
        height = median(np.where(has_signal, np.ptp(self.during(_QRS_S), axis=1), np.nan))
        self.scale = 1 / np.where(height > _LOWEST_QRS, height, np.inf)[:, None, None]
        self._waves *= self.scale

    def during(self, span_s: tuple[float, float], samples_later: int = 0) -> Singles:
        """Leads x samples x beats."""
        start, stop = (round(at_s * self._fs) - self._first + samples_later for at_s in span_s)
        return self._waves[:, start : stop : self.step]


def beat_shapes(chunk: Chunk, envelopes: Envelopes, centres: Floats) -> Singles:
    """Beats x numbers, for the beats whose QRS complexes have these centres."""
    block, beats = envelopes.block_of(centres.astype(int)), _Beats(chunk, centres)
    weights = np.sqrt(envelopes.trust[:, block]).astype(np.float32)
    qrs, st_t, far_p_wave, near_p_wave = (
        detrended(beats.during(span_s)) for span_s in (_QRS_S, _ST_T_S, _FAR_P_WAVE_S, _NEAR_P_WAVE_S)
    )
    complexes = Complexes(qrs, weights)
    classes, stands_for = complexes.classes()
    class_size, like_next = classes.sizes, _fisher_z(complexes.with_next())

    # The sinus beats are those that are common, on time, and narrow.
    prematurity, width = _prematurity(centres), _qrs_width(beats, weights, chunk.fs)
    on_time = np.exp(8 * np.minimum(prematurity[1], 0)).astype(np.float32)
    narrowness = np.exp(-4 * (classes.totals(width) / class_size - width.min()))
    is_sinus = complexes.membership(np.argmax(classes.totals(on_time) * narrowness, keepdims=True))[0] * on_time
    sinus_weights = (weights * is_sinus)[..., None]
    sinus_weights /= sinus_weights.sum(axis=1, keepdims=True) + TINY

    rows = [np.log(class_size.clip(1, len(centres)) / len(centres)) / 2, np.log(class_size.clip(1, 30)) / 2]
    rows += [np.minimum(classes.totals(is_sinus) / is_sinus.sum(), 1), *(3 * classes.totals(prematurity) / class_size)]
    rows += [np.roll(like_next, 1), like_next, 2 * width, 4 * (width - is_sinus @ width / is_sinus.sum())]
    rows += [np.log(np.clip(ratio, 0.05, 10)) for ratio in (8 * envelopes.noise[block], envelopes.size[block])]
    for waves in (qrs, st_t, near_p_wave):
        rows += _compared(waves, waves @ sinus_weights, weights)[:3]
    others_on_time = classes.of_others(on_time)
    for waves in (far_p_wave, near_p_wave):
        p_wave = _compared(waves, others_on_time.means(waves[..., classes.members], weights), weights)
        rows += [*p_wave, classes.totals(p_wave[0]) / class_size]
    rows += [_profiles(chunk, centres, beats.scale, classes.of_members(), weights)[:, stands_for]]
    return np.vstack(rows, dtype=np.float32).T


def _prematurity(centres: Floats) -> Floats:
    """The logarithm of each beat's interval against the next, and against the local RR interval."""
    steps = np.diff(centres).clip(1) if len(centres) > 1 else np.ones(1)
    before, after = np.append(steps[0], steps)[: len(centres)], np.append(steps, steps[-1])[: len(centres)]
    return np.log([before / after, before / median_filter((before + after) / 2, 9, mode="mirror")]).clip(-1, 1)


def _spatial_velocity(moves: Singles, weights: Singles) -> Singles:
    """Samples x beats: how fast the leads move together, from how far each moves until the next sample."""
    return np.sqrt(np.einsum("lb,lsb->sb", weights, moves**2)) + TINY


def _qrs_width(beats: _Beats, weights: Singles, fs: float) -> Singles:
    """The logarithm of how long each complex takes: its path, over its top velocity."""
    velocity = _spatial_velocity(beats.during(_AROUND_QRS_S, 1) - beats.during(_AROUND_QRS_S), weights)
    return np.log(velocity.sum(axis=0) / velocity.max(axis=0) * (beats.step / fs / _TYPICAL_WIDTH_S))


def _compared(own: Singles, expected: Singles, weights: Singles) -> list[Floats]:
    """Each wave's correlation with the one expected, its gain, what is left over, and the size expected."""
    product, own_power, power = (
        (weights * products(*pair)).sum(axis=0) / own.shape[1]
        for pair in ((own, expected), (own, own), (expected, expected))
    )
    left_over = np.maximum(own_power - 2 * product + power, 0)
    sizes = [np.log(np.sqrt(values) + 0.002) / 1.5 + 2.5 for values in (left_over, power)]
    return [_fisher_z(product / np.sqrt(own_power * power + TINY)), np.arcsinh(product / (power + 1e-6)), *sizes]


def _fisher_z(correlation: Floats | Singles) -> Floats:
    """So that 0.99 is as far from 0.9 as that is from nothing."""
    return np.arctanh(0.995 * correlation.clip(-1, 1)) / 1.5


def _profiles(chunk: Chunk, centres: Floats, scale: Singles, classes: Classes, weights: Singles) -> Singles:
    """For each member's class: its velocity from the P wave to the ST segment; and its sharpness, for spikes."""
    clean, raw = (
        classes.means(
            scale * _interpolated(chunk.of_ecg_leads(leads), centres[classes.members], time_s * chunk.fs), weights
        )
        for leads, time_s in ((chunk.clean, _P_TO_ST_S), (chunk.raw, _AROUND_ONSET_S))
    )
    weights = weights[:, classes.members]
    velocity = _spatial_velocity(np.diff(clean, axis=1), weights)
    velocity = np.vstack([velocity[:1], velocity])
    bend = np.abs(raw[:, 2:-2] - (raw[:, :-4] + raw[:, 4:]) / 2)
    sharpness = (bend * np.sqrt(weights / weights.max(axis=0))[:, None]).max(axis=0)
    courses = np.vstack([_highest_of_each_few(velocity), _highest_of_each_few(sharpness)])
    return np.log(np.minimum(courses / velocity[_PROFILE_QRS].max(axis=0), 20) + 0.02) / 1.5 + 1


def _interpolated(leads: Singles, centres: Floats, offsets: Floats) -> Singles:
    """Leads x offsets x beats."""
    places = (offsets[:, None] + centres).clip(0, leads.shape[1] - 1.001)
    before = places.astype(int)
    first, second = (np.array([lead[before + step] for lead in leads]) for step in (0, 1))
    return first + (second - first) * (places - before).astype(np.float32)


def _highest_of_each_few(course: Singles) -> Singles:
    rows = np.arange(len(course) + -len(course) % _PROFILE_STEPS).reshape(-1, _PROFILE_STEPS)
    return course.take(rows, axis=0, mode="clip").max(axis=1)
