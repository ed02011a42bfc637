"""Finished records, kept so that a run can resume. They are a cache: one that is damaged or stale is made again."""

import hashlib
import json
import os
import zipfile
from pathlib import Path
from typing import Any

from ...files import replacing

_SUMMARY = "summary.json"


def checkpoint_of(folder: Path, record: Path, variant: str = "") -> Path:
    return folder / f"{hashlib.sha256(os.fsencode(record)).hexdigest()[:32]}{variant}.zip"


def save(path: Path, summary: dict[str, Any], members: dict[str, str | bytes]) -> None:
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        archive.writestr(_SUMMARY, json.dumps(summary, default=float))
        for name, content in members.items():
            archive.writestr(name, content)


def saved_summary(path: Path) -> dict[str, Any] | None:
    try:
        with zipfile.ZipFile(path) as archive:
            summary = json.loads(archive.read(_SUMMARY))
            return summary if archive.testzip() is None and set(summary["tables"]) <= set(archive.namelist()) else None
    except (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile):
        return None


def saved_rows(path: Path, table: str) -> bytes:
    with zipfile.ZipFile(path) as archive:
        return archive.read(table)


def keep_only(folder: Path, paths: set[Path | None]) -> None:
    for path in (*folder.glob("*.zip"), *folder.glob(".*.part")):
        if path not in paths:
            path.unlink()
