"""`read` and `records`."""

from typing import Unpack

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, warn
from wfdb_symbolic.labelling.corrections import corrected

from ..formats.options import ReadOptions, read_options
from ..formats.record import Record, on_clock
from ..formats.text.corrections import check_same_beats, of_one_record
from ..options import ReadingOptions
from ..options.declaring import takes
from .finder import Finder, Source


@takes(ReadingOptions)
def read(source: Source, **options: Unpack[ReadingOptions]) -> BeatSeries:
    r"""Read one record as it was measured: nothing is cleaned or dropped.

    Parameters
    ----------
    source
        A file of any known format, the path of a WFDB record without its ending, "database/record", or a PhysioNet
        URL. A PhysioNet record is downloaded if it is not in the data folder.

    Returns
    -------
    BeatSeries
        The intervals. Labels, the start time and facts such as age and sex are included if the record has them.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("strap.txt").write_text("812\n798\n840\n")
    >>> beats = ws.read("strap.txt", start="22:30")
    >>> beats.rr_ms, beats.start_hour
    (array([812., 798., 840.]), 22.5)
    """
    checked = read_options(options)
    record = one_record(source, checked)
    beats, _ = on_clock(record.read(), checked.start_hour)
    corrections = of_one_record(options["corrections"], beats.name)
    check_same_beats(corrections, record.beats_from)
    warn(beats.name, beats.notes)
    return corrected(beats, corrections)


def one_record(source: Source, options: ReadOptions) -> Record:
    with Finder(options) as finder:
        entries = finder.listing(source).entries
        if len(entries) != 1:
            example = f", such as {entries[0].source!r}" if entries else ""
            raise InputError(f"{source} holds {len(entries)} records; name one{example}. records() lists them.")
        return entries[0].locate()


def records(source: Source) -> list[str]:
    """List the records of a folder or a database, as names that can be passed to `read`.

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
