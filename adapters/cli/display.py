"""What the commands print."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from wfdb_symbolic.datasets.catalogue import CATALOGUE, PHYSIONET_CITATION

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.output.distrust import distrusted_values, mostly_distrusted
from wfdb_symbolic.analyses.output.summaries import group_headlines, group_means
from wfdb_symbolic.errors import LEFT_OUT, failure_lines

from ..sources.cache import data_folder, records_on_disk
from .printing import printable

if TYPE_CHECKING:
    import pandas as pd

    from ..study.results import Study

_MOST_NAMES = 5


def _console(stderr: bool = False) -> Console:
    # Names come from users' files, and must not be read as markup.
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str, *, stderr: bool = False) -> None:
    _console(stderr).print(printable(text), soft_wrap=True)


def show_study(study: "Study", folder: Path) -> int:
    """What a batch did and found. Gives the exit status."""
    failed = study.notes[study.notes["what"] == LEFT_OUT]
    for line in failure_lines(list(zip(failed["record"], failed["why"], strict=True))):
        say(line, stderr=True)
    if study.resumed:
        say(f"{study.resumed} unchanged record(s) were taken from an earlier run.")
    show_results(study, folder)
    return int(len(failed) > 0)


def show_results(study: "Study", folder: Path) -> None:
    if "group_summary" in study.tables:
        _show_headlines(study)
        _show_findings(study)
    for caution in study.cautions:
        say(f"Warning ({caution.what}): {caution.why}.", stderr=True)
    say(f"{len(study.features)} record(s) analysed, {study.notes['what'].eq(LEFT_OUT).sum()} left out.")
    if len(study.notes):
        say(f"{len(study.notes)} note(s) on what is NaN or needs care: {folder / 'notes.csv'}")
    say(f"Features: {folder / 'features.csv'}")
    if (folder / "report.html").exists():
        say(f"Report: {folder / 'report.html'}")


def _show_headlines(study: "Study") -> None:
    """The main features that the notes do not distrust, and what was held back."""
    summary = study.tables["group_summary"]
    in_doubt = mostly_distrusted(study.features, study.notes)
    # A clinical column is no result, and must not stand in for the features.
    summary = summary[summary["feature"].str.startswith("HRV_")]
    _show_means(group_means(summary, in_doubt))
    if held_back := [meaning(name).label for name in group_headlines(summary, ()) if name in in_doubt]:
        say(f"Not shown, because notes cast doubt on them: {'; '.join(held_back)}.")
    compared = study.features[study.features["record"].isin(study.tables["cohort"]["record"])]
    shown = distrusted_values(compared, study.notes).filter(group_headlines(summary, in_doubt))
    if doubted := compared["record"][shown.any(axis=1)].tolist():
        listed = ", ".join(doubted[:_MOST_NAMES]) + " and others" * (len(doubted) > _MOST_NAMES)
        say(f"Notes cast doubt on some of these values in {len(doubted)} record(s): {listed}.")


def _show_findings(study: "Study") -> None:
    """The periods' means, and then the report's own statements on the groups, the periods and survival."""
    from ..report.findings import tested_findings
    from ..study.results import statistics_in

    statistics = statistics_in(study)
    for group, own in statistics.periods.items():
        say(f"The periods of {group}:")
        _show_means(group_means(own.summary, features=statistics.period_headlines()))
    for statement, _ in tested_findings(statistics, mostly_distrusted(study.features, study.notes)):
        say(statement)


def _show_means(means: "pd.DataFrame") -> None:
    plus_minus = "±" if "±".encode(getattr(sys.stdout, "encoding", None) or "utf-8", "ignore") else "+/-"
    table = Table(f"mean {plus_minus} SD", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for group in means:
        table.add_column(printable(group).replace(" (n = ", "\n(n = "), justify="right", overflow="fold")
    for label, row in means.iterrows():
        table.add_row(printable(label), *(cell.replace("±", plus_minus) for cell in row))
    if table.row_count:
        _console().print(table)


def show_catalogue() -> None:
    table = Table(
        "name",
        "version",
        "on disk",
        "annotator",
        "Hz",
        "clock",
        "licence",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
    )
    for name, database in CATALOGUE.items():
        table.add_row(
            name,
            database.version,
            f"{len(records_on_disk(database))} of {database.records}",
            ", ".join(database.annotators),
            f"{database.rate_hz:g}",
            {True: "yes", False: "no", None: "unchecked"}[database.clock],
            database.licence,
        )
    _console().print(table)
    say(f"Data folder: {data_folder()}")
    _console().print("\nCite the database that you use, and PhysioNet:")
    for name, database in CATALOGUE.items():
        _console().print(f"{name}: {database.citation}")
    _console().print(f"PhysioNet: {PHYSIONET_CITATION}")
