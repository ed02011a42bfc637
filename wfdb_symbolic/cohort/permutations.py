"""P values for a whole family of features, from seeded permutations of its largest statistic.

This is Westfall and Young's step-down method. It needs no normal distribution, and unlike Holm's it does not pay twice
for two features that say the same. Values are subjects x features, with NaN where one is missing. A feature's values
change places only among the subjects who have one, so that each group keeps its count.

Plain permutations are exact if the groups are alike in every way, but find too much where a small group is more
spread. So everything is also permuted in a second way: as residuals, which take on the spread of the group that they
land in. The larger of the two p values counts.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Bools, Floats, Ints
from .regression import GroupModel

PERMUTATIONS = 4999
_AT_ONCE = 500
_TAIL = 0.998  # about where a finding begins among a hundred features
_USUAL_FEATURES = 0.95
# A group of 10 beside one of 44 is taken to have at least (44 / 10) ** 0.25, or 1.45, times its spread.
_DOUBT_OF_A_SMALL_GROUP = 0.25
# From the place of each subject in each draw, to draws x features of normal deviates: for one way, and for the other.
_Drawn = Callable[[Ints], list[Floats]]
# A feature's observed deviate, and how to draw others; for the features that the same subjects have.
_Test = tuple[Floats, _Drawn] | None


def group_family(values: Floats, group: Ints) -> Floats:
    """By Welch's t test, or from three groups on his ANOVA. A group needs two values of a feature to take part."""
    counts = np.array([np.isfinite(values[group == own]).sum(axis=0) for own in range(group.max(initial=0) + 1)])
    order = np.argsort(group, kind="stable")
    values, group = np.where(counts[group] > 1, values, np.nan)[order], group[order]
    return _family_p(values, lambda own, rows: _welch(own, group[rows]))


def adjusted_family(values: Floats, covariates: Floats, in_first: Bools) -> Floats:
    """By regression with HC3 errors. The first way is Freedman and Lane's, with the residuals of the covariates."""
    order = np.argsort(in_first, kind="stable")
    covariates, in_first = covariates[order], in_first[order]
    return _family_p(values[order], lambda own, rows: _adjusted(own, GroupModel.of(covariates[rows], in_first[rows])))


def paired_family(differences: Floats) -> Floats:
    """Each subject's differences change sign together."""
    count, differences = np.isfinite(differences).sum(axis=0), np.nan_to_num(differences)
    squares, rng = (differences**2).sum(axis=0), np.random.default_rng(0)

    def deviates(signs: Floats) -> Floats:
        total = signs @ differences
        return _as_normal(total / np.sqrt((count * squares - total**2) / (count - 1)), count - 1.0)

    with np.errstate(all="ignore"):
        drawn = deviates(np.sign(rng.normal(size=(PERMUTATIONS, len(differences)))))
        return _step_down(deviates(np.ones(len(differences))), drawn)


def _family_p(values: Floats, test_of: Callable[[Floats, Bools], _Test]) -> Floats:
    observed, drawn = np.full(values.shape[1], np.nan), np.zeros((2, PERMUTATIONS, values.shape[1]))
    # Subjects who come early in a draw take the first places among those who have the feature. So features that
    # different subjects lack are still shuffled almost alike, and stay as correlated as they are.
    turns = np.random.default_rng(0).permuted(np.tile(np.arange(len(values)), (PERMUTATIONS, 1)), axis=1)
    who_is_next = np.argsort(turns, axis=1)
    with np.errstate(all="ignore"):
        for rows, features in _patterns(values):
            if test := test_of(_standardised(values[rows][:, features]), rows):
                observed[features], draw = test
                for part in (slice(first, first + _AT_ONCE) for first in range(0, PERMUTATIONS, _AT_ONCE)):
                    earlier = np.cumsum(rows[who_is_next[part]], axis=1) - 1
                    drawn[:, part, features] = draw(np.take_along_axis(earlier, turns[part][:, rows], axis=1))
    handicap = _excess_of_tails(drawn[1], np.isfinite(observed))
    return np.maximum(_step_down(observed, drawn[0]), _step_down(observed - handicap, drawn[1] - handicap))


def _excess_of_tails(drawn: Floats, is_tested: Bools) -> Floats:
    """How much further each feature's draws reach than those of nearly all other features.

    The residuals of a very skewed feature give large statistics by chance. That feature alone should pay for them.
    """
    reach = np.quantile(np.nan_to_num(drawn), _TAIL, axis=0)
    return (reach - np.quantile(reach[is_tested], _USUAL_FEATURES)).clip(0) if is_tested.any() else reach


def _patterns(values: Floats) -> Iterator[tuple[Bools, Ints]]:
    """Some subjects, and the features that exactly those have."""
    patterns, pattern_of = np.unique(np.isfinite(values), axis=1, return_inverse=True)
    for number, rows in enumerate(patterns.T):
        if rows.any():
            yield rows, np.flatnonzero(pattern_of.ravel() == number)


def _step_down(observed: Floats, drawn: Floats) -> Floats:
    """Each feature is held against the largest draw of itself and of all that were observed smaller."""
    order = np.flatnonzero(np.isfinite(observed))
    order = order[np.argsort(observed[order], kind="stable")]
    largest = np.fmax.accumulate(drawn[:, order], axis=1)
    as_large, p = (
        (largest >= observed[order] - 1e-9 * np.abs(observed[order])).sum(axis=0),
        np.full(len(observed), np.nan),
    )
    p[order] = np.maximum.accumulate(((1 + as_large) / (1 + len(drawn)))[::-1])[::-1]
    return p


def _as_normal(t: Floats, df: Floats | float) -> Floats:
    """Wallace's normal deviate with about the same tail, so that features with few values do not lead."""
    return np.where(np.isfinite(t), (8 * df + 1) / (8 * df + 3) * np.sqrt(df * np.log1p(t**2 / df)), np.nan)


def _standardised(values: Floats) -> Floats:
    return (values - values.mean(axis=0)) / (values.std(axis=0) + 1e-300)


def _scaled_residuals(residuals: Floats, members: list[Bools]) -> tuple[Floats, list[Floats]]:
    """Each over the spread of its group; and the spreads to draw with.

    A small group often lacks the rare large values of a skewed feature. It then looks narrower than it is, just when
    its mean is furthest off. So it is never taken to be narrower than the largest group.
    """
    spreads, scaled = [np.sqrt(np.mean(residuals[own] ** 2, axis=0)) for own in members], np.zeros(residuals.shape)
    for own, spread in zip(members, spreads, strict=True):
        scaled[own] = np.where(spread > 1e-9, residuals[own] / spread, 0)
    counts = np.sum(members, axis=1)
    least = np.outer((counts.max() / counts) ** _DOUBT_OF_A_SMALL_GROUP, spreads[counts.argmax()])
    return scaled, list(np.where((counts < counts.max())[:, None], np.maximum(spreads, least), spreads))


def _welch(values: Floats, group: Ints) -> _Test:
    members = [group == own for own in np.unique(group)]
    if len(members) < 2:
        return None
    counts = np.array([own.sum() for own in members])[:, None, None]
    group_means = np.array([values[own].mean(axis=0) for own in members])
    residuals, spreads = _scaled_residuals(values - np.transpose(members) @ group_means, members)

    def deviates(places: Ints, shuffled: Floats, scales: Floats | float) -> Floats:
        landed = np.array(members, float)[:, places]
        means = landed @ shuffled / counts
        variances = landed @ shuffled**2 / counts - means**2
        errors = np.where(variances > 1e-10, variances, 0) / (counts - 1)
        return _welch_deviate(scales * means, scales**2 * errors, counts)

    scales = np.array(spreads)[:, None] * np.sqrt(counts / (counts - 1))
    observed = deviates(np.arange(len(values))[None], values, 1)[0]
    return observed, lambda places: [deviates(places, values, 1), deviates(places, residuals, scales)]


def _welch_deviate(means: Floats, errors: Floats, counts: Ints) -> Floats:
    """From each group's mean, the square of its standard error, and its count."""
    if (groups := len(means)) == 2:
        total = errors[0] + errors[1]
        df = total**2 / (errors[0] ** 2 / (counts[0] - 1) + errors[1] ** 2 / (counts[1] - 1))
        return _as_normal((means[0] - means[1]) / np.sqrt(total), df)
    weights = 1 / np.maximum(errors, 1e-6 * errors.max(axis=0))
    shares = weights / weights.sum(axis=0)
    between = (weights * (means - (shares * means).sum(axis=0)) ** 2).sum(axis=0) / (groups - 1)
    unevenness = ((1 - shares) ** 2 / (counts - 1)).sum(axis=0) / (groups**2 - 1)
    root, df1, df2 = np.cbrt(between / (1 + 2 * (groups - 2) * unevenness)), groups - 1, 1 / (3 * unevenness)
    # Paulson's normal deviate of F, moved up to be positive.
    return 10 + ((1 - 2 / 9 / df2) * root - (1 - 2 / 9 / df1)) / np.sqrt(2 / 9 / df1 + 2 / 9 / df2 * root**2)


def _adjusted(values: Floats, model: GroupModel | None) -> _Test:
    if model is None:
        return None
    of_covariates, own = model.residuals(values, with_group=False), model.residuals(values)
    members = [model.in_first, ~model.in_first]
    residuals, spreads = _scaled_residuals(own * np.sqrt(model.inflation)[:, None], members)
    # A subject whom a covariate explains alone has no residual, and stays out of the shuffle.
    has_say = model.inflation > 0

    def deviates(places: Ints, shuffled: Floats, parts: list[tuple[Bools, Floats | float]]) -> Floats:
        if not has_say.all():
            places = np.flatnonzero(has_say)[np.argsort(np.argsort(places[:, has_say], axis=1), axis=1)]
        return _as_normal(model.shuffled_t(shuffled[has_say], places, parts), model.df)

    whole: list[tuple[Bools, Floats | float]] = [(has_say, 1)]
    by_group: list[tuple[Bools, Floats | float]] = list(zip(members, spreads, strict=True))
    observed = deviates(np.arange(len(values))[None], of_covariates, whole)[0]
    return observed, lambda places: [deviates(places, of_covariates, whole), deviates(places, residuals, by_group)]
