"""Files of corrections: ``record,start,stop,label``, as our pages save them or a user types them."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import WORDS, Correction

from ...files import read_text
from ..options import DETECT
from .listings import LIMIT_BYTES
from .timed_rows import TimedRow, for_one_record, timed_rows

# Each correction, with the name of its record as it was written.
Named = list[tuple[str, Correction]]
_SAVED = "sym"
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
    return [(row.record, _correction(row)) for row in timed_rows(name, text, "label")]


def _correction(row: TimedRow) -> Correction:
    label, shift = _SPELLINGS.get(row.word.lower(), row.word.lower()), row.cells.get("shift_ms", "")
    if label not in WORDS:
        raise InputError(f"{row.where}: {row.word!r} is no label; choose from {', '.join(WORDS)}.")
    if not re.fullmatch(r"([-+]?\d{1,3}([.,]\d*)?)?", shift, re.A):
        raise InputError(f"{row.where}: shift_ms is {shift!r}; give a number of milliseconds, such as -12.")
    shift_ms = float(shift.replace(",", ".") or 0)
    correction = Correction(row.start, row.stop, label, row.where, shift_ms, row.cells.get("beats", ""))
    correction.check()
    return correction


def of_one_record(corrections: Any, record: str | None) -> tuple[Correction, ...]:
    return for_one_record(read_corrections(corrections), record)


def check_same_beats(corrections: Iterable[Correction], beats_from: str) -> None:
    """A detector's beats and an annotator's differ. Beats that this package saved may be either."""

    def beats(source: str) -> str:
        return "the beats that were found in the signals" if source == DETECT else f"the beats of {source!r}"

    for own in corrections:
        if own.made_on not in ("", beats_from) and beats_from != _SAVED:
            raise InputError(
                f"{own.where}: this correction was made on {beats(own.made_on)}, but {beats(beats_from)} are read now. "
                f"Give annotator (--annotator {own.made_on}). "
                "To apply the correction to the present beats anyway, empty its cell in the column 'beats'."
            )
