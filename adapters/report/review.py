"""The review page: one file that holds a record's beats, some of its ECG, Plotly, and review.js."""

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
from wfdb_symbolic.beats.series import BeatSeries, labels_of, qt_marks_of
from wfdb_symbolic.errors import Note
from wfdb_symbolic.labelling.corrections import Correction
from wfdb_symbolic.labelling.doubts import Place

from ..plots.style import LABEL_COLOURS
from .templates import PAGES

if TYPE_CHECKING:
    from ..ecg.strips import MedianBeat, Strip

_FULL_SCALE, _NO_SAMPLE = 32_000, -32_768
_SCRIPTS = ("review_record.js", "review_charts.js", "review.js")


@dataclass(frozen=True)
class Review:
    """`beats` are without the `corrections`, so that the page can undo them."""

    beats: BeatSeries
    corrections: tuple[Correction, ...]
    notes: tuple[Note, ...]
    doubtful: list[Place]
    ordinary: list[Place]
    strips: "list[Strip]"
    medians: "list[MedianBeat]"


def review_page(review: Review) -> str:
    beats, marks = review.beats, qt_marks_of(review.beats)
    parts = [own.intervals(beats) for own in review.corrections]
    data = {
        "name": beats.name,
        "startHour": beats.start_hour,
        "night": DayNightRules().periods["Night"],
        "labels": [{"name": name, "colour": LABEL_COLOURS[name]} for name in NAMES],
        "time": _packed(beats.time_s, "<f8"),
        "rr": _packed(beats.rr_ms, "<f4"),
        "codes": _packed(labels_of(beats).codes, "u1"),
        "kinds": "".join(kind or " " for kind in beat_kinds(beats).tolist()).rstrip(),
        "qt": marks and _packed(marks.qt_ms, "<f4"),
        "onset": marks and _packed(marks.onset_ms, "<f4"),
        "corrections": [
            {"first": int(part.start), "stop": int(part.stop), "code": NAMES.index(own.label)}
            for own, part in zip(review.corrections, parts, strict=True)
        ],
        "doubtful": [place._asdict() for place in review.doubtful],
        "ordinary": [place._asdict() for place in review.ordinary],
        "strips": [_strip(strip) for strip in review.strips],
        "medians": [
            {
                "time": own.time_s,
                "strip": _strip(own.strip),
                "onset": np.nan_to_num(own.onset_ms),
                "qt": np.nan_to_num(own.qt_ms),
            }
            for own in review.medians
        ],
    }
    own_scripts = "\n".join((resources.files(__package__) / name).read_text("utf-8") for name in _SCRIPTS)
    return PAGES.get_template("review.html").render(
        review=review, data=data, plotly=Markup(get_plotlyjs()), script=Markup(own_scripts), choices=LABEL_COLOURS
    )


def _packed(values: Any, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype).tobytes()).decode()


def _strip(strip: "Strip") -> dict[str, Any]:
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
