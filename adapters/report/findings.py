"""The main results in sentences."""

from collections.abc import Iterator

import pandas as pd

from wfdb_symbolic.clock import clock_text
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.glossary import meaning

from .parts import clock_interval, interval, mean_sd, number, p_phrase

Finding = tuple[str, list[str]]
_MOST_GROUPS = 6
_HEADLINES = r"HRV_((RR|QT)_(Mean|SD|QTVI)|Symbolic_.*_(0V|2UV)_.*|Dominance._(O|Kurtosis)|Rhythm_MeanNN_A.*)"


def findings(statistics: Statistics) -> list[Finding]:
    """Each is a statement, and the details below it."""
    comparison = statistics.comparison
    if len(comparison.features) == 1:
        return [_one_record(comparison.features.iloc[0])]
    found = [
        *_differences(comparison),
        *_day_and_night(comparison),
        *_rhythms(comparison),
        *_discrimination(statistics),
    ]
    return found or [
        ("Nothing could be tested: that needs groups of two records or more. The tables describe them.", [])
    ]


def _one_record(row: pd.Series) -> Finding:
    lines = []
    for name, value in row.filter(regex=f"^{_HEADLINES}$").dropna().items():
        shown = meaning(name)
        text = clock_text(value) if name.endswith("Acrophase") else f"{number(shown.scale * value)} {shown.shown_unit}"
        lines.append(f"{shown.label}: {text.strip()}")
    return (
        f"{number(row['hours'])} h of beats were analysed."
        if lines
        else "No main feature could be computed; the notes say why.",
        lines,
    )


def _differences(comparison: Comparison) -> Iterator[Finding]:
    tests = comparison.tests
    tests = tests[(tests["test"] == "welch_t") & (tests["group_b"] == comparison.groups[0])].dropna(subset="p")
    for group, rows in list(tests.groupby("group_a", sort=False))[:_MOST_GROUPS]:
        clear = rows[rows["p_holm"] < 0.05].sort_values("effect", key=abs, ascending=False)
        if clear.empty:
            yield (
                f"None of {len(rows)} features differs between {group} and {comparison.groups[0]} after correction for "
                "multiple tests. That does not show that the groups are alike.",
                [],
            )
            continue
        analyses = clear["feature"].map(lambda name: meaning(name).analysis)
        # Whole-series levels follow the artefacts, so they lead only if nothing else differs.
        leading = clear[~analyses.duplicated() & ((analyses != "patterns") | (analyses.nunique() == 1))]
        yield (
            f"{group} differs from {comparison.groups[0]} in {len(clear)} of {len(rows)} features, after correction "
            "for multiple tests. The largest difference in each analysis:",
            [_difference(row) for _, row in leading.iterrows()],
        )


def _difference(row: pd.Series) -> str:
    shown = meaning(row["feature"])
    a, b = (mean_sd(shown.scale * row[f"mean_{side}"], shown.scale * row[f"sd_{side}"]) for side in "ab")
    unit, direction = f" {shown.shown_unit}".rstrip(), "higher" if row["effect"] > 0 else "lower"
    effect = interval(row["effect"], row["ci_low"], row["ci_high"], 1)
    return f"{shown.label}, {direction}: {a} against {b}{unit}; g = {effect}, corrected {p_phrase(row['p_holm'])}."


def _day_and_night(comparison: Comparison) -> Iterator[Finding]:
    lines = []
    for group, rows in list(comparison.day_night.dropna(subset="p").groupby("group", sort=False))[:_MOST_GROUPS]:
        changes = [
            f"{meaning(row.feature_b).label.replace(' at night', '')} "
            f"{'falls' if row.mean_b < row.mean_a else 'rises'} from {number(100 * row.mean_a)} to "
            f"{number(100 * row.mean_b)} % (corrected {p_phrase(row.p_holm)})"
            for row in rows[rows["p_holm"] < 0.05].itertuples()
        ]
        lines.append(f"{group}: {'; '.join(changes) or 'no family changes significantly after correction'}.")
    if lines:
        yield "From day to night:", lines


def _rhythms(comparison: Comparison) -> Iterator[Finding]:
    lines = [
        f"{group}: amplitude {interval(wave.amplitude, *wave.amplitude_ci)} ms, longest at "
        f"{clock_interval(wave.acrophase_hour, *wave.acrophase_ci)}."
        for group, wave in list(comparison.populations.get("MeanNN", {}).items())[:_MOST_GROUPS]
    ]
    if lines:
        yield "The mean 24 h wave of the RR interval:", lines


def _discrimination(statistics: Statistics) -> Iterator[Finding]:
    for group, panels in statistics.panels_by_group().items():
        yield (
            f"Telling unseen records of {group} from {statistics.comparison.groups[0]} (an AUC of 0.5 is chance):",
            [
                f"{panel.capitalize()} features: AUC {interval(d.auc, *d.auc_ci, 0.01)}.".replace(
                    "Both features", "Both"
                )
                for panel, d in panels.items()
            ],
        )
