"""The conventional indices of heart rate variability, over the whole record, the day and the night."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from ..arrays import TIE, Bools, Floats
from ..beats.clock import Period
from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.runs import unbroken
from ..beats.series import BeatSeries
from ..checks import Rules, SomeShare
from ..cleaning.kinds import Cleaning, retained
from ..cleaning.omit import MIN_MEASURED
from ..indices.segments import mean_and_sd
from ..indices.slow_waves import ULF_HZ, VLF_HZ, SlowWaves
from ..indices.spectral import band_powers
from ..indices.triangular import triangular_index
from .daynight import DayNightRules
from .output.declaration import SHARE, Analysis, Feature, names_in
from .output.results import Result, named, noted, undefined
from .parts.by_period import PERIODS, Part, covered_segments, declared_for_periods, for_each_part, known_mean, parts_of
from .parts.conditions import MIN_PERIOD_MINUTES
from .parts.cures import LONGER_RECORD
from .parts.index_series import SegmentRules
from .parts.slowest_hours import MIN_HOURS
from .parts.wording import span_text

_PREFIX = "HRV_Standard_"
_OF_INTERVALS = [
    Feature("MeanNN", "MeanNN", "ms", "The mean of the normal intervals"),
    Feature("MeanHR", "Heart rate", "bpm", "The mean rate of the sinus beats", repeats="MeanNN"),
    Feature("SDNN", "SDNN", "ms", "The SD of the normal intervals, which measures all their variability,"),
    Feature("RMSSD", "RMSSD", "ms", "The typical change from one interval to the next, as a root mean square,"),
    Feature("pNN50", "pNN50", SHARE, "The share of the changes from one interval to the next that are over 50 ms"),
    Feature(
        "SD1", "SD1", "ms", "The width of the Poincaré plot, which measures the fast variability,", repeats="RMSSD"
    ),
    Feature("SD2", "SD2", "ms", "The length of the Poincaré plot, which measures the slow variability,"),
]
_OF_SEGMENTS = [
    Feature("SDANN", "SDANN", "ms", "The SD of the segments' mean intervals, which measures the slowest variability,"),
    Feature("SDNNI", "SDNN index", "ms", "The mean SD of the intervals within a segment"),
    Feature("LF", "LF", "ms²", "The mean power of the slow waves, in the low-frequency band,"),
    Feature("HF", "HF", "ms²", "The mean power of the fast waves, which mostly follow breathing,"),
    Feature("LFHF", "LF/HF", "", "The ratio of LF to HF", repeats="LFnu"),
    Feature("LFnu", "LFnu", SHARE, "LF as a share of LF and HF together"),
]
_VLF = Feature("VLF", "VLF", "ms²", "The power of the waves with periods from 25 seconds to 5 minutes")
_HTI = Feature("HTI", "Triangular index", "", "The number of intervals divided by the height of their histogram")
_OF_A_DAY = [
    Feature("ULF", "ULF", "ms²", "The power of the waves with periods over 5 minutes"),
    Feature("PowerLawSlope", "Power-law slope", "", "How steeply the power falls from 0.0001 to 0.01 Hz"),
]
_LARGE_MS = 50
# The slowest wave of VLF lasts five minutes. VLF and the triangular index need several times that to be sure.
_LEAST_FOR_VLF_MINUTES, _SURE_MINUTES = 4.5, 20


@dataclass(frozen=True)
class StandardRules(Rules):
    """
    day, night
        The start and the end of each period, as two clock times. In `features`, the defaults are those of the daynight
        analysis.
    segment_minutes
        The length of the segments for SDANN, SDNNI, LF and HF. A shorter record is one segment, if it lasts two minutes
        or more.
    rr_range_ms, max_jump
        An interval is removed if it lies outside this range, or if it differs from both neighbours by more than this
        share.
    lf_hz, hf_hz
        The spectral bands.
    min_sinus
        The share of a period's recorded time that must be sinus rhythm.
    min_period_minutes
        The minutes of the day, and of the night, that must have been recorded.
    min_measured
        Under the cleaning "omit", normal intervals must cover this share of a segment. That cleaning does not use
        `max_jump`.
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


def standard(beats: BeatSeries, rules: StandardRules, cleaning: Cleaning) -> Result:
    """No difference spans a gap or a removed beat."""
    keep = retained(beats, rules.rr_range_ms, rules.max_jump, cleaning)
    parts, (middle_s, segments) = parts_of(beats, keep, rules, cleaning), _segments(beats, keep, rules, cleaning)
    slow_waves = cache(lambda: SlowWaves.of(parts[0].track))

    def indices(part: Part) -> Result:
        result = _of_intervals(part) | _of_segments(part.name, segments[part.holds(middle_s)], rules)
        result |= _very_low_power(part, slow_waves())
        return result | _of_the_whole_record(part, slow_waves(), rules) if part.name == "All" else result

    rows = [(p.name, p.length_h, p.measured_h, len(p.track.values), p.holds(middle_s).sum()) for p in parts]
    table = pd.DataFrame(rows, columns=["period", "length_h", "measured_h", "intervals", "segments"])
    result = for_each_part("standard", beats, parts, rules, lambda period: names_in(_features(period)), indices)
    return result | Result(tables={"standard_periods": table})


def _features(period: str) -> list[Feature]:
    indices = [*_OF_INTERVALS, *_OF_SEGMENTS, _VLF, *([_HTI, *_OF_A_DAY] if period == "All" else [])]
    return list(declared_for_periods(_PREFIX, indices, [period]))


def _names(indices: list[Feature], period: str) -> list[str]:
    return [f"{_PREFIX}{index.name}_{period}" for index in indices]


def _segments(beats: BeatSeries, keep: Bools, rules: StandardRules, cleaning: Cleaning) -> tuple[Floats, Floats]:
    """Of each segment that normal intervals cover well enough: its middle; and its mean, SD, LF and HF."""
    middles, rows, bridges_holes = [np.empty(0)], [np.empty((0, 4))], cleaning == "paper"
    for start_s, length_s, own in covered_segments(beats, keep, rules.segment_minutes, cleaning, rules.min_measured):
        lf, hf, _ = band_powers(own, start_s, length_s, rules.lf_hz, rules.hf_hz, bridges_holes=bridges_holes)
        middles.append(start_s + length_s / 2)
        rows.append(np.column_stack([*mean_and_sd(own), lf, hf]))
    return np.concatenate(middles), np.vstack(rows)


def _of_intervals(part: Part) -> Result:
    rr_ms, joined = part.track.values, unbroken(part.track.run, 2)
    changes, sums = np.diff(rr_ms)[joined], (rr_ms[1:] + rr_ms[:-1])[joined]
    large = np.abs(changes) > _LARGE_MS + TIE * sums
    values = [rr_ms.mean(), 60_000 / rr_ms.mean(), rr_ms.std(ddof=1), np.sqrt(np.mean(changes**2)), large.mean()]
    values += [changes.std(ddof=1) / np.sqrt(2), sums.std(ddof=1) / np.sqrt(2)]
    return Result(named(_names(_OF_INTERVALS, part.name), values))


def _of_segments(period: str, segments: Floats, rules: StandardRules) -> Result:
    means, sds = segments.T[:2]
    values = [means.std(ddof=1), sds.mean()] if len(segments) > 1 else [np.nan] * 2
    lf, hf = known_mean(segments[:, 2:])
    values += [lf, hf, *([lf / hf, lf / (lf + hf)] if hf > 0 else [np.nan] * 2)]
    result = Result(named(_names(_OF_SEGMENTS, period), values))
    if lacking := [index.name for index, value in zip(_OF_SEGMENTS, values, strict=True) if np.isnan(value)]:
        why = f"this period has too few segments of {rules.segment_minutes:g} minutes for {', '.join(lacking)}"
        result |= noted(f"standard, {period}, segments", f"{why}; {LONGER_RECORD}")
    return result


def _very_low_power(part: Part, waves: SlowWaves) -> Result:
    if 60 * part.length_h < _LEAST_FOR_VLF_MINUTES:
        return undefined(_names([_VLF], part.name), "standard, VLF", f"VLF needs five minutes; {LONGER_RECORD}")
    return Result(named(_names([_VLF], part.name), [waves.power(VLF_HZ, part.track.time_s)]))


def _of_the_whole_record(part: Part, waves: SlowWaves, rules: StandardRules) -> Result:
    result, time_s = Result(named(_names([_HTI], "All"), [triangular_index(part.track.values)])), part.track.time_s
    if 60 * part.length_h < _SURE_MINUTES:
        why = f"VLF and the triangular index are unreliable in under {_SURE_MINUTES} minutes"
        result |= noted("standard, short record", f"{why}; compare them only with records of the same length")
    spanned_h = waves.length_s / 3600
    if spanned_h < MIN_HOURS - 0.01 or part.measured_h < rules.min_measured * spanned_h:
        why = (
            f"ULF and the power-law slope need {MIN_HOURS} h with few gaps, and the record has {part.measured_h:.1f} "
            "h of normal intervals"
        )
        return result | undefined(_names(_OF_A_DAY, "All"), "standard, ULF and slope", f"{why}; {LONGER_RECORD}")
    return result | Result(
        named(_names(_OF_A_DAY, "All"), [waves.power(ULF_HZ, time_s), waves.power_law_slope(time_s)])
    )


def _methods(r: StandardRules, by_paper: bool) -> str:
    return (
        f"Standard indices used normal intervals of {span_text(r.rr_range_ms)} ms. SDANN, the SDNN index and the mean "
        f"LF ({span_text(r.lf_hz)} Hz) and HF ({span_text(r.hf_hz)} Hz) power came from {r.segment_minutes:g}-minute "
        "segments. ULF (under 0.0033 Hz), VLF (0.0033 to 0.04 Hz) and the power-law slope (0.0001 to 0.01 Hz) came "
        "from the spectrum of the whole record."
    )


ANALYSIS = Analysis(
    title="Standard indices",
    about="The conventional time-domain, Poincaré plot and frequency-domain indices of the normal intervals.",
    rules=StandardRules,
    run=standard,
    features=[feature for period in PERIODS for feature in _features(period)],
    methods=_methods,
    reference="Task Force of the European Society of Cardiology and the North American Society of Pacing and "
    "Electrophysiology. Heart rate variability: standards of measurement, physiological interpretation, and clinical "
    "use. Circulation 1996;93:1043-1065.",
    doubts={f"standard, {period}": [f"{_PREFIX}*_{period}"] for period in PERIODS}
    | {"standard, short record": [f"{_PREFIX}VLF_*", f"{_PREFIX}HTI_*"]},
)
