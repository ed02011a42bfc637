"""Zip and gzip files, unpacked within the limits that text has."""

import gzip
import re
import shutil
import zipfile
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from wfdb_symbolic.errors import InputError
from wfdb_symbolic.limits import MAX_ARCHIVE_FILES, MAX_FILE_BYTES

from ..files import first_bytes
from .devices.libraries import parsing

ZIP_MAGIC, GZIP_MAGIC = b"PK\3\4", b"\x1f\x8b\x08"
# Apple's export has its ECGs beside an XML file of all other data, which can be larger than our limit.
_PASSED_OVER = re.compile(r"__MACOSX|apple_health_export/([^/]+\.xml|workout-routes/.*)$")


def members(path: Path) -> list[zipfile.ZipInfo]:
    """The files of a zip archive. Python unpacks no more of one than its declared size, so that can be checked."""
    with parsing(path, "zip archive"), zipfile.ZipFile(path) as archive:
        files = [own for own in archive.infolist() if not own.is_dir() and not _PASSED_OVER.search(own.filename)]
    if len(files) > MAX_ARCHIVE_FILES:
        raise InputError(f"{path} holds {len(files):,} files, and the limit is {MAX_ARCHIVE_FILES:,}; unpack it.")
    if sum(own.file_size for own in files) > MAX_FILE_BYTES:
        raise _too_large(path)
    if any(own.flag_bits & 1 for own in files):
        raise InputError(f"{path} needs a password; unpack it yourself.")
    return files


def unpack(path: Path, folder: Path, only: Collection[str] | None = None) -> None:
    """Into a scratch folder, and nowhere else."""
    if first_bytes(path, 3) == GZIP_MAGIC:
        return _gunzip(path, folder / (path.stem if path.suffix.lower() == ".gz" else path.name))
    files = members(path)
    with parsing(path, "zip archive"), zipfile.ZipFile(path) as archive:
        for member in files:
            name = PurePosixPath(member.filename.replace("\\", "/"))
            if not (folder / name).resolve().is_relative_to(folder.resolve()):
                raise InputError(f"{path} holds {member.filename!r}, whose path leads outside the archive.")
            if only is None or name.as_posix() in only:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, (folder / name).open("wb") as target:
                    shutil.copyfileobj(source, target)
    return None


def _gunzip(path: Path, target: Path) -> None:
    """The size that gzip declares cannot be trusted, so it is counted before anything is written."""
    with parsing(path, "gzip file"), gzip.open(path) as source:
        if source.seek(MAX_FILE_BYTES + 1) > MAX_FILE_BYTES:
            raise _too_large(path)
        source.seek(0)
        with target.open("wb") as file:
            shutil.copyfileobj(source, file)


def _too_large(path: Path) -> InputError:
    return InputError(f"{path} unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB; unpack it yourself.")
