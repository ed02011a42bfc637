"""Suunto's .sml files."""

import io
from pathlib import Path

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ...files import decode, read_bytes
from ..options import ReadOptions
from .libraries import parsing
from .sections import column, sectioned_series


def recognises(head: bytes) -> bool:
    return "<sml" in decode(head[:1000])


def read(path: Path, options: ReadOptions) -> BeatSeries:
    from defusedxml.ElementTree import iterparse  # it refuses entities, which could swell without limit

    start, intervals, above = "", "", []
    with parsing(path, "sml file"):
        for event, element in iterparse(io.BytesIO(read_bytes(path)), ("start", "end")):
            if event == "start":
                above.append(element.tag.rpartition("}")[2])
                continue
            if above[-2:] == ["Header", "DateTime"]:
                start = (element.text or "").partition("T")[2][:8]
            elif above[-2:] == ["R-R", "Data"]:
                intervals += f" {element.text or ''}"
            above.pop()
            element.clear()
    if not intervals.strip():
        raise InputError(f"{path} has no R-R data, so no intervals; record with a chest strap.")
    return sectioned_series(path, column(path, intervals.replace(" ", "\n")), start)
