"""The command line. Each command imports its work when it runs, so that --help is quick."""

import atexit
import gc
import io
import os
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from wfdb_symbolic import __version__
from wfdb_symbolic.errors import AllFailedError, AnalysisWarning, InputError, explained

from ..options import DesignOptions, ReviewOptions, StudyOptions, WorkbenchOptions, WorkerOptions
from .flags import NoReport, Out, with_flags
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
@with_flags(StudyOptions)
def analyze(
    sources: Annotated[list[str], typer.Argument(metavar="SOURCE...", help="Records, files, folders or databases.")],
    out: Out,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="ANALYSIS.NAME=VALUE", help="A parameter, such as dominance.length=5. Repeatable."
        ),
    ] = None,
    no_report: NoReport = False,
    **options: Any,
) -> None:
    """Analyse records. Each folder or database is a group.

    A run that was stopped resumes when it is started again.

    Exit status: 0 all records analysed, 1 some failed, 2 wrong usage or nothing to analyse.
    """
    from ..study.request import study
    from .display import show_study
    from .settings import parse_settings

    found = study(sources, out=out, report=not no_report, **options, **parse_settings(settings or []))
    raise typer.Exit(show_study(found, out))


@app.command()
@with_flags(DesignOptions)
def compare(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results folder of an earlier run.")],
    by: Annotated[
        str, typer.Option(metavar="COLUMN", help="Group by this column of --groups or of records.csv.")
    ] = "group",
    no_report: NoReport = False,
    **options: Any,
) -> None:
    """Make the statistics and the report again, with other groups or features. No record is read."""
    from ..study.results import load
    from .display import show_results

    found = load(folder).regroup(by=by, **options)
    found.save(report=not no_report)
    show_results(found, folder)


@app.command()
@with_flags(ReviewOptions)
def review(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="One record.")],
    out: Annotated[Path, typer.Option(metavar="PAGE", help="The page to write, such as page.html.")],
    **options: Any,
) -> None:
    """Write a page on which to see a record's beats and correct their labels. It opens offline."""
    from ..study.reviewing import review
    from .display import say

    page = review(source, out, **options)
    say(f"Open {page} in a browser. Give the file that it saves to analyze, as --corrections.")


@app.command()
@with_flags(WorkbenchOptions)
def workbench(
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE...]", help="Records, files, folders or databases.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for your corrections and results.")] = Path(
        "workbench"
    ),
    **options: Any,
) -> None:
    """Open recordings in your browser, mend their beats, and see the numbers move.

    It runs on this computer alone, until you press Ctrl+C. With the same folder, you go on where you stopped.
    """
    from ..workbench import workbench

    with workbench(sources or [], out=out, **options) as bench, suppress(KeyboardInterrupt):
        print(f"The workbench is at {bench.url}", flush=True)
        print(printable(f"Each change is saved at once in {bench.corrections}. Press Ctrl+C to stop."), flush=True)
        bench.wait()


@app.command()
@with_flags(WorkerOptions)
def demo(
    out: Out = Path("demo-results"),
    seed: Annotated[int, typer.Option(min=0, max=10**9, metavar="N", help="Chooses the simulated cohort.")] = 0,
    **options: Any,
) -> None:
    """Simulate a cohort as WFDB files, and analyse it. Needs no network."""
    from ..study.demo import demo_study
    from .display import say, show_study

    say(f"Writing simulated 24 h records to {out / 'records'}")
    raise typer.Exit(show_study(demo_study(out, seed, **options), out))


@app.command()
def labs(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The folder for the notebooks.")] = Path("labs"),
    teacher: Annotated[bool, typer.Option("--teacher", help="Write the versions that have the answers.")] = False,
) -> None:
    """Put the teaching labs into a folder, as Jupyter notebooks. No file is overwritten."""
    from ..labs import copy_labs
    from .display import say

    written, kept = copy_labs(folder, with_answers=teacher)
    say(f"{len(written)} notebook(s) were written into {folder}. Open them with: jupyter lab {folder}")
    if kept:
        say(f"These were there already, and stay as they are: {', '.join(kept)}")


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
    except (InputError, MemoryError) as error:
        for line in f"Error: {explained(error)}".split("\n"):
            print(printable(line), file=sys.stderr)
        sys.exit(1 if isinstance(error, AllFailedError) else 2)
