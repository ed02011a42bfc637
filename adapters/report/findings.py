"""The main results in sentences."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.cohort.changes import change_name
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.design import SAME_QUANTITY
from wfdb_symbolic.cohort.pairs import verdicts
from wfdb_symbolic.cohort.panels import auc_gain
from wfdb_symbolic.cohort.questions import CHANGE, DAY_AND_NIGHT, GROUPS, SURVIVAL, about_change, about_periods
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.cohort.survival import Survival

from .checks import check_sentences, checks_of, count_sentence, failing, fate_sentence
from .feature_tables import Samples, name_of_test
from .parts import clock_interval, interval, number, p_phrase, some_of
from .statistics import index_of_period

Finding = tuple[str, list[str]]
_MOST_GROUPS = 6
NOTHING_TESTED = "Nothing could be tested, because that needs groups of two records or more. The tables describe them."


def findings(statistics: Statistics, in_doubt: set[str]) -> list[Finding]:
    """Each is a statement, and the details below it. No detail quotes a feature that the notes put `in_doubt`."""
    comparison = statistics.comparison
    return [
        *tested_findings(statistics, in_doubt),
        *_day_and_night(comparison, in_doubt, statistics.checks),
        *(_rhythms(comparison) if "HRV_Rhythm_MeanNN_Amplitude" not in in_doubt else ()),
        *_discrimination(statistics),
    ]


def too_few_for_a_change(subjects: int, groups: int) -> bool:
    """Of the ways to flip the signs of the subjects' changes, at least two are as extreme as the data."""
    return bool(2 * 0.5**subjects * groups >= 0.05)


def _held_back(features: Iterable[str], in_doubt: set[str]) -> list[str]:
    labels = [meaning(name).label for name in dict.fromkeys(features) if name in in_doubt]
    return [f"Notes cast doubt on these, so their values are only in the tables: {some_of(labels)}."] if labels else []


def set_aside_sentence(comparison: Comparison) -> str:
    reasons: dict[str, list[str]] = {}
    for name, why in comparison.set_aside.items():
        reason = "each repeats another feature" if why.startswith(SAME_QUANTITY) else why
        reasons.setdefault(reason, []).append(meaning(name).label)
    listed = " ".join(f"{some_of(labels, 4)} (because {why})." for why, labels in reasons.items())
    return f"These are in the tables, but make no finding: {listed}" if listed and len(comparison.tests) else ""


def tested_findings(statistics: Statistics, in_doubt: set[str]) -> Iterator[Finding]:
    """Survival and periods come before the groups, since a study that has them was made to ask about them."""
    yield from _survival(statistics.survival, in_doubt, checks_of(statistics.checks, SURVIVAL))
    for change, own in statistics.period_changes.items():
        yield from _differences(own, in_doubt, statistics.checks, about_change(*change))
    for group, own in statistics.periods.items():
        yield from _differences(own, in_doubt, statistics.checks, about_periods(group))
    yield from _differences(statistics.comparison, in_doubt, statistics.checks)


def _differences(
    comparison: Comparison, in_doubt: set[str], all_checks: pd.DataFrame, about: str = GROUPS
) -> Iterator[Finding]:
    tests, samples, alike = comparison.verdicts.dropna(subset="p_family"), Samples(comparison), []
    where = "" if about == GROUPS else f"{about[0].upper()}{about[1:]}: "
    for (a, b), rows in list(tests.groupby(["group_a", "group_b"], sort=False))[: 2 * _MOST_GROUPS]:
        clear = rows[rows["p_family"] < 0.05].sort_values("effect", key=abs, ascending=False)
        if (a, b) in comparison.too_small:
            yield f"{where}{a} and {b} have too few subjects for any difference to be found, however large.", []
        elif clear.empty:
            alike.append(f"{a} and {b}")
        else:
            checks = checks_of(all_checks, about, a, b)
            lines = [
                _difference(row, samples) + fate_sentence(checks, row["feature"])
                for _, row in _leading(clear[~clear["feature"].isin(in_doubt)], failing(checks)).iterrows()
            ]
            yield (
                f"{where}{a} differs from {b} in {len(clear)} of {len(rows)} features, by "
                f"{name_of_test(comparison, rows)}.{count_sentence(checks, len(clear))}",
                [*lines, *check_sentences(checks), *_held_back(clear["feature"], in_doubt)],
            )
    if alike:
        yield (
            f"{where}None of {tests['feature'].nunique()} features differs between {'; '.join(alike)}, by "
            f"{name_of_test(comparison, tests)} and its corrected p. That does not show that they are alike.",
            [],
        )


def _leading(clear: pd.DataFrame, fail_a_check: set[str]) -> pd.DataFrame:
    """The largest difference in each analysis. One that holds under every check goes before one that does not."""
    clear = clear.sort_values("feature", key=lambda names: names.isin(fail_a_check), kind="stable")
    analyses = clear["feature"].map(lambda name: meaning(name).analysis)
    # Whole-series levels follow the artefacts, so they lead only if nothing else differs.
    return clear[~analyses.duplicated() & ((analyses != "patterns") | (analyses.nunique() == 1))]


def _difference(row: pd.Series, samples: Samples) -> str:
    shown = meaning(row["feature"])
    a, b = (samples.text(row["feature"], row[f"group_{side}"]) for side in "ab")
    unit, direction = f" {shown.shown_unit}".rstrip(), "higher" if row["effect"] > 0 else "lower"
    effect = interval(row["effect"], row["ci_low"], row["ci_high"], 1)
    return f"{shown.label}, {direction}: {a} against {b}{unit}; g = {effect}, corrected {p_phrase(row['p_family'])}."


def _day_and_night(comparison: Comparison, in_doubt: set[str], checks: pd.DataFrame) -> Iterator[Finding]:
    if any(re.match("HRV_Symbolic_.*_(Day|Night)", name) for name in in_doubt):
        yield "Notes cast doubt on the day or the night, so the changes between them are only in the tables.", []
        return
    lines, tests = [], comparison.day_night.dropna(subset="p")
    tests = tests[[name.startswith("HRV_Symbolic_") for name in tests["feature_a"]]] if len(tests) else tests
    for group, rows in list(tests.groupby("group", sort=False))[:_MOST_GROUPS]:
        changes = [
            f"{index_of_period(row.feature_b)} {'falls' if row.mean_b < row.mean_a else 'rises'} from "
            f"{number(100 * row.mean_a)} to {number(100 * row.mean_b)} % (corrected {p_phrase(row.p_family)})."
            + fate_sentence(checks_of(checks, DAY_AND_NIGHT, group), change_name(row.feature_a))
            for row in rows[rows["p_family"] < 0.05].itertuples()
        ]
        count, unchanged = rows["n_a"].max(), "no pattern changes significantly."
        if too_few_for_a_change(count, tests["group"].nunique()):
            unchanged = f"{count} records are too few for any change to reach a corrected p of 0.05; see the table."
        lines.append(f"{group}: {' '.join(changes) or unchanged}")
    between = verdicts(comparison.day_night_change).dropna(subset="p_family")
    for (a, b), rows in between[between["p_family"] < 0.05].groupby(["group_a", "group_b"], sort=False):
        changes = [
            f"{index_of_period(row.feature)} changes by {number(100 * row.mean_a, 10)} against "
            f"{number(100 * row.mean_b, 10)} points (corrected {p_phrase(row.p_family)})."
            + fate_sentence(checks_of(checks, CHANGE, a, b), row.feature)
            for row in rows.itertuples()
        ]
        lines.append(f"The change differs between {a} and {b}. {' '.join(changes)}")
    if len(between) and not (between["p_family"] < 0.05).any() and not comparison.too_small:
        lines.append("The groups do not differ significantly in these changes.")
    if lines:
        yield "From day to night:", lines


def _survival(survival: Survival | None, in_doubt: set[str], checks: pd.DataFrame) -> Iterator[Finding]:
    if survival is None:
        return
    tested = survival.table.dropna(subset="p_family").sort_values("p")
    clear, adjusted = tested[tested["p_family"] < 0.05], ", ".join(survival.covariates)
    lines = [
        f"{meaning(r.feature).label}: hazard ratio {interval(r.hazard_ratio, r.ci_low, r.ci_high, 1)} for each SD, "
        f"concordance {number(r.concordance)}, Holm's {p_phrase(r.p_family)}.{fate_sentence(checks, r.feature)}"
        for r in clear[~clear["feature"].isin(in_doubt)].head(_MOST_GROUPS).itertuples()
    ]
    yield (
        f"{len(clear) or 'None'} of {len(tested)} features go with the time to the event ({survival.event.sum()} "
        f"events in {len(survival.event)} subjects), by Cox's model{f' adjusted for {adjusted}' * bool(adjusted)}."
        + count_sentence(checks, len(clear)),
        [*lines, *check_sentences(checks), *_held_back(clear["feature"], in_doubt)],
    )


def _rhythms(comparison: Comparison) -> Iterator[Finding]:
    lines = [
        f"{group}: amplitude {interval(wave.amplitude, *wave.amplitude_ci)} ms, longest at "
        f"{clock_interval(wave.acrophase_hour, *wave.acrophase_ci)}."
        for group, wave in list(comparison.populations.get("MeanNN", {}).items())[:_MOST_GROUPS]
    ]
    if lines:
        why = "It is flatter than the records' own waves are on average, because those peak at different times"
        yield f"Each group's mean 24 h wave of the RR interval. {why}:", lines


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
        reference, covariates = statistics.comparison.groups[0], ", ".join(statistics.comparison.covariates)
        unadjusted = f", not adjusted for {covariates}" * bool(covariates)
        yield f"The AUC of telling unseen subjects from those of {reference}{unadjusted} (0.5 is chance):", lines
