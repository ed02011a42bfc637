"""CSV files in which text stays text."""

import codecs
import csv
import io
import mmap
import re
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from wfdb_symbolic.errors import InputError

from ...files import opened

# A spreadsheet runs a cell that starts like a formula. An apostrophe in front stops that, and is itself escaped.
_FORMULA = r"^(?=[\t\r']|\s*[=+\-@])"
_TEXT = ("record", "group", "source", "word", "nyha", "period", "subject")


def as_text(cell: str) -> str:
    return re.sub(_FORMULA, "'", cell)


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Numbers are written in full, so that reading gives them back exactly."""
    safe = table.set_axis(_escaped(pd.Series(table.columns)), axis=1)
    for column in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[column]):
            safe[column] = _escaped(safe[column])
    text = safe.to_csv(index=False, lineterminator="\n")
    path.write_bytes(mark_of_encoding(text) + text.encode("utf-8", "backslashreplace"))


def mark_of_encoding(text: str) -> bytes:
    """Without this mark in front, Excel reads other letters than ASCII in its own code page."""
    return b"" if text.isascii() else codecs.BOM_UTF8


def _escaped(cells: pd.Series) -> pd.Series:
    distinct = pd.Series(cells.dropna().unique(), dtype=object)
    return cells.map(
        dict(zip(distinct, distinct.map(str).astype(object).str.replace(_FORMULA, "'", regex=True), strict=True))
    )


def rows_text(table: pd.DataFrame) -> str:
    """The rows of one of our own tables, which hold no user's text, to ten digits. It is much quicker than pandas."""
    row = "".join(",%.10g" if column.kind == "f" else ",%s" for column in table.dtypes) + "\n"
    return (row * len(table) % tuple(table.to_numpy(object).ravel())).replace(",nan", ",")


def key_text(record: str, group: str) -> bytes:
    """What stands before each of those rows."""
    line = io.StringIO()
    csv.writer(line).writerow(map(as_text, (record, group)))
    return line.getvalue().removesuffix("\r\n").encode("utf-8", "backslashreplace")


def read_rows(path: Path, record: str, group: str) -> pd.DataFrame:
    """One record's rows of a large table, without parsing the others; none if there is no such file."""
    if not path.is_file() or not path.stat().st_size:
        return pd.DataFrame()
    start = b"\n" + key_text(record, group) + b","
    with opened(path) as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        first, last = content.find(start), content.rfind(start)
        rows = content[first + 1 : content.find(b"\n", last + len(start))] if first >= 0 else b""
        return _parsed(path, io.BytesIO(content.readline() + rows))


def read_table(path: Path) -> pd.DataFrame:
    with opened(path) as file:
        return _parsed(path, file)


def _parsed(path: Path, file: BinaryIO) -> pd.DataFrame:
    """Only an empty cell is missing, so a record may be called NA or 007."""
    try:
        table = pd.read_csv(
            file, dtype=dict.fromkeys(_TEXT, object), keep_default_na=False, na_values=[""], low_memory=False
        )
    except ValueError as error:
        raise InputError(f"{path} is no longer a table of results ({error}); run analyze again.") from None
    table.columns = table.columns.str.removeprefix("'")
    for column in table.columns:
        if not pd.api.types.is_numeric_dtype(table[column]):
            table[column] = table[column].map(
                {cell: str(cell).removeprefix("'") for cell in table[column].dropna().unique()}
            )
    return table.fillna(dict.fromkeys(set(table) & {"record", "group"}, "")).copy()
