"""What a batch leaves in its folder."""

import datetime as dt
import json
import warnings
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.labelling.networks import TITLE
from wfdb_symbolic.labelling.timing import RR_NETWORK

from ..ecg.qt.learned_marks import QT_NETWORK
from ..files import sha256
from ..formats.options import ReadOptions
from .folder.checkpoints import saved_rows
from .folder.csv_files import key_text, mark_of_encoding, read_rows, read_table, write_table
from .folder.ownership import FORMAT_VERSION, MANIFEST, TOOL
from .folder.workbook import WORKBOOK, sheets_of, write_workbook
from .groups.cohort import Grouping
from .running.jobs import Outcome
from .running.pool import importing_meanwhile, in_parallel
from .running.work import versions

if TYPE_CHECKING:
    from ..report import Report

REPORT = "report.html"

# The report reads these tables whole, and of the others only the rows of a few records.
_WHOLE_IN_REPORT = (
    "segments",
    "periods",
    "centiles",
    "rhythm_components",
    "risk_capacities",
    "risk_turbulence",
    "complexity_curves",
)


def batch_tables(outcomes: list[Outcome]) -> dict[str, pd.DataFrame]:
    """The tables with a row for each record or note. Every one starts with `record` and `group`."""
    done = [outcome for outcome in outcomes if outcome.facts]
    periods = [outcome.key | row for outcome in done for row in outcome.periods]
    return {
        "features": _keyed([outcome.key | outcome.features for outcome in done]),
        "records": _keyed([outcome.key | outcome.facts for outcome in done]),
        "notes": pd.DataFrame(
            [outcome.key | note._asdict() for outcome in outcomes for note in outcome.notes],
            columns=["record", "group", "what", "why"],
        ),
    } | ({"periods": pd.DataFrame(periods)} if periods else {})


def write_details(stage: Path, outcomes: list[Outcome]) -> None:
    """Join the records' own tables from their checkpoints, one at a time, so that memory does not grow with a batch."""
    for name in dict.fromkeys(name for outcome in outcomes for name in outcome.tables):
        having = [(o, o.checkpoint, o.tables[name]) for o in outcomes if o.checkpoint and name in o.tables]
        columns = list(dict.fromkeys(column for _, _, own in having for column in own))
        with (stage / f"{name}.csv").open("wb") as file:
            file.write(mark_of_encoding("".join(cell for own, _, _ in having for cell in own.key.values())))
            file.write(",".join(["record", "group", *columns]).encode() + b"\n")
            for outcome, checkpoint, own in having:
                key, rows = key_text(**outcome.key), saved_rows(checkpoint, name).splitlines()
                if own != columns:
                    places = [own.index(column) + 1 if column in own else 0 for column in columns]
                    rows = [b"".join(b"," + cells[k] for k in places) for cells in (row.split(b",") for row in rows)]
                file.write(key + (b"\n" + key).join(rows) + b"\n")


def _keyed(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["record", "group"])


def stamp() -> dict[str, Any]:
    return {
        "created": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "versions": versions(),
    }


def batch_manifest(outcomes: list[Outcome], sources: list[str], options: ReadOptions, plan: Plan) -> dict[str, Any]:
    return {
        "tool": TOOL,
        "format_version": FORMAT_VERSION,
        **stamp(),
        "sources": sources,
        "parameters": {
            "read": asdict(options),
            "grid_hz": plan.grid_hz,
            "labels": plan.labels,
            "cleaning": plan.cleaning,
            "analyses": {name: asdict(rules) for name, rules in plan.rules.items()},
        },
        "models": _models(outcomes, options, plan),
        "seeds": {name: rules.seed for name, rules in plan.rules.items() if hasattr(rules, "seed")},
        "inputs": [outcome.key | {"sha256": outcome.checksums} for outcome in outcomes if outcome.checksums],
    }


def _models(outcomes: list[Outcome], options: ReadOptions, plan: Plan) -> list[str]:
    """The networks that took part. With automatic labels, that of timing has at least screened the records."""
    named = " ".join(str(outcome.facts.get("labelled_by")) for outcome in outcomes)
    used = [RR_NETWORK] * (plan.labels == "auto")
    if options.qt_method and any(o.facts.get("qt_measured") for o in outcomes):
        used.append(QT_NETWORK)
    return sorted({*TITLE.findall(named), *(network.title for network in used)})


def stamped(manifest: dict[str, Any], grouping: Grouping) -> dict[str, Any]:
    """The batch's manifest, with how and when its groups were compared."""
    return manifest | {"statistics": stamp() | grouping.for_manifest()}


def report_page(
    tables: dict[str, pd.DataFrame], details: Path, manifest: dict[str, Any], statistics: Statistics, workers: int = 1
) -> "Report":
    """`details` is the folder of the per-window and per-segment tables."""

    def rows(table: str, record: str, group: str) -> pd.DataFrame:
        return read_rows(details / f"{table}.csv", record, group)

    paths = (details / f"{name}.csv" for name in _WHOLE_IN_REPORT)
    with importing_meanwhile("wfdb_symbolic.adapters.report", workers):
        from ..report import render  # it imports matplotlib

        tables = tables | {path.stem: read_table(path) for path in paths if path.exists()}
    return render(tables, rows, manifest, statistics, partial(in_parallel, workers=workers))


def write_conclusion(
    stage: Path,
    manifest: dict[str, Any],
    batch: Mapping[str, pd.DataFrame],
    statistics: Statistics | None,
    page: "Callable[[], Report] | None",
) -> Exception | None:
    """The report, the statistics, the workbook, and then run.json with the checksum of every file in `stage`.

    The tables must not be lost to a fault in a figure, so that is returned, for `warn_of_report`.
    """
    fault = None
    try:
        if page:
            report = page()
            (stage / REPORT).write_text(report.html, "utf-8", "replace")
            for name, svg in report.figures.items():
                (stage / "figures").mkdir(exist_ok=True)
                (stage / "figures" / f"{name}.svg").write_bytes(svg)
    except OSError:
        raise
    except Exception as error:
        fault = error
    if statistics:
        for name, table in (tables := statistics.tables()).items():
            write_table(table, stage / f"{name}.csv")
        write_workbook(sheets_of(batch, tables, statistics.comparison.features), stage / WORKBOOK)
    outputs = manifest.get("outputs", {}) | {
        path.name: sha256(path) for path in sorted(stage.iterdir()) if path.is_file()
    }
    (stage / MANIFEST).write_text(json.dumps(manifest | {"outputs": outputs}, indent=1, default=str) + "\n", "utf-8")
    return fault


def warn_of_report(fault: Exception | None) -> None:
    if fault:
        message = f"The report could not be made ({type(fault).__name__}: {fault}); please report this."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
