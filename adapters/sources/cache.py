"""The folder of databases, which is filled from PhysioNet as records are asked for."""

import os
import posixpath
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs
from rich.progress import Progress
from wfdb_symbolic.datasets.catalogue import CATALOGUE, Database

from wfdb_symbolic.errors import InputError, Note

from ..files import decode, read_text, sha256
from ..formats.options import DETECT, ReadOptions
from ..formats.recognition import USUAL_ANNOTATORS
from ..formats.wfdb.header import read_header
from .transfer import NotFoundError, TransferError, UnreachableError, fetch
from .urls import base_url

_DAMAGED = "is damaged (its checksum is not the published one)"
_ABSENT = "is not on this disk"
_SUM_LISTS = ("SHA256SUMS.txt", "SHA256SUMS")
_SUM_LINE = re.compile(r"^([0-9a-fA-F]{64})[ \t]+\*?(?:\./)?(.+?)[ \t]*$", re.M)
_SAFE_NAME = re.compile(r"\w[\w.+-]{0,199}(/\w[\w.+-]{0,199}){0,8}")


class DamagedFileError(InputError):
    """A file is there but must not be read, and no sound copy could be had. A missing one may only cost its QT."""


def data_folder() -> Path:
    named = os.environ.get("WFDB_SYMBOLIC_DATA") or platformdirs.user_cache_dir("wfdb-symbolic")
    return Path(os.path.abspath(Path(named).expanduser()))


def _folder_of(database: Database) -> Path:
    """Another version than the catalogue's has a folder of its own, as has one fetched before it was catalogued."""
    plain, versioned = data_folder() / database.address, data_folder() / f"{database.address}-{database.version}"
    return (
        plain if CATALOGUE.get(database.name) == database and (plain.exists() or not versioned.exists()) else versioned
    )


def records_on_disk(database: Database) -> list[str]:
    folder = _folder_of(database)
    if database.pattern:
        return sorted(path.name for path in folder.glob("*") if re.fullmatch(database.pattern, path.name))
    return sorted(database.subfolder + path.stem for path in (folder / database.subfolder).glob("[!.]*.hea"))


class CachedDatabase:
    """One database's folder. A file takes its name there only after it has passed its checksum."""

    def __init__(self, database: Database, progress: Progress) -> None:
        self.database, self._progress = database, progress
        self.folder = _folder_of(database)
        self.url = f"{base_url()}/{database.address}/{database.version}"
        lists = [self.folder / name for name in _SUM_LISTS if (self.folder / name).is_file()]
        self._sums = _parse_sums(lists[0]) if lists else {}
        self._sums_are_fresh = False
        self._awaited: dict[Path, str] | None = None
        self._unreachable: UnreachableError | None = None

    def record_names(self, below: str = "") -> tuple[list[str], tuple[Note, ...]]:
        """The names in RECORDS `below` a folder; failing that, those on disk, with a note if they are not all."""
        present = [name for name in records_on_disk(self.database) if name.startswith(below)]
        if not (self.folder / "RECORDS").exists() and 0 < len(present) == self.database.records:
            return present, ()
        try:
            if self.database.pattern:
                if not self._sums:
                    self._checksum("RECORDS")
                return sorted(name for name in self._sums if re.fullmatch(self.database.pattern, name)), ()
            names = self._listed_in("", below)
        except InputError as error:
            if not present:
                raise
            return present, (Note("records", f"only the {len(present)} on this disk are used, because {error}"),)
        return names, ()

    def _listed_in(self, folder: str, below: str) -> list[str]:
        """A line of RECORDS that ends in a slash is a folder with a RECORDS file of its own."""
        if not self._path(f"{folder}RECORDS").exists():
            self._download(f"{folder}RECORDS")
        names = []
        for name in (folder + line for line in read_text(self._path(f"{folder}RECORDS")).split()):
            if name.endswith("/") and (name.startswith(below) or below.startswith(name)):
                names += self._listed_in(name, below)
            elif name.startswith(below):
                names.append(name)
        return list(dict.fromkeys(names))

    def is_folder(self, name: str) -> bool:
        if self._path(f"{name}.hea").exists() or self._path(name).exists():
            return self._path(name).is_dir()
        return not self._checksum(f"{name}.hea") and any(own.startswith(f"{name}/") for own in self._sums)

    def provide_file(self, name: str) -> Path:
        self._need(name)
        if self._lists(self.database.subjects):
            with suppress(InputError):  # the intervals serve without the age
                self._need(self.database.subjects)
        return self._path(name)

    def provide_but_signals(self, record: str, options: ReadOptions) -> tuple[Path, tuple[Note, ...], dict[Path, str]]:
        """As `provide`; but signal files that are not here are only named, each with its published checksum."""
        self._awaited = {}
        try:
            return *self.provide(record, options), self._awaited
        finally:
            self._awaited = None

    def provide(self, record: str, options: ReadOptions) -> tuple[Path, tuple[Note, ...]]:
        """See that the files needed to read the record are here and sound, and return its stem."""
        stem = self._path(record)
        notes = self._need(f"{record}.hea")
        annotations = self._beat_annotations(record, options.annotator)
        notes += self._need(annotations) if annotations else self._need_signals(f"{record}.hea")
        notes += self._need_rhythm_notes(record, annotations) if annotations else ()
        try:
            if options.qt_annotator:
                notes += self._need(f"{record}.{options.qt_annotator}")
            elif options.qt and annotations:
                notes += self._need_signals(f"{record}.hea")
        except DamagedFileError:
            raise
        except InputError as error:
            notes += (Note("QT", str(error)),)
        return stem, notes

    def _need_rhythm_notes(self, record: str, beat_annotations: str) -> tuple[Note, ...]:
        """The catalogue's other annotators, so that the labels do not depend on what happens to be on this disk."""
        names = [
            f"{record}.{ending}" for ending in (*self.database.annotators, self.database.rhythm_annotator) if ending
        ]
        notes: tuple[Note, ...] = ()
        for name in (name for name in names if name != beat_annotations and self._lists(name)):
            try:
                notes += self._need(name)
            except InputError as error:
                if self._path(name).exists():  # it is damaged, and must not be read
                    raise
                notes += (Note("rhythm notes", str(error)),)
        return notes

    def _beat_annotations(self, record: str, annotator: str | None) -> str | None:
        """The name of the file with the record's beats; None if they are to be found in its signals."""
        if annotator:
            return None if annotator == DETECT else f"{record}.{annotator}"
        if not self.database.annotators:
            listed = [ending for ending in USUAL_ANNOTATORS if self._lists(f"{record}.{ending}")]
            if len(listed) > 1:
                raise InputError(
                    f"{record} has several annotators: {', '.join(listed)}. Choose one with annotator (--annotator)."
                )
            return f"{record}.{listed[0]}" if listed else None
        names = [f"{record}.{ending}" for ending in self.database.annotators]
        if present := [name for name in names if self._path(name).exists()]:
            return present[0]
        if self.database.partly_annotated:
            return next(filter(self._lists, names), None)
        return next(filter(self._checksum, names[:-1]), names[-1])

    def _need_signals(self, header_name: str, *, nested: bool = False) -> tuple[Note, ...]:
        header = read_header(self._path(header_name))
        notes: tuple[Note, ...] = ()
        for part in header.parts:
            name = posixpath.join(posixpath.dirname(header_name), part)
            may_wait = not header.segments and not self._path(name).exists()
            if may_wait and self._awaited is not None and (checksum := self._checksum(name)):
                self._awaited[self._path(name)] = checksum
                continue
            notes += self._need(name)
            if header.segments and not nested:
                notes += self._need_signals(name, nested=True)
        return notes

    def _lists(self, name: str) -> bool:
        return name in self._sums

    def _path(self, name: str) -> Path:
        if not _SAFE_NAME.fullmatch(name):
            raise InputError(f"{name[:80]!r} is not a valid file name in {self.database.name}, so it is not fetched.")
        return self.folder / name

    def _need(self, name: str) -> tuple[Note, ...]:
        path = self._path(name)
        if not path.exists():
            self._download(name)
        elif self._lists(name) and sha256(path) != self._sums[name]:
            if name.endswith(".hea") and path.stat().st_size:  # people add start times and facts to headers
                return (Note(name, "the header differs from the published one; delete it to download the original"),)
            self._download(name, _DAMAGED)
            why = f"the file failed its checksum and was downloaded again; the old file is kept as {path.name}.bad"
            return (Note(name, why),)
        return ()

    def _checksum(self, name: str, problem: str = _ABSENT) -> str | None:
        """The published checksum. A list that lacks the name may be old, so it is fetched once more."""
        if not self._lists(name) and not self._sums_are_fresh:
            for sum_list in _SUM_LISTS:
                if self._fetch(sum_list, lambda path, _: bool(_parse_sums(path)), name, problem):
                    break
            else:
                raise self._failure(name, problem, f"the server has no list of checksums (404 for {_SUM_LISTS[0]})")
            self._sums, self._sums_are_fresh = _parse_sums(self.folder / sum_list), True
        return self._sums.get(name)

    def _download(self, name: str, problem: str = _ABSENT) -> None:
        checksum, path = self._checksum(name, problem), self.folder / name
        if checksum is None and name != "RECORDS":
            raise InputError(f"{self.database.name} has no file {name}; check the record's name and the annotator.")

        def accept(partial: Path, digest: str) -> bool:
            sound = (
                digest == checksum if checksum else all(map(_SAFE_NAME.fullmatch, decode(partial.read_bytes()).split()))
            )
            if sound and path.exists() and sha256(path) != digest:
                path.replace(path.with_name(f"{path.name}.bad"))
            return sound

        if not self._fetch(name, accept, name, problem):
            raise self._failure(name, problem, f"the server does not have the file (404: {self.url}/{name})")

    def _fetch(self, name: str, accept: Callable[[Path, str], bool], wanted: str, problem: str) -> bool:
        """False if the server has no such file. Once it has been unreachable, it is not tried again."""
        try:
            if self._unreachable:
                raise self._unreachable
            self._progress.start()
            fetch(f"{self.url}/{name}", self.folder / name, accept, self._progress)
        except NotFoundError:
            return False
        except TransferError as error:
            self._unreachable = error if isinstance(error, UnreachableError) else None
            raise self._failure(wanted, problem, str(error)) from None
        except OSError as error:
            raise self._failure(wanted, problem, f"the folder cannot be written: {error.strerror}") from None
        return True

    def _failure(self, name: str, problem: str, cause: str) -> InputError:
        return (DamagedFileError if problem == _DAMAGED else InputError)(
            f"{self.database.name}/{name} {problem} and could not be downloaded: {cause}. Put the files of "
            f"{self.url}/ into {self.folder}, or set WFDB_SYMBOLIC_DATA to the folder that holds "
            f"{self.database.address}."
        )


def _parse_sums(path: Path) -> dict[str, str]:
    return {name: digest.lower() for digest, name in _SUM_LINE.findall(decode(path.read_bytes()))}
