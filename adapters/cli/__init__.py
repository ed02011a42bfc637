"""The command line. Each command imports its work when it runs, so that --help is quick."""

import atexit
import gc
import io
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from wfdb_symbolic import __version__
from wfdb_symbolic.errors import AllFailedError, AnalysisWarning, InputError

from .flags import (
    Adjust,
    Annotator,
    Clock,
    Column,
    Corrections,
    Dayfirst,
    Event,
    Groups,
    Jobs,
    Labels,
    NoReport,
    Out,
    Qt,
    QtFrom,
    Reference,
    SamplingRate,
    Subject,
    Time,
    Timezone,
    Unit,
    listed,
)
from .printing import printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"wfdb-symbolic {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Symbolic dynamics and rhythmometry of long heartbeat recordings."""
    # The commands print what a call in Python would warn of.
    context.with_resource(warnings.catch_warnings(action="ignore", category=AnalysisWarning))


@app.command()
def analyze(
    sources: Annotated[list[str], typer.Argument(metavar="SOURCE...", help="Records, files, folders or databases.")],
    out: Out,
    start: Clock = None,
    estimate_night: Annotated[
        bool,
        typer.Option("--estimate-night", help="Where there is no clock, take the slowest hours for the night."),
    ] = False,
    annotator: Annotator = None,
    unit: Unit = None,
    column: Column = None,
    timezone: Timezone = None,
    dayfirst: Dayfirst = None,
    sampling_rate: SamplingRate = None,
    qt: Qt = False,
    qt_from: QtFrom = None,
    only: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Some of: patterns, daynight, dominance, words, rrqt, rhythm, standard."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="ANALYSIS.NAME=VALUE",
            help="A parameter, such as dominance.length=5. Repeatable.",
        ),
    ] = None,
    grid_hz: Annotated[float | None, typer.Option(metavar="HZ", help="Move all beats to a grid of this rate.")] = None,
    labels: Labels = "auto",
    cleaning: Annotated[
        str,
        typer.Option(
            metavar="WHICH",
            help="paper: each paper's own rule. omit: fill in nothing. auto: paper, or omit if holes are many.",
        ),
    ] = "auto",
    corrections: Corrections = None,
    groups: Groups = None,
    reference: Reference = None,
    subject: Subject = None,
    adjust: Adjust = None,
    time: Time = None,
    event: Event = None,
    periods: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of period, start, stop and perhaps record.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="CONDITION", help="Only such subjects, as in age>=60. Repeatable.")
    ] = None,
    discard_signals: Annotated[
        bool, typer.Option("--discard-signals", help="Do not keep the signals that are downloaded.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the records on this Dask cluster.")
    ] = None,
    no_report: NoReport = False,
) -> None:
    """Analyse records. Each folder or database is a group.

    A run that was stopped resumes when it is started again.

    Exit status: 0 all records analysed, 1 some failed, 2 wrong usage or nothing to analyse.
    """
    from ..study.request import study
    from .display import show_study
    from .settings import parse_settings

    found = study(
        sources,
        out=out,
        start=start,
        estimate_night=estimate_night,
        annotator=annotator,
        unit=unit,
        column=column,
        timezone=timezone,
        dayfirst=dayfirst,
        sampling_rate=sampling_rate,
        qt=qt_from or qt,
        only=only,
        grid_hz=grid_hz,
        labels=labels,
        cleaning=cleaning,
        corrections=corrections,
        groups=groups,
        reference=reference,
        subject=subject,
        covariates=listed(adjust),
        time=time,
        event=event,
        periods=periods,
        where=where,
        discard_signals=discard_signals,
        jobs=jobs,
        scheduler=scheduler,
        report=not no_report,
        **parse_settings(settings or []),
    )
    raise typer.Exit(show_study(found, out))


@app.command()
def compare(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results folder of an earlier run.")],
    groups: Groups = None,
    by: Annotated[
        str, typer.Option(metavar="COLUMN", help="Group by this column of FILE or of records.csv.")
    ] = "group",
    reference: Reference = None,
    subject: Subject = None,
    adjust: Adjust = None,
    time: Time = None,
    event: Event = None,
    features: Annotated[
        str | None, typer.Option(metavar="A,B", help="Only these features; patterns such as 'HRV_Dominance*' work.")
    ] = None,
    no_report: NoReport = False,
) -> None:
    """Make the statistics and the report again, with other groups or features. No record is read."""
    from ..study.results import load
    from .display import show_results

    found = load(folder).regroup(
        groups,
        by=by,
        reference=reference,
        columns=listed(features),
        subject=subject,
        covariates=listed(adjust),
        time=time,
        event=event,
    )
    found.save(report=not no_report)
    show_results(found, folder)


@app.command()
def review(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="One record.")],
    out: Annotated[Path, typer.Option(metavar="PAGE", help="The page to write, such as page.html.")],
    start: Clock = None,
    annotator: Annotator = None,
    unit: Unit = None,
    column: Column = None,
    timezone: Timezone = None,
    dayfirst: Dayfirst = None,
    sampling_rate: SamplingRate = None,
    qt: Qt = False,
    qt_from: QtFrom = None,
    labels: Labels = "auto",
    corrections: Corrections = None,
) -> None:
    """Write a page on which to see a record's beats and correct their labels. It opens offline."""
    from ..study.reviewing import review
    from .display import say

    page = review(
        source,
        out,
        start=start,
        annotator=annotator,
        unit=unit,
        column=column,
        timezone=timezone,
        dayfirst=dayfirst,
        sampling_rate=sampling_rate,
        qt=qt_from or qt,
        labels=labels,
        corrections=corrections,
    )
    say(f"Open {page} in a browser. Give the file that it saves to analyze, as --corrections.")


@app.command()
def demo(
    out: Out = Path("demo-results"),
    seed: Annotated[int, typer.Option(min=0, max=10**9, metavar="N", help="Chooses the simulated cohort.")] = 0,
    jobs: Jobs = None,
) -> None:
    """Simulate a cohort as WFDB files, and analyse it. Needs no network."""
    from ..study.demo import demo_study
    from .display import say, show_study

    say(f"Writing simulated 24 h records to {out / 'records'}")
    raise typer.Exit(show_study(demo_study(out, seed, jobs), out))


@app.command()
def datasets() -> None:
    """List the known databases, and what is on this disk."""
    from .display import show_catalogue

    show_catalogue()


def main() -> None:
    # A study computes on one thread, so none need be started.
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(threads, "1")
    # Windows writes redirected output in a legacy code page, which lacks most of the world's letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Python would search the libraries' objects for garbage again and again as they load, and once more at the end.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="wfdb-symbolic")
    except InputError as error:
        for line in f"Error: {error}".split("\n"):
            print(printable(line), file=sys.stderr)
        sys.exit(1 if isinstance(error, AllFailedError) else 2)
