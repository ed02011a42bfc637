"""The tables of features, and of their tests between groups."""

from collections.abc import Iterator

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.cohort.comparison import Comparison

from .parts import NOTHING, Table, interval, mean_sd, median_quartiles, number, p_value, significant

LONG, MOST_GROUPS = 10, 8
_SKEWED = 1.0
_TEST_NAMES = {"welch_t": "Welch's t test", "paired_t": "paired t test", "adjusted": "regression"}


class Samples:
    """Writes the values of a feature in a group: as median and quartiles, if the feature is skewed in any group."""

    def __init__(self, comparison: Comparison) -> None:
        summary = comparison.summary
        self._rows = {(row.feature, row.group): row for row in summary.itertuples()}
        self._skewed = set(summary.loc[summary["skew"].abs() > _SKEWED, "feature"])

    def size(self, group: str) -> int:
        return max((row.n + row.missing for (_, own), row in self._rows.items() if own == group), default=0)

    def text(self, feature: str, group: str) -> str:
        if (feature, group) not in self._rows:
            return NOTHING
        row, scale = self._rows[feature, group], meaning(feature).scale
        counts = f" (n = {row.n})" if row.missing and row.n else ""
        if feature in self._skewed and row.n > 1:
            return median_quartiles(scale * row.median, scale * row.q1, scale * row.q3) + counts
        return mean_sd(scale * row.mean, scale * row.sd) + counts


def name_of_test(comparison: Comparison, tests: pd.DataFrame) -> str:
    """Of the test that gave these verdicts."""
    adjusted = f" adjusted for {', '.join(comparison.covariates)}"
    test = min(tests["test"], key=list(_TEST_NAMES)[::-1].index, default="welch_t")
    return _TEST_NAMES[test] + adjusted * (test == "adjusted")


def family_name(comparison: Comparison) -> str:
    counted = comparison.verdicts.dropna(subset="p_family")
    pairs = len(counted.groupby(["group_a", "group_b"]))
    return f"all {counted['feature'].nunique()} features" + f" and {pairs} pairs of groups" * (pairs > 1)


def difference(row: pd.Series, scale: float) -> str:
    value, low, high = (scale * row[name] for name in ("difference", "difference_low", "difference_high"))
    return interval(value, low, high, like=max(abs(low), abs(high)))


def feature_tables(comparison: Comparison, analysis: str | None) -> Iterator[Table]:
    """One record's values; or the groups', with the tests if there are two or more. Of one analysis, or of all."""
    names = [name for name in comparison.summary["feature"].unique() if analysis in (None, meaning(name).analysis)]
    if not names:
        return
    if len(comparison.features) == 1:
        values = comparison.features.iloc[0]
        rows = [[meaning(name).with_unit, name, number(meaning(name).scale * values[name])] for name in names]
        caption = f"The record's {len(rows)} values."
        yield Table(caption, ["Feature", "Column", "Value"], rows, 2, folded=len(rows) > 2 * LONG)
        return
    verdicts = comparison.verdicts[comparison.verdicts["feature"].isin(names)]
    pairs = list(verdicts.groupby(["group_a", "group_b"], sort=False))
    if len(comparison.groups) != 2 or not pairs:
        yield _all_groups(comparison, names)
    if len(pairs) == 1:
        yield _pair(comparison, pairs[0][1])
    elif pairs:
        yield _pairs(comparison, pd.concat([rows for _, rows in pairs[: 2 * MOST_GROUPS]]))


def _all_groups(comparison: Comparison, names: list[str]) -> Table:
    groups, samples = comparison.groups[:MOST_GROUPS], Samples(comparison)
    rows = [[meaning(name).with_unit, *(samples.text(name, group) for group in groups)] for name in names]
    caption, header = f"{len(rows)} feature(s) by group.", ["Feature", *groups]
    if comparison.anova.empty:
        return Table(caption, header, rows, folded=len(rows) > LONG)
    anova = comparison.anova.set_index("feature").loc[names]
    for row, test in zip(rows, anova.itertuples(), strict=True):
        row += [interval(test.effect, test.ci_low, test.ci_high, 1), p_value(test.p), p_value(test.p_family)]
    caption += (
        " Whether any groups differ, by unadjusted ANOVA. The corrected p allows for unequal spreads, and for all "
        f"{comparison.anova['p_family'].count()} features."
    )
    header += ["η² (95 % CI)", "p", "Corrected p"]
    return Table(caption, header, rows, 1, significant(anova["p_family"]), len(rows) > LONG)


def _outcome(row: pd.Series) -> list[str]:
    effect = interval(row["effect"], row["ci_low"], row["ci_high"], 1)
    return [difference(row, meaning(row["feature"]).scale), effect, p_value(row["p"]), p_value(row["p_family"])]


_OUTCOME = ["Difference (95 % CI)", "g (95 % CI)", "p", "Corrected p"]


def _pair(comparison: Comparison, verdicts: pd.DataFrame) -> Table:
    (a, b), samples, tests = verdicts[["group_a", "group_b"]].iloc[0], Samples(comparison), comparison.tests
    by_ranks = tests[tests["test"].isin(["mann_whitney", "wilcoxon"])].set_index("feature")
    rows = [
        [
            meaning(name := row["feature"]).with_unit,
            samples.text(name, b),
            samples.text(name, a),
            *_outcome(row),
            p_value(by_ranks["p"].get(name)),
        ]
        for _, row in verdicts.iterrows()
    ]
    ranks = "Wilcoxon p" if by_ranks["test"].eq("wilcoxon").any() else "Mann-Whitney p"
    caption = (
        f"{a} against {b} in {len(rows)} feature(s), by {name_of_test(comparison, verdicts)}. Bold rows "
        f"are findings, with p corrected for {family_name(comparison)}."
    )
    return Table(
        caption, ["Feature", b, a, *_OUTCOME, ranks], rows, 1, significant(verdicts["p_family"]), len(rows) > LONG
    )


def _pairs(comparison: Comparison, verdicts: pd.DataFrame) -> Table:
    keys, tests = ["feature", "group_a", "group_b"], comparison.tests
    tukey = verdicts[keys].merge(tests[tests["test"] == "tukey"], "left", keys)
    with_tukey = bool(tukey["p"].notna().any())
    rows = [
        [
            f"{row['group_a']} against {row['group_b']}",
            meaning(row["feature"]).with_unit,
            *_outcome(row),
            *[difference(own, meaning(row["feature"]).scale), p_value(own["p"])] * with_tukey,
        ]
        for (_, row), (_, own) in zip(verdicts.iterrows(), tukey.iterrows(), strict=True)
    ]
    caption = (
        f"Each pair of groups, by {name_of_test(comparison, verdicts)}. Bold rows are findings, with p corrected for "
        f"{family_name(comparison)}." + " Tukey's test allows for the pairs of one feature only." * with_tukey
    )
    header = ["Groups", "Feature", *_OUTCOME, *["Tukey's difference (95 % CI)", "Tukey p"] * with_tukey]
    return Table(caption, header, rows, 2, significant(verdicts["p_family"]), folded=True)
