"""Ways to turn values into levels, numbered from 0 at the bottom.

A value on an edge belongs to the upper level, and the maximum to the top level. A NaN is a value that was lost.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import TIE, Floats, Ints
from ..checks import check_choice, check_number
from ..limits import MAX_LEVELS

KINDS = ("maxmin", "equalprob", "sigma")
# A row that lacks no more than this share of its values has nearly its whole range.
_FEW_LOST = 0.1
# Shares of a row's length. They are unevenly spaced, so that holes at regular distances do not fall on each other.
_SHIFTS_OF_HOLES = np.arange(1, 9) * (np.sqrt(5) - 1) / 2 % 1


def levels_from_edges(values: Floats, edges: Floats) -> Ints:
    """How many of its row's `edges` each value reaches."""
    edges = edges - TIE * np.abs(edges)
    levels = np.zeros(values.shape, np.int8)
    for k in range(edges.shape[-1]):
        levels += (values >= edges[..., k, None]).view(np.int8)
    return levels


def uniform_edges(values: Floats, levels: int) -> Floats:
    """The inner edges of equal steps from the minimum to the maximum."""
    low, high = _estimated_extreme(values, np.fmin), _estimated_extreme(values, np.fmax)
    return low + (high - low) * np.arange(1, levels) / levels


def _estimated_extreme(values: Floats, extreme: np.ufunc) -> Floats:
    """The minimum or the maximum of each row, as it probably was before any value was lost.

    Holes can hide it, which narrows the levels and lowers 0V. So the same holes are cut again at other places, and
    what that takes from the extreme on average is added to it.
    """
    found, lost = extreme.reduce(values, axis=-1, keepdims=True), np.isnan(values)
    has_many_holes = lost.mean(axis=-1, keepdims=True) > _FEW_LOST if lost.any() else np.False_
    if not has_many_holes.any():
        return found
    shifts = (_SHIFTS_OF_HOLES * values.shape[-1]).astype(int)
    cut_again = (np.where(np.roll(lost, shift, axis=-1), np.nan, values) for shift in shifts)
    taken = np.nan_to_num([found - extreme.reduce(rows, axis=-1, keepdims=True) for rows in cut_again])
    return found + has_many_holes * taken.mean(axis=0)


def equal_probability_edges(values: Floats, levels: int) -> Floats:
    """Evenly spaced quantiles."""
    quantile = np.nanquantile if np.isnan(values).any() else np.quantile  # the first is many times slower
    return np.moveaxis(quantile(values, np.arange(1, levels) / levels, axis=-1), 0, -1)


def sigma_edges(values: Floats, sigma: float) -> Floats:
    """The mean, and the share `sigma` below and above it."""
    return np.nanmean(values, axis=-1, keepdims=True) * [1 - sigma, 1, 1 + sigma]


@dataclass(frozen=True)
class Quantiser:
    """One of NeuroKit2's three quantisers, with its label."""

    kind: str
    levels: int
    sigma: float

    @classmethod
    def of(cls, kind: str, levels: int | None, sigma: float) -> "Quantiser":
        """`levels` defaults to 6 for "maxmin" and 4 for "equalprob"; "sigma" always has 4."""
        check_choice("quantiser", kind, KINDS)
        check_number("sigma", sigma, 0.001, 0.99)
        if levels is not None:
            check_number("levels", levels, 2, MAX_LEVELS, whole=True)
        return cls(kind, 4 if kind == "sigma" else int(levels or (6 if kind == "maxmin" else 4)), sigma)

    @property
    def label(self) -> str:
        if self.kind == "sigma":
            return f"Sigma{round(self.sigma * 100):02d}"
        return f"{'MaxMin' if self.kind == 'maxmin' else 'EqualProb'}{self.levels}"

    def edges(self, values: Floats) -> Floats:
        if self.kind == "sigma":
            return sigma_edges(values, self.sigma)
        return (uniform_edges if self.kind == "maxmin" else equal_probability_edges)(values, self.levels)

    def __call__(self, values: Floats) -> Ints:
        return levels_from_edges(values, self.edges(values))
