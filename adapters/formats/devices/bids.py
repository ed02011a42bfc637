"""A physiological recording of BIDS: a table with no header, and a JSON sidecar that names its columns and its rate."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ...ecg.signals.leads import ecg_leads, no_ecg
from ...files import first_bytes, read_text
from ..options import ReadOptions
from ..packed import GZIP_MAGIC, unpack
from .libraries import parsing

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

_NAME = re.compile(r"(.*)_physio\.tsv(\.gz)?")
_FOLDERS_UP = 4  # the kind of data, the session, the subject, and the data set


def has_the_name(path: Path) -> bool:
    return bool(_NAME.fullmatch(path.name))


def files(path: Path) -> tuple[Path, ...]:
    """With its sidecars, the most general first. One applies if the recording's name has all the parts of its own."""
    parts = {*path.name.partition(".tsv")[0].split("_")}
    folders = reversed(path.absolute().parents[:_FOLDERS_UP])
    sidecars = (own for folder in folders for own in sorted(folder.glob("*physio.json"), key=lambda own: len(own.name)))
    return (path, *(own for own in sidecars if {*own.stem.split("_")} <= parts))


def read(path: Path, options: ReadOptions) -> BeatSeries:
    from ...ecg.series import beats_and_qt  # NeuroKit2 is slow to import

    with opened(path, options) as ecg:
        return beats_and_qt(ecg, options.qt_method)


@contextmanager
def opened(path: Path, options: ReadOptions) -> "Iterator[Ecg]":
    """In BIDS, "cardiac" may be an ECG or a pulse wave, so it is judged by its shape."""
    from ...ecg.signals.glance import with_ecg_leads_only
    from ...ecg.signals.signal import Ecg

    if len(files(path)) == 1:
        raise InputError(
            f"{path} is a BIDS recording, but its sidecar (_physio.json) is not in its folder; put it there."
        )
    with parsing(files(path)[-1], "BIDS sidecar"):
        about = {key: value for own in files(path)[1:] for key, value in json.loads(read_text(own)).items()}
        names, rate_hz = list(map(str, about["Columns"])), float(about["SamplingFrequency"])
    leads = ecg_leads(names, [""] * len(names), options.column)
    if not (leads := [k for k in leads if names[k] != "trigger"]):
        raise no_ecg(path, names)
    options.check_rate(rate_hz, path)
    with tempfile.TemporaryDirectory(prefix="wfdb-symbolic-") as scratch, parsing(path, "BIDS recording"):
        if is_packed := first_bytes(path, 3) == GZIP_MAGIC:
            unpack(path, Path(scratch))
        table = next(Path(scratch).iterdir()) if is_packed else path
        samples = pd.read_csv(table, sep="\t", header=None, dtype="float32", compression=None).to_numpy()
    if samples.shape[1] != len(names):
        raise InputError(f"{path} has {samples.shape[1]} columns, but its sidecar names {len(names)}.")
    ecg = Ecg(str(path), rate_hz, len(samples), lambda start, stop: samples[start:stop, leads].astype(float))
    yield ecg if options.column else with_ecg_leads_only(ecg, [names[k] for k in leads])
