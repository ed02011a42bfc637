"""report.html, from finished tables: one file, with no script and nothing to fetch."""

from typing import Any, NamedTuple

import pandas as pd

from wfdb_symbolic.analyses.output.distrust import mostly_distrusted
from wfdb_symbolic.cohort.statistics import Statistics

from .findings import findings, set_aside_sentence
from .methods import citations, methods
from .parts import Details, RunAll
from .quality import cohort_table, labels_table, notes_table, records_table
from .sections import sections
from .templates import PAGES


class Report(NamedTuple):
    """The page, and each of its figures as SVG, by name."""

    html: str
    figures: dict[str, bytes]


def render(
    tables: dict[str, pd.DataFrame], details: Details, manifest: dict[str, Any], statistics: Statistics, run_all: RunAll
) -> Report:
    comparison, records = statistics.comparison, tables["records"]
    single = len(comparison.features) == 1
    shown = sections(details, manifest, statistics, tables, run_all)
    html = PAGES.get_template("report.html").render(
        title=f"Record {comparison.features['record'].iloc[0]}" if single else _title(comparison.groups),
        single=single,
        simulated=records["simulated"].eq(True).any(),
        created=manifest["statistics"]["created"][:10],
        findings=findings(statistics, mostly_distrusted(tables["features"], tables["notes"])),
        cautions=statistics.cautions,
        set_aside=set_aside_sentence(comparison),
        cohort=None if single else cohort_table(comparison),
        sections=shown,
        records=records_table(records, tables["notes"]),
        labels=labels_table(records),
        notes=notes_table(tables["notes"]),
        methods=methods(manifest, statistics, records),
        citations=citations(manifest, records),
    )
    return Report(html, {image.name: image.svg for section in shown for image in section.images})


def _title(groups: list[str]) -> str:
    if len(groups) == 2:
        return " against ".join(groups)
    return ", ".join(groups[:4] + ["others"] * (len(groups) > 4))
