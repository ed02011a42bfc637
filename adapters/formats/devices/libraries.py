"""Calling another library's parser."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wfdb_symbolic.errors import InputError


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """A damaged file can make a parser raise anything."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path} is not a valid {kind} ({type(error).__name__}: {error!s:.200}).") from None
