"""What a file is, by its content."""

from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wfdb_symbolic.errors import InputError
from wfdb_symbolic.series import BeatSeries

from ..files import first_bytes
from .devices import edf, empatica, ishne, polar, sdf
from .options import DETECT, ReadOptions
from .record import without_qt
from .text import rdann, table
from .wfdb.annotations import read_annotations
from .wfdb.labels import BEATS

if TYPE_CHECKING:
    from ..ecg.signal import Ecg

# A record in one file. Each module has `recognises(head)` and `read(path, options)`; the first that recognises reads.
READERS = {"edf": edf, "polar": polar, "sdf": sdf, "empatica": empatica, "rdann": rdann, "table": table}
# One of a record's several files.
WFDB_ANNOTATIONS, WFDB_NOTES = "wfdb annotations", "wfdb annotations with no beats"
ISHNE_SIGNALS, ISHNE_ANNOTATIONS = "ishne signals", "ishne annotations"
# A file with one of these endings that cannot be decoded is a damaged annotator, not some other file.
USUAL_ANNOTATORS = ("atr", "ecg", "ari", "qrs", "qrsc", "wqrs", "gqrs", "xqrs", "ann", "man")

_NEVER_ANNOTATORS = ("hea", "dat", "mat", "xws", "bak", "bad")
_HEAD_BYTES = 65_536
_ISHNE_KINDS = {ishne.SIGNALS_MAGIC: ISHNE_SIGNALS, ishne.ANNOTATIONS_MAGIC: ISHNE_ANNOTATIONS}
_PACKED = "an archive or a workbook; unpack it, or save the sheet as CSV"
_OTHER_KINDS = {
    b"PK\3\4": _PACKED,
    b"\x1f\x8b": _PACKED,
    b"\xd0\xcf\x11\xe0": _PACKED,
    b"%PDF": "a PDF; export the intervals as text",
}


def recognise(path: Path) -> str | None:
    """A key of READERS, one of the kinds of part, or None for any other file."""
    head = first_bytes(path, _HEAD_BYTES)
    kind = _ISHNE_KINDS.get(head[:8])
    if kind is None and not head.startswith(tuple(_OTHER_KINDS)):
        kind = next((name for name, reader in READERS.items() if reader.recognises(head)), None)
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


def why_unknown(path: Path) -> str:
    head = first_bytes(path, 8)
    kind = next((kind for magic, kind in _OTHER_KINDS.items() if head.startswith(magic)), None)
    known = "WFDB, ISHNE, EDF, Polar .hrm, .sdf, or a text table of intervals or beat times"
    return f"{path} is " + (f"{kind}." if kind else f"none of: {known}." if head else "empty; copy or export it again.")


@dataclass(frozen=True)
class FileRecord:
    """A record in one file, of a `kind` among READERS."""

    path: Path
    kind: str
    options: ReadOptions

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path,)

    @property
    def beats_from(self) -> str:
        return DETECT if self.kind == "edf" else self.kind

    def ecg(self) -> "AbstractContextManager[Ecg]":
        if self.kind != "edf":
            raise InputError(f"{self.path} holds no ECG.")
        return nullcontext(edf.opened(self.path)[0])

    def read(self) -> BeatSeries:
        beats = READERS[self.kind].read(self.path, self.options)
        notes = (without_qt(self.path),) if self.options.qt and beats.qt_ms is None else ()
        return replace(beats, name=self.path.stem, notes=beats.notes + notes)
