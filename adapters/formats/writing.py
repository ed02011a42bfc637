"""`write`."""

import glob
import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.beats.series import BeatSeries, labels_of, qt_marks_of, with_lost_signal_marked
from wfdb_symbolic.errors import InputError

from ..files import first_bytes, read_text, write_whole
from .judged import judged_numbers
from .recognition import may_be_annotator
from .wfdb.annotations import MAX_BYTES, read_annotations
from .wfdb.header import parsed_header, read_header
from .wfdb.record import beside
from .wfdb.saved import is_ours
from .wfdb.saving import saved_bytes

_OUR_HEADER = "# Written by wfdb-symbolic"
_OUR_TABLE = b"time_s,clock_hour,rr_ms,normal,label"


def write(beats: BeatSeries, path: str | os.PathLike[str]) -> Path:
    """Save beats with their labels and QT, so that `read` gives them back.

    An existing file is overwritten only if wfdb-symbolic wrote it.

    Parameters
    ----------
    beats
        The beats are saved as they are. If they have no labels yet, call `label_beats` first to add labels. An
        interval that is too long to be one heartbeat counts as lost signal, and is saved as an artefact.
    path
        ``name.csv`` makes a table with a row for each interval. Any other ending, as in ``name.sym``, makes a WFDB
        annotation file. The header ``name.hea`` is then written too, unless the record already has a header.

    Returns
    -------
    pathlib.Path
        The file's path.

    Examples
    --------
    >>> beats = ws.simulate(hours=0.1).beats
    >>> len(ws.read(ws.write(beats, "beats.csv"))) == len(beats)
    True
    """
    if not isinstance(beats, BeatSeries):
        raise InputError(f"beats is a {type(beats).__name__}; give a BeatSeries, such as label_beats or read returns.")
    target = Path(path).expanduser()
    files = _table_file(beats, target) if target.suffix.lower() == ".csv" else _wfdb_files(beats, target)
    for file, data in files.items():
        write_whole(file, data)
    return target


def _not_ours(path: Path) -> InputError:
    return InputError(f"{path} exists, and was not written by wfdb-symbolic; choose another name.")


def _table_file(beats: BeatSeries, path: Path) -> dict[Path, bytes]:
    if path.exists() and first_bytes(path, len(_OUR_TABLE)) != _OUR_TABLE:
        raise _not_ours(path)
    table, labels, marks = beats.to_frame(), labels_of(beats), qt_marks_of(beats)
    if marks and marks.noise_ms is not None:
        table = table.assign(qt_uncertainty_ms=marks.uncertainty_ms, qt_noise_ms=marks.noise_ms)
    table = table.assign(as_given=np.array(NAMES)[labels.given], judged=judged_numbers(labels), rate_hz=beats.fs)
    return {path: table.to_csv(index=False, lineterminator="\n").encode()}


def _wfdb_files(beats: BeatSeries, path: Path) -> dict[Path, bytes]:
    if not re.fullmatch(r"\.\w+", path.suffix, re.A) or not may_be_annotator(path.suffix[1:].lower()):
        raise InputError(f"{path} needs the ending .csv, or the ending of a WFDB annotation file, such as .sym.")
    if path.exists() and not _is_our_annotation_file(path):
        raise _not_ours(path)
    header_path = beside(path.with_suffix(""), "hea")
    # Other annotators of the record rely on its header as it is.
    is_shared = any(
        own.suffix not in (".hea", ".csv", path.suffix) for own in path.parent.glob(f"{glob.escape(path.stem)}.*")
    )
    if header_path.exists() and (is_shared or _OUR_HEADER not in read_text(header_path)):
        return {path: _annotation_bytes(beats, read_header(header_path).facts)}
    header, annotations = wfdb_pair(beats, path.stem)
    return {header_path: header, path: annotations}


def _is_our_annotation_file(path: Path) -> bool:
    with suppress(InputError):
        return is_ours(read_annotations(path))
    return False


def wfdb_pair(beats: BeatSeries, name: str) -> tuple[bytes, bytes]:
    """A header with no signals, and the annotation file."""
    line = f"{re.sub(r'[^A-Za-z0-9_-]', '_', name)} 0 {beats.fs or 1000:.12g} 0"
    if beats.start_hour is not None:
        seconds = round(beats.start_hour * 3600) % 86400
        line += f" {seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    facts = {"Age": beats.age and f"{beats.age:g}", "Sex": beats.sex, "NYHA class": beats.nyha}
    comments = [f"# {fact}: {' '.join(str(value).split())}" for fact, value in facts.items() if value]
    comments += ["# Simulated by wfdb-symbolic; not a person"] * beats.simulated
    header = "\n".join([line, _OUR_HEADER, *comments, ""])
    return header.encode(), _annotation_bytes(beats, parsed_header(header, Path(name)).facts)


def _annotation_bytes(beats: BeatSeries, header_facts: dict[str, object]) -> bytes:
    data = saved_bytes(with_lost_signal_marked(beats), header_facts)
    if len(data) > MAX_BYTES:
        raise InputError(f"{beats.name} is too long for one annotation file; write it in parts, or as a .csv table.")
    return data
