"""The conventional indices of heart rate variability, over the whole record, the day and the night."""

from dataclasses import dataclass

import numpy as np

from ..arrays import TIE, Bools, Floats
from ..cleaning import differs_from_both, kept, within
from ..clock import Period, hours_at, in_period, period_hours
from ..indices.segments import mean_and_sd
from ..indices.spectral import band_powers
from ..lost_signal import SINUS_RANGE_MS
from ..quality import CONSTANT, is_constant, sinus_share
from ..results import Result, named, noted, undefined
from ..series import BeatSeries
from ..windows import time_segments, unbroken
from .day_night import DayNightRules
from .index_series import SegmentRules

INDICES = ("MeanNN", "SDNN", "RMSSD", "pNN50", "SD1", "SD2", "SDANN", "SDNNI", "LF", "HF")
_MIN_PAIRS, _LARGE_MS = 10, 50
_SHORTEST_SEGMENT_S, _MIN_COVER = 120, 0.7
_BLOCK_BEATS = 30_000


@dataclass(frozen=True)
class StandardRules:
    """
    day, night
        Each two clock times; in `features`, by default those of the daynight analysis.
    segment_minutes
        The segments of SDANN, SDNNI, LF and HF. A shorter record of two minutes or more is one segment.
    rr_range_ms, max_jump
        An interval outside this range, or further than this share from both its neighbours, is removed.
    lf_hz, hf_hz
        The spectral bands.
    min_sinus
        The share of a period's recorded time that must be sinus rhythm.
    """

    day: Period = DayNightRules.day
    night: Period = DayNightRules.night
    segment_minutes: float = 5.0
    rr_range_ms: tuple[float, float] = SINUS_RANGE_MS
    max_jump: float = 0.5
    lf_hz: tuple[float, float] = SegmentRules.lf_hz
    hf_hz: tuple[float, float] = SegmentRules.hf_hz
    min_sinus: float = DayNightRules.min_sinus

    def __post_init__(self) -> None:
        DayNightRules(self.day, self.night, min_sinus=self.min_sinus)
        SegmentRules(self.segment_minutes, self.rr_range_ms, self.max_jump, lf_hz=self.lf_hz, hf_hz=self.hf_hz)


def standard(beats: BeatSeries, rules: StandardRules) -> Result:
    """No difference spans a gap or a removed beat."""
    keep = beats.normal & within(beats.rr_ms, rules.rr_range_ms) & ~differs_from_both(beats, rules.max_jump)
    if is_constant(beats.rr_ms[keep], beats.fs):
        return undefined([*_names("All"), *_names("Day"), *_names("Night")], "standard", CONSTANT)
    middle_s, segments = _segments(beats, keep, rules)
    result = _period("All", beats, np.ones(len(beats), bool), keep, segments, rules)
    if beats.start_hour is None:
        why = "the record has no start time, so no clock; give start (--start)"
        return result | undefined([*_names("Day"), *_names("Night")], "standard, Day and Night", why)
    for name, period in (("Day", rules.day), ("Night", rules.night)):
        during, inside = (
            in_period(hours_at(s, beats.start_hour), period_hours(period, name)) for s in (beats.time_s, middle_s)
        )
        result |= _period(name, beats, during, keep, segments[inside], rules)
    return result


def _names(period: str) -> list[str]:
    return [f"HRV_Standard_{index}_{period}" for index in INDICES]


def _segments(beats: BeatSeries, keep: Bools, rules: StandardRules) -> tuple[Floats, Floats]:
    """Of each segment that normal intervals mostly cover: its middle; and its mean, SD, LF and HF."""
    begins_s = beats.time_s[0] - beats.rr_ms[0] / 1000
    length_s = float(np.clip(beats.time_s[-1] - begins_s, _SHORTEST_SEGMENT_S, 60 * rules.segment_minutes))
    number = np.maximum((beats.time_s - begins_s - 1e-6) / length_s, 0).astype(int)
    keep = keep & (np.bincount(number, beats.rr_ms * keep) >= _MIN_COVER * 1000 * length_s)[number]
    middles, rows = [np.empty(0)], [np.empty((0, 4))]
    for numbers, segments in time_segments(kept(beats, keep), number[keep], _BLOCK_BEATS):
        lf, hf, _ = band_powers(segments, begins_s + numbers * length_s, length_s, rules.lf_hz, rules.hf_hz)
        middles.append(begins_s + (numbers + 0.5) * length_s)
        rows.append(np.column_stack([*mean_and_sd(segments), lf, hf]))
    return np.concatenate(middles), np.vstack(rows)


def _period(name: str, beats: BeatSeries, during: Bools, keep: Bools, segments: Floats, rules: StandardRules) -> Result:
    what, track = f"standard, {name}", kept(beats, keep & during)
    joined = unbroken(track.run, 2)
    if (sinus := sinus_share(beats, during)) < rules.min_sinus:
        return undefined(
            _names(name), what, f"only {sinus:.1%} of it is sinus rhythm, and {rules.min_sinus:.0%} is needed"
        )
    if joined.sum() < _MIN_PAIRS:
        return undefined(
            _names(name), what, "too few normal intervals" if during.any() else "the record does not reach this period"
        )
    rr_ms = track.values
    changes, sums = np.diff(rr_ms)[joined], (rr_ms[1:] + rr_ms[:-1])[joined]
    large = np.abs(changes) > _LARGE_MS + TIE * sums
    values = [rr_ms.mean(), rr_ms.std(ddof=1), np.sqrt(np.mean(changes**2)), large.mean()]
    values += [changes.std(ddof=1) / np.sqrt(2), sums.std(ddof=1) / np.sqrt(2)]
    means, sds, lf, hf = segments.T
    values += [means.std(ddof=1), sds.mean()] if len(segments) > 1 else [np.nan] * 2
    values += [power[np.isfinite(power)].mean() if np.isfinite(power).any() else np.nan for power in (lf, hf)]
    result = Result(named(_names(name), values))
    lacking = [index for index, value in zip(INDICES, values, strict=True) if np.isnan(value)]
    return (
        result | noted(what, f"it has too few segments of {rules.segment_minutes:g} minutes for {', '.join(lacking)}")
        if lacking
        else result
    )
