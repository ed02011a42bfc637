"""All that is concluded about the groups of a study."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..analyses.output.codebook import describe
from ..errors import Note
from .comparison import Comparison
from .discriminant import Discrimination
from .panels import discriminant_table
from .survival import Survival
from .table import chi_square_sources

_FEW = 4
_OF_PERIODS = r"HRV_(Symbolic_.*_0V|Standard_(MeanNN|RMSSD))_All"


@dataclass(frozen=True)
class Statistics:
    """In the comparison's table, `key` is each record's group in the batch's own tables.

    `periods` has, for each group, the comparison of its periods within its records. `period_changes` has, for two
    periods, the comparison of the groups in the change between them. `ungrouped` are records that only survival uses.
    `answers` has the verdict on every feature under every question.
    """

    comparison: Comparison
    discriminations: dict[tuple[str, str], Discrimination]
    single_features: pd.DataFrame
    survival: Survival | None
    periods: dict[str, Comparison]
    period_changes: dict[tuple[str, str], Comparison]
    checks: pd.DataFrame
    ungrouped: pd.DataFrame
    answers: pd.DataFrame

    @property
    def cautions(self) -> tuple[Note, ...]:
        return self.comparison.notes

    def panels_by_group(self) -> dict[str, dict[str, Discrimination]]:
        groups: dict[str, dict[str, Discrimination]] = {}
        for (group, panel), found in self.discriminations.items():
            groups.setdefault(group, {})[panel] = found
        return groups

    def period_headlines(self) -> list[str]:
        """The features by which to show the periods: all if they are few, else some main ones; findings first."""
        every = [*self.period_changes.values(), *self.periods.values()]
        known = list(dict.fromkeys(name for own in self.periods.values() for name in own.summary["feature"]))
        main = known if len(known) <= _FEW else [name for name in known if re.fullmatch(_OF_PERIODS, name)]
        strongest = [own.verdicts.query("p_family < 0.05").nsmallest(1, "p")["feature"] for own in every]
        return list(dict.fromkeys([*(name for own in strongest[:1] for name in own), *main])) or known[:_FEW]

    def tables(self) -> dict[str, pd.DataFrame]:
        comparison, table = self.comparison, self.comparison.features
        scores = {panel: d.scores for panel, d in self.discriminations.items()}
        periods = {group: own.tests for group, own in self.periods.items()}
        changes = {pair: own.tests for pair, own in self.period_changes.items()}
        scores_of_change = {pair: own.features.drop(columns="key") for pair, own in self.period_changes.items()}
        everyone = pd.concat([table, self.ungrouped], ignore_index=True) if len(self.ungrouped) else table
        derived = chi_square_sources(table)
        facts = [name for name in table if not name.startswith("HRV_") or name in derived]
        facts = [name for name in facts if name not in ("record", "group", "key")]
        tables = {
            "cohort": everyone[["record", "group", *facts]],
            "codebook": describe(table),
            "group_summary": comparison.summary,
            "group_tests": comparison.tests,
            "anova": comparison.anova,
            "daynight_tests": comparison.day_night,
            "daynight_change_tests": comparison.day_night_change,
            "baseline_tests": comparison.baseline,
            "period_tests": _stacked(periods, ["group"]),
            "period_changes": _stacked(scores_of_change, ["period_from", "period_to"]),
            "period_change_tests": _stacked(changes, ["period_from", "period_to"]),
            "checks": self.checks,
            "survival": self.survival.table if self.survival else (),
            "discriminant_features": self.single_features,
            "rhythm_summary": comparison.rhythm_summary,
            "rhythm_groups": comparison.rhythms,
            "rhythm_tests": comparison.rhythm_tests,
            "discriminant": discriminant_table(self.discriminations),
            "discriminant_scores": _stacked(scores, ["positive", "panel"]),
            "cautions": pd.DataFrame(list(self.cautions)),
        }
        return {name: table for name, table in tables.items() if len(table)}


def _stacked(tables: dict[Any, pd.DataFrame], keys: list[str]) -> pd.DataFrame:
    return pd.concat(tables, names=keys).copy().reset_index(keys) if tables else pd.DataFrame()
