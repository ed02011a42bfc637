"""`compare`: every test that the papers use, on every feature."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..analyses.output.summaries import group_means
from ..arrays import Floats
from ..cards import html_card
from ..errors import Note, warn
from ..rhythm.population import PopulationCosinor
from . import group_tests as tests
from . import permutations
from .changes import day_against_night, day_night_changes
from .confounds import baseline_tests, confounds, unchecked
from .design import (
    SUBJECT,
    covariate_matrix,
    names_of,
    per_subject,
    second_names,
    set_aside,
    unnamed_repeats,
    with_subjects,
)
from .pairs import ALPHA, Pairs, verdicts
from .rhythms import population_rhythms, rhythm_summary, rhythm_table, rhythm_tests
from .table import Columns, chi_square_sources, chi_squares, chosen_columns, group_order, grouped, numbers

_ALL_PAIRS_UP_TO = 8


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Tidy tables of tests. Effects and differences are group a minus group b. All confidence intervals are 95 %.

    Attributes
    ----------
    groups
        The names of the groups. The reference group comes first.
    features
        The table that was tested, with the dominance chi-square against the reference.
    summary
        n, missing, mean, SD, median, quartiles and skew of each feature in each group.
    tests
        The tests of each pair of groups. Independent groups get Welch's and Student's t test, the Mann-Whitney U test
        and, with three or more groups, Tukey's test. Groups that share subjects get the paired t test and Wilcoxon's
        test. With covariates, there is also an adjusted test.
    verdicts
        The one row of `tests` that decides, for each feature and pair of groups. Its corrected p (``p_family``) allows
        for testing all features.
    anova, day_night
        One-way ANOVA, with three or more groups; and paired t tests of day (a) against night (b).
    populations, rhythms, rhythm_tests, rhythm_summary
        The mean 24 h wave of each index in each group, as objects (`populations`) and as a table (`rhythms`); the tests
        of these waves between groups; and Table 1 of the rhythmometry paper.
    notes
        Confounds and whatever else needs care.
    day_night_change
        For each pattern family, tests of whether the change from day to night differs between the groups.
    baseline
        Tests of age, sex and NYHA class.
    set_aside
        The features that get no corrected p, each with the reason.
    covariates
        The columns that the adjusted tests allow for.
    too_small
        The pairs of groups that have too few subjects for any difference to reach a corrected p below 0.05.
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
    day_night_change: pd.DataFrame = field(default_factory=pd.DataFrame)
    baseline: pd.DataFrame = field(default_factory=pd.DataFrame)
    set_aside: dict[str, str] = field(default_factory=dict)
    covariates: tuple[str, ...] = ()
    too_small: tuple[tuple[str, str], ...] = ()

    @property
    def verdicts(self) -> pd.DataFrame:
        return verdicts(self.tests)

    def __repr__(self) -> str:
        return f"Comparison({', '.join(self.groups)}; {self.summary['feature'].nunique()} features)"

    def _repr_html_(self) -> str:
        tables = [name for name, value in vars(self).items() if isinstance(value, pd.DataFrame) and len(value)]
        return html_card(repr(self), group_means(self.summary), self.notes, tables=tables)


def compare(
    features: Any,
    groups: Any = "group",
    *,
    columns: Columns = None,
    reference: Any = None,
    subject: Any = None,
    covariates: Columns = None,
) -> Comparison:
    """Compare groups of records, and compare day with night in each group.

    Parameters
    ----------
    features
        A table with a row for each record, such as features.csv. A warning says if the groups differ in the columns
        ``fs``, ``age``, ``sex``, ``hours`` or ``corrected``, which are possible confounders. Another warning says which
        of these columns are missing.
    groups
        The column of the groups, or a label for each row.
    columns
        The features to test: names, short names such as ``"RMSSD"``, or patterns such as ``"HRV_Dominance*"``. The
        default is every numeric feature. The p values are corrected for all these features, so choose them before you
        look at the results.
    reference
        The group with which the others are compared; by default the first. It is also the reference of the dominance
        chi-square. Groups that have an order, such as NYHA classes, are put in that order.
    subject
        The column that identifies the subject, or a label for each row. Groups that share subjects get paired tests. A
        subject's records within a group are averaged.
    covariates
        Columns to adjust for, such as ``["age", "sex"]``.

    Returns
    -------
    Comparison
        Tables of tests. ``verdicts`` has one row for each feature and pair of groups.

    Examples
    --------
    >>> table = {"group": list("aaaabbbb"), "HRV_QT_Mean": [390, 402, 395, 405, 420, 412, 431, 425]}
    >>> ws.compare(table).verdicts[["group_a", "group_b", "difference", "p"]].round(3)
      group_a group_b  difference      p
    0       b       a        24.0  0.004
    """
    table = grouped(with_subjects(features, subject), groups)
    comparison = compared(table, columns, reference, subject is not None, names_of(covariates))
    comparison = replace(comparison, notes=(*comparison.notes, *unchecked(table, groups)))
    warn("compare", comparison.notes)
    return comparison


def pairs_of(
    table: pd.DataFrame, columns: Columns, reference: Any, has_subjects: bool, covariates: Sequence[str]
) -> tuple[Pairs, pd.DataFrame, dict[str, str]]:
    """What is to be tested; the records in the order of their groups; and the features that are set aside.

    With `has_subjects`, the table has the column SUBJECT.
    """
    names = group_order(table, reference)
    records = table.sort_values("group", key=lambda own: own.map(names.index), kind="stable").reset_index(drop=True)
    for name, shares in chi_square_sources(records).items():
        if name not in records and len(names) > 1:
            in_reference = (records["group"] == names[0]).to_numpy()
            records = records.assign(**{name: chi_squares(numbers(records, shares), in_reference)})
    table = per_subject(records) if has_subjects else records
    chosen = [name for name in chosen_columns(table, columns) if table[name].notna().any()]
    aside = set_aside(table, chosen, columns)
    aside |= second_names(table, [name for name in chosen if name not in (*aside, *covariates)])
    pairs = tests.group_pairs(_testable(table), _ALL_PAIRS_UP_TO)
    family = [name for name in chosen if name not in (*aside, *covariates)]
    return Pairs(table, pairs, chosen, family, has_subjects, list(covariates)), records, aside


def _testable(table: pd.DataFrame) -> list[str]:
    counts = table["group"].value_counts(sort=False)
    return [name for name in table["group"].unique() if counts[name] > 1]


def compared(
    table: pd.DataFrame, columns: Columns, reference: Any, has_subjects: bool = False, covariates: Sequence[str] = ()
) -> Comparison:
    pairs, records, aside = pairs_of(table, columns, reference, has_subjects, covariates)
    table, chosen = pairs.table, pairs.features
    names, testable = list(table["group"].unique()), _testable(table)
    independent = [pair for pair in pairs.pairs if pairs.shared_subjects(*pair).empty]

    samples = {name: _samples(table, name, names) for name in chosen}
    summary = [
        {"feature": feature, "group": group} | tests.described(own) | tests.quartiles(own)
        for feature in chosen
        for group, own in samples[feature].items()
    ]
    anova, tukey = _many_groups(pairs, samples) if len(testable) > 2 and independent == pairs.pairs else ([], [])
    between = tests.as_table(sorted([*pairs.rows(), *tukey], key=lambda row: chosen.index(row["feature"])))
    populations, repeats = population_rhythms(table), [] if has_subjects else unnamed_repeats(table)
    return Comparison(
        groups=names,
        features=records,
        summary=pd.DataFrame(
            summary, columns=["feature", "group", "n", "missing", "mean", "sd", "median", "q1", "q3", "skew"]
        ),
        tests=between,
        anova=tests.as_table(anova, tests.ANOVA_COLUMNS),
        day_night=tests.as_table(day_against_night(table, chosen, testable), tests.PAIRED_COLUMNS),
        populations=populations,
        rhythms=rhythm_table(populations),
        rhythm_tests=rhythm_tests(populations, independent, verdicts(between)),
        rhythm_summary=rhythm_summary(table),
        notes=(
            *confounds(table, covariates),
            *_lone_groups(names, testable),
            *repeats,
            *_design_notes(pairs, len(records)),
        ),
        day_night_change=tests.as_table(day_night_changes(pairs, chosen).rows()),
        baseline=baseline_tests(table) if independent == pairs.pairs else pd.DataFrame(),
        set_aside=aside,
        covariates=tuple(covariates),
        too_small=tuple(pair for pair in pairs.pairs if pairs.smallest_p(*pair) >= ALPHA),
    )


def _samples(table: pd.DataFrame, feature: str, groups: list[str]) -> dict[str, Floats]:
    values, labels = numbers(table, feature), table["group"].to_numpy()
    return {name: values[labels == name] for name in groups}


def _many_groups(pairs: Pairs, samples: dict[str, dict[str, Floats]]) -> tuple[list[tests.Row], list[tests.Row]]:
    """The rows of ANOVA, and those of Tukey's test."""
    family_p = permutations.group_family(numbers(pairs.table, pairs.family), pd.factorize(pairs.table["group"])[0])
    named, anova, tukey = dict(zip(pairs.family, family_p, strict=True)), [], []
    for feature, own in samples.items():
        overall, rows = tests.many_groups(own, pairs.pairs)
        anova.append(
            {"feature": feature, "p_family": named.get(feature, np.nan) if "p" in overall else np.nan} | overall
        )
        tukey += [{"feature": feature} | row for row in rows]
    return anova, tukey


def _design_notes(pairs: Pairs, records: int) -> list[Note]:
    table, notes = pairs.table, []
    if len(table) < records:
        why = f"a subject's records in one group are averaged, so {records} records give {len(table)} rows"
        notes.append(Note("repeated records", why))
    for one, other in pairs.pairs:
        shared = pairs.shared_subjects(one, other)
        if len(shared) and (alone := (table["group"].isin([one, other]) & ~table[SUBJECT].isin(shared)).sum()):
            why = f"{alone} subject(s) are in only one of {one} and {other}, and are left out of the paired tests"
            notes.append(Note("unpaired records", why))
        if len(shared) and pairs.covariates:
            why = f"{one} and {other} are compared within subjects, with no further adjustment"
            notes.append(Note("covariates", why))
        elif pairs.covariates and not pairs.can_be_adjusted(one, other):
            why = (
                f"{one} and {other} have no adjusted test. Either the covariates ({', '.join(pairs.covariates)}) tell "
                "these groups apart completely, so that nothing is left to test, or too few records have all the "
                "covariates"
            )
            notes.append(Note("covariates", why))
        if (smallest := pairs.smallest_p(one, other)) >= ALPHA:
            why = (
                f"{one} and {other} have so few subjects that the corrected p cannot fall under "
                f"{min(smallest, 1):.2g}. No difference can be found between these groups, however large it is"
            )
            notes.append(Note("too few subjects", why))
    if lacking := covariate_matrix(table, pairs.covariates).isna().any(axis=1).sum():
        why = f"{lacking} of {len(table)} record(s) lack a covariate, and are left out of the adjusted tests"
        notes.append(Note("covariates", why))
    return notes


def _lone_groups(names: list[str], testable: list[str]) -> list[Note]:
    lone = [name for name in names if name not in testable]
    why = f"{', '.join(lone[:8])}{', ...' * (len(lone) > 8)}: a group with only one record is not tested"
    return [Note("small groups", why)] if lone and len(names) > 1 else []
