"""A template of some beats, and its marks: the network's, joined with the rule's."""

from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints

from .learned_marks import TIME_S, learned_marks
from .matching import Cutter, detrended, early, match_qrs, middle
from .rule_marks import MIN_T_HEIGHT, latest_t_s, next_p_s, rule_marks

MIN_BEATS = 3
MIN_QRS_LIKENESS = 0.8
_NOISY_LEAD = 0.25  # noise of this share of the QRS height
_SAME_WAVE_S = 0.04
_RULE_WEIGHT = 0.5
_CLEAR_OF_P_S = (0.04, 0.1)  # any closer to the next P wave, the rule slides into it


class Template(NamedTuple):
    """`waves` are leads x beats x samples, cut so that each beat's sample `at` comes to lie at `peak`.

    `median` is that of the `members` among them, and `noise` is each lead's SD about it.
    """

    at: Ints
    peak: int
    waves: Floats
    median: Floats
    noise: Floats
    members: int
    rr_s: float


class Marks(NamedTuple):
    """Places on a template, in samples; and how far from a cardiologist's their QT is expected to be."""

    onset: float
    qrs_end: int
    t_end: float
    uncertainty_s: float


def template_of(cutter: Cutter, at: Ints) -> Template | None:
    """None if too few of these beats are alike."""
    fs, on_time = cutter.fs, ~early(at)
    qrs, _ = match_qrs(cutter, at, np.flatnonzero(on_time))
    at = at + np.round(np.nan_to_num(qrs.shift) * (qrs.correlation > 0.5)).astype(int)
    members = np.flatnonzero((qrs.correlation > MIN_QRS_LIKENESS) & on_time)
    if len(members) < max(MIN_BEATS, len(at) / 4):
        return None
    rr_s, peak = float(np.clip(np.median(np.diff(at)) / fs, 0.3, 2)), round(-TIME_S[0] * fs)
    waves = cutter.cut(at, -peak, round(TIME_S[-1] * fs) + 2)
    levelled = waves[:, members]
    levelled -= levelled[..., : peak + round(latest_t_s(rr_s) * fs)].mean(axis=-1, keepdims=True)
    median = middle(levelled, 1)
    st_t = slice(peak + round(0.1 * fs), peak + round(0.3 * fs))
    noise = middle(detrended(levelled[..., st_t] - median[:, None, st_t]).std(axis=-1), 1)
    height = np.ptp(median[:, peak - round(0.1 * fs) : peak + round(0.1 * fs)], axis=1)
    usable = np.isfinite(median).all(axis=1) & (height > 0)
    if not usable.any():
        return None
    relative_noise = noise / np.where(usable, height, np.nan)
    leads = relative_noise <= max(_NOISY_LEAD, 2 * np.nanmin(relative_noise))
    return Template(at, peak, waves[leads], median[leads], noise[leads], len(members), rr_s)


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
    """The network chooses the wave. Where the rule marks the same one, the two are averaged, as they err apart."""
    onset, qrs_end, t_end = (template.peak + at_s * fs for at_s in (onset_s, qrs_end_s, t_end_s))
    in_order = -0.2 < onset_s < qrs_end_s < t_end_s - 0.08
    if has_t_wave < 0.5 or not in_order or not _stands_out(template, round(qrs_end + 0.03 * fs), round(t_end), fs):
        return None
    rule = rule_marks(template.median, template.noise, template.members, template.peak, template.rr_s, fs)
    if rule is not None:
        apart_s = (rule.t_end - rule.onset - t_end + onset) / fs
        # The rule's say fades smoothly, since a jump from one template to the next would pass for a change of QT.
        say = _RULE_WEIGHT * np.exp(-((apart_s / _SAME_WAVE_S) ** 2) / 2)
        say *= np.interp(next_p_s(template.rr_s) - (t_end_s - onset_s), _CLEAR_OF_P_S, (0, 1))
        onset, t_end = onset + say * (rule.onset - onset), t_end + say * (rule.t_end - t_end)
    return Marks(onset, round(qrs_end), t_end, spread_s)


def _stands_out(template: Template, first: int, stop: int, fs: float) -> bool:
    """Whether any lead has a wave there that is neither tiny nor the noise that is left in a median."""
    height = np.ptp(template.median[:, template.peak - round(0.1 * fs) : first], axis=1)
    wave = np.ptp(detrended(template.median[:, first : stop + round(0.03 * fs)]), axis=1)
    return bool((wave > np.maximum(MIN_T_HEIGHT * height, 4 * template.noise / np.sqrt(template.members))).any())
