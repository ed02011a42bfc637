"""The conventional indices of heart rate variability, over the whole record, the day and the night."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import TIE, Bools, Floats
from ..beats.clock import Period, hours_at, in_period, period_hours
from ..beats.constancy import CONSTANT, is_constant
from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.runs import unbroken
from ..beats.series import BeatSeries
from ..beats.sinus_time import recorded_s, sinus_share, span_s
from ..checks import Rules, SomeShare
from ..cleaning.kinds import Cleaning, retained, with_known_rhythm
from ..cleaning.omit import MIN_MEASURED
from ..cleaning.papers import kept
from ..cleaning.windows import Track, time_segments
from ..indices.segments import mean_and_sd
from ..indices.spectral import band_powers
from .daynight import DayNightRules
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, noted, undefined
from .parts.conditions import MIN_PERIOD_MINUTES, cure_for_few, why_too_little_of_period
from .parts.cures import CHECK_LABELS, LONGER_RECORD, NO_CLOCK, lower_limit
from .parts.index_series import SegmentRules
from .parts.wording import PERIOD_PHRASES, span_text

# The label, the unit and the meaning of each.
_INDICES = {
    "MeanNN": ("MeanNN", "ms", "The mean of the normal intervals"),
    "SDNN": ("SDNN", "ms", "The SD of the normal intervals, which measures all their variability,"),
    "RMSSD": ("RMSSD", "ms", "The typical change from one interval to the next, as a root mean square,"),
    "pNN50": ("pNN50", SHARE, "The share of the changes from one interval to the next that are over 50 ms"),
    "SD1": ("SD1", "ms", "The width of the Poincaré plot, which measures the fast variability,"),
    "SD2": ("SD2", "ms", "The length of the Poincaré plot, which measures the slow variability,"),
    "SDANN": ("SDANN", "ms", "The SD of the segments' mean intervals, which measures the slowest variability,"),
    "SDNNI": ("SDNN index", "ms", "The mean SD of the intervals within a segment"),
    "LF": ("LF", "ms²", "The mean power of the slow waves, in the low-frequency band,"),
    "HF": ("HF", "ms²", "The mean power of the fast waves, which mostly follow breathing,"),
}
_REPEATS = {"SD1": "RMSSD"}
_MIN_PAIRS, _LARGE_MS = 10, 50
_SHORTEST_SEGMENT_S, _MIN_COVER = 120, 0.7
_BLOCK_BEATS = 30_000
# A note says so where normal intervals fill less than this share of the day, of the night or of the record.
_THIN_COVER = 0.25


@dataclass(frozen=True)
class StandardRules(Rules):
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
    min_period_minutes
        So much of the day, and of the night, must have been recorded.
    min_measured
        Under the cleaning "omit", a segment needs normal intervals for this share of its time. That cleaning does not
        use `max_jump`.
    """

    day: Period = DayNightRules.day
    night: Period = DayNightRules.night
    segment_minutes: float = 5.0
    rr_range_ms: tuple[float, float] = SINUS_RANGE_MS
    max_jump: float = 0.5
    lf_hz: tuple[float, float] = SegmentRules.lf_hz
    hf_hz: tuple[float, float] = SegmentRules.hf_hz
    min_sinus: float = DayNightRules.min_sinus
    min_period_minutes: float = MIN_PERIOD_MINUTES
    min_measured: SomeShare = MIN_MEASURED

    def __post_init__(self) -> None:
        super().__post_init__()
        DayNightRules(self.day, self.night, min_sinus=self.min_sinus, min_period_minutes=self.min_period_minutes)
        SegmentRules(self.segment_minutes, self.rr_range_ms, self.max_jump, lf_hz=self.lf_hz, hf_hz=self.hf_hz)


@dataclass(frozen=True)
class _Part:
    """What lies in one period: the `recorded` intervals, the kept ones among them, and rows of `_segments`."""

    recorded: Bools
    track: Track
    segments: Floats
    length_h: float

    @property
    def measured_h(self) -> float:
        return float(self.track.values.sum() / 3_600_000)


def standard(beats: BeatSeries, rules: StandardRules, cleaning: Cleaning) -> Result:
    """No difference spans a gap or a removed beat."""
    keep = retained(beats, rules.rr_range_ms, rules.max_jump, cleaning)
    if is_constant(beats.rr_ms[keep], beats.fs):
        return undefined([*_names("All"), *_names("Day"), *_names("Night")], "standard", CONSTANT)
    parts, result = _parts(beats, keep, rules, cleaning), Result()
    for name, part in parts.items():
        why = _why_not(name, beats, part, rules)
        result |= undefined(_names(name), f"standard, {name}", why) if why else _indices(name, part, rules)
    if beats.start_hour is None:
        result |= undefined([*_names("Day"), *_names("Night")], "standard, Day and Night", NO_CLOCK)
    rows = [(name, p.length_h, p.measured_h, len(p.track.values), len(p.segments)) for name, p in parts.items()]
    table = pd.DataFrame(rows, columns=["period", "length_h", "measured_h", "intervals", "segments"])
    return result | Result(tables={"standard_periods": table})


def _names(period: str) -> list[str]:
    return [f"HRV_Standard_{index}_{period}" for index in _INDICES]


def _parts(beats: BeatSeries, keep: Bools, rules: StandardRules, cleaning: Cleaning) -> dict[str, _Part]:
    """The whole record first; then, if there is a clock, its day and its night."""
    middle_s, segments = _segments(beats, keep, rules, cleaning)
    recorded = with_known_rhythm(beats, cleaning)
    parts = {"All": _Part(recorded, kept(beats, keep), segments, span_s(beats) / 3600)}
    for name, ends in (("Day", rules.day), ("Night", rules.night)) if beats.start_hour is not None else ():
        period = period_hours(ends, name)
        during, inside = (in_period(hours_at(s, beats.start_hour), period) for s in (beats.time_s, middle_s))
        parts[name] = _Part(recorded & during, kept(beats, keep & during), segments[inside], period[1])
    return parts


def _segments(beats: BeatSeries, keep: Bools, rules: StandardRules, cleaning: Cleaning) -> tuple[Floats, Floats]:
    """Of each segment that normal intervals cover well enough: its middle; and its mean, SD, LF and HF."""
    begins_s = beats.time_s[0] - beats.rr_ms[0] / 1000
    length_s = float(np.clip(span_s(beats), _SHORTEST_SEGMENT_S, 60 * rules.segment_minutes))
    number = np.maximum((beats.time_s - begins_s - 1e-6) / length_s, 0).astype(int)
    needed_s = np.full(number[-1] + 1, (rules.min_measured if cleaning == "omit" else _MIN_COVER) * length_s)
    # The end of the record is no hole: a last segment that it cuts short holds no slow wave.
    if cleaning == "omit" and span_s(beats) - number[-1] * length_s < _MIN_COVER * length_s:
        needed_s[-1] = np.inf
    keep = keep & (np.bincount(number, beats.rr_ms * keep) >= 1000 * needed_s)[number]
    middles, rows, bridges_holes = [np.empty(0)], [np.empty((0, 4))], cleaning == "paper"
    for numbers, segments in time_segments(kept(beats, keep), number[keep], _BLOCK_BEATS):
        start_s = begins_s + numbers * length_s
        lf, hf, _ = band_powers(segments, start_s, length_s, rules.lf_hz, rules.hf_hz, bridges_holes=bridges_holes)
        middles.append(begins_s + (numbers + 0.5) * length_s)
        rows.append(np.column_stack([*mean_and_sd(segments), lf, hf]))
    return np.concatenate(middles), np.vstack(rows)


def _why_not(name: str, beats: BeatSeries, part: _Part, rules: StandardRules) -> str | None:
    recorded_h, has_pairs = recorded_s(beats, part.recorded) / 3600, unbroken(part.track.run, 2).sum() >= _MIN_PAIRS
    too_little = why_too_little_of_period("standard", recorded_h, part.length_h, rules.min_period_minutes)
    if name != "All" and too_little:
        return too_little
    if (sinus := sinus_share(beats, part.recorded)) < rules.min_sinus:
        cure = lower_limit("standard", "min_sinus", sinus) if has_pairs else CHECK_LABELS
        return f"only {sinus:.1%} of it is sinus rhythm, and {rules.min_sinus:.0%} is needed; {cure}"
    return None if has_pairs else f"too few normal intervals; {cure_for_few(beats, len(part.track.values))}"


def _indices(name: str, part: _Part, rules: StandardRules) -> Result:
    rr_ms, joined = part.track.values, unbroken(part.track.run, 2)
    changes, sums = np.diff(rr_ms)[joined], (rr_ms[1:] + rr_ms[:-1])[joined]
    large = np.abs(changes) > _LARGE_MS + TIE * sums
    values = [rr_ms.mean(), rr_ms.std(ddof=1), np.sqrt(np.mean(changes**2)), large.mean()]
    values += [changes.std(ddof=1) / np.sqrt(2), sums.std(ddof=1) / np.sqrt(2)]
    means, sds, lf, hf = part.segments.T
    values += [means.std(ddof=1), sds.mean()] if len(part.segments) > 1 else [np.nan] * 2
    values += [power[np.isfinite(power)].mean() if np.isfinite(power).any() else np.nan for power in (lf, hf)]
    result = Result(named(_names(name), values))
    if lacking := [index for index, value in zip(_INDICES, values, strict=True) if np.isnan(value)]:
        why = f"it has too few segments of {rules.segment_minutes:g} minutes for {', '.join(lacking)}"
        result |= noted(f"standard, {name}, segments", f"{why}; {LONGER_RECORD}")
    if part.measured_h < _THIN_COVER * part.length_h:
        why = f"the indices rest on only {part.measured_h:.1f} h of normal intervals, in {part.length_h:.1f} h"
        result |= noted(f"standard, {name}", why)
    return result


def _methods(r: StandardRules, by_paper: bool) -> str:
    return (
        f"Standard indices used normal intervals of {span_text(r.rr_range_ms)} ms; SDANN, the SDNN index and the mean "
        f"LF ({span_text(r.lf_hz)} Hz) and HF ({span_text(r.hf_hz)} Hz) power came from {r.segment_minutes:g}-minute "
        "segments."
    )


ANALYSIS = Analysis(
    title="Standard indices",
    about="The conventional indices of time, Poincaré plot and spectrum, of normal intervals.",
    rules=StandardRules,
    run=standard,
    features=[
        Feature(
            f"HRV_Standard_{index}_{period}",
            f"{label} {phrase}".strip(),
            unit,
            f"{words} {phrase or 'in the whole record'}.",
            repeats=f"HRV_Standard_{_REPEATS[index]}_{period}" if index in _REPEATS else "",
        )
        for period, phrase in ({"All": ""} | PERIOD_PHRASES).items()
        for index, (label, unit, words) in _INDICES.items()
    ],
    methods=_methods,
    reference="Task Force of the European Society of Cardiology and the North American Society of Pacing and "
    "Electrophysiology. Heart rate variability: standards of measurement, physiological interpretation, and clinical "
    "use. Circulation 1996;93:1043-1065.",
    doubts={f"standard, {period}": [f"HRV_Standard_*_{period}"] for period in ("All", "Day", "Night")},
)
