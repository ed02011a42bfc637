"""A template of some beats, and its marks: the network's, joined with the rule's."""

from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Bools, Floats, Ints, Singles

from ..signals.chunks import Chunk
from ..signals.matching import detrended, early, match_qrs, products
from ..signals.medians import enough_of, median
from .learned_marks import TIME_S, learned_marks
from .rule_marks import MIN_T_HEIGHT, latest_t_s, next_p_s, rule_marks

MIN_BEATS = 3
MIN_QRS_CORRELATION = 0.8
_MIN_SHARE_ALIKE = 0.25
_QRS_S, _ST_T_S = (-0.1, 0.1), (0.1, 0.3)
_NOISY_LEAD = 0.25  # noise of this share of the QRS height
_EARLIEST_ONSET_S, _SHORTEST_ST_T_S = -0.2, 0.08
_ABOVE_NOISE = 4  # standard errors of the median
_SAME_WAVE_S = 0.04
_RULE_WEIGHT = 0.5
_CLEAR_OF_P_S = (0.04, 0.1)  # any closer to the next P wave, the rule slides into it


class Template(NamedTuple):
    """The `median` beat, as `leads` x samples, of so many `members`; and each lead's SD about it, its `noise`.

    Its sample `peak` corresponds to the sample `at` of each beat that is measured against it.
    """

    at: Ints
    peak: int
    leads: Bools
    median: Singles
    noise: Floats
    members: int
    rr_s: float


class Marks(NamedTuple):
    """Places on a template, in samples; and how far from a cardiologist's their QT is expected to be."""

    onset: float
    qrs_end: int
    t_end: float
    uncertainty_s: float


def template_of(chunk: Chunk, at: Ints) -> Template | None:
    """None if too few of these beats are alike."""
    fs, on_time = chunk.fs, ~early(at)
    qrs, _ = match_qrs(chunk, at, np.flatnonzero(on_time))
    at = qrs.aligned(at)
    alike = np.flatnonzero((qrs.correlation > MIN_QRS_CORRELATION) & on_time)
    if len(alike) < max(MIN_BEATS, _MIN_SHARE_ALIKE * len(at)):
        return None
    rr_s, peak = float(np.clip(median(np.diff(at)) / fs, 0.3, 2)), round(-TIME_S[0] * fs)
    waves = chunk.cut(at[enough_of(alike)], np.arange(-peak, round(TIME_S[-1] * fs) + 2))
    waves -= waves[:, : peak + round(latest_t_s(rr_s) * fs)].mean(axis=1, keepdims=True)
    median_beat = median(waves)

    qrs_rows, st_t_rows = (slice(*(peak + round(at_s * fs) for at_s in span_s)) for span_s in (_QRS_S, _ST_T_S))
    scatter = detrended(waves[:, st_t_rows] - median_beat[:, st_t_rows, None])
    noise = np.sqrt(median(products(scatter, scatter)) / scatter.shape[1])
    height = np.ptp(median_beat[:, qrs_rows], axis=1)
    usable = np.isfinite(median_beat).all(axis=1) & (height > 0)
    if not usable.any():
        return None
    relative_noise = noise / np.where(usable, height, np.nan)
    leads = relative_noise <= max(_NOISY_LEAD, 2 * np.nanmin(relative_noise))
    return Template(at, peak, leads, median_beat[leads], noise[leads], waves.shape[-1], rr_s)


def marks_of(templates: list[Template], fs: float) -> list[Marks | None]:
    """None for a template with no T wave."""
    if not templates:
        return []
    own_time_s = (np.arange(templates[0].median.shape[1]) - templates[0].peak) / fs
    resampled = [np.array([np.interp(TIME_S, own_time_s, lead) for lead in own.median]) for own in templates]
    learned = learned_marks(resampled, np.array([own.rr_s for own in templates]))
    return [_joined(template, fs, *own) for template, *own in zip(templates, *learned, strict=True)]


def _joined(
    template: Template, fs: float, onset_s: float, qrs_end_s: float, t_end_s: float, spread_s: float, has_t_wave: float
) -> Marks | None:
    """The network chooses the wave. If the rule marks the same one, the two are averaged, as their errors differ."""
    onset, qrs_end, t_end = (template.peak + at_s * fs for at_s in (onset_s, qrs_end_s, t_end_s))
    in_order = _EARLIEST_ONSET_S < onset_s < qrs_end_s < t_end_s - _SHORTEST_ST_T_S
    if has_t_wave < 0.5 or not in_order or not _t_wave_stands_out(template, qrs_end, t_end, fs):
        return None
    rule = rule_marks(template.median.astype(float), template.noise, template.members, template.peak, template.rr_s, fs)
    if rule is not None:
        apart_s = (rule.t_end - rule.onset - t_end + onset) / fs
        # The rule's weight falls smoothly, since a jump from one template to the next would pass for a change of QT.
        weight = _RULE_WEIGHT * np.exp(-((apart_s / _SAME_WAVE_S) ** 2) / 2)
        weight *= np.interp(next_p_s(template.rr_s) - (t_end_s - onset_s), _CLEAR_OF_P_S, (0, 1))
        onset, t_end = onset + weight * (rule.onset - onset), t_end + weight * (rule.t_end - t_end)
    return Marks(onset, round(qrs_end), t_end, spread_s)


def _t_wave_stands_out(template: Template, qrs_end: float, t_end: float, fs: float) -> bool:
    """Whether any lead has a wave there that is neither tiny nor the noise that is left in a median."""
    first, stop = (round(mark + 0.03 * fs) for mark in (qrs_end, t_end))
    qrs_height = np.ptp(template.median[:, template.peak + round(_QRS_S[0] * fs) : first], axis=1)
    t_height = np.ptp(detrended(template.median[:, first:stop, None]), axis=(1, 2))
    least = np.maximum(MIN_T_HEIGHT * qrs_height, _ABOVE_NOISE * template.noise / np.sqrt(template.members))
    return bool((t_height > least).any())
