"""Finding the table in a text file: its delimiter, its header and its rows."""

import io
import re
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import pandas as pd

from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.limits import MAX_BEATS, MAX_COLUMNS

from .cells import MISSING, is_value
from .delimiters import SPACE, IsHeader, cells_of, delimiter_of, with_whole_stamps
from .first_row import first_row_and_names

NO_ROWS = "a table that has a header but no rows; export it again with its data"
_SAMPLE_LINES, _LONGEST_LINE = 400, 20_000
_COMMENT = r"[ \t]*\"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?])|%|//)"
_NO_DATA = re.compile(rf"^(?:{_COMMENT}.*|[ \t,;|]*|\"\"(?:[,;\t]\"\")+)(?:\n|\Z)", re.M)
_FOOTER = re.compile(
    r"\W*(total|sum|mean|average|end\b|count|generated|exported|page\b|\d+ (rows|beats|records))", re.I
)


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


def lacks_rows(path: Path, text: str, is_header: IsHeader) -> bool:
    """Whether at most a line of units follows the header. The only line of a CSV file may have any names."""
    if len(text) > _LONGEST_LINE or "\0" in text:
        return False
    lines = _NO_DATA.sub("", text).splitlines()
    header = next((k for k, line in enumerate(lines) if is_header(re.split(r'[,;\t|"]+', line))), None)
    if header is None:
        return len(lines) == 1 and path.suffix.lower() == ".csv" and not re.search(r"\d", lines[0])
    return len(lines) - header <= 2 and not re.search(r"\d", "".join(lines[header + 1 :]))


def check_lines(path: Path, text: str) -> None:
    if (count := text.count("\n")) > MAX_BEATS:
        raise InputError(f"{path} has {count:,} lines, and the limit is {MAX_BEATS:,}; split the file.")


def split_table(path: Path, text: str, is_header: IsHeader) -> Table:
    """`is_header` says whether a line's cells name a column that the caller knows."""
    check_lines(path, text)
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path} is damaged: its text contains null bytes.")
    if lacks_rows(path, text, is_header):
        raise InputError(f"{path} is {NO_ROWS}.")
    body = _without_footer(_NO_DATA.sub("", text))
    rest, _, stray = body.rpartition("\n")
    if rest and re.fullmatch(r"[^\w,;|]{1,3}", stray) and stray.strip() not in MISSING:
        table = split_table(path, rest, is_header)
        return replace(table, notes=(*table.notes, Note("last row", f"{stray!r} is not data, and is skipped")))
    if "\n" not in body and len(re.findall(r"\d[,;\s]", body[:1000])) > 10:  # one line of intervals
        body = re.sub(r"[;\s]+" if ";" in body else r"[,\s]+", "\n", body)
    lines = [line.rstrip("\n") for line in islice(io.StringIO(body[: _SAMPLE_LINES * _LONGEST_LINE]), _SAMPLE_LINES)]
    if not any(re.search(r"\d", line) for line in lines):
        raise InputError(f"{path} holds no numbers.")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"{path} has a line of over {_LONGEST_LINE:,} characters; write one beat on each line.")

    delimiter = delimiter_of(path, lines, is_header)
    rows = [cells_of(line, delimiter) for line in lines]
    first, names = first_row_and_names(rows, is_header)
    if not names:
        comment = _last_comment(text[: max(text.find(lines[first]), 0)], delimiter)
        names = comment if is_header(comment) and len(comment) == len(rows[first]) else []
    body = body[sum(len(line) + 1 for line in lines[:first]) :]
    if first and names:
        body = body.replace(f"\n{lines[first - 1]}\n", "\n")  # files that were joined repeat it
    width = max(len(names), Counter(map(len, rows[first:])).most_common(1)[0][0])
    table = _parsed(path, body, delimiter, names, width)
    if first and not names and len(rows[first - 1]) == width and re.match(r"\W*\w*\d", lines[first - 1]):
        return replace(table, notes=(Note("first row", f"{lines[first - 1][:40]!r} is read as a title, not as data"),))
    return table


def _last_comment(above_data: str, delimiter: str) -> list[str]:
    """As cells, since a header may be written as a comment."""
    comments = re.findall(rf"^{_COMMENT}+(.*)", above_data, re.M)
    return cells_of(comments[-1][:_LONGEST_LINE], delimiter) if comments else []


def _without_footer(body: str) -> str:
    body = body.rstrip()
    while (last := body[body.rfind("\n") + 1 :]) != body and _FOOTER.match(last):
        body = body[: -len(last)].rstrip()
    return body


def _parsed(path: Path, body: str, delimiter: str, names: list[str], width: int) -> Table:
    if width > MAX_COLUMNS:
        raise InputError(f"{path} has {width:,} columns, and the limit is {MAX_COLUMNS}.")
    if delimiter == SPACE:
        body = with_whole_stamps(body) if ":" in body[:999] else body
        width = len(cells_of(body[: body.find("\n") % (len(body) + 1)], SPACE)) if names else width
        names = _regrouped(path, names, width)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop cells
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            cells = pd.read_csv(
                io.BytesIO(body.encode("utf-8", "replace")),
                sep=r"\s+" if delimiter == SPACE else delimiter,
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
            f"{path}: row {extra.argmax() + 1} of the data has more cells than the other rows, which have {width}."
        )
    if 0 < len(names) == width - 1:  # R leaves the column of row names without a name
        names = ["", *names] if cells[0].is_monotonic_increasing and cells[width - 1].notna().any() else [*names, ""]
    if cells.empty or len(names) not in (0, width):
        raise InputError(f"{path}: its header has {len(names)} names for {len(cells):,} rows of {width} cells.")
    return Table(path, names or [""] * width, cells, delimiter == SPACE)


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
        raise InputError(
            f"{path}: its header has {len(names)} words for {width} columns; separate the columns with commas or tabs."
        )
    return names
