"""The whole record, its day and its night, for the analyses that give each index for all three."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...beats.clock import Period, hours_at, in_period, period_hours
from ...beats.constancy import CONSTANT, is_constant
from ...beats.runs import unbroken
from ...beats.series import BeatSeries, part_of
from ...beats.sinus_time import recorded_s, sinus_share, span_s
from ...cleaning.kinds import Cleaning, with_known_rhythm
from ...cleaning.omit import MIN_MEASURED
from ...cleaning.papers import kept
from ...cleaning.windows import Segments, Track, time_segments
from ..output.declaration import Feature
from ..output.results import Result, noted, undefined
from .conditions import cure_for_few, why_too_little_of_period
from .cures import CHECK_LABELS, NO_CLOCK, lower_limit
from .wording import PERIOD_PHRASES

PERIODS = ("All", "Day", "Night")
_MIN_PAIRS = 10
# A note says so where normal intervals fill less than this share of the day, of the night or of the record.
_THIN_COVER = 0.25
_SHORTEST_SEGMENT_S, _MIN_COVER = 120, 0.7
_FAR_APART_S, _SHORT_RECORD_S = 60, 1800


class PeriodRules(Protocol):
    @property
    def day(self) -> Period: ...
    @property
    def night(self) -> Period: ...
    @property
    def min_sinus(self) -> float: ...
    @property
    def min_period_minutes(self) -> float: ...


@dataclass(frozen=True)
class Part:
    """One period of a record. `holds` says which times lie in it, and `track` has its kept intervals."""

    name: str
    length_h: float
    holds: Callable[[Floats], Bools]
    recorded: Bools
    track: Track

    @property
    def measured_h(self) -> float:
        return float(self.track.values.sum() / 3_600_000)


def during(period: str, start_hour: float | None, day: Period, night: Period) -> Callable[[Floats], Bools]:
    """A function that says which times of a record lie in that period."""
    if period == "All":
        return lambda time_s: np.ones(len(time_s), bool)
    hours = period_hours(day if period == "Day" else night, period)
    return lambda time_s: in_period(hours_at(time_s, start_hour), hours)


def parts_of(beats: BeatSeries, keep: Bools, rules: PeriodRules, cleaning: Cleaning) -> list[Part]:
    """The whole record first; then, if there is a clock, its day and its night."""
    recorded, parts = with_known_rhythm(beats, cleaning), []
    lengths_h = [span_s(beats) / 3600, period_hours(rules.day, "Day")[1], period_hours(rules.night, "Night")[1]]
    for name, length_h in zip(PERIODS[: 1 if beats.start_hour is None else None], lengths_h, strict=False):
        holds = during(name, beats.start_hour, rules.day, rules.night)
        inside = holds(beats.time_s)
        parts.append(Part(name, length_h, holds, recorded & inside, kept(beats, keep & inside)))
    return parts


def for_each_part(
    analysis: str,
    beats: BeatSeries,
    parts: list[Part],
    rules: PeriodRules,
    names: Callable[[str], list[str]],
    compute: Callable[[Part], Result],
) -> Result:
    """`compute` for each part that can stand for its period. The `names` of any other period are NaN, with a reason."""
    result = Result(dict.fromkeys([name for period in PERIODS for name in names(period)], np.nan))
    if is_constant(parts[0].track.values, beats.fs):
        return result | noted(analysis, CONSTANT)
    for part in parts:
        what = f"{analysis}, {part.name}"
        if why := _why_not(analysis, beats, part, rules):
            result |= undefined(names(part.name), what, why)
            continue
        result |= compute(part)
        if part.measured_h < _THIN_COVER * part.length_h:
            why = f"the indices rest on only {part.measured_h:.1f} h of normal intervals, out of {part.length_h:.1f} h"
            result |= noted(what, why)
    return result | noted(f"{analysis}, Day and Night", NO_CLOCK) if beats.start_hour is None else result


def _why_not(analysis: str, beats: BeatSeries, part: Part, rules: PeriodRules) -> str | None:
    recorded_h = recorded_s(beats, part.recorded) / 3600
    too_little = why_too_little_of_period(analysis, recorded_h, part.length_h, rules.min_period_minutes)
    if part.name != "All" and too_little:
        return too_little
    return why_too_little_sinus(analysis, beats, part.recorded, part.track, rules.min_sinus)


def why_too_little_sinus(analysis: str, beats: BeatSeries, recorded: Bools, track: Track, needed: float) -> str | None:
    has_pairs = unbroken(track.run, 2).sum() >= _MIN_PAIRS
    if (sinus := sinus_share(beats, recorded)) < needed:
        cure = lower_limit(analysis, "min_sinus", sinus) if has_pairs else CHECK_LABELS
        return f"only {sinus:.1%} of the recorded time is sinus rhythm, and {needed:.0%} is needed; {cure}"
    return None if has_pairs else f"there are too few normal intervals; {cure_for_few(beats, len(track.values))}"


def covered_segments(
    beats: BeatSeries, keep: Bools, minutes: float, cleaning: Cleaning, min_measured: float = MIN_MEASURED
) -> Iterator[tuple[Floats, float, Segments]]:
    """The segments that normal intervals cover well enough, in blocks: their starts, their length, their intervals.

    A short record may consist of stretches that lie far apart, as a period of several tilts does. If that leaves
    it no segment, each stretch counts as a record of its own.
    """
    block = None
    for block in _regular_segments(beats, keep, minutes, cleaning, min_measured):
        yield block
    if block is None and recorded_s(beats) <= _SHORT_RECORD_S:
        starts = np.flatnonzero(np.diff(beats.time_s) > _FAR_APART_S) + 1
        for part in map(slice, [0, *starts], [*starts, len(beats)]):
            yield from _regular_segments(part_of(beats, part), keep[part], minutes, cleaning, min_measured)


def _regular_segments(
    beats: BeatSeries, keep: Bools, minutes: float, cleaning: Cleaning, min_measured: float
) -> Iterator[tuple[Floats, float, Segments]]:
    begins_s = beats.time_s[0] - beats.rr_ms[0] / 1000
    length_s = float(np.clip(span_s(beats), _SHORTEST_SEGMENT_S, 60 * minutes))
    number: Ints = np.maximum((beats.time_s - begins_s - 1e-6) / length_s, 0).astype(int)
    needed_s = np.full(number[-1] + 1, (min_measured if cleaning == "omit" else _MIN_COVER) * length_s)
    # The end of the record is no hole: a last segment that it cuts short holds no slow wave.
    if cleaning == "omit" and span_s(beats) - number[-1] * length_s < _MIN_COVER * length_s:
        needed_s[-1] = np.inf
    keep = keep & (np.bincount(number, beats.rr_ms * keep) >= 1000 * needed_s)[number]
    for numbers, segments in time_segments(kept(beats, keep), number[keep]):
        yield begins_s + numbers * length_s, length_s, segments


def known_mean(values: Floats, least_share: float = 0) -> Floats:
    """Down each column, of the values that are not NaN; NaN unless those are more than that share of it."""
    count = np.sum(np.isfinite(values), axis=0)
    return np.sum(values, axis=0, where=np.isfinite(values)) / np.where(
        count > least_share * len(values), count, np.nan
    )


def declared_for_periods(
    prefix: str, indices: Iterable[Feature], periods: Iterable[str] = PERIODS
) -> Iterator[Feature]:
    """Each index for each period. Its meaning is a phrase that the period completes, and then any further sentences."""
    phrases: Mapping[str, str] = {"All": ""} | PERIOD_PHRASES
    for period in periods:
        for index in indices:
            phrase, _, more = index.meaning.partition(". ")
            yield Feature(
                f"{prefix}{index.name}_{period}",
                f"{index.label} {phrases[period]}".strip(),
                index.unit,
                f"{phrase} {phrases[period] or 'in the whole record'}. {more}".strip(),
                repeats=index.repeats and f"{prefix}{index.repeats}_{period}",
            )
