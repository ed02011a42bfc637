"""PhysioNet's addresses."""

import os
import re
from dataclasses import replace
from urllib.parse import unquote

from wfdb_symbolic.datasets.catalogue import BY_ADDRESS, Database

from wfdb_symbolic.errors import InputError

_PHYSIONET = (
    r"(?:https?://)?(?:www\.|archive\.)?physionet\.org/(?:content|files|physiobank/database|static/published-projects)"
)
_VERSION = r"(?P<version>\d{1,4}\.\d{1,4}(?:\.\d{1,4})?)"
_PATH = rf"/(?P<name>[a-z0-9][a-z0-9-]{{0,80}})(?:/{_VERSION})?(?:/(?P<record>[^?#]*))?(?:[?#].*)?"


def base_url() -> str:
    return (os.environ.get("WFDB_SYMBOLIC_MIRROR") or "https://physionet.org/files").rstrip("/")


def is_url(source: str) -> bool:
    return bool(re.match(r"[a-z]{2,}://", source, re.I))


def parse_url(url: str) -> tuple[Database, str] | None:
    """The database and the record (or "") of an address at PhysioNet or at the mirror; None for any other."""
    found = re.fullmatch(f"(?:{_PHYSIONET}|{re.escape(base_url())}){_PATH}", url.strip(), re.I | re.A)
    if found is None:
        return None
    name, version, record = found["name"].lower(), found["version"], unquote(found["record"] or "").strip("/")
    if known := BY_ADDRESS.get(name):
        return known if version in (None, known.version) else replace(known, version=version, records=0), record
    if version is None:
        raise InputError(f"{url} names no version, and {name} is not in the catalogue; add it, as in /{name}/1.0.0/.")
    return Database(name, name, 0, (), 0, None, version=version), record
