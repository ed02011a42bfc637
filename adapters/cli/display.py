"""What the commands print."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from wfdb_symbolic.datasets.catalogue import CATALOGUE, PHYSIONET_CITATION

from wfdb_symbolic.errors import LEFT_OUT, failure_lines

from ..sources.cache import data_folder, records_on_disk
from .printing import printable

if TYPE_CHECKING:
    from ..report import parts
    from ..study.results import Study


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
        _show_in_brief(study)
    for caution in study.cautions:
        say(f"Warning ({caution.what}): {caution.why}.", stderr=True)
    say(f"{len(study.features)} record(s) analysed, {study.notes['what'].eq(LEFT_OUT).sum()} left out.")
    if len(study.notes):
        say(f"{len(study.notes)} note(s) on what is NaN or needs care: {folder / 'notes.csv'}")
    say(f"Features: {folder / 'features.csv'}")
    if (folder / "results.xlsx").exists():
        say(f"Workbook: {folder / 'results.xlsx'}")
    if (folder / "report.html").exists():
        say(f"Report: {folder / 'report.html'}")


def _show_in_brief(study: "Study") -> None:
    """The sentences and tables with which the report begins."""
    from ..study.results import brief_of

    brief = brief_of(study)
    _show_table(brief.table)
    for text in brief.sentences:
        say(text)


def _show_table(shown: "parts.Table") -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for number, title in enumerate(shown.header):
        table.add_column(
            _cell(title).replace(" (n = ", "\n(n = "), justify="right" if number else "left", overflow="fold"
        )
    for row in shown.rows:
        table.add_row(*map(_cell, row))
    if table.row_count:
        _console().print(table)
        say(_cell(shown.caption))


def _cell(text: str) -> str:
    has_plus_minus = "±".encode(getattr(sys.stdout, "encoding", None) or "utf-8", "ignore")
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    return printable(text if has_plus_minus else text.replace("±", "+/-"))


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
