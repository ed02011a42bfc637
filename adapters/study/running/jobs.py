"""From sources to jobs, each with its record's name and group."""

import os
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import Any

import pandas as pd
from wfdb_symbolic.datasets.catalogue import Database

from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.errors import LEFT_OUT, InputError, Note
from wfdb_symbolic.labelling.corrections import Correction

from ...formats.options import ReadOptions
from ...formats.record import Record
from ...sources.finder import Finder
from ...sources.local import Entry, distinctly_named


@dataclass(frozen=True)
class Job:
    """`key` is the record's name and group, and `path` tells it from every other. `start_hour` is the subject's own."""

    key: dict[str, str]
    path: Path
    record: Record
    database: Database | None
    corrections: tuple[Correction, ...] = ()
    periods: tuple[Stretch, ...] = ()
    start_hour: float | None = None

    @property
    def awaited(self) -> dict[Path, str]:
        """The signal files that were not on this disk when the batch began, with their published checksums."""
        return getattr(self.record, "awaited", {})


@dataclass(frozen=True)
class Outcome:
    """One that was not analysed has only notes. `tables` has the header of each table in the job's `checkpoint`.

    With `has_beats`, that also holds the beats that were derived from signals.
    """

    key: dict[str, str]
    notes: tuple[Note, ...]
    features: dict[str, float] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)
    tables: dict[str, list[str]] = field(default_factory=dict)
    checkpoint: Path | None = None
    has_beats: bool = False
    periods: list[dict[str, Any]] = field(default_factory=list)

    @property
    def failure(self) -> str | None:
        return next((note.why for note in self.notes if note.what == LEFT_OUT), None)


def gather(
    sources: list[str], options: ReadOptions, no_records: Collection[Path], choose: Callable[[pd.DataFrame], Any] | None
) -> tuple[list[Job], list[Outcome]]:
    """A job for each record, downloaded but for its signals, and an outcome for whatever was not found.

    From a table of ``record`` and ``source``, `choose` tells which records are wanted.
    """
    jobs = []
    with Finder(options, absolute=True, signals_later=True) as finder:
        found, others = keyed_entries(sources, finder, no_records)
        if choose and found:
            keys = pd.DataFrame([key for key, _ in found]).rename(columns={"group": "source"})
            found = list(compress(found, choose(keys)))
        for key, entry in found:
            try:
                jobs.append(Job(key, entry.path, entry.locate(), entry.database))
            except InputError as error:
                others.append(Outcome(key, (Note(LEFT_OUT, str(error)),)))
    return jobs, others


def keyed_entries(
    sources: list[str], finder: Finder, no_records: Collection[Path]
) -> tuple[list[tuple[dict[str, str], Entry]], list[Outcome]]:
    """Each record once, with its name and group; and an outcome for whatever was not found."""
    entries: dict[Path, Entry] = {}
    others, own_tables = [], {Path(os.path.abspath(path)) for path in no_records}
    for source in sources:
        try:
            listing = finder.listing(source)
        except InputError as error:
            others.append(Outcome({"record": source, "group": ""}, (Note(LEFT_OUT, str(error)),)))
            continue
        if listing.notes:
            others.append(Outcome({"record": "", "group": Path(source).name}, listing.notes))
        for entry in listing.entries:
            if entry.path in entries:
                why = f"{entry.source} is named again in the sources; only {entries[entry.path].source} is analysed"
                others.append(Outcome({"record": entry.name, "group": ""}, (Note("repeat", why),)))
            elif entry.path not in own_tables:
                entries[entry.path] = entry
    groups = _group_names([entry.folder for entry in entries.values()])
    named = distinctly_named(list(entries.values()))
    return [({"record": entry.name, "group": groups[entry.folder]}, entry) for entry in named], others


def _group_names(folders: list[Path]) -> dict[Path, str]:
    """Each folder's name, with as many of its parents as it takes to tell it from the others."""
    depth = dict.fromkeys(folders, 1)
    while True:
        names = {folder: Path(*folder.parts[-parts:]).as_posix() for folder, parts in depth.items()}
        counts = Counter(names.values())
        if len(counts) == len(names):
            return names
        depth = {folder: parts + (counts[names[folder]] > 1) for folder, parts in depth.items()}
