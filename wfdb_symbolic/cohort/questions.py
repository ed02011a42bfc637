"""What a study asks. Each question gives the rows that its findings are made of, so that a check can ask it again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from . import group_tests as tests
from .changes import change_name, change_scores, day_against_night, day_night_changes
from .comparison import Comparison, compared, pairs_of
from .design import PERIOD, SUBJECT
from .pairs import Pairs, verdicts
from .survival import Survival, modelled
from .table import Columns, grouped

GROUPS, CHANGE, DAY_AND_NIGHT, SURVIVAL = "groups", "change from day to night", "day and night", "survival"
KEY = ["about", "feature", "group_a", "group_b"]
OUTCOME = ["n", "difference", "effect", "ci_low", "ci_high", "p", "p_family"]


@dataclass(frozen=True)
class Design:
    """`columns` are the features that were named beforehand, if any. With `has_subjects`, tables have SUBJECT."""

    reference: Any = None
    columns: Columns = None
    has_subjects: bool = False
    covariates: tuple[str, ...] = ()
    time: str | None = None
    event: str | None = None


@dataclass(frozen=True)
class Tables:
    """A row for each record, of which some may have no group; and a row for each period of a record, if any."""

    records: pd.DataFrame
    periods: pd.DataFrame | None = None

    def changed(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "Tables":
        return Tables(change(self.records), None if self.periods is None else change(self.periods))

    def to_compare(self, design: Design) -> pd.DataFrame:
        return grouped(self.records.drop(columns=[design.time, design.event], errors="ignore"), "group")


@dataclass(frozen=True)
class PeriodQuestion:
    """The periods within one `group`; or else, between the groups, the `change` from one period to another."""

    table: pd.DataFrame
    design: Design
    group: str | None = None
    change: tuple[str, str] | None = None

    @property
    def about(self) -> str:
        return about_change(*self.change) if self.change else about_periods(str(self.group))

    def comparison(self) -> Comparison:
        return compared(self.table, *_arguments(self.design))


def about_change(first: str, later: str) -> str:
    return f"change between the periods {first} and {later}"


def about_periods(group: str) -> str:
    return f"periods of {group}"


def _arguments(design: Design) -> tuple[Columns, Any, bool, tuple[str, ...]]:
    return design.columns, design.reference, design.has_subjects, design.covariates


def period_questions(periods: pd.DataFrame | None, design: Design) -> Iterator[PeriodQuestion]:
    if periods is None:
        return
    design = replace(design, has_subjects=True, columns=design.columns or ["HRV_*"])
    for group, own in periods.groupby("group", sort=False):
        if own[PERIOD].nunique() > 1 and own[SUBJECT].nunique() > 1:
            within = replace(design, reference=None, covariates=())
            yield PeriodQuestion(grouped(own.drop(columns="group"), PERIOD), within, group=str(group))
    for change, scores in change_scores(periods).items():
        if (scores["group"].value_counts() > 1).sum() > 1:
            reference = design.reference if design.reference in set(scores["group"]) else None
            yield PeriodQuestion(scores, replace(design, reference=reference), change=change)


def answers_of(comparison: Comparison, periods: dict[str, Comparison], survival: Survival | None) -> pd.DataFrame:
    """The verdict on every feature under every question. `periods` are named by what they are about."""
    parts = {GROUPS: comparison.verdicts, CHANGE: verdicts(comparison.day_night_change)}
    parts |= {DAY_AND_NIGHT: _night_minus_day(comparison.day_night), SURVIVAL: _log_hazards(survival)}
    return _joined(parts | {about: own.verdicts for about, own in periods.items()})


def asked_again(tables: Tables, design: Design, findings: pd.DataFrame) -> pd.DataFrame:
    """As `answers_of`, but only for these findings, and with no test that is not needed for them."""
    wanted = {about: list(own["feature"].unique()) for about, own in findings.groupby("about")}

    def of_pairs(pairs: Pairs, about: str) -> pd.DataFrame:
        features = [name for name in wanted[about] if name in pairs.table]
        return tests.as_table(replace(pairs, features=features, only_verdicts=True).rows())

    pairs, parts = pairs_of(tables.to_compare(design), *_arguments(design))[0], {}
    for about, own in {GROUPS: pairs, CHANGE: day_night_changes(pairs, pairs.features)}.items():
        if about in wanted:
            parts[about] = of_pairs(own, about)
    if DAY_AND_NIGHT in wanted:
        days = [name for name in pairs.features if name.startswith("HRV_Symbolic_")]
        rows = day_against_night(pairs.table, days, list(pairs.table["group"].unique()))
        parts[DAY_AND_NIGHT] = _night_minus_day(tests.as_table(rows, tests.PAIRED_COLUMNS))
    for question in period_questions(tables.periods, design):
        if question.about in wanted:
            parts[question.about] = of_pairs(pairs_of(question.table, *_arguments(question.design))[0], question.about)
    if SURVIVAL in wanted:
        covariates = list(design.covariates)
        found = modelled(tables.records, design.time, design.event, wanted[SURVIVAL], covariates, design.has_subjects)
        parts[SURVIVAL] = _log_hazards(found, findings.loc[findings["about"] == SURVIVAL, "tested"].max())
    return _joined(parts)


def _night_minus_day(day_night: pd.DataFrame) -> pd.DataFrame:
    """The report makes findings of the pattern families alone."""
    rows = day_night[day_night["feature_a"].astype(str).str.startswith("HRV_Symbolic_")]
    turned = {"difference": "difference", "effect": "effect", "ci_low": "ci_high", "ci_high": "ci_low"}
    return rows.assign(feature=rows["feature_a"].map(change_name), group_a=rows["group"]).assign(
        **{name: -rows[source].astype(float) for name, source in turned.items()}
    )


def _log_hazards(survival: Survival | None, tested: int | None = None) -> pd.DataFrame:
    """Where only some of the features that were `tested` are fitted again, Bonferroni's bound stands in for Holm's."""
    if survival is None:
        return pd.DataFrame()
    rows = survival.table.assign(effect=survival.table["hazard_ratio"], tested=survival.table["p_family"].count())
    if tested:
        rows["p_family"] = (tested * rows[["p", "p_likelihood"]].max(axis=1)).clip(upper=1)
    return rows.assign(difference=np.log(rows["hazard_ratio"].astype(float)), n_a=rows["n"], n_b=0)


def _joined(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    columns = [*KEY, *OUTCOME, "test", "tested"]
    tables = [
        own.assign(about=about, n=own["n_a"] + own["n_b"] * (own["test"] != "paired_t")).reindex(columns=columns)
        for about, own in parts.items()
        if len(own)
    ]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
    table = table.astype(dict.fromkeys(KEY, object) | dict.fromkeys(OUTCOME, float))
    return table.fillna({"group_a": "", "group_b": ""})
