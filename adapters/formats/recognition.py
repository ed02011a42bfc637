"""What a file is, by its content."""

from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ..files import decode, first_bytes
from .devices import biopac, edf, empatica, fit, ishne, kubios, polar, sdf, suunto, workbook
from .options import DETECT, ReadOptions
from .packed import GZIP_MAGIC, ZIP_MAGIC
from .record import without_qt
from .text import raw_ecg, rdann, table
from .text.listings import lists_records
from .wfdb.annotations import read_annotations
from .wfdb.labels import BEATS

if TYPE_CHECKING:
    from ..ecg.signals.signal import Ecg

# A record in one file. Each module has `recognises(head)` and `read(path, options)`; the first that recognises reads.
_BY_HEAD = {
    "edf": edf,
    "fit": fit,
    "suunto": suunto,
    "kubios": kubios,
    "polar": polar,
    "sdf": sdf,
    "empatica": empatica,
    "rdann": rdann,
    "ecg text": raw_ecg,
    "table": table,
}
READERS = _BY_HEAD | {"xlsx": workbook, "biopac": biopac}
# These also have `opened(path, options)`, which gives their ECG.
_WITH_ECG = ("edf", "biopac", "ecg text")
ARCHIVE = "archive"
# One of a record's several files.
WFDB_ANNOTATIONS, WFDB_NOTES = "wfdb annotations", "wfdb annotations with no beats"
ISHNE_SIGNALS, ISHNE_ANNOTATIONS = "ishne signals", "ishne annotations"
# A file with one of these endings that cannot be decoded is a damaged annotator, not some other file.
USUAL_ANNOTATORS = ("atr", "ecg", "ari", "qrs", "qrsc", "wqrs", "gqrs", "xqrs", "ann", "man")

_NEVER_ANNOTATORS = ("hea", "dat", "mat", "xws", "bak", "bad")
_HEAD_BYTES = 65_536
_ISHNE_KINDS = {ishne.SIGNALS_MAGIC: ISHNE_SIGNALS, ishne.ANNOTATIONS_MAGIC: ISHNE_ANNOTATIONS}
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old workbook; save it as xlsx or CSV",
    b"%PDF": "a PDF; export the intervals as text",
}


def recognise(path: Path) -> str | None:
    """A key of READERS, one of the kinds of part, or None for any other file."""
    head = first_bytes(path, _HEAD_BYTES)
    if head.startswith(ZIP_MAGIC) and workbook.is_workbook(path):
        return None if workbook.lists_subjects(path) else "xlsx"
    if head.startswith((ZIP_MAGIC, GZIP_MAGIC)):
        return ARCHIVE
    if path.suffix.lower() == ".acq" and biopac.recognises(head):
        return "biopac"
    kind = _ISHNE_KINDS.get(head[:8])
    if kind is None and not head.startswith(tuple(_OTHER_KINDS)):
        kind = next((name for name, reader in _BY_HEAD.items() if reader.recognises(head)), None)
    if kind == "table" and lists_records(decode(head)):
        return None
    return kind or _wfdb_kind(path)


def may_be_annotator(ending: str) -> bool:
    return ending not in _NEVER_ANNOTATORS and not ending.endswith(("-", "~"))


def _wfdb_kind(path: Path) -> str | None:
    """Annotation files have no magic number: one is known by its ending, or by decoding it."""
    ending = path.suffix[1:]
    if ending in USUAL_ANNOTATORS:
        return WFDB_ANNOTATIONS
    with suppress(InputError):
        if may_be_annotator(ending):
            return WFDB_ANNOTATIONS if np.isin(read_annotations(path).symbols, BEATS).any() else WFDB_NOTES
    return None


class NoRecordError(InputError):
    """The file is sound, but is something else."""


def why_unknown(path: Path) -> InputError:
    head = first_bytes(path, _HEAD_BYTES)
    if head.startswith(ZIP_MAGIC) or lists_records(decode(head)):
        return NoRecordError(f"{path} is a table about records, such as --groups takes, and is itself no record.")
    kind = next((kind for magic, kind in _OTHER_KINDS.items() if head.startswith(magic)), None)
    known = "WFDB, ISHNE, EDF, BIOPAC, FIT, Polar .hrm, .sdf, .sml, xlsx, or text with intervals, beat times or an ECG"
    what = kind or (f"none of: {known}" if head else "empty; copy or export it again")
    return InputError(f"{path} is {what}.")


@dataclass(frozen=True)
class FileRecord:
    """A record in one file, of a `kind` among READERS. Its `name` is by default the file's."""

    path: Path
    kind: str
    options: ReadOptions
    name: str = ""

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path,)

    @property
    def _kind(self) -> str:
        """A sampling rate says that a table is a raw ECG."""
        return "ecg text" if self.kind == "table" and self.options.sampling_rate else self.kind

    @property
    def beats_from(self) -> str:
        return DETECT if self._kind in _WITH_ECG else self.kind

    def ecg(self) -> "AbstractContextManager[Ecg]":
        if self._kind not in _WITH_ECG:
            raise InputError(f"{self.path} holds no ECG.")
        return READERS[self._kind].opened(self.path, self.options)

    def read(self) -> BeatSeries:
        if self.options.sampling_rate and self._kind not in _WITH_ECG:
            raise InputError(f"{self.path} holds intervals, and no raw ECG; drop sampling_rate.")
        beats = READERS[self._kind].read(self.path, self.options)
        notes = (without_qt(self.path),) if self.options.qt and beats.qt_ms is None else ()
        return replace(beats, name=self.name or self.path.stem, notes=beats.notes + notes)
