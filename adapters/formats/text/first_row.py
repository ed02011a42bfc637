"""Where a text table's data begin, below whatever titles, names and units stand above them."""

import re
from collections import Counter

from .cells import MISSING, is_value
from .delimiters import IsHeader

Row = list[str]
_ROWS_IN_A_ROW = 3  # that must look like data, since a title may hold a number too


def first_row_and_names(rows: list[Row], is_header: IsHeader) -> tuple[int, Row]:
    """The data are the rows that have numbers in the same columns as most of the later rows."""
    later = rows[len(rows) // 2 :]
    counts = Counter(filter(None, map(_columns_with_values, later)))
    numeric = counts.most_common(1)[0][0] if counts else ()
    width = len(next((row for row in later if _columns_with_values(row) == numeric), []))

    def may_be_data(row: Row) -> bool:
        no_word_for_a_number = all(k >= len(row) or is_value(row[k]) or row[k].lower() in MISSING for k in numeric)
        no_number_for_a_word = all(k in numeric or k >= width for k in _columns_with_values(row))
        return (
            no_word_for_a_number and no_number_for_a_word and len(row) >= max(numeric, default=0) and not is_header(row)
        )

    whole = (k for k, row in enumerate(rows) if _columns_with_values(row) == numeric)
    first = next((k for k in whole if all(map(may_be_data, rows[k : k + _ROWS_IN_A_ROW]))), len(rows) - 1)
    for header in reversed(range(first)):
        if is_header(rows[header]):
            return _below_header(rows, header)
    # No name is known. Rows with empty cells may still come first, and above them names that mean nothing to us.
    while first and len(rows[first - 1]) == width and may_be_data(rows[first - 1]):
        first -= 1
    above = rows[first - 1] if first else []
    is_prose = any(re.match(r"\d|.*[:=]", cell) for cell in above)
    return first, above if len(above) == width > 1 and not _columns_with_values(above) and not is_prose else []


def _columns_with_values(row: Row) -> tuple[int, ...]:
    return tuple(k for k, cell in enumerate(row) if is_value(cell))


def _below_header(rows: list[Row], header: int) -> tuple[int, Row]:
    """A row of units is added to the names, and a ruled line is passed over."""
    names, below = rows[header], rows[header + 1]
    if not _columns_with_values(below) and any(re.fullmatch(r"[(\[]?(ms|s|sec|bpm)[)\]]?", cell) for cell in below):
        units = below + [""] * len(names)
        return header + 2, [f"{name} [{unit.strip('()[]')}]" for name, unit in zip(names, units, strict=False)]
    is_ruled = all(re.fullmatch(r"[-=_]*", cell) and cell not in MISSING for cell in below)
    return header + 1 + is_ruled, names
