"""`review`."""

import os
from pathlib import Path
from typing import Unpack

from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.beats.qt_marks import doubts
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note, warn
from wfdb_symbolic.labelling.corrections import corrected
from wfdb_symbolic.labelling.doubts import places_to_look

from ..files import first_bytes, write_whole
from ..formats.options import read_options
from ..formats.record import on_clock
from ..formats.text.corrections import check_same_beats, of_one_record
from ..formats.text.listings import is_device_file
from ..options import ReviewOptions
from ..options.declaring import takes
from ..sources.finder import Source
from ..sources.reading import one_record

_DOUBTFUL, _ORDINARY, _MEDIANS = 24, 8, 12


@takes(ReviewOptions)
def review(source: Source, out: str | os.PathLike[str], **options: Unpack[ReviewOptions]) -> Path:
    """Write a web page that shows a record's beats, ECG and QT marks, and lets you correct the labels.

    The page includes any `corrections` that you give, and saves them together with your new corrections.

    Parameters
    ----------
    source
        As for `read`.
    out
        The path of the page. The page is one HTML file that opens offline.

    Returns
    -------
    pathlib.Path
        The page's path.

    Examples
    --------
    >>> header = ws.simulate("heart_failure", hours=0.2).write("holters")
    >>> ws.review(header, "review.html").name
    'review.html'
    """
    from ..report.review import Review, review_page  # it imports matplotlib and plotly

    reading, plan = read_options(options), Plan.of(labels=options["labels"])
    target = Path(out).expanduser()
    if target.exists() and not first_bytes(target, 100).lower().startswith(b"<!doctype html"):
        raise InputError(f"{target} exists and is no page; name a new file, such as page.html.")
    record = one_record(source, reading)
    beats = on_clock(record.read(), reading.start_hour)[0]
    so_far = of_one_record(options["corrections"], beats.name)
    check_same_beats(so_far, record.beats_from)
    # The page can only set labels. So it keeps all corrections up to the last one of another kind as they are.
    fixed = so_far[: max((k + 1 for k, own in enumerate(so_far) if own.label not in NAMES), default=0)]
    beats, so_far = plan.label(corrected(beats, fixed)), so_far[len(fixed) :]
    doubtful, ordinary = places_to_look(corrected(beats, so_far), _DOUBTFUL, _ORDINARY)
    notes = review_notes(beats, plan)
    warn(beats.name, notes)
    try:
        with record.ecg() as ecg:
            from ..ecg.strips import median_beats, strips_around  # NeuroKit2 is slow to import

            strips = strips_around(ecg, [beats.time_s[place.interval] for place in doubtful + ordinary])
            medians = median_beats(ecg, beats, _MEDIANS)
    except InputError:
        strips, medians = [], []
        notes += (Note("ECG", "there is no signal here, so only the intervals are shown"),)
    name = f"{record.files[0].absolute().parent.name}/{beats.name}" if is_device_file(beats.name) else beats.name
    page = review_page(
        Review(beats, name, record.beats_from, fixed, so_far, notes, doubtful, ordinary, strips, medians)
    )
    return write_whole(target, page.encode("utf-8", "replace"))


def review_notes(beats: BeatSeries, plan: Plan) -> tuple[Note, ...]:
    """What someone who reviews a labelled record should know of it."""
    return beats.notes + plan.notes_on_labels(beats) + doubts(beats.qt_uncertainty_ms)
