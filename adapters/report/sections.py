"""Which figures and tables each analysis shows."""

from typing import Any

import pandas as pd

from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.rhythms import rhythm_indices
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.glossary import index_meaning
from wfdb_symbolic.protocols.rhythmometry import RhythmRules
from wfdb_symbolic.results import Result
from wfdb_symbolic.rhythm.model import fitted

from .. import plots
from .looks import draw_marked_beats, records_to_look_at
from .parts import Details, RunAll, Section
from .statistics import MOST_GROUPS, day_night_table, discriminant_summary, feature_tables, rhythm_tables

_STARS = "Stars: p under 0.05, 0.01 and 0.001 after Holm's correction."
_ABOUT = {
    "daynight": (
        "Pattern families by day and night",
        "Words of three beats are flat (0V), change once (1V), rise or fall twice (2LV), or form a peak or a valley "
        "(2UV).",
    ),
    "dominance": (
        "Dominance words",
        "Each word of RR differences is classed by its most frequent symbol: a large or small shortening (S, A), no "
        "change (O), or a small or large lengthening (D, V). The kurtosis rises as one class takes over.",
    ),
    "rrqt": (
        "RR and QT patterns",
        "Words of three beats with no (P0), one (P1) or two changes (P2), each up, down or equal.",
    ),
    "words": (
        "Word indices",
        "How varied the words of levels around the mean are, and how common very quiet or lively runs are.",
    ),
    "rhythm": (
        "Rhythms",
        "Each index over the day, as a mean level (mesor) and a 24 h wave with any further waves that the data "
        "support.",
    ),
    "patterns": (
        "Pattern families over the whole series",
        "As NeuroKit2 computes them. One artefact can stretch the MaxMin levels, so prefer the windowed rates.",
    ),
    "clinical": ("Clinical columns", "From the headers and the groups file."),
}


def sections(
    details: Details,
    parameters: dict[str, Any],
    statistics: Statistics,
    tables: dict[str, pd.DataFrame],
    run_all: RunAll,
) -> list[Section]:
    comparison, rules = statistics.comparison, parameters["analyses"]
    made = {key: Section(key, *about) for key, about in _ABOUT.items()}
    single = len(comparison.features) == 1
    source = _record(details, comparison.features.iloc[0]) if single else comparison
    stars = f" {_STARS}" if len(comparison.tests) else ""

    if len(comparison.groups) <= MOST_GROUPS:
        made["dominance"].draw(f"The classes of words.{stars}", plots.dominance, source)
        for series in ("RR", "QT"):
            made["rrqt"].draw(f"The patterns of {series}.{stars}", plots.pattern_bars, source, series=series)
        if not single:
            _group_figures(made, comparison, stars)
    draw_marked_beats(made["rrqt"], details, tables)
    _day_night_examples(made["daynight"], details, comparison)
    if "rhythm" in rules:
        _rhythm_examples(made["rhythm"], details, comparison, rules)

    made["daynight"].tables.append(day_night_table(comparison))
    made["rhythm"].tables.extend(rhythm_tables(comparison))
    for key, section in made.items():
        if not (single and key in ("rhythm", "clinical")):
            section.tables.extend(feature_tables(comparison, key))
        section.tables[:] = [table for table in section.tables if table.rows]
    shown = [*made.values(), *([_discrimination(statistics)] if statistics.discriminations else [])]
    shown.append(records_to_look_at(details, parameters, tables))
    drawn = iter(run_all([picture.svg_base64 for section in shown for picture in section.pictures]))
    for section in shown:
        section.images = [(picture.caption, svg) for picture in section.pictures if (svg := next(drawn))]
    return [section for section in shown if section.images or section.tables]


def _record(details: Details, row: pd.Series) -> Result:
    names = ("daynight_windows", "daynight_words", "daynight_examples")
    return Result(row.filter(like="HRV_").to_dict(), {name: _rows(details, name, row) for name in names})


def _rows(details: Details, table: str, row: pd.Series) -> pd.DataFrame:
    return details(table, row["record"], row["key"])


def _examples(comparison: Comparison, pattern: str) -> list[pd.Series]:
    """From each of the first two groups, the record nearest to the median of the first feature that matches."""
    examples = []
    for _, rows in list(comparison.features.groupby("group", sort=False))[:2]:
        values = rows.filter(regex=pattern).dropna(axis=1, how="all")
        if values.size:
            examples.append(rows.loc[(values.iloc[:, 0] - values.iloc[:, 0].median()).abs().idxmin()])
    return examples


def _whose(comparison: Comparison, row: pd.Series) -> str:
    return "this record" if len(comparison.features) == 1 else f"{row['record']}, a typical record of {row['group']}"


def _group_figures(made: dict[str, Section], comparison: Comparison, stars: str) -> None:
    known = comparison.features.dropna(axis=1, how="all")
    for group in comparison.groups[:4]:
        made["daynight"].draw(f"Day and night in {group}. {_STARS}", plots.day_night_bars, comparison, group=group)
    for period, words in (("Day", "by day"), ("Night", "at night"))[: 2 * (len(comparison.groups) > 1)]:
        names = list(known.filter(regex=f"^HRV_Symbolic_.*_{period}$"))
        made["daynight"].draw(f"The groups {words}.{stars}", plots.group_bars, comparison, features=names)
    if known.filter(regex="^HRV_Symbolic_.*_Day").empty:
        names = list(known.filter(regex="^HRV_Symbolic_.*_All$"))
        made["daynight"].draw(f"The median over all windows.{stars}", plots.group_bars, comparison, features=names)
    for key, pattern in (
        ("dominance", "_(Kurtosis|ChiSquare)$"),
        ("rrqt", "^HRV_QT_QTVI$"),
        ("words", "_Words_(Shannon|Forbidden)$"),
    ):
        for name in known.filter(regex=pattern):
            against = f" The reference is {comparison.groups[0]}." if name.endswith("ChiSquare") else ""
            made[key].draw(
                f"Each record, with median, quartiles and 10th and 90th percentiles.{against}",
                plots.boxes,
                comparison,
                feature=name,
            )
    for index in (name for name in comparison.populations if name == "MeanNN" or name.endswith("_0V")):
        caption = (
            f"The 24 h wave of {index_meaning(index).label}: each record, each group's mean and its 95 % confidence "
            "ellipse."
        )
        made["rhythm"].draw(caption, plots.acrophases, comparison, polar=True, index=index)


def _day_night_examples(section: Section, details: Details, comparison: Comparison) -> None:
    examples = [
        (_record(details, row), _whose(comparison, row)) for row in _examples(comparison, "_0V_(Day|Night|All)")
    ]
    examples = [(record, whose) for record, whose in examples if len(record.tables.get("daynight_examples", ()))]
    for family in ("0V", "2UV") if len(examples) == 1 else ("0V",):
        for record, whose in examples:
            section.draw(f"The rate of {family} in each window of {whose}.", plots.day_night, record, family=family)
    for record, whose in examples:
        for period in record.tables["daynight_examples"]["period"].unique()[: 3 - len(examples)]:
            section.draw(f"One window of {whose}, with its levels.", plots.tachogram, record, period=period)
            section.draw("The words of that window.", plots.word_distribution, record, period=period)


def _rhythm_examples(section: Section, details: Details, comparison: Comparison, rules: dict[str, Any]) -> None:
    model, single = RhythmRules(**rules["rhythm"]).model, len(comparison.features) == 1
    for row in _examples(comparison, "^HRV_Rhythm_.*_Amplitude$"):
        segments, whose = _rows(details, "segments", row), _whose(comparison, row)
        if segments.empty:
            continue
        indices = rhythm_indices(row.dropna().index)
        night = rules.get("daynight", {}).get("night", (0, 5)) if segments["clock_hour"].notna().any() else None
        for index in dict.fromkeys([indices[0], *(name for name in indices if single and name.endswith("_0V"))]):
            fit, label = fitted(segments["hours"], segments[f"HRV_{index}"], model), index_meaning(index).label
            section.draw(f"{label} in {whose}.", plots.rhythm, fit, index=index, night=night)
            if fit.hours[-1] - fit.hours[0] > 40 and index == indices[0]:
                section.draw(f"The average day of {label} in {whose}.", plots.profile, fit, index=index, night=night)
            if single and index == indices[0]:
                section.draw(f"The spectrum of {label} and of its model.", plots.spectrum, fit, index=index)


def _discrimination(statistics: Statistics) -> Section:
    about = (
        "A linear discriminant classes each record after learning from all the others. Its features were not chosen "
        "by their p values."
    )
    if any(panel == "chosen" for _, panel in statistics.discriminations):
        about = (
            "A linear discriminant classes each record after learning from all the others. If its features were "
            "chosen after a look at these records, the result is too good."
        )
    section = Section("discriminant", "Telling the groups apart", about, tables=[discriminant_summary(statistics)])
    for group, panels in statistics.panels_by_group().items():
        section.draw(f"ROC curves for {group} against {statistics.comparison.groups[0]}.", plots.roc, panels)
    return section
