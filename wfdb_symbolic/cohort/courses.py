"""An index over time in a group of records, as in the rhythmometry paper's Figures 1 and 2.

Each function takes a table of segments with ``record``, ``hours`` from the record's first midnight, and ``value``.
"""

import numpy as np
import pandas as pd

from ..errors import InputError
from ..rhythm.model import ModelRules, fitted
from ..rhythm.population import MIN_SUBJECTS

_STEP_H, _MOST_CYCLES_A_DAY = 0.5, 12


def _half_hours(segments: pd.DataFrame) -> pd.Series:
    return ((segments["hours"] // _STEP_H + 0.5) * _STEP_H).rename("hour")


def time_course(segments: pd.DataFrame) -> pd.DataFrame:
    """For each half hour, the mean and SD between records; NaN where few of them reach it."""
    hour = _half_hours(segments)
    by_hour = segments.groupby([hour, "record"])["value"].mean().groupby("hour").agg(["count", "mean", "std"])
    enough = by_hour[by_hour["count"] >= max(MIN_SUBJECTS, by_hour["count"].max() / 2)]
    every_hour = np.arange(enough.index[0], enough.index[-1] + _STEP_H / 2, _STEP_H) if len(enough) else np.empty(0)
    return enough.reindex(every_hour).rename_axis("hour").reset_index()


def daily_course(segments: pd.DataFrame) -> pd.DataFrame:
    """The same by time of day. Each record counts once, however many days it has.

    ``day_to_day`` is the SD between a record's days, averaged over the records; NaN where few have two days.
    """
    hour = _half_hours(segments)
    by_day = segments.groupby([hour % 24, "record", (hour // 24).rename("day")])["value"].mean()
    sds = by_day.groupby(["hour", "record"]).std().groupby("hour").agg(["count", "mean"])
    course = time_course(segments.assign(hours=segments["hours"] % 24))
    count, mean_sd = sds.reindex(course["hour"]).to_numpy(float).T
    return course.assign(day_to_day=np.where(count >= course["count"] / 2, mean_sd, np.nan))


def modelled_course(segments: pd.DataFrame, rules: ModelRules) -> pd.DataFrame:
    """`time_course`, with the ``model`` that is fitted to its mean; NaN if none can be."""
    course = time_course(segments)
    try:
        return course.assign(model=fitted(course["hour"], course["mean"], rules).predict(course["hour"].to_numpy()))
    except InputError:
        return course.assign(model=np.nan)


def mean_spectrum(segments: pd.DataFrame, components: pd.DataFrame | None = None) -> pd.DataFrame:
    """The records' mean amplitude at each frequency that a record of median length resolves.

    With the `components` of their models, ``model`` is the same of those. Each wave counts at the nearest frequency.
    """
    records = [own[["hours", "value"]].to_numpy().T for _, own in segments.groupby("record")]
    days = max(1, round(float(np.median([np.ptp(hours) for hours, _ in records])) / 24))
    per_day = np.arange(1, _MOST_CYCLES_A_DAY * days + 1) / days
    amplitudes = [
        2 * np.abs(np.exp(-2j * np.pi * np.outer(per_day, hours / 24)) @ (values - values.mean())) / len(values)
        for hours, values in records
    ]
    lines = pd.DataFrame({"cycles_per_day": per_day, "amplitude": np.mean(amplitudes, axis=0)})
    if components is None:
        return lines
    nearest = (24 * days / components["period_h"]).round().astype(int)
    totals = components["amplitude"].groupby(nearest).sum().reindex(range(1, len(per_day) + 1), fill_value=0)
    return lines.assign(model=totals.to_numpy() / len(records))
