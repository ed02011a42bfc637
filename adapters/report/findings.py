"""The main results in sentences."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.pairs import verdicts
from wfdb_symbolic.cohort.panels import auc_gain
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.cohort.survival import Survival

from .feature_tables import Samples, name_of_test
from .parts import clock_interval, interval, number, p_phrase
from .statistics import index_of_period

Finding = tuple[str, list[str]]
_MOST_GROUPS = 6
_HEADLINES = (
    r"HRV_((RR|QT)_(Mean|SD|QTVI)|Symbolic_.*_(0V|2UV)_.*|Dominance._(O|Kurtosis)|Rhythm_MeanNN_A.*|Standard_RMSSD_All)"
)


def findings(statistics: Statistics, in_doubt: set[str]) -> list[Finding]:
    """Each is a statement, and the details below it. No detail quotes a feature that the notes put `in_doubt`."""
    comparison = statistics.comparison
    if len(comparison.features) == 1:
        return [_one_record(comparison.features.iloc[0], in_doubt)]
    found = [
        *_survival(statistics.survival, in_doubt),
        *(
            line
            for group, own in statistics.periods.items()
            for line in _differences(own, in_doubt, f"Periods of {group}: ")
        ),
        *_differences(comparison, in_doubt),
        *_day_and_night(comparison, in_doubt),
        *(_rhythms(comparison) if "HRV_Rhythm_MeanNN_Amplitude" not in in_doubt else ()),
        *_discrimination(statistics),
    ]
    return found or [
        ("Nothing could be tested: that needs groups of two records or more. The tables describe them.", [])
    ]


def _one_record(row: pd.Series, in_doubt: set[str]) -> Finding:
    main, lines = row.filter(regex=f"^{_HEADLINES}$").dropna(), []
    for name, value in main.drop(list(in_doubt), errors="ignore").items():
        shown = meaning(name)
        text = clock_text(value) if name.endswith("Acrophase") else f"{number(shown.scale * value)} {shown.shown_unit}"
        lines.append(f"{shown.label}: {text.strip()}")
    if main.empty:
        return "No main feature could be computed; the notes say why.", []
    return f"{number(row['hours'])} h of beats were analysed.", lines + _held_back(main.index, in_doubt)


def _held_back(features: Iterable[str], in_doubt: set[str]) -> list[str]:
    labels = [meaning(name).label for name in dict.fromkeys(features) if name in in_doubt]
    listed = "; ".join(labels[:_MOST_GROUPS]) + " and others" * (len(labels) > _MOST_GROUPS)
    return [f"Notes cast doubt on these, so their values are only in the tables: {listed}."] if labels else []


def set_aside_sentence(comparison: Comparison) -> str:
    reasons: dict[str, list[str]] = {}
    for name, why in comparison.set_aside.items():
        reasons.setdefault(why, []).append(name.removeprefix("HRV_"))
    listed = "; ".join(f"{', '.join(names[:6])}, as {why}" for why, names in reasons.items())
    return f"These are in the tables, but make no finding: {listed}." if listed and len(comparison.tests) else ""


def _differences(comparison: Comparison, in_doubt: set[str], where: str = "") -> Iterator[Finding]:
    tests, samples, alike = comparison.verdicts.dropna(subset="p_family"), Samples(comparison), []
    for (a, b), rows in list(tests.groupby(["group_a", "group_b"], sort=False))[: 2 * _MOST_GROUPS]:
        clear = rows[rows["p_family"] < 0.05].sort_values("effect", key=abs, ascending=False)
        if clear.empty:
            alike.append(f"{a} and {b}")
            continue
        trusted = clear[~clear["feature"].isin(in_doubt)]
        analyses = trusted["feature"].map(lambda name: meaning(name).analysis)
        # Whole-series levels follow the artefacts, so they lead only if nothing else differs.
        leading = trusted[~analyses.duplicated() & ((analyses != "patterns") | (analyses.nunique() == 1))]
        yield (
            f"{where}{a} differs from {b} in {len(clear)} of {len(rows)} features, by "
            f"{name_of_test(comparison, rows)}. "
            "The largest difference in each analysis:",
            [_difference(row, samples) for _, row in leading.iterrows()] + _held_back(clear["feature"], in_doubt),
        )
    if alike:
        yield (
            f"{where}None of {tests['feature'].nunique()} features differs between {'; '.join(alike)}, by "
            f"{name_of_test(comparison, tests)} and its family p. That does not show that they are alike.",
            [],
        )


def _difference(row: pd.Series, samples: Samples) -> str:
    shown = meaning(row["feature"])
    a, b = (samples.text(row["feature"], row[f"group_{side}"]) for side in "ab")
    unit, direction = f" {shown.shown_unit}".rstrip(), "higher" if row["effect"] > 0 else "lower"
    effect = interval(row["effect"], row["ci_low"], row["ci_high"], 1)
    return f"{shown.label}, {direction}: {a} against {b}{unit}; g = {effect}, family {p_phrase(row['p_family'])}."


def _day_and_night(comparison: Comparison, in_doubt: set[str]) -> Iterator[Finding]:
    if any(re.match("HRV_Symbolic_.*_(Day|Night)", name) for name in in_doubt):
        yield "Notes cast doubt on the day or the night, so the changes between them are only in the tables.", []
        return
    lines, tests = [], comparison.day_night.dropna(subset="p")
    tests = tests[[name.startswith("HRV_Symbolic_") for name in tests["feature_a"]]] if len(tests) else tests
    for group, rows in list(tests.groupby("group", sort=False))[:_MOST_GROUPS]:
        changes = [
            f"{index_of_period(row.feature_b)} {'falls' if row.mean_b < row.mean_a else 'rises'} from "
            f"{number(100 * row.mean_a)} to {number(100 * row.mean_b)} % (family {p_phrase(row.p_family)})"
            for row in rows[rows["p_family"] < 0.05].itertuples()
        ]
        # Of the ways to flip n subjects' signs, two are as extreme as the data at the least.
        count, unchanged = rows["n_a"].max(), "no pattern changes significantly"
        if 2 * 0.5**count * tests["group"].nunique() >= 0.05:
            unchanged = f"{count} records are too few for any change to reach a family p of 0.05; see the table"
        lines.append(f"{group}: {'; '.join(changes) or unchanged}.")
    between = verdicts(comparison.day_night_change).dropna(subset="p_family")
    for (a, b), rows in between[between["p_family"] < 0.05].groupby(["group_a", "group_b"], sort=False):
        changes = [
            f"{index_of_period(row.feature)} by {number(100 * row.mean_a, 10)} against {number(100 * row.mean_b, 10)} "
            f"points (family {p_phrase(row.p_family)})"
            for row in rows.itertuples()
        ]
        lines.append(f"{a} changes otherwise than {b}: {'; '.join(changes)}.")
    if len(between) and not (between["p_family"] < 0.05).any():
        lines.append("The groups do not differ significantly in these changes.")
    if lines:
        yield "From day to night:", lines


def _survival(survival: Survival | None, in_doubt: set[str]) -> Iterator[Finding]:
    if survival is None:
        return
    tested = survival.table.dropna(subset="p_family").sort_values("p")
    clear, adjusted = tested[tested["p_family"] < 0.05], ", ".join(survival.covariates)
    yield (
        f"{len(clear) or 'None'} of {len(tested)} features go with the time to the event "
        f"({survival.event.sum()} events "
        f"in {len(survival.event)} records), by Cox's model{f' adjusted for {adjusted}' * bool(adjusted)}.",
        [
            f"{meaning(r.feature).label}: hazard ratio {interval(r.hazard_ratio, r.ci_low, r.ci_high, 1)} for each SD, "
            f"concordance {number(r.concordance)}, Holm's {p_phrase(r.p_family)}."
            for r in clear[~clear["feature"].isin(in_doubt)].head(_MOST_GROUPS).itertuples()
        ]
        + _held_back(clear["feature"], in_doubt),
    )


def _rhythms(comparison: Comparison) -> Iterator[Finding]:
    lines = [
        f"{group}: amplitude {interval(wave.amplitude, *wave.amplitude_ci)} ms, longest at "
        f"{clock_interval(wave.acrophase_hour, *wave.acrophase_ci)}."
        for group, wave in list(comparison.populations.get("MeanNN", {}).items())[:_MOST_GROUPS]
    ]
    if lines:
        yield "The mean 24 h wave of the RR interval:", lines


def _discrimination(statistics: Statistics) -> Iterator[Finding]:
    lines = []
    for group, panels in statistics.panels_by_group().items():
        shown = [name for name in panels if name in ("conventional", "symbolic", "chosen")]
        areas = "; ".join(f"{name} features {interval(panels[name].auc, *panels[name].auc_ci, 0.01)}" for name in shown)
        lines += [f"{group}: {areas}."] * bool(shown)
        if {"both", "conventional"} <= set(panels):
            gain, low, high, p = auc_gain(panels["both"], panels["conventional"]).values()
            tested = f", paired {p_phrase(p)}" if pd.notna(p) else ""
            lines[-1] += (
                " Adding the symbolic to the conventional changes the AUC by "
                f"{interval(gain, low, high, 0.01)}{tested}."
            )
    if lines:
        yield (
            f"The AUC of telling unseen subjects from those of {statistics.comparison.groups[0]} (0.5 is chance):",
            lines,
        )
