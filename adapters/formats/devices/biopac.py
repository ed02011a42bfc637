"""The ECG in a file of BIOPAC's AcqKnowledge, through bioread."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ...ecg.signals.leads import ecg_leads, no_ecg, unnamed_leads
from ...files import read_bytes
from ..options import ReadOptions
from .libraries import parsing

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

_REVISIONS = range(30, 200)


def recognises(head: bytes) -> bool:
    """The format has no magic number, but begins with its revision, in either byte order."""
    revisions = (int.from_bytes(head[2:6], "little"), int.from_bytes(head[2:6], "big"))
    return len(head) > 1000 and any(revision in _REVISIONS for revision in revisions)


def read(path: Path, options: ReadOptions) -> BeatSeries:
    from ...ecg.series import beats_and_qt  # NeuroKit2 is slow to import

    with opened(path, options) as ecg:
        return beats_and_qt(ecg, options.qt_method)


@contextmanager
def opened(path: Path, options: ReadOptions) -> "Iterator[Ecg]":
    import bioread

    from ...ecg.signals.signal import Ecg

    data = read_bytes(path)
    with parsing(path, "AcqKnowledge file"):
        file = bioread.read_headers(io.BytesIO(data))
        names = [channel.name for channel in file.channels]
        if not (leads := ecg_leads(names, [channel.units for channel in file.channels])):
            raise no_ecg(path, names)
        if not file.is_compressed and sum(channel.point_count for channel in file.channels) > len(data):
            raise InputError(f"{path} is truncated: it declares more samples than it holds. Copy it again.")
        fs = max(file.channels[k].samples_per_second for k in leads)
        leads = [k for k in leads if file.channels[k].samples_per_second == fs]
        channels = bioread.read(io.BytesIO(data), channel_indexes=leads).channels
        samples = np.column_stack([channels[k].data for k in leads])
    options.check_rate(fs, path)
    yield Ecg(
        str(path), fs, len(samples), lambda start, stop: samples[start:stop], unnamed_leads([names[k] for k in leads])
    )
