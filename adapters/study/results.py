"""`Study` and `load`."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.output.distrust import mostly_distrusted
from wfdb_symbolic.analyses.output.summaries import group_means
from wfdb_symbolic.cards import html_card
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.errors import LEFT_OUT, InputError, Note, warn

from ..files import write_whole
from .folder.loading import StoredResults, batch_outputs
from .folder.ownership import ResultsFolder
from .groups.cohort import Cohort, Grouping, cohort_of, stored_cohort
from .groups.statistics import statistics_of
from .writing import report_page, stamped, warn_of_report, write_conclusion

if TYPE_CHECKING:
    from ..report import Report
    from ..report.answer import Answer
    from ..report.person import Person

Folder = str | os.PathLike[str]


class Study:
    """The results of many records, as `study` and `load` give them.

    Attributes
    ----------
    features
        A row of features for each record.
    records
        A row for each record, with its origin, length and quality.
    notes
        What was left out or needs care, and why.
    tables
        Every table of the results folder by its name, such as ``"segments"`` or ``"group_tests"``.
    cautions
        Possible confounders, and anything else that affects the comparison of the groups.
    folder
        The results folder. Without `out` it is a temporary folder, which lasts as long as this object.
    resumed
        How many records were taken from an earlier run into that folder.
    """

    def __init__(self, stored: StoredResults, statistics: Statistics | None = None, resumed: int = 0) -> None:
        self._stored, self._known = stored, statistics
        self.folder, self.resumed = stored.folder, resumed
        self.features, self.records, self.notes = (stored[name] for name in ("features", "records", "notes"))
        self.tables: Mapping[str, pd.DataFrame] = stored
        said = self.tables.get("cautions", pd.DataFrame()).itertuples(index=False)
        self.cautions = tuple(dict.fromkeys([*(Note(*row) for row in said), *stored.edits]))

    def compare(
        self,
        groups: Any = None,
        *,
        by: str | None = None,
        reference: Any = None,
        columns: str | Iterable[str] | None = None,
        subject: str | None = None,
        covariates: str | Iterable[str] | None = None,
    ) -> Comparison:
        """Compare the groups, and warn of each possible confounder.

        With no arguments, this gives the comparison that is in the study's own tables.

        Parameters
        ----------
        groups
            A file or a DataFrame of ``record``, ``group`` and any clinical columns. You can also give the name of a
            column, as for `by`.
        by
            The column that holds the groups, in `groups` or in `records`; by default ``group``.
        reference, columns, subject, covariates
            As for the function `compare`.
        """
        design = {"by": by, "reference": reference, "columns": columns, "subject": subject, "covariates": covariates}
        chosen = self if all(value is None for value in (groups, *design.values())) else self.regroup(groups, **design)
        comparison = chosen._statistics.comparison
        warn("compare", comparison.notes)
        return comparison

    def regroup(
        self,
        groups: Any = None,
        *,
        by: str | None = None,
        reference: Any = None,
        columns: str | Iterable[str] | None = None,
        subject: str | None = None,
        covariates: str | Iterable[str] | None = None,
        time: str | None = None,
        event: str | None = None,
    ) -> "Study":
        """A new study of the same records, with other groups or statistics. The arguments are those of `compare`.

        The default groups are those in `features`. `time` and `event` name the columns for `survival`.
        """
        if self.features.empty:
            raise InputError(f"{self.folder} holds no analysed record; its notes.csv says why.")
        if isinstance(groups, str) and by is None and groups in self.records:
            groups, by = None, groups
        grouping = Grouping.of(
            groups, reference, covariates, columns, by=by or "group", subject=subject, time=time, event=event
        )
        features, records, _ = self._stored.batch_tables.values()
        cohort = cohort_of(features, records, self._stored.manifest["parameters"], grouping)
        cohort.cautions.extend(self._stored.edits)
        statistics = statistics_of(cohort, grouping, self.tables, workers=1)
        manifest = stamped(self._stored.manifest, grouping)
        return Study(self._stored.with_statistics(statistics.tables(), manifest), statistics)

    def report(self, path: Folder) -> Path:
        """Write the report to `path`, as one file that opens offline, and return that path."""
        self._stored.check_unchanged()
        return write_whole(Path(path).expanduser(), self._page().html.encode("utf-8", "replace"))

    def save(self, *, report: bool = True) -> None:
        """Replace the statistics and the report in the folder with this study's. The records' tables are kept."""
        with ResultsFolder.claim(self.folder) as folder:
            self._stored.check_unchanged()
            manifest = self._stored.manifest | {"outputs": batch_outputs(self._stored.manifest)}
            with folder.staging(keep=[*manifest["batch_files"], *manifest.get("beat_files", ())]) as stage:
                page = self._page if report else None
                fault = write_conclusion(stage, manifest, self._stored, self._statistics, page)
        warn_of_report(fault)

    def _page(self) -> "Report":
        return report_page(self._stored.batch_tables, self.folder, self._stored.manifest, self._statistics)

    @cached_property
    def _statistics(self) -> Statistics:
        """A folder holds only their tables, so for a loaded study they are made again, from the same groups."""
        if self._known or "cohort" not in self._stored:
            return self._known or self.regroup()._statistics
        features, records, _ = self._stored.batch_tables.values()
        cohort = Cohort(stored_cohort(features, records, self._stored["cohort"]), list(self.cautions))
        stored = self._stored.manifest["statistics"]
        design = {
            name: stored[name] for name in ("features", "subject", "covariates", "time", "event") if stored.get(name)
        }
        return statistics_of(cohort, Grouping(**design), self.tables, workers=1)

    def __repr__(self) -> str:
        groups = self.tables.get("cohort", self.features)["group"].value_counts(sort=False).drop("", errors="ignore")
        sizes = ", ".join(f"{count} {group}" for group, count in groups.head(8).items()) + ", ..." * (len(groups) > 8)
        left_out = self.notes["what"].eq(LEFT_OUT).sum()
        return f"Study({len(self.features)} records: {sizes}; {left_out} left out, {len(self.notes)} notes)"

    def _repr_html_(self) -> str:
        means = group_means(self.tables.get("group_summary", pd.DataFrame()))
        in_doubt = {meaning(name).with_unit for name in mostly_distrusted(self.features, self.notes)}
        listed = "; ".join(label for label in means.index if label in in_doubt)
        doubts = [Note("in doubt", f"the records' notes cast doubt on {listed}")] * bool(listed)
        return html_card(repr(self), means, [*doubts, *self.cautions], tables=self.tables)


def brief_of(study: Study) -> "Answer | Person":
    """What the study's report begins with."""
    from ..report import in_brief

    return in_brief(study.tables, study._stored.manifest, study._statistics)


def load(folder: Folder) -> Study:
    """Load the study in a results folder of this or any earlier release. The recordings are not read again.

    Parameters
    ----------
    folder
        The `out` of an earlier `study`, or the ``--out`` of the command line.

    Returns
    -------
    Study
        The same results that `study` returned.

    Examples
    --------
    >>> header = ws.simulate(hours=1).write("holters")
    >>> _ = ws.study(header, only="words", out="results", report=False)
    >>> ws.load("results").features["record"].tolist()
    ['sim_healthy_0']
    """
    stored = StoredResults(Path(folder).expanduser())
    warn(str(folder), stored.edits)
    return Study(stored)
