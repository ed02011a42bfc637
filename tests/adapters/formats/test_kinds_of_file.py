import contextlib
import gzip
import struct

import numpy as np
import pytest
from helpers import quiet, table, write_record
from hypothesis import given, settings
from hypothesis import strategies as st
from made_files import ECG, ENDS, FIT_START, HEART, RR, TIMES_S, fit_file, matlab, read, rows, workbook, zipped
from scipy.interpolate import CubicSpline
from wfdb_symbolic.adapters.formats import packed
from wfdb_symbolic.adapters.formats.text import raw_ecg

import wfdb_symbolic as ws

PLAIN = "\n".join(map(str, RR))


def fit(pause_s=0):
    """Records with a timestamp, HRV messages, and an activity whose local time is an hour ahead of 07:30 UTC."""
    start = FIT_START
    body = struct.pack("<BxxHB3B", 0x40, 20, 1, 253, 4, 0x86) + struct.pack("<BxxHB3B", 0x41, 78, 1, 0, 4, 0x84)
    for k, (end, rr) in enumerate(zip(ENDS, RR, strict=True)):
        body += struct.pack("<BIBHH", 0, start + end // 1000 + pause_s * (k >= 20), 1, rr, 0xFFFF)
    body += struct.pack("<BxxHB6BBII", 0x42, 34, 2, 253, 4, 0x86, 5, 4, 0x86, 2, start + 60, start + 3660)
    return fit_file(body)


SML = "<sml><Header><DateTime>2020-01-02T08:30:00</DateTime></Header>"
SML += f"<R-R><Data>{' '.join(map(str, RR))}</Data></R-R></sml>"
EMPATICA = rows("1720081800.000000, IBI", ENDS / 1000, RR / 1000)
INTERVALS = {
    "a.fit": fit(),
    "a.mat": matlab(rr=RR),
    "a.sml": SML.encode(),
    "a.xlsx": workbook(about=[["made by", "us"]], beats=[["RR (ms)"], *([int(value)] for value in RR)]),
    "a.txt.gz": gzip.compress(PLAIN.encode()),
    "a.zip": zipped(**{"IBI.csv": EMPATICA, "TEMP.csv": "1720081800\n4\n33.1\n33.2\n"}),
    "a.txt": rows(
        "HRV ANALYSIS RESULTS\nKubios HRV\n\n , Time, RR interval, Frequency,\n , (s), (s), (Hz),",
        [""] * 40,
        ENDS / 1000,
        RR / 1000,
        [0.5] * 9 + [""] * 31,
    ).encode(),
}
ECGS = {
    "times": rows("time,ECG", TIMES_S.round(3), ECG.round(3)),
    "nameless": rows("", TIMES_S.round(3), ECG.round(3), sep="\t"),
    "watch": rows(
        "Recorded Date,2020-01-02 21:30:05 +0100\nSample Rate,250 hertz\n\nLead,Lead I\nUnit,µV\n",
        (1000 * ECG).round(3),
    ),
    "logger": rows(
        "sensor timestamp [ns];ecg [uV]", 10**17 + np.arange(len(ECG)) * 4_000_000, (1000 * ECG).astype(int), sep=";"
    ),
    "packets": rows("timestamp,sample", np.arange(len(ECG)) // 16 * 64, (1000 * ECG).astype(int)),
}


@quiet
@pytest.mark.parametrize("name", INTERVALS)
def test_new_formats(tmp_path, name):
    beats = read(tmp_path, INTERVALS[name], name)
    assert (beats.name, beats.rr_ms.tolist(), beats.after_gap[1:].any()) == ("a", RR.tolist(), False)
    assert beats.start_hour == (pytest.approx(8.5) if name[2:] in ("fit", "sml", "zip") else None)
    with pytest.raises(ws.InputError):
        ws.read(tmp_path / name, sampling_rate=250)


def test_a_pause_in_a_fit_file_is_a_gap(tmp_path):
    assert np.flatnonzero(read(tmp_path, fit(pause_s=120), "a.fit").after_gap[1:]).tolist() == [19]


@quiet
@pytest.mark.parametrize("name", [*INTERVALS, "ecg.csv"])
@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 6000), st.integers(0, 255)), max_size=4), st.none() | st.integers(0, 6000))
def test_damage_gives_a_series_or_an_input_error(tmp_path, name, changes, size):
    content = bytearray(INTERVALS.get(name) or ECGS["times"][:15_000].encode())
    for at, byte in changes:
        content[at % len(content)] = byte
    with contextlib.suppress(ws.InputError):
        assert isinstance(read(tmp_path, bytes(content[:size]), name), ws.BeatSeries)


@quiet
@pytest.mark.parametrize("kind", ECGS)
def test_a_raw_ecg_in_text_is_read_in_chunks(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(raw_ecg, "_CHUNK", 30_000)
    beats = read(tmp_path, ECGS[kind])
    assert beats.rr_ms == pytest.approx(HEART.beats.rr_ms, abs=8)
    with pytest.raises(ws.InputError, match="not 500"):
        ws.read(tmp_path / "a.csv", sampling_rate=500)


def test_a_raw_ecg_needs_its_rate_and_keeps_its_gaps(tmp_path):
    with pytest.raises(ws.InputError, match="give its sampling_rate"):
        read(tmp_path, rows("", (512 + 200 * ECG).astype(int)))
    assert ws.read(tmp_path / "a.csv", sampling_rate=250).rr_ms == pytest.approx(HEART.beats.rr_ms, abs=4)
    kept = (TIMES_S < 10) | (TIMES_S > 16)
    beats = read(tmp_path, rows("time,ECG", TIMES_S[kept].round(3), ECG[kept].round(3)))
    assert beats.time_s[-1] == pytest.approx(HEART.beats.time_s[-1], abs=0.01)
    assert beats.rr_ms[beats.normal].max() < 1500


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (rows("", np.arange(1.0, 41), 2280 + RR % 3), {}, "sensor's readings"),
        (rows("temperature", RR), {}, "sensor's signal"),
        (rows("RR [1/256 s]", RR // 4), {"unit": "bpm"}, "its name and values show"),
        (rows("RR [ms]", RR), {"unit": "500Hz"}, "its name and values show"),
        (rows("", ENDS // 5, "N" * 40, sep=";"), {}, "a rate such as"),
        (rows("time,hr", range(40), 60_000 // RR), {"unit": "bpm"}, "export the RR intervals instead.$"),
        (f"RR raw\n{PLAIN}\nRR corrected\n{PLAIN}", {}, "second series"),
        (rows("hr,rr", [75] * 40, ["800 820", *RR[1:]]), {}, "several intervals"),
        (rows("time,rr", np.arange(200) / 20, np.repeat(RR[:10], 20)), {}, "repeats each"),
        ("record,group,age\n100,a,800\n101,b,810\n102,b,790", {}, "about records"),
        (zipped(**{"../out.txt": PLAIN}), {}, "leads outside"),
        (zipped(**{"inner.zip": INTERVALS["a.zip"]}), {}, "archive in an archive"),
        ('<!DOCTYPE sml [<!ENTITY a "800">]>' + SML, {}, "EntitiesForbidden"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_refusal_names_its_cause(tmp_path, text, options, cause):
    with pytest.raises(ws.InputError, match=cause):
        read(tmp_path, text, **options)


@pytest.mark.parametrize("content", [gzip.compress(bytes(10**6)), zipped(a=bytes(10**6))], ids=["gzip", "zip"])
def test_an_archive_has_the_limit_of_text(tmp_path, monkeypatch, content):
    monkeypatch.setattr(packed, "MAX_FILE_BYTES", 10**5)
    with pytest.raises(ws.InputError, match="unpacks to more"):
        read(tmp_path, content)


def test_resampled_intervals_are_refused():
    beats = ws.simulate(hours=0.2, ectopic_share=0).beats
    grid = np.arange(1, 700, 0.25)
    for values in (np.interp(grid, beats.time_s, beats.rr_ms), CubicSpline(beats.time_s, beats.rr_ms)(grid)):
        with pytest.raises(ws.InputError, match="resampled"):
            ws.features({"RRI": values})
    breathing = 900 + 100 * np.sin(np.arange(600) * 0.55) + np.random.default_rng(0).normal(0, 4, 600)
    with pytest.warns(ws.AnalysisWarning, match="slow breathing"):
        assert len(ws.label_beats({"RRI": breathing})) == 600


@quiet
def test_what_the_file_says_is_used(tmp_path):
    ticks = np.append(0, RR // 4)
    for header in ("time [s],RR_interval [s/256]", "time [s],RR"):
        assert read(tmp_path, rows(header, 10 + np.cumsum(ticks) / 256, ticks)).rr_ms == pytest.approx(
            ticks[1:] / 0.256
        )
    assert read(tmp_path, rows("PP-interval [ms];blocker", RR, [1, 1] + [0] * 38, sep=";")).normal.sum() == 38
    beats = read(tmp_path, rows("duration,offline", [*RR, 9000, 800], ["false"] * 40 + ["true", "false"]))
    assert (len(beats), beats.time_s[-1]) == (41, pytest.approx(ENDS[-1] / 1000 + 9.8))
    assert read(tmp_path, f"Start time: 14.03.2020 9:30:00 PM\nRR\n{PLAIN}").start_hour == 21.5
    assert read(tmp_path, f"Exported: 14.03.2020 21:30:00\nRR\n{PLAIN}").start_hour is None
    assert read(tmp_path, f"Recording time: 00:05:12\nRR\n{PLAIN}").start_hour is None
    assert len(read(tmp_path, f"Name;Age;Sex\nA;50;F\n\nRR\n{PLAIN}")) == 40
    assert read(tmp_path, PLAIN, "H10_20220425_113000_RR.txt").start_hour == 11.5
    assert "UTC" in read(tmp_path, rows("timestamp,rr", 16 * 10**11 + ENDS, RR)).notes[0].why
    assert read(tmp_path, PLAIN + "\n@").notes[0].what == "last row"


@quiet
def test_folders_and_archives_of_records(cli, tmp_path):
    folder, source = tmp_path / "in", tmp_path / "source"
    (folder / "wrist").mkdir(parents=True)
    (folder / "wrist/IBI.csv").write_text(EMPATICA)
    (folder / "wrist/TEMP.csv").write_text("1720081800\n4\n33.1\n33.2\n")
    (folder / "subjects.csv").write_text("record,group,age\nwrist,a,50\nmany/x,b,60\n")
    (folder / "people.xlsx").write_bytes(workbook(all=[["ID", "Age"], [1, 50], [2, 60]]))
    (folder / "consent.zip").write_bytes(zipped(form="words only"))
    write_record(source, "holter")
    files = {f"wfdb_{path.name}": path.read_bytes() for path in source.iterdir()}
    (folder / "many.zip").write_bytes(zipped(**files, **{"x.txt": PLAIN, "y.fit": fit()}))
    assert [ws.read(name).name for name in ws.records(folder / "many.zip")] == ["wfdb_holter", "x", "y"]
    assert cli("analyze", folder, "--out", tmp_path / "out", "--no-report", "--jobs", 2)[0] == 0
    assert sorted(table(tmp_path / "out", "features")["record"]) == ["many/wfdb_holter", "many/x", "many/y", "wrist"]
    assert ws.study(folder, out=tmp_path / "out", report=False, jobs=1).resumed == 4


def test_loose_ends_of_wfdb(tmp_path):
    write_record(tmp_path, "r", header="r 0 250\n# produced by a converter\n# 69 M 1085\n")
    assert (ws.read(tmp_path / "r").age, ws.read(tmp_path / "r").sex) == (69, "M")
    (tmp_path / "r.atr").write_bytes(b"".join(struct.pack("<xcHH10x", b"N", 0, 200 * k) for k in range(1, 30)))
    with pytest.raises(ws.InputError, match="AHA format"):
        ws.read(tmp_path / "r")
    (tmp_path / "m.hea").write_text("m/3 1 250 7500\nr 2500\nr 2500\n")
    (tmp_path / "r.hea").write_text("r 1 250 2500\nr.dat 16\n")
    (tmp_path / "r.dat").write_bytes(bytes(5000))
    with pytest.raises(ws.InputError, match="2 of its 3 segments"):
        ws.read(tmp_path / "m")


@quiet
@pytest.mark.parametrize(
    ("name", "count", "mean_ms", "start"),
    [
        ("garmin.fit", 8174, 467.528, (21, 58, 15)),
        ("suunto.sml", 5796, 402.027, (9, 45, 0)),
        ("empatica_e4.zip", 2258, 978.147, (7, 50, 45)),
        ("RR.xlsx", 1943, 926.711, None),
        ("kubios_report.txt", 713, 792.801, None),
        ("hexoskin_RR_interval.csv", 141, 829.178, None),
        ("Polar_Sense_PPI.txt", 442, 1154.570, (11, 39, 41)),
        ("hrv_logger.csv", 426, 783.984, (20, 49, 27)),
        ("raw_ecg_250hz.csv", 119, 1005, None),
        ("opensignals.txt", 28, 772, (7, 3, 47)),
        ("biopac.acq", 7, 927, None),  # an eighth interval would span the place where the file was appended to
    ],
)
def test_real_devices(data, name, count, mean_ms, start):
    beats = ws.read(data / "devices" / name, sampling_rate=250 if "250hz" in name else None)
    assert (len(beats), beats.rr_ms.mean()) == (count, pytest.approx(mean_ms, abs=0.001 if mean_ms % 1 else 1))
    assert beats.start_hour == (start and pytest.approx(np.dot(start, [1, 1 / 60, 1 / 3600]), abs=1 / 3600))


def test_a_wfdb_signal_that_is_not_named_as_an_ecg_is_noted(tmp_path):
    (tmp_path / "r.dat").write_bytes((1000 * ECG).astype("<i2").tobytes())
    (tmp_path / "r.hea").write_text(f"r 1 250 {len(ECG)}\nr.dat 16 1000/mV 16 0 0 0 0 chest\n")
    with pytest.warns(ws.AnalysisWarning, match="'chest' was used as the ECG"):
        ws.read(tmp_path / "r")


@quiet
def test_column_names_a_matlab_matrix_or_one_of_its_signals(tmp_path):
    beats = read(tmp_path, matlab(ecg=ECG, fs=HEART.fs), "a.mat")
    matrix = matlab(val=np.c_[np.zeros(len(ECG)), ECG], fs=HEART.fs)
    assert read(tmp_path, matrix, "b.mat", column="val").rr_ms.tolist() == beats.rr_ms.tolist()
    (tmp_path / "b.info").write_text("1\tMLII\t200\n2\tV5\t200\n")
    assert read(tmp_path, matrix, "b.mat", column="V5").rr_ms.tolist() == beats.rr_ms.tolist()
    with pytest.raises(ws.InputError, match="no regular heartbeats"):
        read(tmp_path, matrix, "b.mat", column="MLII")
    with pytest.raises(ws.InputError, match="no variable 'V6'; it has MLII, V5"):
        read(tmp_path, matrix, "b.mat", column="V6")
