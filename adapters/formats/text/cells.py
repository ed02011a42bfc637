"""Numbers as people write them."""

import re

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.errors import InputError

_SHEET_ERRORS = ("#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?")
NO_VALUE = ("", "nan", "na", "n/a", "null", "-", "?", "<na>", *_SHEET_ERRORS)
MISSING = (*NO_VALUE, "none", "--")  # among numbers only: in a table of subjects these two may name a group
_VALUE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[\d.,:/+\-TZeE '\xa0\u202f]*(\s?(?i:ms|s|[ap]m|utc))?", re.A)
_DECORATION = r"^'|\s|(?<=\d)'(?=\d{3})|(?i:m?s)$"
_THOUSANDS_POINT = r"\.(?=\d{3}(\.\d{3})*,)"  # as in 1.024,5
_NUMBER_OR_EMPTY = r"([-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)?"


def is_value(cell: str) -> bool:
    """Whether it may be a number, a date or a time."""
    return bool(_VALUE.fullmatch(cell.strip("'\xa0 ")))


def texts(cells: pd.Series) -> pd.Series:
    """Trimmed text; "" for a missing value."""
    codes, distinct = pd.factorize(cells)
    trimmed = ["" if (text := str(cell).strip()).lower() in MISSING else text for cell in distinct]
    return pd.Series(np.array([*trimmed, ""], object)[codes], dtype=object)


def numbers(cells: pd.Series, where: str) -> Floats:
    """NaN for a missing value. A comma is a decimal comma, unless the column shows that it marks thousands."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(float)
    codes, distinct = pd.factorize(texts(cells))
    text = pd.Series(distinct, dtype=object).str.replace(_DECORATION, "", regex=True).str.replace("\N{MINUS SIGN}", "-")
    if _commas_mark_thousands(text):
        text = text.str.replace(",", "")
    elif text.str.contains(",").any():
        text = text.str.replace(_THOUSANDS_POINT, "", regex=True).str.replace(",", ".")
    only_decoration = (text == "") & (distinct != "")
    wrong = ~text.str.fullmatch(_NUMBER_OR_EMPTY) | only_decoration
    if wrong.any():
        row = int(wrong.to_numpy()[codes].argmax())
        raise InputError(f"{where}: {distinct[codes[row]][:40]!r}, in row {row + 1} of the data, is no number.")
    return np.array([float(cell or "nan") for cell in text])[codes]


def _commas_mark_thousands(text: pd.Series) -> bool:
    """1,024 alone may be either. A point or a second comma in it tells, and so does a 987 beside it."""
    has_comma = text.str.contains(",")
    in_threes = text[has_comma].str.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?").all()
    return bool(
        in_threes and (text[has_comma].str.contains(r"\.|,.*,").any() or text[~has_comma].str.match(r"\d{3}").any())
    )
