"""Periods, from a dict, a table or a file of ``record,period,start,stop``, or from sleep diaries."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.errors import InputError

from ...files import read_text
from .listings import LIMIT_BYTES, split_listing
from .timed_rows import timed_rows

NamedStretches = list[tuple[str, Stretch]]
_DIARY, _IN_BED = "sleep.csv", ("In Bed Time", "Out Bed Time")


def read_periods(periods: Any) -> NamedStretches:
    """Each stretch with the name of its record, which is empty if it is every record's."""
    if isinstance(periods, Mapping):
        named = [("", stretch) for name, ends in periods.items() for stretch in _stretches(str(name), ends)]
    elif isinstance(periods, pd.DataFrame):
        named = _parsed("periods", periods.to_csv(index=periods.index.name is not None))
    elif isinstance(periods, str | os.PathLike) and Path(periods).expanduser().is_dir():
        named = _nights_in_diaries(Path(periods).expanduser())
    elif isinstance(periods, str | os.PathLike):
        named = _parsed(str(periods), read_text(Path(periods).expanduser(), LIMIT_BYTES))
    else:
        raise InputError(f'periods is {periods!r:.60}; give a dict such as {{"rest": (0, 300)}}, a table or a file.')
    if not named:
        raise InputError("periods is empty.")
    return named


def _nights_in_diaries(folder: Path) -> NamedStretches:
    """Each person's folder has a sleep.csv with the times in bed, as in MMASH. Its day numbers are not used."""
    diaries = sorted([*folder.glob(_DIARY), *folder.glob(f"*/{_DIARY}")])
    if not diaries:
        raise InputError(
            f"{folder} has no {_DIARY} in it or in its subfolders; give a file with columns period, start and stop."
        )
    nights = []
    for diary in diaries:
        found = split_listing(read_text(diary, LIMIT_BYTES), lambda row: set(_IN_BED) <= set(row))
        if found is None:
            raise InputError(f"{diary} needs the columns {' and '.join(_IN_BED)}.")
        for line, cells in found[1].items():
            row, where = dict(zip(found[0], cells, strict=False)), f"{diary}, line {line}"
            if not all(":" in row.get(name, "") for name in _IN_BED):
                raise InputError(f"{where}: {' and '.join(_IN_BED)} must be clock times, such as 23:05.")
            nights.append((diary.absolute().parent.name, Stretch(row[_IN_BED[0]], row[_IN_BED[1]], "night", where)))
    return nights


def _parsed(name: str, text: str) -> NamedStretches:
    rows = timed_rows(name, text, "period")
    if nameless := [row for row in rows if not row.word]:
        raise InputError(f"{nameless[0].where} names no period.")
    return [(row.record, Stretch(row.start, row.stop, row.word.removeprefix("'"), row.where)) for row in rows]


def _stretches(name: str, ends: Any) -> list[Stretch]:
    several = isinstance(ends, list | tuple) and all(isinstance(pair, list | tuple) for pair in ends)
    pairs = ends if several else [ends]
    if not pairs or not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError(f"the period {name!r} is {ends!r:.60}; give (start, stop), or a list of such pairs.")
    return [Stretch(start, stop, name, f"the period {name!r}") for start, stop in pairs]
