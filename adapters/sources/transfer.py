"""Fetching one file over HTTP, whole and verified or not at all."""

import datetime as dt
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path

import requests
from rich.progress import Progress

from ..files import replacing, sha256

_PAUSES_S = (0.2, 0.6, 1.5)
_LONGEST_WAIT_S = 600
_TIMEOUT_S = (10, 60)


class TransferError(Exception):
    """The file did not arrive. The server may have asked for a `wait_s` before the next try."""

    wait_s = 0.0


class NotFoundError(TransferError):
    """The server says that it has no such file."""


class ForbiddenError(TransferError):
    """The server wants to know who is asking."""


class UnreachableError(TransferError):
    """There is no connection to the server."""


def fetch(url: str, target: Path, accept: Callable[[Path, str], bool], progress: Progress) -> None:
    """Download to `target`, carrying on after a pause where it was cut off. `accept` judges its path and SHA-256."""
    with replacing(target) as partial:
        for pause_s in (*_PAUSES_S, None):
            try:
                _continue(url, partial, progress)
                if accept(partial, sha256(partial)):
                    return
                partial.unlink()
                raise TransferError(f"{url} arrived damaged: it fails the checksum test")
            except TransferError as error:
                if (
                    pause_s is None
                    or isinstance(error, NotFoundError | ForbiddenError)
                    or error.wait_s > _LONGEST_WAIT_S
                ):
                    raise
                time.sleep(max(pause_s, error.wait_s))


def _continue(url: str, partial: Path, progress: Progress) -> None:
    have = partial.stat().st_size if partial.exists() else 0
    # A range counts the bytes as they are sent, so they must not be compressed on the way.
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    try:
        reply = requests.get(url, stream=True, timeout=_TIMEOUT_S, headers=headers)
    except requests.RequestException as error:
        raise UnreachableError(f"no connection to the server ({type(error).__name__})") from None
    with reply:
        carries_on = reply.status_code == 206 and reply.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if reply.status_code != 200 and not carries_on:
            if reply.status_code in (206, 416):
                partial.unlink(missing_ok=True)
            raise _refusal(reply, url)
        size = None
        with suppress(KeyError, ValueError):
            size = int(reply.headers["Content-Length"])
        task = progress.add_task(url.rpartition("/")[2], total=size)
        try:
            with partial.open("ab" if carries_on else "wb") as file:
                for block in reply.iter_content(2**16):
                    file.write(block)
                    progress.advance(task, len(block))
        except requests.RequestException:
            raise TransferError(f"the reply for {url} was cut off") from None
        finally:
            progress.remove_task(task)


def _refusal(reply: requests.Response, url: str) -> TransferError:
    said = f"the server answered {reply.status_code} for {url}"
    if reply.status_code in (401, 403):
        return ForbiddenError(f"{said}, so the database needs credentials; log in and download it yourself")
    error = NotFoundError(said) if reply.status_code in (404, 410) else TransferError(said)
    with suppress(KeyError, ValueError, TypeError):
        after = reply.headers["Retry-After"]
        error.wait_s = int(after) if after.isdigit() else _seconds_until(parsedate_to_datetime(after))
    return error


def _seconds_until(moment: dt.datetime) -> float:
    """One of HTTP's three forms of a date names no zone. All three are in UTC."""
    return (moment.replace(tzinfo=moment.tzinfo or dt.UTC) - dt.datetime.now(dt.UTC)).total_seconds()
