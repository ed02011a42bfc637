"""What a file is, by its content."""

import re
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ..files import decode, first_bytes, read_text
from .devices import bids, biopac, edf, empatica, fit, ishne, kubios, matlab, polar, sdf, suunto, workbook
from .options import DETECT, ReadOptions
from .packed import GZIP_MAGIC, ZIP_MAGIC
from .record import without_qt
from .text import raw_ecg, rdann, table
from .text.layout import NO_ROWS, lacks_rows
from .text.listings import lists_records
from .text.mixtures import may_name_people, people_of
from .wfdb.annotations import read_annotations
from .wfdb.labels import BEATS

if TYPE_CHECKING:
    from ..ecg.signals.signal import Ecg

# A record in one file. Each module has `recognises(head)` and `read(path, options)`; the first that recognises reads.
_BY_HEAD = {
    "edf": edf,
    "fit": fit,
    "matlab": matlab,
    "suunto": suunto,
    "kubios": kubios,
    "polar": polar,
    "sdf": sdf,
    "empatica": empatica,
    "rdann": rdann,
    "ecg text": raw_ecg,
    "table": table,
}
READERS = _BY_HEAD | {"xlsx": workbook, "biopac": biopac, "bids": bids}
# These also have `opened(path, options)`, which gives their ECG. So has any reader with `holds_ecg(path, options)`.
_WITH_ECG = ("edf", "biopac", "bids", "ecg text")
ARCHIVE = "archive"
# One of a record's several files.
WFDB_ANNOTATIONS, WFDB_NOTES = "wfdb annotations", "wfdb annotations with no beats"
ISHNE_SIGNALS, ISHNE_ANNOTATIONS = "ishne signals", "ishne annotations"
# A file with one of these endings that cannot be decoded is a damaged annotator, not some other file.
USUAL_ANNOTATORS = ("atr", "ecg", "ari", "qrs", "qrsc", "wqrs", "gqrs", "xqrs", "ann", "man")

_NEVER_ANNOTATORS = ("hea", "dat", "mat", "xws", "bak", "bad")
_HEAD_BYTES = 65_536
_ISHNE_KINDS = {ishne.SIGNALS_MAGIC: ISHNE_SIGNALS, ishne.ANNOTATIONS_MAGIC: ISHNE_ANNOTATIONS}
# How other files begin, what they are, and the way out.
_OTHER_KINDS = {
    rb"\xd0\xcf\x11\xe0": "a workbook in Excel's old format; save it as xlsx or CSV",
    rb"%PDF": "a PDF; export the intervals as text",
    rb"MATLAB 7\.3": "a MATLAB file of version 7.3; save it again in MATLAB with the option -v7",
    rb"\x89HDF": "an HDF5 file; export its ECG or its intervals as text, or as EDF",
    rb"(?s).{16}SCPECG": "an SCP-ECG file, which is not read; convert it to WFDB or EDF, for example with BioSig",
    rb"(?s).{128}DICM": "a DICOM file, which is not read; export its ECG as EDF or as text",
}
_OTHER_TEXTS = {
    r"(?s)\s*<.*<unisens": "part of a unisens recording, which is not read; export its ECG as EDF or CSV",
    r"(?s)\s*<.*<HealthData": "Apple Health's XML, which has no ECG; give the whole export.zip, or its folder "
    "electrocardiograms",
    r"(?s)\s*<.*<(gpx|TrainingCenterDatabase)": "an XML file of a route, with no intervals; export the FIT file",
    r"(?s)(?!.*<sml)\s*<[?!A-Za-z][^>]*>\s*<": "an XML file of a kind that is not read; export its intervals as text, "
    "or its ECG as EDF",
    r'\s*\[?\s*\{\s*"': "a JSON file, which is not read; export its intervals as text",
}


def recognise(path: Path) -> str | None:
    """A key of READERS, one of the kinds of part, or None for any other file."""
    head = first_bytes(path, _HEAD_BYTES)
    if bids.has_the_name(path):
        return "bids"
    if _other_kind(head):
        return None
    if head.startswith(ZIP_MAGIC) and workbook.is_workbook(path):
        return None if workbook.lists_subjects(path) else "xlsx"
    if head.startswith((ZIP_MAGIC, GZIP_MAGIC)):
        return ARCHIVE
    if path.suffix.lower() == ".acq" and biopac.recognises(head):
        return "biopac"
    kind = _ISHNE_KINDS.get(head[:8])
    if kind is None and path.suffix.lower() == ".mat" and b"\0" in head[:4]:  # version 4 has no magic number
        return "matlab"
    if kind is None:
        kind = next((name for name, reader in _BY_HEAD.items() if reader.recognises(head)), None)
    if kind == "table" and lists_records(decode(head)):
        return None
    return kind or _wfdb_kind(path)


def _other_kind(head: bytes) -> str | None:
    text = decode(head[:4000])
    kinds = (kind for begins, kind in _OTHER_KINDS.items() if re.match(begins, head))
    return next(kinds, None) or next((kind for begins, kind in _OTHER_TEXTS.items() if re.match(begins, text)), None)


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
    """The file is undamaged, but holds something other than a record."""


def why_unknown(path: Path) -> InputError:
    head = first_bytes(path, _HEAD_BYTES)
    if head.startswith(ZIP_MAGIC) or lists_records(decode(head)):
        return NoRecordError(f"{path} is a table about records, such as the one for --groups, and not a record.")
    description = path.with_name("unisens.xml")
    kind = _other_kind(head) or (_other_kind(first_bytes(description, _HEAD_BYTES)) if description.is_file() else None)
    kind = kind or (NO_ROWS if lacks_rows(path, decode(head), table.is_header) else None)
    known = (
        "WFDB, ISHNE, EDF, BDF, BIDS, BIOPAC, MATLAB, FIT, Polar .hrm, .sdf, .sml, xlsx, or text with beats or an ECG"
    )
    what = kind or (f"in none of the formats that can be read: {known}" if head else "empty; copy or export it again")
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
        return getattr(READERS[self.kind], "files", lambda path: (path,))(self.path)

    @property
    def _kind(self) -> str:
        """A sampling rate says that a table is a raw ECG."""
        return "ecg text" if self.kind == "table" and self.options.sampling_rate else self.kind

    @cached_property
    def _has_ecg(self) -> bool:
        with suppress(InputError):  # reading will say what is wrong
            if hasattr(READERS[self.kind], "holds_ecg"):
                return bool(READERS[self.kind].holds_ecg(self.path, self.options))
        return self._kind in _WITH_ECG

    @property
    def beats_from(self) -> str:
        return DETECT if self._has_ecg else self.kind

    def people(self) -> list[str]:
        """The names of the people in a table, if it holds the intervals of several."""
        with suppress(InputError):
            is_sheet = self.kind == "xlsx"
            head = workbook.text_of(self.path, 30) if is_sheet else decode(first_bytes(self.path, _HEAD_BYTES))
            if self.kind in ("table", "xlsx") and may_name_people(head):
                people = people_of(table.table_of(self.path, (workbook.text_of if is_sheet else read_text)(self.path)))
                return [] if people is None else list(people.unique())
        return []

    def ecg(self) -> "AbstractContextManager[Ecg]":
        if not self._has_ecg:
            raise InputError(f"{self.path} holds no ECG.")
        return READERS[self._kind].opened(self.path, self.options)

    def read(self) -> BeatSeries:
        if self.options.sampling_rate and not self._has_ecg and self.kind != "matlab":
            raise InputError(f"{self.path} holds intervals, not a raw ECG; omit sampling_rate.")
        beats = READERS[self._kind].read(self.path, self.options)
        notes = (without_qt(self.path),) if self.options.qt and beats.qt_ms is None else ()
        return replace(beats, name=self.name or self.path.stem, notes=beats.notes + notes)
