"""Figures of single records: the only one, or a typical one of each group."""

from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import index_meaning
from wfdb_symbolic.analyses.output.results import Result
from wfdb_symbolic.analyses.rhythm import RhythmRules
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.rhythms import rhythm_indices
from wfdb_symbolic.rhythm.model import fitted
from wfdb_symbolic.symbolic.families import FAMILIES

from .. import plots
from ..plots.record import window_families
from .parts import Details, Section


def record_result(details: Details, row: pd.Series) -> Result:
    names = ("daynight_windows", "daynight_words", "daynight_examples")
    return Result(row.filter(like="HRV_").to_dict(), {name: _rows(details, name, row) for name in names})


def _rows(details: Details, table: str, row: pd.Series) -> pd.DataFrame:
    return details(table, row["record"], row["key"])


def _typical(comparison: Comparison, pattern: str) -> list[pd.Series]:
    """From each of the first two groups, the record that is nowhere far from the middle rank.

    That is in each feature that matches, and in its change from day to night.
    """
    examples = []
    for _, rows in list(comparison.features.groupby("group", sort=False))[:2]:
        values = rows.filter(regex=pattern).dropna(axis=1, how="all")
        for day in values.filter(like="_Day"):
            if (night := day.replace("_Day", "_Night")) in values:
                values[f"{day} change"] = values[night] - values[day]
        if values.size:
            from_middle = (values.rank() / (values.count() + 1) - 0.5).abs().fillna(1)
            examples.append(rows.loc[(from_middle**2).sum(axis=1).idxmin()])
    return examples


def _whose(comparison: Comparison, row: pd.Series) -> str:
    return "this record" if len(comparison.features) == 1 else f"{row['record']}, a typical record of {row['group']}"


def draw_day_night_examples(section: Section, details: Details, comparison: Comparison) -> None:
    """The day and night paper's Figures 1 to 3."""
    typical, single = _typical(comparison, "^HRV_Symbolic_.*_0V_(Day|Night|All)"), len(comparison.features) == 1
    examples = [(record_result(details, row), _whose(comparison, row)) for row in typical]
    examples = [(record, whose) for record, whose in examples if len(record.tables.get("daynight_examples", ()))]
    for family in FAMILIES:
        for record, whose in examples:
            caption = f"The rate of {family} in each window of {whose}."
            section.draw(caption, plots.day_night, record, folded=not single or family in ("1V", "2LV"), family=family)
    for record, whose in examples[:1]:
        periods = record.tables["daynight_examples"]["period"].unique()[:2]
        for caption, plot in (
            (f"One window of {whose}, with its levels.", plots.tachogram),
            ("The words of that window.", plots.word_distribution),
            ("The families of that window.", window_families),
        ):
            for period in periods:
                section.draw(caption, plot, record, folded=not single or plot is not plots.tachogram, period=period)


def draw_rhythm_examples(section: Section, details: Details, comparison: Comparison, rules: dict[str, Any]) -> None:
    model, single = RhythmRules(**rules["rhythm"]).model, len(comparison.features) == 1
    for row in _typical(comparison, "^HRV_Rhythm_MeanNN_(Mesor|Amplitude)$"):
        segments, whose = _rows(details, "segments", row), _whose(comparison, row)
        if segments.empty:
            continue
        indices = rhythm_indices(row.dropna().index)
        night = rules.get("daynight", {}).get("night", (0, 5)) if segments["clock_hour"].notna().any() else None
        for index in dict.fromkeys([indices[0], *(name for name in indices if single and name.endswith("_0V"))]):
            fit, label = fitted(segments["hours"], segments[f"HRV_{index}"], model), index_meaning(index).label
            section.draw(f"{label} in {whose}.", plots.rhythm, fit, folded=not single, index=index, night=night)
            if fit.hours[-1] - fit.hours[0] > 40 and index == indices[0]:
                section.draw(
                    f"The average day of {label} in {whose}.",
                    plots.profile,
                    fit,
                    folded=not single,
                    index=index,
                    night=night,
                )
            if single and index == indices[0]:
                section.draw(f"The spectrum of {label} and of its model.", plots.spectrum, fit, index=index)
