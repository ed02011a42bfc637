"""The tables of a results folder, read when they are first needed."""

import copy
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from wfdb_symbolic.errors import InputError, Note

from ...files import sha256
from .csv_files import read_table
from .ownership import MANIFEST, TOOL, ResultsFolder, read_manifest

_NEEDED = {"features": (), "records": ("source", "database", "beats_from", "simulated", "fs"), "notes": ("what", "why")}


class StoredResults(Mapping[str, pd.DataFrame]):
    """One run's tables by name, and its `manifest`. A later run into the folder is never mixed in."""

    def __init__(self, folder: Path, scratch: object = None) -> None:
        """`scratch` is a temporary folder, which lasts as long as something refers to it."""
        self._scratch = scratch
        if ResultsFolder(folder).swap.unfinished:
            with ResultsFolder.claim(folder):  # this puts back the results that a killed run was replacing
                pass
        manifest = read_manifest(folder)
        if manifest is None:
            raise InputError(f"{folder} has no {MANIFEST} of {TOOL}; name the --out folder of an earlier run.")
        self.folder, self.manifest = folder.absolute(), manifest
        self._names = [
            Path(name).stem
            for name in manifest["outputs"]
            if name.endswith(".csv") and (folder / Path(name).name).exists()
        ]
        self.batch_tables = {name: _checked(folder / f"{name}.csv", needed) for name, needed in _NEEDED.items()}
        self._read = dict(self.batch_tables)
        # The statistics are small, and may be replaced while the batch stays.
        self._read |= {name: read_table(folder / f"{name}.csv") for name in self if not self._is_of_batch(name)}
        self.edits = [
            Note("edited results", f"{name}.csv was changed after the run that wrote it")
            for name in _NEEDED
            if sha256(folder / f"{name}.csv") != manifest["outputs"].get(f"{name}.csv")
        ]

    def with_statistics(self, tables: dict[str, pd.DataFrame], manifest: dict[str, Any]) -> "StoredResults":
        """The same batch with these tables in place of its statistics. The folder is not touched."""
        other = copy.copy(self)
        other._names = [*filter(self._is_of_batch, self), *tables]
        other._read, other.manifest = self._read | tables, manifest
        return other

    def _is_of_batch(self, name: str) -> bool:
        return f"{name}.csv" in self.manifest["batch_files"]

    def check_unchanged(self) -> None:
        if batch_outputs(read_manifest(self.folder) or {}) != batch_outputs(self.manifest):
            raise InputError(f"{self.folder} no longer holds the results that were loaded; load it again.")

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(f"there is no table {name!r}; there are {', '.join(self)}")
        if name not in self._read:
            self.check_unchanged()
            self._read[name] = read_table(self.folder / f"{name}.csv")
        return self._read[name].copy()

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"tables({', '.join(self)})"


def batch_outputs(manifest: dict[str, Any]) -> dict[str, str]:
    """The checksums of the batch's own files, which comparing again leaves as they are."""
    return {name: manifest["outputs"][name] for name in manifest.get("batch_files", ())}


def _checked(path: Path, needed: tuple[str, ...]) -> pd.DataFrame:
    table = read_table(path)
    text = [name for name, kind in table.dtypes.items() if name.startswith("HRV_") and kind.kind not in "if"]
    if lacking := {"record", "group", *(needed if len(table) else ())} - set(table):
        raise InputError(f"{path} lacks the column {min(lacking)!r}; restore the file, or run analyze again.")
    if text and len(table):
        raise InputError(f"{path}: the column {text[0]} holds text; restore the file, or run analyze again.")
    return table
