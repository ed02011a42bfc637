"""The tests, one feature at a time. Samples come with their NaNs, which are left out and counted."""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from ..arrays import Bools, Floats
from ..beats.constancy import is_flat
from .effects import Effect, eta_squared, hedges_g, paired_g, rank_biserial, welch_error
from .regression import GroupModel

Row = dict[str, Any]
_SIDES = [f"{what}_{side}" for side in "ab" for what in ("n", "missing", "mean", "sd")]
_OUTCOME = ["statistic", "df", "effect_size", *Effect._fields, "p"]
_DIFFERENCE = ["difference", "difference_low", "difference_high"]
PAIR_COLUMNS = ["feature", "test", "group_a", "group_b", *_SIDES, *_OUTCOME, *_DIFFERENCE]
PAIRED_COLUMNS = ["feature_a", "feature_b", "test", "group", *_SIDES, *_OUTCOME, *_DIFFERENCE]
ANOVA_COLUMNS = ["feature", "test", "groups", "n", "missing", "df_between", *_OUTCOME]
_MOST_FOR_EVERY_SIGN = 13


def present(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def described(values: Floats, side: str = "") -> Row:
    known = present(values)
    mean, sd = known.mean() if len(known) else np.nan, known.std(ddof=1) if len(known) > 1 else np.nan
    return {f"n{side}": len(known), f"missing{side}": len(values) - len(known), f"mean{side}": mean, f"sd{side}": sd}


def quartiles(values: Floats) -> Row:
    known = present(values)
    q1, median, q3 = np.quantile(known, [0.25, 0.5, 0.75]) if len(known) else [np.nan] * 3
    skew = np.mean((known - known.mean()) ** 3) / known.std() ** 3 if len(known) > 2 and not is_flat(known) else np.nan
    return {"median": median, "q1": q1, "q3": q3, "skew": skew}


def _difference(difference: float, margin: float) -> Row:
    return dict(zip(_DIFFERENCE, (difference, difference - margin, difference + margin), strict=True))


def _outcome(test: str, statistic: float, df: float, p: float, effect_size: str, effect: Effect) -> Row:
    return {"test": test, "statistic": statistic, "df": df, "effect_size": effect_size, **effect._asdict(), "p": p}


def _t_outcome(test: str, t: float, df: float, effect: Effect) -> Row:
    return _outcome(test, t, df, 2 * special.stdtr(df, -abs(t)), "hedges_g", effect)


def _both(a: Floats, b: Floats, test: str) -> tuple[Row, Floats, Floats]:
    """A test that cannot be made has only this row, with its counts."""
    return described(a, "_a") | described(b, "_b") | {"test": test}, present(a), present(b)


def welch(a: Floats, b: Floats) -> Row:
    row, a, b = _both(a, b, "welch_t")
    return row | _t_test("welch_t", a, b, *welch_error(a, b)) if _has_spread(a, b) else row


def student(a: Floats, b: Floats) -> Row:
    row, a, b = _both(a, b, "student_t")
    if not _has_spread(a, b):
        return row
    df = len(a) + len(b) - 2
    pooled = (len(a) * a.var() + len(b) * b.var()) / df
    return row | _t_test("student_t", a, b, np.sqrt(pooled * (1 / len(a) + 1 / len(b))), df)


def _has_spread(a: Floats, b: Floats) -> bool:
    return min(len(a), len(b)) > 1 and not (is_flat(a) and is_flat(b))


def _t_test(test: str, a: Floats, b: Floats, error: float, df: float) -> Row:
    apart = a.mean() - b.mean()
    return _t_outcome(test, apart / error, df, hedges_g(a, b)) | _difference(apart, special.stdtrit(df, 0.975) * error)


def mann_whitney(a: Floats, b: Floats) -> Row:
    row, a, b = _both(a, b, "mann_whitney")
    if min(len(a), len(b)) < 2 or is_flat(np.append(a, b)):
        return row
    u, p = stats.mannwhitneyu(a, b)
    return row | _outcome("mann_whitney", u, np.nan, p, "rank_biserial", rank_biserial(a, b))


def paired(a: Floats, b: Floats) -> Row:
    """The paired t test, on the subjects who have both values."""
    both = np.isfinite(a) & np.isfinite(b)
    row = described(np.where(both, a, np.nan), "_a") | described(np.where(both, b, np.nan), "_b")
    differences = (a - b)[both]
    if len(differences) < 2 or is_flat(differences):
        return row | {"test": "paired_t"}
    df, error = len(differences) - 1, differences.std(ddof=1) / np.sqrt(len(differences))
    outcome = _t_outcome("paired_t", differences.mean() / error, df, paired_g(differences))
    return row | outcome | _difference(differences.mean(), special.stdtrit(df, 0.975) * error)


def signed_ranks(differences: Floats) -> Floats:
    """Along the first axis; NaN where a difference is missing or zero."""
    sizes = np.where(differences == 0, np.nan, np.abs(differences))
    return np.sign(differences) * pd.DataFrame(sizes).rank().to_numpy().reshape(differences.shape)


def wilcoxon(a: Floats, b: Floats) -> Row:
    """Wilcoxon's signed-rank test, with the rank-biserial correlation of matched pairs."""
    row = {key: value for key, value in paired(a, b).items() if key in _SIDES} | {"test": "wilcoxon"}
    ranks = present(signed_ranks(a - b))
    if len(ranks) < 2:
        return row
    statistic, p = _signed_rank_by_every_sign(ranks) if len(ranks) <= _MOST_FOR_EVERY_SIGN else stats.wilcoxon(ranks)
    return row | _outcome(
        "wilcoxon", statistic, np.nan, p, "rank_biserial", Effect(ranks.sum() / np.abs(ranks).sum(), np.nan, np.nan)
    )


def _signed_rank_by_every_sign(ranks: Floats) -> tuple[float, float]:
    """SciPy does the same where a few ranks have ties, but takes a second for each feature."""
    sizes, is_positive = np.abs(ranks), np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1
    smaller_sum = min(sizes[ranks > 0].sum(), sizes[ranks < 0].sum())
    return smaller_sum, min(1.0, 2 * float(np.mean(is_positive @ sizes <= smaller_sum)))


def adjusted(values: Floats, covariates: Floats, in_a: Bools) -> Row:
    """Least squares on a constant, the covariates and the group."""
    row, known = _both(values[in_a], values[~in_a], "adjusted")[0], np.isfinite(values)
    if (model := GroupModel.of(covariates[known], in_a[known])) is None:
        return row
    difference, error, sd = model.difference(values[known])
    if not error > 1e-12 * np.abs(values[known]).max():
        return row
    ends, t = _difference(difference, special.stdtrit(model.df, 0.975) * error), difference / error
    effect = Effect(*(end / sd for end in ends.values()))
    return row | ends | _outcome("adjusted", t, model.df, 2 * special.stdtr(model.df, -abs(t)), "adjusted_d", effect)


def many_groups(samples: dict[str, Floats], pairs: list[tuple[str, str]]) -> tuple[Row, list[Row]]:
    """One-way ANOVA of the groups that have two values or more, and Tukey's test of each pair."""
    known = {name: present(values) for name, values in samples.items() if len(present(values)) > 1}
    count = sum(map(len, known.values()))
    row: Row = {"test": "anova", "groups": len(known), "n": count, "missing": sum(map(len, samples.values())) - count}
    if len(known) < 3 or all(map(is_flat, known.values())):
        return row, []
    df1, df2 = len(known) - 1, count - len(known)
    within = sum(len(x) * x.var() for x in known.values()) / df2
    grand = np.concatenate(list(known.values())).mean()
    f = sum(len(x) * (x.mean() - grand) ** 2 for x in known.values()) / df1 / within
    row |= {"df_between": df1} | _outcome(
        "anova", f, df2, special.fdtrc(df1, df2, f), "eta_squared", eta_squared(f, df1, df2)
    )
    tukey = []
    for one, other in (pair for pair in pairs if set(pair) <= set(known)):
        a, b = known[one], known[other]
        error = np.sqrt(within / 2 * (1 / len(a) + 1 / len(b)))
        q = abs(a.mean() - b.mean()) / error
        sides = {"group_a": one, "group_b": other} | described(samples[one], "_a") | described(samples[other], "_b")
        sides |= _difference(a.mean() - b.mean(), _range_limit(len(known), df2) * error)
        tukey.append(sides | _outcome("tukey", q, df2, range_tail(q, len(known), df2), "hedges_g", hedges_g(a, b)))
    return row, tukey


def range_tail(q: float, groups: int, df: int) -> float:
    """The studentised range's upper tail. SciPy's takes milliseconds a value, and a cohort has thousands."""
    z, z_weights, log_s, s_weights = _range_nodes(df)
    top = special.ndtr(z)
    below = special.ndtr(z - q * np.exp(log_s)[:, None])
    # P(the others do not all lie within the range below the largest), without cancellation in the far tail.
    tail = -np.expm1((groups - 1) * np.log1p(-np.minimum(below / top, 1 - 1e-16)))
    return float(min(s_weights @ tail @ (groups * top ** (groups - 1) * z_weights), 1))


@cache
def _range_limit(groups: int, df: int) -> float:
    """The studentised range that 5 % exceed."""
    return float(optimize.brentq(lambda q: range_tail(q, groups, df) - 0.05, 0.1, 100))


@cache
def _range_nodes(df: int) -> tuple[Floats, Floats, Floats, Floats]:
    z = np.linspace(-8, 12, 81)
    low, high = np.log([special.chdtri(df, 1 - 1e-15) / df / 4, special.chdtri(df, 1e-15) / df]) / 2
    log_s = np.linspace(low, high, 160)
    density = np.exp(df * (log_s - np.expm1(2 * log_s) / 2))
    return z, stats.norm.pdf(z) * (z[1] - z[0]), log_s, density / density.sum()


def group_pairs(names: list[str], most_groups: int) -> list[tuple[str, str]]:
    """Each later group against each earlier one; with very many groups, against the first only."""
    pairs = combinations(names, 2) if len(names) <= most_groups else ((names[0], name) for name in names[1:])
    return [(later, earlier) for earlier, later in pairs]


def corrected(table: pd.DataFrame, family: str = "test") -> pd.DataFrame:
    """With Holm's and Benjamini-Hochberg's p values, over all rows of the same test that have a p."""
    table = table.assign(p=table["p"].astype(float), p_holm=np.nan, p_fdr=np.nan)
    for _, p in table["p"].dropna().sort_values().groupby(table[family]):
        table.loc[p.index, "p_holm"] = np.maximum.accumulate(p.to_numpy() * np.arange(len(p), 0, -1)).clip(max=1)
        table.loc[p.index, "p_fdr"] = stats.false_discovery_control(p.to_numpy())
    return table


def as_table(rows: list[Row], columns: list[str] = PAIR_COLUMNS) -> pd.DataFrame:
    """With the corrected p values; ``p_family`` is last."""
    family_p = np.array([row.get("p_family", np.nan) for row in rows], float)
    return corrected(pd.DataFrame(rows, columns=columns)).assign(p_family=family_p)
