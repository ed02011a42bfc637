"""From what each template measured to one series of marks, with no step where one template follows another.

Two templates that disagree about the beats that they share differ in their marking, not in the beats. Left in, such
steps would pass for QT variability. So each template's marks are first moved to the consensus of those around it.
"""

from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from wfdb_symbolic.arrays import Floats

from ..signals.medians import median
from .marking import MIN_BEATS
from .stable_shape import STEP_BEATS
from .template import ONSET, ROWS, T_END, Reading

_CONSENSUS_STEPS = 15  # of STEP_BEATS each
_OTHER_WAVE_S = 0.03  # marks this far apart are not of the same wave
_OUTVOTED_WEIGHT = 1e-3


def blended(readings: list[Reading], peaks_s: Floats) -> Floats:
    """ROWS x beats; NaN where a beat cannot be measured."""
    firsts = np.searchsorted(peaks_s, [reading.first_s for reading in readings]).tolist()
    spans = [slice(first, first + own.marks_s.shape[1]) for first, own in zip(firsts, readings, strict=True)]
    fades = [np.minimum(ramp := np.arange(1.0, span.stop - span.start + 1), ramp[::-1]) for span in spans]
    total, weights = np.zeros((2, len(ROWS), len(peaks_s)))
    for row in ROWS:
        values_s, is_mark = [reading.marks_s[row] for reading in readings], row in (ONSET, T_END)
        errors_s = _marking_errors(values_s, spans) if is_mark else [np.zeros(1)] * len(spans)
        earlier_s = np.full(len(peaks_s), np.nan)
        for span, fade, value_s, error_s in zip(spans, fades, values_s, errors_s, strict=True):
            outvoted, corrected_s = np.abs(error_s).min() > _OTHER_WAVE_S, value_s - error_s
            weight = fade * np.isfinite(corrected_s) * (_OUTVOTED_WEIGHT if outvoted else 1)
            total[row, span] += np.where(weight > 0, weight * corrected_s, 0)
            weights[row, span] += weight
            if is_mark and not outvoted:
                # Where the marks move to another wave for good, a gap keeps that step out of every window.
                total[row, span][np.abs(corrected_s - earlier_s[span]) > _OTHER_WAVE_S] = np.nan
                earlier_s[span] = corrected_s
    return total / np.where(weights > 0, weights, np.nan)


def _marking_errors(marks_s: list[Floats], spans: list[slice]) -> list[Floats]:
    """For each template and each of its beats, how far its mark lies from the consensus."""
    steps_s = np.full(len(spans), np.nan)
    for number, (one, other) in enumerate(pairwise(spans), 1):
        shared = np.arange(max(one.start, other.start), min(one.stop, other.stop))
        differences_s = marks_s[number][shared - other.start] - marks_s[number - 1][shared - one.start]
        if np.isfinite(differences_s).sum() >= MIN_BEATS:
            steps_s[number] = median(differences_s)
    errors_s = []
    for first, stop in pairwise([*np.flatnonzero(np.isnan(steps_s)), len(spans)]):
        errors_s += _from_consensus(np.cumsum(np.nan_to_num(steps_s[first:stop])), spans[first:stop])
    return errors_s


def _from_consensus(offsets_s: Floats, spans: list[slice]) -> list[Floats]:
    """For a chain of templates that share beats, and whose marks lie `offsets_s` later than the first one's."""
    beats = np.arange(spans[0].start, max(span.stop for span in spans), STEP_BEATS)
    handovers = np.maximum.accumulate([0, *((one.stop + other.start) / 2 for one, other in pairwise(spans))])
    votes_s = offsets_s[np.searchsorted(handovers, beats, "right") - 1]
    if len(votes_s) <= _CONSENSUS_STEPS:
        return [np.atleast_1d(offset_s - median(votes_s)) for offset_s in offsets_s]
    # The median outvotes a template that marks another wave. The mean turns what steps are left into a slow drift.
    consensus_s = median_filter(votes_s, _CONSENSUS_STEPS, mode="mirror")
    jumps = 1 + np.flatnonzero(np.abs(np.diff(consensus_s)) > _OTHER_WAVE_S)
    piece_beats = np.split(beats, jumps)
    pieces_s = [uniform_filter1d(piece, _CONSENSUS_STEPS, mode="nearest") for piece in np.split(consensus_s, jumps)]
    errors_s = []
    for offset_s, span in zip(offsets_s, spans, strict=True):
        piece = np.searchsorted(beats[jumps] - STEP_BEATS / 2, (span.start + span.stop) / 2)
        errors_s.append(offset_s - np.interp(np.arange(span.start, span.stop), piece_beats[piece], pieces_s[piece]))
    return errors_s
