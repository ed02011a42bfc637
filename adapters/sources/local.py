"""The records in files and folders on this disk."""

import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from wfdb_symbolic.datasets.catalogue import Database

from wfdb_symbolic.errors import InputError, Note

from ..files import WORK_FOLDER
from ..formats.options import ReadOptions
from ..formats.recognition import (
    ISHNE_ANNOTATIONS,
    ISHNE_SIGNALS,
    READERS,
    USUAL_ANNOTATORS,
    WFDB_ANNOTATIONS,
    WFDB_NOTES,
    FileRecord,
    why_unknown,
)
from ..formats.record import Record
from ..formats.wfdb.header import read_header
from ..formats.wfdb.record import beside
from .locating import Locator, database_of

_DEPTH = 3
_BOOKKEEPING = re.compile(r"RECORDS|ANNOTATORS|DOI|\w+SUMS(\.txt)?|(README|LICEN[CS]E).*|Thumbs\.db|desktop\.ini", re.I)
# A file with one of these endings was meant as a record, so it fails aloud where another is passed over.
_RECORD_ENDINGS = (".hrm", ".sdf", ".edf", ".rr", ".ibi")


@dataclass(frozen=True)
class Entry:
    """One record, at `path`, in the group of `folder`. `source` names it alone; `locate` downloads what is missing."""

    name: str
    path: Path
    folder: Path
    source: str
    database: Database | None
    locate: Callable[[], Record]


@dataclass(frozen=True)
class Listing:
    entries: list[Entry]
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Disk:
    """Lists the records at a path, to be read with `options`."""

    options: ReadOptions
    locator: Locator

    def listing(self, path: Path) -> Listing | None:
        """None if there is no such record, or none in such a folder."""
        if path.name and beside(path, "hea").is_file():
            return Listing([self._wfdb(path)])
        if path.is_dir():
            return self._folder(path, _DEPTH)
        if path.exists():
            return Listing([self._file(path)])
        return Listing([self._wfdb(path)]) if path.name and self.locator.annotators_of(path) else None

    def _file(self, path: Path) -> Entry:
        stem = path.with_suffix("")
        has_header = beside(stem, "hea").exists()
        if path.suffix == ".hea" or (has_header and path.suffix in (".dat", ".mat")):
            return self._wfdb(stem)
        kind = self.locator.kind_of(path)
        if kind in READERS:
            return _entry(path, FileRecord(path, kind, self.options))
        if kind in (ISHNE_SIGNALS, ISHNE_ANNOTATIONS):
            return _entry(path, self.locator.ishne_record(path, self.options))
        if not path.suffix or not (has_header or kind == WFDB_ANNOTATIONS):
            raise InputError(why_unknown(path))
        if self.options.annotator not in (None, path.suffix[1:]):
            raise InputError(f"{path} is named, but so is the annotator {self.options.annotator!r}; drop one.")
        return replace(self._wfdb(stem, path.suffix[1:]), source=str(path))

    def _wfdb(self, stem: Path, annotator: str | None = None) -> Entry:
        locate = partial(
            self.locator.wfdb_record, stem, replace(self.options, annotator=annotator or self.options.annotator)
        )
        return Entry(stem.name, stem, stem.parent, str(stem), database_of(stem), locate)

    def _folder(self, folder: Path, depth: int) -> Listing | None:
        """Its own records; if it has none, those of its subfolders, named by their paths."""
        paths = sorted(
            path
            for path in folder.iterdir()
            if not path.name.startswith((".", "~$")) and not _BOOKKEEPING.fullmatch(path.name)
        )
        entries, passed = self._records_among([path for path in paths if not path.is_dir()])
        subfolders = [path for path in paths if path.is_dir() and not (path / WORK_FOLDER).is_dir()]
        notes: list[Note] = []
        if entries:
            passed += [f"{path.name}/" for path in subfolders]
        for path in subfolders if depth and not entries else ():
            if inner := self._folder(path, depth - 1):
                entries += [replace(entry, name=f"{path.name}/{entry.name}", folder=folder) for entry in inner.entries]
                notes += inner.notes
        if passed:
            more = f" and {len(passed) - 8} more" if len(passed) > 8 else ""
            notes.append(Note("passed over", f"in {folder.name}, not taken for records: {', '.join(passed[:8])}{more}"))
        return Listing(entries, tuple(notes)) if entries else None

    def _records_among(self, files: list[Path]) -> tuple[list[Entry], list[str]]:
        """The records, and the names of the files that belong to none."""
        headers = [path for path in files if path.suffix == ".hea"]
        parts = {name for header in headers for name in _parts(header)}
        stems = {path.with_suffix("") for path in headers}
        entries = {stem: self._wfdb(stem) for stem in sorted(stems) if f"{stem.name}.hea" not in parts}
        passed = []
        for path in files:
            if path.with_suffix("") in stems or path.name in parts:
                continue
            try:
                named_as_annotator = path.suffix[1:] in (*USUAL_ANNOTATORS, self.options.annotator)
                if named_as_annotator and self.locator.kind_of(path) in (WFDB_ANNOTATIONS, WFDB_NOTES, None):
                    entry = self._wfdb(path.with_suffix(""))
                else:
                    entry = self._file(path)
            except InputError as error:
                if path.suffix.lower() not in _RECORD_ENDINGS and os.access(path, os.R_OK) and path.stat().st_size:
                    passed.append(path.name)
                    continue
                entry = Entry(path.stem, path, path.parent, str(path), None, partial(_fail, error))
            entries.setdefault(entry.path, entry)
        return distinctly_named(sorted(entries.values(), key=lambda entry: entry.name)), passed


def _entry(path: Path, record: Record) -> Entry:
    return Entry(path.stem, record.files[0], path.parent, str(path), None, lambda: record)


def distinctly_named(entries: list[Entry]) -> list[Entry]:
    """Files of one group that differ only in their endings keep those."""
    counts = Counter((entry.folder, entry.name) for entry in entries)
    return [replace(e, name=e.name + e.path.suffix) if counts[e.folder, e.name] > 1 else e for e in entries]


def _fail(error: InputError) -> Record:
    raise error


def _parts(path: Path) -> list[str]:
    try:
        return read_header(path).parts
    except InputError:  # reported when the record is read
        return []
