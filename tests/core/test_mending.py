import dataclasses

import numpy as np
import pandas as pd
import pytest
from helpers import quiet, reasons, series
from hypothesis import given
from hypothesis import strategies as st

import wfdb_symbolic as ws

pytestmark = quiet
STEADY = [800, 810, 790, 805, 795] * 30  # five intervals last four seconds


def mended(beats, *rows):
    table = pd.DataFrame([(*row, None)[:4] for row in rows], columns=["start", "stop", "label", "shift_ms"])
    return ws.label_beats(beats, corrections=table)


def test_a_missed_beat_is_added_before_labelling():
    rr_ms = [*STEADY[:50], 1610, *STEADY[52:]]
    assert ws.label_beats({"RRI": rr_ms}).label[50] == "artefact"
    beats = mended({"RRI": rr_ms}, (40.8, None, "add"))
    assert (beats.rr_ms.tolist(), beats.normal.all()) == (pytest.approx(STEADY), True)
    assert "the corrections add 1 beat(s)" in reasons(beats)


def test_a_false_beat_is_deleted_and_its_artefacts_go():
    beats = series([*STEADY[:50], 300, 500, *STEADY[51:]], [50, 51])
    found = mended(beats, (40.3, 40.3, "delete"))
    assert (found.rr_ms.tolist(), found.normal.all()) == (pytest.approx(STEADY), True)


def test_a_true_beat_that_is_deleted_leaves_an_artefact():
    assert mended(series(STEADY), (40.8, None, "delete")).label[50] == "artefact"


def test_a_moved_beat_keeps_its_kind_and_its_qt():
    beats = series([*STEADY[:50], 560, 1050, *STEADY[52:]], qt_ms=np.arange(150.0) + 300)
    beats = dataclasses.replace(beats, ventricular=np.arange(150) == 50)
    moved = mended(beats, (40.56, None, "delete"), (40.58, None, "add"))
    assert moved.rr_ms[49:53] == pytest.approx([795, 580, 1030, 790])
    assert moved.to_frame().drop(columns=["time_s", "rr_ms"]).equals(beats.to_frame().drop(columns=["time_s", "rr_ms"]))


def test_beats_at_the_edges_of_a_gap():
    beats = series(STEADY, gaps=[50])  # the beats stop at second 40, and go on at second 100
    assert mended(beats, (40.8, None, "add"), (99.2, None, "add")).rr_ms[49:53] == pytest.approx([795, 800, 800, 800])
    shorter = mended(beats, (40, None, "delete"), (100, None, "delete"), (0, None, "delete"))
    assert shorter.rr_ms.tolist() == STEADY[1:49] + STEADY[51:]
    with pytest.raises(ws.InputError, match="no beat lies within 3 s of second 70"):
        mended(beats, (70, None, "add"))


@given(st.lists(st.integers(0, 148), max_size=12, unique=True))
def test_deleted_beats_can_be_added_again(places):
    beats = series(STEADY)
    rows = [(beats.time_s[k], None, label) for label in ("delete", "add") for k in places]
    found = mended(beats, *rows) if rows else beats
    assert (found.rr_ms, found.time_s) == (pytest.approx(beats.rr_ms), pytest.approx(beats.time_s))


def test_qt_marks_move_in_their_stretch_alone():
    beats = series(STEADY, qt_ms=np.full(150, 400.0))
    found = mended(beats, (None, 40.1, "t_end", 25), (20.1, None, "qrs_onset", 10))
    assert found.qt_ms.tolist() == [425] * 25 + [415] * 25 + [390] * 100


def test_a_beat_can_be_called_ventricular():
    beats = dataclasses.replace(series(STEADY), ventricular=np.zeros(150, bool))
    found = mended(beats, (40, 40, "ventricular"))
    assert (np.flatnonzero(found.ventricular).tolist(), np.flatnonzero(~found.normal).tolist()) == ([49], [49, 50])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ((40, 50, "add"), "leave stop empty"),
        ((40, None, "add"), "a beat at second 40 already"),
        ((500, None, "delete"), "no beat lies within"),
        ((None, None, "t_end"), "they need it"),
        ((None, None, "t_end", -350), "shorter than 100 ms"),
    ],
)
def test_a_row_that_cannot_be_followed_is_named(row, cause):
    with pytest.raises(ws.InputError, match=f"line 2 .*{cause}"):
        mended(series(STEADY, qt_ms=np.full(150, 400.0)), row)


def test_corrections_made_on_detected_beats_are_refused_on_annotated_ones(tmp_path):
    header = ws.simulate(hours=0.05).write(tmp_path)
    rows = pd.DataFrame({"start": [10], "stop": [20], "label": ["excluded"], "beats": ["detect"]})
    with pytest.raises(ws.InputError, match=r"found in the signals.*--annotator detect"):
        ws.read(header, corrections=rows)
