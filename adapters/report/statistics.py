"""The tables of features and tests."""

from collections.abc import Iterator

import pandas as pd

from wfdb_symbolic.clock import clock_text
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.panels import discriminant_table
from wfdb_symbolic.cohort.rhythms import rhythm_indices
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.glossary import index_meaning, meaning

from .parts import NOTHING, Table, clock_interval, interval, mean_sd, number, p_value

_LONG, MOST_GROUPS = 16, 8
_BOLD = "Bold rows are significant after Holm's correction."


def _sample(row: pd.Series, side: str, scale: float) -> str:
    counts = f" (n = {row[f'n{side}']:.0f})" if row[f"missing{side}"] and row[f"n{side}"] else ""
    return mean_sd(scale * row[f"mean{side}"], scale * row[f"sd{side}"]) + counts


def _with_ends(row: object, name: str, scale: float) -> tuple[float, float, float]:
    return scale * getattr(row, name), scale * getattr(row, f"{name}_low"), scale * getattr(row, f"{name}_high")


def _significant(p: pd.Series) -> frozenset[int]:
    return frozenset(k for k, value in enumerate(p) if value < 0.05)


def feature_tables(comparison: Comparison, analysis: str) -> Iterator[Table]:
    """One record's values; or the groups' means, with the tests if there are two groups or more."""
    names = [name for name in comparison.summary["feature"].unique() if meaning(name).analysis == analysis]
    if not names:
        return
    if len(comparison.features) == 1:
        values = comparison.features.iloc[0]
        rows = [[meaning(name).with_unit, name, number(meaning(name).scale * values[name])] for name in names]
        yield Table(
            f"The record's {len(rows)} values.", ["Feature", "Column", "Value"], rows, 2, folded=len(rows) > _LONG
        )
        return
    tests = comparison.tests[comparison.tests["feature"].isin(names)]
    pairs = list(tests.groupby(["group_a", "group_b"], sort=False))
    if len(comparison.groups) != 2 or not pairs:
        yield _means(comparison, names)
    for (a, b), rows in pairs[: 2 * MOST_GROUPS]:
        yield _pair(a, b, rows, folded=len(pairs) > 1)


def _means(comparison: Comparison, names: list[str]) -> Table:
    groups, summary = comparison.groups[:MOST_GROUPS], comparison.summary.set_index(["feature", "group"]).sort_index()
    rows = [[meaning(n).with_unit, *(_sample(summary.loc[n, g], "", meaning(n).scale) for g in groups)] for n in names]
    if comparison.anova.empty:
        return Table(f"Mean ± SD of {len(rows)} features.", ["Feature", *groups], rows, folded=len(rows) > _LONG)
    anova = comparison.anova.set_index("feature").loc[names]
    for row, test in zip(rows, anova.itertuples(), strict=True):
        row += [interval(test.effect, test.ci_low, test.ci_high, 1), p_value(test.p_holm)]
    header = ["Feature", *groups, "η² (95 % CI)", "ANOVA p, Holm"]
    return Table(
        f"Mean ± SD of {len(rows)} features. {_BOLD}", header, rows, 1, _significant(anova["p_holm"]), len(rows) > _LONG
    )


def _pair(a: str, b: str, tests: pd.DataFrame, *, folded: bool) -> Table:
    welch = tests[tests["test"] == "welch_t"]
    others = {
        name: tests[tests["test"] == test].set_index("feature")["p"]
        for test, name in (("mann_whitney", "Mann-Whitney p"), ("tukey", "Tukey p"))
    }
    others = {name: p for name, p in others.items() if len(p)}
    rows = [
        [
            (shown := meaning(row["feature"])).with_unit,
            _sample(row, "_b", shown.scale),
            _sample(row, "_a", shown.scale),
            interval(row["effect"], row["ci_low"], row["ci_high"], 1),
            p_value(row["p"]),
            p_value(row["p_holm"]),
            *(p_value(p.get(row["feature"])) for p in others.values()),
        ]
        for _, row in welch.iterrows()
    ]
    header = ["Feature", b, a, "Hedges' g (95 % CI)", "Welch p", "Holm p", *others]
    caption = f"{a} against {b} in {len(rows)} feature(s), as mean ± SD. {_BOLD}"
    return Table(caption, header, rows, 1, _significant(welch["p_holm"]), folded or len(rows) > _LONG)


def day_night_table(comparison: Comparison) -> Table:
    tests = comparison.day_night[comparison.day_night["n_a"] > 0].sort_values(
        "group", key=lambda g: g.map(comparison.groups.index), kind="stable"
    )
    rows = [
        [
            row.group,
            row.feature_a.split("_")[-2] + (", estimated" if row.feature_a.endswith("Estimated") else ""),
            str(row.n_a),
            mean_sd(100 * row.mean_a, 100 * row.sd_a),
            mean_sd(100 * row.mean_b, 100 * row.sd_b),
            interval(row.effect, row.ci_low, row.ci_high, 1),
            p_value(row.p),
            p_value(row.p_holm),
        ]
        for row in tests.itertuples()
    ]
    header = [
        "Group",
        "Family",
        "n",
        "Day (%)",
        "Night (%)",
        "g, day \N{MINUS SIGN} night (95 % CI)",
        "Paired p",
        "Holm p",
    ]
    return Table(
        f"Day against night in each group. {_BOLD}", header, rows, 2, _significant(tests["p_holm"]), len(rows) > _LONG
    )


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
        "Amplitude (95 % CI)",
        "Peak (95 % CI)",
        "Zero amplitude, Holm p",
    ]
    yield Table(
        f"The population's 24 h wave. {_BOLD}",
        header,
        rows,
        2,
        _significant(comparison.rhythms["p_holm"]),
        len(rows) > _LONG,
    )

    if len(comparison.rhythm_tests):
        tests = comparison.rhythm_tests.groupby(["index", "group_a", "group_b"], sort=False)["p_holm"]
        rows = [[index_meaning(index).label, f"{a} against {b}", *map(p_value, p)] for (index, a, b), p in tests]
        header = ["Index", "Groups", "Mesor", "Amplitude", "Acrophase", "Whole wave"]
        yield Table("Tests of those waves between groups: p after Holm's correction.", header, rows, 2, folded=True)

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
