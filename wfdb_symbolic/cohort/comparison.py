"""`compare`: every test that the papers use, on every feature."""

import re
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..display import group_means, html_card
from ..errors import Note, warn
from ..rhythm.population import PopulationCosinor
from . import group_tests as tests
from .confounds import confounds, unchecked
from .rhythms import population_rhythms, rhythm_summary, rhythm_table, rhythm_tests
from .table import Columns, chi_square_sources, chi_squares, chosen_columns, group_order, grouped, numbers

_ALL_PAIRS_UP_TO = 8


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Tidy tables of tests. Effects and differences are a minus b, and every interval is of 95 %.

    Attributes
    ----------
    groups
        Their names, the reference first.
    features
        The table that was tested, with the dominance chi-square against the reference.
    summary
        n, missing, mean and SD of each feature in each group.
    tests
        Each pair of groups: Welch's and Student's t, Mann-Whitney's U and, from three groups on, Tukey's test.
    anova, day_night
        One-way ANOVA, from three groups on; paired t tests of day (a) against night (b).
    populations, rhythms, rhythm_tests, rhythm_summary
        Each index's mean 24 h wave by group, as objects and as a table; their tests between groups; and the
        rhythmometry paper's Table 1.
    notes
        Confounds and whatever else needs care.
    """

    groups: list[str]
    features: pd.DataFrame
    summary: pd.DataFrame
    tests: pd.DataFrame
    anova: pd.DataFrame
    day_night: pd.DataFrame
    populations: dict[str, dict[str, PopulationCosinor]]
    rhythms: pd.DataFrame
    rhythm_tests: pd.DataFrame
    rhythm_summary: pd.DataFrame
    notes: tuple[Note, ...]

    def __repr__(self) -> str:
        return f"Comparison({', '.join(self.groups)}; {self.summary['feature'].nunique()} features)"

    def _repr_html_(self) -> str:
        tables = [name for name, value in vars(self).items() if isinstance(value, pd.DataFrame) and len(value)]
        return html_card(repr(self), group_means(self.summary), self.notes, tables=tables)


def compare(features: Any, groups: Any = "group", *, columns: Columns = None, reference: Any = None) -> Comparison:
    """Compare groups of records, and day with night in each.

    Parameters
    ----------
    features
        A table with a row for each record, such as features.csv. Its columns ``fs``, ``age``, ``sex``, ``hours``
        and ``corrected`` are checked for confounds, with a warning; another says which of them it lacks.
    groups
        The column of the groups, or a label for each row.
    columns
        Names or patterns such as ``"HRV_Dominance*"``; by default every numeric feature. P values are corrected over
        these, so choose them before you look.
    reference
        The group that the others and the dominance chi-square are held against; by default the first.
    """
    table = grouped(features, groups)
    comparison = compared(table, columns, reference)
    comparison = replace(comparison, notes=(*comparison.notes, *unchecked(table, groups)))
    warn("compare", comparison.notes)
    return comparison


def compared(table: pd.DataFrame, columns: Columns, reference: Any) -> Comparison:
    names = group_order(table, reference)
    table = table.sort_values("group", key=lambda labels: labels.map(names.index), kind="stable").reset_index(drop=True)
    members = {name: (table["group"] == name).to_numpy() for name in names}
    for name, shares in chi_square_sources(table).items():
        if name not in table and len(names) > 1:
            table = table.assign(**{name: chi_squares(numbers(table, shares), members[names[0]])})

    chosen = [name for name in chosen_columns(table, columns) if table[name].notna().any()]
    testable = [name for name in names if members[name].sum() > 1]
    pairs = tests.group_pairs(testable, _ALL_PAIRS_UP_TO)
    summary, between, anova, day_night = [], [], [], []
    for feature, values in zip(chosen, numbers(table, chosen).T, strict=True):
        samples, key = {name: values[rows] for name, rows in members.items()}, {"feature": feature}
        summary += [key | {"group": name} | tests.described(own) for name, own in samples.items()]
        between += [key | row for row in tests.two_groups(samples, pairs)]
        if len(testable) > 2:
            overall, tukey = tests.many_groups(samples, pairs)
            anova.append(key | overall)
            between += [key | row for row in tukey]
        if (night := re.sub(r"_Day(Estimated)?$", r"_Night\1", feature)) != feature and night in table:
            for name in testable:
                row = tests.paired(samples[name], numbers(table, night)[members[name]])
                day_night.append({"feature_a": feature, "feature_b": night, "group": name} | row)

    populations = population_rhythms(table)
    return Comparison(
        groups=names,
        features=table,
        summary=pd.DataFrame(summary, columns=["feature", "group", "n", "missing", "mean", "sd"]),
        tests=tests.corrected(pd.DataFrame(between, columns=tests.PAIR_COLUMNS)),
        anova=tests.corrected(pd.DataFrame(anova, columns=tests.ANOVA_COLUMNS)),
        day_night=tests.corrected(pd.DataFrame(day_night, columns=tests.PAIRED_COLUMNS)),
        populations=populations,
        rhythms=rhythm_table(populations),
        rhythm_tests=rhythm_tests(populations, pairs),
        rhythm_summary=rhythm_summary(table),
        notes=(*confounds(table), *_lone_groups(names, testable)),
    )


def _lone_groups(names: list[str], testable: list[str]) -> list[Note]:
    lone = [name for name in names if name not in testable]
    why = f"{', '.join(lone[:8])}{', ...' * (len(lone) > 8)}: a group of one record is in no test"
    return [Note("small groups", why)] if lone and len(names) > 1 else []
