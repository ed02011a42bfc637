"""Tables whose rows each name a record, a stretch of it, and a word for that stretch: corrections and periods."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import Correction

from .listings import is_device_file, record_finder, split_listing

_Row = TypeVar("_Row", Correction, Stretch)


class TimedRow(NamedTuple):
    record: str
    start: float | str | None
    stop: float | str | None
    word: str
    where: str
    cells: dict[str, str]


def timed_rows(name: str, text: str, word: str) -> list[TimedRow]:
    """`word` is the name of the fourth column."""
    found = split_listing(text, lambda row: {"start", "stop", word} <= {cell.lower() for cell in row})
    if found is None:
        raise InputError(f"{name} has no header record,start,stop,{word}.")
    header, rows = [cell.lower() for cell in found[0]], []
    for line, cells in found[1].items():
        where = f"{name}, line {line} ({','.join(cells)[:80]})"
        if any(cells[len(header) :]):
            raise InputError(f"{where} has more cells than the header; write decimals with a point.")
        row = dict.fromkeys(("record", *header), "") | dict(zip(header, cells, strict=False))
        if cells != found[0]:  # files that were joined repeat their header
            start, stop = (_moment(row[name], where) for name in ("start", "stop"))
            rows.append(TimedRow(row["record"], start, stop, row[word], where, row))
    return rows


def _moment(cell: str, where: str) -> float | str | None:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
        raise InputError(
            f"{where}: the comma of {cell!r} may be a thousands separator or a decimal comma; remove it or use a point."
        )
    if re.fullmatch(r"\d+([.,]\d*)?([eE][-+]?\d+)?", cell, re.A):
        return float(cell.replace(",", "."))
    try:
        clock_hour(cell or "00:00")
    except InputError:
        raise InputError(
            f"{where}: {cell!r} is neither seconds from the start nor a clock time such as 23:05:10."
        ) from None
    return cell or None


def by_record(
    named: Sequence[tuple[str, _Row]], records: Sequence[str], sources: Sequence[str], *, unnamed_for_all: bool = False
) -> list[tuple[_Row, ...]]:
    """The rows of each record. Where there is only one, a row need not name it."""
    places_of, own = record_finder(records, sources), [list[_Row]() for _ in records]
    for name, row in named:
        places = places_of(name) if name else range(len(records)) if unnamed_for_all or len(records) == 1 else []
        if name and len(places) > 1:
            example = f"{sources[places[0]]}/{records[places[0]]}"
            raise InputError(f"{row.where}: several sources have a record {name!r}; write it as {example}.")
        if not places:
            there = f"{'the only' if len(records) == 1 else 'one'} record is named {records[0]!r}"
            raise InputError(f"{row.where}: no record that is analysed here is named {name!r}; {there}.")
        for place in places:
            own[place].append(row)
    return [tuple(rows) for rows in own]


def for_one_record(named: Sequence[tuple[str, _Row]], record: str | None) -> tuple[_Row, ...]:
    """Any source may be written before the record's name. Beats that have no name take any one name."""
    named = [(_without_source(name, record), row) for name, row in named]
    return by_record(named, [record or next((name.removeprefix("'") for name, _ in named if name), "")], [""])[0]


def _without_source(name: str, record: str | None) -> str:
    """A device's file and its folder are one record."""
    *folders, last = name.replace("\\", "/").split("/")
    return folders[-1] if folders and is_device_file(last) and last != record else last
