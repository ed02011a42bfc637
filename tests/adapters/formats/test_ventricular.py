"""Which beats are ventricular: where that comes from, and that it survives every way out and in."""

import dataclasses
from itertools import pairwise

import numpy as np
import pytest
import wfdb
from helpers import noisy, quiet, write_record

import wfdb_symbolic as ws
from wfdb_symbolic.beats.ectopy import beat_kinds

pytestmark = quiet
# After ten sinus beats: a ventricular beat, an atrial one, bigeminy, a couplet, a fusion beat and an escape beat.
SYMBOLS = "N" * 10 + "VNNN" + "ANNN" + "VNVNVNNN" + "rVNNN" + "FNNN" + "ENNN"
VENTRICULAR = [symbol in "VrE" for symbol in SYMBOLS[1:]]
LENGTH = {"N": 200, "V": 130, "r": 100, "A": 140, "F": 195, "E": 400}


def annotated(folder, symbols=SYMBOLS, **more):
    steps = [LENGTH.get(own, 200) + 60 * (own == "N" and before == "V") for before, own in pairwise(" " + symbols)]
    return ws.read(write_record(folder, samples=np.cumsum(steps), symbols=symbols, **more))


def test_from_an_annotators_symbols(tmp_path):
    beats = annotated(tmp_path)
    assert beats.ventricular.tolist() == VENTRICULAR
    assert ws.label_beats(beats).ventricular.tolist() == VENTRICULAR
    assert beats.between(5, None).ventricular.sum() == sum(VENTRICULAR)


@pytest.mark.parametrize(
    ("symbols", "ending", "is_known"),
    [("N" * 40, "atr", True), ("N" * 40, "qrs", False), ("NNNQ" * 10, "atr", False), ("NNNA" * 10, "ecg", True)],
)
def test_it_is_none_where_nobody_told_the_kinds_apart(tmp_path, symbols, ending, is_known):
    beats = ws.label_beats(annotated(tmp_path, symbols, ending=ending))
    assert (beats.ventricular is not None and not beats.ventricular.any()) if is_known else beats.ventricular is None


def test_timing_alone_cannot_know_it():
    beats = ws.label_beats({"RRI": ws.simulate("heart_failure", hours=0.2).beats.rr_ms})
    assert ("ectopic" in beats.label, beats.ventricular) == (True, None)


def test_from_a_tables_symbols(tmp_path):
    rows = [f"{rr_ms:.0f},{symbol}" for rr_ms, symbol in zip(noisy(len(SYMBOLS) - 1), SYMBOLS[1:], strict=True)]
    (tmp_path / "rr.csv").write_text("\n".join(["RR,label", *rows]))
    assert ws.read(tmp_path / "rr.csv").ventricular.tolist() == VENTRICULAR


def test_other_tools_read_v_and_s(tmp_path):
    ws.write(annotated(tmp_path), tmp_path / "rec.sym")
    written = "".join(wfdb.rdann(str(tmp_path / "rec"), "sym").symbol)
    assert written == "N" * 10 + "VNNN" + "SNNN" + "VNVNVNNN" + "VVNNN" + "QNNN" + "VNNN"


@pytest.mark.parametrize("name", ["back.sym", "back.csv"])
@pytest.mark.parametrize("is_known", [True, False])
def test_it_comes_back(tmp_path, name, is_known):
    beats = annotated(tmp_path) if is_known else dataclasses.replace(annotated(tmp_path), ventricular=None)
    for back in (ws.read(ws.write(beats, tmp_path / name)), ws.label_beats(beats.to_frame())):
        assert back.label.tolist() == beats.label.tolist()
        assert back.ventricular.tolist() == VENTRICULAR if is_known else back.ventricular is None


def test_a_beat_that_is_corrected_to_normal_is_no_longer_ventricular(tmp_path):
    at_s = annotated(tmp_path).time_s[9]
    (tmp_path / "fix.csv").write_text(f"start,stop,label\n{at_s},{at_s},normal\n")
    assert ws.read(tmp_path / "rec", corrections=tmp_path / "fix.csv").ventricular.sum() == sum(VENTRICULAR) - 1


def test_the_field_follows_replace(tmp_path):
    beats = annotated(tmp_path)
    assert dataclasses.replace(beats, age=50).ventricular.tolist() == VENTRICULAR
    assert dataclasses.replace(beats, normal=np.ones(len(beats))).ventricular is None
    shorter = dataclasses.replace(beats, **{name: getattr(beats, name)[:20] for name in ("rr_ms", "time_s", "normal")})
    assert shorter.ventricular is None
    own = dataclasses.replace(beats, ventricular=np.arange(len(beats)) == 3)
    assert (np.flatnonzero(own.ventricular).tolist(), own.label[2:6].tolist()) == (
        [3],
        ["normal", "ectopic", "ectopic", "normal"],
    )
    with pytest.raises(ws.InputError, match="one true or false for each"):
        dataclasses.replace(beats, ventricular=[True])


def test_the_kinds_in_real_records_are_the_annotators(physionet):
    for stem in (physionet / "mitdb/100", physionet / "mitdb/119"):
        marks, kinds = wfdb.rdann(str(stem), "atr"), beat_kinds(ws.read(stem))
        symbols = np.array([symbol for symbol in marks.symbol if symbol in "NLRAaJSVFEjeQ"])[1:]
        assert np.array_equal(kinds == "V", symbols == "V")
        assert np.sum((kinds == "S") & (symbols == "A")) >= 0.9 * np.sum(symbols == "A")
        assert np.sum((kinds == "S") & (symbols == "N")) <= 0.005 * len(symbols)
