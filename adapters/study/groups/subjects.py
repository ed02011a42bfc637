"""The table of subjects, which gives each record its group, and perhaps clinical columns."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.errors import InputError, Note

from ...files import read_text, sha256
from ...formats.text.cells import NO_VALUE
from ...formats.text.listings import LIMIT_BYTES, RECORD_COLUMNS, record_finder, split_listing

_NUMBER = r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
_STARTS = ("start", "start_time", "start time")
_OURS = ("group", "age", "sex", "nyha")


@dataclass(frozen=True)
class Subjects:
    """`table` has the column `record`, and the others as numbers where they all are, else as text.

    One that was handed over in Python has no `sha256`, and a `path` that only names it in messages. `broken` has
    the columns that could not be read, and why. A `published` table lists more than any one study needs, and may name
    its own `reference` group.
    """

    table: pd.DataFrame
    path: Path
    sha256: str | None = None
    broken: dict[str, str] = field(default_factory=dict)
    published: bool = False
    reference: str | None = None

    def check_sound(self, columns: Iterable[str]) -> None:
        if broken := [name for name in columns if name in self.broken]:
            raise InputError(self.broken[broken[0]])


def read_subjects(groups: object) -> Subjects:
    """From a file, or from a DataFrame, which is held to the same rules."""
    if isinstance(groups, pd.DataFrame):
        text = groups.to_csv(index=groups.index.name is not None, float_format="%.15g")
        return _parsed(Path("groups"), text, is_typed=False)
    if not isinstance(groups, str | os.PathLike):
        raise InputError(f"groups is {groups!r:.60}; give a file or a DataFrame with the columns record and group.")
    path = Path(groups).expanduser()
    return replace(_parsed(path, read_text(path, LIMIT_BYTES)), sha256=sha256(path))


def _parsed(path: Path, text: str, *, is_typed: bool = True) -> Subjects:
    header, rows = _split(path, text)
    key = min(
        (name for name in header if name.lower() in RECORD_COLUMNS), key=lambda name: RECORD_COLUMNS.index(name.lower())
    )
    names = ["record" if name == key else name.lower() if name.lower() in _OURS else name for name in header]
    broken = {name: f"{path} has two columns named {name!r}." for name in names if name and names.count(name) > 1}
    if "record" in broken:
        raise InputError(broken["record"])
    for row in rows:
        if any(row[len(names) :]):
            raise InputError(f"{path}: the row of {row[0]!r} has more cells than the header; quote cells with commas.")
    cells = pd.DataFrame(
        [(row + [""] * len(names))[: len(names)] for row in rows if row != header], columns=names, dtype=object
    )
    cells = cells.loc[cells["record"] != "", [name for name in names if name and name not in broken]]
    if cells.empty:
        raise InputError(f"{path} has a header but no records.")
    decimal_mark = _decimal_mark(cells.drop(columns=["record", "group"], errors="ignore")) if is_typed else "."
    columns = {}
    for name in cells:
        try:
            is_text = name in ("record", "group")
            columns[name] = _column(
                path, name, cells[name] if is_text else _ungrouped(path, name, cells[name], decimal_mark)
            )
        except InputError as error:
            broken[name] = str(error)
    subjects = Subjects(pd.DataFrame(columns).reset_index(drop=True), path, broken=broken)
    subjects.check_sound(
        broken if len(columns) == 1 else [name for name in broken if name.lower() in (*_OURS, *_STARTS)]
    )
    return subjects


def _split(path: Path, text: str) -> tuple[list[str], list[list[str]]]:
    found = split_listing(text, lambda row: sum(map(bool, row)) > 1 and any(c.lower() in RECORD_COLUMNS for c in row))
    if found:
        return found[0], list(found[1].values())
    raise InputError(f"{path} has no header with a 'record' column and another, such as 'record,group'.")


def _decimal_mark(cells: pd.DataFrame) -> str | None:
    """The point or the comma, if the table shows which it uses. Before three digits, either may mark thousands."""
    values = pd.Series(cells.to_numpy().ravel(), dtype=object)
    marks = set(
        values.str.extract(r"^[-+]?(?:\d[\d.,' ]*([.,])(?:\d\d?|\d{4,})|(?:0|\d{4,})([.,])\d+)$").stack().dropna()
    )
    return marks.pop() if len(marks) == 1 else None


def _ungrouped(path: Path, name: str, cells: pd.Series, decimal_mark: str | None) -> pd.Series:
    """Without the marks of thousands. Those are spaces, apostrophes, or the points in a table with decimal commas."""
    marks = "[ '\u2019\xa0\u202f\u2009" + "." * (decimal_mark == ",") + "]"
    is_grouped = cells.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({marks}\d{{3}})+([.,]\d+)?")
    in_doubt = cells.str.fullmatch(r"[1-9]\d?\.\d{3}")
    if decimal_mark is None and in_doubt.any() and cells.str.fullmatch(r"\d{3}").any():
        why = f"the point of {cells[in_doubt].iloc[0]!r} may mark thousands or decimals"
        raise InputError(f"{path}: in {name}, {why}; write the numbers without thousands separators.")
    cells = cells.mask(is_grouped, cells.str.replace(marks, "", regex=True))
    return cells.str.replace(r"^([-+]?\d*),(\d+)$", r"\1.\2", regex=True) if decimal_mark == "," else cells


def _column(path: Path, name: str, cells: pd.Series) -> pd.Series:
    if name == "record":
        return cells
    cells = cells.where(~cells.str.lower().isin(NO_VALUE) if name != "group" else cells != "")
    if name == "age":  # the oldest are given only as over 89, lest they be recognised
        cells = cells.replace({">89": "90", "> 89": "90", "90+": "90"})
    known = cells.dropna().astype(str)
    numeric = known.str.fullmatch(_NUMBER)
    if name == "group":
        spellings = (
            known.drop_duplicates().groupby(known.str.normalize("NFKC").str.casefold().str.rstrip(".")).agg(list)
        )
        if alike := next((own for own in spellings if len(own) > 1), None):
            raise InputError(f"{path}: {alike[0]!r} and {alike[1]!r} look like one group; spell it one way.")
    if name == "group" or numeric.mean() <= 0.5:
        return cells.str.upper().str[0] if name == "sex" and known.str.fullmatch("(?i)m|f|male|female").all() else cells
    if not numeric.all():
        raise InputError(
            f"{path}: {name} holds numbers, and also {known[~numeric].iloc[0]!r}; leave a missing value empty."
        )
    doubt = known[known.str.fullmatch(r"[1-9]\d{0,2},\d{3}")]
    if 0 < len(doubt) == known.str.contains(",").sum():
        raise InputError(
            f"{path}: in {name}, the comma of {doubt.iloc[0]!r} may mark thousands or decimals; remove it or use a "
            "point."
        )
    return cells.map(lambda cell: float(cell.replace(",", ".")), na_action="ignore").astype(float)


def matched(records: pd.DataFrame, subjects: Subjects, are_chosen: bool = False) -> tuple[pd.DataFrame, list[Note]]:
    """The file's columns for each row of `records`, which has `record` and `source`; empty if it is not listed."""
    listed, path = subjects.table, subjects.path
    rows_named = record_finder(records["record"], records["source"])
    places: dict[int, int] = {}
    unknown = []
    for place, name in enumerate(listed["record"]):
        rows = rows_named(name)
        if len(rows) > 1:
            example = f"{records['source'].iloc[rows[0]]}/{records['record'].iloc[rows[0]]}"
            raise InputError(f"{path}: several sources have a record {name!r}; write it as {example}.")
        if not rows:
            unknown.append(name)
            continue
        first = places.setdefault(rows[0], place)
        if not listed.iloc[first].drop("record").equals(listed.iloc[place].drop("record")):
            raise InputError(f"{path} lists {name!r} twice, with different values.")
    if not places:
        raise InputError(
            f"{path} names none of the records. The records have names such as {records['record'].iloc[0]!r}, and the "
            f"table has names such as {unknown[0]!r}."
        )
    columns = (
        listed.drop(columns="record")
        .reindex([places.get(row, -1) for row in range(len(records))])
        .set_axis(records.index)
    )
    why = f"{len(unknown)} name(s) in {path.name} match no analysed record: {', '.join(unknown[:8])}"
    notes = [Note("groups", why)] if unknown and not (subjects.published or are_chosen) else []
    return columns, notes + [
        Note("groups", f"the column {name} is not used, since {why.rstrip('.')}")
        for name, why in subjects.broken.items()
    ]


def own_starts(listed: pd.DataFrame) -> list[float | None]:
    """Each row's clock, from a column ``start`` of times such as 9:05 or 11:8:39. Anything else is no clock."""
    name = next((name for name in listed if name.lower() in _STARTS), None)
    cells = listed[name].astype(object) if name else pd.Series(None, listed.index, object)
    times = cells.map(
        lambda cell: re.fullmatch(r"(?:\S+[ T])?'?(\d\d?(?::\d\d?){1,2})'?", str(cell)), na_action="ignore"
    )
    if times.isna().all():
        return [None] * len(listed)
    if (wrong := cells.notna() & times.isna()).any():
        raise InputError(f"{name} holds clock times, and also {cells[wrong].iloc[0]!r}; leave a missing time empty.")
    return [
        clock_hour(":".join(p.zfill(2) for p in time[1].split(":"))) if isinstance(time, re.Match) else None
        for time in times
    ]
