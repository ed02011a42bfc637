"""Sets of features that are fixed beforehand, to ask whether symbolic indices add to conventional ones."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from ..errors import InputError, Note
from .discriminant import MIN_GROUP, Discrimination, discriminated
from .table import chi_square_sources

_CONVENTIONAL = (
    r"HRV_(RR_(Mean|SD)|QT_(Mean|SD|QTc.*|QTVI)|Rhythm_(SDNN|NN\d+|LF|HF|LFnu|LFHF|DFA_alpha1|SampEn)_Mesor)"
)
_SYMBOLIC = r"HRV_(Symbolic_.*_(Day|Night|All)|Dominance.*|Words_.*|(RR|QT)Pattern_(P.*|Shannon)|Joint_.*)"
_SKEWED = r"HRV_Rhythm_(NN\d+|LF|HF|LFHF)_Mesor"
_MAX_RECORDS, _MAX_GROUPS = 500, 8


def panel_calls(
    table: pd.DataFrame, groups: list[str], chosen: list[str] | None
) -> tuple[dict[tuple[str, str], Callable[[], Discrimination | Note]], list[Note]]:
    """Calls that tell each group from the first, by each panel or the `chosen` features; by group and panel."""
    names = list(dict.fromkeys([*table, *chi_square_sources(table)]))
    conventional, symbolic = ([name for name in names if re.fullmatch(p, name)] for p in (_CONVENTIONAL, _SYMBOLIC))
    panels = {
        "conventional": conventional,
        "symbolic": symbolic,
        "both": conventional + symbolic if conventional and symbolic else [],
    }
    table = table.assign(**{name: np.log1p(table[name].clip(0)) for name in table if re.fullmatch(_SKEWED, name)})
    found: dict[tuple[str, str], Callable[[], Discrimination | Note]] = {}
    notes = []
    for group in groups[1:_MAX_GROUPS]:
        rows, what = table[table["group"].isin([groups[0], group])], f"discriminant of {group}"
        if len(rows) > _MAX_RECORDS or rows["group"].value_counts().min() < MIN_GROUP:
            notes.append(
                Note(what, f"it is made for groups of {MIN_GROUP} or more, up to {_MAX_RECORDS} records in all")
            )
            continue
        for panel, columns in (panels if chosen is None else {"chosen": chosen}).items():
            if columns:
                found[group, panel] = partial(_attempt, rows, columns, group, f"{what}, {panel}")
    return found, notes


def _attempt(rows: pd.DataFrame, columns: list[str], group: str, what: str) -> Discrimination | Note:
    try:
        return discriminated(rows, columns, group)
    except InputError as error:
        return Note(what, str(error).rstrip("."))


def discriminant_table(found: dict[tuple[str, str], Discrimination]) -> pd.DataFrame:
    rows = []
    for (_, panel), d in found.items():
        counts = d.scores["group"].value_counts()
        row = {"positive": d.positive, "negative": d.negative, "panel": panel, "features": int((d.used > 0).sum())}
        row |= {"n_positive": counts[d.positive], "n_negative": counts[d.negative]}
        for name in ("auc", "sensitivity", "specificity"):
            low, high = getattr(d, f"{name}_ci")
            row |= {name: getattr(d, name), f"{name}_low": low, f"{name}_high": high}
        rows.append(row)
    return pd.DataFrame(rows)
