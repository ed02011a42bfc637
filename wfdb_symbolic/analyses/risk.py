"""The markers of risk that a Holter study is asked for: capacities, turbulence and ventricular beats."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd

from ..arrays import Bools
from ..beats.constancy import CONSTANT, is_constant
from ..beats.labels import ECTOPIC, OTHER
from ..beats.series import BeatSeries, labels_of
from ..beats.sinus_time import recorded_s
from ..checks import Between, RangeMs, Rules, Share, SomeShare
from ..cleaning.kinds import Cleaning, normal_mask, with_known_rhythm
from ..cleaning.papers import kept
from ..indices import turbulence
from ..indices.capacity import ACCELERATION, DECELERATION, anchors, capacity, mean_course
from .daynight import DayNightRules
from .output.declaration import SHARE, Analysis, Feature, names_in
from .output.results import Result, named, noted, undefined
from .parts.by_period import why_too_little_sinus
from .parts.cures import LONGER_RECORD
from .parts.wording import percent_text, span_text

_DC = Feature(
    "HRV_Risk_DC",
    "Deceleration capacity",
    "ms",
    "How strongly the heart slows down. Low values are associated with risk.",
)
_AC = Feature("HRV_Risk_AC", "Acceleration capacity", "ms", "How strongly the heart speeds up. It is negative.")
_TURBULENCE = [
    Feature(
        "HRV_Risk_TurbulenceOnset",
        "Turbulence onset",
        SHARE,
        "The relative change of the intervals just after a ventricular beat. In a healthy heart the intervals "
        "shorten, so the value is negative.",
    ),
    Feature(
        "HRV_Risk_TurbulenceSlope",
        "Turbulence slope",
        "ms a beat",
        "How steeply the intervals lengthen again after a ventricular beat. Low values are associated with risk.",
    ),
]
_USED = Feature("HRV_Risk_TurbulenceBeats", "Beats for turbulence", "", "The number of beats used for turbulence.")
_VENTRICULAR = Feature(
    "HRV_Risk_VentricularPerHour", "Ventricular beats", "an hour", "The number of ventricular beats per recorded hour."
)
_FEWEST_ANCHORS = 10
_SHORTEST_COUNT_S = 60
_AROUND_ANCHOR = np.arange(-10, 11)
_NO_SHAPES = "give the ECG, or annotations that mark ventricular beats"


@dataclass(frozen=True)
class RiskRules(Rules):
    """
    rr_range_ms
        Intervals outside this range do not count as sinus intervals.
    max_change
        For the capacities, an anchor interval may differ from the previous interval by at most this share.
    min_sinus
        The share of the recorded time that must be sinus rhythm, for the capacities.
    min_beats
        Turbulence needs this many isolated ventricular beats in a steady sinus rhythm.
    """

    rr_range_ms: RangeMs = (300.0, 2000.0)
    max_change: SomeShare = 0.05
    min_sinus: Share = DayNightRules.min_sinus
    min_beats: Annotated[int, Between(1, 10_000)] = 5


def risk(beats: BeatSeries, rules: RiskRules, cleaning: Cleaning, *, tables: bool = True) -> Result:
    """No course spans a gap, and nothing is filled in under either cleaning."""
    is_sinus = normal_mask(beats, rules.rr_range_ms, cleaning)
    result = _capacities(beats, is_sinus, rules, cleaning, tables) | _turbulence(beats, is_sinus, rules)
    if np.isnan(result.features[_DC.name]) and not result.features[_USED.name]:
        result |= Result({_USED.name: np.nan})  # there was no sinus rhythm in which to look for them
    return result | _ventricular_rate(beats)


def _capacities(beats: BeatSeries, is_sinus: Bools, rules: RiskRules, cleaning: Cleaning, tables: bool) -> Result:
    names, what, track = names_in([_DC, _AC]), "risk, capacities", kept(beats, is_sinus)
    if why := why_too_little_sinus("risk", beats, with_known_rhythm(beats, cleaning), track, rules.min_sinus):
        return undefined(names, what, why)
    if is_constant(track.values, beats.fs):
        return undefined(names, what, CONSTANT)
    slowing, quickening = (anchors(track, direction, rules.max_change) for direction in (DECELERATION, ACCELERATION))
    if min(len(slowing), len(quickening)) < _FEWEST_ANCHORS:
        why = f"too few intervals differ from the one before by up to {rules.max_change:.0%}"
        return undefined(names, what, f"{why}; {LONGER_RECORD}, or a larger max_change")
    result = Result(named(names, [capacity(track.values, at) for at in (slowing, quickening)]))
    if not tables:
        return result
    courses = {
        "beat": _AROUND_ANCHOR,
        "deceleration_ms": mean_course(track, slowing, _AROUND_ANCHOR),
        "acceleration_ms": mean_course(track, quickening, _AROUND_ANCHOR),
    }
    return result | Result(tables={"risk_capacities": pd.DataFrame(courses)})


def _turbulence(beats: BeatSeries, is_sinus: Bools, rules: RiskRules) -> Result:
    is_irregular = np.isin(labels_of(beats).codes, (ECTOPIC, OTHER))
    ends_early = is_irregular & np.roll(is_irregular, -1) & ~np.roll(is_irregular, 1)
    if beats.ventricular is None:
        courses = turbulence.usable_courses(beats.rr_ms, ends_early, is_sinus, beats.after_gap)
        courses = turbulence.fully_compensated(courses)
    else:
        is_alone = beats.ventricular & ~np.roll(beats.ventricular, -1)
        courses = turbulence.usable_courses(beats.rr_ms, ends_early & is_alone, is_sinus, beats.after_gap)
    if len(courses) < rules.min_beats:
        why = (
            f"{len(courses)} ventricular beat(s) are isolated in a steady sinus rhythm, and {rules.min_beats} are "
            f"needed. So few are usual in a healthy heart; {LONGER_RECORD}"
        )
        return undefined(names_in(_TURBULENCE), "risk, turbulence", why) | Result({_USED.name: float(len(courses))})
    values = [turbulence.onset(courses), turbulence.slope(courses), len(courses)]
    table = pd.DataFrame({"beat": turbulence.PLACES, "mean_rr_ms": courses.mean(axis=0)})
    result = Result(named(names_in([*_TURBULENCE, _USED]), values), {"risk_turbulence": table})
    if beats.ventricular is None:
        why = (
            "timing alone cannot tell a ventricular beat from an atrial one. It is assumed that an early beat with a "
            f"full compensatory pause is ventricular; to be sure, {_NO_SHAPES}"
        )
        result |= noted("risk, turbulence from timing", why)
    return result


def _ventricular_rate(beats: BeatSeries) -> Result:
    """Ventricular beats can be told in fibrillation too, but not in noise or in lost signal."""
    is_known = with_known_rhythm(beats, "omit")
    names, what, known_s = [_VENTRICULAR.name], "risk, ventricular beats", recorded_s(beats, is_known)
    if beats.ventricular is None:
        return undefined(names, what, f"the record does not say which beats are ventricular; {_NO_SHAPES}")
    if known_s < _SHORTEST_COUNT_S:
        return undefined(names, what, f"the rhythm is known for less than a minute; {LONGER_RECORD}")
    return Result({_VENTRICULAR.name: 3600 * int(beats.ventricular[is_known].sum()) / known_s})


def _methods(r: RiskRules, by_paper: bool) -> str:
    return (
        "Deceleration and acceleration capacity were computed by phase-rectified signal averaging of normal "
        f"intervals of {span_text(r.rr_range_ms)} ms. Anchors differed from the previous interval by up to "
        f"{percent_text(r.max_change)}. Heart rate turbulence needed {r.min_beats} isolated ventricular beats, each "
        "with 5 steady sinus intervals before it and 15 after it. The coupling interval had to be at least 20 % "
        "shorter, and the pause at least 20 % longer, than the mean of the 5 intervals before."
    )


ANALYSIS = Analysis(
    title="Markers of risk",
    about="The capacities say how strongly the heart slows down and speeds up. Turbulence is the response of the "
    "heart rate to a ventricular beat.",
    rules=RiskRules,
    run=risk,
    run_without_tables=partial(risk, tables=False),
    features=[_DC, _AC, *_TURBULENCE, _USED, _VENTRICULAR],
    methods=_methods,
    reference="Bauer A, Kantelhardt JW, Barthel P, et al. Deceleration capacity of heart rate as a predictor of "
    "mortality after myocardial infarction: cohort study. Lancet 2006;367:1674-1681. For turbulence, Schmidt et al. "
    "1999, doi 10.1016/S0140-6736(98)08428-1.",
    doubts={"risk, turbulence from timing": names_in(_TURBULENCE)},
)
