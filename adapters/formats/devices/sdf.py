"""The .sdf text files of chest straps: a [HEADER] with the start, and intervals under [CUSTOM1]."""

import re
from pathlib import Path

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ...files import decode, read_text
from ..options import ReadOptions
from .sections import column, section, sectioned_series, setting


def recognises(head: bytes) -> bool:
    return section(decode(head), "HEADER") is not None


def read(path: Path, options: ReadOptions) -> BeatSeries:
    text = read_text(path)
    intervals = section(text, "CUSTOM1")
    if intervals is None:
        raise InputError(f"{path} has no [CUSTOM1] section, which holds the intervals; export it with RR data.")
    # As in "25.10.2020 16:49.52", with a dot before the seconds.
    time = setting(text, "STARTTIME").split(None, 1)[-1:]
    return sectioned_series(path, column(path, intervals), re.sub(r"^(\d\d?)[:.](\d\d)\.", r"\1:\2:", "".join(time)))
