"""The ECG of a WFDB record, read through wfdb a chunk at a time."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.errors import InputError

from ...ecg.signals.glance import with_ecg_leads_only
from ...ecg.signals.leads import ecg_leads, no_ecg
from ...ecg.signals.signal import Ecg
from .header import Header, read_header

_BITS = {"8": 8, "16": 16, "24": 24, "32": 32, "61": 16, "80": 8, "160": 16, "212": 12, "310": 32 / 3, "311": 32 / 3}
_MAX_PER_FRAME = 1000


@dataclass(frozen=True)
class _Segment:
    """Frames `first` to `stop` of the record. `leads` has each ECG lead's channel and its samples in a frame."""

    stem: Path
    first: int
    stop: int
    leads: dict[tuple[str, int], tuple[int, int]]

    def read(self, leads: list[tuple[str, int]], first: int, stop: int) -> list[Floats]:
        """Each of these leads, in those frames of the record."""
        channels = [self.leads[lead][0] for lead in leads]
        return wfdb.rdrecord(
            str(self.stem), first - self.first, stop - self.first, channels, smooth_frames=False
        ).e_p_signal


@contextmanager
def opened_ecg(header: Header) -> Iterator[Ecg]:
    with tempfile.TemporaryDirectory(prefix="wfdb-symbolic-") as scratch:
        segments, frames = [], 0
        for number, (part, length) in enumerate(_parts(header)):
            if part is not None:
                segments.append(_segment(part, frames, length, Path(scratch, f"s{number}")))
            frames = segments[-1].stop if part is not None else frames + length
        rates = {lead: per_frame for segment in segments for lead, (_, per_frame) in segment.leads.items()}
        if not rates:
            raise no_ecg(header.path, [" ".join(line.split()[8:]) for line in header.lines])
        per_frame = max(rates.values())
        leads = [lead for lead, rate in rates.items() if rate == per_frame]

        def read(start: int, stop: int) -> Floats:
            first, last = start // per_frame, -(-stop // per_frame)
            samples = np.full((len(leads), (last - first) * per_frame), np.nan)
            for segment in segments:
                low, high = max(first, segment.first), min(last, segment.stop)
                present = [k for k, lead in enumerate(leads) if segment.leads.get(lead, (0, 0))[1] == per_frame]
                if low < high and present:
                    with _blaming(header.path):
                        for row, signal in zip(
                            present, segment.read([leads[k] for k in present], low, high), strict=True
                        ):
                            samples[row, (low - first) * per_frame : (high - first) * per_frame] = signal
            return samples.T[start - first * per_frame : stop - first * per_frame]

        ecg = Ecg(str(header.path), header.fs * per_frame, frames * per_frame, read)
        yield with_ecg_leads_only(ecg, [name for name, _ in leads])


def _parts(header: Header) -> Iterator[tuple[Header | None, int]]:
    """Each segment's header (None for a pause) and its length in frames."""
    if not header.segments:
        yield header, header.length
        return
    if len(header.lines) < header.segments:
        raise InputError(f"{header.path} lists {len(header.lines)} of its {header.segments} segments; copy it again.")
    for line in header.lines:
        if not (match := re.match(r"(\S+)\s+(\d{1,18})\b", line)):
            raise InputError(f"{header.path}: {line[:60]!r} is not a segment line, which needs a name and a length.")
        if int(match[2]):  # a segment of no length only lists the signals
            yield None if match[1] == "~" else read_header(header.path.parent / f"{match[1]}.hea"), int(match[2])


def _segment(header: Header, first: int, frames: int, stem: Path) -> _Segment:
    """wfdb gets a plain copy of the header and links to the files, as it stumbles over odd dates and names."""
    if header.signals == 0:
        return _Segment(stem, first, first + frames, {})
    if header.segments or len(header.lines) < header.signals:
        raise InputError(f"{header.path} declares {header.signals} signals, but does not describe them all.")
    lines = [line.split(None, 1) for line in header.lines[: header.signals]]
    links = {name: f"{stem.name}_{k}.dat" for k, name in enumerate(dict.fromkeys(line[0] for line in lines))}
    body = "".join(" ".join([links[name], *rest]) + "\n" for name, *rest in lines).replace("\N{MICRO SIGN}", "u")

    def write_header(length: int) -> None:
        stem.with_suffix(".hea").write_text(f"{stem.name} {header.signals} {header.fs:f} {length}\n{body}", "utf-8")

    write_header(frames)
    with _blaming(header.path):
        spec = wfdb.rdheader(str(stem))
    if not all(1 <= count <= _MAX_PER_FRAME for count in spec.samps_per_frame):
        raise InputError(f"{header.path} is damaged: it gives {spec.samps_per_frame} samples for each frame.")
    names = [name or "" for name in spec.sig_name]
    channels = ecg_leads(names, [unit or "" for unit in spec.units])
    for name in dict.fromkeys(lines[channel][0] for channel in channels):
        path = header.path.parent / name
        held = _frames_in(path, spec, [k for k, line in enumerate(lines) if line[0] == name])
        if held is not None and held < frames:
            raise InputError(
                f"{path} is truncated: it holds {held:,} of the {frames:,} samples that {header.path.name} declares."
            )
        frames = frames or held or 0
        _link(path.absolute(), stem.with_name(links[name]))
    write_header(frames)
    leads = {(names[k], names[:k].count(names[k])): (k, spec.samps_per_frame[k]) for k in channels}
    return _Segment(stem, first, first + frames, leads)


def _frames_in(path: Path, spec: wfdb.Record, channels: list[int]) -> int | None:
    """How many frames the file has room for; None for a compressed format."""
    if not os.path.isfile(path):
        raise InputError(f"the signal file {path} is missing; put it in the same folder as its header.")
    bits = _BITS.get(spec.fmt[channels[0]])
    size = path.stat().st_size - (spec.byte_offset[channels[0]] or 0)
    return (
        None if bits is None else max(0, int(size * 8 / bits / sum(spec.samps_per_frame[k] for k in channels) + 1e-6))
    )


def _link(target: Path, link: Path) -> None:
    for make in (os.symlink, os.link):
        with suppress(OSError):  # Windows allows symbolic links only to some users
            return make(target, link)
    shutil.copyfile(target, link)
    return None


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except Exception as error:  # wfdb raises many kinds, plain Exception among them
        raise InputError(f"{path}: wfdb cannot read its signals ({type(error).__name__}: {error}).") from None
