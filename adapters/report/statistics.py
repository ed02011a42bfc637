"""The tables of day and night, rhythms, discriminants and survival."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from wfdb_symbolic.analyses.output.codebook import index_meaning, meaning
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.pairs import verdicts
from wfdb_symbolic.cohort.panels import discriminant_table
from wfdb_symbolic.cohort.rhythms import rhythm_indices
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.cohort.survival import Survival
from wfdb_symbolic.symbolic.dominance import CLASSES, MIXED

from .feature_tables import LONG, difference, name_of_test
from .parts import NOTHING, Table, clock_interval, interval, mean_sd, number, p_value, significant

_BOLD = "Bold rows are findings. The p values are corrected for all tests in this table."


def _with_ends(row: object, name: str, scale: float) -> tuple[float, float, float]:
    return scale * getattr(row, name), scale * getattr(row, f"{name}_low"), scale * getattr(row, f"{name}_high")


def day_night_table(comparison: Comparison, analysis: str) -> Table:
    tests = comparison.day_night[comparison.day_night["n_a"] > 0]
    tests = tests[[meaning(name).analysis == analysis for name in tests["feature_a"]]] if len(tests) else tests
    tests = tests.sort_values("group", key=lambda groups: groups.map(comparison.groups.index), kind="stable")
    rows = [
        [
            row.group,
            replace(shown, label=index_of_period(row.feature_a)).with_unit,
            str(row.n_a),
            mean_sd(shown.scale * row.mean_a, shown.scale * row.sd_a),
            mean_sd(shown.scale * row.mean_b, shown.scale * row.sd_b),
            interval(row.effect, row.ci_low, row.ci_high, 1),
            p_value(row.p),
            p_value(row.p_family),
        ]
        for row in tests.itertuples()
        for shown in [meaning(row.feature_a)]
    ]
    header = ["Group", "Index", "n", "Day", "Night", "g, day \N{MINUS SIGN} night (95 % CI)", "p", "Corrected p"]
    caption = f"Day against night in each group, by the paired t test. {_BOLD}"
    return Table(caption, header, rows, 2, significant(tests["p_family"]), len(rows) > LONG)


def dominance_grid(comparison: Comparison) -> Table:
    """The dominance paper's Table 2. With two groups, its analysis of variance is Student's t test."""
    tests = comparison.anova if len(comparison.groups) > 2 else comparison.tests.query("test == 'student_t'")
    p, classes = dict(zip(tests["feature"], tests["p"], strict=True)), CLASSES[:MIXED]
    rows = [
        [str(length), *(p_value(p.get(f"HRV_Dominance{length}_{name}", np.nan)) for name in classes)]
        for length in range(3, 8)
        if f"HRV_Dominance{length}_O" in p
    ]
    caption = "Whether the groups differ in each class of word: the p of an analysis of variance, with no correction."
    more = " To compare lengths of word, run with --set dominance.length=3,5,7." * (len(rows) == 1)
    return Table(caption + more, ["Length of the word", *classes], rows, folded=len(rows) == 1)


def index_of_period(feature: str) -> str:
    label = re.sub(r" (by|at|from) (estimated )?(day|night).*", "", meaning(feature).label)
    return label + ", estimated" * feature.endswith("Estimated")


def change_table(comparison: Comparison) -> Table:
    tests = verdicts(comparison.day_night_change).dropna(subset="p")
    rows = [
        [
            f"{row['group_a']} against {row['group_b']}",
            index_of_period(row["feature"]),
            *(mean_sd(100 * row[f"mean_{side}"], 100 * row[f"sd_{side}"]) for side in "ab"),
            difference(row, 100),
            p_value(row["p"]),
            p_value(row["p_family"]),
        ]
        for _, row in tests.iterrows()
    ]
    header = ["Groups", "Pattern", "Change in the first", "In the second", "Difference (95 % CI)", "p", "Corrected p"]
    caption = (
        f"The change from day to night between the groups, in points, by {name_of_test(comparison, tests)}. {_BOLD}"
    )
    return Table(caption, header, rows, 2, significant(tests["p_family"]), len(rows) > LONG)


def rhythm_tables(comparison: Comparison) -> Iterator[Table]:
    if len(comparison.features) == 1:
        yield _own_rhythms(comparison.features.iloc[0])
        return
    rows = []
    for r in comparison.rhythms.itertuples():
        shown = index_meaning(r.index)
        mesor, amplitude = (_with_ends(r, name, shown.scale) for name in ("mesor", "amplitude"))
        peak = clock_interval(r.acrophase_hour, r.acrophase_early, r.acrophase_late)
        rows.append(
            [shown.with_unit, r.group, str(r.n), interval(*mesor), interval(*amplitude), peak, p_value(r.p_holm)]
        )
    header = [
        "Index",
        "Group",
        "n",
        "Mesor (95 % CI)",
        "Amplitude of the mean wave (95 % CI)",
        "Peak (95 % CI)",
        "Zero amplitude, Holm p",
    ]
    yield Table(
        f"Each group's 24 h wave, by the population-mean cosinor. The records peak at different times, so the mean "
        "wave has a smaller amplitude than the records' own waves have on average. The table of features gives those. "
        f"{_BOLD}",
        header,
        rows,
        2,
        significant(comparison.rhythms["p_holm"]),
        len(rows) > LONG,
    )

    if len(comparison.rhythm_tests):
        waves = comparison.rhythm_tests[comparison.rhythm_tests["parameter"] != "mesor"]
        tests = waves.groupby(["index", "group_a", "group_b"], sort=False)["p_family"]
        rows = [[index_meaning(index).label, f"{a} against {b}", *map(p_value, p)] for (index, a, b), p in tests]
        header = ["Index", "Groups", "Amplitude", "Acrophase", "Whole wave"]
        caption = (
            "Cosinor tests of those waves between groups, with p corrected for all tests in this table. "
            "Mesors are among the features."
        )
        yield Table(caption, header, rows, 2, folded=True)

    rows = [
        [
            index_meaning(r.index).label,
            r.group,
            str(r.n),
            mean_sd(r.harmonics_mean, r.harmonics_sd),
            number(100 * r.with_infradian, 100),
            number(100 * r.with_fluctuations, 100),
            mean_sd(100 * r.explained_mean, 100 * r.explained_sd),
        ]
        for r in comparison.rhythm_summary.itertuples()
    ]
    header = ["Index", "Group", "n", "Harmonics", "With infradian (%)", "With side bands (%)", "Explained (%)"]
    yield Table(
        "The terms of each record's model. A dash: the records are too short to tell.", header, rows, 2, folded=True
    )


def _own_rhythms(values: pd.Series) -> Table:
    rows = []
    for index in rhythm_indices(values.dropna().index):
        shown, own = index_meaning(index), values.filter(like=f"HRV_Rhythm_{index}_")
        mesor, amplitude, peak, *counts, explained = own.to_numpy(float)
        peak_text = NOTHING if pd.isna(peak) else clock_text(peak)
        rows.append(
            [
                shown.with_unit,
                number(shown.scale * mesor),
                number(shown.scale * amplitude),
                peak_text,
                *(number(c, 100) for c in counts),
                number(100 * explained, 100),
            ]
        )
    header = ["Index", "Mesor", "24 h amplitude", "Peak", "Harmonics", "Infradian", "Side bands", "Explained (%)"]
    return Table("The model of each index. Intervals and p values are in rhythm_components.csv.", header, rows)


def discriminant_summary(statistics: Statistics) -> Table:
    rows = [
        [
            f"{r.positive} ({r.n_positive}) from {r.negative} ({r.n_negative})",
            r.panel,
            str(r.features),
            interval(r.auc, r.auc_low, r.auc_high, 0.01),
            *(interval(*_with_ends(r, name, 100), 100) for name in ("sensitivity", "specificity")),
        ]
        for r in discriminant_table(statistics.discriminations).itertuples()
    ]
    header = ["Groups", "Features", "Number", "AUC", "Sensitivity (%)", "Specificity (%)"]
    return Table("Leave-one-out results, with 95 % intervals.", header, rows, 2)


def single_feature_table(statistics: Statistics) -> Table:
    found = statistics.single_features
    rows = [
        [
            f"{r.positive} from {r.negative}",
            meaning(r.feature).label,
            interval(r.auc, r.auc_low, r.auc_high, 0.01),
            *(number(100 * share, 100) for share in (r.sensitivity, r.specificity)),
        ]
        for r in (found.sort_values(["positive", "auc"], ascending=[True, False]) if len(found) else found).itertuples()
    ]
    header = ["Groups", "Feature", "AUC (95 % CI)", "Sensitivity (%)", "Specificity (%)"]
    return Table(
        "Each feature alone. The best of so many owes some of its lead to chance.", header, rows, 2, folded=True
    )


def survival_table(survival: Survival) -> Table:
    table = survival.table.dropna(subset="p").sort_values("p")
    rows = [
        [
            meaning(r.feature).with_unit,
            f"{r.events} of {r.n}",
            number(meaning(r.feature).scale * r.sd),
            interval(r.hazard_ratio, r.ci_low, r.ci_high, 1),
            number(r.concordance),
            p_value(r.p),
            p_value(r.p_family),
            p_value(r.p_proportional),
        ]
        for r in table.itertuples()
    ]
    header = ["Feature", "Events", "SD", "Hazard ratio for each SD (95 % CI)", "Concordance", "p", "Holm p"]
    header.append("Proportional hazards, p")
    caption = (
        f"Cox's model of each feature, by Wald's test. {_BOLD} A small last p means that the ratio changes with time."
    )
    return Table(caption, header, rows, 1, significant(table["p_family"]), len(rows) > LONG)
