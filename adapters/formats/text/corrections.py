"""Files of corrections: ``record,start,stop,label``, as the review page saves them or a user types them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wfdb_symbolic.clock import clock_hour
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import Correction
from wfdb_symbolic.labels import NAMES

from ...files import read_text
from .listings import LIMIT_BYTES, record_finder, split_listing

# Each correction, with the name of its record as it was written.
Named = list[tuple[str, Correction]]
_COLUMNS = ("record", "start", "stop", "label")
_SPELLINGS = {"artifact": "artefact", "exclude": "excluded"}


def correction_files(corrections: Any) -> list[Path]:
    """Of a file, a folder of CSV files, or a list of either."""
    if corrections is None or isinstance(corrections, pd.DataFrame):
        return []
    listed = corrections if isinstance(corrections, list | tuple) else [corrections]
    if not all(isinstance(one, str | os.PathLike) for one in listed):
        raise InputError(f"corrections is {corrections!r:.60}; give files, a folder of them, or a DataFrame.")
    files = []
    for path in (Path(one).expanduser() for one in listed):
        if not (own := sorted(path.glob("[!.~]*.csv")) if path.is_dir() else [path]):
            raise InputError(f"the folder {path} holds no .csv file of corrections.")
        files += own
    return files


def read_corrections(corrections: Any) -> Named:
    if isinstance(corrections, pd.DataFrame):
        return _parsed("corrections", corrections.to_csv(index=False))
    return [row for path in correction_files(corrections) for row in _parsed(str(path), read_text(path, LIMIT_BYTES))]


def _parsed(name: str, text: str) -> Named:
    found = split_listing(text, lambda row: set(_COLUMNS[1:]) <= {cell.lower() for cell in row})
    if found is None:
        raise InputError(f"{name} has no header {','.join(_COLUMNS)}.")
    header, named = [cell.lower() for cell in found[0]], []
    for line, cells in found[1].items():
        where = f"{name}, line {line} ({','.join(cells)[:80]})"
        if any(cells[len(header) :]):
            raise InputError(f"{where} has more cells than the header; write decimals with a point.")
        row = dict.fromkeys(_COLUMNS, "") | dict(zip(header, cells, strict=False))
        label = _SPELLINGS.get(row["label"].lower(), row["label"].lower())
        if label == "label":  # files that were joined repeat their header
            continue
        if label not in NAMES:
            raise InputError(f"{where}: {row['label']!r} is no label; choose from {', '.join(NAMES)}.")
        named.append(
            (row["record"], Correction(_moment(row["start"], where), _moment(row["stop"], where), label, where))
        )
    return named


def _moment(cell: str, where: str) -> float | str | None:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
        raise InputError(f"{where}: the comma of {cell!r} may mark thousands or decimals; remove it or use a point.")
    if re.fullmatch(r"\d+([.,]\d*)?([eE][-+]?\d+)?", cell, re.A):
        return float(cell.replace(",", "."))
    try:
        clock_hour(cell or "00:00")
    except InputError:
        raise InputError(
            f"{where}: {cell!r} is neither seconds from the start nor a clock time such as 23:05:10."
        ) from None
    return cell or None


def by_record(named: Named, records: Sequence[str], sources: Sequence[str]) -> list[tuple[Correction, ...]]:
    """The corrections of each record. Where there is only one, a row need not name it."""
    places_of, own = record_finder(records, sources), [list[Correction]() for _ in records]
    for name, correction in named:
        places = [0] if not name and len(records) == 1 else places_of(name)
        if len(places) > 1:
            example = f"{sources[places[0]]}/{records[places[0]]}"
            raise InputError(f"{correction.where}: several sources have a record {name!r}; write it as {example}.")
        if not places:
            there = f"it is {records[0]!r}" if len(records) == 1 else f"one is {records[0]!r}"
            raise InputError(f"{correction.where}: no record that is analysed here is named {name!r}; {there}.")
        own[places[0]].append(correction)
    return list(map(tuple, own))


def of_one_record(corrections: Any, record: str | None) -> tuple[Correction, ...]:
    """Any source may be written before the record's name. Beats that have no name take any one name."""
    named = [
        (name.replace("\\", "/").rpartition("/")[2], correction) for name, correction in read_corrections(corrections)
    ]
    name = record or next((name.removeprefix("'") for name, _ in named if name), "")
    return by_record(named, [name], [""])[0]
