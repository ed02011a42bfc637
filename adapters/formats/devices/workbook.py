"""An xlsx workbook, through openpyxl. Its sheet of intervals, or of an ECG, is read as that text would be."""

import datetime as dt
import io
import re
import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.limits import MAX_COLUMNS, MAX_FILE_BYTES

from ...files import read_bytes
from ..options import ReadOptions
from ..packed import members
from ..text import raw_ecg, table
from ..text.columns import role_of
from ..text.layout import looks_like_table
from ..text.listings import lists_records
from .libraries import parsing

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

_MOST_ROWS, _HEAD_ROWS = 1_048_576, 5000  # of a sheet


def is_workbook(path: Path) -> bool:
    return any(member.filename == "xl/workbook.xml" for member in members(path))


def lists_subjects(path: Path) -> bool:
    sheets = [text for text in _sheets(path, most_rows=20).values() if text.strip()]
    return bool(sheets) and all(map(lists_records, sheets))


def holds_ecg(path: Path, options: ReadOptions) -> bool:
    return raw_ecg.is_raw_ecg(text_of(path, _HEAD_ROWS), options)


def read(path: Path, options: ReadOptions) -> BeatSeries:
    return (raw_ecg.read if holds_ecg(path, options) else table.read)(path, options, text_of(path))


def opened(path: Path, options: ReadOptions) -> "AbstractContextManager[Ecg]":
    return raw_ecg.opened(path, options, text_of(path))


def text_of(path: Path, most_rows: int | None = None) -> str:
    """Of the one sheet that holds a record."""
    sheets = {
        name: text
        for name, text in _sheets(path, most_rows).items()
        if looks_like_table(text[-5000:]) and not lists_records(text)
    }
    named = {
        name: text
        for name, text in sheets.items()
        if {"rr", "ecg"} & set(map(role_of, re.split("[\t\n]", text[:2000])))
    }
    if len(found := named or sheets) != 1:
        why = (
            f"intervals in several sheets ({', '.join(found)}); save each sheet as its own file"
            if found
            else "no sheet of intervals"
        )
        raise InputError(f"{path} has {why}.")
    return next(iter(found.values()))


def _sheets(path: Path, most_rows: int | None = None) -> dict[str, str]:
    import openpyxl  # it parses with defusedxml

    sheets, size = {}, 0
    with parsing(path, "workbook"), warnings.catch_warnings(action="ignore"):  # of styles that it lacks
        for sheet in openpyxl.load_workbook(io.BytesIO(read_bytes(path)), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            lines = []
            for row in sheet.iter_rows(max_row=most_rows, values_only=True):
                lines.append([_text(cell) for cell in row[:MAX_COLUMNS]])
                size += sum(map(len, lines[-1])) + MAX_COLUMNS // 32
                if size > MAX_FILE_BYTES or len(lines) > _MOST_ROWS:
                    raise InputError(f"{path} holds more than the limit of {MAX_FILE_BYTES // 2**20} MiB as text.")
            width = max(map(len, lines), default=0)
            rows = ("\t".join(cells + [""] * (width - len(cells))) for cells in lines)
            sheets[sheet.title] = "\n".join(rows).rstrip("\t\n")
    return sheets


def _text(cell: Any) -> str:
    if isinstance(cell, dt.datetime | dt.time):
        return cell.isoformat()
    return (
        "" if cell is None else " ".join(str(cell.total_seconds() if isinstance(cell, dt.timedelta) else cell).split())
    )
