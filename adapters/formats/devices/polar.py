"""Polar's .hrm files."""

import re
from pathlib import Path

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ...files import decode, read_text
from ..options import ReadOptions
from .sections import column, section, sectioned_series, setting

_RR_MODE = "238"


def recognises(head: bytes) -> bool:
    return section(decode(head), "Params") is not None


def read(path: Path, options: ReadOptions) -> BeatSeries:
    text = read_text(path)
    settings, intervals = section(text, "Params") or "", section(text, "HRData")
    if (mode := setting(settings, "Interval")) != _RR_MODE:
        raise InputError(
            f"{path} holds heart rate in beats per minute (Interval={mode[:9]}), not RR intervals; "
            f"record in R-R mode, which writes Interval={_RR_MODE}."
        )
    if intervals is None:
        raise InputError(f"{path} is truncated: it has no [HRData] section.")
    return sectioned_series(path, column(path, intervals), re.sub(r",(?=\d$)", ".", setting(settings, "StartTime")))
