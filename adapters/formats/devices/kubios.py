"""The text report of Kubios HRV, whose series of intervals stands beside its spectra."""

import re
from dataclasses import replace
from pathlib import Path

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note

from ...files import decode, read_text
from ..options import ReadOptions
from ..text import table
from ..text.titles import stated_start

_HEADER = re.compile(r"^.*\bTime\"? *([,;\t]) *\"?RR interval.*$", re.M)
_CORRECTION = re.compile(r"^\W*(?:Artifact|Beat) correction: *(?!none)([\w ()]+)", re.M | re.I)


def recognises(head: bytes) -> bool:
    text = decode(head[:2000])
    return "HRV ANALYSIS RESULTS" in text and "Kubios" in text


def read(path: Path, options: ReadOptions) -> BeatSeries:
    text = read_text(path).replace("\xa0", " ")
    if not (header := _HEADER.search(text)):
        raise InputError(f"{path} is a Kubios report without its RR interval data; save the report with the RR data.")
    rows = [[cell.strip(' "') for cell in line.split(header[1])] for line in text[header.start() :].split("\n")]
    samples = [k for k, name in enumerate(rows[0]) if name == "RR interval"]
    if len(samples) != 1:
        raise InputError(
            f"{path} holds {len(samples)} samples (Kubios's analysis segments); "
            "save a report of one sample, or save the RR data."
        )
    pairs = (row[samples[0] - 1 : samples[0] + 1] for row in rows[1:])
    lines = ["\t".join(pair) for pair in pairs if len(pair) == 2 and all(pair)]
    beats = table.read(path, options, "\n".join(["time\tRR", *lines]))
    title, notes = text[: header.start()], beats.notes
    if found := _CORRECTION.search(title):
        notes += (Note("intervals", f"Kubios may have replaced some intervals; its correction was {found[1].strip()}"),)
    measured = re.search(r"^\W*Measurement date.*", title, re.M)
    return replace(beats, start_hour=stated_start(measured[0] if measured else "", path), notes=notes)
