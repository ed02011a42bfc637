"""Which files on this disk make up one record."""

import os
from functools import cache
from pathlib import Path

from wfdb_symbolic.datasets.catalogue import CATALOGUE, Database

from wfdb_symbolic.errors import InputError, Note

from ..formats import recognition
from ..formats.devices.ishne import IshneRecord
from ..formats.options import DETECT, ReadOptions
from ..formats.recognition import ISHNE_ANNOTATIONS, ISHNE_SIGNALS, USUAL_ANNOTATORS, WFDB_ANNOTATIONS, WFDB_NOTES
from ..formats.wfdb.record import WfdbRecord, beside, signal_files


def database_of(stem: Path) -> Database | None:
    """The database after which the record's folder is named, as in ``nsrdb`` or ``nsrdb/1.0.0``."""
    folder = stem.absolute().parent
    above = CATALOGUE.get(folder.parent.name)
    return above if above and folder.name == above.version else CATALOGUE.get(folder.name)


class Locator:
    """Puts records together from their files. It recognises each file once, however often it meets it."""

    def __init__(self) -> None:
        self.kind_of = cache(recognition.recognise)
        self._files_by_stem = cache(_files_by_stem)

    def _siblings(self, stem: Path) -> list[Path]:
        return self._files_by_stem(stem.parent).get(stem.name, [])

    def files_arrived(self) -> None:
        """After a download, folders are listed again."""
        self._files_by_stem.cache_clear()

    def annotators_of(self, stem: Path) -> list[str]:
        """The endings of the record's annotation files that hold beats."""
        return [path.suffix[1:] for path in self._siblings(stem) if self._annotation_kind(path) == WFDB_ANNOTATIONS]

    def _annotation_kind(self, path: Path) -> str | None:
        try:
            return self.kind_of(path) if recognition.may_be_annotator(path.suffix[1:]) else None
        except InputError:  # reading will say why it cannot be opened
            return WFDB_ANNOTATIONS if path.suffix[1:] in USUAL_ANNOTATORS else None

    def ishne_record(self, path: Path, options: ReadOptions) -> IshneRecord:
        """A signal file and the annotation file of the same name are one record."""
        files = {self.kind_of(file): file for file in (*self._siblings(path.with_suffix("")), path) if file.is_file()}
        return IshneRecord(path, files.get(ISHNE_SIGNALS), files.get(ISHNE_ANNOTATIONS), options)

    def wfdb_record(
        self, stem: Path, options: ReadOptions, notes: tuple[Note, ...] = (), awaited: dict[Path, str] | None = None
    ) -> WfdbRecord:
        database = database_of(stem)
        annotator = self._beat_annotator(stem, options.annotator, database, bool(awaited))
        others = [path for path in self._siblings(stem) if annotator not in (None, path.suffix[1:])]
        others = [path for path in others if self._annotation_kind(path) in (WFDB_ANNOTATIONS, WFDB_NOTES)]
        return WfdbRecord(stem, annotator, options, database, notes, tuple(others), awaited or {})

    def _beat_annotator(
        self, stem: Path, asked_for: str | None, database: Database | None, signals_come: bool
    ) -> str | None:
        """The one that was asked for, else the catalogue's, else the only one there; else None, for the signals."""
        if asked_for == DETECT:
            return None
        for annotator in [asked_for] if asked_for else database.annotators if database else ():
            if beside(stem, annotator).exists():
                return annotator
        found = self.annotators_of(stem)
        if asked_for:
            there = f"the annotators there are {', '.join(found)}" if found else "it has no annotation file"
            raise InputError(f"{beside(stem, asked_for)} does not exist; {there}.")
        if not found or (database and database.partly_annotated):
            if not signals_come and not any(os.path.isfile(path) for path in signal_files(beside(stem, "hea"))):
                raise InputError(
                    f"{stem} has neither beat annotations nor signals; put its annotation file, such as "
                    f"{stem.name}.atr, or its signal file in the same folder."
                )
            return None
        if len(found) > 1:
            raise InputError(
                f"{stem} has several annotators: {', '.join(found)}. Choose one with annotator (--annotator)."
            )
        return found[0]


def _files_by_stem(folder: Path) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for path in sorted(folder.glob("*.*")):
        files.setdefault(path.stem, []).append(path)
    return files
