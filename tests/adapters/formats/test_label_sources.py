"""Where labels come from: rhythm notes, other annotators, the catalogue, and a device's flags."""

import json
import re

import numpy as np
import pytest
import wfdb
from helpers import noisy, quiet, reasons, table, write_record

import wfdb_symbolic as ws

pytestmark = quiet
STEADY = np.arange(1, 41) * 200
ZERO_V = "HRV_Symbolic_MaxMin6_0V_All"


def write_notes(folder, ending, notes, name="rec"):
    samples, texts = zip(*notes.items(), strict=True)
    write_record(folder, name, samples, "+" * len(notes), ending=ending, aux_note=list(texts))


@pytest.mark.parametrize(
    ("note", "label"),
    [
        *((note, "normal") for note in ("(N", "(SBR", "(B", "(T", "(BII", "(PREX", "(NOISE", "(ST0+", "(T1-")),
        *((note, "ectopic") for note in ("(J", "(NOD", "(SVTA", "(IVR", "(VT")),
        *((note, "fibrillation") for note in ("(AFIB", "(AFL", "(AF")),
        ("(P", "paced"),
        ("(VFL", "other"),
        ("(WHAT", "other"),
    ],
)
def test_only_sinus_rhythms_are_sinus(tmp_path, note, label):
    stem = write_record(tmp_path, samples=[100, *STEADY], symbols="+" + "N" * 40, aux_note=[note, *[""] * 40])
    beats = ws.read(stem)
    assert (set(beats.label), beats.labelled_by, "(WHAT" in reasons(beats)) == (
        {label},
        "annotator atr",
        note == "(WHAT",
    )


def test_another_annotators_notes_fill_in_where_the_own_are_silent(tmp_path):
    samples, symbols = np.insert(STEADY, 30, 6100), "N" * 30 + "+" + "N" * 10
    write_record(tmp_path, samples=samples, symbols=symbols, ending="qrs", aux_note=[""] * 30 + ["(N"] + [""] * 10)
    write_notes(tmp_path, "rhy", {1: "(N", 2100: "(AFIB"})
    beats = ws.read(tmp_path / "rec")
    assert np.flatnonzero(beats.label == "fibrillation").tolist() == list(range(9, 29))
    assert beats.labelled_by == "annotator qrs; the rhythm notes of rhy"
    assert "rhythm notes of rhy" in reasons(ws.analyze(beats))
    assert "rhythm notes" not in reasons(ws.analyze(beats, labels="given"))


def test_a_detectors_file_is_labelled_and_a_reference_is_not(tmp_path):
    record = ws.simulate("heart_failure", hours=0.2)
    for ending in ("gqrs", "atr"):
        write_record(tmp_path / ending, samples=record.samples, ending=ending)
    assert ws.label_beats(tmp_path / "gqrs/rec").label.tolist() == record.beats.label.tolist()
    assert ws.label_beats(tmp_path / "atr/rec").normal.all()


def test_the_catalogue_knows_what_the_files_do_not_say(tmp_path):
    for name in ("37", "40", "43", "44"):
        write_record(tmp_path / "sddb", name, header="r 0 250 0 12:00:00\n")
    found = {name: ws.read(tmp_path / "sddb" / name) for name in ("37", "40", "43", "44")}
    assert [set(beats.label) for beats in found.values()] == [{"fibrillation"}, {"paced"}, {"normal"}, {"normal"}]
    assert all(words in reasons(found["43"]) for words in ("paced at times", "placeholder"))
    assert not found["44"].notes
    assert np.isfinite(ws.features(found["37"], labels="given")[ZERO_V])


def test_a_devices_flags_are_kept_and_added_to(tmp_path):
    rr, flags = noisy(200, sd=10), np.arange(200) == 20
    rr[100:102] = 550, 1050
    (tmp_path / "strap.csv").write_text(
        "RR,artifact\n" + "".join(f"{a},{b:d}\n" for a, b in zip(rr, flags.tolist(), strict=True))
    )
    assert np.flatnonzero(~ws.read(tmp_path / "strap.csv").normal).tolist() == [20]
    beats = ws.label_beats(tmp_path / "strap.csv")
    assert dict(zip(np.flatnonzero(~beats.normal), beats.label[~beats.normal], strict=True)) == {
        20: "artefact",
        100: "ectopic",
        101: "ectopic",
    }


def test_beats_that_are_marked_in_two_leads_count_once(tmp_path):
    marks = [
        (beat + at + lead, symbol, lead)
        for beat in STEADY
        for lead in (0, 1)
        for at, symbol in ((-10, "("), (0, "N"), (70, "t"), (90 + 9 * lead, ")"))
    ]
    samples, symbols, leads = zip(*sorted(marks), strict=True)
    stem = write_record(tmp_path / "both", samples=samples, symbols=symbols, ending="pu", chan=np.array(leads))
    for beats in (ws.read(stem, qt=True), ws.label_beats(wfdb.rdann(str(stem), "pu"))):
        assert (beats.rr_ms.tolist(), beats.qt_ms.tolist(), "2 leads" in reasons(beats)) == (
            [800] * 39,
            [400] * 39,
            True,
        )
    found_in = write_record(tmp_path / "either", samples=STEADY, chan=np.arange(40) // 3 % 2)
    assert ws.read(found_in).rr_ms.tolist() == [800] * 39


def test_a_time_resolution_in_a_later_leading_note(tmp_path):
    notes = ["made by hand", "## time resolution: 1000", *[""] * 40]
    stem = write_record(tmp_path, samples=[0, 0, *(4 * STEADY)], symbols='""' + "N" * 40, aux_note=notes)
    assert (ws.read(stem).fs, set(ws.read(stem).rr_ms)) == (1000, {800})


def test_labels_that_a_file_defines_for_itself(tmp_path):
    samples, symbols = np.insert(STEADY, 20, 4100), ["N"] * 10 + ["z"] + ["N"] * 9 + ["k"] + ["N"] * 20
    custom = [(42, "z", "aberrant beat"), (43, "k", "the patient coughs")]
    stem = write_record(tmp_path, samples=samples, symbols=symbols, custom_labels=custom)
    for beats in (ws.read(stem), ws.label_beats(wfdb.rdann(str(stem), "atr"))):
        assert (set(beats.rr_ms), np.flatnonzero(~beats.normal).tolist()) == ({800}, [9, 10])
        assert "own labels k are not beats" in reasons(beats)


def test_marks_that_give_no_plausible_qt(tmp_path):
    samples = (STEADY[:, None] + [-5, 0, 10, 15]).ravel()
    beats = ws.read(write_record(tmp_path, samples=samples, symbols="(Nt)" * 40), qt=True)
    assert (beats.qt_ms, "80, which is no QT interval" in reasons(beats)) == (None, True)


def test_records_notes_and_report_say_what_was_labelled(cli, tmp_path):
    record = ws.simulate("heart_failure", hours=0.5, name="labelled")
    record.write(tmp_path / "in")
    np.savetxt(tmp_path / "in/bare.txt", record.beats.rr_ms, "%d")
    assert (
        "labelled beats automatically in 1 of 2 record(s)"
        in cli("analyze", tmp_path / "in", "--out", tmp_path / "out")[1]
    )
    records, features = (table(tmp_path / "out", name).set_index("record") for name in ("records", "features"))
    (model,) = json.loads((tmp_path / "out/run.json").read_text())["models"]
    assert records["labelled_by"].to_dict() == {"bare": model, "labelled": "annotator atr"}
    assert records["share_ectopic"].tolist() == pytest.approx([1 - record.beats.normal.mean()] * 2)
    assert records["share_labelled_here"].tolist() == [records["share_ectopic"]["bare"], 0]
    assert features[ZERO_V]["bare"] == features[ZERO_V]["labelled"]
    assert re.search(
        f"screened for sustained fibrillation.*models were: {model}", (tmp_path / "out/report.html").read_text("utf-8")
    )
    printed = cli("analyze", tmp_path / "in", "--out", tmp_path / "out", "--labels", "given", "--no-report")[1]
    assert ("1 record(s) have no beat labels" in printed, "unchanged" in printed) == (True, False)


@pytest.mark.parametrize("record", ["35", "36"])
def test_real_fibrillation_with_no_rhythm_notes(physionet, tmp_path, record):
    """By the catalogue; by screening, in a folder of another name; and as bare intervals."""
    for ending in ("hea", "atr"):
        (tmp_path / f"{record}.{ending}").write_bytes((physionet / f"sddb/{record}.{ending}").read_bytes())
    for data in (physionet / "sddb" / record, tmp_path / record, {"RRI": ws.read(tmp_path / record).rr_ms}):
        assert np.mean(ws.label_beats(data).label == "fibrillation") > 0.65  # 36 is often regular
        assert np.isnan(ws.features(data, only="daynight")[ZERO_V])


def test_real_rhythm_notes_in_a_file_of_their_own(physionet):
    own, borrowed = ws.read(physionet / "ltafdb/11"), ws.read(physionet / "ltafdb/11.qrs")
    assert np.mean(borrowed.label == "fibrillation") == pytest.approx(np.mean(own.label == "fibrillation"), abs=0.02)
    assert "fibrillation" in ws.read(physionet / "afdb/04015").label


def noted_record(folder, rr_ms, note, ending="atr"):
    samples = np.round(np.cumsum(rr_ms) / 4).astype(int)
    write_record(folder, samples=samples, ending="qrs")
    write_notes(folder, ending, {1: note})
    return ws.read(folder / "rec", annotator="qrs")


def test_a_note_of_fibrillation_on_sinus_rhythm_is_warned_of_and_named_by_its_nans(tmp_path):
    beats = noted_record(tmp_path, ws.simulate(hours=0.5).beats.rr_ms, "(AFIB")
    assert set(beats.label) == {"fibrillation"}
    assert "the notes say atrial fibrillation, but the beats look like sinus rhythm for 30 min" in reasons(beats)
    assert "NaN because of a rhythm note of fibrillation that the beats contradict" in reasons(ws.analyze(beats))


@pytest.mark.parametrize(
    ("is_irregular", "note", "is_warned_of"),
    [(True, "(AFIB", False), (True, "(N", True), (False, "(N", False), (False, "(AFL", False)],
)
def test_only_a_contradiction_is_warned_of(tmp_path, is_irregular, note, is_warned_of):
    rr_ms = 300 + np.random.default_rng(0).gamma(6, 70, 1500) if is_irregular else noisy(1500, sd=8)
    assert ("the notes say" in reasons(noted_record(tmp_path, rr_ms, note))) == is_warned_of


def test_fantasias_stray_notes(physionet, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    warned = [name for name in ("f1y01", "f1y03", "f1y07") if "the notes say" in reasons(ws.read(f"fantasia/{name}"))]
    assert warned == ["f1y01", "f1y07"]
    assert "the notes say" not in reasons(ws.read(physionet / "ltafdb/00"))


def test_the_childrens_ages(physionet):
    folder = physionet / "rr-interval-healthy-subjects"
    girl, infant = ws.read(folder / "002.txt"), ws.read(folder / "4001.txt")
    assert (girl.age, girl.sex, infant.age < 1, infant.notes) == (17, "F", True, ())


def test_a_pulse_sensor_is_named_as_one(data, tmp_path):
    for path in ("exports/empatica/IBI.csv", "devices/empatica_e4.zip", "devices/Polar_Sense_PPI.txt"):
        assert "not those of an ECG" in reasons(ws.read(data / path))
    assert "pulse" not in reasons(ws.read(data / "exports/text/RR.csv"))
    found = ws.study([data / "exports/empatica/IBI.csv", data / "exports/text/RR.csv"], out=tmp_path, only="standard")
    assert any("1 of 2 record(s) come from a pulse sensor" in note.why for note in found.cautions)


@pytest.mark.parametrize(("key", "is_pulse"), [("PPG_Peaks", True), ("ECG_R_Peaks", False)])
def test_neurokits_pulse_peaks_are_named_so(key, is_pulse):
    assert ("pulse sensor" in reasons(ws.label_beats({key: np.cumsum(noisy(100))}, 1000))) == is_pulse
