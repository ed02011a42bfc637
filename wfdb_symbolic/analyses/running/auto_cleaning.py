"""The cleaning "auto": the papers' rules where they can use most of a record's sinus rhythm, and else "omit"."""

import numpy as np

from ...arrays import Bools
from ...beats.labels import ARTEFACT
from ...beats.lost_signal import GAP_MS, SINUS_RANGE_MS
from ...beats.series import BeatSeries, labels_of
from ...beats.sinus_time import span_s
from ...cleaning.kinds import Cleaning
from ...cleaning.omit import measured_share
from ...cleaning.papers import differs, within
from ...cleaning.windows import beat_windows
from ...errors import Note
from ..daynight import DayNightRules
from ..parts.conditions import window_length, window_verdicts
from ..parts.cures import OMIT
from ..parts.index_series import SegmentRules
from ..parts.slowest_hours import MIN_HOURS

CLEANINGS = ("auto", "paper", "omit")
_MOST = 0.5
# The papers' rules were written for ectopic beats, and patients have more of those than controls. So that a cohort
# keeps one cleaning, ectopic beats alone must spoil far more than half of the windows.
_LEAST_BESIDE_ECTOPY = 0.25


def chosen_cleaning(beats: BeatSeries) -> tuple[Cleaning, tuple[Note, ...]]:
    """It goes by the default rules, so that it depends on the record alone."""
    normal = beats.normal & within(beats.rr_ms, SINUS_RANGE_MS)
    if not normal.any():
        return "paper", ()
    in_long_runs = _in_runs(beats.after_gap | (beats.rr_ms > GAP_MS), min(DayNightRules.window_beats, len(beats) / 2))
    clear_of_holes = min(in_long_runs[normal].mean(), _in_recorded_segments(beats)[normal].mean())
    if clear_of_holes >= _MOST and _is_mostly_undisturbed(beats, normal):
        return "paper", ()
    in_windows = _in_usable_windows(beats, "paper")[normal].mean()
    if clear_of_holes >= _MOST and in_windows >= _LEAST_BESIDE_ECTOPY:
        return "paper", ()
    usable = min(clear_of_holes, in_windows)
    if _in_usable_windows(beats, "omit")[normal].mean() <= usable:
        return "paper", ()
    why = (
        f"the record has so many gaps or ectopic beats that the papers' rules could use only {usable:.0%} of its "
        f"sinus rhythm. So the record is analysed with {OMIT}, which fills in nothing. Normal intervals cover "
        f"{measured_share(beats):.0%} of its time"
    )
    return "omit", (Note("cleaning", why),)


def _in_runs(begins_run: Bools, shortest: float) -> Bools:
    """The intervals in runs of at least that many."""
    lengths = np.diff(np.flatnonzero(begins_run), prepend=0, append=len(begins_run))
    return np.repeat(lengths >= shortest, lengths)


def _is_mostly_undisturbed(beats: BeatSeries, normal: Bools) -> bool:
    """Whether half of the record lies in long stretches with nothing to correct, so that no windows need be tried."""
    jumps = np.append(False, differs(beats.rr_ms[1:], beats.rr_ms[:-1], DayNightRules.max_jump))
    return bool(_in_runs(beats.after_gap | ~normal | jumps, 2 * DayNightRules.window_beats).mean() >= _MOST)


def _in_recorded_segments(beats: BeatSeries) -> Bools:
    """The intervals in segments with few enough holes for the rhythm; all, if the record is too short for a rhythm."""
    if span_s(beats) < MIN_HOURS * 3600:
        return np.ones(len(beats), bool)
    length_s = 60 * SegmentRules.segment_minutes
    segment = (beats.time_s / length_s).astype(int)
    is_recorded = (beats.rr_ms <= SINUS_RANGE_MS[1]) & (labels_of(beats).codes != ARTEFACT)
    recorded_ms = np.bincount(segment, beats.rr_ms * is_recorded)
    return recorded_ms[segment] >= SegmentRules.min_recorded * length_s * 1000


def _in_usable_windows(beats: BeatSeries, cleaning: Cleaning) -> Bools:
    rules = DayNightRules()
    track = rules.correct(beats, cleaning)
    # A record that is too short for a whole window stays with the papers' rules.
    length = window_length("", track, rules.window_beats)[0] if cleaning == "paper" else rules.window_beats
    windows = beat_windows(track, length, rules.overlap)
    used = window_verdicts(windows, rules.max_replaced, rules.min_measured) == "used"
    latest = np.searchsorted(windows.start_s[used], beats.time_s, "right")
    return beats.time_s <= np.append(-np.inf, windows.end_s[used])[latest]
