"""Beat-to-beat QT in one chunk: mark its templates, and measure each beat's shift against its own."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.lost_signal import GAP_MS

from ..signals.chunks import Chunk
from ..signals.matching import Match, match
from ..signals.medians import median_nearby
from ..signals.signal import MARGIN_S
from .marking import MIN_BEATS, MIN_QRS_CORRELATION, Marks, Template, marks_of, template_of
from .shifts import refined
from .stable_shape import STEP_BEATS, template_spans

_SHARED_S = MARGIN_S - 3  # how far into its margins a chunk measures, short of where the cleaning has not settled
_QRS_WINDOW_S, _QRS_SEARCH_S = (0.02, 0.01), 0.0125  # before its onset and after its end
_T_WINDOW_S, _T_SEARCH_S = (0.3, 0.05), 0.08  # before and after the T end
_ST_JUNCTION_S = 0.03  # after the QRS end
_MIN_T_CORRELATION = 0.4
_T_GAINS = (0.3, 3.0)
_MAX_ERROR_S, _SMALL_ERROR_S, _NOISE_BURST = 0.03, 0.003, 2.5
_HIDDEN_S = 0.06  # this close to the next R peak, its complex hides the T end
# The rows of what is measured, all in seconds. The uncertainty is NaN exactly where the template has no T wave.
ONSET, T_END, UNCERTAINTY, NOISE = ROWS = range(4)


class Reading(NamedTuple):
    """What one template gives to the beats from the one at `first_s` on, as ROWS x beats."""

    first_s: float
    marks_s: Floats


def chunk_readings(chunk: Chunk, peaks_s: Floats) -> list[Reading]:
    """In order, for the chunk's own beats and a few on either side. `peaks_s` may hold any others as well."""
    runs = _runs(chunk, peaks_s)
    if not runs or not chunk.is_ecg.any():
        return []
    spans, templates = [], []
    for run in runs:
        at = np.round(peaks_s[run] * chunk.fs).astype(int) - chunk.first
        for span in template_spans(chunk, at):
            if (template := template_of(chunk, at[span])) is not None:
                spans.append(slice(run.start + span.start, run.start + span.stop))
                templates.append(template)
    readings = []
    for span, template, marks in zip(spans, templates, marks_of(templates, chunk.fs), strict=True):
        if marks is not None:
            marks_s = _measured(chunk, template, marks)
            next_s = np.append(peaks_s[span.start + 1 : span.stop + 1], np.inf)[: marks_s.shape[1]]
            marks_s[T_END, marks_s[T_END] > next_s - _HIDDEN_S] = np.nan
            readings.append(Reading(float(peaks_s[span.start]), marks_s))
    return readings


def _runs(chunk: Chunk, peaks_s: Floats) -> list[slice]:
    """The beats to measure, split at gaps."""
    own_first, own_stop = np.searchsorted(peaks_s, chunk.own_s).tolist()
    earliest, latest = np.searchsorted(peaks_s, np.add(chunk.own_s, (-_SHARED_S, _SHARED_S))).tolist()
    first, stop = max(own_first - STEP_BEATS // 2, earliest), min(own_stop + STEP_BEATS // 2, latest)
    after_gap = first + 1 + np.flatnonzero(np.diff(peaks_s[first:stop]) > GAP_MS / 1000)
    return [
        slice(begin, end)
        for begin, end in pairwise([first, *after_gap.tolist(), stop])
        if end - begin >= MIN_BEATS and begin < own_stop and end > own_first
    ]


def _measured(chunk: Chunk, template: Template, marks: Marks) -> Floats:
    """ROWS x beats: the template's marks, moved by the shifts of each beat's QRS complex and T wave."""
    fs, last = chunk.fs, template.median.shape[1]
    qrs_window = slice(int(marks.onset - _QRS_WINDOW_S[0] * fs), marks.qrs_end + round(_QRS_WINDOW_S[1] * fs))
    t_window = slice(
        max(marks.qrs_end + round(_ST_JUNCTION_S * fs), round(marks.t_end - _T_WINDOW_S[0] * fs)),
        min(round(marks.t_end + _T_WINDOW_S[1] * fs), last),
    )
    qrs = _matched(chunk, template, qrs_window, _QRS_SEARCH_S, held_outside=slice(0, last))
    # Shifting the template would else pull a QRS complex into the window.
    t_wave = _matched(chunk, template, t_window, _T_SEARCH_S, held_outside=slice(marks.qrs_end, t_window.stop))
    t_shift, t_error = refined(chunk, template, t_window, t_wave)

    same_qrs = (qrs.correlation > MIN_QRS_CORRELATION) & np.isfinite(qrs.shift)
    same_t_wave = (t_wave.correlation > _MIN_T_CORRELATION) & (t_wave.gain > _T_GAINS[0]) & (t_wave.gain < _T_GAINS[1])
    in_burst_of_noise = t_error >= np.fmax(_NOISE_BURST * median_nearby(t_error), _SMALL_ERROR_S * fs)
    measurable = same_qrs & same_t_wave & (t_error < _MAX_ERROR_S * fs) & ~in_burst_of_noise

    begins = chunk.first + template.at - template.peak
    rows = np.empty((len(ROWS), len(begins)))
    rows[ONSET] = np.where(same_qrs, begins + marks.onset + qrs.shift, np.nan) / fs
    rows[T_END] = np.where(measurable, begins + marks.t_end + t_shift, np.nan) / fs
    rows[UNCERTAINTY] = marks.uncertainty_s
    rows[NOISE] = np.where(measurable, np.hypot(t_error, qrs.error), np.nan) / fs
    return rows


def _matched(chunk: Chunk, template: Template, window: slice, search_s: float, held_outside: slice) -> Match:
    """Each beat against that window of the template, which is held level outside the samples `held_outside`."""
    reach = round(search_s * chunk.fs)
    waves = chunk.cut(template.at, np.arange(window.start, window.stop) - template.peak)[template.leads]
    samples = np.arange(window.start - reach, window.stop + reach).clip(held_outside.start, held_outside.stop - 1)
    return match(waves, template.median[:, samples])
