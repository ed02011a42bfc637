"""report.html, from finished tables: one file, with no script and nothing to fetch."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from wfdb_symbolic.analyses.output.distrust import mostly_distrusted
from wfdb_symbolic.cohort.statistics import Statistics

from .answer import Answer, answer_of
from .findings import findings, set_aside_sentence
from .first_page import cohort_figures, record_figures
from .methods import citations, methods
from .parts import Details, RunAll, Section, caution_text
from .person import Person, band_ends, person_of
from .quality import cohort_table, labels_table, notes_table, records_table
from .sections import draw_all, sections
from .templates import PAGES
from .terms import Glossary

_HOW_TO_READ = (
    "Values are mean ± SD, or median [quartiles] where they are skewed. Round brackets hold 95 % intervals. "
    "A corrected p comes from permutations, and is never under 0.0002."
)
_NO_CONFOUND = "No difference in sampling rate, age, sex, hours or corrected beats was found, where those are known."


class Report(NamedTuple):
    """The page, and each of its figures as SVG, by name."""

    html: str
    figures: dict[str, bytes]


def in_brief(tables: Mapping[str, pd.DataFrame], manifest: dict[str, Any], statistics: Statistics) -> Answer | Person:
    """What the report begins with. The terminal prints the same."""
    in_doubt, compared = mostly_distrusted(tables["features"], tables["notes"]), statistics.comparison.features
    if len(compared) == 1:
        return person_of(tables, compared.iloc[0], statistics.cautions, in_doubt)
    return answer_of(statistics, tables["notes"], in_doubt, manifest["parameters"]["analyses"].get("daynight", {}))


def render(
    tables: dict[str, pd.DataFrame], details: Details, manifest: dict[str, Any], statistics: Statistics, run_all: RunAll
) -> Report:
    comparison, records, brief = statistics.comparison, tables["records"], in_brief(tables, manifest, statistics)
    in_doubt = mostly_distrusted(tables["features"], tables["notes"])
    if isinstance(brief, Person):
        values = comparison.features.iloc[0]
        title, first = (
            f"Record {values['record']}",
            record_figures(details, values, manifest["parameters"]["analyses"], tables, in_doubt),
        )
        shown = [_trust(statistics, of_groups=False)]
    else:
        title, first = _title(comparison.groups), cohort_figures(brief)
        shown = [_findings(statistics, in_doubt), _trust(statistics, of_groups=True)]
    shown += [*sections(details, manifest, statistics, tables), *_quality(tables)]
    draw_all([first, *shown], run_all)
    shown = [section for section in shown if section.images or section.tables or section.findings]
    glossary = Glossary(comparison.features.dropna(axis=1, how="all"))
    html = PAGES.get_template("report.html").render(
        title=title,
        simulated=records["simulated"].eq(True).any(),
        created=manifest["statistics"]["created"][:10],
        person=brief if isinstance(brief, Person) else None,
        answer=brief,
        band=band_ends(),
        first=first,
        first_terms=brief.terms if isinstance(brief, Answer) else [],
        sections=[(section, glossary.new_in(section.texts())) for section in shown],
        methods=methods(manifest, statistics, records),
        citations=citations(manifest, records),
    )
    return Report(html, {image.name: image.svg for section in (first, *shown) for image in section.images})


def _findings(statistics: Statistics, in_doubt: set[str]) -> Section:
    section = Section("findings", "All findings", _HOW_TO_READ, findings=findings(statistics, in_doubt))
    section.paragraphs.extend(filter(None, [set_aside_sentence(statistics.comparison)]))
    return section


def _trust(statistics: Statistics, *, of_groups: bool) -> Section:
    cautions = list(map(caution_text, statistics.cautions))
    section = Section("trust", "How far to trust it", "" if cautions else _NO_CONFOUND)
    section.findings.extend((caution, []) for caution in cautions)
    section.tables.extend([cohort_table(statistics.comparison)] if of_groups else [])
    return section


def _quality(tables: dict[str, pd.DataFrame]) -> list[Section]:
    records, notes = tables["records"], tables["notes"]
    of_records = [records_table(records, notes), *filter(None, [labels_table(records)])]
    return [
        Section("records", "Quality of each record", "", tables=of_records),
        Section("left-out", "What was left out", "", tables=[notes_table(notes)]),
    ]


def _title(groups: list[str]) -> str:
    if len(groups) == 2:
        return " against ".join(groups)
    return ", ".join(groups[:4] + ["others"] * (len(groups) > 4))
