"""The ECG in an EDF, EDF+ or BDF file, through edfio."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import edfio
import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note

from ...ecg.signals.leads import ecg_leads, no_ecg
from ...files import first_bytes
from ..options import ReadOptions
from ..record import PLACEHOLDER_START
from .libraries import parsing

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

_BDF, _START = b"\xffBIOSEMI", slice(176, 184)


def recognises(head: bytes) -> bool:
    return (
        head.startswith((b"0       ", _BDF)) and b"\n" not in head[:256] and bool(re.match(rb"\d+ *\Z", head[184:192]))
    )


def read(path: Path, options: ReadOptions) -> BeatSeries:
    from ...ecg.series import beats_and_qt  # NeuroKit2 is slow to import

    ecg, complaints = _parsed(path, options)
    options.check_rate(ecg.fs, path)
    beats = beats_and_qt(ecg, options.qt_method)
    notes, start_hour = [Note("signals", str(complaint.message).rstrip(".")) for complaint in complaints], None
    with suppress(InputError):  # edfio's own start needs the first annotation, which some programs leave empty
        start_hour = clock_hour(first_bytes(path, _START.stop)[_START].decode("latin-1").replace(".", ":")) or None
    if start_hour is None:
        notes.append(PLACEHOLDER_START)
    return replace(beats, start_hour=start_hour, notes=beats.notes + tuple(notes))


@contextmanager
def opened(path: Path, options: ReadOptions) -> "Iterator[Ecg]":
    yield _parsed(path, options)[0]


def _parsed(path: Path, options: ReadOptions) -> tuple["Ecg", list[warnings.WarningMessage]]:
    from ...ecg.signals.glance import with_ecg_leads_only
    from ...ecg.signals.signal import Ecg

    with _blaming(path) as complaints:
        edf: Any = edfio.read_bdf(path) if first_bytes(path, 8) == _BDF else edfio.read_edf(path, lazy_load_data=True)
        continuous = not edf.reserved.startswith(("EDF+D", "BDF+D")) or edf.is_continuous
        labels, units = [s.label for s in edf.signals], [s.physical_dimension for s in edf.signals]
        leads = [edf.signals[k] for k in ecg_leads(labels, units, options.column)]
        fs = max((lead.sampling_frequency for lead in leads), default=0)
        leads, length = [lead for lead in leads if lead.sampling_frequency == fs], int(edf.duration * fs + 1e-6)
    if not continuous:
        raise InputError(f"{path} is a discontinuous EDF+ recording; convert it to a continuous one.")
    if not leads:
        raise no_ecg(path, labels)

    def samples(start: int, stop: int) -> Floats:
        with _blaming(path):
            return np.column_stack([lead.get_data_slice(start / fs, min(stop / fs, edf.duration)) for lead in leads])

    ecg = Ecg(str(path), fs, length, samples)
    return ecg if options.column else with_ecg_leads_only(ecg, [lead.label for lead in leads]), complaints


@contextmanager
def _blaming(path: Path) -> Iterator[list[warnings.WarningMessage]]:
    with parsing(path, "EDF file"), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", UserWarning)
        yield complaints
