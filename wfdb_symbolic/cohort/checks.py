"""Every finding, tested again against each explanation of it that applies."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..errors import InputError
from .pairs import ALPHA
from .questions import KEY, OUTCOME, SURVIVAL, Design, Tables, asked_again

ONE_GRID, OMIT, ADJUSTED, HEART_RATE, UNDOUBTED = "one grid", "omit", "adjusted", "heart rate", "without doubted"
HOLDS, LESS_PRECISE, VANISHES, UNTESTABLE = "holds", "less precise", "vanishes", "cannot be tested"
COLUMNS = ["feature", "check", *KEY[:1], *KEY[2:], "how", *OUTCOME, "kept", "outcome", "holds"]
# An effect has vanished if less than this share of it is left, and the check rules out its first size.
_LEAST_KEPT = 0.5
# Age and sex are adjusted for if they are known for this share of each group.
_MOSTLY_KNOWN = 0.75
_RATE = "mean heart rate"
_MEAN_INTERVALS = ("HRV_Standard_MeanNN_All", "HRV_RR_Mean", "HRV_Rhythm_MeanNN_Mesor")
_IS_THE_RATE = r"HRV_(Standard_Mean(NN|HR)_.*|RR_Mean|Rhythm_MeanNN_Mesor)"


@dataclass(frozen=True)
class Check:
    """The study with other `tables`, or with further `covariates`. `how` says that in a few words."""

    name: str
    how: str
    tables: Tables
    covariates: tuple[str, ...] = ()

    def rows(self, design: Design, findings: pd.DataFrame) -> pd.DataFrame:
        """Covariates explain no change within a subject, and the heart rate does not explain itself."""
        if self.covariates:
            findings = findings[findings["test"] != "paired_t"]
        if self.name == HEART_RATE:
            findings = findings.loc[[not re.fullmatch(_IS_THE_RATE, name) for name in findings["feature"]]]
        try:
            design = replace(design, covariates=(*design.covariates, *self.covariates))
            again = asked_again(self.tables, design, findings) if len(findings) else findings
        except InputError:  # too few records are left
            again = findings[:0]
        rows = findings[KEY].merge(again, "left", KEY).assign(check=self.name, how=self.how)
        kept = rows["difference"] / findings["difference"].to_numpy()
        holds = (rows["p_family"] < ALPHA) & ~(kept <= 0)
        vanishes = (kept < _LEAST_KEPT) & ~_allows_first_size(rows, kept)
        outcome = np.select([holds, rows["p"].isna(), vanishes], [HOLDS, UNTESTABLE, VANISHES], LESS_PRECISE)
        return rows.assign(kept=kept, outcome=outcome, holds=holds)[COLUMNS]


def _allows_first_size(rows: pd.DataFrame, kept: pd.Series) -> pd.Series:
    """Whether the check's interval still holds the effect as it was found. A smaller estimate may then be chance."""
    effects, is_ratio = rows[["effect", "ci_low", "ci_high"]].astype(float), rows["about"] == SURVIVAL
    effects[is_ratio] = np.log(effects[is_ratio])
    return (effects["effect"] / kept).between(effects["ci_low"], effects["ci_high"])


def covariate_checks(tables: Tables, design: Design) -> Iterator[Check]:
    records = tables.records

    def can_explain(name: str) -> bool:
        is_known = records[name].notna().groupby(records["group"].fillna("")).mean().min() >= _MOSTLY_KNOWN
        return name not in design.covariates and is_known and records[name].nunique() > 1

    if names := [name for name in ("age", "sex") if name in records and can_explain(name)]:
        yield Check(ADJUSTED, f"adjusted for {' and '.join(names)}", tables, tuple(names))
    if mean_interval := next((name for name in _MEAN_INTERVALS if name in records and can_explain(name)), None):
        rates = records[["record", "key"]].assign(**{_RATE: 60_000 / records[mean_interval]})
        with_rates = tables.changed(lambda table: table.merge(rates, "left", ["record", "key"]))
        yield Check(HEART_RATE, f"adjusted for the {_RATE}", with_rates, (_RATE,))


def check_calls(checks: list[Check], design: Design, answers: pd.DataFrame) -> list[Callable[[], pd.DataFrame]]:
    findings = answers[answers["p_family"] < ALPHA]
    return [partial(own.rows, design, findings) for own in checks if len(findings)]


def check_table(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The checks of each finding stand together."""
    if not (parts := [part for part in parts if len(part)]):
        return pd.DataFrame(columns=COLUMNS)
    table = pd.concat(parts, ignore_index=True)
    return table.iloc[np.argsort(table.groupby(KEY, sort=False).ngroup(), kind="stable")].reset_index(drop=True)


def fates(checks: pd.DataFrame) -> pd.Series:
    """For each finding, its worst outcome."""
    order = [HOLDS, UNTESTABLE, LESS_PRECISE, VANISHES]
    worst = checks["outcome"].map(order.index).groupby([checks[name] for name in KEY], sort=False).max()
    return worst.map(order.__getitem__)
