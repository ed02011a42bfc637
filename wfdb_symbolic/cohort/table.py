"""The table that cohort statistics start from, and the dominance chi-square that depends on its groups."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..checks import check_choice
from ..errors import InputError
from ..symbolic.dominance import CLASSES, MIXED, chi_square

Columns = str | Iterable[str] | None
# Facts about the recording, which are checked as confounds and not tested as features.
_NOT_FEATURES = ("record", "group", "fs", "hours", "corrected", "sinus")
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5}


def grouped(features: Any, groups: Any) -> pd.DataFrame:
    """A copy with a `group` column of text, without the rows that have no group. Ordered groups come in order."""
    try:
        table = pd.DataFrame(features).reset_index(drop=True).copy()  # read_csv leaves it fragmented
    except (TypeError, ValueError):
        raise InputError("features must be a table with a row for each record.") from None
    table.columns = table.columns.map(str)
    if not table.columns.is_unique:
        raise InputError(f"features has several columns named {table.columns[table.columns.duplicated()][0]}.")
    if isinstance(groups, str):
        if groups not in table:
            raise InputError(f"features has no column {groups!r}; name the column of the groups, or pass the labels.")
        labels = table.pop(groups)
    elif np.ndim(groups) == 1 and len(groups) == len(table):
        labels = groups.reset_index(drop=True) if isinstance(groups, pd.Series) else pd.Series(list(groups))
    else:
        raise InputError(f"groups must be a column's name, or one label for each of the {len(table)} rows.")
    table["group"] = labels.astype(object).map(label_text, na_action="ignore").astype(object)
    table = table.iloc[np.argsort(_places_in_order(labels), kind="stable")]
    return table[table["group"].notna() & (table["group"] != "")].reset_index(drop=True).copy()


def ordinal(label: Any) -> float:
    """The number of a class such as 2, "III" or "III-IV"; NaN for any other label."""
    parts = re.sub(r"(?i)^(nyha|class|stage|grade)\s*", "", label_text(label)).upper().split("-")
    return float(
        np.mean([_ROMAN.get(part) or (float(part) if re.fullmatch(r"\d+\.?\d*", part) else np.nan) for part in parts])
    )


def _places_in_order(labels: pd.Series) -> Floats:
    """Ordered groups rise. Others stay as they come, as do two that are merely coded by numbers, such as 1 and 0."""
    if isinstance(labels.dtype, pd.CategoricalDtype) and labels.dtype.ordered:
        return labels.cat.codes.to_numpy(float)
    places = {label: ordinal(label) for label in labels.dropna().unique() if label != ""}
    coded = (
        len(places) < 3
        and all(label_text(label)[0].isdigit() for label in places)
        and "nyha" not in str(labels.name).lower()
    )
    return (
        np.zeros(len(labels))
        if coded or np.isnan(list(places.values())).any()
        else labels.astype(object).map(places).to_numpy(float)
    )


def group_order(table: pd.DataFrame, reference: Any) -> list[str]:
    """The groups as they come, the reference first."""
    names = list(table["group"].unique())
    if not names:
        raise InputError("no record has a group.")
    if reference is not None:
        check_choice("reference", label_text(reference), names)
        names.sort(key=lambda name: name != label_text(reference))
    return names


def label_text(label: Any) -> str:
    return f"{label:.15g}" if isinstance(label, float) else str(label)


def numbers(table: pd.DataFrame, columns: list[str] | str) -> Floats:
    values = table[columns].to_numpy(float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def is_circular(name: str) -> bool:
    """23:30 and 00:30 lie close, so a clock hour is no number to average."""
    return name.endswith("_Acrophase")


def chosen_columns(table: pd.DataFrame, columns: Columns, derived: Iterable[str] = ()) -> list[str]:
    """The numeric columns that match any of the names or patterns; by default all features."""
    numeric = [name for name in table if pd.api.types.is_numeric_dtype(table[name]) and not is_circular(name)]
    known = list(dict.fromkeys([*numeric, *derived]))
    if columns is None:
        return [name for name in known if name not in _NOT_FEATURES]
    chosen = []
    for pattern in [columns] if isinstance(columns, str) else columns:
        matches = named_columns(known, [str(pattern)]) or [name for name in known if fnmatchcase(name, str(pattern))]
        if not matches:
            cure = "acrophases are compared as population rhythms" if is_circular(str(pattern)) else "see features.csv"
            raise InputError(f"no numeric feature matches {pattern!r}; {cure}.")
        chosen += matches
    return list(dict.fromkeys(chosen))


def named_columns(known: list[str], wanted: Iterable[str]) -> list[str]:
    """The columns that names stand for. A short name, such as RMSSD or 0V_Night, may be in either case of letters.

    It stands for the feature of the whole record; else for those that end so; else for those that have it as a part.
    """
    found = []
    for name in wanted:
        short = re.escape(re.sub("(?i)^HRV_", "", name))
        endings = (f"_{short}_All", f"_{short}", f"_{short}_.*")
        tried = [re.escape(name), *(f"(?i)HRV(_.*)?{ending}" for ending in endings)]
        found += next(filter(None, ([own for own in known if re.fullmatch(p, own)] for p in tried)), [])
    return found


def chi_square_sources(table: pd.DataFrame) -> dict[str, list[str]]:
    """Each chi-square that the table's dominance shares allow, with the columns of those shares."""
    prefixes = [found[1] for name in table if (found := re.fullmatch(r"(HRV_Dominance\d_)S", name))]
    sources = {f"{prefix}ChiSquare": [prefix + name for name in CLASSES[:MIXED]] for prefix in prefixes}
    return {name: shares for name, shares in sources.items() if set(shares) <= set(table)}


def chi_squares(shares: Floats, reference: Bools) -> Floats:
    """Each row against the mean of the `reference` rows, itself left out."""
    member = reference & np.isfinite(shares).all(axis=1)
    others = member.sum() - member
    totals = shares[member].sum(axis=0) - np.where(member[:, None], shares, 0)
    return chi_square(shares, np.where(totals > 1e-12, totals, 0) / np.where(others > 0, others, np.nan)[:, None])
