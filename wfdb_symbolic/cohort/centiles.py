"""Where a person's day stands among the healthy days of people of the same age."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..analyses.running.plan import Plan
from ..arrays import Floats
from ..beats.pulse import is_from_the_pulse
from ..beats.series import BeatSeries
from ..beats.sinus_time import recorded_s, sinus_share
from ..cleaning.omit import measured_share
from ..labelling.corrections import without_excluded

CURVES_FILE = resources.files(__package__) / "centile_curves.npz"
CREDIT = (
    "The healthy ranges were fitted to three databases of PhysioNet: rr-interval-healthy-subjects (Irurzun et al. "
    "2021), nsrdb and nsr2db. They describe the people in those databases, and are no diagnosis."
)
GRID_HZ = 128.0
FEW_PEOPLE = 10
# The centiles that the table gives: the healthy range holds 90 % of the people.
BAND = {"healthy_low": 0.05, "healthy_median": 0.5, "healthy_high": 0.95}
# People count as being of about one age if the older is no more than this many times as old as the younger.
_ABOUT_AS_OLD = 4 / 3
_LEAST_HOURS, _LEAST_MEASURED, _LEAST_SINUS = 16.0, 0.5, 0.5
# Each feature is fitted on a scale that has no ends. These functions lead to that scale and back.
SCALES = {"share": (special.logit, special.expit), "positive": (np.log, np.exp), "signed": (np.positive, np.positive)}


@dataclass(frozen=True)
class Curves:
    """`level`, `spread` and `skew` have a row for each of the `features`, and a column for each of the `ages`.

    They are the parameters of a sinh-arcsinh distribution, on the feature's own scale from SCALES. `people_ages` are
    the ages of the people to whom the curves were fitted. All ages are in years.
    """

    features: list[str]
    scales: list[str]
    ages: Floats
    level: Floats
    spread: Floats
    skew: Floats
    people_ages: Floats

    def people_near(self, age: float) -> int:
        return int(np.count_nonzero(np.abs(np.log(self.people_ages / age)) <= np.log(_ABOUT_AS_OLD)))

    def table(self, values: Mapping[str, float], age: float) -> pd.DataFrame:
        """A row for each feature that has a curve. One that is not among the `values` has no centile."""
        rows = []
        for k, feature in enumerate(self.features):
            level, spread, skew = (np.interp(age, self.ages, own[k]) for own in (self.level, self.spread, self.skew))
            (to_scale, from_scale), value = SCALES[self.scales[k]], values.get(feature, np.nan)
            with np.errstate(divide="ignore", invalid="ignore"):
                z = z_score(to_scale(value), level, spread, skew)
            band = from_scale(level + spread * np.sinh(np.arcsinh(special.ndtri(list(BAND.values()))) + skew))
            rows.append((feature, value, 100 * special.ndtr(z), *band, self.people_near(age)))
        return pd.DataFrame(rows, columns=["feature", "value", "centile", *BAND, "people"])


def z_score(value: Floats, level: Floats, spread: Floats, skew: Floats) -> Floats:
    """The value's place on the standard normal distribution."""
    return np.sinh(np.arcsinh((value - level) / spread) - skew)


@cache
def shipped_curves() -> Curves:
    with CURVES_FILE.open("rb") as file, np.load(file) as arrays:
        names = {name: arrays[name].tolist() for name in ("features", "scales")}
        return Curves(**dict(arrays) | names)


def reference_plan(labels: str = "auto") -> Plan:
    """How the healthy days were analysed. A record must be analysed in the same way to be set against them."""
    analyses = ("daynight", "dominance", "words", "rrqt", "rhythm", "standard", "risk", "complexity")
    plan = Plan.of(analyses, {"rhythm": {"indices": "MeanNN"}}, GRID_HZ, labels, "omit")
    return replace(plan, first_hours=24.0)


def why_no_centiles(facts: Mapping[str, Any]) -> str:
    """From a record's facts, as records.csv has them. It is empty if the record can be set against the healthy days."""
    age, (youngest, oldest) = facts.get("age"), shipped_curves().ages[[0, -1]]
    if why := why_unlike_the_healthy_days(facts):
        return why
    if not isinstance(age, int | float | np.number) or np.isnan(age):
        return "the person's age is not known; give it in years (--age)"
    if not youngest <= age <= oldest:
        return f"the age is {age:g} years, and the healthy ranges cover the ages from one month to {oldest:g} years"
    return ""


def why_unlike_the_healthy_days(facts: Mapping[str, Any]) -> str:
    hours, sinus, fs = facts["hours"], facts["sinus"], facts["fs"]
    if facts.get("pulse_sensor"):
        return "the intervals come from a pulse sensor, and the healthy ranges come from ECGs"
    if hours < _LEAST_HOURS:
        return f"the record has {hours:.1f} h of beats, and the healthy ranges need at least {_LEAST_HOURS:g} h"
    if sinus < _LEAST_SINUS:
        return f"only {100 * sinus:.0f} % of the record is sinus rhythm, and the healthy ranges describe sinus rhythm"
    if facts.get("measured", 1) < _LEAST_MEASURED:
        return f"normal intervals cover only {100 * facts['measured']:.0f} % of the record's time"
    if fs is not None and fs < 0.95 * GRID_HZ:
        return f"the beats were timed at {fs:g} Hz, and the healthy ranges need about {GRID_HZ:g} Hz or more"
    return ""


def facts_of(beats: BeatSeries) -> dict[str, Any]:
    """Those facts, from a labelled record."""
    beats = without_excluded(beats)
    shares = {"sinus": sinus_share(beats), "measured": measured_share(beats)}
    return shares | {"hours": recorded_s(beats) / 3600, "fs": beats.fs, "pulse_sensor": is_from_the_pulse(beats)}
