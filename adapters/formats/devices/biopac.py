"""The ECG in a file of BIOPAC's AcqKnowledge, through bioread."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.beats.series import BeatSeries, part_of
from wfdb_symbolic.errors import InputError, Note

from ...ecg.signals.leads import ecg_leads, no_ecg
from ...files import read_bytes
from ..options import ReadOptions
from .libraries import parsing

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

_REVISIONS = range(30, 200)
_UNKNOWN_PAUSE_S, _LONGEST_PAUSE_S = 2, 86_400


def recognises(head: bytes) -> bool:
    """The format has no magic number, but begins with its revision, in either byte order."""
    revisions = (int.from_bytes(head[2:6], "little"), int.from_bytes(head[2:6], "big"))
    return len(head) > 1000 and any(revision in _REVISIONS for revision in revisions)


def read(path: Path, options: ReadOptions) -> BeatSeries:
    from ...ecg.series import beats_and_qt  # NeuroKit2 is slow to import

    ecg, resumes_s = _parsed(path, options)
    beats = beats_and_qt(ecg, options.qt_method)
    if not resumes_s:
        return beats
    stretches = np.searchsorted(resumes_s, [beats.time_s - beats.rr_ms / 1000, beats.time_s], "right")
    why = f"the recording was stopped and continued {len(resumes_s)} time(s), and each pause is a gap"
    note = Note("pauses", f"{why}. A pause whose length the file does not state counts as {_UNKNOWN_PAUSE_S} s")
    return replace(part_of(beats, stretches[0] == stretches[1]), notes=(*beats.notes, note))


@contextmanager
def opened(path: Path, options: ReadOptions) -> "Iterator[Ecg]":
    yield _parsed(path, options)[0]


def _parsed(path: Path, options: ReadOptions) -> tuple["Ecg", list[float]]:
    """The ECG with no signal in its pauses, and the second at which it goes on after each."""
    import bioread

    from ...ecg.signals.glance import with_ecg_leads_only
    from ...ecg.signals.signal import Ecg

    data = read_bytes(path)
    with parsing(path, "AcqKnowledge file"):
        file = bioread.read_headers(io.BytesIO(data))
        names = [channel.name for channel in file.channels]
        if not (leads := ecg_leads(names, [channel.units for channel in file.channels], options.column)):
            raise no_ecg(path, names)
        if not file.is_compressed and sum(channel.point_count for channel in file.channels) > len(data):
            raise InputError(f"{path} is truncated: it declares more samples than it holds. Copy it again.")
        fs = max(file.channels[k].samples_per_second for k in leads)
        leads = [k for k in leads if file.channels[k].samples_per_second == fs]
        whole = bioread.read(io.BytesIO(data), channel_indexes=leads)
        samples = np.column_stack([whole.channels[k].data for k in leads])
        cuts, pauses = _pauses(whole, fs, len(samples))
    options.check_rate(fs, path)
    shifts = np.append(0, np.cumsum(pauses, dtype=int))
    resumes, ends = cuts + shifts[1:], np.append(cuts, len(samples))

    def read(start: int, stop: int) -> Floats:
        stretch = resumes.searchsorted(places := np.arange(start, stop), "right")
        recorded = places - shifts[stretch]
        return np.where((recorded < ends[stretch])[:, None], samples[recorded.clip(max=len(samples) - 1)], np.nan)

    ecg = Ecg(str(path), fs, len(samples) + int(shifts[-1]), read)
    return ecg if options.column else with_ecg_leads_only(ecg, [names[k] for k in leads]), (resumes / fs).tolist()


def _pauses(file: Any, fs: float, length: int) -> tuple[Ints, Ints]:
    """The sample at which each appended segment begins, and how many samples' time had passed before it."""
    markers = [
        marker
        for marker in file.event_markers or ()
        if marker.type_code == "apnd" or (marker.type_code is None and re.fullmatch(r"Segment \d+", marker.text))
    ]
    begins = {round(own.sample_index * fs / file.samples_per_second): own.date_created_utc for own in markers}
    cuts, pauses = [], []
    for (before, began), (cut, resumed) in pairwise(sorted(({0: None} | begins).items())):
        passed_s = (resumed - began).total_seconds() - (cut - before) / fs if began and resumed else 0
        if 0 < cut < length:
            cuts.append(cut)
            pauses.append(
                round(fs * (passed_s if _UNKNOWN_PAUSE_S < passed_s < _LONGEST_PAUSE_S else _UNKNOWN_PAUSE_S))
            )
    return np.array(cuts, int), np.array(pauses, int)
