"""From the tables of a batch to the statistics of its groups."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.parts.cures import OMIT
from wfdb_symbolic.cohort.comparison import Comparison, compared
from wfdb_symbolic.cohort.design import SUBJECT, names_of, set_aside, with_subjects
from wfdb_symbolic.cohort.panels import panel_calls, single_features
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.cohort.survival import TooFewEventsError, modelled
from wfdb_symbolic.cohort.table import Columns, chi_square_sources, chosen_columns, group_order, grouped, label_text
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.labelling.networks import TITLE

from ...formats.options import DETECT
from ..running.pool import in_parallel
from ..running.work import FACTS
from .subjects import Subjects, matched, read_subjects

_COVARIATES = ("age", "sex", "nyha", "fs", "hours", "corrected")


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
    """A row of features and covariates for each record that has a group, and what needs care about them.

    The column `key` is the record's group in the batch's own tables.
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
    kept = [
        name for name in facts if name in (*_COVARIATES, *grouping.needed_columns) or name not in (*FACTS, *features)
    ]
    kept = [name for name in kept if name not in features]
    table = pd.concat(
        [
            features.assign(key=features["group"]),
            facts[[name for name in kept if name != grouping.by or name in grouping.needed_columns]],
        ],
        axis=1,
    )
    table = grouped(table, facts[grouping.by])
    if left_out := len(features) - len(table):
        notes.append(Note("groups", f"{left_out} record(s) have no group, and are in no statistic"))
    return Cohort(table, [*_origins(facts, grouping.by, parameters), *notes])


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


def statistics_of(cohort: Cohort, grouping: Grouping, periods: pd.DataFrame | None, workers: int) -> Statistics:
    """The tests between the groups and between the periods, the discriminants, and the time to an event."""
    table, features, has_subjects = (
        with_subjects(cohort.table, grouping.subject),
        grouping.features,
        bool(grouping.subject),
    )
    follow_up = [name for name in (grouping.time, grouping.event) if name]
    tested, groups = table.drop(columns=follow_up, errors="ignore"), group_order(table, grouping.reference)
    chosen = None if features is None else chosen_columns(tested, features, chi_square_sources(tested))
    singles = chosen_columns(tested, None) if chosen is None else chosen
    singles = [name for name in singles if name not in set_aside(tested, singles, features)]
    panels, undone = panel_calls(tested, groups, chosen, has_subjects)
    calls: list[Callable[[], Any]] = [
        partial(compared, tested, features, grouping.reference, has_subjects, grouping.covariates),
        partial(single_features, tested, groups, singles, has_subjects),
        partial(_within_records, table, periods, features),
        *panels.values(),
    ]
    survival = None
    if follow_up:
        try:
            survival = modelled(table, grouping.time, grouping.event, features, list(grouping.covariates))
        except TooFewEventsError as error:  # the long work of a batch must not be lost to that
            undone.append(Note("survival", str(error).rstrip(".")))
    comparison, alone, within, *results = in_parallel(calls, workers)
    found = {key: result for key, result in zip(panels, results, strict=True) if not isinstance(result, Note)}
    undone += [result for result in results if isinstance(result, Note)]
    own = [*comparison.notes, *(survival.notes if survival else ())]
    # A folder of an earlier release words the same cautions otherwise.
    others = [note for note in cohort.cautions if note.what not in {note.what for note in own}]
    # The cohort's table keeps all that the statistics were made from, so that a loaded study can make them again.
    records = comparison.features.merge(
        cohort.table[["record", "key", *(name for name in grouping.needed_columns if name not in comparison.features)]],
        "left",
        ["record", "key"],
    )
    comparison = replace(comparison, features=records, notes=tuple(dict.fromkeys([*own, *others, *undone])))
    return Statistics(comparison, found, alone, survival, {name: within[name] for name in groups if name in within})


def _within_records(table: pd.DataFrame, periods: pd.DataFrame | None, features: Columns) -> dict[str, Comparison]:
    """For each group, its periods against each other, paired by record, or by subject where that is known."""
    if periods is None:
        return {}
    rows = periods.rename(columns={"group": "key"}).merge(
        table.filter(["record", "key", "group", "fs", SUBJECT]), on=["record", "key"]
    )
    rows[SUBJECT] = rows.get(SUBJECT, rows["key"] + "/" + rows["record"]).astype(str)
    patterns = [name for name in names_of(features) if name.startswith(("HRV_", "*"))] or None
    return {
        group: compared(grouped(own.drop(columns="group"), "period"), patterns, None, has_subjects=True)
        for group, own in rows.groupby("group", sort=False)
        if own["period"].nunique() > 1 and own[SUBJECT].nunique() > 1
    }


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


def _origins(facts: pd.DataFrame, by: str, parameters: dict[str, Any]) -> list[Note]:
    notes = []
    if (simulated := facts["simulated"].eq(True)).any():
        notes.append(
            Note(
                "simulated data",
                f"{simulated.sum()} of {len(facts)} record(s) are simulated, and say nothing about patients",
            )
        )
    origins = facts.groupby(by)["database"].agg(lambda names: frozenset(names.dropna()) - {""})
    if all(origins) and origins.nunique() > 1:
        why = "the groups come from different databases, so recorders, beat labelling and treatment may differ as well"
        notes.append(Note("databases", why))
    notes += _label_origins(facts, by) + _cleanings(facts, parameters)
    if parameters["read"]["start_hour"] is not None and len(facts) > 1:
        notes.append(
            Note("start time", "--start gave every record the same clock, on which day, night and acrophase rest")
        )
    return notes


def _cleanings(facts: pd.DataFrame, parameters: dict[str, Any]) -> list[Note]:
    """Folders of releases before 0.3 have no such column: all their records follow the papers' rules."""
    omitted = facts.get("cleaning", pd.Series("paper", facts.index)).eq("omit")
    if not omitted.any() or parameters.get("cleaning") != "auto":
        return []
    why = f"in {omitted.sum()} of {len(facts)} record(s) the papers' rules cannot cope with the holes or ectopic beats"
    if omitted.all():
        return [Note("cleaning", f"{why}, so only what was measured is used, and nothing is filled in")]
    mixed = "The two kinds of cleaning give slightly different numbers. To compare like with like, use"
    return [Note("cleaning", f"{why}, while the other records follow those rules. {mixed} {OMIT}")]


def _label_origins(facts: pd.DataFrame, by: str) -> list[Note]:
    """A folder of the first release does not say who labelled its records."""
    detected = facts["beats_from"].eq(DETECT)
    named = facts.get("labelled_by", pd.Series("unknown", facts.index)).fillna("").astype(str)
    automatic, notes = detected | named.str.contains(TITLE), []
    if automatic.any():
        why = f"in {automatic.sum()} of {len(facts)} record(s) beats were labelled automatically, with no review"
        shares = automatic.groupby(facts[by]).mean()
        unequal = "; the groups differ in that, which by itself can shift 0V by a point or two"
        notes.append(Note("beat labels", why + unequal * bool(shares.max() - shares.min() > 0.5)))
    if (unlabelled := named.eq("")).any():
        why = f"{unlabelled.sum()} record(s) have no beat labels, so ectopic beats count as normal, which inflates 0V"
        notes.append(Note("beat labels", why))
    return notes
