"""Beat-to-beat QT: mark a running template, and measure each beat's shift against it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.quality import GAP_MS

from .marking import MIN_BEATS, MIN_QRS_LIKENESS, Marks, Template, marks_of, template_of
from .matching import QRS_SEARCH_S, Cutter, match, middle
from .shifts import refined
from .signal import MARGIN_S, Chunk, Ecg

_HOP_BEATS = 32  # a template spans two hops, so each beat is measured against two
_TEMPLATES_IN_CHUNK = 16
_CONSENSUS = 15
_STRAY_S = 0.03
_T_SEARCH_S = 0.08
_T_WINDOW_S = (0.3, 0.05)  # before and after the T end
_MIN_T_LIKENESS = 0.4
_T_GAINS = (0.3, 3.0)
_MAX_ERROR_S, _SMALL_ERROR_S, _NOISIER = 0.03, 0.003, 2.5
_HIDDEN_S = 0.06  # this close to the next R peak, its complex hides the T end
# The rows of what is measured, all in seconds. The uncertainty is NaN exactly where the template has no T wave.
ONSET, T_END, UNCERTAINTY, NOISE = ROWS = range(4)


class _Reading(NamedTuple):
    """What one template gives to the beats from `first` on, as ROWS x beats."""

    first: int
    marks_s: Floats


def template_marks(ecg: Ecg, peaks: Ints) -> Floats:
    """ROWS x beats; NaN where a beat cannot be measured."""
    peaks_s = peaks / ecg.fs
    marks_s = np.full((len(ROWS), len(peaks)), np.nan)
    breaks = np.flatnonzero(np.diff(peaks_s, prepend=-np.inf, append=np.inf) > GAP_MS / 1000)
    for first, stop in pairwise(breaks.tolist()):
        if stop - first >= MIN_BEATS:
            marks_s[:, first:stop] = _blended(_readings(ecg, peaks_s[first:stop]), stop - first)
    return marks_s


def _readings(ecg: Ecg, peaks_s: Floats) -> list[_Reading]:
    edges = np.linspace(0, len(peaks_s), max(2, round(len(peaks_s) / _HOP_BEATS)) + 1).astype(int).tolist()
    spans = [slice(first, stop) for first, stop in zip(edges, edges[2:], strict=False)]
    next_s = np.append(peaks_s[1:], np.inf)
    readings = []
    for k in range(0, len(spans), _TEMPLATES_IN_CHUNK):
        some = spans[k : k + _TEMPLATES_IN_CHUNK]
        chunk = ecg.chunk(peaks_s[some[0].start] - MARGIN_S, peaks_s[some[-1].stop - 1] + MARGIN_S)
        for span, marks_s in zip(some, _measured(chunk, [peaks_s[span] for span in some]), strict=True):
            marks_s[T_END, marks_s[T_END] > next_s[span] - _HIDDEN_S] = np.nan
            readings.append(_Reading(span.start, marks_s))
    return readings


def _measured(chunk: Chunk, groups_s: list[Floats]) -> list[Floats]:
    """For each group of beats, ROWS x beats against the template of that group."""
    measured = [np.full((len(ROWS), len(group)), np.nan) for group in groups_s]
    if not chunk.is_ecg.any():
        return measured
    cutter = Cutter(chunk)
    templates = [template_of(cutter, np.round(group * chunk.fs).astype(int) - chunk.first) for group in groups_s]
    made = {number: template for number, template in enumerate(templates) if template is not None}
    for (number, template), marks in zip(made.items(), marks_of(list(made.values()), chunk.fs), strict=True):
        if marks is not None:
            measured[number] = _against(template, marks, chunk.fs)
            measured[number][[ONSET, T_END]] += (chunk.first + template.at - template.peak) / chunk.fs
    return measured


def _against(template: Template, marks: Marks, fs: float) -> Floats:
    """Shift each beat's QRS complex and T wave against the template's. The marks count from where it begins."""
    waves, median, reach = template.waves, template.median, round(QRS_SEARCH_S * fs / 4)
    start, stop = int(marks.onset - 0.02 * fs), marks.qrs_end + round(0.01 * fs)
    qrs = match(waves[..., start:stop], median[:, start - reach : stop + reach])

    reach = round(_T_SEARCH_S * fs)
    start = max(marks.qrs_end + round(0.03 * fs), round(marks.t_end - _T_WINDOW_S[0] * fs))
    stop = min(round(marks.t_end + _T_WINDOW_S[1] * fs), median.shape[1])
    # The template is held level outside the ST-T wave, or shifting it would pull a QRS complex into the window.
    t_wave = match(
        waves[..., start:stop], median[:, np.arange(start - reach, stop + reach).clip(marks.qrs_end, stop - 1)]
    )
    shift, error = refined(waves, median, slice(start, stop), t_wave, fs)

    same_shape = qrs.correlation > MIN_QRS_LIKENESS
    measurable = same_shape & (t_wave.correlation > _MIN_T_LIKENESS) & (error < _MAX_ERROR_S * fs)
    measurable &= error < np.fmax(
        _NOISIER * middle(error, 0), _SMALL_ERROR_S * fs
    )  # a burst of noise fell on this beat
    measurable &= (t_wave.gain > _T_GAINS[0]) & (t_wave.gain < _T_GAINS[1])
    rows = np.empty((len(ROWS), len(shift)))
    rows[ONSET] = np.where(same_shape, marks.onset + qrs.shift, np.nan) / fs
    rows[T_END] = np.where(measurable, marks.t_end + shift, np.nan) / fs
    rows[UNCERTAINTY] = marks.uncertainty_s
    rows[NOISE] = np.where(measurable, np.hypot(error, qrs.error), np.nan) / fs
    return rows


def _blended(readings: list[_Reading], beats: int) -> Floats:
    """Fade from one template to the next, after moving each template's marks to the consensus around it."""
    total, weights, earlier = np.zeros((len(ROWS), beats)), np.zeros((len(ROWS), beats)), np.full((2, beats), np.nan)
    for row in ROWS:
        is_mark = row in (ONSET, T_END)
        errors_s = _marking_errors(readings, row) if is_mark else np.zeros(len(readings))
        for (first, marks_s), error_s in zip(readings, errors_s, strict=True):
            own, corrected_s = slice(first, first + marks_s.shape[1]), marks_s[row] - error_s
            stray = abs(error_s) > _STRAY_S
            weight = np.bartlett(len(corrected_s) + 2)[1:-1] * np.isfinite(corrected_s) * (1e-3 if stray else 1)
            total[row, own] += weight * np.nan_to_num(corrected_s)
            weights[row, own] += weight
            if is_mark and not stray:
                # Where the marks move to another wave for good, a gap keeps that step out of every window.
                total[row, own][np.abs(corrected_s - earlier[row, own]) > _STRAY_S] = np.nan
                earlier[row, own] = corrected_s
    return total / np.where(weights > 0, weights, np.nan)


def _marking_errors(readings: list[_Reading], row: int) -> Floats:
    """How far each template's mark lies from the running median of its neighbours' marks.

    Two templates that disagree about the same beats differ in their marking, not in the beats. Left in, such steps
    would pass for QT variability.
    """
    steps = np.full(len(readings), np.nan)
    for k, (one, other) in enumerate(pairwise(readings), 1):
        shared = one.marks_s[row, other.first - one.first :]
        differences = other.marks_s[row, : len(shared)] - shared
        if np.isfinite(differences).sum() >= MIN_BEATS:
            steps[k] = middle(differences, 0)
    errors = np.zeros(len(readings))
    for first, stop in pairwise([*np.flatnonzero(np.isnan(steps)), len(steps)]):
        offsets = np.cumsum(np.nan_to_num(steps[first:stop]))
        consensus = (
            np.median(offsets) if len(offsets) <= _CONSENSUS else median_filter(offsets, _CONSENSUS, mode="mirror")
        )
        errors[first:stop] = offsets - consensus
    return errors
