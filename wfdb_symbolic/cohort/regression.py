"""Least squares of features on two groups and some covariates, with HC3 errors, which allow unequal spreads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import orth

from ..arrays import Bools, Floats, Ints

_TINY = 1e-8


@dataclass(frozen=True)
class GroupModel:
    """`basis` has orthonormal columns: those that span a constant and the covariates, and last what the group adds."""

    basis: Floats
    in_first: Bools

    @classmethod
    def of(cls, covariates: Floats, in_first: Bools) -> "GroupModel | None":
        """None if the covariates tell the group, or if too few subjects are left to estimate an error."""
        if min(in_first.sum(), (~in_first).sum()) < 2:
            return None
        scaled = (covariates - covariates.mean(axis=0)) / (covariates.std(axis=0) + 1e-300)
        others = orth(np.column_stack([np.ones(len(in_first)), scaled[:, np.ptp(covariates, axis=0) > 0]]), _TINY)
        added = in_first - others @ (others.T @ in_first)
        if added @ added < _TINY:
            return None
        model = cls(np.column_stack([others, added / np.linalg.norm(added)]), in_first)
        rests_on_one = (np.abs(added[model.inflation == 0]) > _TINY).any()
        return None if model.df < 2 or rests_on_one else model

    @property
    def df(self) -> int:
        return len(self.basis) - self.basis.shape[1]

    @cached_property
    def inflation(self) -> Floats:
        """1 / (1 - leverage). It is 0 for the only subject with some level of a covariate, who then has no say."""
        free = 1 - (self.basis**2).sum(axis=1)
        return (free > _TINY) / np.maximum(free, _TINY)

    def residuals(self, values: Floats, *, with_group: bool = True) -> Floats:
        basis = self.basis if with_group else self.basis[:, :-1]
        return values - basis @ (basis.T @ values)

    def difference(self, values: Floats) -> tuple[float, float, float]:
        """Of one feature: the first group minus the other, its standard error, and the SD of the residuals."""
        weights, residuals = self.basis[:, -1] / (self.basis[:, -1] @ self.in_first), self.residuals(values)
        error = np.linalg.norm(weights * self.inflation * residuals)
        return float(weights @ values), float(error), float(np.sqrt(residuals @ residuals / self.df))

    def shuffled_t(self, values: Floats, places: Ints, parts: list[tuple[Bools, Floats | float]]) -> Floats:
        """Draws x features of t, with each row of `values` moved to its place, and scaled by the part that it is in.

        The sum of the squared residuals is multiplied out, so that all draws are a few products of matrices.
        """
        weights = (self.basis[:, -1] * self.inflation) ** 2

        def summed(columns: Floats, power: int) -> Floats:
            return np.add.reduce([(columns.T * rows)[:, places] @ (scale * values) ** power for rows, scale in parts])

        fitted, weighted = summed(self.basis, 1), summed(weights[:, None] * self.basis, 1)
        of_fitted = np.tensordot(self.basis.T * weights @ self.basis, fitted, 1)
        variance = summed(weights[:, None], 2)[0] + (fitted * (of_fitted - 2 * weighted)).sum(axis=0)
        return fitted[-1] / np.sqrt(np.where(variance > 1e-14, variance, np.nan))
