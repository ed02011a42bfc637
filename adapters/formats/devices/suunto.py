"""Suunto's .sml files."""

import datetime as dt
import io
import math
from itertools import pairwise
from pathlib import Path

from wfdb_symbolic.beats.placing import with_pauses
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

    start, intervals, above, sample, samples = "", "", [], dict[str, str](), list[dict[str, str]]()
    with parsing(path, "sml file"):
        for event, element in iterparse(io.BytesIO(read_bytes(path)), ("start", "end")):
            if event == "start":
                above.append(element.tag.rpartition("}")[2])
                continue
            if above[-2:] == ["Header", "DateTime"]:
                start = (element.text or "").partition("T")[2][:8]
            elif above[-2:] == ["R-R", "Data"]:
                intervals += f" {element.text or ''}"
            elif above[-2:] in (["Sample", "UTC"], ["Sample", "Time"], ["Pause", "State"]):
                sample[above[-1]] = (element.text or "").strip()
            elif above[-1] == "Sample":
                samples, sample = samples + [sample] * ("State" in sample), {}
            above.pop()
            element.clear()
        pauses = _pauses(samples)
    if not intervals.strip():
        raise InputError(f"{path} has no R-R data, so no intervals; record with a chest strap.")
    beats = sectioned_series(path, column(path, intervals.replace(" ", "\n")), start)
    has_last_stop = bool(pauses) and samples[-1]["State"] == "True"
    return with_pauses(beats, pauses, float(samples[-1]["Time"]) if has_last_stop else math.inf)


def _pauses(events: list[dict[str, str]]) -> list[tuple[float, float]]:
    """From the samples in which the state of the pause changes."""
    return [
        (
            float(stop["Time"]),
            (dt.datetime.fromisoformat(go["UTC"]) - dt.datetime.fromisoformat(stop["UTC"])).total_seconds(),
        )
        for stop, go in pairwise(events)
        if (stop["State"], go["State"]) == ("True", "False")
    ]
