"""Lost signal is no normal interval on any way out, and a corrupt value does not move the clock."""

import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
import wfdb
from helpers import noisy, quiet, reasons, series

import wfdb_symbolic as ws

pytestmark = quiet
LOST, ECTOPIC = [100, 203, 400], [201, 202, 600, 601]


@pytest.fixture(params=["labelled", "not labelled"])
def beats(request):
    rr = noisy(900)
    rr[LOST], rr[ECTOPIC] = [2600, 7000, 90_000], [550, 1050] * 2
    if request.param == "labelled":
        return series(rr, abnormal=ECTOPIC, start_hour=9)
    return ws.BeatSeries("test", rr, np.cumsum(rr) / 1000, np.ones(900))


def test_neurokit_and_tables_get_no_lost_signal(beats):
    assert nk.hrv_time(beats.to_neurokit())["HRV_SDNN"][0] == pytest.approx(25, rel=0.2)
    frame = beats.to_frame()
    assert (set(frame["label"][LOST]), frame["normal"][LOST].any(), len(frame)) == ({"artefact"}, False, 900)
    assert ws.label_beats(frame).label[600] != "normal"


@pytest.mark.parametrize("ending", ["sym", "csv"])
def test_saved_beats_mark_it_and_still_give_the_same_features(beats, tmp_path, ending):
    again = ws.read(ws.write(beats, tmp_path / f"saved.{ending}"))
    assert set(again.label[LOST]) == {"artefact"}
    for options in ({}, {"labels": "given"}, {"cleaning": "omit"}):
        assert ws.features(again, **options) == pytest.approx(ws.features(beats, **options), nan_ok=True)


def test_wfdbs_own_reader_sees_noise_marks_around_it(beats, tmp_path):
    ws.write(beats, tmp_path / "saved.sym")
    marks = wfdb.rdann(str(tmp_path / "saved"), "sym")
    noise = np.array(marks.symbol) == "~"
    assert marks.subtype[noise].tolist() == [-1, 0] * 3
    assert np.diff(marks.sample[noise])[::2] / marks.fs == pytest.approx([2.6, 7, 90], abs=0.01)


def test_the_whole_series_patterns_leave_it_out():
    rr = noisy(900)
    with_gaps, with_lost_signal = (np.where(np.arange(900) % 300 == 99, value, rr) for value in (np.nan, 7000))
    assert ws.hrv_patterns({"RRI": with_lost_signal}).equals(ws.hrv_patterns({"RRI": with_gaps}))


def test_a_very_slow_heart_keeps_its_beats():
    beats = series(noisy(200, sd=60) + 1150)
    assert (beats.rr_ms > 2000).any()
    assert (len(beats.to_neurokit()["RRI"]), beats.to_frame()["normal"].all()) == (200, True)


@pytest.mark.parametrize("record", ["chf2db/chf203", "chf2db/chf212", "nsrdb/16272"])
def test_neurokits_sdnn_of_real_holters_is_ours(physionet, record):
    beats = ws.read(physionet / record)
    ours = ws.hrv_standard(beats, cleaning="omit")["HRV_Standard_SDNN_All"][0]
    assert beats.to_neurokit()["RRI"].std(ddof=1) == pytest.approx(ours, rel=0.01)


@pytest.mark.parametrize("times", [None, "ends", "starts", "whole seconds"])
def test_a_corrupt_value_does_not_move_the_clock(tmp_path, times):
    rr = noisy(2000)
    ends_s = np.cumsum(rr) / 1000
    table = pd.DataFrame({"RR_ms": np.where(np.arange(2000) == 200, 36e6, rr), "label": "N"})
    table.loc[500, "label"] = "V"
    if times:
        table["time_s"] = {"ends": ends_s, "starts": ends_s - rr / 1000, "whole seconds": np.ceil(ends_s)}[times]
    table.to_csv(tmp_path / "list.csv", index=False)
    beats = ws.read(tmp_path / "list.csv")
    assert (len(beats), beats.time_s[-1]) == (1999, pytest.approx(ends_s[-1], abs=2))
    assert (beats.after_gap[200], beats.rr_ms[~beats.normal].tolist()) == (True, rr[500:502].tolist())
    assert "interval 201 lasts 600 minutes" in reasons(beats)


def test_a_pause_that_the_times_bear_out_stays_and_one_without_times_gets_a_note():
    rr = np.where(np.arange(900) == 200, 7200e3, noisy(900))
    timed = ws.label_beats({"RRI": rr, "RRI_Time": np.cumsum(rr) / 1000})
    assert (len(timed), timed.notes) == (900, ())
    rr[200] = 1200e3
    untimed = ws.label_beats({"RRI": rr})
    assert untimed.time_s[-1] == pytest.approx(rr.sum() / 1000)
    assert "lasts 20 minutes. Such a value is taken for lost signal, so it moves the clock" in reasons(untimed)
