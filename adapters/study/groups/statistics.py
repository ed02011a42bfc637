"""From a batch's tables to the statistics of its groups."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.output.distrust import distrusted_values
from wfdb_symbolic.analyses.parts.index_series import SegmentRules
from wfdb_symbolic.cohort import checks
from wfdb_symbolic.cohort.checks import Check
from wfdb_symbolic.cohort.comparison import Comparison, compared
from wfdb_symbolic.cohort.design import PERIOD, SUBJECT, set_aside, with_subjects
from wfdb_symbolic.cohort.panels import panel_calls, single_features
from wfdb_symbolic.cohort.questions import Design, Tables, answers_of, period_questions
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.cohort.survival import Survival, TooFewEventsError, modelled
from wfdb_symbolic.cohort.table import chi_square_sources, chosen_columns, group_order
from wfdb_symbolic.errors import InputError, Note

from ..running.pool import in_parallel
from ..running.variants import VARIANTS
from .cohort import Cohort, Grouping

_KEY = ["record", "key"]


def statistics_of(cohort: Cohort, grouping: Grouping, batch: Mapping[str, pd.DataFrame], workers: int) -> Statistics:
    """The tests between the groups and between the periods, the discriminants, survival, and the findings' checks."""
    has_subjects, time, event = bool(grouping.subject), grouping.time, grouping.event
    design = Design(grouping.reference, grouping.features, has_subjects, grouping.covariates, time, event)
    tables = _tables(with_subjects(cohort.table, grouping.subject), batch.get("periods"), design)
    tested = tables.to_compare(design)
    groups, derived = group_order(tested, design.reference), chi_square_sources(tested)
    singles = chosen_columns(tested, design.columns, derived)
    aside = set_aside(tested, singles, design.columns)
    singles = [name for name in singles if name not in aside]
    panels, undone = panel_calls(tested, groups, None if design.columns is None else singles, has_subjects)
    questions = list(period_questions(tables.periods, design))
    calls: list[Callable[[], Any]] = [
        partial(_survival, tables.records, design),
        partial(compared, tested, design.columns, design.reference, has_subjects, design.covariates),
        partial(single_features, tested, groups, singles, has_subjects),
        *(partial(_attempt, question.about, question.comparison) for question in questions),
        *panels.values(),
    ]
    survival, comparison, alone, *results = in_parallel(calls, workers)
    undone += [result for result in (survival, *results) if isinstance(result, Note)]
    survival = None if isinstance(survival, Note) else survival
    periods = [(own, found) for own, found in zip(questions, results, strict=False) if not isinstance(found, Note)]
    found = {k: own for k, own in zip(panels, results[len(questions) :], strict=True) if not isinstance(own, Note)}
    if found and design.covariates:
        why = f"the AUCs are not adjusted for {', '.join(design.covariates)}, so the covariates may explain the AUCs"
        undone.append(Note("discriminant", why))

    answers = answers_of(comparison, {own.about: answer for own, answer in periods}, survival)
    applying = [*_variant_checks(tables, batch, design), *checks.covariate_checks(tables, design)]
    applying += _without_doubted(tables, batch, singles)
    checked = checks.check_table(in_parallel(checks.check_calls(applying, design, answers), workers))
    notes = [*comparison.notes, *(survival.notes if survival else ())]
    # A folder of an earlier release has the same cautions in other words.
    notes += [note for note in cohort.cautions if note.what not in {note.what for note in notes}] + undone
    return Statistics(
        replace(_with_needed_columns(comparison, cohort, grouping), notes=tuple(dict.fromkeys(notes))),
        found,
        alone,
        survival,
        {own.group: answer for name in groups for own, answer in periods if own.group == name},
        {own.change: answer for own, answer in periods if own.change},
        checked,
        cohort.table[cohort.table["group"] == ""],
        answers,
    )


def _with_needed_columns(comparison: Comparison, cohort: Cohort, grouping: Grouping) -> Comparison:
    """Its table keeps all that the statistics were made from, so that a loaded study can make them again."""
    lacking = [name for name in grouping.needed_columns if name not in comparison.features]
    return replace(comparison, features=comparison.features.merge(cohort.table[[*_KEY, *lacking]], "left", _KEY))


def _survival(records: pd.DataFrame, design: Design) -> Survival | Note | None:
    if design.time is None:
        return None
    try:
        return modelled(records, design.time, design.event, design.columns, [*design.covariates], design.has_subjects)
    except TooFewEventsError as error:  # the long work of a batch must not be lost to that
        return Note("survival", str(error).rstrip("."))


def _attempt(what: str, call: Callable[[], Comparison]) -> Comparison | Note:
    try:
        return call()
    except InputError as error:
        return Note(what, str(error).rstrip("."))


def _tables(records: pd.DataFrame, periods: pd.DataFrame | None, design: Design) -> Tables:
    """Periods are parts of each record; or, by a column of the groups' file, a subject's records are its periods."""
    in_groups = records[records["group"] != ""]
    if periods is not None:
        facts = in_groups.filter([*_KEY, "group", "fs", SUBJECT, "age", "sex", *design.covariates])
        rows = periods.rename(columns={"group": "key"}).merge(facts.loc[:, ~facts.columns.duplicated()], on=_KEY)
    elif design.has_subjects and PERIOD in records:
        rows = in_groups.dropna(subset=PERIOD)
    else:
        return Tables(records)
    own_subjects = rows.get(SUBJECT, rows["key"] + "/" + rows["record"])
    return Tables(records, rows.copy().assign(**{SUBJECT: own_subjects.astype(str)}) if len(rows) else None)


def _variant_checks(tables: Tables, batch: Mapping[str, pd.DataFrame], design: Design) -> Iterator[Check]:
    """The batch has analysed some records again, on one grid or under the cleaning "omit"."""
    rates_hz = batch["records"].rename(columns={"group": "key"}).merge(tables.records[_KEY])["fs"]
    lowest_hz = batch["records"]["fs"].astype(float).min()
    hows = {checks.ONE_GRID: f"on one grid of {lowest_hz:g} Hz", checks.OMIT: "with nothing filled in"}
    for name, ending in VARIANTS.items():
        if f"features_{ending}" in batch and (name != checks.ONE_GRID or rates_hz.nunique() > 1):
            records = _with_values(tables.records, batch[f"features_{ending}"], ["record", "group"])
            periods = batch.get("periods")
            if periods is not None and f"periods_{ending}" in batch:
                periods = periods.rename(columns={"group": "key"})
                periods = _with_values(periods, batch[f"periods_{ending}"], ["record", "group", PERIOD])
            yield Check(name, hows[name], _tables(records, periods, design))


def _with_values(table: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """With the features of `other` in the rows that it has."""
    own_keys = ["key" if name == "group" else name for name in keys]
    other = other.rename(columns={"group": "key"}).set_index(own_keys)
    places, features = other.index.get_indexer(pd.MultiIndex.from_frame(table[own_keys])), other.columns
    features = features[features.isin(table.columns)]
    values = table[features].astype(float)
    values.iloc[places >= 0] = other[features].to_numpy(float)[places[places >= 0]]
    return pd.concat([table.drop(columns=features), values], axis=1)[table.columns]


def _without_doubted(tables: Tables, batch: Mapping[str, pd.DataFrame], tested: list[str]) -> list[Check]:
    """Values that a record's notes cast doubt on are left out, and so are records under the strictest sinus rule."""
    facts = batch["records"].rename(columns={"group": "key"})
    little_sinus = facts[_KEY][facts.get("sinus", pd.Series(1, facts.index)).astype(float) < SegmentRules.min_sinus]
    records = tables.records
    in_doubt = distrusted_values(records.assign(group=records["key"]), batch["notes"]).filter(tested)

    def without_little_sinus(table: pd.DataFrame) -> pd.DataFrame:
        return table[~pd.MultiIndex.from_frame(table[_KEY]).isin(pd.MultiIndex.from_frame(little_sinus))]

    masked = records.mask(in_doubt.reindex(columns=records.columns, fill_value=False))
    sure = replace(tables, records=masked).changed(without_little_sinus)
    doubted = (in_doubt.any(axis=1) | ~records.index.isin(sure.records.index)).sum()
    return [Check(checks.UNDOUBTED, f"without the doubtful values of {doubted} record(s)", sure)] if doubted else []
