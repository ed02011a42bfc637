import dataclasses

import numpy as np
import pandas as pd
import pytest
import wfdb
from helpers import noisy, quiet, reasons, series, write_record
from hypothesis import given
from hypothesis import strategies as st

import wfdb_symbolic as ws
from wfdb_symbolic.beats.labels import NAMES

pytestmark = quiet


@pytest.fixture(scope="module")
def from_ecg(tmp_path_factory):
    record = ws.simulate("heart_failure", hours=0.15, sampling_rate=360, start="22:10:05")
    return ws.read(record.write(tmp_path_factory.mktemp("ecg"), record.ecg()), annotator="detect", qt=True)


def kinds_of_series(from_ecg):
    rr = noisy(900)
    rr[[100, 101]] = 550, 1050
    return {
        "from an ECG": from_ecg,
        "a part": from_ecg.between(100, 450),
        "not labelled": ws.BeatSeries("x", rr, np.cumsum(rr) / 1000 - 0.1, np.ones(900)),
        "labelled here": ws.label_beats({"RRI": rr * 1000 / 1024}),
        "gaps and QT": series(
            rr, abnormal=[5, 400, 401], gaps=[350], qt_ms=noisy(900, 1) / 2, start_hour=23.91234, age=61
        ),
    }


@pytest.mark.parametrize("ending", ["sym", "csv"])
def test_reading_back_gives_the_same_features(from_ecg, tmp_path, ending):
    for name, beats in kinds_of_series(from_ecg).items():
        again = ws.read(ws.write(beats, tmp_path / f"saved.{ending}"))
        assert (again.label.tolist(), again.fs) == (beats.label.tolist(), beats.fs), name
        for labels in ("auto", "given"):
            assert ws.features(again, labels=labels) == pytest.approx(ws.features(beats, labels=labels), nan_ok=True), (
                name
            )


@given(
    st.lists(
        st.tuples(st.integers(300, 2000), st.sampled_from(NAMES), st.sampled_from([0, 0, 0, 0, 8, 4e4])),
        min_size=1,
        max_size=30,
    )
)
def test_any_labels_and_gaps_come_back_and_other_readers_lose_no_normal_interval(tmp_path_factory, rows):
    rr, names, gaps = map(np.array, zip(*rows, strict=True))
    beats = ws.BeatSeries(
        "x", rr, np.cumsum(rr / 1000 + gaps / 8), names == "normal", qt_ms=np.full(len(rr), 410.5), label=names
    )
    path = ws.write(beats, tmp_path_factory.mktemp("any") / "x.sym")
    again, theirs = (
        ws.read(path),
        ws.label_beats(wfdb.rdann(str(path.with_suffix("")), "sym")) if not gaps[1:].any() else None,
    )
    assert (again.label.tolist(), again.rr_ms.tolist(), again.qt_ms.tolist()) == (
        names.tolist(),
        rr.tolist(),
        beats.qt_ms.tolist(),
    )
    assert again.time_s == pytest.approx(beats.time_s, abs=1e-5)
    assert theirs is None or not np.isin(theirs.label[beats.normal], ["other", "paced", "excluded"]).any()


def test_wfdb_reads_beats_rhythms_and_marks(from_ecg, tmp_path):
    names = from_ecg.label.copy()
    names[200:260] = "fibrillation"
    ws.write(dataclasses.replace(from_ecg, label=names), tmp_path / "r.sym")
    marks, header = wfdb.rdann(str(tmp_path / "r"), "sym"), wfdb.rdheader(str(tmp_path / "r"))
    symbols, time_s = np.array(marks.symbol), marks.sample / marks.fs
    assert time_s[np.isin(symbols, ["N", "V", "S", "Q"])][1:] == pytest.approx(from_ecg.time_s)
    assert [text for text in marks.aux_note if text.startswith("(")] == ["(N", "(AFIB", "(N"]
    assert 1000 * (time_s[symbols == ")"] - time_s[symbols == "("]) == pytest.approx(
        from_ecg.qt_ms[np.isfinite(from_ecg.qt_ms)], abs=0.002
    )
    assert (header.fs, str(header.base_time)) == (360, "22:10:05")


def test_in_bigeminy_only_the_early_beats_are_written_as_ectopic(tmp_path):
    ws.write(series([800, 800, *[560, 1040] * 3, 800], abnormal=range(2, 8)), tmp_path / "r.sym")
    assert "".join(wfdb.rdann(str(tmp_path / "r"), "sym").symbol) == "NNNQNQNQNN"


def test_no_one_elses_file_is_overwritten(tmp_path):
    stem = write_record(tmp_path)
    (tmp_path / "mine.csv").write_text("RR\n800\n")
    before, beats = {path: path.read_bytes() for path in tmp_path.iterdir()}, ws.read(stem, start="11:30")
    for name, message in (
        ("rec.atr", "not written by"),
        ("mine.csv", "not written by"),
        ("rec.hea", "ending"),
        ("rec", "ending"),
    ):
        with pytest.raises(ws.InputError, match=message):
            ws.write(beats, tmp_path / name)
    for _ in range(2):
        assert ws.read(ws.write(beats, tmp_path / "rec.sym")).start_hour == 11.5
    assert before == {path: path.read_bytes() for path in before}


def test_a_header_that_we_wrote_can_be_edited(tmp_path):
    ws.write(series(noisy(50), start_hour=10), tmp_path / "r.sym")
    (tmp_path / "r.hea").write_text((tmp_path / "r.hea").read_text().replace("10:00:00", "12:00:00"))
    assert ws.read(tmp_path / "r").start_hour == 12


@given(st.integers(0, 900), st.integers(0, 255))
def test_a_damaged_file_of_ours_is_read_or_refused(tmp_path_factory, place, byte):
    path = ws.write(series(noisy(40), abnormal=[3], qt_ms=noisy(40) / 2), tmp_path_factory.mktemp("bad") / "r.sym")
    data = bytearray(path.read_bytes())
    data[place % len(data)] = byte
    path.write_bytes(data)
    try:
        assert len(ws.read(path)) > 0
    except ws.InputError as error:
        assert str(error)


def test_moved_marks_are_used():
    ecg = ws.simulate(hours=0.05, ectopic_share=0).ecg()
    table = ws.delineate_qt(ecg.signal, 250)
    untouched = ws.analyze(table, 250, only="rrqt")
    moved = ws.analyze(table.assign(ECG_T_Offsets=table["ECG_T_Offsets"] + 10), 250, only="rrqt")
    assert moved.features["HRV_QT_Mean"] == pytest.approx(untouched.features["HRV_QT_Mean"] + 40, abs=0.01)
    table.loc[5, "ECG_R_Onsets"] -= 5
    table.loc[6, "ECG_T_Offsets"] = table.loc[7, "QT_ms"] = np.nan
    beats = ws.label_beats(table, 250)
    assert beats.qt_ms[4:7] == pytest.approx([table["QT_ms"][5] + 20, np.nan, np.nan], abs=0.01, nan_ok=True)
    assert "in 2 beat(s) QT_ms disagrees" in reasons(beats)
    assert pd.notna(beats.qt_ms[7:]).all()


def test_no_two_annotations_share_time_number_and_channel(from_ecg, tmp_path):
    """WFDB's `sortann` would keep only one of them."""
    names = from_ecg.label.copy()
    names[:30] = names[200:260] = "fibrillation"
    ws.write(dataclasses.replace(from_ecg, label=names), tmp_path / "r.sym")
    marks = wfdb.rdann(str(tmp_path / "r"), "sym")
    assert len(set(zip(marks.sample, marks.num, marks.chan, strict=True))) == len(marks.sample)


def test_other_tools_see_no_gap_or_artefact_between_two_normal_beats(tmp_path):
    """`ann2rr -p N -P N` takes each two annotations N that follow each other."""
    rr = noisy(60)
    rr[[20, 21]] = 1600, 6000
    names = np.where(np.isin(range(60), [20, 21]), "artefact", "normal")
    beats = dataclasses.replace(series(rr, gaps=[40]), label=names)
    marks = wfdb.rdann(str(ws.write(beats, tmp_path / "r.sym").with_suffix("")), "sym")
    is_n = np.array(marks.symbol) == "N"
    assert (1000 * np.diff(marks.sample) / marks.fs)[is_n[1:] & is_n[:-1]] == pytest.approx(rr[names == "normal"])


def test_a_second_annotator_leaves_the_first_its_start(tmp_path):
    ws.write(series(noisy(50), start_hour=8.5), tmp_path / "r.one")
    header = (tmp_path / "r.hea").read_text()
    ws.write(series(noisy(50), start_hour=21.25), tmp_path / "r.two")
    assert (tmp_path / "r.hea").read_text() == header
    assert [ws.read(tmp_path / name).start_hour for name in ("r.one", "r.two")] == [8.5, 21.25]
