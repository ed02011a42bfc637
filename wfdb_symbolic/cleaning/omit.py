"""The cleaning "omit": nothing is filled in, and every heartbeat that was not measured keeps its place."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..arrays import TIE, Bools, Floats, Ints
from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.runs import run_numbers
from ..beats.series import BeatSeries, single_heartbeats
from ..beats.sinus_time import recorded_s, span_s
from ..errors import InputError
from ..limits import MAX_WINDOW_VALUES
from .papers import within
from .windows import Track

# The share of its words that a window needs, and the share of its time that a segment needs.
MIN_MEASURED = 1 / 3
_BEATS_OF_LOCAL_MEAN = 10
_WORD_BEATS = 3


def measured(beats: BeatSeries, rr_range_ms: tuple[float, float]) -> Bools:
    """The intervals that "omit" uses. No fixed percentage removes any, since that would remove sinus arrhythmia."""
    return single_heartbeats(beats) & within(beats.rr_ms, rr_range_ms)


def measured_share(beats: BeatSeries) -> float:
    """The share of the record's time that those intervals cover."""
    return min(recorded_s(beats, measured(beats, SINUS_RANGE_MS)) / max(span_s(beats), TIE), 1.0)


def heartbeat_track(beats: BeatSeries, keep: Bools, window_beats: int, values: Floats | None = None) -> Track:
    """One value for each beat of the heart: the kept intervals or their `values`, and NaN for all other beats.

    So a window spans the same time with holes as without. A hole that is as long as a window ends the run.
    """
    keep = _in_a_word(beats, keep)
    if not keep.any():
        return Track(np.empty(0), np.empty(0), np.empty(0, int), np.empty(0, bool))
    lost = _lost_beats(beats, keep)
    lost_before, lost_at_end = lost[:-1], lost[-1]
    ends_run = lost_before >= window_beats
    places = np.cumsum(np.where(ends_run, 0, lost_before) + 1) - 1
    length = places[-1] + 1 + (lost_at_end if lost_at_end < window_beats else 0)
    if length > MAX_WINDOW_VALUES:
        raise InputError(
            f"counting its missing beats, the record has {length:,} beats, and the limit is {MAX_WINDOW_VALUES:,}."
        )
    laid_out, new_run = np.full(length, np.nan), np.zeros(length, int)
    laid_out[places] = (beats.rr_ms if values is None else values)[keep]
    new_run[places[ends_run]] = 1
    time_s = np.interp(np.arange(length), places, beats.time_s[keep])
    return Track(laid_out, time_s, np.cumsum(new_run), replaced=np.zeros(length, bool))


def _in_a_word(beats: BeatSeries, keep: Bools) -> Bools:
    """One or two intervals between holes make no word. They are often noise, and must not stretch the levels."""
    run, in_a_word = run_numbers(keep, beats.after_gap), keep.copy()
    in_a_word[keep] = np.bincount(run)[run] >= _WORD_BEATS
    return in_a_word


def _lost_beats(beats: BeatSeries, keep: Bools) -> Ints:
    """How many beats are missing before each kept interval, and after the last: as many as fit in that time."""
    rr_s, ends_s = beats.rr_ms[keep] / 1000, beats.time_s[keep]
    hole_begins_s = np.append(beats.time_s[0] - beats.rr_ms[0] / 1000, ends_s)
    hole_ends_s = np.append(ends_s - rr_s, beats.time_s[-1])
    local_mean_s = uniform_filter1d(np.append(rr_s, rr_s[-1]), _BEATS_OF_LOCAL_MEAN)
    is_hole = np.concatenate([~keep[:1], np.diff(run_numbers(keep, beats.after_gap)) > 0, ~keep[-1:]])
    return np.round((hole_ends_s - hole_begins_s) / local_mean_s).clip(1).astype(int) * is_hole
