"""From what the user names (a file, a stem, a folder, a database, a URL) to records."""

import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import TracebackType

from rich.progress import DownloadColumn
from wfdb_symbolic.datasets.catalogue import CATALOGUE, Database

from wfdb_symbolic.errors import InputError

from ..formats.options import ReadOptions
from ..formats.record import Record
from ..progress import progress_bar
from .cache import CachedDatabase, data_folder
from .local import Disk, Entry, Listing
from .locating import Locator
from .urls import is_url, parse_url

Source = str | os.PathLike[str]


class Finder:
    """Lists sources. Use it in a `with` block, for the sake of the download bar.

    With `absolute`, the records' paths hold in any working directory, such as a worker's. With `signals_later`, a
    database's signal files are not downloaded, but left `awaited` in each record.
    """

    def __init__(self, options: ReadOptions, *, absolute: bool = False, signals_later: bool = False) -> None:
        self._signals_later = signals_later
        self._disk, self._absolute = Disk(options, Locator()), absolute
        self._progress = progress_bar(DownloadColumn())
        self._databases: dict[Database, CachedDatabase] = {}

    def __enter__(self) -> "Finder":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        if self._progress.live.is_started:
            self._progress.stop()

    def listing(self, source: Source) -> Listing:
        """A local file, record or folder comes first; then a database, or a folder in the data folder."""
        if not isinstance(source, str | os.PathLike) or not os.fspath(source):
            raise InputError(f"the source is {source!r:.60}; give a path, a database or 'database/record'.")
        try:
            path = Path(source).expanduser()
            first, *rest = path.parts or [""]
            found = self._disk.listing(Path(os.path.abspath(path)) if self._absolute else path)
            if not found and (address := parse_url(str(source))):
                found = self._in_database(*address)
            elif is_url(str(source)):
                raise InputError(
                    f"{source} is not the address of a PhysioNet database or record; "
                    "download the file, and give its path."
                )
            if not found and first in CATALOGUE:
                found = self._in_database(CATALOGUE[first], "/".join(rest))
            if not found and first not in ("", ".."):
                found = self._disk.listing(data_folder() / path)
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"{source} cannot be read: {error}.") from None
        if found:
            return found
        if path.is_dir():
            raise InputError(f"the folder {source} holds no record; give a folder with WFDB records or exported files.")
        raise InputError(
            f"{source} does not exist as a file, a WFDB record or a folder, and is not a known database "
            f"({', '.join(CATALOGUE)})."
        )

    def _in_database(self, database: Database, record: str) -> Listing:
        if database not in self._databases:
            self._databases[database] = CachedDatabase(database, self._progress)
        cache, options = self._databases[database], self._disk.options
        if database.pattern and re.fullmatch(database.pattern, f"{record}.txt"):
            record += ".txt"  # results name such a record without its ending
        wanted = record if record.startswith(database.subfolder.rstrip("/")) else database.subfolder + record
        ending = "" if _is_whole_file(record) else Path(record).suffix
        if ending:
            wanted = wanted.removesuffix(ending)
            options = options if ending in (".hea", ".dat") else replace(options, annotator=ending[1:])

        def locate(name: str) -> Record:
            if _is_whole_file(name):
                return self._disk.file(cache.provide_file(name)).locate()
            provide = cache.provide_but_signals if self._signals_later else lambda *own: (*cache.provide(*own), {})
            stem, notes, awaited = provide(name, options)
            self._disk.locator.files_arrived()
            return self._disk.locator.wfdb_record(stem, options, notes, awaited)

        is_record = record and (ending or _is_whole_file(record) or not cache.is_folder(wanted))
        names, notes = ([wanted], ()) if is_record else cache.record_names(f"{wanted}/" if record else wanted)
        prefix, entries = database.name if database in CATALOGUE.values() else cache.url, []
        for name in names:
            short = name.removeprefix(database.subfolder)
            shown = short.rpartition(".")[0] if _is_whole_file(name) else short
            folder = cache.folder.with_name(database.name) if database.slug else cache.folder
            entries.append(
                Entry(shown, cache.folder / name, folder, f"{prefix}/{short}{ending}", database, partial(locate, name))
            )
        return Listing(entries, notes)


def _is_whole_file(name: str) -> bool:
    return name.lower().endswith((".txt", ".csv", ".tsv", ".edf"))
