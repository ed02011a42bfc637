"""Fetching one file over HTTP, whole and verified or not at all."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import requests
from rich.progress import Progress

from ..files import replacing

_PAUSES_S = (0.2, 0.6, 1.5)
_TIMEOUT_S = (10, 60)


class TransferError(Exception):
    """The file did not arrive."""


class NotFoundError(TransferError):
    """The server says that it has no such file."""


class UnreachableError(TransferError):
    """There is no connection to the server."""


def fetch(url: str, target: Path, accept: Callable[[Path, str], bool], progress: Progress) -> None:
    """Download to `target`, trying again after a pause. `accept` judges the file by its path and SHA-256."""
    for pause_s in _PAUSES_S:
        try:
            return _try_once(url, target, accept, progress)
        except NotFoundError:
            raise
        except TransferError:
            time.sleep(pause_s)
    return _try_once(url, target, accept, progress)


def _try_once(url: str, target: Path, accept: Callable[[Path, str], bool], progress: Progress) -> None:
    try:
        reply = requests.get(url, stream=True, timeout=_TIMEOUT_S)
    except requests.RequestException as error:
        raise UnreachableError(f"no connection to the server ({type(error).__name__})") from None
    with reply:
        if reply.status_code != 200:
            kind = NotFoundError if reply.status_code in (401, 403, 404, 410) else TransferError
            raise kind(f"the server answered {reply.status_code} for {url}")
        size = None
        with suppress(KeyError, ValueError):
            size = int(reply.headers["Content-Length"])
        task, digest = progress.add_task(target.name, total=size), hashlib.sha256()
        try:
            with replacing(target) as partial:
                with partial.open("wb") as file:
                    for block in reply.iter_content(2**16):
                        file.write(block)
                        digest.update(block)
                        progress.advance(task, len(block))
                if not accept(partial, digest.hexdigest()):
                    raise TransferError(f"{url} arrived damaged: it fails the checksum test")
        except requests.RequestException:
            raise TransferError(f"the reply for {url} was cut off") from None
        finally:
            progress.remove_task(task)
