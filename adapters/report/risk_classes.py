"""The published classes of risk, and how many records lie in each."""

import numpy as np
import pandas as pd

from wfdb_symbolic.analyses.parts.slowest_hours import MIN_HOURS
from wfdb_symbolic.cohort.comparison import Comparison

from .feature_tables import MOST_GROUPS
from .parts import NOTHING, Table

_HIGH_RISK_MS, _LOW_RISK_MS = 2.5, 4.5
_NORMAL_SLOPE_MS, _FREQUENT_PER_HOUR = 2.5, 10
_CLASSES = {
    "Deceleration capacity": [
        f"low risk: over {_LOW_RISK_MS} ms",
        f"middle risk: over {_HIGH_RISK_MS} and up to {_LOW_RISK_MS} ms",
        f"high risk: {_HIGH_RISK_MS} ms or less",
    ],
    "Turbulence": [
        f"category 0: the onset is under 0 % and the slope is over {_NORMAL_SLOPE_MS} ms a beat",
        "category 1: one of the two is abnormal",
        "category 2: both are abnormal",
    ],
    "Ventricular beats": [f"under {_FREQUENT_PER_HOUR} an hour", f"{_FREQUENT_PER_HOUR} an hour or more"],
}


def risk_classes(features: pd.DataFrame) -> pd.DataFrame:
    """For each record and marker, the place of its class in `_CLASSES`; NaN where it has no value, or is too short."""
    names = ["DC", "TurbulenceOnset", "TurbulenceSlope", "VentricularPerHour"]
    capacity, onset, slope, rate = features.reindex(columns=[f"HRV_Risk_{name}" for name in names]).to_numpy(float).T
    places = [
        np.where(np.isnan(capacity), np.nan, 1.0 * (capacity <= _LOW_RISK_MS) + (capacity <= _HIGH_RISK_MS)),
        np.where(np.isnan(onset), np.nan, 1.0 * (onset >= 0) + (slope <= _NORMAL_SLOPE_MS)),
        np.where(np.isnan(rate), np.nan, rate >= _FREQUENT_PER_HOUR),
    ]
    classes = pd.DataFrame(dict(zip(_CLASSES, places, strict=True)), features.index)
    return classes.mask(features["hours"] < MIN_HOURS / 2, axis=0) if "hours" in features else classes


def risk_class_table(comparison: Comparison) -> Table:
    classes, groups = risk_classes(comparison.features), comparison.groups[:MOST_GROUPS]
    caption = (
        "The published classes of risk. They were made for day-long Holters of adults after a myocardial infarction, "
        f"and are no diagnosis. Records of under {MIN_HOURS / 2:g} h are not classed."
    )
    if len(classes) == 1:
        rows = [[str(marker), _CLASSES[str(marker)][int(place)]] for marker, place in classes.iloc[0].dropna().items()]
        return Table(caption, ["Marker", "Class"], rows, 2)
    rows = [
        [marker, name, *(_count(classes.loc[comparison.features["group"] == own, marker], place) for own in groups)]
        for marker, names in _CLASSES.items()
        for place, name in enumerate(names)
        if classes[marker].notna().any()
    ]
    return Table(caption, ["Marker", "Class", *groups], rows, 2)


def _count(places: pd.Series, place: int) -> str:
    return f"{(places == place).sum()} of {places.count()}" if places.count() else NOTHING
