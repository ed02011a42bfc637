import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
from helpers import quiet

import wfdb_symbolic as ws

ZERO_V = "HRV_Symbolic_MaxMin6_0V"


def lively(count, seed=0):
    beat = np.arange(count)
    return np.round(
        900 + 45 * np.sin(beat * 1.4) + 40 * np.sin(beat * 0.55) + np.random.default_rng(seed).normal(0, 8, count)
    )


@quiet
def test_the_standard_indices_are_neurokits():
    peaks = np.cumsum(lively(4000)).astype(int)
    ours = ws.hrv_standard(peaks, 1000, labels="given").iloc[0].rename(lambda name: name.split("_", 2)[2])
    theirs = nk.hrv_time(peaks, 1000).iloc[0]
    for index in ("MeanNN", "SDNN", "RMSSD"):
        assert ours[f"{index}_All"] == pytest.approx(theirs[f"HRV_{index}"])
    assert 100 * ours["pNN50_All"] == pytest.approx(theirs["HRV_pNN50"], rel=1e-3)
    assert ours["SDNNI_All"] == pytest.approx(theirs["HRV_SDNNI5"], rel=0.01)
    assert ours["SDANN_All"] == pytest.approx(theirs["HRV_SDANN5"], abs=0.15)
    theirs = nk.hrv_nonlinear(peaks[:400], 1000).iloc[0]
    short = ws.hrv_standard(peaks[:400], 1000, labels="given").iloc[0]
    assert [short[f"HRV_Standard_SD{k}_All"] for k in (1, 2)] == pytest.approx([theirs["HRV_SD1"], theirs["HRV_SD2"]])
    assert (ours["LF_All"], ours["HF_All"]) == pytest.approx((40**2 / 2, 45**2 / 2), rel=0.12)


@quiet
def test_no_difference_spans_the_time_between_stretches():
    rr_ms = np.concatenate([np.tile([600, 610], 500), np.tile([1000, 1010], 500)])
    beats = {"RRI": rr_ms, "RRI_Time": np.cumsum(rr_ms) / 1000}
    found = ws.by_period(beats, {"both": [(0, 500), (700, 1200)]}, only="standard", labels="given")
    assert found["HRV_Standard_RMSSD_All"].item() == pytest.approx(10)


@quiet
def test_a_period_is_the_record_between_its_ends():
    beats = ws.simulate(hours=1, start="09:00").beats
    table = pd.DataFrame({"period": ["rest", "tilt"], "start": ["09:00", "09:30"], "stop": ["09:20", "09:50"]})
    found = ws.by_period(beats, table, only="daynight").set_index("period")
    assert (
        found.loc["tilt", f"{ZERO_V}_All"] == ws.features(beats.between(1800, 3000), only="daynight")[f"{ZERO_V}_All"]
    )
    for wrong in ({}, {"rest": 5}, {"rest": (9000, 9900)}, 7):
        with pytest.raises(ws.InputError, match="period"):
            ws.by_period(beats, wrong)


@quiet
def test_neurokits_epochs_as_periods_or_as_data():
    peaks = np.cumsum(lively(1200)).astype(int) // 4
    signals = pd.DataFrame({"ECG_R_Peaks": np.isin(np.arange(peaks[-1] + 1), peaks).astype(int)})
    epochs = nk.epochs_create(signals, [1000, 120_000], 250, 0, 400, event_labels=["rest", "task"])
    cut, given = (
        ws.by_period(signals, epochs, 250, only="standard"),
        ws.by_period(epochs, sampling_rate=250, only="standard"),
    )
    assert cut["period"].tolist() == given["period"].tolist() == ["rest", "task"]
    assert cut["HRV_Standard_RMSSD_All"].tolist() == pytest.approx(given["HRV_Standard_RMSSD_All"].tolist(), rel=0.01)


@quiet
def test_five_minutes_get_one_shorter_window():
    peaks = np.cumsum(lively(290)).astype(int)
    result = ws.analyze(peaks, 1000)
    assert result.features[f"{ZERO_V}_All"] == pytest.approx(result.features[ZERO_V])
    assert np.isfinite([result.features[name] for name in ("HRV_RRPattern_P2", "HRV_Standard_HF_All")]).all()
    assert any("one of 289 is used" in note.why for note in result.notes)


@quiet
def test_several_lengths_of_dominance_words():
    beats = ws.simulate(hours=0.5).beats
    each = pd.concat([ws.hrv_dominance(beats, length=length) for length in (3, 5, 7)], axis=1)
    pd.testing.assert_frame_equal(ws.hrv_dominance(beats, length=(3, 5, 7)), each)


@quiet
def test_tilt_quickens_the_heart_and_flattens_its_words(physionet):
    beats = ws.read(physionet / "prcp/12726", annotator="wqrs")
    rest, tilt = (row for _, row in ws.by_period(beats, {"rest": (60, 340), "tilt": (400, 588)}).iterrows())
    assert tilt["HRV_Standard_MeanNN_All"] < rest["HRV_Standard_MeanNN_All"] - 100
    assert tilt[f"{ZERO_V}_All"] > rest[f"{ZERO_V}_All"]


@quiet
def test_a_high_kurtosis_of_a_lively_heart_is_noted(physionet):
    notes = ws.analyze(ws.read(physionet / "nsrdb/16773"), only="dominance").notes
    assert any("Mixed words dominate" in note.why for note in notes)
