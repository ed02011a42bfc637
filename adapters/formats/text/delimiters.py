"""What separates the cells of a text table. The hard case is the comma, which may also be a decimal comma."""

import csv
import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from wfdb_symbolic.errors import InputError

from .cells import is_value

IsHeader = Callable[[list[str]], bool]
SPACE, ONE_COLUMN = " ", "\t"  # a tab is only chosen for one column when no line has any
_DATE_THEN_TIME = re.compile(r"(\d[-./]\d{1,4}[-./]\d{1,4}) +(\d\d?:\d\d)")
_SPACE_BETWEEN_CELLS, _SPACE_IN_THOUSANDS = r"[^,\s]\s+[^,\s]", r"^[12]\s\d{3}([.,]\d+)?$"
_NO_DECIMAL_COMMA = r"\D,|,\D|^,|,$|,[^,\s]*,|[.:]\d*,|,\d*[.:]|,\d+[-/]\d"
_UNIT_AFTER_COMMA = r", ?(in )?m?s\W*$"  # "RR, ms" is one name
_FEWEST_TO_SEE_A_RISE, _FEWEST_TO_SEE_A_SPREAD = 5, 10
_NARROW_FOR_DECIMALS = 0.45  # the decimals of measured intervals spread from 0 to 1


def cells_of(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACE:
        line = re.sub(r" +(?=[(\[])", "", with_whole_stamps(line).replace("\t", " ").strip())  # "RR (ms)" is one name
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def with_whole_stamps(text: str) -> str:
    """Without the spaces inside "2024-01-31 10:10 PM", which would make three cells of it."""
    return re.sub(r"(?<=\d)[ \t](?=[AP]M\b)", "", _DATE_THEN_TIME.sub(r"\1T\2", text))


def delimiter_of(path: Path, lines: list[str], is_header: IsHeader) -> str:
    """By the later half of the lines, which lies below any title. Quoted text does not count."""
    data = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines[len(lines) // 2 :]]

    def in_most_lines(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in data) > len(data) / 2

    for delimiter in ";\t|":
        if in_most_lines(re.escape(delimiter)):
            return delimiter
    spaced = in_most_lines(_SPACE_BETWEEN_CELLS) and not in_most_lines(_SPACE_IN_THOUSANDS)
    if not in_most_lines(","):
        return SPACE if spaced else ONE_COLUMN
    if in_most_lines(_NO_DECIMAL_COMMA):
        return ","
    if spaced:
        return SPACE
    headers = [line for line in lines if is_header(names := cells_of(line, ",")) and not any(map(is_value, names))]
    if headers:
        several_names = len(cells_of(headers[-1], ",")) > 1 and not re.search(_UNIT_AFTER_COMMA, headers[-1])
        return "," if several_names else ONE_COLUMN
    return "," if _are_two_columns(path, data) else ONE_COLUMN


def _are_two_columns(path: Path, data: list[str]) -> bool:
    """Lines such as 812,5 with no header. They are two columns if one side keeps rising, as counts and times do."""
    pairs = [found.groups() for line in data if (found := re.fullmatch(r"(\d{1,18}),(\d{1,18})", line))]
    if len(pairs) < max(len(data) - 1, _FEWEST_TO_SEE_A_RISE):
        return False
    left, right = ([int(cell) for cell in side] for side in zip(*pairs, strict=True))
    if any(all(a < b for a, b in pairwise(side)) for side in (left, right)):
        return True
    decimals = [float(f"0.{cell}") for _, cell in pairs]
    like_a_second_interval = 0 < max(decimals) - min(decimals) < _NARROW_FOR_DECIMALS
    if min(left) > 100 and like_a_second_interval and len(pairs) >= _FEWEST_TO_SEE_A_SPREAD:
        raise InputError(f"{path}: the comma in {data[0]!r} may be a decimal comma or a separator; add a header.")
    return False
