"""Beats and QT that were derived from signals, kept as WFDB files so that the slow part is done once."""

import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ...formats.options import DETECT
from ...formats.record import Record, on_clock
from ...formats.wfdb.annotations import decoded
from ...formats.wfdb.header import parsed_header
from ...formats.wfdb.saved import saved_series
from ...formats.writing import wfdb_pair
from .jobs import Outcome

FOLDER = "beats"
MEMBERS = ("beats.hea", "beats.sym")
Files = dict[str, bytes]


@dataclass(frozen=True)
class SavedBeats:
    """In a checkpoint; or, for a worker that cannot see the results folder, already taken out of it."""

    source: Path | Files

    def files(self) -> Files:
        if not isinstance(self.source, Path):
            return self.source
        with zipfile.ZipFile(self.source) as archive:
            return {name: archive.read(name) for name in MEMBERS}


def beats_of(record: Record, name: str, start_hour: float | None, saved: SavedBeats | None) -> tuple[BeatSeries, Files]:
    """The record's beats; and their files, if they came from its signals."""
    if saved:
        files = saved.files()
        header, annotations = (files[member] for member in MEMBERS)
        facts = parsed_header(header.decode(), Path(name)).facts
        return saved_series(decoded(annotations, Path(name)), name, name, facts), files
    beats, clock_notes = on_clock(record.read(), start_hour)
    beats = replace(beats, notes=beats.notes + clock_notes)
    if record.beats_from == DETECT or beats.qt_noise_ms is not None:
        with suppress(InputError):  # too long for one file
            return beats, dict(zip(MEMBERS, wfdb_pair(beats, name), strict=True))
    return beats, {}


def write_beats(stage: Path, outcomes: list[Outcome]) -> list[str]:
    """As beats/<source>/<record>.hea and .sym, under names that every file system takes. Gives those names."""
    written: list[str] = []
    taken: set[str] = set()
    for outcome in outcomes:
        if outcome.checkpoint and outcome.has_beats:
            parts = (outcome.facts["source"], outcome.key["record"])
            stem = "/".join([FOLDER, *(re.sub(r"[^\w-]", "_", part)[-80:] or "_" for part in parts)])
            while stem.lower() in taken:
                stem += "_"
            taken.add(stem.lower())
            (stage / stem).parent.mkdir(parents=True, exist_ok=True)
            for member, data in SavedBeats(outcome.checkpoint).files().items():
                written.append(stem + Path(member).suffix)
                (stage / written[-1]).write_bytes(data)
    return written
