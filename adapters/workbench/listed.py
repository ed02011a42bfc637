"""A record in the workbench's list: how it is read, and how much it needs a look."""

import hashlib
import re
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.beats.labels import label_shares
from wfdb_symbolic.beats.series import BeatSeries, labels_of
from wfdb_symbolic.beats.sinus_time import span_s
from wfdb_symbolic.errors import explained

from ..files import write_whole
from ..formats.options import ReadOptions
from ..formats.record import Record, on_clock
from ..report.looks import alarms_in
from ..sources.local import Entry
from ..study.reviewing import review_notes
from ..study.running.derived_beats import MEMBERS, SavedBeats, beats_of
from ..study.running.work import software

# The reading options that a reader can ask for, and the question that the page puts.
QUESTIONS = {
    "column": "Which column should be read? Give its name or its number. The first column is 1.",
    "unit": "What is the unit? Give ms, s or bpm. For sample numbers, give the sampling rate, such as 360Hz.",
    "sampling_rate": "What is the sampling rate of the ECG, in hertz?",
    "dayfirst": "Does a date such as 01/02 begin with the day? Answer yes or no.",
    "timezone": "Where was it recorded? Give a time zone, such as Europe/Rome.",
    "annotator": "Which annotation file should be used? Give its extension, or give detect to find beats in the ECG.",
}


def options_named_in(message: str) -> list[str]:
    """Every doubt of a reader names the flag that settles it."""
    return [name for name in QUESTIONS if re.search(rf"--{name.replace('_', '-')}\b", message)]


@dataclass
class Listed:
    """`key` is its name and its group, as a study has them. `survey` is what the list shows, once it has been read."""

    key: dict[str, str]
    entry: Entry
    survey: dict[str, Any] | None = None
    _reading: threading.Lock = field(default_factory=threading.Lock)

    @property
    def id(self) -> str:
        return hashlib.sha256(ascii(str(self.entry.path)).encode()).hexdigest()[:16]

    def beats(self, record: Record, options: ReadOptions, start_hour: float | None, cache: Path) -> BeatSeries:
        """Beats that come from signals are kept in `cache`, so that the slow part is done once."""
        with self._reading:
            stamps = [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in record.files]
            stem = hashlib.sha256(ascii((record, options, stamps, software())).encode()).hexdigest()[:32]
            paths = {member: cache / f"{stem}.{member}" for member in MEMBERS}
            is_saved = all(path.is_file() for path in paths.values())
            saved = SavedBeats({member: path.read_bytes() for member, path in paths.items()}) if is_saved else None
            beats, files = beats_of(record, self.key["record"], options.start_hour, saved)
            for member in () if is_saved else files:
                write_whole(paths[member], files[member])
        return replace(on_clock(beats, start_hour)[0], name=self.key["record"])

    def look_over(self, options: ReadOptions, start_hour: float | None, plan: Plan, cache: Path) -> None:
        try:
            record = self.entry.locate()
            if any(not path.exists() for path in getattr(record, "awaited", {})):
                self.survey = {"need": 0, "why": "Its signals are downloaded when you open it.", "questions": []}
            else:
                self.survey = _survey(plan.label(self.beats(record, options, start_hour, cache)), plan)
        except Exception as error:  # one record must not cost the others
            why = explained(error)
            self.survey = {"need": np.finfo(np.float32).max.item(), "error": why, "questions": _questions([why])}


def _survey(beats: BeatSeries, plan: Plan) -> dict[str, Any]:
    """An alarming note counts most. Intervals that are not normal count too, and double if labelled here."""
    labels, alarms = labels_of(beats), alarms_in(note.what for note in review_notes(beats, plan))
    return {
        "need": float(2 * bool(alarms) + np.mean(~labels.normal) + labels.added.mean()),
        "why": "; ".join(filter(None, [label_shares(labels.codes, ~labels.normal), *alarms])) or "all normal",
        "hours": span_s(beats) / 3600,
        "start": None if beats.start_hour is None else clock_text(beats.start_hour),
        "questions": _questions([note.why for note in beats.notes]),
    }


def _questions(doubts: list[str]) -> list[dict[str, str]]:
    return [{"doubt": why, "option": name, "ask": QUESTIONS[name]} for why in doubts for name in options_named_in(why)]
