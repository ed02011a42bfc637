"""Finding the table in a text file: its delimiter, its header and its rows."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path

import pandas as pd

from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.limits import MAX_BEATS, MAX_COLUMNS

from .cells import MISSING, is_value

_SPACE = " "
_SAMPLE_LINES, _LONGEST_LINE = 400, 20_000
_COMMENT = r"[ \t]*\"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?])|%|//)"
_NO_DATA = re.compile(rf"^(?:{_COMMENT}.*|[ \t,;|]*|\"\"(?:[,;\t]\"\")+)(?:\n|\Z)", re.M)
_FOOTER = re.compile(
    r"\W*(total|sum|mean|average|end\b|count|generated|exported|page\b|\d+ (rows|beats|records))", re.I
)
_DATE_THEN_TIME = re.compile(r"(\d[-./]\d{1,4}[-./]\d{1,4}) +(\d\d?:\d\d)")


@dataclass(frozen=True)
class Table:
    """`names` are empty where there is no header. In `cells`, an empty cell is NaN."""

    path: Path
    names: list[str]
    cells: pd.DataFrame
    spaced: bool
    notes: tuple[Note, ...] = ()

    def title(self, column: int) -> str:
        return repr(self.names[column]) if self.names[column] else f"column {column + 1}"

    def where(self, column: int) -> str:
        return f"{self.path}, {self.title(column)}" if len(self.names) > 1 else str(self.path)


def looks_like_table(text: str) -> bool:
    """Whether most of the last lines hold a number or a time."""
    lines = _NO_DATA.sub("", text).splitlines()[-50:]
    rows = sum(any(map(is_value, re.split(r"[\s,;|\"]+", line))) for line in lines)
    return "\0" not in text.rstrip("\0") and rows > 0 and rows >= len(lines) / 2 - 1


def check_lines(path: Path, text: str) -> None:
    if (count := text.count("\n")) > MAX_BEATS:
        raise InputError(f"{path} has {count:,} lines, and the limit is {MAX_BEATS:,}; split it.")


def split_table(path: Path, text: str, is_header: Callable[[list[str]], bool]) -> Table:
    """`is_header` says whether a line's cells name a column that the caller knows."""
    check_lines(path, text)
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path} is damaged: it has zero bytes among its text.")
    body = _without_footer(_NO_DATA.sub("", text))
    rest, _, stray = body.rpartition("\n")
    if rest and re.fullmatch(r"[^\w,;|]{1,3}", stray) and stray.strip() not in MISSING:
        table = split_table(path, rest, is_header)
        return replace(table, notes=(*table.notes, Note("last row", f"{stray!r} is no data, and is passed over")))
    if "\n" not in body and len(re.findall(r"\d[,;\s]", body[:1000])) > 10:  # one line of intervals
        body = re.sub(r"[;\s]+" if ";" in body else r"[,\s]+", "\n", body)
    lines = [line.rstrip("\n") for line in islice(io.StringIO(body[: _SAMPLE_LINES * _LONGEST_LINE]), _SAMPLE_LINES)]
    if not any(re.search(r"\d", line) for line in lines):
        raise InputError(f"{path} holds no numbers.")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"{path} has a line of over {_LONGEST_LINE:,} characters; write one beat to a line.")

    delimiter = _delimiter(path, lines, is_header)
    rows = [_cells(line, delimiter) for line in lines]
    first, names = _start(rows, is_header)
    if not names:  # a header may be written as a comment
        comments = re.findall(rf"^{_COMMENT}+(.*)", text[: max(text.find(lines[first]), 0)], re.M)
        last = _cells(comments[-1][:_LONGEST_LINE], delimiter) if comments else []
        names = last if is_header(last) and len(last) == len(rows[first]) else []
    body = body[sum(len(line) + 1 for line in lines[:first]) :]
    if first and names:
        body = body.replace(f"\n{lines[first - 1]}\n", "\n")  # files that were joined repeat it
    width = max(len(names), Counter(map(len, rows[first:])).most_common(1)[0][0])
    table = _parsed(path, body, delimiter, names, width)
    if first and not names and len(rows[first - 1]) == width and re.match(r"\W*\w*\d", lines[first - 1]):
        return replace(
            table, notes=(Note("first row", f"{lines[first - 1][:40]!r} is taken for a title, not for data"),)
        )
    return table


def _without_footer(body: str) -> str:
    body = body.rstrip()
    while (last := body[body.rfind("\n") + 1 :]) != body and _FOOTER.match(last):
        body = body[: -len(last)].rstrip()
    return body


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACE:
        line = _DATE_THEN_TIME.sub(r"\1T\2", line).replace("\t", " ").strip()
        line = re.sub(r" +(?=[(\[])|(?<=\d) (?=[AP]M\b)", "", line)
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _delimiter(path: Path, lines: list[str], is_header: Callable[[list[str]], bool]) -> str:
    """One that is in no line makes a single column."""
    data = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines[len(lines) // 2 :]]

    def usual(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in data) > len(data) / 2

    for delimiter in ";\t|":
        if usual(re.escape(delimiter)):
            return delimiter
    spaced = usual(r"[^,\s]\s+[^,\s]") and not usual(r"^[12]\s\d{3}([.,]\d+)?$")
    if not usual(","):
        return _SPACE if spaced else "\t"
    if usual(r"\D,|,\D|^,|,$|,[^,\s]*,|[.:]\d*,|,\d*[.:]"):  # no decimal comma looks like these
        return ","
    if spaced:
        return _SPACE
    headers = [line for line in lines if is_header(_cells(line, ",")) and not any(map(is_value, _cells(line, ",")))]
    if headers:
        return "," if len(_cells(headers[-1], ",")) > 1 and not re.search(r", ?(in )?m?s\W*$", headers[-1]) else "\t"
    return "," if _two_columns(path, data) else "\t"


def _two_columns(path: Path, data: list[str]) -> bool:
    """Lines such as 812,5 with no header."""
    pairs = [found.groups() for line in data if (found := re.fullmatch(r"(\d{1,18}),(\d{1,18})", line))]
    if len(pairs) < len(data) - 1 or len(pairs) < 2:
        return False
    left, right = ([int(cell) for cell in side] for side in zip(*pairs, strict=True))
    if len(pairs) > 4 and all(a < b for a, b in pairwise(right)):
        return True
    if len(pairs) > 4 and all(a < b for a, b in pairwise(left)):  # a count or times, then intervals
        return True
    fractions = {float(f"0.{cell}") for _, cell in pairs}
    if min(left) > 100 and len(fractions) > 1 and max(fractions) - min(fractions) < 0.45 and len(pairs) > 9:
        raise InputError(f"{path}: the comma in {data[0]!r} may be a decimal comma or part two columns; add a header.")
    return False


def _start(rows: list[list[str]], is_header: Callable[[list[str]], bool]) -> tuple[int, list[str]]:
    """The first row of data, and the names above it."""

    def shape(row: list[str]) -> tuple[int, ...]:
        return tuple(k for k, cell in enumerate(row) if is_value(cell))

    def fits(row: list[str]) -> bool:
        gaps = all(k >= len(row) or is_value(row[k]) or row[k].lower() in MISSING for k in usual)
        return (
            gaps
            and len(row) > max(usual, default=0) - 1
            and not is_header(row)
            and set(shape(row)) <= {*usual, *range(len(widest), len(row))}
        )

    later = rows[len(rows) // 2 :]
    usual = Counter(filter(None, map(shape, later))).most_common(1)[0][0] if any(map(shape, later)) else ()
    widest = next((row for row in later if shape(row) == usual), [])
    steady = next(
        (k for k in range(len(rows)) if shape(rows[k]) == usual and all(map(fits, rows[k : k + 3]))), len(rows) - 1
    )
    for k in reversed(range(steady)):
        if is_header(rows[k]):
            below = rows[k + 1]
            if not shape(below) and any(re.fullmatch(r"[(\[]?(ms|s|sec|bpm)[)\]]?", cell) for cell in below):
                return k + 2, [
                    f"{name} [{unit.strip('()[]')}]"
                    for name, unit in zip(rows[k], below + [""] * len(rows[k]), strict=False)
                ]
            return k + 1 + all(re.fullmatch(r"[-=_]*", cell) and cell not in MISSING for cell in below), rows[k]
    while steady and len(rows[steady - 1]) == len(widest) and fits(rows[steady - 1]):
        steady -= 1
    above = rows[steady - 1] if steady else []
    is_prose = any(re.match(r"\d|.*[:=]", cell) for cell in above)
    return steady, above if len(above) == len(widest) > 1 and not shape(above) and not is_prose else []


def _parsed(path: Path, body: str, delimiter: str, names: list[str], width: int) -> Table:
    if width > MAX_COLUMNS:
        raise InputError(f"{path} has {width:,} columns, and the limit is {MAX_COLUMNS}.")
    if delimiter == _SPACE:
        body = re.sub(r"(?<=\d) (?=[AP]M\b)", "", _DATE_THEN_TIME.sub(r"\1T\2", body)) if ":" in body[:999] else body
        width = len(_cells(body[: body.find("\n") % (len(body) + 1)], _SPACE)) if names else width
        names = _regrouped(path, names, width)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop cells
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            cells = pd.read_csv(
                io.BytesIO(body.encode("utf-8", "replace")),
                sep=r"\s+" if delimiter == _SPACE else delimiter,
                names=range(width + 1),
                index_col=False,
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
            )
    except (ValueError, OverflowError, pd.errors.ParserWarning) as error:
        raise InputError(f"{path}: its rows do not make one table ({str(error).strip()}).") from None
    if (extra := cells.pop(width).notna()).any():
        raise InputError(
            f"{path}: row {extra.argmax() + 1} of the data has more than the {width} cell(s) of the others."
        )
    if 0 < len(names) == width - 1:  # R leaves the column of row names without a name
        names = ["", *names] if cells[0].is_monotonic_increasing and cells[width - 1].notna().any() else [*names, ""]
    if cells.empty or len(names) not in (0, width):
        raise InputError(f"{path}: its header has {len(names)} names for {len(cells):,} rows of {width} cells.")
    return Table(path, names or [""] * width, cells, delimiter == _SPACE)


def _regrouped(path: Path, names: list[str], width: int) -> list[str]:
    """Join the words of names that have spaces in them, such as "RR interval" and "date time"."""
    if len(names) > width:
        joined = re.sub(
            r"(?i)(?<=\w) (?=intervals?\b|in\b|ms\b|s\b)|(?<=date) (?=time)|(?<=beat) (?=time|type)",
            "_",
            " ".join(names),
        )
        names = joined.split()
    if len(names) > width:
        raise InputError(f"{path}: its header has {len(names)} words for {width} columns; part them by commas or tabs.")
    return names
