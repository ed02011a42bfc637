"""The workbench's folder. Every change is on the disk before the page hears of it."""

import csv
import io
import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO, Any, Generic, TypeVar

from filelock import FileLock, Timeout

from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import Correction

from ..files import WORK_FOLDER, replacing, sha256
from ..formats.text.corrections import read_corrections
from ..formats.text.periods import read_periods
from ..formats.wfdb.header import read_header
from ..study.folder.csv_files import as_text

_Row = TypeVar("_Row", bound=Correction | Stretch)
_FORMAT = 1
_SAFE_NAME = re.compile(r'[^\x00-\x1f<>:"/\\|?*.][^\x00-\x1f<>:"/\\|?*]{0,199}')


def save(path: Path, text: str) -> None:
    try:
        with replacing(path) as partial, partial.open("wb") as file:
            file.write(text.encode("utf-8", "backslashreplace"))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Is it open in another program?") from None


def save_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    lines = io.StringIO()
    cells = ([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(lines, lineterminator="\n").writerows([header, *cells])
    save(path, "\ufeff" + lines.getvalue())


class RowFile(Generic[_Row]):
    """A file that `analyze` takes. It is read again before each change, so what a person typed into it stays."""

    def __init__(self, path: Path, read: Callable[[Path], list[tuple[str, _Row]]], fields: dict[str, str]) -> None:
        """`fields` names the attribute of a row that each column after ``record`` holds."""
        self.path, self._fields = path, fields
        self._read: Callable[[Path], list[tuple[str, _Row]]] = read

    def rows(self) -> list[tuple[str, _Row]]:
        has_rows = self.path.is_file() and self.path.read_bytes().strip().count(b"\n")
        return self._read(self.path) if has_rows else []

    def write(self, rows: Iterable[tuple[str, _Row]]) -> None:
        def cell(row: _Row, field: str) -> Any:
            return getattr(row, field) or None if field == "shift_ms" else getattr(row, field)

        cells = ([name.removeprefix("'"), *(cell(row, own) for own in self._fields.values())] for name, row in rows)
        save_table(self.path, ["record", *self._fields], cells)


class WorkbenchFolder:
    """`settings` has the sources, the reading options, each record's own start, and which records are done."""

    def __init__(self, path: Path) -> None:
        self.path, self.uploads, self.results = path, path / "uploads", path / "results"
        self.beats, self._settings = path / WORK_FOLDER / "workbench-beats", path / WORK_FOLDER / "workbench.json"
        times = {"start": "start", "stop": "stop"}
        correction = times | {"label": "label", "shift_ms": "shift_ms", "beats": "made_on"}
        self.corrections = RowFile(path / "corrections.csv", read_corrections, correction)
        self.periods = RowFile(path / "named_periods.csv", read_periods, {"period": "name"} | times)
        self._lock = FileLock(path / WORK_FOLDER / "workbench.lock", timeout=0, thread_local=False)
        try:
            if path.exists() and not (path / WORK_FOLDER).is_dir() and any(path.glob("[!.]*")):
                raise InputError(f"{path} holds files that wfdb-symbolic did not write; choose a new or empty folder.")
            (path / WORK_FOLDER).mkdir(parents=True, exist_ok=True)
            self.settings = self._stored_settings()
            self._lock.acquire()
        except Timeout:
            raise InputError(f"another workbench is using {path}; use its page, or choose another folder.") from None
        except (OSError, json.JSONDecodeError) as error:
            raise InputError(f"the folder {path} cannot be used: {error}.") from None

    def _stored_settings(self) -> dict[str, Any]:
        empty = {"format": _FORMAT, "sources": [], "options": {}, "starts": {}, "done": []}
        stored = empty | json.loads(self._settings.read_text("utf-8")) if self._settings.exists() else empty
        if stored["format"] != _FORMAT:
            raise InputError(f"{self.path} is from a later release; upgrade wfdb-symbolic, or choose another folder.")
        return stored

    def update(self, **changes: Any) -> None:
        save(self._settings, json.dumps(self.settings | changes, indent=1))
        self.settings |= changes

    def keep_upload(self, name: str, content: IO[bytes]) -> None:
        """Corrections may belong to a file that is here already, so it is never replaced by another."""
        if not _SAFE_NAME.fullmatch(name):
            raise InputError(f"{name!r:.80} cannot be the name of a file here; rename the file.")
        try:
            with replacing(self.uploads / name) as partial:
                with partial.open("wb") as file:
                    shutil.copyfileobj(content, file)
                if name.lower().endswith(".hea") and not all(map(_SAFE_NAME.fullmatch, read_header(partial).parts)):
                    raise InputError(
                        f"{name} names a file in another folder. Do not drop it; type the path of its folder."
                    )
                if (self.uploads / name).exists() and sha256(self.uploads / name) != sha256(partial):
                    raise InputError(f"another file named {name} was dropped here before; rename the new one.")
        except OSError as error:
            raise InputError(f"{name} cannot be saved in {self.uploads}: {error.strerror}.") from None

    def release(self) -> None:
        self._lock.release()
