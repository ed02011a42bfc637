"""Numbers as people write them."""

import re

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.errors import InputError

_SHEET_ERRORS = ("#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?")
MISSING = ("", "nan", "na", "n/a", "null", "none", "-", "--", "?", "<na>", *_SHEET_ERRORS)
_VALUE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[\d.,:/+\-TZeE '\xa0\u202f]*(\s?(?i:ms|s|[ap]m|utc))?", re.A)
_DECORATION = r"^'|\s|(?<=\d)'(?=\d{3})|(?i:m?s)$"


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
    commas = text.str.contains(",")
    grouped = text[commas].str.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?").all()
    if grouped and (text[commas].str.contains(r"\.|,.*,").any() or text[~commas].str.match(r"\d{3}").any()):
        text = text.str.replace(",", "")
    elif commas.any():
        text = text.str.replace(r"\.(?=\d{3}(\.\d{3})*,)", "", regex=True).str.replace(",", ".")
    wrong = ~text.str.fullmatch(r"([-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)?") | (
        (text == "") & (distinct != "")
    )
    if wrong.any():
        row = int(wrong.to_numpy()[codes].argmax())
        raise InputError(f"{where}: {distinct[codes[row]][:40]!r}, in row {row + 1} of the data, is no number.")
    return np.array([float(cell or "nan") for cell in text])[codes]
