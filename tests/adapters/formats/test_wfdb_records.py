import contextlib

import numpy as np
import pytest
import wfdb
from helpers import quiet, reasons, write_record
from hypothesis import given
from hypothesis import strategies as st
from wfdb_symbolic.adapters.formats import recognition
from wfdb_symbolic.adapters.formats.wfdb.annotations import read_annotations
from wfdb_symbolic.adapters.study.running import work

import wfdb_symbolic as ws


def assert_same_as_wfdb(path):
    ours, theirs = read_annotations(path), wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    real = np.flatnonzero((ours.samples != 0) | (ours.symbols != '"'))
    assert ours.samples[real].tolist() == theirs.sample.tolist()
    assert ours.symbols[real].tolist() == theirs.symbol
    assert [ours.texts.get(k, "") for k in real] == [text.partition("\0")[0] for text in theirs.aux_note]


@given(
    st.lists(
        st.tuples(
            st.sampled_from([1, 200, 1023, 1024, 60416, 65536, 10**7]),
            st.sampled_from("NV+~|"),
            st.sampled_from(["", "", "(N", "(AFIB", "a\xec\xfc\xfc"]),
            st.integers(0, 2),
        ),
        min_size=1,
    )
)
def test_decoder_against_wfdb(tmp_path, rows):
    steps, symbols, texts, numbers = zip(*rows, strict=True)
    extras = dict.fromkeys(("chan", "num", "subtype"), np.array(numbers))
    write_record(tmp_path, samples=np.cumsum(steps), symbols=symbols, aux_note=list(texts), fs=500, **extras)
    assert_same_as_wfdb(tmp_path / "rec.atr")
    assert read_annotations(tmp_path / "rec.atr").fs == 500


@pytest.mark.parametrize(
    "file",
    [
        "nsrdb/16272.atr",
        "chfdb/chf06.ecg",
        "chf2db/chf216.ecg",
        "ltafdb/30.atr",
        "sddb/31.ari",
        "mitdb/203.atr",
        "qtdb/sel100.pu0",
    ],
)
def test_decoder_against_wfdb_on_real_files(physionet, file):
    assert_same_as_wfdb(physionet / file)


def test_beats_and_sinus_beats_by_hand(tmp_path):
    marks = [
        (0, "N", ""), (100, "|", ""), (200, "L", ""), (300, "~", ""), (400, "N", ""), (550, "V", ""), (800, "N", ""),
        (1000, "N", ""), (1100, "+", "(AFIB"), (1200, "N", ""), (1300, "s", "(ST0+"), (1400, "N", ""),
        (1500, "+", "(N"), (1600, "N", ""), (1800, "N", ""), (1800, "N", ""), (2000, "/", ""),
    ]  # fmt: skip
    samples, symbols, texts = zip(*marks, strict=True)
    beats = ws.read(write_record(tmp_path, samples=samples, symbols=symbols, aux_note=list(texts)))
    assert beats.rr_ms.tolist() == [800, 800, 600, 1000, 800, 800, 800, 800, 800, 0, 800]
    assert beats.normal.astype(int).tolist() == [1, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0]
    assert beats.time_s[[0, -1]].tolist() == [0.8, 8]


def test_every_way_to_name_a_record(tmp_path):
    stem = write_record(tmp_path / "Mül ler [1]", "pat.1")
    for source in (stem, f"{stem}.hea", f"{stem}.atr", stem.parent):
        beats = ws.read(source)
        assert (beats.name, len(beats), beats.fs, beats.start_hour) == ("pat.1", 399, 250, 10)
    assert ws.read(stem, start="22:30").start_hour == 22.5
    write_record(stem.parent, "other")
    assert [ws.read(source).name for source in ws.records(stem.parent)] == ["other", "pat.1"]
    with pytest.raises(ws.InputError, match="holds 2 records"):
        ws.read(stem.parent)
    with pytest.raises(ws.InputError, match="does not exist"):
        ws.read(tmp_path / "nothing")


def test_choice_of_annotator(tmp_path):
    for folder in ("mine", "nsrdb"):
        stem = write_record(tmp_path / folder, samples=[0, 200, 400], ending="own")
        write_record(tmp_path / folder, samples=[5], symbols="+", ending="rhythm")
        (tmp_path / folder / "rec.txt").write_text("about this record")
        assert len(ws.read(stem)) == 2
        write_record(tmp_path / folder)
        assert len(ws.read(stem, annotator="own")) == 2
    assert len(ws.read(tmp_path / "nsrdb/rec")) == 399
    with pytest.raises(ws.InputError, match="several annotators: atr, own"):
        ws.read(tmp_path / "mine/rec")
    with pytest.raises(ws.InputError, match="annotators there are atr, own"):
        ws.read(tmp_path / "mine/rec", annotator="qrs")


def test_the_annotation_files_own_rate_wins(tmp_path):
    stem = write_record(tmp_path, samples=[0, 800, 1600], fs=1000)
    assert ws.read(stem).rr_ms.tolist() == [800, 800]
    (tmp_path / "rec.hea").unlink()
    assert ws.read(stem).rr_ms.tolist() == [800, 800]


@pytest.mark.parametrize(
    ("comment", "facts"),
    [
        ("# 32 M", (32, "M", None)),
        ("# -1 F 742 654 x1", (None, "F", None)),
        ("#Age: ?  Sex: M  NYHA class: III-IV", (None, "M", "III-IV")),
        ("#Age: 28.5  Sex: ?  NYHA class: I", (28.5, None, "I")),
        ("# <age>: 65 <sex>: F", (65, "F", None)),
        ("# age: 81\n# sex: female", (81, "F", None)),
        ("# dosage: 20", (None, None, None)),
    ],
)
def test_header_facts(tmp_path, comment, facts):
    beats = ws.read(write_record(tmp_path, header=f"rec 0 250\n{comment}\n"))
    assert (beats.age, beats.sex, beats.nyha) == facts


@pytest.mark.parametrize(
    ("tail", "hour"),
    [
        ("", None),
        (" 8:04:00", 8 + 4 / 60),
        ("13:5:0 25/4/1989", 13 + 5 / 60),
        ("24:00:00", 0),
        ("9:00:00 1989", 9),
        ("9:00:00 1989-04-25", 9),
    ],
)
def test_header_clock(tmp_path, tail, hour):
    assert ws.read(write_record(tmp_path, header=f"rec 0 250/360 0 {tail}\n")).start_hour == pytest.approx(hour)


@pytest.mark.parametrize(
    ("time", "hour", "message"),
    [("22:35", 22 / 60 + 35 / 3600, "as 00:22:35"), ("0:0:0", 0, "placeholder"), ("77:00:00", None, "no clock")],
)
def test_doubtful_header_clock(tmp_path, time, hour, message):
    stem = write_record(tmp_path, header=f"rec 0 250 0 {time}\n")
    with pytest.warns(ws.AnalysisWarning, match=message):
        assert ws.read(stem).start_hour == pytest.approx(hour)
    assert ws.read(stem, start="22:35").notes == ()


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("rec 0\n", "no usable sampling rate"),
        ("rec 0 abc\n", "record line"),
        ("rec 2 25", "truncated"),
        ("# only\n", "missing"),
        ("rec 0 25\n", "no human"),
    ],
)
def test_a_rate_is_never_guessed(tmp_path, header, message):
    with pytest.raises(ws.InputError, match=message):
        ws.read(write_record(tmp_path, header=header))


def test_every_truncation_is_refused(tmp_path):
    stem = write_record(
        tmp_path, samples=[5000, 5200, 5400, 5600, 9000], symbols="NN+NN", aux_note=["", "", "(N", "", ""]
    )
    whole = (tmp_path / "rec.atr").read_bytes()
    for size in range(len(whole)):
        (tmp_path / "rec.atr").write_bytes(whole[:size])
        with pytest.raises(ws.InputError, match=r"truncated|empty"):
            ws.read(stem)


@quiet
@given(
    st.sampled_from(["atr", "hea"]),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255)), max_size=4),
    st.integers(0, 200),
)
def test_damage_gives_a_series_or_an_input_error(tmp_path, ending, changes, size):
    stem = write_record(tmp_path, samples=np.arange(30) * 200 + 5000, fs=250)
    content = bytearray(stem.with_suffix(f".{ending}").read_bytes())
    for at, byte in changes:
        content[at % len(content)] = byte
    stem.with_suffix(f".{ending}").write_bytes(content[:size])
    with contextlib.suppress(ws.InputError):
        assert isinstance(ws.read(stem), ws.BeatSeries)


def test_traps_of_the_real_databases(physionet, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    beats = ws.read("nsrdb/16265")
    assert (beats.fs, beats.start_hour, beats.age, beats.sex) == (128, pytest.approx(8 + 4 / 60), 32, "M")
    assert (ws.read("chf2db/chf201").start_hour, ws.read("chf2db/chf201").nyha) == (None, "III")
    chf04 = ws.read("chfdb/chf04")
    assert set(chf04.normal[chf04.rr_ms == 0]) == {False}
    assert ws.read("chfdb/chf06").normal.mean() < 0.2
    assert ws.read("mitdb/102").normal.mean() < 0.05
    assert ws.read("mitdb/109").normal.mean() > 0.95
    assert (len(ws.read("mitdb/100")), ws.read("mitdb/100").rr_ms.mean()) == (2272, pytest.approx(794.594, abs=1e-3))
    assert ws.read("qtdb/sel100").fs == 250
    assert len(ws.read("szdb/sz07")) == 8887
    with pytest.warns(ws.AnalysisWarning, match="placeholder|the notes say atrial fibrillation"):
        assert "placeholder" in reasons(ws.read("sddb/30"))


def test_fibrillation_by_a_plain_loop(physionet):
    marks = wfdb.rdann(str(physionet / "ltafdb/01"), "atr")
    sinus, rhythm = [], ""
    for symbol, text in zip(marks.symbol, marks.aux_note, strict=True):
        rhythm = text if symbol == "+" else rhythm
        if symbol in "NAV":
            sinus.append(symbol == "N" and rhythm != "(AFIB")
    assert ws.read(physionet / "ltafdb/01").normal.tolist() == (np.array(sinus[1:]) & sinus[:-1]).tolist()


def test_each_file_is_recognised_once_and_read_once(tmp_path, monkeypatch):
    write_record(tmp_path, "headed")
    write_record(tmp_path, "bare", fs=250).with_suffix(".hea").unlink()
    (tmp_path / "list.txt").write_text("800\n810\n790\n" * 9)
    recognised, read = [], []
    recognise, read_record = recognition.recognise, work.beats_of
    monkeypatch.setattr(recognition, "recognise", lambda path: recognised.append(path.name) or recognise(path))
    monkeypatch.setattr(work, "beats_of", lambda record, *rest: read.append(record) or read_record(record, *rest))
    with pytest.warns(ws.AnalysisWarning):
        assert len(ws.study(tmp_path, only="dominance").features) == len(read) == 3
    assert sorted(recognised) == ["bare.atr", "headed.atr", "list.txt"]
