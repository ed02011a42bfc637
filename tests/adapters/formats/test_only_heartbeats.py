"""A file is taken for one heart only if nothing in it speaks against that, and a refusal gives the true cause."""

import gzip
import json

import edfio
import numpy as np
import pytest
import wfdb
from helpers import drawn_ecg, noisy, quiet, reasons, table
from made_files import ECG, HEART, RR, TIMES_S, matlab, read, rows, workbook, zipped

import wfdb_symbolic as ws

pytestmark = quiet
LONG = noisy(300).astype(int)
MICROVOLTS = (1000 * ECG).round(2)
PULSE_WAVE = np.sin(2 * np.pi * 1.2 * TIMES_S) + 0.4 * np.sin(2 * np.pi * 2.4 * TIMES_S + 1)
WATCH = rows("Name,A\nDatum der Aufnahme,2020-01-02 21:30:05 +0100\nMessrate,250 Hertz\n\nEinheit,µV\n", MICROVOLTS)


def is_the_heart(beats):
    return beats.rr_ms.tolist() == pytest.approx(HEART.beats.rr_ms.tolist(), abs=4)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (rows("# Sampling rate: 100 Hz\n# Sensor: EDA", LONG), {}, "samples of 'EDA' at 100 Hz"),
        (rows("# fs = 64\n# Channel: PPG", LONG), {}, "pulse"),
        (rows("minute,mean_rr,rmssd", range(300), LONG, LONG // 20), {}, "summarises a segment"),
        (rows("time,RR", 300 * np.arange(300), LONG), {}, "do not advance by the intervals"),
        (rows("kind,value", ["speed", "power"] * 150, LONG // np.tile([1, 3], 150)), {}, "mixes several measures"),
        (rows("RR", LONG / 5000), {"unit": "s"}, "too fast for a human heart"),
        (rows("RR (ms)", LONG // 5), {}, "too fast for a human heart"),
        ('<?xml version="1.0"?>\n<AnnotatedECG><id/></AnnotatedECG>', {}, "an XML file of a kind that is not read"),
        ('<?xml version="1.0"?>\n<unisens version="2.0"></unisens>', {}, "unisens .* export"),
        (bytes(16) + b"SCPECG" + bytes(200), {}, "SCP-ECG .* convert"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), {}, "-v7"),
        (matlab(a=LONG, b=LONG), {}, "which of a, b"),
        (matlab(val=ECG), {}, "give sampling_rate"),
        (matlab(val=ECG, fs=250), {"sampling_rate": 500}, "250 Hz, not 500"),
        (matlab(ppg=PULSE_WAVE, fs=250), {}, "pulse"),
        (rows("time,PPG", TIMES_S, PULSE_WAVE.round(3)), {"sampling_rate": 250}, "pulse"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_refusal_has_the_true_cause_and_asks_for_nothing_that_was_given(tmp_path, content, options, cause):
    with pytest.raises(ws.InputError, match=cause) as refusal:
        read(tmp_path, content, "a", **options)
    assert not any(f"give {name}" in str(refusal.value) for name in options)


def test_a_long_table_gives_only_its_intervals(tmp_path):
    values = np.column_stack([LONG, 60_000 // LONG, LONG // 20]).ravel()
    beats = read(tmp_path, rows("measure,value", ["RR", "heart rate", "stress"] * 300, values))
    assert (beats.rr_ms.tolist(), "only the rows of RR" in reasons(beats)) == (LONG.tolist(), True)
    assert len(read(tmp_path, rows("phase,RR", ["rest"] * 150 + ["task"] * 150, LONG))) == 300


@pytest.mark.parametrize("people", [["Ann"] * 120 + ["Bo"] * 180, ["Ann", *[""] * 119, "Bo", *[""] * 179]])
def test_each_person_of_a_table_is_a_record(cli, tmp_path, people):
    with pytest.raises(ws.InputError, match="holds 2 records"):
        read(tmp_path, rows("participant,RR", people, LONG))
    assert ws.read(tmp_path / "a.csv" / "Bo").rr_ms.tolist() == LONG[120:].tolist()
    assert [len(ws.read(own)) for own in ws.records(tmp_path)] == [120, 180]
    cli("analyze", tmp_path / "a.csv", "--only", "words", "--no-report", "--out", tmp_path / "out")
    assert table(tmp_path / "out", "features")["record"].tolist() == ["Ann", "Bo"]


@pytest.mark.parametrize("bnp", [["1.083", "950", "12.400,5"], ["1 083", "950", "12\xa0400,5"]])
def test_thousands_in_a_table_of_subjects(cli, tmp_path, bnp):
    (records := tmp_path / "records").mkdir()
    for name in "abc":
        (records / f"{name}.txt").write_text(rows("RR", LONG))
    subjects = rows("record;group;weight;bnp", "abc", "xxy", ["70,5", "81,2", "66,0"], bnp, sep=";")
    (tmp_path / "subjects.csv").write_text(subjects, encoding="utf-8")
    study = ws.study(records, groups=tmp_path / "subjects.csv", only=["words"], out=tmp_path / "out", report=False)
    assert study.tables["cohort"]["bnp"].tolist() == [1083, 950, 12_400.5]


ECGS = {
    "vector.mat": (matlab(val=ECG), {"sampling_rate": 250}),
    "matrix.mat": (matlab(data=np.array([PULSE_WAVE, ECG]), Fs=250), {}),
    "structure.mat": (matlab(rec={"ecg": ECG, "resp": PULSE_WAVE, "fs": 250}), {}),
    "times.mat": (matlab(sig=ECG, tm=TIMES_S), {}),
    "peaks.mat": (matlab(r_peaks=HEART.samples, fs=250), {}),
    "seconds.mat": (matlab(RR=HEART.beats.rr_ms / 1000), {}),
    "sheet.xlsx": (workbook(ecg=[["ECG"], *([value] for value in MICROVOLTS.tolist())]), {"sampling_rate": 250}),
    "german.csv": (WATCH.replace(".", ","), {}),
    "export.zip": (zipped(**{"export.xml": "<?xml?><HealthData></HealthData>", "ecg/a.csv": WATCH}), {}),
    "labchart.txt": (
        rows(
            "Interval=\t0.004 s\nChannelTitle=\tECG\nRange=\t10.000 V",
            TIMES_S.round(3),
            [f"{value}\t#* stands up" if k == 900 else value for k, value in enumerate(ECG.round(4))],
            sep="\t",
        ),
        {},
    ),
    "jitter.csv": (rows("time,ecg", (TIMES_S + np.arange(len(ECG)) // 73 % 3 * 0.003).round(4), MICROVOLTS), {}),
}


@pytest.mark.parametrize("name", ECGS)
def test_the_same_heart_in_each_kind_of_file(tmp_path, name):
    assert is_the_heart(read(tmp_path, ECGS[name][0], name, **ECGS[name][1]))


def test_physionets_export_to_matlab(tmp_path):
    info = "Sampling frequency: 250 Hz  Sampling interval: 0.004 sec\nRow\tSignal\tGain\tBase\tUnits\n"
    (tmp_path / "am.info").write_text(info + "1\tPLETH\t1000\t0\tNU\n2\tII\t1000\t0\tmV\n")
    assert is_the_heart(read(tmp_path, matlab(val=(1000 * np.array([PULSE_WAVE, ECG])).astype("i2")), "am.mat"))
    assert len(ws.records(tmp_path)) == 1


def test_bids_with_a_sidecar_in_a_folder_above(tmp_path):
    (folder := tmp_path / "sub-01" / "func").mkdir(parents=True)
    samples = gzip.compress(rows("", PULSE_WAVE.round(3), ECG.round(3), sep="\t").strip().encode())
    with pytest.raises(ws.InputError, match="sidecar"):
        read(folder, samples, name := "sub-01_task-rest_physio.tsv.gz")
    about = {"SamplingFrequency": 250, "StartTime": 0, "Columns": ["respiratory", "cardiac"]}
    (tmp_path / "task-rest_physio.json").write_text(json.dumps(about))
    assert is_the_heart(ws.read(folder / name))
    (tmp_path / "task-rest_physio.json").write_text(json.dumps(about | {"Columns": ["cardiac", "trigger"]}))
    with pytest.raises(ws.InputError, match="pulse wave"):
        ws.read(folder / name)


def test_bdf(tmp_path):
    edfio.Bdf([edfio.BdfSignal(np.resize(ECG, 250 * int(np.ceil(TIMES_S[-1]))), 250, label="ECG")]).write(
        tmp_path / "a"
    )
    assert ws.read(tmp_path / "a").rr_ms[:30] == pytest.approx(HEART.beats.rr_ms[:30], abs=4)


def write_signals(folder, fs, *signals):
    names = [f"sig{k}" for k in range(len(signals))]
    wfdb.wrsamp(
        "r", fs, ["mV"] * len(names), names, np.column_stack(signals), fmt=["16"] * len(names), write_dir=folder
    )
    return folder / "r"


def test_of_unnamed_signals_only_the_ecg_is_used(tmp_path):
    beats = ws.read(write_signals(tmp_path, 250, 9 * PULSE_WAVE, ECG))
    assert is_the_heart(beats)
    assert ("sig1" in reasons(beats), "sig0" in reasons(beats)) == (True, False)
    with pytest.raises(ws.InputError, match="none has QRS complexes"):
        ws.read(write_signals(tmp_path, 250, PULSE_WAVE))


@pytest.mark.parametrize("per_minute", [300, 400, 600])
def test_a_small_animals_ecg_is_not_read_at_half_its_rate(tmp_path, per_minute):
    waves = [(0, 0.008, 1.0), (0.012, 0.006, -0.3), (0.04, 0.02, 0.15)]
    signal = drawn_ecg(1000, (np.arange(0.3, 30, 60 / per_minute), waves))
    with pytest.raises(ws.InputError, match=f"beats {per_minute} times a minute, which is too fast"):
        ws.read(write_signals(tmp_path, 1000, signal))


def test_a_runners_heart_is_a_human_heart(tmp_path):
    waves = [(-0.08, 0.025, 0.1), (0, 0.025, 1.0), (0.035, 0.015, -0.3), (0.16, 0.05, 0.25)]
    beats = ws.read(write_signals(tmp_path, 500, drawn_ecg(500, (np.arange(0.3, 30, 60 / 195), waves))))
    assert np.median(beats.rr_ms) == pytest.approx(60_000 / 195, abs=2)


def test_names_with_other_letters_open_rightly_in_excel(cli, tmp_path):
    for name, has_mark in (("Zoë", True), ("Zoe", False)):
        (tmp_path / f"{name}.txt").write_text(rows("RR", np.tile(RR, 10)))
        cli("analyze", tmp_path / f"{name}.txt", "--only", "daynight", "--no-report", "--out", tmp_path / name)
        naming = [path for path in (tmp_path / name).glob("*.csv") if name.encode() in path.read_bytes()]
        assert {path.read_bytes().startswith(b"\xef\xbb\xbf") for path in naming} == {has_mark}
        assert ws.load(tmp_path / name).features["record"].tolist() == [name]
