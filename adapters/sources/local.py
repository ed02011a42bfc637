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
    ARCHIVE,
    ISHNE_ANNOTATIONS,
    ISHNE_SIGNALS,
    READERS,
    USUAL_ANNOTATORS,
    WFDB_ANNOTATIONS,
    WFDB_NOTES,
    FileRecord,
    NoRecordError,
    why_unknown,
)
from ..formats.record import Record
from ..formats.wfdb.header import read_header
from ..formats.wfdb.record import beside
from .archives import PackedRecord, unpacked
from .listed_files import ListedFile
from .locating import Locator, database_of

_DEPTH = 3
_TABLES = ("table", "xlsx")
_BOOKKEEPING = re.compile(
    r"RECORDS|ANNOTATORS|DOI|\w+SUMS(\.txt)?|(README|LICEN[CS]E).*|Thumbs\.db|desktop\.ini|.*\.info"
    r"|CHANGES|participants\.tsv|sub-.*_(events|scans|sessions|channels)\.tsv|.*\.nii\.gz|.*_physio\.json",  # of BIDS
    re.I,
)
# A file with one of these endings was meant as a record, so it gives an error where another file is skipped.
_RECORD_ENDINGS = (
    ".hrm",
    ".sdf",
    ".edf",
    ".bdf",
    ".mat",
    ".rr",
    ".ibi",
    ".fit",
    ".sml",
    ".acq",
    ".zip",
    ".gz",
    ".xlsx",
)
# A device's folder is known by its file of intervals, and by one of the others that the device writes.
_DEVICE_FOLDERS = {
    "ibi.csv": {"acc.csv", "bvp.csv", "eda.csv", "hr.csv", "temp.csv", "tags.csv"},
    "rr_interval.csv": {"breathing_rate.csv", "heart_rate.csv", "nn_interval.csv", "statistics.csv", "temperature.csv"},
    "rr.csv": {"actigraph.csv", "activity.csv", "sleep.csv", "user_info.csv"},
}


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
    in_archive: bool = False

    def listing(self, path: Path) -> Listing | None:
        """None if there is no such record, or none in such a folder."""
        if path.name and beside(path, "hea").is_file():
            return Listing([self._wfdb(path)])
        if path.is_dir():
            return self._folder(path, _DEPTH)
        if path.exists():
            return self._archive(path) if self._is_archive(path) else Listing(self._each_person(self.file(path)))
        if path.parent.is_file() and not self._is_archive(path.parent):
            entries = [entry for entry in self._each_person(self.file(path.parent)) if entry.path == path]
            return Listing(entries) if entries else None
        if archive := next((above for above in path.parents if above.is_file() and self._is_archive(above)), None):
            entries = [entry for entry in self._archive(archive).entries if path in (entry.path, Path(entry.source))]
            return Listing(entries) if entries else None
        return Listing([self._wfdb(path)]) if path.name and self.locator.annotators_of(path) else None

    def _each_person(self, entry: Entry) -> list[Entry]:
        """A table with several people is a group of records, as an archive is."""
        record = entry.locate() if entry.path.is_file() and self.locator.kind_of(entry.path) in _TABLES else None
        if not isinstance(record, FileRecord) or not (people := record.people()):
            return [entry]
        records = {name: replace(record, options=replace(record.options, person=name), name=name) for name in people}
        return [
            Entry(
                name, entry.path / name, entry.path.with_suffix(""), str(entry.path / name), None, partial(_same, own)
            )
            for name, own in records.items()
        ]

    def _is_archive(self, path: Path) -> bool:
        return path.is_file() and path.suffix not in (".dat", ".mat") and self.locator.kind_of(path) == ARCHIVE

    def _archive(self, archive: Path) -> Listing:
        """A single record in it is named for the archive, and several make a group."""
        if self.in_archive:
            raise InputError(f"{archive} is an archive in an archive; unpack the outer archive.")
        with unpacked(archive) as folder:
            if not (inner := Disk(self.options, Locator(), in_archive=True)._folder(folder, _DEPTH)):
                raise NoRecordError(f"{archive} is an archive that holds no record.")
            stem = re.sub(r"(\.\w{1,4})?\.gz$|\.zip$", "", archive.name, flags=re.I)
            entries = [
                self._packed(archive, folder, e, stem if len(inner.entries) == 1 else e.name) for e in inner.entries
            ]
        if len(entries) == 1:
            return Listing([replace(entries[0], path=archive, folder=archive.parent, source=str(archive))])
        return Listing(
            entries, tuple(Note(note.what, note.why.replace(folder.name, archive.name)) for note in inner.notes)
        )

    def _packed(self, archive: Path, folder: Path, entry: Entry, name: str) -> Entry:
        inside = entry.path.relative_to(folder).as_posix()
        entry_of = partial(Entry, name, archive / inside, archive.with_suffix(""), str(archive / inside), None)
        try:
            record = entry.locate()
            members = [path.relative_to(folder).as_posix() for path in record.files if path.is_relative_to(folder)]
            members += [(Path(inside).parent / part).as_posix() for part in _parts(beside(entry.path, "hea"))]
        except InputError as error:
            return entry_of(partial(_fail, InputError(str(error).replace(str(folder), str(archive)))))
        packed = PackedRecord(archive, tuple(members), inside, partial(_located, self.options), name, record.beats_from)
        return entry_of(lambda: packed)

    def _device(self, folder: Path) -> Entry | None:
        """The one record of a device's folder, named for the folder."""
        files = {path.name.lower(): path for path in folder.iterdir()}
        for name, others in _DEVICE_FOLDERS.items():
            if name in files and others & set(files) and (kind := self.locator.kind_of(files[name])) in READERS:
                record = FileRecord(files[name], str(kind), self.options, folder.absolute().name)
                return replace(_entry(files[name], record), name=record.name, folder=folder.parent, source=str(folder))
        return None

    def file(self, path: Path) -> Entry:
        stem = path.with_suffix("")
        has_header = beside(stem, "hea").exists()
        if path.suffix == ".hea" or (has_header and path.suffix in (".dat", ".mat")):
            return self._wfdb(stem)
        kind = self.locator.kind_of(path)
        if kind in READERS and (database := database_of(path)) and re.fullmatch(database.pattern, path.name):
            options = replace(self.options, unit=self.options.unit or database.unit)
            listed = ListedFile(path, kind, options, subjects=path.with_name(database.subjects))
            return replace(_entry(path, listed), database=database)
        if kind in READERS:
            name = path.name.partition(".tsv")[0] if kind == "bids" else path.stem
            return replace(_entry(path, FileRecord(path, kind, self.options, name)), name=name)
        if kind in (ISHNE_SIGNALS, ISHNE_ANNOTATIONS):
            return _entry(path, self.locator.ishne_record(path, self.options))
        if not path.suffix or not (has_header or kind == WFDB_ANNOTATIONS):
            raise why_unknown(path)
        if self.options.annotator not in (None, path.suffix[1:]):
            raise InputError(f"both {path} and the annotator {self.options.annotator!r} are given; give only one.")
        return replace(self._wfdb(stem, path.suffix[1:]), source=str(path))

    def _wfdb(self, stem: Path, annotator: str | None = None) -> Entry:
        locate = partial(
            self.locator.wfdb_record, stem, replace(self.options, annotator=annotator or self.options.annotator)
        )
        return Entry(stem.name, stem, stem.parent, str(stem), database_of(stem), locate)

    def _folder(self, folder: Path, depth: int) -> Listing | None:
        """Its own records; if it has none, those of its subfolders, named by their paths."""
        if device := self._device(folder):
            return Listing([device])
        paths = sorted(
            path for path in folder.iterdir() if not path.name.startswith((".", "~$")) and not _is_bookkeeping(path)
        )
        entries, passed = self._records_among([path for path in paths if not path.is_dir()])
        subfolders = [path for path in paths if path.is_dir() and not (path / WORK_FOLDER).is_dir()]
        notes: list[Note] = []
        devices = {path: device for path in subfolders if (device := self._device(path))}
        subfolders = [path for path in subfolders if path not in devices]
        if has_own := bool(entries):
            passed += [f"{path.name}/" for path in subfolders]
        entries += devices.values()
        for path in subfolders if depth and not has_own else ():
            if inner := self._folder(path, depth - 1):
                entries += [replace(entry, name=f"{path.name}/{entry.name}", folder=folder) for entry in inner.entries]
                notes += inner.notes
        if passed:
            more = f" and {len(passed) - 8} more" if len(passed) > 8 else ""
            notes.append(Note("passed over", f"in {folder.name}, not read as records: {', '.join(passed[:8])}{more}"))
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
                if self._is_archive(path):
                    for entry in (packed := self._archive(path).entries):
                        name = f"{path.stem}/{entry.name}" if len(packed) > 1 else entry.name
                        entries[entry.path] = replace(entry, name=name, folder=path.parent)
                    continue
                named_as_annotator = path.suffix[1:] in (*USUAL_ANNOTATORS, self.options.annotator)
                if named_as_annotator and self.locator.kind_of(path) in (WFDB_ANNOTATIONS, WFDB_NOTES, None):
                    entry = self._wfdb(path.with_suffix(""))
                else:
                    entry = self.file(path)
            except InputError as error:
                meant = path.suffix.lower() in _RECORD_ENDINGS and not isinstance(error, NoRecordError)
                if not meant and os.access(path, os.R_OK) and path.stat().st_size:
                    passed.append(path.name)
                    continue
                entry = Entry(path.stem, path, path.parent, str(path), None, partial(_fail, error))
            for own in (people := self._each_person(entry)):
                named = replace(own, name=f"{path.stem}/{own.name}", folder=path.parent) if len(people) > 1 else own
                entries.setdefault(own.path, named)
        return distinctly_named(sorted(entries.values(), key=lambda entry: entry.name)), passed


def _is_bookkeeping(path: Path) -> bool:
    database = database_of(path)
    return bool(_BOOKKEEPING.fullmatch(path.name) or (database and path.name == database.subjects))


def _entry(path: Path, record: Record) -> Entry:
    return Entry(path.stem, record.files[0], path.parent, str(path), None, lambda: record)


def distinctly_named(entries: list[Entry]) -> list[Entry]:
    """Files of one group that differ only in their endings keep those."""
    counts = Counter((entry.folder, entry.name) for entry in entries)
    return [replace(e, name=e.name + e.path.suffix) if counts[e.folder, e.name] > 1 else e for e in entries]


def _located(options: ReadOptions, path: Path) -> Record:
    listing = Disk(options, Locator(), in_archive=True).listing(path)
    if listing is None:
        raise InputError(f"{path} is no longer in its archive.")
    return listing.entries[0].locate()


def _same(record: Record) -> Record:
    return record


def _fail(error: InputError) -> Record:
    raise error


def _parts(path: Path) -> list[str]:
    try:
        return read_header(path).parts
    except InputError:  # reported when the record is read
        return []
