"""Reading files within limits, and writing them whole or not at all."""

import codecs
import hashlib
import math
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader, TextIOWrapper
from pathlib import Path

from wfdb_symbolic.errors import InputError
from wfdb_symbolic.limits import MAX_FILE_BYTES

# Our own files inside a results folder. A folder that has it holds results, not records.
WORK_FOLDER = ".wfdb-symbolic"


@contextmanager
def opened(path: Path) -> Iterator[BufferedReader]:
    """A regular file, open for reading; any failure to read it is an InputError."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file.")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """All of a file that is neither empty nor larger than `limit` bytes."""
    with opened(path) as file:
        size = os.fstat(file.fileno()).st_size
        if size == 0:
            raise InputError(f"{path} is empty; copy or export it again.")
        if size > limit:
            raise InputError(f"{path} is {math.ceil(size / 2**20):,} MiB, and the limit is {limit / 2**20:,.0f} MiB.")
        return file.read()


def first_bytes(path: Path, count: int) -> bytes:
    with opened(path) as file:
        return file.read(count)


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(head) > 3 and max(head[0::2].count(0), head[1::2].count(0)) > 0.4 * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    return None


def text_chunks(path: Path, size: int) -> Iterator[str]:
    """A text of any length, in chunks of whole lines of about `size` characters."""
    encoding = _wide_encoding(first_bytes(path, 400)) or "utf-8-sig"
    with opened(path) as file, TextIOWrapper(file, encoding, "replace") as text:
        while chunk := text.read(size) + text.readline(size):
            yield chunk.rstrip("\x1a")


def decode(data: bytes) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    if encoding := _wide_encoding(data[:400]):
        text = data.decode(encoding, "replace")
    else:
        text = data.decode("utf-8", "replace")
        broken = text.count("\ufffd")
        if broken and len(text) - len(text.encode("ascii", "ignore")) <= 2 * broken:
            # Code pages agree on digits, separators and English column names.
            text = data.decode("cp1252", "replace")
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit))


def sha256(path: Path) -> str:
    with opened(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_whole(path: Path, data: bytes) -> Path:
    """Any failure is an InputError, and leaves what was there."""
    try:
        with replacing(path) as partial:
            partial.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A hidden path beside `path`, which takes its place if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
