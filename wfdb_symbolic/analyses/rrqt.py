"""Patterns of RR and QT; and beyond that paper, QTc, QT variability and joint words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Bools, Floats
from ..beats.clock import Period, hours_at
from ..beats.constancy import CONSTANT, is_constant
from ..beats.lost_signal import GAP_MS, SINUS_RANGE_MS
from ..beats.runs import long_stretches, run_numbers
from ..beats.series import BeatSeries
from ..checks import Between, RangeMs, Rules, Share, SomeShare, check_choice
from ..cleaning.kinds import Cleaning
from ..cleaning.omit import MIN_MEASURED, heartbeat_track, measured
from ..cleaning.papers import tolerance_filter, within
from ..cleaning.windows import Track, Windows, beat_windows
from ..errors import InputError
from ..limits import MAX_LEVELS
from ..symbolic.entropy import entropies, entropy_names
from ..symbolic.families import PATTERNS, pattern_rates
from ..symbolic.quantisers import levels_from_edges, uniform_edges
from ..symbolic.words import check_words
from .daynight import DayNightRules
from .output.declaration import SHARE, Analysis, Feature, names_in
from .output.results import Result, named, noted, undefined
from .parts.by_period import PERIODS
from .parts.conditions import cure_for_few, why_no_windows, window_length, window_verdicts
from .parts.cures import CHECK_QT
from .parts.qt_indices import QT_FEATURES, qt_indices
from .parts.qt_slope import EPOCH_S, SLOPE_FEATURES, qt_rr_slopes
from .parts.wording import entropy_features, list_text, percent_text

_MAIN_PATTERNS = [PATTERNS.index(name) for name in ("P0", "P1", "P2")]
_UNTOUCHED = "the sinus intervals that were not replaced or left out"
_RR_SUMMARY = [
    Feature("HRV_RR_Mean", "Mean RR", "ms", f"The mean of {_UNTOUCHED}.", repeats="HRV_Standard_MeanNN_All"),
    Feature("HRV_RR_SD", "SD of RR", "ms", f"The SD of {_UNTOUCHED}.", repeats="HRV_Standard_SDNN_All"),
]
_MIN_BEATS = 5
_MANY_REPLACED = 0.2


@dataclass(frozen=True)
class RrQtRules(Rules):
    """
    tolerance, previous
        A value is replaced by the mean of the `previous` normal values if it differs from that mean by more than the
        share `tolerance`. The cleaning "omit" leaves such a QT out, and judges RR by its labels alone.
    rr_range_ms
        An interval outside this range is replaced too, as is an interval that is labelled as not normal. Such intervals
        do not enter the mean.
    max_bad_s
        A longer stretch without sinus intervals is a gap. If QT is missing for longer than this, the windows of that
        stretch get no QT patterns.
    window_beats, overlap
        The number of beats in a window, and the share by which consecutive windows overlap.
    levels, span
        The number of levels, which must be even. The levels span the range of each "window" or of the whole "record".
    renyi
        The orders of the Renyi entropies.
    max_replaced, max_missing
        A window is left out if its share of replaced beats is over `max_replaced`. For QT, it is also left out if its
        share of unmeasured beats is over `max_missing`.
    qtvi_epoch_s
        The length of the epochs of the QT variability index.
    joint_length
        The number of differences in a joint word of RR and QT.
    min_measured
        Under the cleaning "omit", this share of a window's words must have been measured. That cleaning does not use
        `max_bad_s`, `max_replaced` and `max_missing`.
    day, night
        The start and the end of each period for the QT/RR slope, as two clock times. In `features`, the defaults are
        those of the daynight analysis.
    """

    tolerance: Annotated[float, Between(0.001)] = 0.15
    previous: Annotated[int, Between(1, 100)] = 5
    rr_range_ms: RangeMs = SINUS_RANGE_MS
    max_bad_s: Annotated[float, Between(0, 600)] = GAP_MS / 1000
    window_beats: Annotated[int, Between(3, 1e6)] = 300
    overlap: Annotated[float, Between(0, 0.999)] = 0.0
    levels: Annotated[int, Between(2, MAX_LEVELS)] = 6
    span: str = "window"
    renyi: tuple[float, ...] = (0.1, 0.15, 0.2, 0.25, 2, 4, 6)
    max_replaced: Share = 1.0
    max_missing: Share = 0.2
    qtvi_epoch_s: Annotated[float, Between(10, 86400)] = 256.0
    joint_length: int = 3
    min_measured: SomeShare = MIN_MEASURED
    day: Period = DayNightRules.day
    night: Period = DayNightRules.night

    def __post_init__(self) -> None:
        super().__post_init__()
        DayNightRules(self.day, self.night)
        if self.levels % 2:
            raise InputError(f"levels is {self.levels}; it must be even, as P0u and P0d each take half of the levels.")
        check_choice("span", self.span, ("window", "record"))
        entropy_names(self.renyi)
        check_words("joint_length", self.joint_length, 4)

    def pattern_names(self, series: str) -> list[str]:
        return [f"HRV_{series}Pattern_{index}" for index in (*PATTERNS, *entropy_names(self.renyi))]


@dataclass(frozen=True)
class _Cleaned:
    """RR or QT after cleaning: the `track` for its windows, and which of the record's own beats are `trusted`.

    Those are sinus beats whose value was measured and not replaced. The indices that need no window use only them.
    """

    track: Track
    trusted: Bools
    unmeasured: Bools | None = None  # along the track, where a value was filled in because it had none


def rr_qt(beats: BeatSeries, rules: RrQtRules, cleaning: Cleaning) -> Result:
    """Pattern rates and entropies, averaged over windows that hold the same beats for RR and for QT."""
    rr, qt = _omitting(beats, rules) if cleaning == "omit" else _filtered(beats, rules)
    length, short = window_length("rrqt", rr.track, rules.window_beats)
    rules = replace(rules, window_beats=length)
    if is_constant(beats.rr_ms[rr.trusted], beats.fs):
        result = undefined([*rules.pattern_names("RR"), *names_in(_RR_SUMMARY)], "rrqt, RR", CONSTANT)
    else:
        result = _patterns("RR", beats, rr, rules) | _rr_summary(beats, rr.trusted)
    result |= short
    if qt is None:
        return result
    result |= _patterns("QT", beats, qt, rules)
    result |= qt_indices(beats, qt.trusted, rules.qtvi_epoch_s, rules.joint_length, cleaning)
    return result | qt_rr_slopes(beats, qt.trusted, rules.day, rules.night)


def _filtered(beats: BeatSeries, rules: RrQtRules) -> tuple[_Cleaned, _Cleaned | None]:
    """The paper's rule: a value that is far from the previous ones is replaced by their mean."""
    in_range = within(beats.rr_ms, rules.rr_range_ms)
    keep = ~long_stretches(beats, ~(beats.normal & in_range), rules.max_bad_s)
    rr, rr_trusted = _with_filter(beats, np.where(in_range, beats.rr_ms, np.nan), keep, rules)
    if beats.qt_ms is None:
        return _Cleaned(rr, rr_trusted), None
    qt, qt_trusted = _with_filter(beats, beats.qt_ms, keep, rules)
    missing = np.isnan(beats.qt_ms)
    qt = replace(qt, values=np.where(long_stretches(beats, missing, rules.max_bad_s)[keep], np.nan, qt.values))
    return _Cleaned(rr, rr_trusted), _Cleaned(qt, rr_trusted & qt_trusted, missing[keep])


def _omitting(beats: BeatSeries, rules: RrQtRules) -> tuple[_Cleaned, _Cleaned | None]:
    """Labels decide about RR. No label tells of a wrong mark, so a QT that the filter would replace is omitted."""
    keep = measured(beats, rules.rr_range_ms)
    rr = _Cleaned(heartbeat_track(beats, keep, rules.window_beats), keep)
    if beats.qt_ms is None:
        return rr, None
    _, trusted = _with_filter(beats, np.where(keep, beats.qt_ms, np.nan), np.ones(len(beats), bool), rules)
    qt_ms = np.where(trusted, beats.qt_ms, np.nan)
    return rr, _Cleaned(heartbeat_track(beats, keep, rules.window_beats, qt_ms), trusted)


def _with_filter(beats: BeatSeries, values: Floats, keep: Bools, rules: RrQtRules) -> tuple[Track, Bools]:
    """The filtered track of the kept beats, and the beats that the filter left as they were.

    A beat that is labelled as not normal is always replaced. It would pull the filter's mean down, and stretch the
    levels of its window.
    """
    normal_values, run = np.where(beats.normal, values, np.nan)[keep], run_numbers(keep, beats.after_gap)
    track = tolerance_filter(normal_values, beats.time_s[keep], run, rules.tolerance, rules.previous)
    untouched = keep.copy()
    untouched[keep] = ~track.replaced
    return track, untouched


def _verdicts(series: _Cleaned, windows: Windows, rules: RrQtRules) -> NDArray[np.str_]:
    status = window_verdicts(windows, rules.max_replaced, rules.min_measured)
    if series.unmeasured is None:
        return status
    filled = beat_windows(replace(series.track, replaced=series.unmeasured), rules.window_beats, rules.overlap)
    return np.where((filled.replaced_share > rules.max_missing) | (windows.omitted_share > 0), "unmeasured", status)


def _patterns(series: str, beats: BeatSeries, cleaned: _Cleaned, rules: RrQtRules) -> Result:
    names, what = rules.pattern_names(series), f"rrqt, {series} patterns"
    windows = beat_windows(cleaned.track, rules.window_beats, rules.overlap)
    status = _verdicts(cleaned, windows, rules)
    used = status == "used"
    if not used.any() and series == "QT" and np.isin(status, ["unmeasured", "holes"]).any():
        return undefined(names, what, f"too few beats in each window were measured; {CHECK_QT}")
    if not used.any():
        return undefined(names, what, why_no_windows(beats, windows, status))
    values = windows.values[used]
    edges = uniform_edges(values if rules.span == "window" else values.ravel(), rules.levels)
    rates = pattern_rates(levels_from_edges(values, edges), rules.levels, windows.whole_words(3)[used])
    indices = np.full((len(used), len(names)), np.nan)
    indices[used] = np.hstack([rates, entropies(rates[:, _MAIN_PATTERNS], rules.renyi)])
    table = pd.DataFrame(
        {
            "start_s": windows.start_s,
            "end_s": windows.end_s,
            "clock_hour": hours_at(windows.middle_s, beats.start_hour),
            "status": status,
            "replaced": windows.replaced_share,
            **{name.rpartition("_")[2]: column for name, column in zip(names, indices.T, strict=True)},
            "measured": windows.measured_share.clip(0),
        }
    )
    result = Result(named(names, indices[used].mean(axis=0)), {f"{series.lower()}_windows": table})
    if (share := windows.replaced_share[used].mean()) > _MANY_REPLACED:
        result |= noted(what, f"{share:.0%} of the values were replaced; lower max_replaced to leave such windows out")
    if used.sum() * rules.window_beats * (1 - rules.overlap) < len(beats) / 4:
        result |= noted(what, f"the rates rest on only {used.sum()} window(s), under a quarter of the record")
    return result


def _rr_summary(beats: BeatSeries, trusted: Bools) -> Result:
    names, rr_ms = names_in(_RR_SUMMARY), beats.rr_ms[trusted]
    if len(rr_ms) < _MIN_BEATS:
        why = f"only {len(rr_ms)} sinus intervals pass the filter; {cure_for_few(beats, len(rr_ms))}"
        return undefined(names, "rrqt, RR", why)
    return Result(named(names, [rr_ms.mean(), rr_ms.std(ddof=1)]))


def _methods(r: RrQtRules, by_paper: bool) -> str:
    cleaning = (
        f" Values that differed by over {percent_text(r.tolerance)} from the mean of the previous {r.previous} normal "
        "values were replaced by that mean"
        + (f", and a window had at most {percent_text(r.max_replaced)} such values." if r.max_replaced < 1 else ".")
    )
    return (
        f"For the P0, P1 and P2 patterns, rates and entropies (Shannon; Rényi of orders {list_text(r.renyi)}) were "
        f"averaged over windows of {r.window_beats} beats with {percent_text(r.overlap)} overlap. The range of each "
        f"{r.span} was divided into {r.levels} levels.{cleaning * by_paper} Where QT was available, the QT/RR slope "
        f"was fitted to the means of {EPOCH_S} s epochs."
    )


def _pattern_features(series: str) -> Iterator[Feature]:
    steps = {"e": "stay level", "u": "rise", "d": "fall"}
    shapes = {"P0": "are flat", "P1": "change their level once", "P2": "change their level twice"}
    shapes |= {"P0u": "are flat, in the upper half of the levels", "P0d": "are flat, in the lower half of the levels"}
    for name in PATTERNS:
        shape = shapes.get(name) or f"first {steps[name[2]]} and then {steps[name[3]]}"
        sentence = f"The share of three-beat words of {series} that {shape}."
        yield Feature(f"HRV_{series}Pattern_{name}", f"{series} pattern {name}", SHARE, sentence)
    words = f"the patterns P0, P1 and P2 of {series}"
    yield from entropy_features(f"HRV_{series}Pattern_", f"{series} pattern entropy", words, RrQtRules.renyi)


_LEVEL_OF_QT = ["HRV_QT_Mean", "HRV_QT_SD", "HRV_QT_QTc*", "HRV_QT_QTVI", "HRV_QT_RRSlope_*"]
ANALYSIS = Analysis(
    title="RR and QT patterns",
    about="Words of three beats have no change of level (P0), one change (P1) or two changes (P2). Each step goes up "
    "(u), goes down (d) or stays equal (e).",
    rules=RrQtRules,
    run=rr_qt,
    features=[*_pattern_features("RR"), *_RR_SUMMARY, *_pattern_features("QT"), *QT_FEATURES, *SLOPE_FEATURES],
    methods=_methods,
    reference="For the P0, P1 and P2 patterns, the study of RR and QT in the MUSIC cohort.",
    doubts={
        "rrqt, RR patterns": ["HRV_RRPattern_*"],
        "rrqt, QT patterns": ["HRV_QTPattern_*"],
        "rrqt, QT": _LEVEL_OF_QT,
        "QT, marks": _LEVEL_OF_QT,
        "rrqt, QT noise": ["HRV_QTPattern_*", "HRV_QT_QTVI", "HRV_Joint_*"],
    }
    | {f"rrqt, QT/RR slope, {period}": [f"HRV_QT_RRSlope_{period}"] for period in PERIODS},
)
