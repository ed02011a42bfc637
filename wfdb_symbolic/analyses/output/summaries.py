"""Short summaries of results, as tables of text."""

import re
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from .codebook import meaning

_MOST_GROUPS = 4
# The first pattern that matches any feature of a kind picks the rows, so the table stays short.
_HEADLINES = (
    (r"HRV_Symbolic_\w+_(0V|2UV)_(Day|Night)\w*", r"HRV_Symbolic_\w+_All", r"HRV_Symbolic_[^_]+_(0V|2UV)"),
    (r"HRV_Dominance\d_(O|Kurtosis)",),
    (r"HRV_QT_(Mean|QTVI)",),
    (r"HRV_Rhythm_MeanNN_Amplitude",),
)


def headlines(known: Sequence[str]) -> list[str]:
    """The few features to show first; where there is none of those, the first ones."""
    choices = ([[name for name in known if re.fullmatch(p, name)] for p in patterns] for patterns in _HEADLINES)
    return [name for choice in choices for name in next(filter(None, choice), [])] or list(known[:8])


def group_headlines(summary: pd.DataFrame, in_doubt: Collection[str]) -> list[str]:
    """The headline features of a comparison's `summary`, without those `in_doubt`."""
    return headlines([name for name in dict.fromkeys(summary.get("feature", ())) if name not in in_doubt])


def group_means(summary: pd.DataFrame, in_doubt: Collection[str] = (), features: Sequence[str] = ()) -> pd.DataFrame:
    """Mean ± SD of the `features`, by default of those headlines, in each of the first groups."""
    features = [name for name in features if name in set(summary["feature"])] or group_headlines(summary, in_doubt)
    if not features:
        return pd.DataFrame()
    groups = summary["group"].unique()
    columns = {}
    for group in groups[:_MOST_GROUPS]:
        rows = summary[summary["group"] == group].set_index("feature").loc[features]
        size = (rows["n"] + rows["missing"]).max()
        columns[f"{group} (n = {size})"] = [_mean_and_sd(row, meaning(name).scale) for name, row in rows.iterrows()]
    if len(groups) > _MOST_GROUPS:
        columns[f"{len(groups) - _MOST_GROUPS} more"] = ["..."] * len(features)
    return pd.DataFrame(columns, index=[meaning(name).with_unit for name in features])


def _mean_and_sd(row: pd.Series, scale: float) -> str:
    """With the number of values, where some are missing."""
    if row["n"] == 0:
        return "-"
    mean, digits = scale * row["mean"], 1 if abs(scale * row["mean"]) >= 10 else 2
    spread = f" ± {scale * row['sd']:.{digits}f}" if row["n"] > 1 else ""
    return f"{mean:.{digits}f}{spread}" + (f" ({row['n']})" if row["missing"] else "")


def feature_values(features: dict[str, float], names: Iterable[str]) -> pd.DataFrame:
    """Those features with their labels and units."""
    rows = {name: (meaning(name).with_unit, f"{features[name] * meaning(name).scale:.4g}") for name in names}
    return pd.DataFrame.from_dict(rows, "index", columns=["meaning", "value"]).replace("nan", "-")
