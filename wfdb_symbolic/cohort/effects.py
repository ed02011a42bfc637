"""Effect sizes with 95 % intervals. Each is positive when the first sample is the larger."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..arrays import Floats

_Z = float(special.ndtri(0.975))
# Of two subjects, each helps to score the other, so held-out scores are not independent. Where there is little to
# learn, that doubles the variance of whatever is made of them.
HELD_OUT_VARIANCE = 2


class Effect(NamedTuple):
    effect: float
    ci_low: float
    ci_high: float


def hedges_g(a: Floats, b: Floats) -> Effect:
    """The difference of means over the pooled SD, corrected for small samples. Its interval allows unequal spreads."""
    df = len(a) + len(b) - 2
    pooled = np.sqrt((len(a) * a.var() + len(b) * b.var()) / df)
    return _standardised(a.mean() - b.mean(), pooled, df, *welch_error(a, b))


def welch_error(a: Floats, b: Floats) -> tuple[float, float]:
    """The standard error of the difference of the means, and its degrees of freedom."""
    counts = np.array([len(a), len(b)])
    errors = np.array([a.var(ddof=1), b.var(ddof=1)]) / counts
    return np.sqrt(errors.sum()), errors.sum() ** 2 / ((errors**2 / (counts - 1)).sum() or np.nan)


def paired_g(differences: Floats) -> Effect:
    """The same for paired values, over the SD of their differences."""
    sd, df = differences.std(ddof=1), len(differences) - 1
    return _standardised(differences.mean(), sd, df, sd / np.sqrt(len(differences)), df)


def _standardised(difference: float, sd: float, df: int, error: float, error_df: float) -> Effect:
    if not sd > 0 or df < 2:
        return Effect(np.nan, np.nan, np.nan)
    g = difference / sd * (1 - 3 / (4 * df - 1))
    margin = np.hypot(special.stdtrit(error_df, 0.975) * error / sd, _Z * g / np.sqrt(2 * df))
    return Effect(float(g), float(g - margin), float(g + margin))


def auc(a: Floats, b: Floats, variance_factor: float = 1) -> Effect:
    """P(a > b), ties counting half, with DeLong's interval on the logit scale.

    That variance shrinks to zero as the samples cease to overlap. So the interval is kept as wide as that of as
    many independent pairs as the smaller sample has values, all of which agree.
    """
    above, below = _placements(a, b), _placements(b, a)
    area = low = high = float(above.mean())
    if 0 < area < 1:
        variance = variance_factor * (above.var(ddof=1) / len(a) + below.var(ddof=1) / len(b))
        margin = _Z * np.sqrt(variance) / (area * (1 - area))
        low, high = special.expit(special.logit(area) + np.array([-margin, margin])).tolist()
    bound = 0.025 ** (1 / min(len(a), len(b)))
    return Effect(area, min(low, bound * area), max(high, 1 - bound * (1 - area)))


def held_out_auc(a: Floats, b: Floats) -> Effect:
    """Of scores that come from leaving each subject out in turn.

    That pushes a useless feature below 0.5, though no rule is truly worse than chance. So the interval reaches 0.5.
    """
    area = auc(a, b, HELD_OUT_VARIANCE)
    return area._replace(ci_high=max(area.ci_high, 0.5))


def _placements(values: Floats, others: Floats) -> Floats:
    """For each value, the share of the others that lie below it. Ties count half."""
    ordered = np.sort(others)
    return (ordered.searchsorted(values) + ordered.searchsorted(values, "right")) / (2 * len(others))


def rank_biserial(a: Floats, b: Floats) -> Effect:
    return Effect(*(2 * value - 1 for value in auc(a, b)))


def eta_squared(f: float, df1: int, df2: int) -> Effect:
    """The share of the variance that lies between groups; the interval inverts the noncentral F."""

    def bound(quantile: float) -> float:
        if special.fdtr(df1, df2, f) <= quantile:
            return 0.0
        centre = optimize.brentq(
            lambda x: np.nan_to_num(special.ncfdtr(df1, df2, x, f)) - quantile, 0, 20 * df1 * f + 100
        )
        return float(centre / (centre + df1 + df2 + 1))

    share = f * df1 / (f * df1 + df2)
    return Effect(share, bound(0.975), bound(0.025)) if f < 1e6 else Effect(share, np.nan, np.nan)
