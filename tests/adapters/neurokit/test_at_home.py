"""What users of wfdb, pandas and NeuroKit2 try first."""

import dataclasses
import datetime as dt

import matplotlib.pyplot as plt
import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
import wfdb
from helpers import noisy, quiet, series
from wfdb_symbolic.adapters.neurokit.inputs import as_beats

import wfdb_symbolic as ws
from wfdb_symbolic.analyses import ANALYSIS_NAMES

RR = noisy(400)


def same(one, other):
    return all(np.allclose(getattr(one, name), getattr(other, name)) for name in ("rr_ms", "time_s", "normal"))


@pytest.mark.parametrize("name", ["RR", "RRI", "IBI", "rr", "RR (ms)"])
def test_a_series_or_a_column_of_intervals(name):
    column = pd.Series(RR, index=np.arange(400)[::-1], name=name)
    for data in (column, column.astype("Int64"), column.to_frame().assign(subject="A"), {name: RR.tolist()}):
        assert same(as_beats(data), series(RR))


def test_seconds_times_and_labels_beside_the_intervals():
    gapped = series(RR, abnormal=(10, 11), gaps=[100])
    frame = pd.DataFrame({"time": gapped.time_s, "IBI": RR / 1000, "label": np.where(np.arange(400) == 10, "V", "N")})
    assert same(as_beats(frame), gapped)
    stamps = pd.Timestamp("2024-03-01 21:30", tz="Europe/Rome") + pd.to_timedelta(gapped.time_s, "s")
    beats = as_beats(pd.Series(RR, index=stamps, name="RR"))
    assert (beats.start_hour, np.flatnonzero(beats.after_gap).tolist()) == (pytest.approx(21.5), [100])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.Series(60_000 / RR, name="RR"), "heart rate"),
        ({"RR": RR, "IBI": RR}, "several columns"),
        ({"RR": RR, "time": [1, 2]}, "do not make a table"),
        ({"RR": []}, "no interval"),
        (pd.Series(["a", "b"], name="IBI"), "no number"),
        (wfdb.Annotation("r", "atr", np.arange(9) * 200, ["N"] * 9), "There is no default"),
        (wfdb.Record(record_name="r", fs=250), "holds no signals"),
    ],
)
def test_what_will_not_do(data, message):
    with pytest.raises(ws.InputError, match=message):
        ws.features(data)


def test_wfdbs_objects_give_what_their_files_give(tmp_path):
    record = ws.simulate(hours=0.05, ectopic_share=0.05, start="22:10")
    stem = str(record.write(tmp_path, record.ecg(leads=2)).with_suffix(""))
    assert same(as_beats(wfdb.rdann(stem, "atr")), ws.read(stem))
    for physical in (True, False):
        beats = as_beats(wfdb.rdrecord(stem, physical=physical))
        assert same(beats, ws.read(stem, annotator="detect"))
        assert (beats.start_hour, beats.simulated) == (record.start_hour, True)


def test_real_annotations_keep_their_rhythm_notes_and_wave_marks(physionet):
    assert same(as_beats(wfdb.rdann(str(physionet / "mitdb/203"), "atr")), ws.read(physionet / "mitdb/203"))
    stem = str(sorted((physionet / "qtdb").glob("*.pu0"))[0].with_suffix(""))
    np.testing.assert_array_equal(
        as_beats(wfdb.rdann(stem, "pu0")).qt_ms, ws.read(stem, annotator="pu0", qt=True).qt_ms
    )


DAYS = series([1000] * 60 * 3600, start_hour=10)


@pytest.mark.parametrize(
    ("start", "stop", "hours"),
    [
        (3600, 7200, (1, 2)),
        (dt.timedelta(hours=59), None, (59, 60)),
        ("11:00", "12:30", (1, 2.5)),
        ("23:00", dt.time(6), (13, 20)),
        ("09:00", "19:00", (23, 33)),  # the first day began too late
        (None, "09:00", (0, 23)),
        (30 * 3600, "17:00", (30, 31)),
        ("09:00", None, (23, 60)),
        (dt.datetime(2024, 1, 1, 12), dt.datetime(2024, 1, 2, 13), (2, 27)),
    ],
)
def test_between(start, stop, hours):
    part = DAYS.between(start, stop)
    assert (part.time_s[[0, -1]] / 3600).tolist() == pytest.approx(hours, abs=1.01 / 3600)
    assert part.start_hour == 10


def test_parts_add_up_and_keep_all_that_belongs_to_a_beat():
    beats = series(RR, abnormal=(5, 300), qt_ms=RR / 2, start_hour=10)
    parts = [beats.between(stop=beats.time_s[200]).to_frame(), beats.between(beats.time_s[200]).to_frame()]
    pd.testing.assert_frame_equal(pd.concat(parts, ignore_index=True), beats.to_frame())
    assert len(beats.between("09:00", "19:00")) == 400


@pytest.mark.parametrize(
    ("start", "stop", "message"),
    [("10:00", "11:00", "no clock"), (500, 600, "run from 1 to 320 s"), (20, 10, "no beat"), (-1, 9, "start is -1")],
)
def test_a_part_that_is_not_there(start, stop, message):
    with pytest.raises(ws.InputError, match=message):
        series(RR).between(start, stop)


def test_the_night_of_a_part_is_the_night_of_the_whole():
    beats = ws.simulate().beats
    whole, part = (ws.analyze(b, only="daynight").features for b in (beats, beats.between("23:00", "06:00")))
    assert part["HRV_Symbolic_MaxMin6_0V_Night"] == pytest.approx(whole["HRV_Symbolic_MaxMin6_0V_Night"], abs=0.02)


def test_neurokit_gets_the_normal_intervals_and_sees_the_breaks():
    beats = series([*RR[:200], 500, 1300, *(RR[200:] + 200)], abnormal=(200, 201))
    beats = dataclasses.replace(beats, time_s=beats.time_s.round(1))  # as a file may round them
    theirs, steps = nk.hrv_time(beats.to_neurokit()), np.delete(np.diff(RR), 199)
    assert theirs["HRV_MeanNN"][0] == pytest.approx(RR.mean() + 100)
    assert theirs["HRV_RMSSD"][0] == pytest.approx(np.sqrt(np.mean(steps**2)))


def test_a_frame_goes_back_in():
    beats = series(RR, abnormal=(7,), gaps=(50,), qt_ms=RR / 2, start_hour=21.5)
    again = as_beats(beats.to_frame())
    assert (same(again, beats), again.start_hour, again.qt_ms.tolist()) == (True, 21.5, beats.qt_ms.tolist())


@pytest.mark.filterwarnings("ignore")
def test_extend_hrv_reaches_the_analyze_functions():
    peaks = np.cumsum(RR[:100] // 4).astype(int)
    marks = np.bincount(peaks, minlength=peaks[-1] + 50)
    ecg, ppg = pd.DataFrame({"ECG_Rate": 75, "ECG_R_Peaks": marks}), pd.DataFrame({"PPG_Rate": 75, "PPG_Peaks": marks})
    calls = [
        (nk.ecg_analyze, ecg),
        (nk.ecg_intervalrelated, {"rest": ecg.assign(Label="rest")}),
        (nk.ppg_analyze, ppg),
        (nk.bio_analyze, ecg),
    ]
    expected = ws.hrv_dominance(peaks, 250)["HRV_Dominance3_O"][0]
    try:
        ws.register(extend_hrv=True)
        for call, data in calls:
            assert np.ravel(call(data, sampling_rate=250)["HRV_Dominance3_O"].iloc[0])[0] == expected
    finally:
        ws.unregister()
    assert "HRV_Dominance3_O" not in nk.ecg_analyze(ecg, sampling_rate=250)


@quiet
@pytest.mark.parametrize("analysis", ANALYSIS_NAMES)
def test_show_draws_one_figure_and_changes_no_number(analysis):
    function, beats = getattr(ws, f"hrv_{analysis}"), ws.simulate(hours=1 if analysis == "surrogates" else 20).beats
    plt.close("all")
    plain = function(beats)
    with pytest.warns(ws.AnalysisWarning, match="no value to draw"):
        function(series(RR[:3]), show=True)
    assert plt.get_fignums() == []
    pd.testing.assert_frame_equal(function(beats, show=True), plain)
    assert len(plt.get_fignums()) == 1
    assert all(ax.has_data() and ax.get_ylabel() for ax in plt.gcf().axes)
    plt.close("all")
