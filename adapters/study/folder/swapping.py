"""Exchanging several files of a folder at once: all of them, or none."""

import json
import shutil
from collections.abc import Collection
from pathlib import Path

from wfdb_symbolic.errors import InputError

from ...files import replacing


class Swap:
    """The old files all move `aside` before a new one moves in, so old and new never lie together.

    A journal lists them for as long as that takes. If the process is killed, `undo` in the next one reads it.
    """

    def __init__(self, folder: Path, aside: Path) -> None:
        self._folder, self._aside, self._journal = folder, aside, aside.with_suffix(".json")

    @property
    def unfinished(self) -> bool:
        return self._journal.exists()

    def run(self, stage: Path, new: list[str], stale: Collection[str]) -> None:
        """Move the `new` files in from `stage`, and remove the `stale` ones. The last is first out and last in."""
        old = [name for name in (*stale, *new) if (self._folder / name).exists()]
        for name in old:
            _check_free(self._folder / name)
        with replacing(self._journal) as journal:
            journal.write_text(json.dumps({"old": old, "new": new}), "utf-8")
        try:
            for name in reversed(old):
                _move(self._folder / name, self._aside / name)
            for name in new:
                _move(stage / name, self._folder / name)
            self._journal.unlink()
        finally:
            self.undo()

    def undo(self) -> None:
        """Bring back the old files of an unfinished exchange, and drop those of a finished one."""
        if self.unfinished:
            journal = json.loads(self._journal.read_text("utf-8"))
            old, new = ([name for name in journal[key] if self._is_inside(name)] for key in ("old", "new"))
            for name in reversed(new):
                if name not in old or (self._aside / name).exists():
                    (self._folder / name).unlink(missing_ok=True)
            for name in old:
                if (self._aside / name).exists():
                    _move(self._aside / name, self._folder / name)
            self._journal.unlink()
        shutil.rmtree(self._aside, ignore_errors=True)

    def _is_inside(self, name: str) -> bool:
        """A folder from elsewhere may bring a journal that is not ours."""
        return (self._folder / name).parent.resolve().is_relative_to(self._folder.resolve())


def _check_free(path: Path) -> None:
    try:
        path.replace(path)  # changes nothing, but Windows refuses it while another program holds the file
    except PermissionError:
        raise InputError(
            f"{path} cannot be replaced; is it open in another program, such as Excel? Close it and run again. "
            "The earlier results are unchanged, and finished records are not analysed twice."
        ) from None


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)
