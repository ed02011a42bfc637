"""A WFDB record on this disk, and the series that its files make."""

import os
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from wfdb_symbolic.datasets.catalogue import Database

from wfdb_symbolic.beats.series import BeatSeries, with_qt
from wfdb_symbolic.errors import InputError, Note

from ..options import DETECT, ReadOptions
from ..record import START
from .annotations import Annotations, read_annotations
from .header import Header, read_header
from .labels import annotated_series
from .qt_marks import marked_qt
from .rhythm_sources import with_catalogued_rhythm, with_others_notes
from .saved import is_ours, saved_series

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg


def beside(stem: Path, ending: str) -> Path:
    """The record's file with that ending. A record's name may itself hold a dot."""
    return stem.with_name(f"{stem.name}.{ending}")


@dataclass(frozen=True)
class WfdbRecord:
    """With no `annotator`, the beats are detected in the signals. `others` are its other annotation files.

    Signal files that are still to be downloaded are `awaited`, each with its published checksum.
    """

    stem: Path
    annotator: str | None
    options: ReadOptions
    database: Database | None = None
    notes: tuple[Note, ...] = ()
    others: tuple[Path, ...] = ()
    awaited: dict[Path, str] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def files(self) -> tuple[Path, ...]:
        paths = [beside(self.stem, ending) for ending in ("hea", self.annotator, self.options.qt_annotator) if ending]
        if self.annotator is None or self.options.qt_method:
            with suppress(InputError):  # reading will say what is wrong
                paths += signal_files(paths[0])
        return tuple(
            path for path in dict.fromkeys([*paths, *self.others]) if os.path.isfile(path) or path in self.awaited
        )

    @property
    def beats_from(self) -> str:
        return self.annotator or DETECT

    def read(self) -> BeatSeries:
        header_path = beside(self.stem, "hea")
        header = read_header(header_path) if header_path.exists() or self.annotator is None else None
        annotations = self._annotations(self.annotator, header) if self.annotator else None
        if annotations:
            self.options.check_rate(annotations.fs, beside(self.stem, self.beats_from))
        if annotations and is_ours(annotations):
            return self._saved(annotations, header)
        beats = self._beats(annotations, header)
        notes = self.notes + beats.notes
        if header is not None:
            beats, notes = replace(beats, **header.facts), notes + header.notes
        if self.database and self.stem.name in self.database.doubtful_clocks:
            notes += (Note(START, "the header's time is probably a placeholder; give start (--start) if you know it"),)
        beats = replace(beats, notes=notes)
        lacks_qt = self.options.qt and beats.qt_ms is None
        return self._with_any_qt(beats, annotations, header) if lacks_qt else beats

    def _saved(self, annotations: Annotations, header: Header | None) -> BeatSeries:
        """A file of `write` has its QT, unless it has none or another source is asked for."""
        path = beside(self.stem, self.beats_from)
        beats = saved_series(annotations, self.stem.name, path, header.facts if header else {})
        wants_other_qt = self.options.qt and (beats.qt_ms is None or self.options.qt is not True)
        return self._with_any_qt(beats, None, header) if wants_other_qt else beats

    def _with_any_qt(self, beats: BeatSeries, annotations: Annotations | None, header: Header | None) -> BeatSeries:
        try:
            return self._with_qt(beats, annotations, header)
        except InputError as error:
            return replace(beats, notes=(*beats.notes, Note("QT", str(error))))

    def ecg(self) -> "AbstractContextManager[Ecg]":
        header_path = beside(self.stem, "hea")
        return self._ecg(read_header(header_path) if header_path.exists() else None)

    def _annotations(self, annotator: str, header: Header | None) -> Annotations:
        path = beside(self.stem, annotator)
        annotations = read_annotations(path)
        fs = annotations.fs or (header.fs if header else 0)
        if not fs:
            raise InputError(f"{path} states no sampling rate, and {self.stem.name}.hea is not in the same folder.")
        return replace(annotations, fs=fs)

    def _beats(self, annotations: Annotations | None, header: Header | None) -> BeatSeries:
        if annotations is not None:
            beats = annotated_series(annotations, self.stem.name, beside(self.stem, self.beats_from), self.annotator)
            beats = with_catalogued_rhythm(beats, self.database) if self.database else beats
            return with_others_notes(beats, self.others, header.fs if header else None)
        # Importing NeuroKit2 takes longer than analysing a day of annotations.
        from ...ecg.series import detected_beats

        with self._ecg(header) as ecg:
            self.options.check_rate(ecg.fs, self.stem)
            return detected_beats(ecg, self.stem.name, self.options.qt_method)

    def _with_qt(self, beats: BeatSeries, annotations: Annotations | None, header: Header | None) -> BeatSeries:
        if annotator := self.options.qt_annotator:
            own = annotations if annotator == self.annotator else None
            marks = marked_qt(own or self._annotations(annotator, header), beats.time_s, beside(self.stem, annotator))
            if not np.isfinite(marks.qt_ms).any():
                raise InputError(f"{beside(self.stem, annotator)} marks no QRS onset and T end on these beats.")
            return with_qt(beats, marks)
        if self.options.qt is True and annotations:
            marks = marked_qt(annotations, beats.time_s, beside(self.stem, self.beats_from))
            if np.isfinite(marks.qt_ms).any():
                return with_qt(beats, marks)
        with self._ecg(header) as ecg:
            from ...ecg.series import with_measured_qt

            return with_measured_qt(ecg, beats, str(self.options.qt_method))

    def _ecg(self, header: Header | None) -> "AbstractContextManager[Ecg]":
        if header is None or header.signals == 0:
            raise InputError(f"{self.stem} has no signals.")
        from .signals import opened_ecg

        return opened_ecg(header)


def signal_files(header_path: Path) -> list[Path]:
    """The signal files that a header names, with the headers and files of its segments."""
    header = read_header(header_path)
    paths = [header_path.parent / name for name in header.parts]
    segments = [read_header(path) for path in paths] if header.segments else []
    return paths + [part.path.parent / name for part in segments for name in part.parts]
