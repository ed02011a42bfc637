"""Two groups in every feature, by the tests that their design calls for."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from . import group_tests as tests
from . import permutations
from .design import SUBJECT, covariate_matrix
from .group_tests import Row
from .regression import GroupModel
from .table import numbers

# Of the tests of one pair, the first of these gives the verdict.
VERDICT_TESTS = ("adjusted", "paired_t", "welch_t")
ALPHA = 0.05
# A test of one feature, from its values in the two groups; and the family p of all, if that test has one.
_Test = tuple[Callable[[Floats, Floats], Row], Callable[[Floats, Floats], Floats] | None]


@dataclass(frozen=True)
class Pairs:
    """Tests pairs of groups in `table`, which has one row for each subject in each group.

    The `family` are the features that findings may be made of. Their p values are multiplied by the number of `pairs`.
    With `only_verdicts`, only the test that findings go by is made.
    """

    table: pd.DataFrame
    pairs: list[tuple[str, str]]
    features: list[str]
    family: list[str]
    has_subjects: bool
    covariates: list[str]
    only_verdicts: bool = False

    def shared_subjects(self, one: str, other: str) -> pd.Index:
        own = (pd.Index(self._rows(name)[SUBJECT] if self.has_subjects else []) for name in (one, other))
        return next(own).intersection(next(own))

    def rows(self) -> list[Row]:
        found = []
        for one, other in self.pairs:
            a, b = self._sides(one, other)
            for test, family_p in self._tests(a, b, is_paired=len(self.shared_subjects(one, other)) > 0):
                p = (
                    family_p(numbers(a, self.family), numbers(b, self.family))
                    if family_p and self.family
                    else np.empty(0)
                )
                named = dict(zip(self.family, np.minimum(np.multiply(p, len(self.pairs)), 1), strict=False))
                for name, *values in zip(
                    self.features, *(numbers(own, self.features).T for own in (a, b)), strict=True
                ):
                    row = {"feature": name, "group_a": one, "group_b": other} | test(*values)
                    if name not in self.covariates or row["test"] != "adjusted":
                        found.append(row | {"p_family": named.get(name, np.nan) if "p" in row else np.nan})
        return sorted(found, key=lambda row: self.features.index(row["feature"]))

    def smallest_p(self, one: str, other: str) -> float:
        """The family p of the most extreme data, which is one among the ways to deal so many subjects out."""
        if shared := len(self.shared_subjects(one, other)):
            return len(self.pairs) * 2 * 0.5**shared
        a, b = (len(self._rows(name)) for name in (one, other))
        return len(self.pairs) * (1 + (a == b)) / comb(a + b, a)

    def can_be_adjusted(self, one: str, other: str) -> bool:
        return GroupModel.of(*self._design(*self._sides(one, other))[:2]) is not None

    def _rows(self, group: str) -> pd.DataFrame:
        return self.table[self.table["group"] == group]

    def _sides(self, one: str, other: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        a, b, shared = self._rows(one), self._rows(other), self.shared_subjects(one, other)
        return (a.set_index(SUBJECT).loc[shared], b.set_index(SUBJECT).loc[shared]) if len(shared) else (a, b)

    def _design(self, a: pd.DataFrame, b: pd.DataFrame) -> tuple[Floats, Bools, Bools]:
        """The covariates and the group of the subjects who have every covariate; and which of a and b those are."""
        covariates = covariate_matrix(self.table, self.covariates).loc[a.index.append(b.index)].to_numpy(float)
        whole = np.isfinite(covariates).all(axis=1)
        return covariates[whole], (np.arange(len(whole)) < len(a))[whole], whole

    def _tests(self, a: pd.DataFrame, b: pd.DataFrame, is_paired: bool) -> list[_Test]:
        if is_paired:
            paired: list[_Test] = [(tests.paired, _paired_family), (tests.wilcoxon, _wilcoxon_family)]
            return paired[: 2 - self.only_verdicts]
        plain: list[_Test] = [(tests.welch, _welch_family), (tests.student, None), (tests.mann_whitney, _rank_family)]
        if not self.covariates:
            return plain[:1] if self.only_verdicts else plain
        covariates, in_a, whole = self._design(a, b)
        adjusted: _Test = (
            lambda *own: tests.adjusted(np.concatenate(own)[whole], covariates, in_a),
            lambda *own: permutations.adjusted_family(np.concatenate(own)[whole], covariates, in_a),
        )
        return [adjusted] if self.only_verdicts else [*plain, adjusted]


def _paired_family(a: Floats, b: Floats) -> Floats:
    return permutations.paired_family(a - b)


def _wilcoxon_family(a: Floats, b: Floats) -> Floats:
    return permutations.paired_family(tests.signed_ranks(a - b))


def _welch_family(a: Floats, b: Floats) -> Floats:
    return permutations.group_family(np.vstack([a, b]), np.repeat([0, 1], [len(a), len(b)]))


def _rank_family(a: Floats, b: Floats) -> Floats:
    return _welch_family(*np.split(pd.DataFrame(np.vstack([a, b])).rank().to_numpy(), [len(a)]))


def verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """Of a table of pairs' tests, the one row for each feature and pair that findings and stars go by."""
    ranked = table[table["test"].isin(VERDICT_TESTS)]
    rank = ranked["test"].map(VERDICT_TESTS.index)
    return ranked[rank == rank.groupby([ranked["feature"], ranked["group_a"], ranked["group_b"]]).transform("min")]
