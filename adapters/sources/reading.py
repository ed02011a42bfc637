"""`read` and `records`."""

from typing import Any

from wfdb_symbolic.beats.clock import Start
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, warn
from wfdb_symbolic.labelling.corrections import corrected

from ..formats.options import ReadOptions, read_options
from ..formats.record import Record, on_clock
from ..formats.text.corrections import of_one_record
from .finder import Finder, Source


def read(
    source: Source,
    *,
    annotator: str | None = None,
    start: Start | None = None,
    unit: str | None = None,
    qt: bool | str = False,
    column: str | int | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    sampling_rate: float | None = None,
    corrections: Any = None,
) -> BeatSeries:
    r"""Read one record as it was measured: nothing is cleaned or dropped.

    Parameters
    ----------
    source
        A file of any known format; a WFDB record by its stem; or "database/record" or a PhysioNet URL, which is
        downloaded if it is not in the data folder.
    annotator
        The ending of a WFDB annotation file. By default the catalogue's, or the only one there. With none, or
        with "detect", the beats are found in the signals.
    start
        The clock at the start of the recording, in place of the record's own.
    unit
        Of a text table's intervals or beat times: "ms", "s", a rate such as "360Hz" for samples, or "bpm" for one
        heart rate for each beat. By default the header's, or the one of "ms" and "s" that fits.
    qt
        True also gives QT: from the annotator's own wave marks if it has them, else measured in the signals. Or
        name a method of `delineate_qt`, or an annotation file with wave marks, such as "pu0".
    column
        The text table's column of intervals, by name or by number from 1.
    timezone
        Where Unix times were recorded, such as "Europe/Rome". By default their clock is UTC.
    dayfirst
        Whether 01/02/2024 is in February.
    sampling_rate
        Says that a text file holds a raw ECG of this rate, where the file itself does not.
    corrections
        Your own labels: a file, a folder of files or a DataFrame of ``record``, ``start``, ``stop`` and ``label``.

    Returns
    -------
    BeatSeries
        The intervals, with whatever labels, clock and facts the record has.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("strap.txt").write_text("812\n798\n840\n")
    >>> beats = ws.read("strap.txt", start="22:30")
    >>> beats.rr_ms, beats.start_hour
    (array([812., 798., 840.]), 22.5)
    """
    options = read_options(annotator, start, unit, qt, column, timezone, dayfirst, sampling_rate)
    beats, _ = on_clock(one_record(source, options).read(), options.start_hour)
    warn(beats.name, beats.notes)
    return corrected(beats, of_one_record(corrections, beats.name))


def one_record(source: Source, options: ReadOptions) -> Record:
    with Finder(options) as finder:
        entries = finder.listing(source).entries
        if len(entries) != 1:
            example = f", such as {entries[0].source!r}" if entries else ""
            raise InputError(f"{source} holds {len(entries)} records; name one{example}. records() lists them.")
        return entries[0].locate()


def records(source: Source) -> list[str]:
    """The records of a folder or a database, each named as `read` takes it.

    Parameters
    ----------
    source
        A folder, an archive, or a database by its name or address.

    Returns
    -------
    list of str
        One source for each record.

    Examples
    --------
    >>> for name in ("anna", "ben"):
    ...     _ = ws.simulate(hours=0.1, name=name).write("holters")
    >>> [ws.read(source).name for source in ws.records("holters")]
    ['anna', 'ben']
    """
    with Finder(ReadOptions()) as finder:
        listing = finder.listing(source)
    warn(str(source), listing.notes)
    return [entry.source for entry in listing.entries]
