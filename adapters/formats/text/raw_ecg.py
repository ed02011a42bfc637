"""A raw ECG in text: a plain column, OpenSignals, Apple Watch, or a logger's table with times."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING

import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.beats.waveforms import is_ecg_like
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.limits import ECG_RATES_HZ

from ...ecg.signals.leads import no_ecg
from ...files import decode, text_chunks
from ..options import RATE_SLACK, ReadOptions
from .cells import numbers
from .columns import chosen_column, kind_of, role_of
from .layout import Table, split_table
from .table import is_header, stamps_of
from .titles import check_no_other_signal, stated_rate, stated_start, title_of

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

_CHUNK, _MOSTLY = 4_000_000, 0.9
_OPENSIGNALS = re.compile(r"^\W*# *(\{.*\})", re.M)
_NO_HEADER = r"^Unit\b|[,;]\W*[µμ]V\W*$|^\W*\{|\d\d:\d\d|(?i:rate)|^\w+=\t"
_COMMENT_IN_ROW = re.compile(r"\t#[*\d].*")  # LabChart's
_LONGEST_GAP_S, _MOST_JITTER_S = 3600, 0.25


@dataclass(frozen=True)
class _Layout:
    """The `time` column counts in `tick_s`, and a step of over `gap_s` in it means that samples were lost."""

    leads: list[int]
    fs: float
    time: int | None = None
    tick_s: float = 1
    gap_s: float = np.inf


def recognises(head: bytes) -> bool:
    return is_raw_ecg(decode(head).rpartition("\n")[0], ReadOptions())


def is_raw_ecg(text: str, options: ReadOptions) -> bool:
    """A sampling rate from the user says so too."""
    if options.sampling_rate:
        return True
    with suppress(InputError):
        table = _table(Path(), text)
        roles = set(map(role_of, table.names))
        if "rr" not in roles and not any("peak" in name.lower() for name in table.names):
            return "ecg" in roles or bool(_like_ecg(table)) or bool(re.search(r"^Lead\W+Lead I", title_of(text), re.M))
    return False


def read(path: Path, options: ReadOptions, text: str | None = None) -> BeatSeries:
    """`text` stands in for the file's own content."""
    from ...ecg.series import beats_and_qt  # NeuroKit2 is slow to import

    with opened(path, options, text) as ecg:
        beats = beats_and_qt(ecg, options.qt_method)
    start_hour, notes = _start(path, text or next(text_chunks(path, 65_536)), options)
    return replace(beats, start_hour=start_hour, notes=beats.notes + notes)


@contextmanager
def opened(path: Path, options: ReadOptions, text: str | None = None) -> "Iterator[Ecg]":
    """The text is parsed once, a chunk at a time, into a scratch file of numbers."""
    from ...ecg.signals.glance import with_ecg_leads_only
    from ...ecg.signals.signal import Ecg

    chunks = text_chunks(path, _CHUNK) if text is None else iter([text])
    text = next(chunks, "")
    first = _table(path, text)
    check_no_other_signal(path, title_of(text), options)
    layout = _layout(first, title_of(text), options)
    with tempfile.TemporaryFile() as scratch:
        for number, table in enumerate(chain([first], _later_tables(first, text, chunks))):
            _write(scratch, table, layout, options, repeated_rows=min(number, 1))
        row_bytes = 4 * len(layout.leads)

        def samples(start: int, stop: int) -> Floats:
            scratch.seek(start * row_bytes)
            values = np.frombuffer(scratch.read((stop - start) * row_bytes), np.float32)
            return values.reshape(-1, len(layout.leads)).astype(float)

        ecg = Ecg(str(path), layout.fs, scratch.tell() // row_bytes, samples)
        is_declared = re.search(r"(?i)e[ck]g|lead|µV", title_of(text)) or "ecg" in map(role_of, first.names)
        judged = ecg if is_declared else with_ecg_leads_only(ecg, [first.names[k] for k in layout.leads])
        yield replace(judged, notes=()) if options.sampling_rate else judged


def _table(path: Path, text: str) -> Table:
    """A title may hold anything, so only its last line can be the header."""
    title = title_of(text)
    header = title.rstrip("\n").rpartition("\n")[2]
    table = split_table(
        path,
        f"{header}\n" * (not re.search(_NO_HEADER, header)) + _COMMENT_IN_ROW.sub("", text[len(title) :]),
        is_header,
    )
    if found := re.search(r"^ChannelTitle=\t(.*)", title, re.M):  # LabChart
        channels = found[1].rstrip().split("\t")
        return replace(table, names=(["time"] * len(table.names) + channels)[-len(table.names) :])
    if found := _OPENSIGNALS.search(title):
        with suppress(ValueError, KeyError, TypeError, AttributeError, StopIteration):
            device = next(iter(json.loads(found[1]).values()))
            sensors = dict(zip(device["label"], device["sensor"], strict=True))
            names = [str(sensors.get(name, name)) for name in device["column"]]
            return replace(table, names=(names + [""] * len(table.names))[: len(table.names)])
    return table


def _later_tables(first: Table, text: str, chunks: Iterator[str]) -> Iterator[Table]:
    """Each begins with the last row of the one before, so that a gap between the two shows."""
    title = title_of(text)
    for chunk in chunks:
        text = text.rstrip().rpartition("\n")[2] + "\n" + chunk
        table = _table(first.path, title + text)
        if len(table.names) != len(first.names):
            raise InputError(f"{first.path}: its rows change from {len(first.names)} cells to {len(table.names)}.")
        yield replace(table, names=first.names)


def _numeric(table: Table) -> list[int]:
    kinds = [kind_of(table, k) for k in range(len(table.names))]
    return [k for k, kind in enumerate(kinds) if kind in ("intervals", "other", "flag")]


def _like_ecg(table: Table) -> list[int]:
    unnamed = [k for k in _numeric(table) if role_of(table.names[k]) is None]
    return [k for k in unnamed if is_ecg_like(numbers(table.cells[k][:20_000], table.where(k)))]


def _leads(table: Table, options: ReadOptions) -> list[int]:
    if options.column is not None:
        return [chosen_column(table, options.column)]
    roles = list(map(role_of, table.names))
    if leads := [k for k, role in enumerate(roles) if role == "ecg"] or _like_ecg(table):
        return leads
    unnamed = [k for k in _numeric(table) if roles[k] is None]
    if "sensor" in roles and "rr" not in roles and not unnamed:
        raise no_ecg(table.path, table.names)
    if "rr" in roles or not unnamed:
        raise InputError(
            f"{table.path} holds no raw ECG; omit sampling_rate. If the beats are counted in samples, "
            "give the rate as unit, such as '250Hz'."
        )
    if len(unnamed) > 1:
        raise InputError(f"{table.path}: which column holds the ECG? Say so with column (--column).")
    return unnamed


def _times(table: Table, column: int, options: ReadOptions) -> Floats:
    stamps = stamps_of(table, {"time": column}, options)
    return stamps.seconds if stamps else numbers(table.cells[column], table.where(column))


def _time_columns(table: Table) -> list[int]:
    """A sensor's own counter comes before a phone's clock, which is coarser."""
    kinds = [kind_of(table, k) for k in range(len(table.names))]
    named = [k for k, name in enumerate(table.names) if role_of(name) == "time" or "time" in name.lower()]
    rising = [k for k, kind in enumerate(kinds) if kind == "rising" and not table.names[k]]
    stamps = [k for k, kind in enumerate(kinds) if kind == "stamp"]
    return [k for k in named if kinds[k] in ("rising", "index") or _mostly_rises(table, k)] + rising + stamps


def _mostly_rises(table: Table, column: int) -> bool:
    """Each packet of samples may get its own, slightly wrong, time."""
    cells = table.cells[column][:1000]
    return cells.dtype.kind in "fi" and len(cells) > 1 and bool(np.mean(np.diff(cells) > 0) > _MOSTLY)


def _layout(table: Table, title: str, options: ReadOptions) -> _Layout:
    leads, stated_hz = _leads(table, options), stated_rate(title)
    if stated_hz:
        options.check_rate(stated_hz, table.path)
    for column in _time_columns(table)[:1]:
        steps = np.diff(_times(table, column, options))
        # Samples may come in packets that share a time.
        gap = 3 * np.quantile(steps[steps > 0], 0.99) if (steps > 0).any() else np.nan
        for tick_s in (1, 1e-3, 1e-6, 1e-9) if gap > 0 else ():
            jitter = min(-steps.min(initial=0), _MOST_JITTER_S / tick_s)
            longest = max(gap, 4 * jitter)
            if not (step := steps[np.abs(steps) < longest].mean()) > 0:
                continue
            fs = 1 / (step * tick_s)
            fs = round(fs) if jitter and abs(round(fs) - fs) < 2 * fs * jitter / np.nansum(np.abs(steps)) else fs
            if 0.999 * ECG_RATES_HZ[0] <= fs <= ECG_RATES_HZ[1]:
                options.check_rate(fs, table.path)
                if stated_hz and abs(stated_hz / fs - 1) > RATE_SLACK:
                    raise InputError(f"{table.path} states {stated_hz:g} Hz, but its times advance at {fs:.5g} Hz.")
                return _Layout(
                    leads, stated_hz or options.sampling_rate or round(fs, 2), column, tick_s, longest * tick_s
                )
    if rate_hz := stated_hz or options.sampling_rate:
        return _Layout(leads, rate_hz)
    raise InputError(
        f"{table.path} holds a sampled waveform, not one interval for each beat. If it is a raw ECG, "
        "give its sampling_rate (--sampling-rate), which the file does not state."
    )


def _write(scratch: IO[bytes], table: Table, layout: _Layout, options: ReadOptions, repeated_rows: int) -> None:
    """Samples that the times show to be lost are written as NaN."""
    with np.errstate(over="ignore"):
        values = np.column_stack([numbers(table.cells[k], table.where(k)) for k in layout.leads]).astype(np.float32)
    steps_s = np.zeros(0) if layout.time is None else np.diff(_times(table, layout.time, options)) * layout.tick_s
    if (wrong := (steps_s < -layout.gap_s) | (steps_s > _LONGEST_GAP_S)).any():
        raise InputError(f"{table.path}: its times jump by {steps_s[wrong][0]:.4g} s; split the file at that jump.")
    written = repeated_rows
    for before in np.flatnonzero(steps_s > layout.gap_s).tolist():
        lost = np.full((max(round(steps_s[before] * layout.fs) - 1, 0), len(layout.leads)), np.nan, np.float32)
        scratch.write(values[written : before + 1].tobytes() + lost.tobytes())
        written = before + 1
    scratch.write(values[written:].tobytes())


def _start(path: Path, head: str, options: ReadOptions) -> tuple[float | None, tuple[Note, ...]]:
    title, table = title_of(head), _table(path, head)
    if found := re.search(r'"time": *"([01]?\d|2[0-3]):([0-5]?\d):([0-5]?\d(?:\.\d+)?)"', title):  # OpenSignals
        return sum(float(part) / 60**k for k, part in enumerate(found.groups())), ()
    for column in reversed(_time_columns(table)):
        stamps = stamps_of(table, {"time": column}, options)
        if stamps and stamps.start_hour is not None and "sensor" not in table.names[column].lower():
            return stamps.start_hour, stamps.notes
    return stated_start(title, path), ()
