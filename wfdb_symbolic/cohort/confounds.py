"""How groups differ in who was recorded and how, which may explain a difference in their features."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from ..errors import Note
from .group_tests import present
from .table import numbers, ordinal

_QT_NOISE = "HRV_QT_Noise"
# A difference is pointed out if it is significant and at least this large.
_MEASURES = {
    "age": ("age", 5, 1, " years"),
    "hours": ("hours analysed", 2, 1, " h"),
    "corrected": ("corrected beats", 0.01, 100, " %"),
    _QT_NOISE: ("the error of measuring QT", 0.3, 1, " ms"),
}


def confounds(table: pd.DataFrame, adjusted: Sequence[str] = ()) -> list[Note]:
    """Those that are `adjusted` for need no note."""
    table = table.drop(columns=[name for name in adjusted if name != "fs"], errors="ignore")
    groups = dict(list(table.groupby("group", sort=False)))
    if len(groups) < 2:
        return []
    notes = [_rates(groups)] if "fs" in table else []
    notes += [
        _measure(groups, name) for name in _MEASURES if name in table and pd.api.types.is_numeric_dtype(table[name])
    ]
    notes += [_sexes(table)] if "sex" in table else []
    return [note for note in notes if note]


def unchecked(table: pd.DataFrame, grouped_by: object) -> list[Note]:
    """A note on the confounds that a table of HRV features has no column for."""
    lacking = [name for name in ("fs", "sex", *_MEASURES) if name not in (*table, str(grouped_by), _QT_NOISE)]
    if not lacking or table["group"].nunique() < 2 or not table.columns.str.startswith("HRV_").any():
        return []
    why = (
        f"the table has no column {', '.join(lacking)}, so it could not be checked whether the groups differ in these "
        "variables. The columns are in records.csv, and load(folder).compare() checks them"
    )
    return [Note("confounds", why)]


def _rates(groups: dict[str, pd.DataFrame]) -> Note | None:
    rates = {name: sorted(set(rows["fs"].dropna())) for name, rows in groups.items() if rows["fs"].notna().any()}
    if len({tuple(own) for own in rates.values()}) < 2:
        return None
    listed = ", ".join(f"{name} {' and '.join(f'{hz:g}' for hz in own)} Hz" for name, own in rates.items())
    lowest = min(own[0] for own in rates.values())
    return Note(
        "sampling rate",
        f"the groups differ in sampling rate ({listed}), which by itself shifts symbolic indices by several "
        f"percentage points; put all records on one grid with --grid-hz {lowest:g} (grid_hz)",
    )


def _measure(groups: dict[str, pd.DataFrame], column: str) -> Note | None:
    what, least, scale, unit = _MEASURES[column]
    samples = {name: values for name, rows in groups.items() if len(values := present(numbers(rows, column))) > 1}
    medians = {name: float(np.median(values)) for name, values in samples.items()}
    if len(samples) < 2 or np.ptp(list(medians.values())) < least or stats.kruskal(*samples.values()).pvalue >= 0.05:
        return None
    listed = ", ".join(f"{name} {scale * value:.3g}{unit}" for name, value in medians.items())
    shifts = ", which by itself shifts QT's patterns, SD and QTVI" * (column == _QT_NOISE)
    return Note(
        what,
        f"the groups differ in {what} (medians: {listed}){shifts}; to allow for it, use --adjust {column} (covariates)",
    )


def _sex_test(counts: pd.DataFrame) -> tuple[str, float]:
    if min(counts.shape) < 2:
        return "fisher", np.nan
    name, test = ("fisher", stats.fisher_exact) if counts.shape == (2, 2) else ("chi_square", stats.chi2_contingency)
    return name, test(counts.to_numpy()).pvalue


def _sexes(table: pd.DataFrame) -> Note | None:
    counts = pd.crosstab(table["group"], table["sex"])
    if not _sex_test(counts)[1] < 0.05:
        return None
    listed = "; ".join(f"{name} {', '.join(f'{n} {sex}' for sex, n in row.items())}" for name, row in counts.iterrows())
    return Note("sex", f"the groups differ in sex ({listed}); to allow for it, use --adjust sex (covariates)")


def baseline_tests(table: pd.DataFrame) -> pd.DataFrame:
    """Whether the groups differ in sex, and by Kruskal and Wallis's test in age and NYHA class; uncorrected."""
    rows = [("sex", *_sex_test(pd.crosstab(table["group"], table["sex"])))] if "sex" in table else []
    for name in table.filter(["age", "nyha"]):
        values = table[name].dropna().map(ordinal).dropna()
        samples = [own for _, own in values.groupby(table["group"]) if len(own) > 1]
        if len(samples) > 1 and pd.concat(samples).nunique() > 1:
            rows.append((name, "kruskal_wallis", stats.kruskal(*samples).pvalue))
    return pd.DataFrame(rows, columns=["variable", "test", "p"]).dropna()
