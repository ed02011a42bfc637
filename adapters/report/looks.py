"""The records that most need a look, and some marked beats."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.running.plan import rules_for
from wfdb_symbolic.beats.labels import NAMES

from ..plots.glimpses import labelled_day, marked_strip
from .parts import Details, Section

_MOST_RECORDS, _MOST_STRIPS = 6, 4
_FEW = 0.02  # of the intervals
_QT_IN_DOUBT = "QT, marks"
# What a note with this subject says about a record, in brief.
_ALARMS = {
    r"labels, unsure": "its labels are unsure",
    r"labels, doubtful": "its labels look unchecked",
    r"labels, pacing": "it is paced at times",
    r"\w+, labels": "labels made features NaN",
    r"rhythm notes, (fibrillation|sinus rhythm)": "its beats contradict its rhythm notes",
    _QT_IN_DOUBT: "its QT marks are in doubt",
}


def alarms_in(subjects: Iterable[str]) -> list[str]:
    """What the notes with these subjects say about a record."""
    listed = list(subjects)
    return [words for what, words in _ALARMS.items() if any(re.fullmatch(what, subject) for subject in listed)]


def records_to_look_at(details: Details, parameters: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Section:
    """Those with an alarming note come first. Intervals that are not normal count too, and double if labelled here."""
    about = (
        "These have the most doubtful or the most unusual labels. To see a record's beats and correct them, run "
        "wfdb-symbolic workbench on it."
    )
    section, records, notes = (
        Section("look", "Records that most need a look", about),
        tables["records"],
        tables["notes"],
    )
    if "labelled_by" not in records:  # results of the first release
        return section
    subjects = {key: list(own["what"]) for key, own in notes.groupby(["record", "group"])}
    alarms = [alarms_in(subjects.get(key, ())) for key in zip(records["record"], records["group"], strict=True)]
    shares = records[[f"share_{name}" for name in NAMES[1:]]].set_axis(NAMES[1:], axis=1).astype(float)
    need = (
        2 * pd.Series(map(bool, alarms), records.index)
        + shares.sum(axis=1)
        + records["share_labelled_here"].astype(float)
    )
    night = rules_for("daynight", parameters["analyses"].get("daynight", {})).periods["Night"]
    for row in need[need > _FEW].nlargest(_MOST_RECORDS).index:
        record, group, by = records.loc[row, ["record", "group", "labelled_by"]]
        largest = ", ".join(
            f"{share:.0%} {name}" for name, share in shares.loc[row].nlargest(2).items() if share >= 0.005
        )
        reasons = "; ".join(filter(None, [largest, *alarms[records.index.get_loc(row)]]))
        added = float(records.loc[row, "share_labelled_here"])
        automatic = f" Of its intervals, {added:.1%} came as normal, and this program labelled them otherwise." * (
            "network" in str(by)
        )
        section.draw(
            f"{record}{f' ({group})' * bool(group)}: {reasons}.{automatic}",
            labelled_day,
            details("label_profile", record, group),
            size=(5.8, 2.3),
            folded=len(section.pictures) >= 2,
            night=night,
        )
    return section


def draw_marked_beats(section: Section, details: Details, tables: dict[str, pd.DataFrame]) -> None:
    """Of records whose marks are in doubt, and of the first of each group."""
    records, notes = tables["records"], tables["notes"]
    with_qt = records[records["qt_measured"].astype(float) > 0]
    in_doubt = list(notes.loc[notes["what"] == _QT_IN_DOUBT, ["record", "group"]].itertuples(index=False, name=None))
    others = [key for key in zip(with_qt["record"], with_qt["group"], strict=True) if key not in in_doubt]
    first_of_group = {group: (record, group) for record, group in reversed(others)}
    for record, group in [*in_doubt[: _MOST_STRIPS // 2], *reversed(first_of_group.values())][:_MOST_STRIPS]:
        doubt = ", whose marks are in doubt" * ((record, group) in in_doubt)
        section.draw(f"Beats with a typical QT in {record}{doubt}.", marked_strip, details("qt_strip", record, group))
