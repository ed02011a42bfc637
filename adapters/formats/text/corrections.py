"""Files of corrections: ``record,start,stop,label``, as the review page saves them or a user types them."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import Correction

from ...files import read_text
from .listings import LIMIT_BYTES
from .timed_rows import for_one_record, timed_rows

# Each correction, with the name of its record as it was written.
Named = list[tuple[str, Correction]]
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
    named = []
    for row in timed_rows(name, text, "label"):
        label = _SPELLINGS.get(row.word.lower(), row.word.lower())
        if label not in NAMES:
            raise InputError(f"{row.where}: {row.word!r} is no label; choose from {', '.join(NAMES)}.")
        named.append((row.record, Correction(row.start, row.stop, label, row.where)))
    return named


def of_one_record(corrections: Any, record: str | None) -> tuple[Correction, ...]:
    return for_one_record(read_corrections(corrections), record)
