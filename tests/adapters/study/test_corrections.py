"""Corrections, and the beats that a batch saves."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import noisy, quiet, reasons, series, table
from wfdb_symbolic.adapters.ecg import series as ecg_beats

import wfdb_symbolic as ws

pytestmark = quiet
STEADY = series([1000] * 100, abnormal=[50, 51], start_hour=23.99)


def rows(*lines):
    return pd.DataFrame([line.split(",") for line in lines], columns=["record", "start", "stop", "label"])


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["test,10,13,artefact"], {9: "artefact", 10: "artefact", 11: "artefact", 50: "other", 51: "other"}),
        (["test,51.2,51.2,normal"], {}),
        (["test,23:59:44,23:59:44,Ectopic", "test,40,60,normal"], {19: "ectopic", 20: "ectopic"}),
        (["test,98.5,,excluded", ",,60,normal", "test,99.5,,paced"], {98: "excluded", 99: "paced"}),
    ],
    ids=["a stretch", "one beat", "by the clock", "open ends, and the later wins"],
)
def test_which_intervals_a_row_means(lines, expected):
    found = ws.label_beats(STEADY, corrections=rows(*lines)).label
    assert {k: name for k, name in enumerate(found) if name != "normal"} == expected


def test_corrections_win_over_automatic_labels_and_hold_under_given_ones():
    rr = noisy(400, sd=10)
    rr[100:102] = 550, 1050
    at_s, data = rr[:101].sum() / 1000, {"RRI": rr}
    assert not ws.label_beats(data).normal.all()
    assert ws.label_beats(data, corrections=rows(f"any,{at_s},{at_s},normal")).normal.all()
    for labels in ("auto", "given"):
        result = ws.analyze(data, labels=labels, corrections=rows(f"any,{at_s},{at_s},ectopic"))
        assert result.features["HRV_Dominance3_S"] == 0
        assert "set the labels of 2 interval(s): 2 ectopic" in reasons(result)


def test_what_is_excluded_is_a_gap_and_no_lack_of_sinus_rhythm():
    beats = ws.simulate(hours=2, gap_minutes=0).beats
    excluded = ws.features(beats, corrections=rows(",1800,,excluded"))
    assert excluded == pytest.approx(ws.features(beats.between(0, 1800)), nan_ok=True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nobody,1,2,normal", "no record that is analysed here is named 'nobody'"),
        ("test,500,600,normal", "no beat lies from 500"),
        ("test,12:00,12:00,normal", "no beat lies within"),
        ("test,noon,2,normal", "neither seconds"),
        ("test,1,2,odd", "'odd' is no label"),
        ("test,1,5,2,5,normal", "more cells"),
    ],
)
def test_a_wrong_row_is_named(tmp_path, line, message):
    (tmp_path / "c.csv").write_text(f"record,start,stop,label\ntest,1,3,normal\n\n{line}\n")
    with pytest.raises(ws.InputError, match=rf"c\.csv, line 4 \({line}\).*{message}"):
        ws.features(STEADY, corrections=tmp_path / "c.csv")


def test_a_file_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "c.csv").write_text(
        "My notes\r\nLabel;Record;Start;Stop;Why\r\nartifact;test;9,5;10,5;cough\r\n", "utf-16"
    )
    assert ws.label_beats(STEADY, corrections=tmp_path).label[9] == "artefact"


def test_a_resumed_run_redoes_only_the_corrected_records(cli, tmp_path):
    for seed in range(3):
        ws.simulate(hours=0.3, seed=seed, name=f"00{seed}").write(tmp_path / "in")
    sources = {path: path.read_bytes() for path in (tmp_path / "in").iterdir()}
    command = ["analyze", tmp_path / "in", "--out", tmp_path / "out", "--only", "dominance"]
    cli(*command, "--no-report")
    before = table(tmp_path / "out", "features")
    rows("1,0,600,excluded").to_csv(file := tmp_path / "in/c.csv", index=False)
    assert "2 unchanged" in cli(*command, "--corrections", file)[1]
    assert (table(tmp_path / "out", "features") != before).any(axis=1).tolist() == [False, True, False]
    count = table(tmp_path / "out", "records")["intervals_you_corrected"][1]
    assert f"1 correction(s) set the labels of {count} interval(s) in 1 record(s)" in (
        tmp_path / "out/report.html"
    ).read_text("utf-8")
    assert json.loads((tmp_path / "out/run.json").read_text())["corrections"][0]["stop"] == 600
    rows("002,5,9,ectopic", "1,0,600,excluded").to_csv(file, index=False)
    assert "2 unchanged" in cli(*command, "--corrections", file, "--no-report")[1]
    for line, status in (("7,0,1,normal", 2), ("001,9000,9001,normal", 1)):
        rows(line).to_csv(file, index=False)
        code, printed = cli(*command, "--corrections", file, "--no-report")
        assert (code, f"line 2 ({line})" in printed) == (status, True)
    assert sources == {path: path.read_bytes() for path in sources}


def test_other_parameters_do_not_repeat_the_slow_part(tmp_path, monkeypatch):
    record = ws.simulate("heart_failure", hours=0.12, ectopic_share=0.03, name="a", start="23:58")
    record.write(tmp_path / "in", record.ecg(leads=2))
    options = {"annotator": "detect", "qt": True, "jobs": 1, "out": tmp_path / "out", "report": False}
    first = ws.study(tmp_path / "in", **options)
    features, windows, notes = first.features, first.tables["qt_windows"], first.notes
    for slow in ("find_peaks", "find_and_measure", "measure_beats"):
        monkeypatch.setattr(ecg_beats, slow, None)
    other = ws.study(tmp_path / "in", dominance={"length": 4}, **options)
    assert (other.resumed, "HRV_Dominance4_O" in other.features) == (0, True)
    again = ws.study(tmp_path / "in", **options | {"report": True})
    for ours, theirs in ((again.features, features), (again.tables["qt_windows"], windows), (again.notes, notes)):
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert ("Beats with a typical QT in a" in page, "% ectopic. " in page) == (True, True)
    again.save(report=False)
    saved = ws.features(tmp_path / "out/beats/in/a.sym")
    assert np.allclose(list(saved.values()), features.iloc[0, 2:].to_numpy(float), rtol=1e-12, equal_nan=True)
    ws.study(tmp_path / "in", out=tmp_path / "out", report=False)
    assert list((tmp_path / "out").glob("beats/*/*")) == []
