"""All that is concluded about the groups of a study."""

from dataclasses import dataclass

import pandas as pd

from ..analyses.output.codebook import describe
from ..errors import Note
from .comparison import Comparison
from .discriminant import Discrimination
from .panels import discriminant_table
from .survival import Survival
from .table import chi_square_sources


@dataclass(frozen=True)
class Statistics:
    """In the comparison's table, `key` is each record's group in the batch's own tables.

    `periods` has, for each group, the comparison of its periods within its records.
    """

    comparison: Comparison
    discriminations: dict[tuple[str, str], Discrimination]
    single_features: pd.DataFrame
    survival: Survival | None
    periods: dict[str, Comparison]

    @property
    def cautions(self) -> tuple[Note, ...]:
        return self.comparison.notes

    def panels_by_group(self) -> dict[str, dict[str, Discrimination]]:
        groups: dict[str, dict[str, Discrimination]] = {}
        for (group, panel), found in self.discriminations.items():
            groups.setdefault(group, {})[panel] = found
        return groups

    def tables(self) -> dict[str, pd.DataFrame]:
        comparison, table = self.comparison, self.comparison.features
        scores = {panel: d.scores for panel, d in self.discriminations.items()}
        periods = {group: own.tests for group, own in self.periods.items()}
        derived = chi_square_sources(table)
        own = [name for name in table if not name.startswith("HRV_") or name in derived]
        tables = {
            "cohort": table[["record", "group", *(name for name in own if name not in ("record", "group", "key"))]],
            "codebook": describe(table),
            "group_summary": comparison.summary,
            "group_tests": comparison.tests,
            "anova": comparison.anova,
            "daynight_tests": comparison.day_night,
            "daynight_change_tests": comparison.day_night_change,
            "baseline_tests": comparison.baseline,
            "period_tests": pd.concat(periods, names=["group"]).reset_index(0) if periods else (),
            "survival": self.survival.table if self.survival else (),
            "discriminant_features": self.single_features,
            "rhythm_summary": comparison.rhythm_summary,
            "rhythm_groups": comparison.rhythms,
            "rhythm_tests": comparison.rhythm_tests,
            "discriminant": discriminant_table(self.discriminations),
            "discriminant_scores": pd.concat(scores, names=["positive", "panel"]).reset_index([0, 1]) if scores else (),
            "cautions": pd.DataFrame(list(self.cautions)),
        }
        return {name: table for name, table in tables.items() if len(table)}
