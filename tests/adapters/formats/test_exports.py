import contextlib
import datetime as dt
import struct
import subprocess
import sys
import textwrap

import edfio
import numpy as np
import pytest
from helpers import noisy, quiet, table, write_record
from hypothesis import given
from hypothesis import strategies as st

import wfdb_symbolic as ws

RR = noisy(40).astype(int)
ENDS = np.cumsum(RR)


def ishne(magic, body, leads=1, samples=0):
    header = bytearray(522)
    header[:8] = magic
    struct.pack_into("<4i", header, 10, 0, samples, 522, 522)
    struct.pack_into("<15h", header, 128, 2, 0, 1, 6, 1950, 1, 5, 2010, 1, 5, 2010, 21, 30, 0, leads)
    struct.pack_into("<h", header, 272, 250)
    return bytes(header) + body


def ishne_annotations(samples, labels):
    steps = np.diff(samples, prepend=0)
    return ishne(
        b"ANN  1.0",
        bytes(4) + b"".join(struct.pack("<ccH", k.encode(), b" ", s) for k, s in zip(labels, steps, strict=True)),
    )


def test_an_ishne_time_out_is_a_gap(tmp_path):
    samples = np.cumsum([200] * 10 + [65_535, 200] + [200] * 10)
    (tmp_path / "a.ann").write_bytes(ishne_annotations(samples, "N" * 10 + "!" + "N" * 11))
    beats = ws.read(tmp_path / "a.ann")
    assert (set(beats.rr_ms), np.flatnonzero(beats.after_gap).tolist()) == ({800}, [9])


def lines(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part)).encode()


SAMPLES = {
    "polar": lines("[Params]\nStartTime=08:30:00.0\nInterval=238\n\n[HRData]", map(str, RR)),
    "sdf": lines("[HEADER]\nSTARTTIME=25.10.2020 08:30.00\n[POINTS]\n[CUSTOM1]", map(str, RR)),
    "empatica": lines("1720081800.000000, IBI", (f"{t / 1000},{v / 1000}" for t, v in zip(ENDS, RR, strict=True))),
    "rdann": lines(f"[08:30:{t / 1000:06.3f} 01/01/2020] {t:8d}     N    0    0    0" for t in [0, *ENDS]),
    "table": lines(
        "time;rr;label;qt", (f"04.07.2024 08:30:{t / 1000:06.3f};{v};N;0,4" for t, v in zip(ENDS, RR, strict=True))
    ),
    "logger": lines("timestamp rr flag", (f"{1720081800000 + t} {v / 1000} 0" for t, v in zip(ENDS, RR, strict=True))),
}
DAMAGEABLE = SAMPLES | {
    "plain": lines(f"0,{v}" for v in RR),
    "times": lines(f"{t / 1000},N" for t in ENDS),
    "ishne": ishne_annotations(ENDS // 4, "N" * 40),
    "ishne signals": ishne(b"ISHNE1.0", (ws.simulate(hours=0.001).ecg().signal * 1000).astype("<i2").tobytes()),
}


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.filterwarnings("ignore:.*the clock is UTC", "ignore:.*pulse sensor")
def test_recognised_by_content(tmp_path, kind):
    (tmp_path / "any name.ecg").write_bytes(SAMPLES[kind])
    beats = ws.read(tmp_path / "any name.ecg")
    assert (beats.name, beats.rr_ms.tolist(), beats.start_hour) == ("any name", RR.tolist(), pytest.approx(8.5))


@quiet
@pytest.mark.parametrize("kind", DAMAGEABLE)
@given(
    st.lists(
        st.tuples(st.integers(0, 700), st.one_of(st.integers(0, 255), st.sampled_from(b'\n\t ,;:.-"09e#'))), max_size=6
    ),
    st.one_of(st.none(), st.integers(0, 1500)),
)
def test_damage_gives_a_series_or_an_input_error(tmp_path, kind, changes, size):
    content = bytearray(DAMAGEABLE[kind])
    for at, byte in changes:
        content[at % len(content)] = byte
    (tmp_path / "file").write_bytes(content[:size])
    with contextlib.suppress(ws.InputError):
        assert isinstance(ws.read(tmp_path / "file"), ws.BeatSeries)


def test_ishne_and_wfdb_are_told_apart(tmp_path):
    record = ws.simulate(hours=0.02, ectopic_share=0)
    ecg, labels = record.ecg(leads=2), "NNXV" + "N" * (len(record.samples) - 3)
    (tmp_path / "holter.ecg").write_bytes(ishne(b"ISHNE1.0", (ecg.signal * 1000).astype("<i2").tobytes(), 2, 10**9))
    with pytest.warns(ws.AnalysisWarning, match="header claims 1,000,000,000"):
        beats = ws.read(tmp_path / "holter.ecg", qt=True)
    assert (beats.rr_ms.tolist(), beats.start_hour, beats.age, beats.sex) == (
        record.beats.rr_ms.tolist(),
        21.5,
        59,
        "F",
    )
    assert np.nanstd(beats.qt_ms - ecg.qt_ms[1:]) < 1
    (tmp_path / "holter.ann").write_bytes(
        ishne_annotations(np.insert(record.samples, 2, record.samples[1] + 9), labels)
    )
    write_record(tmp_path, "other", ending="ecg")
    labelled, other = map(ws.read, ws.records(tmp_path))
    assert (len(labelled), np.flatnonzero(~labelled.normal).tolist(), len(other)) == (len(beats), [1, 2], 399)
    assert len(ws.read(tmp_path / "other.ecg")) == 399


@pytest.mark.parametrize("name", ["holter.ecg", "labels.ann", "raw", "saved"])
def test_a_sampling_rate_that_the_file_contradicts_is_refused(tmp_path, name):
    record = ws.simulate(hours=0.01, ectopic_share=0, sampling_rate=250)
    signal = (record.ecg(leads=1).signal * 1000).astype("<i2")
    (tmp_path / "holter.ecg").write_bytes(ishne(b"ISHNE1.0", signal.tobytes(), 1, len(signal)))
    (tmp_path / "labels.ann").write_bytes(ishne_annotations(record.samples, "N" * len(record.samples)))
    (tmp_path / "raw.dat").write_bytes(signal.tobytes())
    (tmp_path / "raw.hea").write_text(f"raw 1 250 {len(signal)}\nraw.dat 16 1000 16 0 0 0 0 ECG\n")
    ws.write(record.beats, tmp_path / "saved.atr")
    assert len(ws.read(tmp_path / name, sampling_rate=250)) == len(record.beats)
    with pytest.raises(ws.InputError, match="sampled at 250 Hz, not 500"):
        ws.read(tmp_path / name, sampling_rate=500)


def test_edf(tmp_path):
    record = ws.simulate(hours=0.1, ectopic_share=0)
    signal = record.ecg().signal[: 355 * 250, 0]
    other = edfio.EdfSignal(np.sin(np.arange(355 * 50)), 50, label="EEG Fz")
    edfio.Edf([other, edfio.EdfSignal(-1000 * signal, 250, label="EKG")], starttime=dt.time(22, 15)).write(
        tmp_path / "a.edf"
    )
    beats = ws.read(tmp_path / "a.edf", qt=True)
    assert (beats.start_hour, beats.rr_ms.tolist()) == (22.25, record.beats.rr_ms[: len(beats)].tolist())
    assert min(beats.time_s[-1], np.nanmean(beats.qt_ms)) > 350
    edfio.Edf([other]).write(tmp_path / "b.edf")
    with pytest.raises(ws.InputError, match="no ECG among its signals"):
        ws.read(tmp_path / "b.edf")
    (tmp_path / "c.edf").write_bytes((tmp_path / "a.edf").read_bytes()[:400])
    with pytest.raises(ws.InputError, match="not a valid EDF"):
        ws.read(tmp_path / "c.edf")


def test_a_folder_of_mixed_files(cli, tmp_path):
    folder = write_record(tmp_path / "mixed").parent
    for name, content in {
        "a.hrm": SAMPLES["polar"],
        "a.csv": SAMPLES["table"],
        "letter.txt": b"Dear all",
        "lost.txt": b"",
    }.items():
        (folder / name).write_bytes(content)
    (folder / "groups.csv").write_text("record,age\nrec,50\na.csv,51\n")
    assert cli("analyze", folder, "--out", folder / "out", "--groups", folder / "groups.csv", "--jobs", 1)[0] == 1
    assert table(folder / "out", "records")[["record", "beats_from"]].to_numpy().tolist() == [
        ["a.csv", "table"],
        ["a.hrm", "polar"],
        ["rec", "atr"],
    ]
    why = table(folder / "out", "notes").groupby("what")["why"].sum()
    assert ("letter.txt" in why["passed over"], "lost.txt is empty" in why["whole record"]) == (True, True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_absurd_input_is_refused_within_2_gb(tmp_path):
    (tmp_path / "years.csv").write_text("time,rr\n1971-01-01 10:00:00,800\n2021-01-01 10:00:00,800\n")
    (tmp_path / "beats.csv").write_text("time\n0.5\n1577880000.5\n")
    (tmp_path / "huge.hea").write_text("huge 1 250 1000000000000\nhuge.dat 16\n")
    (tmp_path / "huge.dat").write_bytes(bytes(10_000))
    (tmp_path / "pause.hea").write_text("pause/2 1 250\nsmall 5000\n~ 1000000000000\n")
    (tmp_path / "small.hea").write_text("small 1 250 5000\nhuge.dat 16\n")
    with (tmp_path / "big.txt").open("wb") as file:
        file.write(b"800\n" * 20_000)
        file.truncate(2**32)
    script = """
        import os, resource
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        import pytest, wfdb_symbolic as ws
        rr = {"RRI": [800, 810] * 500}
        for name in ("years.csv", "beats.csv", "huge", "pause", "big.txt"):
            pytest.raises(ws.InputError, ws.read, name)
        pytest.raises(ws.InputError, ws.features, [0, 1.6e12], 1000)
        pytest.raises(ws.InputError, ws.features, {"RRI": [800] * 9 + [1.6e12]})
        for call, options in (
            (ws.hrv_dominance, {"length": 30}),
            (ws.hrv_words, {"length": 30}),
            (ws.hrv_daynight, {"distribution_length": 30}),
            (ws.hrv_patterns, {"levels": 10**9}),
            (ws.hrv_rrqt, {"joint_length": 30}),
        ):
            pytest.raises(ws.InputError, call, rr, **options)
    """
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr[-2000:]) == (0, "")


@pytest.mark.parametrize(
    ("file", "count", "mean_ms", "start", "gaps"),
    [
        ("polar/exercise_rri.hrm", 4117, 622.247, "08:50:31", 0),
        ("elite_hrv/2017-06-29 13-11-53.txt", 4201, 735.431, "13:11:53", 0),
        ("empatica/IBI.csv", 2258, 978.147, "07:50:45", 76),
        ("sdf/Ex_F1.sdf", 320564, 797.071, "16:49:52", 0),
        ("sdf/Ex_M1.sdf", 310328, 946.265, "18:20:48", 0),
        ("mmash/user_1/RR.csv", 91858, 712.331, "10:10:17", None),
        ("mmash/user_8/RR.csv", 71498, 831.834, "09:53:08", None),
        ("text/logger.rr.csv", 11463, 534.280, "06:11:07", None),
        ("text/SampleExport.txt", 423, 707.544, None, 0),
        ("text/RR.csv", 1943, 926.711, None, 0),
        ("text/n1nn.txt", 99762, 796.135, None, 103),
        ("text/100m.txt", 2272, 794.594, None, 0),
        ("ishne/1-300m.ann", 1226, 1212.219, "05:09:00", 0),
        ("ishne/1-300m.ecg", 1226, 1212.219, "05:09:00", 0),
    ],
)
@pytest.mark.filterwarnings("ignore:.*the clock is UTC", "ignore:.*pulse sensor")
def test_real_exports(data, file, count, mean_ms, start, gaps):
    beats = ws.read(data / "exports" / file)
    assert (len(beats), beats.rr_ms.mean()) == (count, pytest.approx(mean_ms, abs=0.001))
    assert (beats.start_hour and f"{dt.timedelta(seconds=round(beats.start_hour * 3600))!s:0>8}") == start
    assert gaps in (None, beats.after_gap.sum())


@pytest.mark.filterwarnings("ignore:.*the clock is UTC", "ignore:.*pulse sensor")
def test_more_of_the_real_exports(data):
    exports = data / "exports"
    with pytest.raises(ws.InputError, match="heart rate"):
        ws.read(exports / "polar/bpm_not_rr.hrm")
    with pytest.warns(ws.AnalysisWarning, match="placeholder"):
        beats = ws.read(exports / "edf/Subject00_1.edf")
    assert (len(beats), beats.rr_ms.mean(), beats.start_hour) == (
        pytest.approx(228, abs=1),
        pytest.approx(788, abs=2),
        None,
    )
    beats = ws.read(exports / "mmash/user_8/RR.csv")
    assert beats.start_hour * 3600 + beats.time_s[-1] == pytest.approx(86400 + 9 * 3600 + 8 * 60 + 9, abs=3)
    assert ws.read(exports / "text/logger.rr.csv").after_gap.sum() < 5
    text, binary = ws.read(exports / "text/100m.txt"), ws.read(data / "physionet/mitdb/100")
    assert (text.fs, text.rr_ms.tolist(), text.normal.tolist()) == (360, binary.rr_ms.tolist(), binary.normal.tolist())
    assert ws.records(exports / "mmash") == [str(exports / f"mmash/user_{k}/RR.csv") for k in (1, 8)]
