"""What a workbench has open, and what can be done with it. The server calls this for one request at a time."""

import os
import shlex
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import Correction

from ..formats.options import ReadOptions, read_options
from ..formats.text.corrections import check_same_beats, read_corrections
from ..formats.text.listings import record_finder
from ..options import StudyOptions, WorkbenchOptions
from ..options.declaring import declared_options
from ..sources.finder import Finder
from ..sources.reading import one_record
from ..study.request import run_study
from ..study.running.jobs import keyed_entries
from .folder import RowFile, WorkbenchFolder, save_table
from .listed import Listed
from .numbers import ANALYSES
from .opened import OpenRecord, Rows
from .tasks import Task

_Row = TypeVar("_Row", bound=Correction | Stretch)
_MOST_OPEN = 4
_NOT_FOR_READING = ("corrections", "port", "browser")
DEFAULTS = {
    name: own.default for name, own in declared_options(WorkbenchOptions).items() if name not in _NOT_FOR_READING
}


class Desk:
    def __init__(self, path: Path, sources: list[str], options: dict[str, Any]) -> None:
        corrections = read_corrections(options.pop("corrections"))
        self.lock, self.records, self.notes = threading.RLock(), dict[str, Listed](), list[str]()
        self.opening: dict[str, Task[OpenRecord]] = {}
        self.study: Task[Any] | None = None
        self.folder = WorkbenchFolder(path)
        try:
            self.arrange(sources, {name: own for name, own in options.items() if own != DEFAULTS[name]})
            kept = self.folder.corrections.rows()
            self.folder.corrections.write([*(row for row in corrections if row not in kept), *kept])
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.records = {}
        self._close_records()
        self.folder.release()

    def arrange(self, more_sources: Sequence[str] = (), changed_options: dict[str, Any] | None = None) -> None:
        """List the records anew, and start to look them over. Nothing changes if a new source or option is wrong."""
        added = [os.path.abspath(own) if _is_on_disk(own) else own for own in map(os.path.expanduser, more_sources)]
        sources = list(dict.fromkeys([*self.folder.settings["sources"], *added]))
        options = DEFAULTS | self.folder.settings["options"] | (changed_options or {})
        reading, plan = read_options(options), Plan.of(ANALYSES, labels=options["labels"], cleaning=options["cleaning"])
        with Finder(reading, absolute=True, signals_later=True) as finder:
            found, others = keyed_entries(sources, finder, [])
        if failure := next((own.failure for own in others if own.failure and own.key["record"] in added), None):
            raise InputError(failure)
        if reading.start_hour is not None:
            options["start"] = _time_text(reading.start_hour)
        self.folder.update(
            sources=sources, options={name: own for name, own in options.items() if own != DEFAULTS[name]}
        )
        if changed_options:
            self._close_records()
        earlier, listed = self.records, [Listed(key, entry) for key, entry in found]
        self.options, self.reading, self.plan = options, reading, plan
        self.records = {own.id: own for own in listed}
        self.notes = [note.why for own in others for note in own.notes]
        for file in (self.folder.corrections, self.folder.periods):
            self._rename_rows(file, earlier)  # type: ignore[misc]
        self._write_starts()
        Task(lambda: self._look_over(listed, reading, plan))

    def _look_over(self, listed: list[Listed], reading: ReadOptions, plan: Plan) -> None:
        for own in listed:
            if self.records.get(own.id) is own:  # else the list has been made anew
                own.look_over(reading, self._start_hour(own), plan, self.folder.beats)

    def _start_hour(self, listed: Listed) -> float | None:
        start = self.folder.settings["starts"].get(listed.id)
        return None if start is None else clock_hour(start)

    def set_start(self, listed: Listed, start: str) -> None:
        starts = {own: time for own, time in self.folder.settings["starts"].items() if own != listed.id}
        self.folder.update(starts=starts | ({listed.id: _time_text(clock_hour(start))} if start else {}))
        self._write_starts()
        self._close_records()
        Task(lambda: self._look_over([listed], self.reading, self.plan))

    def set_done(self, listed: Listed, is_done: bool) -> None:
        self.folder.update(done=sorted(set(self.folder.settings["done"]) - {listed.id} | set([listed.id] * is_done)))

    def open(self, listed: Listed) -> Task[OpenRecord]:
        def opened() -> OpenRecord:
            record = one_record(listed.entry.source, reading)
            return OpenRecord(record, listed.beats(record, reading, start_hour, self.folder.beats), plan)

        reading, plan, start_hour = self.reading, self.plan, self._start_hour(listed)
        self.opening[listed.id] = self.opening.pop(listed.id) if listed.id in self.opening else Task(opened)
        self._close_records(but_last=_MOST_OPEN)
        return self.opening[listed.id]

    def _close_records(self, but_last: int = 0) -> None:
        for name in list(self.opening)[: -but_last or None]:
            if record := self.opening.pop(name).result:
                record.close()

    def rows_of(self, file: RowFile[_Row], listed: Listed) -> tuple[_Row, ...]:
        owner = _owners(self.records)
        return tuple(row for name, row in file.rows() if owner(name) is listed)

    def write_rows(self, file: RowFile[_Row], listed: Listed, rows: Sequence[_Row]) -> None:
        owner = _owners(self.records)
        others = [(name, row) for name, row in file.rows() if owner(name) is not listed]
        file.write([*others, *((self._written_name(listed), row) for row in rows)])

    def _written_name(self, listed: Listed) -> str:
        name = listed.key["record"]
        return name if _owners(self.records)(name) is listed else f"{listed.key['group']}/{name}"

    def _rename_rows(self, file: RowFile[_Row], earlier: dict[str, Listed]) -> None:
        """A new source may have a record of the same name. Rows must stay with the record that they were made on."""
        owner, rows = _owners(earlier), file.rows()
        now = [self.records.get(own.id) if (own := owner(name)) else None for name, _ in rows]
        renamed = [(self._written_name(own) if own else name, row) for own, (name, row) in zip(now, rows, strict=True)]
        if renamed != rows:
            file.write(renamed)

    def state(self, listed: Listed, record: OpenRecord) -> dict[str, Any]:
        self._follow_file(listed, record)
        state = record.state(self.rows_of(self.folder.periods, listed))
        return state | {"version": str(hash(record.versions[-1])), "done": listed.id in self.folder.settings["done"]}

    def _follow_file(self, listed: Listed, record: OpenRecord) -> None:
        rows = self.rows_of(self.folder.corrections, listed)
        check_same_beats(rows, record.record.beats_from)
        record.follow(rows)

    def change(self, listed: Listed, record: OpenRecord, added: Rows) -> None:
        """New rows go after all that are saved, so a second tab adds to the first tab's work."""
        self._follow_file(listed, record)
        rows = (*record.versions[-1], *(replace(own, made_on=record.record.beats_from) for own in added))
        self._save(listed, record, rows)
        record.versions.append(rows)
        record.undone.clear()

    def go_back(self, listed: Listed, record: OpenRecord, seen: str, how: str | int) -> None:
        """`how` is "undo", "redo", or the place of a row to remove. A tab may only take back what it has `seen`."""
        self._follow_file(listed, record)
        now = record.versions[-1]
        if seen != str(hash(now)):
            raise InputError("this record was changed in another tab, so nothing was undone. Check it, and try again.")
        if how == "undo" and len(record.versions) > 1:
            self._save(listed, record, record.versions[-2])
            record.undone.append(record.versions.pop())
        elif how == "redo" and record.undone:
            self._save(listed, record, record.undone[-1])
            record.versions.append(record.undone.pop())
        elif isinstance(how, int):
            self._save(listed, record, rest := tuple(own for k, own in enumerate(now) if k != how))
            record.versions.append(rest)
            record.undone.clear()

    def _save(self, listed: Listed, record: OpenRecord, rows: Rows) -> None:
        """Only corrections that fit are saved, so that the file always works."""
        record.beats(rows)
        self.write_rows(self.folder.corrections, listed, rows)

    def set_periods(self, listed: Listed, record: OpenRecord, periods: Sequence[Stretch]) -> None:
        for own in periods:
            record.beats(record.versions[-1]).between(own.start, own.stop)
        record.state(periods)
        self.write_rows(self.folder.periods, listed, periods)

    def study_options(self) -> dict[str, Any]:
        """Those that differ from the defaults."""
        files = {"corrections": self.folder.corrections, "periods": self.folder.periods}
        options = self.folder.settings["options"] | {name: own.path for name, own in files.items() if own.rows()}  # type: ignore[attr-defined]
        return options | ({"groups": self.folder.path / "starts.csv"} if self.folder.settings["starts"] else {})

    def _write_starts(self) -> None:
        starts = self.folder.settings["starts"]
        rows = [(self._written_name(own), own.key["group"], starts.get(own.id)) for own in self.records.values()]
        if starts:
            save_table(self.folder.path / "starts.csv", ["record", "group", "start"], rows)

    def command(self) -> str:
        """The command that gives the same results with no server."""
        words = ["wfdb-symbolic", "analyze", *self.folder.settings["sources"]]
        for name, value in self.study_options().items():
            flag = "--qt-from" if name == "qt" and value is not True else "--" + name.replace("_", "-")
            words += [flag] if value is True else ["--monthfirst"] if value is False else [flag, str(value)]
        return shlex.join([*words, "--out", str(self.folder.results)])

    def run_study(self) -> None:
        if not self.records:
            raise InputError("there is no record yet; drop some files, or name a folder.")
        if self.study is None or self.study.is_over():
            options = {name: own.default for name, own in declared_options(StudyOptions).items()} | self.study_options()
            sources = self.folder.settings["sources"]
            self.study = Task(lambda: run_study(sources, self.folder.results, True, options))


def _owners(records: dict[str, Listed]) -> Callable[[str], Listed | None]:
    """From a name in a file to the one record that it means."""
    listed = list(records.values())
    places_of = record_finder([own.key["record"] for own in listed], [own.key["group"] for own in listed])

    def owner(name: str) -> Listed | None:
        places = places_of(name) if name else range(len(listed))
        return listed[places[0]] if len(places) == 1 else None

    return owner


def _is_on_disk(source: str) -> bool:
    """A WFDB record is named without the endings of its files."""
    return bool(source) and any(os.path.lexists(source + ending) for ending in ("", ".hea", ".atr"))


def _time_text(hour: float) -> str:
    seconds = round(3600 * hour) % 86400
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
