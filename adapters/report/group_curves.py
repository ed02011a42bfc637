"""Figures of each group's mean course: over the day, around a beat, and over scales."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import index_meaning
from wfdb_symbolic.analyses.running.plan import rules_for
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.courses import daily_course, mean_spectrum, modelled_course
from wfdb_symbolic.cohort.rhythms import rhythm_indices

from ..plots.courses import group_courses, group_days, group_spectra
from ..plots.curves import CURVES, capacity_courses, scale_curves, turbulence_courses
from .parts import WIDE, Section

Tables = Mapping[str, pd.DataFrame]
_AS_IN_THE_PAPER = ("MeanNN", "SampEn")


def by_group(table: pd.DataFrame, comparison: Comparison, having: str | None = None) -> dict[str, pd.DataFrame]:
    """The rows of a batch's table that belong to each group; or only to its records that are `having` a feature."""
    records = comparison.features if having is None else comparison.features.dropna(subset=having)
    rows = table.rename(columns={"group": "key"}).merge(records[["record", "key", "group"]])
    rows = rows.assign(record=rows["key"] + "/" + rows["record"])
    return {name: rows[rows["group"] == name] for name in comparison.groups}


def draw_group_rhythms(section: Section, comparison: Comparison, tables: Tables, rules: dict[str, Any]) -> None:
    """The rhythmometry paper's Figures 1 and 2, of the records that have a model."""
    night = rules_for("daynight", rules.get("daynight", {})).periods["Night"]
    model, days = rules_for("rhythm", rules.get("rhythm", {})).model, {}
    for index in rhythm_indices(comparison.features.dropna(axis=1, how="all")):
        if f"HRV_{index}" not in tables["segments"]:
            continue
        rows = tables["segments"][["record", "group", "hours", "clock_hour"]].assign(
            value=tables["segments"][f"HRV_{index}"]
        )
        groups = by_group(rows.dropna(subset="value"), comparison, f"HRV_Rhythm_{index}_Mesor")
        with_clock = {name: own.dropna(subset="clock_hour") for name, own in groups.items()}
        if any(len(own) for own in with_clock.values()):
            days[index] = {name: daily_course(own) for name, own in with_clock.items()}
        if index in _AS_IN_THE_PAPER and "rhythm_components" in tables:
            label, components = index_meaning(index).label, tables["rhythm_components"]
            courses = {name: modelled_course(own, model) for name, own in with_clock.items()}
            caption = (
                f"The mean course of {label}, ± the SD between records. The dashed line is the model of that mean."
            )
            section.draw(caption, group_courses, courses, folded=index != "MeanNN", index=index, night=night)
            waves = by_group(components[components["index"] == index], comparison)
            spectra = {name: mean_spectrum(own, waves[name]) for name, own in groups.items() if len(own)}
            caption = f"The mean spectrum of {label}. The dashed line is the mean spectrum of the records' models."
            section.draw(caption, group_spectra, spectra, folded=True, index=index)
    if days:
        _draw_days(section, days, night)


def _draw_days(section: Section, days: dict[str, dict[str, pd.DataFrame]], night: tuple[float, float]) -> None:
    has_days = all(own["day_to_day"].notna().mean() > 0.5 for own in next(iter(days.values())).values() if len(own))
    spread = (
        "the SD from day to day, averaged over the records"
        if has_days
        else "the SD between records, because an SD from day to day needs records of several days"
    )
    caption, size = f"The average day of each index. The band is ± {spread}.", (WIDE, 0.5 + 1.9 * -(-len(days) // 4))
    section.draw(
        caption, group_days, days, size=size, folded=True, night=night, band="day_to_day" if has_days else "std"
    )


def draw_mean_curves(sections: dict[str, Section], comparison: Comparison, tables: Tables) -> None:
    """Of the one record, or averaged over the records of each group."""
    is_single = len(comparison.features) == 1

    def means(table: pd.DataFrame, keys: list[str]) -> dict[str, pd.DataFrame]:
        groups = by_group(table, comparison).items()
        return {
            "" if is_single else name: own.groupby(keys).mean(numeric_only=True).reset_index() for name, own in groups
        }

    if "risk_capacities" in tables:
        caption = "The mean course around a small change of the interval. A steeper step at 0 means a larger capacity."
        sections["risk"].draw(caption, capacity_courses, means(tables["risk_capacities"], ["beat"]))
    if "risk_turbulence" in tables:
        caption = "The mean course around a ventricular beat. In health the intervals first shorten and then lengthen."
        sections["risk"].draw(caption, turbulence_courses, means(tables["risk_turbulence"], ["beat"]))
    if "complexity_curves" in tables:
        curves = means(tables["complexity_curves"].query("period == 'All'"), ["curve", "scale"])
        for curve in CURVES:
            caption = f"The {curve.removeprefix('log ')} at each scale, over the whole record."
            sections["complexity"].draw(
                caption, scale_curves, curves, folded=curve != "multiscale entropy", curve=curve
            )
