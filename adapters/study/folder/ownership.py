"""A results folder, in which only our own files are ever replaced."""

import json
import re
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from wfdb_symbolic.errors import InputError

from ...files import WORK_FOLDER
from .swapping import Swap

TOOL = "wfdb-symbolic"
FORMAT_VERSION = 1
MANIFEST = "run.json"
_LEDGER = f"{WORK_FOLDER}/files.json"
# Tables, figures and saved beats. The demo's records may be the inputs, and no listed path may lead outside.
_SWEPT = re.compile(r"\w[\w.-]*|(beats/[\w-]+|figures)/[\w-]+\.\w+")
_DESKTOP_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The folder's run.json, if it is one of ours."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or manifest.get("tool") != TOOL:
        return None
    if manifest.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{folder} has results of format {manifest.get('format_version')}, and this release knows format "
            f"{FORMAT_VERSION}; upgrade {TOOL}, or choose another folder."
        )
    return manifest


class ResultsFolder:
    """Files are written aside, and exchanged for the earlier results all together or not at all."""

    def __init__(self, path: Path) -> None:
        self.path, self.work = path, path / WORK_FOLDER
        self._ledger, self.checkpoints = path / _LEDGER, self.work / "records"
        self.swap = Swap(path, self.work / "previous")

    @classmethod
    @contextmanager
    def claim(cls, path: Path) -> Iterator["ResultsFolder"]:
        """Hold a folder that is new, empty or ours. One that gets no results is left as it was."""
        folder, existed = cls(path), path.exists()
        try:
            folder._check_owner()
            folder.work.mkdir(parents=True, exist_ok=True)
            with FileLock(folder.work / "lock", timeout=0):
                folder.swap.undo()  # of a run that was killed
                for leftover in folder.work.glob("staging-*"):
                    shutil.rmtree(leftover)
                try:
                    yield folder
                finally:
                    if [entry.name for entry in folder.work.iterdir()] == ["lock"]:
                        shutil.rmtree(folder.work, ignore_errors=True)
                        if not existed and not any(path.iterdir()):
                            path.rmdir()
        except Timeout:
            raise InputError(f"another run is writing to {path}; wait for it, or choose another folder.") from None
        except OSError as error:
            raise InputError(f"the results cannot be written to {path}: {error}.") from None

    def _check_owner(self) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file; give a folder for the results.")
        ours = read_manifest(self.path) or self._ledger.exists() or self.checkpoints.exists() or self.swap.unfinished
        if ours or not self.path.exists():
            return
        if others := sorted({entry.name for entry in self.path.iterdir()} - {WORK_FOLDER, *_DESKTOP_LITTER}):
            raise InputError(
                f"{self.path} holds files that {TOOL} did not write ({', '.join(others[:3])}); "
                "choose a new or empty folder."
            )

    def _owned(self) -> set[str]:
        names = set(json.loads(self._ledger.read_text("utf-8"))) if self._ledger.exists() else set()
        manifest = read_manifest(self.path)
        return names | ({MANIFEST, *manifest.get("outputs", ())} if manifest else set())

    @contextmanager
    def staging(self, keep: Collection[str] = ()) -> Iterator[Path]:
        """A folder to write into. With a run.json among its files, they replace all earlier results but `keep`."""
        with tempfile.TemporaryDirectory(prefix="staging-", dir=self.work) as name:
            stage = Path(name)
            yield stage
            new = {path.relative_to(stage).as_posix() for path in stage.rglob("*") if path.is_file()}
            owned = self._owned()
            for file in sorted(new - owned):
                if (self.path / file).exists() and (self.path / file).read_bytes() != (stage / file).read_bytes():
                    raise InputError(
                        f"{self.path / file} was not written by {TOOL}; move it, or choose another folder."
                    )
            stale = set(filter(_SWEPT.fullmatch, owned - new - set(keep))) if MANIFEST in new else set()
            (stage / WORK_FOLDER).mkdir()
            (stage / _LEDGER).write_text(json.dumps(sorted((owned | new) - stale)), "utf-8")
            self.swap.run(stage, [_LEDGER, *sorted(new, key=lambda file: (file == MANIFEST, file))], stale)
