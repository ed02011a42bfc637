"""The review page: one file that holds a record's beats, some of its ECG, Plotly, and its own scripts."""

import base64
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from wfdb_symbolic.analyses.daynight import DayNightRules
from wfdb_symbolic.beats.ectopy import beat_kinds
from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.beats.series import BeatSeries, labels_of, qt_marks_of, with_lost_signal_marked
from wfdb_symbolic.errors import Note
from wfdb_symbolic.labelling.corrections import Correction
from wfdb_symbolic.labelling.doubts import Place
from wfdb_symbolic.labelling.mending import Mending

from ..plots.style import LABEL_COLOURS
from .templates import PAGES

if TYPE_CHECKING:
    from ..ecg.strips import MedianBeat, Strip

_FULL_SCALE, _NO_SAMPLE = 32_000, -32_768
SHARED_SCRIPTS = ("review_record.js", "review_charts.js", "review.js")


@dataclass(frozen=True)
class Review:
    """`beats` have the `fixed` corrections, but not the later `corrections`, which only set labels and can be undone.

    `written_name` and `beats_from` go into the file of corrections.
    """

    beats: BeatSeries
    written_name: str
    beats_from: str
    fixed: tuple[Correction, ...]
    corrections: tuple[Correction, ...]
    notes: tuple[Note, ...]
    doubtful: list[Place]
    ordinary: list[Place]
    strips: "list[Strip]"
    medians: "list[MedianBeat]"


def review_page(review: Review) -> str:
    beats, mending = review.beats, Mending(review.beats)
    undoable = [(own.apply(mending) or slice(0, 0), NAMES.index(own.label)) for own in review.corrections]
    data = {
        "name": review.written_name,
        "beatsFrom": review.beats_from,
        "fixedRows": [[own.start, own.stop, own.label, own.shift_ms or None] for own in review.fixed],
        "corrections": [{"first": int(part.start), "stop": int(part.stop), "code": code} for part, code in undoable],
        "doubtful": [place._asdict() for place in review.doubtful],
        "ordinary": [place._asdict() for place in review.ordinary],
        "strips": [packed_strip(strip) for strip in review.strips],
        "medians": [packed_median(own) for own in review.medians],
    }
    return PAGES.get_template("review.html").render(
        review=review,
        data=record_data(beats) | data,
        plotly=Markup(get_plotlyjs()),
        script=scripts(__package__, *SHARED_SCRIPTS, "review_offline.js"),
        choices=LABEL_COLOURS,
    )


def scripts(package: str, *names: str) -> Markup:
    return Markup("\n".join((resources.files(package) / name).read_text("utf-8") for name in names))


def record_data(beats: BeatSeries) -> dict[str, Any]:
    """What review_record.js reads."""
    marks, beats = qt_marks_of(beats), with_lost_signal_marked(beats)
    return {
        "startHour": beats.start_hour,
        "night": DayNightRules().periods["Night"],
        "labels": [{"name": name, "colour": LABEL_COLOURS[name]} for name in NAMES],
        "time": _packed(beats.time_s, "<f8"),
        "rr": _packed(beats.rr_ms, "<f4"),
        "codes": _packed(labels_of(beats).codes, "u1"),
        "kinds": "".join(kind or " " for kind in beat_kinds(beats).tolist()).rstrip(),
        "qt": marks and _packed(marks.qt_ms, "<f4"),
        "onset": marks and _packed(marks.onset_ms, "<f4"),
    }


def packed_median(own: "MedianBeat") -> dict[str, Any]:
    marks = {"onset": np.nan_to_num(own.onset_ms), "qt": np.nan_to_num(own.qt_ms)}
    return {"time": own.time_s, "strip": packed_strip(own.strip)} | marks


def _packed(values: Any, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype).tobytes()).decode()


def packed_strip(strip: "Strip") -> dict[str, Any]:
    """In 16 bits. `unit` is the recorder's own, for one step of each lead."""
    known = np.isfinite(strip.leads)
    centred = np.where(
        known, strip.leads - np.where(known, strip.leads, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1), 0
    )
    unit = np.abs(centred).max(axis=0, initial=1e-30) / _FULL_SCALE
    leads = np.where(known, np.round(centred / unit), _NO_SAMPLE)
    return {
        "start": strip.start_s,
        "fs": strip.fs,
        "unit": unit.tolist(),
        "leads": [_packed(lead, "<i2") for lead in leads.T],
    }
