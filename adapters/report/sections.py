"""Which figures and tables each analysis shows."""

from dataclasses import replace
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import index_meaning, meaning
from wfdb_symbolic.analyses.output.declaration import declared_analyses
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.cohort.survival import Survival

from .. import plots
from ..plots.courses import kaplan_meier
from .checks import check_section
from .examples import draw_day_night_examples, draw_rhythm_examples, record_result
from .feature_tables import LONG, MOST_GROUPS, family_name, feature_tables, name_of_test
from .group_curves import draw_group_rhythms, draw_mean_curves
from .looks import draw_marked_beats, records_to_look_at
from .parts import WIDE, Details, Image, RunAll, Section, Table, number
from .risk_classes import risk_class_table
from .statistics import (
    change_table,
    day_night_table,
    discriminant_summary,
    dominance_grid,
    rhythm_tables,
    single_feature_table,
    survival_table,
)

_STARS = "The stars mean a corrected p under 0.05, 0.01 and 0.001"
_BOXES = "Each record, with median, quartiles and 10th and 90th percentiles."


def sections(
    details: Details, manifest: dict[str, Any], statistics: Statistics, tables: dict[str, pd.DataFrame]
) -> list[Section]:
    return [
        check_section(statistics.checks),
        *([_survival(statistics.survival, manifest["statistics"]["time"])] if statistics.survival else []),
        _periods(statistics, tables.get("periods")),
        *_analyses(details, manifest["parameters"]["analyses"], statistics.comparison, tables),
        *([_discrimination(statistics)] if statistics.discriminations else []),
        records_to_look_at(details, manifest["parameters"], tables),
    ]


def draw_all(shown: list[Section], run_all: RunAll) -> None:
    """Turn the pictures into images. Those with nothing to show are dropped, and so are empty tables."""
    drawn = iter(run_all([picture.svg for section in shown for picture in section.pictures]))
    for section in shown:
        having = [(picture, svg) for picture in section.pictures if (svg := next(drawn))]
        for count, (picture, svg) in enumerate(sorted(having, key=lambda pair: pair[0].folded), 1):
            name, is_wide = f"{section.key}_{count:02d}", picture.size[0] == WIDE
            section.images.append(Image(name, picture.caption, svg, picture.folded, is_wide))
        section.tables[:] = [table for table in section.tables if table.rows]


def _analyses(
    details: Details, rules: dict[str, Any], comparison: Comparison, tables: dict[str, pd.DataFrame]
) -> list[Section]:
    """Every analysis has a section with the tables of its features. Some also have figures."""
    # Indices that go by no labels are the least to be trusted, and come last.
    analyses = sorted(declared_analyses().items(), key=lambda item: item[1].as_in_neurokit)
    made = {name: Section(name, analysis.title, analysis.about) for name, analysis in analyses}
    made["clinical"] = Section("clinical", "Clinical columns", "From the headers and the groups file.")
    single, stars = len(comparison.features) == 1, _stars(comparison)
    source = record_result(details, comparison.features.iloc[0]) if single else comparison
    if len(comparison.groups) <= MOST_GROUPS:
        made["dominance"].draw(f"The classes of words.{stars}", plots.dominance, source)
        for series in ("RR", "QT"):
            made["rrqt"].draw(f"The patterns of {series}.{stars}", plots.pattern_bars, source, series=series)
        if not single:
            _group_figures(made, comparison, stars)
        if not single and "segments" in tables:
            draw_group_rhythms(made["rhythm"], comparison, tables, rules)
        draw_mean_curves(made, comparison, tables)
    draw_marked_beats(made["rrqt"], details, tables)
    draw_day_night_examples(made["daynight"], details, comparison)
    if "rhythm" in rules:
        draw_rhythm_examples(made["rhythm"], details, comparison, rules)

    made["risk"].tables.append(risk_class_table(comparison))
    made["dominance"].tables.append(dominance_grid(comparison))
    for name, section in made.items():
        section.tables.append(day_night_table(comparison, name))
    made["daynight"].tables.append(change_table(comparison))
    made["rhythm"].tables.extend(rhythm_tables(comparison))
    for key, section in made.items():
        if not (single and key in ("rhythm", "clinical")):
            section.tables.extend(feature_tables(comparison, key))
    return list(made.values())


def _stars(comparison: Comparison) -> str:
    if comparison.tests.empty:
        return ""
    test = name_of_test(comparison, comparison.verdicts)
    return f" {_STARS} against {comparison.groups[0]}, by {test}, over {family_name(comparison)}."


def _group_figures(made: dict[str, Section], comparison: Comparison, stars: str) -> None:
    known = comparison.features.dropna(axis=1, how="all")
    for group in comparison.groups[:4]:
        caption = f"Day and night in {group}. {_STARS}, by the paired t test, over all patterns and groups."
        made["daynight"].draw(caption, plots.day_night_bars, comparison, group=group)
    for period, words in (("Day", "by day"), ("Night", "at night"))[: 2 * (len(comparison.groups) > 1)]:
        names = list(known.filter(regex=f"^HRV_Symbolic_.*_{period}$"))
        made["daynight"].draw(f"The groups {words}.{stars}", plots.group_bars, comparison, folded=True, features=names)
    if known.filter(regex="^HRV_Symbolic_.*_Day").empty:
        names = list(known.filter(regex="^HRV_Symbolic_.*_All$"))
        made["daynight"].draw(f"The median over all windows.{stars}", plots.group_bars, comparison, features=names)
    for key, pattern, folded in (
        ("dominance", "_Kurtosis$", False),
        ("dominance", "_ChiSquare$", True),
        ("rrqt", "^HRV_QT_QTVI$", True),
        ("words", "_Words_(Shannon|Forbidden)$", True),
    ):
        for name in known.filter(regex=pattern):
            against = f" The reference is {comparison.groups[0]}." if name.endswith("ChiSquare") else ""
            made[key].draw(_BOXES + against, plots.boxes, comparison, folded=folded, feature=name)
    for index in (name for name in comparison.populations if name == "MeanNN" or name.endswith("_0V")):
        caption = (
            f"The 24 h wave of {index_meaning(index).label}: each record, each group's mean and its 95 % confidence "
            "ellipse."
        )
        made["rhythm"].draw(caption, plots.acrophases, comparison, polar=True, folded=index != "MeanNN", index=index)


def _survival(survival: Survival, time: str) -> Section:
    about = "Each feature is modelled alone, or with the covariates, by Cox's model of proportional hazards."
    section = Section("survival", "Time to the event", about, tables=[survival_table(survival)])
    for name in survival.table.dropna(subset="p_family").nsmallest(2, "p")["feature"]:
        caption = f"Kaplan-Meier curves by thirds of {meaning(name).label}, unadjusted. It is shown for its small p."
        section.draw(caption, kaplan_meier, survival.curves(name), feature=name, time=time)
    return section


def _periods(statistics: Statistics, periods: pd.DataFrame | None) -> Section:
    section = Section("periods", "Periods", "Each period is analysed on its own, and compared within each subject.")
    for (first, later), comparison in list(statistics.period_changes.items())[:MOST_GROUPS]:
        change = f"The change from {first} to {later}"
        section.tables += [replace(t, caption=f"{change}: {t.caption}") for t in feature_tables(comparison, None)]
    within = dict(list(statistics.periods.items())[:MOST_GROUPS])
    for count, name in enumerate(statistics.period_headlines()[:4]):
        caption = "Each thin line is one subject, and each thick line is the mean of a group."
        section.draw(caption, plots.paired_lines, within, folded=count >= 2, feature=name)
    for group, comparison in within.items():
        section.tables += [replace(t, caption=f"In {group}: {t.caption}") for t in feature_tables(comparison, None)]
    if periods is not None and periods["record"].nunique() == 1:
        values = periods.set_index("period").filter(like="HRV_").dropna(axis=1, how="all").head(MOST_GROUPS)
        rows = [[meaning(name).with_unit, *map(number, meaning(name).scale * own)] for name, own in values.items()]
        section.tables.append(
            Table("Each period.", ["Feature", *map(str, values.index)], rows, folded=len(rows) > LONG)
        )
    return section


def _discrimination(statistics: Statistics) -> Section:
    about = (
        "A linear discriminant classes each subject after learning from all the others. Its features were not chosen "
        "by their p values."
    )
    if any(panel == "chosen" for _, panel in statistics.discriminations):
        about = (
            "A linear discriminant classes each subject after learning from all the others. If its features were "
            "chosen after a look at these records, the result is too good."
        )
    if covariates := ", ".join(statistics.comparison.covariates):
        about += f" Unlike the tests, these results are not adjusted for {covariates}."
    section = Section(
        "discriminant",
        "Telling the groups apart",
        about,
        tables=[discriminant_summary(statistics), single_feature_table(statistics)],
    )
    for group, panels in statistics.panels_by_group().items():
        section.draw(f"ROC curves for {group} against {statistics.comparison.groups[0]}.", plots.roc, panels)
    return section
