"""The batch: from sources to a results folder."""

import os
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd
from rich.progress import MofNCompleteColumn

from wfdb_symbolic.analyses.output.codebook import meaning, usual_features
from wfdb_symbolic.analyses.output.declaration import names_in
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.checks import check_choice, check_number
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.cohort.table import chosen_columns
from wfdb_symbolic.errors import AllFailedError, InputError, Note, failure_lines
from wfdb_symbolic.limits import MAX_AGE_YEARS

from ..formats.options import ReadOptions
from ..formats.text.corrections import Named
from ..formats.text.periods import NamedStretches
from ..formats.text.timed_rows import by_record
from ..progress import progress_bar
from .folder.checkpoints import keep_only
from .folder.csv_files import write_table
from .folder.loading import StoredResults
from .folder.ownership import ResultsFolder, read_manifest
from .groups.choosing import chosen
from .groups.cohort import Grouping, cohort_of, with_columns
from .groups.statistics import statistics_of
from .groups.subjects import matched, own_starts
from .results import Study
from .running.derived_beats import write_beats
from .running.downloading import run_with_downloads
from .running.jobs import Job, Outcome, gather
from .running.pool import worker_count
from .running.variants import variant_tables, variants_of
from .running.work import FACTS, Setting, software
from .running.workers import run_jobs
from .writing import batch_manifest, batch_tables, report_page, stamped, warn_of_report, write_conclusion, write_details


@dataclass(frozen=True)
class Request:
    """The arguments of `study`, checked."""

    sources: list[str]
    options: ReadOptions
    plan: Plan
    workers: int | None
    grouping: Grouping = field(default_factory=Grouping)
    report: bool = True
    scheduler: str | None = None
    seeds: dict[str, int] = field(default_factory=dict)
    corrections: Named = field(default_factory=list)
    periods: NamedStretches = field(default_factory=list)
    own_tables: list[Path] = field(default_factory=list)  # the files of corrections and periods, which are not records
    where: tuple[str, ...] = ()
    discard_signals: bool = False
    age: float | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            check_number("jobs", self.workers, 1, 10_000, whole=True)
        if self.age is not None:
            check_number("age", self.age, 0, MAX_AGE_YEARS)
        check_choice("discard_signals", self.discard_signals, (True, False))


def run_batch(folder: ResultsFolder, request: Request, scratch: object = None) -> Study:
    """Find the records, analyse each, compare their groups, and write it all."""
    subjects = request.grouping.subjects
    no_records = [*request.own_tables, *([subjects.path] if subjects else [])]
    if request.where and not subjects:
        raise InputError(
            "where (--where) selects records by the columns of a table of subjects; give one as groups (--groups)."
        )
    choose = partial(chosen, subjects, request.where) if subjects and request.where else None
    jobs, others = gather(request.sources, request.options, no_records, choose)
    if not jobs:
        raise InputError("\n".join(["there is nothing to analyse.", *_failures(others)]))
    jobs = _with_own_rows(jobs, others, request)
    listed, notes = _listed(jobs, request.grouping, bool(request.where))
    listed = _with_age(listed, request.age)
    jobs = [replace(job, start_hour=hour) for job, hour in zip(jobs, own_starts(listed), strict=True)]
    workers = worker_count(request.workers, len(jobs), slow=bool(request.options.qt))
    with progress_bar(MofNCompleteColumn(), wanted=len(jobs) > 1) as progress:
        advance = partial(progress.advance, progress.add_task("Analysing", total=len(jobs)))
        setting = Setting(request.options, request.plan, software(), is_one_of_many=len(jobs) > 1)
        run = partial(
            run_jobs,
            setting=setting,
            folder=folder.checkpoints,
            workers=workers,
            scheduler=request.scheduler,
            advance=advance,
        )
        outcomes, resumed = run_with_downloads(
            jobs, run, setting, folder.checkpoints, workers, discard=request.discard_signals
        )
        outcomes, variants = _regrouped(outcomes, listed), {}
        for own_jobs, own_setting in variants_of(jobs, outcomes, setting):
            advance = partial(progress.advance, progress.add_task("Analysing again", total=len(own_jobs)))
            variants[own_setting.variant] = run(own_jobs, setting=own_setting, advance=advance)[0]
    outcomes += others
    if not any(outcome.facts for outcome in outcomes) and read_manifest(folder.path):
        said = f"no record could be analysed, so the earlier results in {folder.path} stay as they are."
        raise AllFailedError("\n".join([said, *_failures(outcomes)]))
    statistics = _conclude(folder, request, jobs, outcomes, variants, notes, 1 if request.scheduler else workers)
    return Study(StoredResults(folder.path, scratch), statistics, resumed)


def _with_own_rows(jobs: list[Job], others: list[Outcome], request: Request) -> list[Job]:
    """With their corrections and periods. A row for a record that cannot be read is no mistake of the row's."""
    keys = [job.key for job in jobs] + [outcome.key for outcome in others if outcome.failure]
    records, sources = [key["record"] for key in keys], [key["group"] for key in keys]
    corrections = by_record(request.corrections, records, sources)
    periods = by_record(request.periods, records, sources, unnamed_for_all=True)
    return [replace(job, corrections=corrections[k], periods=periods[k]) for k, job in enumerate(jobs)]


def _failures(outcomes: list[Outcome]) -> list[str]:
    return failure_lines([(outcome.key["record"], outcome.failure) for outcome in outcomes if outcome.failure])


def _conclude(
    folder: ResultsFolder,
    request: Request,
    jobs: list[Job],
    outcomes: list[Outcome],
    variants: dict[str, list[Outcome]],
    notes: list[Note],
    workers: int,
) -> Statistics | None:
    tables, statistics = batch_tables(outcomes), None
    keys = {tuple(job.key.values()): outcome.key for job, outcome in zip(jobs, outcomes, strict=False)}
    for ending, own in variants.items():
        tables |= variant_tables(ending, own, keys, tables["records"])
    manifest = stamped(batch_manifest(outcomes, request.sources, request.options, request.plan), request.grouping)
    manifest["seeds"] |= request.seeds
    if set(tables["features"]["group"]) - {""}:
        # The subjects are in the tables by now, and all records of the reference may have failed.
        subjects, grouping = request.grouping.subjects, replace(request.grouping, subjects=None)
        cohort = cohort_of(tables["features"], tables["records"], manifest["parameters"], grouping)
        cohort.cautions.extend(notes)
        reference = grouping.reference or (subjects.reference if subjects else None)
        grouping = replace(grouping, reference=reference if reference in set(cohort.table["group"]) else None)
        statistics = statistics_of(cohort, grouping, tables, workers)
    manifest["corrections"] = [
        job.key
        | {"start": own.start, "stop": own.stop, "label": own.label}
        | ({"shift_ms": own.shift_ms} if own.shift_ms else {})
        for job in jobs
        for own in job.corrections
    ]
    # Saved beats may themselves be what is analysed, and must then stay.
    here, files = Path(os.path.abspath(folder.path)), [file for job in jobs for file in job.record.files]
    inputs = [file.relative_to(here).as_posix() for file in files if file.is_relative_to(here)]
    with folder.staging(keep=inputs) as stage:
        for name, table in tables.items():
            write_table(table, stage / f"{name}.csv")
        write_details(stage, outcomes)
        manifest["batch_files"] = sorted(path.name for path in stage.iterdir())
        manifest["beat_files"] = write_beats(stage, outcomes)
        page = partial(report_page, tables, stage, manifest, statistics, workers) if statistics else None
        fault = write_conclusion(stage, manifest, tables, statistics, page if request.report else None)
    keep_only(folder.checkpoints, {outcome.checkpoint for own in (outcomes, *variants.values()) for outcome in own})
    warn_of_report(fault)
    return statistics


def _listed(jobs: list[Job], grouping: Grouping, are_chosen: bool) -> tuple[pd.DataFrame, list[Note]]:
    """What the table of subjects says of each job. It and the reference are checked before the long work starts."""
    keys = pd.DataFrame([job.key for job in jobs]).rename(columns={"group": "source"})
    listed, notes = matched(keys, grouping.subjects, are_chosen) if grouping.subjects else (keys[[]], [])
    if grouping.reference is not None:
        groups = list(listed.get("group", keys["source"]).dropna().unique())
        check_choice("reference (--reference)", grouping.reference, groups)
    for name in grouping.needed_columns:
        check_choice("a column for --subject, --adjust, --time or --event", name, ["record", *FACTS, *listed])
    # A feature that a parameter has renamed is not among the usual ones, but has a meaning.
    unknown = [name for name in grouping.features or () if meaning(name).analysis == "clinical"]
    chosen_columns(pd.DataFrame(), unknown, [*names_in(usual_features()), *listed, *FACTS])
    return listed, notes


def _with_age(listed: pd.DataFrame, age: float | None) -> pd.DataFrame:
    if age is not None and len(listed) > 1:
        raise InputError(
            f"age (--age) is for one record, and there are {len(listed)} records; give the ages in a column named age "
            "in the table of --groups."
        )
    return listed if age is None else listed.assign(age=age)


def _regrouped(outcomes: list[Outcome], listed: pd.DataFrame) -> list[Outcome]:
    if listed.columns.empty:
        return outcomes
    facts = with_columns(pd.DataFrame([o.key | dict.fromkeys(FACTS) | o.facts for o in outcomes]), listed)
    facts["group"] = facts["group"].fillna("")
    clash = facts.duplicated(["record", "group"], keep=False)
    facts.loc[clash, "record"] = [
        f"{o.key['group']}/{o.key['record']}" for o, twice in zip(outcomes, clash, strict=True) if twice
    ]
    return [
        replace(outcome, key={name: row.pop(name) for name in outcome.key}, facts=row if outcome.facts else {})
        for outcome, row in zip(outcomes, facts.to_dict("records"), strict=True)
    ]
