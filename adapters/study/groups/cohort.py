"""Which records are compared, in which groups, and with which facts."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.daynight import DayNightRules
from wfdb_symbolic.cohort.design import names_of
from wfdb_symbolic.cohort.table import Columns, grouped, label_text
from wfdb_symbolic.errors import InputError, Note

from ..running.work import FACTS
from .origins import origin_notes
from .subjects import Subjects, matched, read_subjects

_COVARIATES = ("age", "sex", "nyha", "fs", "hours", "corrected")
_MOST_NAMES = 8


@dataclass(frozen=True)
class Grouping:
    """Which groups are compared, in which features, and how. Columns are those of the records or of the subjects."""

    subjects: Subjects | None = None
    by: str = "group"
    reference: str | None = None
    features: tuple[str, ...] | None = None
    subject: str | None = None
    covariates: tuple[str, ...] = ()
    time: str | None = None
    event: str | None = None

    def __post_init__(self) -> None:
        if (self.time is None) != (self.event is None):
            raise InputError("time and event (--time, --event) go together; name both columns.")
        if self.subjects:
            self.subjects.check_sound([self.by, *self.needed_columns, *(self.features or ())])

    @classmethod
    def of(cls, groups: Any, reference: Any, covariates: Columns, columns: Columns = None, **named: Any) -> "Grouping":
        """From the arguments that users give."""
        return cls(
            None if groups is None else read_subjects(groups),
            reference=None if reference is None else label_text(reference),
            features=None if columns is None else tuple(names_of(columns)),
            covariates=tuple(names_of(covariates)),
            **named,
        )

    @property
    def needed_columns(self) -> list[str]:
        return list(filter(None, (self.subject, self.time, self.event, *self.covariates)))

    def for_manifest(self) -> dict[str, Any]:
        path, checksum = (str(self.subjects.path), self.subjects.sha256) if self.subjects else (None, None)
        return {"groups": path, "groups_sha256": checksum} | {k: v for k, v in vars(self).items() if k != "subjects"}


@dataclass(frozen=True)
class Cohort:
    """A row of features and covariates for each record that takes part, and what needs care about them.

    The column `key` is the record's group in the batch's own tables. One with no group takes part in survival only.
    """

    table: pd.DataFrame
    cautions: list[Note]


def cohort_of(features: pd.DataFrame, records: pd.DataFrame, parameters: dict[str, Any], grouping: Grouping) -> Cohort:
    """`parameters` are those of the batch, as run.json holds them."""
    facts = features[["record", "group"]].merge(records, how="left", on=["record", "group"])
    notes: list[Note] = []
    if grouping.subjects:
        columns, notes = matched(facts, grouping.subjects)
        facts = with_columns(facts, columns)
    if grouping.by not in facts:
        raise InputError(f"there is no column {grouping.by!r} to group by; there are {', '.join(facts.columns[1:])}.")
    facts["fs"] = facts["fs"].astype(float).clip(upper=parameters["grid_hz"])
    kept = [name for name in facts if name in _COVARIATES or name not in FACTS]
    kept = [name for name in kept if name != grouping.by] + [name for name in grouping.needed_columns if name in facts]
    kept = [name for name in facts if name in kept and name not in features]
    table = pd.concat([features.assign(key=features["group"]), facts[kept]], axis=1)
    is_in, sinus_notes = _in_sinus_rhythm(facts, parameters)
    has_group = facts[grouping.by].notna() & facts[grouping.by].ne("")
    followed = table.reindex(columns=[grouping.time, grouping.event]).notna().all(axis=1)
    if without := (is_in & ~has_group).sum():
        if grouping.time:
            fate = "are only in the models of survival, if they were followed up"
        else:
            fate = "are left out of the statistics"
        notes.append(Note("groups", f"{without} record(s) have no group, and {fate}"))
    table, ungrouped = grouped(table[is_in], facts[grouping.by][is_in]), table[is_in & ~has_group & followed]
    table = pd.concat([table, ungrouped.assign(group="")], ignore_index=True) if len(ungrouped) else table
    return Cohort(table, [*origin_notes(facts, grouping.by, parameters), *sinus_notes, *notes])


def _in_sinus_rhythm(facts: pd.DataFrame, parameters: dict[str, Any]) -> tuple[pd.Series, list[Note]]:
    """The one rule for which records are in the statistics. It is the rule of day and night, for the whole record."""
    needed = parameters["analyses"].get("daynight", {}).get("min_sinus", DayNightRules.min_sinus)
    is_out = facts.get("sinus", pd.Series(1, facts.index)).astype(float) < needed
    if not is_out.any():
        return ~is_out, []
    names = [f"{row.record} ({row.sinus:.0%})" for row in facts[is_out].head(_MOST_NAMES).itertuples()]
    why = f"{is_out.sum()} record(s) have less than {needed:.0%} sinus rhythm: {', '.join(names)}"
    why += " and others" * int(is_out.sum() > _MOST_NAMES)
    if facts["group"][~is_out].fillna("").eq("").all():
        why += ". The features describe only the small part that is in sinus rhythm"
        return is_out | True, [Note("little sinus rhythm", why)]
    why += ". These records are in features.csv, but are left out of the statistics"
    cure = "to include them, lower the limit (--set daynight.min_sinus=0)"
    return ~is_out, [Note("little sinus rhythm", f"{why}; {cure}")]


def stored_cohort(features: pd.DataFrame, records: pd.DataFrame, cohort: pd.DataFrame) -> pd.DataFrame:
    """The table that stored statistics were made from. Its groups are in cohort.csv, even if their file is gone."""
    # One name may occur in two sources. Such records are told apart by their length and their corrected beats.
    twins = features["record"].duplicated().any()
    identity = ["record", *(name for name in ("hours", "corrected") if twins and name in cohort)]
    keyed = features.merge(records[[*identity, "group"]], how="left").rename(columns={"group": "key"})
    own = [name for name in cohort if name in identity or not name.startswith("HRV_")]
    numbered = [table.assign(twin=table.groupby(identity).cumcount()) for table in (cohort[own], keyed)]
    joined = numbered[0].merge(numbered[1], on=[*identity, "twin"])
    return joined[list(dict.fromkeys([*features, "key", *own]))].copy()


def with_columns(facts: pd.DataFrame, columns: pd.DataFrame) -> pd.DataFrame:
    """The file's groups replace the sources'. Its age, sex and NYHA class replace a header's where it gives one."""
    facts = facts.copy()
    for name, values in columns.items():
        if name in ("age", "sex", "nyha") and values.notna().any():
            facts[name] = values.astype(object).where(values.notna(), facts[name].astype(object)).infer_objects()
        elif name == "group" or name not in FACTS:
            facts[name] = values
        elif values.notna().any():
            facts[f"{name} (listed)"] = values
    return facts
