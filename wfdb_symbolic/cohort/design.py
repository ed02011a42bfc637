"""How a study is laid out: who was recorded more than once, what to adjust for, and which features count."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..analyses.output.codebook import meaning
from ..errors import InputError, Note
from .table import Columns, label_text, named_columns, numbers, ordinal

SUBJECT, PERIOD = "subject", "period"
_SUBJECT_COLUMNS = r"(?i)(subject|patient|participant)([ _]?id)?"
_ALWAYS_ASIDE = {
    r"HRV_Symbolic_MaxMin\d+_[^_]+": "whole-series MaxMin levels follow the artefacts",
    r"HRV_(QT_(Noise|SignalShare)|Risk_TurbulenceBeats)": "they describe the measurement, not the heart",
    r"HRV_Rhythm_.+_(Harmonics|Infradian|Fluctuations)": "counts of waves vary too little for a reliable test",
}
# Two features are one quantity if they correlate this closely, in at least so many subjects.
_CLOSE_CORRELATION, _ENOUGH_TO_TELL = 0.99999, 8
SAME_QUANTITY = "it is the same quantity as"


def names_of(columns: Columns) -> list[str]:
    return [] if columns is None else [columns] if isinstance(columns, str) else list(map(str, columns))


def with_subjects(features: Any, subject: Any) -> Any:
    """The table with a column `subject` of text, from a column's name or from one label for each row."""
    if subject is None:
        return features
    table = pd.DataFrame(features).reset_index(drop=True).copy()
    if isinstance(subject, str) and subject not in table:
        raise InputError(f"there is no column {subject!r} of subjects; name one of the table, or of --groups.")
    if not isinstance(subject, str) and np.shape(subject) != (len(table),):
        raise InputError(f"subject must be a column's name, or one label for each of the {len(table)} rows.")
    labels = table[subject] if isinstance(subject, str) else pd.Series(list(subject))
    if labels.isna().any():
        raise InputError(f"row {labels.isna().argmax() + 1} has no subject; give every record one.")
    table = table.drop(columns=subject) if isinstance(subject, str) and subject != "record" else table
    return table.assign(**{SUBJECT: labels.map(label_text).astype(object)})


def per_subject(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each subject in each group: the mean of their records there, and of text the first."""
    if not table.duplicated([SUBJECT, "group"]).any():
        return table
    records, hours = table.groupby([SUBJECT, "group"], sort=False), list(table.filter(regex="_Acrophase$"))
    means = records.first()
    means.update(records.mean(numeric_only=True))
    angles = table[hours].astype(float) * np.pi / 12
    sine, cosine = (
        part(angles).groupby([table[SUBJECT], table["group"]], sort=False).mean() for part in (np.sin, np.cos)
    )
    means[hours] = np.arctan2(sine, cosine) * 12 / np.pi % 24
    return means.copy().reset_index()[table.columns]


def unnamed_repeats(table: pd.DataFrame) -> list[Note]:
    """A note if records seem to share subjects, and nobody said so."""
    for name in [*(name for name in table if re.fullmatch(_SUBJECT_COLUMNS, name)), *table.filter(["record"])]:
        repeated = table[name].dropna().duplicated(keep=False)
        if repeated.any() and (name != "record" or repeated.mean() > 0.5):
            why = f"{repeated.sum()} records share their {name} with another, but are tested as independent"
            return [Note("repeated records", f"{why}; if they are of the same people, say so (--subject {name})")]
    return []


def covariate_matrix(table: pd.DataFrame, covariates: Iterable[str]) -> pd.DataFrame:
    """Numbers as they are, classes such as NYHA's by their order, and other text as indicators. NaN stays NaN."""
    parts = [pd.DataFrame(index=table.index)]
    for name in covariates:
        if name not in table or table[name].isna().all():
            known = [name for name in table if not name.startswith("HRV_") and table[name].notna().any()]
            raise InputError(f"there are no values of {name!r} to adjust for; there are {', '.join(known)}.")
        column = table[name]
        if pd.api.types.is_numeric_dtype(column):
            parts.append(column.astype(float).replace([np.inf, -np.inf], np.nan))
        elif (order := column.dropna().map(ordinal)).notna().all():
            parts.append(order.astype(float).reindex(table.index))
        else:
            parts.append(
                pd.get_dummies(column.astype(object), name, drop_first=True, dtype=float).where(column.notna(), axis=0)
            )
    return pd.concat(parts, axis=1)


def set_aside(table: pd.DataFrame, chosen: list[str], columns: Columns) -> dict[str, str]:
    """The features that are tested but make no finding, and why. One that is asked for by name counts."""
    aside, has_features = {}, any(name.startswith("HRV_") for name in chosen)
    coarsest_ms = 1000 / pd.to_numeric(table["fs"], errors="coerce").min() if "fs" in table else np.nan
    named = named_columns(chosen, names_of(columns))
    for name in (name for name in chosen if name not in named):
        limit = re.fullmatch(r"HRV_Words_P[lh]var(\d+)", name)
        if limit and int(limit[1]) <= coarsest_ms:
            aside[name] = f"their limit is within one sample of {coarsest_ms:.1f} ms"
        elif name == "age" or (has_features and not name.startswith("HRV_")):
            aside[name] = "clinical columns are no features"
        for pattern, why in _ALWAYS_ASIDE.items():
            if re.fullmatch(pattern, name):
                aside[name] = why
    return aside


def second_names(table: pd.DataFrame, family: list[str]) -> dict[str, str]:
    """The features that only repeat another, as SD1 repeats RMSSD, and what to say of each.

    Some declare that. Others show it, as a copy in another unit does.
    """
    firsts = {name: first for name in family if (first := meaning(name).repeats) in family}
    # A short record's day is the whole record. The whole record's feature then keeps the verdict.
    names = sorted((name for name in family if name not in firsts), key=lambda name: name.endswith(("_Day", "_Night")))
    values = pd.DataFrame(numbers(table, names), table.index)
    # Within the groups too, since any two features correlate if the groups lie far apart in both.
    within = values - values.groupby(table["group"]).transform("mean")
    closeness = np.minimum(*(own.corr(min_periods=_ENOUGH_TO_TELL).abs().to_numpy() for own in (values, within)))
    has_all_values = values.count().to_numpy() >= values.count().to_numpy()[:, None]
    repeats = np.tril((closeness > _CLOSE_CORRELATION) & has_all_values, -1)
    firsts |= {names[k]: names[repeats[k].argmax()] for k in np.flatnonzero(repeats.any(axis=1))}
    return {name: f"{SAME_QUANTITY} {first.removeprefix('HRV_')}" for name, first in firsts.items()}
