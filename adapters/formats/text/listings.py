"""Small tables that users write about their records, such as groups and corrections."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence

from .columns import role_of

_ABOUT_RECORDS = {"group", "age", "sex", "gender", "nyha", "diagnosis", "outcome", "period", "stop"}
LIMIT_BYTES = 64 * 2**20
RECORD_COLUMNS: tuple[str, ...] = (
    "record",
    "records",
    "record_id",
    "record id",
    "name",
    "file",
    "filename",
    "subject",
    "id",
)
RECORD_COLUMNS += tuple(
    who + number for who in ("patient", "participant", "subject", "case") for number in (" id", "_id", "id", " no", "")
)


def split_listing(text: str, is_header: Callable[[list[str]], bool]) -> tuple[list[str], dict[int, list[str]]] | None:
    """The header, and the rows below it by their line numbers; None if no delimiter gives such a header."""
    for delimiter in ",;\t| ":
        try:
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            numbered = [(reader.line_num, row) for row in reader if any(row) and not row[0].startswith("#")]
        except csv.Error:
            continue
        rows = {line: [cell.strip() for cell in row] for line, row in numbered}
        for line, row in list(rows.items())[:50]:
            if is_header(row):
                return row, {number: cells for number, cells in rows.items() if number > line}
    return None


def is_device_file(name: str) -> bool:
    """Some devices give every recording's file the same name, so only its folder tells whose it is."""
    return name.lower() in ("rr", "ibi", "rr_interval")


def record_finder(records: Iterable[str], sources: Iterable[str]) -> Callable[[str], Sequence[int]]:
    """Gives the places of the records that a written name can mean: alone, after its source, or with an ending."""
    known: dict[str, list[int]] = {}
    in_subfolder: dict[str, list[int]] = {}
    for place, (record, source) in enumerate(zip(records, sources, strict=True)):
        for name in {record, f"{source}/{record}"}:
            known.setdefault(name, []).append(place)
        *folders, last = f"{source}/{record}".split("/")
        for name in {last, *([folders[-1], f"{folders[-1]}/{last}"] if is_device_file(last) else [])}:
            in_subfolder.setdefault(name, []).append(place)
    # A spreadsheet turns the record 007 into 7.
    unpadded = {str(int(name)): places for name, places in known.items() if re.fullmatch(r"0\d{1,17}", name)}

    def places_of(written: str) -> Sequence[int]:
        name = written.replace("\\", "/").removeprefix("'")
        folder, _, last = name.rpartition("/")
        found = known.get(name) or known.get(name.rpartition(".")[0]) or unpadded.get(name) or in_subfolder.get(name)
        return found or known.get(folder if is_device_file(last) else "") or []

    return places_of


def lists_records(head: str) -> bool:
    """Whether a text is a table about records, such as one of subjects, and not itself a record."""

    def is_header(cells: list[str]) -> bool:
        names = {cell.lower() for cell in cells}
        return bool(names & set(RECORD_COLUMNS) and names & _ABOUT_RECORDS) and "rr" not in map(role_of, cells)

    _, rows = split_listing(head[:4000], is_header) or ([], {})
    # A record may have its subject's name and age in a title.
    is_title = any("rr" in map(role_of, row) for row in rows.values())
    return not is_title and sum(sum(map(bool, row)) > 1 for row in rows.values()) > len(rows) / 2
