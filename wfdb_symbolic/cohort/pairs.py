"""Two groups in every feature, by the tests that their design calls for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from . import group_tests as tests
from . import permutations
from .design import SUBJECT, covariate_matrix
from .group_tests import Row
from .table import numbers

# Of the tests of one pair, the first of these gives the verdict.
VERDICT_TESTS = ("adjusted", "paired_t", "welch_t")


@dataclass(frozen=True)
class Pairs:
    """Tests pairs of groups in `table`, which has one row for each subject in each group.

    The `family` are the features that findings may be made of. Their p values are multiplied by the number of `pairs`.
    """

    table: pd.DataFrame
    pairs: list[tuple[str, str]]
    features: list[str]
    family: list[str]
    has_subjects: bool
    covariates: list[str]

    def shared_subjects(self, one: str, other: str) -> pd.Index:
        own = (pd.Index(self._rows(name)[SUBJECT] if self.has_subjects else []) for name in (one, other))
        return next(own).intersection(next(own))

    def rows(self) -> list[Row]:
        found = []
        for one, other in self.pairs:
            shared = self.shared_subjects(one, other)
            rows, family_p = self._paired(one, other, shared) if len(shared) else self._independent(one, other)
            for row in rows:
                p = (
                    family_p[row["test"]].get(row["feature"], np.nan)
                    if row["test"] in family_p and "p" in row
                    else np.nan
                )
                found.append(row | {"group_a": one, "group_b": other, "p_family": np.minimum(p * len(self.pairs), 1)})
        return found

    def _rows(self, group: str) -> pd.DataFrame:
        return self.table[self.table["group"] == group]

    def _named(self, p: Floats) -> dict[str, float]:
        return dict(zip(self.family, p, strict=True))

    def _independent(self, one: str, other: str) -> tuple[list[Row], dict[str, dict[str, float]]]:
        both = pd.concat([self._rows(one), self._rows(other)])
        in_one, values = (both["group"] == one).to_numpy(), numbers(both, self.family)
        rows = [
            {"feature": name} | row
            for name, own in zip(self.features, numbers(both, self.features).T, strict=True)
            for row in tests.two_groups({one: own[in_one], other: own[~in_one]}, [(one, other)])
        ]
        family_p = {
            "welch_t": self._named(permutations.welch_family(values, in_one)),
            "mann_whitney": self._named(permutations.rank_sum_family(pd.DataFrame(values).rank().to_numpy(), in_one)),
        }
        if self.covariates:
            design = np.column_stack(
                [np.ones(len(both)), covariate_matrix(self.table, self.covariates).loc[both.index], in_one]
            )
            whole = np.isfinite(design).all(axis=1)
            for name, own in zip(self.features, numbers(both, self.features).T, strict=True):
                if name not in self.covariates:
                    rows.append({"feature": name} | tests.adjusted(np.where(whole, own, np.nan), design))
            family_p["adjusted"] = self._named(permutations.adjusted_family(values[whole], design[whole]))
        return rows, family_p

    def _paired(self, one: str, other: str, shared: pd.Index) -> tuple[list[Row], dict[str, dict[str, float]]]:
        a, b = (self._rows(name).set_index(SUBJECT).loc[shared] for name in (one, other))
        rows = [
            {"feature": name} | test(first, second)
            for name, first, second in zip(
                self.features, numbers(a, self.features).T, numbers(b, self.features).T, strict=True
            )
            for test in (tests.paired, tests.wilcoxon)
        ]
        differences = numbers(a, self.family) - numbers(b, self.family)
        samples = {"paired_t": differences, "wilcoxon": tests.signed_ranks(differences)}
        return rows, {test: self._named(permutations.paired_family(own)) for test, own in samples.items()}


def verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """Of a table of pairs' tests, the one row for each feature and pair that findings and stars go by."""
    ranked = table[table["test"].isin(VERDICT_TESTS)]
    rank = ranked["test"].map(VERDICT_TESTS.index)
    return ranked[rank == rank.groupby([ranked["feature"], ranked["group_a"], ranked["group_b"]]).transform("min")]
