"""results.xlsx: a study's main tables in one workbook, shaped as R, SPSS and spreadsheets want them."""

import datetime as dt
import io
import math
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import describe

WORKBOOK = "results.xlsx"
_KEY = ["record", "group"]
# The tables of tests, and the question that each answers.
_TESTS = {
    "group_tests": "groups",
    "anova": "groups, all at once",
    "daynight_tests": "day against night",
    "daynight_change_tests": "groups, in the change from day to night",
    "period_tests": "periods",
    "period_change_tests": "groups, in the change between periods",
    "rhythm_tests": "groups, in the 24 h wave",
    "survival": "survival",
}
_MOST_LETTERS = 32_767  # in a cell of Excel
# The same results must give the same file, so it bears no real date.
_NO_DATE = dt.datetime(2000, 1, 1)


def sheets_of(
    batch: Mapping[str, pd.DataFrame], statistics: Mapping[str, pd.DataFrame], compared: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """`compared` has the records that are in the statistics, with their `group` there and their `key` in the batch."""
    subjects = _subjects(batch, compared)
    periods = batch["periods"] if "periods" in batch else _days_and_nights(batch["features"])
    facts = subjects.filter(["record", "key", "group", "subject", "age", "sex", "in_statistics"])
    periods = facts.merge(periods.rename(columns={"group": "key"}), on=["record", "key"])
    tests = [statistics[name].assign(question=question) for name, question in _TESTS.items() if name in statistics]
    stacked = pd.concat([own.dropna(axis=1, how="all") for own in tests]) if tests else pd.DataFrame()
    sheets = {
        "subjects": subjects.drop(columns="key"),
        "periods": periods.drop(columns="key"),
        "tests": stacked[sorted(stacked, key=lambda name: name != "question")],
        "checks": statistics.get("checks", pd.DataFrame()),
    }
    sheets = {name: _without_empty_columns(table) for name, table in sheets.items() if len(table)}
    codebook = describe(dict.fromkeys(name for table in sheets.values() for name in table))
    return sheets | {"codebook": codebook}


def _subjects(batch: Mapping[str, pd.DataFrame], compared: pd.DataFrame) -> pd.DataFrame:
    """Every analysed record. The groups and the clinical columns are those that the statistics used."""
    table = batch["records"].merge(batch["features"], on=_KEY).copy().assign(key=lambda own: own["group"])
    table, compared = (own.set_index(["record", "key"]) for own in (table, compared))
    table.insert(1, "in_statistics", table.index.isin(compared.index))
    own = [name for name in compared if name == "group" or name not in table]
    added = compared[own].reindex(table.index).fillna({"group": table["group"]})
    table = pd.concat([added[["group"]], table.drop(columns="group"), added.drop(columns="group")], axis=1)
    return table[sorted(table, key=lambda name: name.startswith("HRV_"))].copy().reset_index()


def _days_and_nights(features: pd.DataFrame) -> pd.DataFrame:
    """A row for each record's day and night. As for any period, the names of the columns end in _All."""
    rows = []
    for period in ("Day", "Night", "DayEstimated", "NightEstimated"):
        values = features.filter(regex=f"^HRV_.*_{period}$").dropna(how="all")
        values.columns = values.columns.str.removesuffix(period) + "All"
        if len(values):
            rows.append(pd.concat([features.loc[values.index, _KEY].assign(period=period), values], axis=1))
    return pd.concat(rows) if rows else pd.DataFrame(columns=_KEY)


def _without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    return table.loc[:, (table.notna() & table.ne("")).any()]


def write_workbook(sheets: dict[str, pd.DataFrame], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook(write_only=True)
    book.properties.created = book.properties.modified = _NO_DATE
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "B2"
        for row in (list(table), *table.to_numpy(object).tolist()):
            sheet.append([_cell(sheet, value) for value in row])
    packed = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(packed, "w")).save()
    with zipfile.ZipFile(packed) as parts, zipfile.ZipFile(path, "w") as file:
        for name in parts.namelist():
            file.writestr(zipfile.ZipInfo(name, _NO_DATE.timetuple()[:6]), parts.read(name), zipfile.ZIP_DEFLATED)


def _cell(sheet: Any, value: Any) -> Any:
    """Numbers stay numbers, and text stays text, even if it looks like a formula."""
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    if pd.isna(value) or value == "":
        return None
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    text = str(value).encode("utf-8", "backslashreplace").decode()
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", text)[:_MOST_LETTERS])
    cell.data_type = "s"
    return cell
