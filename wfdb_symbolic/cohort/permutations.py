"""P values for a whole family of features, from seeded permutations of its largest statistic.

This is Westfall and Young's step-down method. It needs no normal distribution, and unlike Holm's it does not pay twice
for two features that say the same. Values are subjects x features, with NaN where one is missing.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Bools, Floats, Ints

PERMUTATIONS = 4999
_AT_ONCE = 500


def family_p(statistic: Callable[[Floats], Floats], subjects: int, seed: int = 0) -> Floats:
    """`statistic` gives draws x features from draws x subjects of random keys. Rising keys mean no shuffle."""
    rng = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        observed = statistic(1 + np.arange(subjects, dtype=float)[None])[0]
        order = np.flatnonzero(np.isfinite(observed))
        order = order[np.argsort(observed[order], kind="stable")]
        as_large = np.zeros(len(order))
        for first in range(0, PERMUTATIONS if len(order) else 0, _AT_ONCE):
            drawn = statistic(rng.normal(size=(min(_AT_ONCE, PERMUTATIONS - first), subjects)))[:, order]
            # Each feature is held against the largest of itself and all that were observed smaller.
            largest = np.maximum.accumulate(np.nan_to_num(drawn), axis=1)
            as_large += (largest >= observed[order] * (1 - 1e-9)).sum(axis=0)
    p = np.full(len(observed), np.nan)
    p[order] = np.maximum.accumulate(((1 + as_large) / (1 + PERMUTATIONS))[::-1])[::-1]
    return p


def _as_normal(t: Floats, df: Floats | float) -> Floats:
    """Wallace's normal deviate with about the same tail, so that features with few values do not lead."""
    return np.where(np.isfinite(t), (8 * df + 1) / (8 * df + 3) * np.sqrt(df * np.log1p(t**2 / df)), np.nan)


def _standardised(values: Floats) -> tuple[Floats, Floats]:
    """With 0 for what is missing; and 1 where a value is there."""
    known = np.isfinite(values)
    count = np.maximum(known.sum(axis=0), 1)
    centred = np.where(known, values - np.where(known, values, 0).sum(axis=0) / count, 0)
    return centred / (np.sqrt((centred**2).sum(axis=0) / count) + 1e-300), known.astype(float)


def _moments(members: Bools, values: Floats, known: Floats) -> tuple[Floats, Floats, Floats]:
    """Count, mean and sum of squared deviations; NaN for fewer than two."""
    count, total, squares = np.split(members.astype(float) @ np.hstack([known, values, values**2]), 3, axis=1)
    count = np.where(count > 1, count, np.nan)
    return count, total / count, np.where((left := squares - total**2 / count) > 1e-10, left, 0)


def welch_family(values: Floats, in_first: Bools) -> Floats:
    values, known = _standardised(values)

    def statistic(keys: Floats) -> Floats:
        members = in_first[np.argsort(keys, axis=1)]
        (n_a, mean_a, squares_a), (n_b, mean_b, squares_b) = (
            _moments(side, values, known) for side in (members, ~members)
        )
        error_a, error_b = squares_a / (n_a - 1) / n_a, squares_b / (n_b - 1) / n_b
        df = (error_a + error_b) ** 2 / (error_a**2 / (n_a - 1) + error_b**2 / (n_b - 1))
        return _as_normal((mean_a - mean_b) / np.sqrt(error_a + error_b), df)

    return family_p(statistic, len(values))


def rank_sum_family(ranks: Floats, in_first: Bools) -> Floats:
    ranks, known = _standardised(ranks)

    def statistic(keys: Floats) -> Floats:
        members = in_first[np.argsort(keys, axis=1)].astype(float)
        count, everyone = members @ known, known.sum(axis=0)
        return np.abs(members @ ranks) / np.sqrt(count * (everyone - count) / (everyone - 1))

    return family_p(statistic, len(ranks))


def anova_family(values: Floats, group: Ints) -> Floats:
    """A group that wholly lacks a feature is left out of that feature's test, in every shuffle too."""
    values, known = _standardised(values)
    has = np.array([known[group == number].sum(axis=0) > 1 for number in np.unique(group)])

    def statistic(keys: Floats) -> Floats:
        drawn = group[np.argsort(keys, axis=1)]
        count, mean, squares = np.nan_to_num(
            np.array([_moments(drawn == k, values, known) for k in np.unique(group)])
        ).swapaxes(0, 1)
        count, squares = count * has[:, None], squares * has[:, None]
        df1, df2 = (count > 0).sum(axis=0) - 1, count.sum(axis=0) - (count > 0).sum(axis=0)
        between = (count * mean**2).sum(axis=0) - (count * mean).sum(axis=0) ** 2 / count.sum(axis=0)
        root = np.cbrt(between / df1 / (squares.sum(axis=0) / df2))
        # Paulson's normal deviate of F, moved up to be positive.
        return 10 + ((1 - 2 / 9 / df2) * root - (1 - 2 / 9 / df1)) / np.sqrt(2 / 9 / df1 + 2 / 9 / df2 * root**2)

    return family_p(statistic, len(values))


def paired_family(differences: Floats) -> Floats:
    """Each subject's differences change sign together."""
    count, differences = np.isfinite(differences).sum(axis=0), np.nan_to_num(differences)
    squares = (differences**2).sum(axis=0)

    def statistic(keys: Floats) -> Floats:
        total = np.sign(keys) @ differences
        return _as_normal(total / np.sqrt((count * squares - total**2) / (count - 1)), count - 1.0)

    return family_p(statistic, len(differences))


def adjusted_family(values: Floats, design: Floats) -> Floats:
    """For the design's last column, with HC3 errors. As Freedman and Lane do, residuals of the others are permuted."""
    patterns, pattern_of = np.unique(np.isfinite(values), axis=1, return_inverse=True)
    models = []
    for number, rows in enumerate(patterns.T):
        own, features = design[rows], np.flatnonzero(pattern_of.ravel() == number)
        own = own[:, np.append(True, np.ptp(own[:, 1:], axis=0) > 0)] if len(own) and np.ptp(own[:, -1]) else own[:0]
        if len(own) > own.shape[1] + 1 and np.linalg.matrix_rank(own) == own.shape[1]:
            basis, scaled = np.linalg.qr(own)[0], _standardised(values[rows][:, features])[0]
            models.append((rows, features, basis, scaled - basis[:, :-1] @ (basis[:, :-1].T @ scaled)))

    def statistic(keys: Floats) -> Floats:
        found = np.full((len(keys), values.shape[1]), np.nan)
        for rows, features, basis, residuals in models:
            weights = (basis[:, -1] / np.maximum(1 - (basis**2).sum(axis=1), 1e-9)) ** 2
            for draw, order in enumerate(np.argsort(keys[:, rows], axis=1)):
                fitted = basis.T @ (shuffled := residuals[order])
                found[draw, features] = fitted[-1] / np.sqrt(weights @ (shuffled - basis @ fitted) ** 2)
            found[:, features] = _as_normal(found[:, features], len(basis) - basis.shape[1])
        return found

    return family_p(statistic, len(values))
