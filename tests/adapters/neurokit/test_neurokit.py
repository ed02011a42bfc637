import inspect

import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
from helpers import noisy, quiet, series
from wfdb_symbolic.adapters.neurokit.inputs import as_beats

import wfdb_symbolic as ws

RR = noisy(700)
PEAKS = np.cumsum([100, *RR]).astype(int)
MARKS = np.bincount(PEAKS, minlength=PEAKS[-1] + 50)
INFO = {"ECG_R_Peaks": PEAKS, "sampling_rate": 1000, "method_peaks": "neurokit"}
ALL_THREE = {"quantization_level_max_min": (6,), "sigma_rate": (0.05,)}


@pytest.mark.parametrize(
    "data",
    [
        PEAKS,
        PEAKS.tolist(),
        pd.Series(PEAKS, index=PEAKS[::-1]),
        MARKS,
        INFO,
        {"PPG_Peaks": PEAKS},
        pd.DataFrame({"RSP_Peaks": 0, "ECG_R_Peaks": MARKS}),
        (pd.DataFrame({"ECG_R_Peaks": MARKS}), INFO),
        (PEAKS, 1000),
        {"RRI": RR},
        {"RRI": RR, "RRI_Time": PEAKS[1:] / 1000},
        {"RRI": RR, "RRI_Time": PEAKS[1:]},
        {"RRI": RR, "RRI_Time": PEAKS[:-1] / 1000},
        pd.DataFrame({"RRI": RR}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*pulse sensor")
def test_every_input_of_hrv_time(data):
    theirs = nk.hrv_time(data[0] if isinstance(data, tuple) else data, 1000)  # 0.2.13 stumbles over pairs
    assert as_beats(data, 1000).rr_ms.mean() == pytest.approx(theirs["HRV_MeanNN"][0])
    pd.testing.assert_frame_equal(ws.hrv_dominance(data, 1000), ws.hrv_dominance(series(RR)))


@pytest.mark.parametrize("dtype", ["int16", "uint16", "uint64", "float32", "Int64"])
def test_number_types_and_missing_ends(dtype):
    peaks = pd.Series(PEAKS[:35]).astype(dtype)
    assert as_beats(peaks, 1000).rr_ms.tolist() == RR[:34].tolist()
    assert (
        as_beats({"RRI": peaks.diff() if dtype[0] != "u" else RR[:34].astype(dtype)}).rr_ms.tolist() == RR[:34].tolist()
    )
    padded = np.array([np.nan, *PEAKS[:35], np.nan])
    assert as_beats(padded, 1000).rr_ms.tolist() == RR[:34].tolist()
    assert np.isnan(padded[[0, -1]]).all()


@pytest.mark.parametrize(
    ("data", "rate", "message"),
    [
        (PEAKS, None, "There is no default"),
        (pd.DataFrame({"ECG_R_Peaks": MARKS}), None, "There is no default"),
        (PEAKS, -1, "sampling_rate is -1"),
        (RR, 1000, "If they are RR intervals"),
        ([800] * 50, 1000, "If they are RR intervals"),
        (PEAKS / 1000, 1000, "no human heartbeat"),
        ({"RRI": RR / 1000}, None, "looks like seconds"),
        ({"RRI": 60_000 / RR}, None, "heart rate"),
        ({"RRI": [800, -5, 800]}, None, "interval 2 is -5"),
        ({"RRI": RR, "RRI_Time": np.arange(700) / 4}, None, "interpolated"),
        ({"RRI": RR, "RRI_Time": [1, 2]}, None, "2 times for 700"),
        ({"RRI": []}, None, "no interval"),
        ([], 1000, "no interval"),
        ([500], 1000, "no interval"),
        (np.ones((3, 3)), 1000, "shape"),
        (None, 1000, "one sequence"),
        ({"EDA": [1]}, 1000, "needs ECG_R_Peaks"),
    ],
)
def test_wrong_input_is_named(data, rate, message):
    with pytest.raises(ws.InputError, match=message):
        ws.features(data, rate)


def test_the_datas_own_rate_wins_as_in_neurokit():
    with pytest.warns(ws.AnalysisWarning, match="own 1000 Hz"):
        assert ws.hrv_dominance(INFO, 500).equals(ws.hrv_dominance(INFO))


def test_no_word_spans_a_gap():
    rr = np.array([700.0] * 100 + [np.nan] + [900] * 100)
    by_time = {"RRI": np.delete(rr, 100), "RRI_Time": np.delete(np.cumsum(np.nan_to_num(rr, nan=800)), 100) / 1000}
    for data in ({"RRI": rr}, by_time, {"RRI": np.nan_to_num(rr, nan=60_000)}):
        assert ws.hrv_patterns(data)["HRV_Symbolic_MaxMin6_0V"][0] == 1
        assert ws.hrv_dominance(data, labels="given")["HRV_Dominance3_O"][0] == 1


def test_an_artefact_that_stretches_the_levels_is_pointed_out():
    with pytest.warns(ws.AnalysisWarning, match="8000 ms"):
        ws.hrv_patterns({"RRI": [*RR, 8000]})


@quiet
def test_a_whole_neurokit_workflow():
    _, info = nk.ecg_peaks(nk.ecg_simulate(120, sampling_rate=250, method="simple", random_state=1), 250)
    info["ECG_R_Peaks"] = info["ECG_R_Peaks"] + np.arange(len(info["ECG_R_Peaks"])) % 3 * 2
    both = pd.concat([nk.hrv_time(info), ws.hrv_dominance(info)], axis=1)
    assert both.shape == (1, nk.hrv_time(info).shape[1] + 7)


@pytest.mark.parametrize("record", ["nsrdb/16483", "chfdb/chf05", "mitdb/100"])
def test_real_windows_against_hrv_symbolic(physionet, record):
    beats = ws.read(physionet / record)
    whole = np.round(beats.rr_ms * beats.fs / 1000)
    compared = 0
    for first in range(0, len(whole) - 300, len(whole) // 40):
        samples = whole[first : first + 300]
        if samples.max() > 2 * beats.fs:
            continue
        ours = ws.hrv_patterns({"RRI": samples * 1000 / beats.fs})
        # In multiples of 6, NeuroKit2's edges are whole numbers, and its ties are exact too.
        theirs = nk.hrv_symbolic({"RRI": samples * 6}, **ALL_THREE)
        if samples.mean() % 1 == 0:  # it puts a value on the mean into the lower sigma level
            theirs = theirs.filter(regex="MaxMin|EqualProb")
        pd.testing.assert_frame_equal(ours[theirs.columns], theirs)
        compared += 1
    assert compared > 30


@pytest.mark.parametrize("quantiser", ["maxmin", "equalprob", "sigma"])
def test_day_night_windows_against_hrv_symbolic(quantiser):
    rr = 800 + np.random.default_rng(1).normal(0, 30, 1500)
    theirs = pd.concat(nk.hrv_symbolic({"RRI": rr[k : k + 300]}, **ALL_THREE) for k in range(0, 1201, 150)).median()
    ours = ws.analyze({"RRI": rr}, only="daynight", daynight={"quantiser": quantiser}).features
    assert [(name, value) for name, value in ours.items() if name.endswith("_All")] == [
        (name, pytest.approx(theirs[name.removesuffix("_All")])) for name in list(ours)[-4:]
    ]


@pytest.mark.filterwarnings("ignore:.*Mixed words dominate")
def test_chi_square_takes_its_reference_in_any_form():
    group = pd.concat([ws.hrv_dominance({"RRI": noisy(900, seed, 50)}, labels="given") for seed in range(3)])
    ref, own = group.mean().to_numpy()[:5] * 100, ws.hrv_dominance(INFO).to_numpy()[0, :5] * 100
    for reference in (group, group.mean(), ref / 100, dict(zip("SAODV", ref / 100, strict=True))):
        found = ws.hrv_dominance(INFO, reference=reference)["HRV_Dominance3_ChiSquare"][0]
        assert found == pytest.approx(((own - ref) ** 2 / ref).sum())
    with pytest.raises(ws.InputError, match="not percent"):
        ws.hrv_dominance(INFO, reference=ref)
    with pytest.warns(ws.AnalysisWarning, match="absent from the reference"):
        assert np.isnan(ws.hrv_dominance(INFO, reference=[0, 0.2, 0.4, 0.2, 0.1])["HRV_Dominance3_ChiSquare"][0])


@quiet
def test_features_is_flat_and_takes_options():
    found = ws.features(INFO, start="10:00", dominance={"length": 5})
    assert all(type(value) is float and name.startswith("HRV_") for name, value in found.items())
    assert found["HRV_Dominance5_O"] == ws.hrv_dominance(INFO, length=5)["HRV_Dominance5_O"][0]
    assert found["HRV_Symbolic_MaxMin6_0V_Day"] >= 0
    assert inspect.signature(ws.hrv_dominance).parameters["length"].default == 3


@pytest.mark.filterwarnings("ignore")
def test_register_is_idempotent_reversible_and_replaces_nothing():
    before, names, peaks = nk.hrv, set(dir(nk)), PEAKS[:130]
    plain = nk.hrv(peaks, 1000)
    assert "hrv_dominance" not in names
    try:
        ws.register()
        assert (nk.hrv_dominance, nk.hrv) == (ws.hrv_dominance, before)
        ws.register(extend_hrv=True)
        ws.register(extend_hrv=True)
        extended = nk.hrv(peaks, 1000)
        assert extended.columns.is_unique
        pd.testing.assert_frame_equal(extended[plain.columns], plain)
        assert extended["HRV_Dominance3_O"][0] == ws.hrv_dominance(peaks, 1000)["HRV_Dominance3_O"][0]
        with pytest.warns(ws.AnalysisWarning, match="There is no default"):
            no_rate = nk.hrv(peaks)
        assert list(no_rate) == list(extended)
        assert np.isnan(no_rate["HRV_Dominance3_O"][0])
    finally:
        ws.unregister()
    ws.unregister()
    assert (nk.hrv, set(dir(nk))) == (before, names)


def test_register_leaves_a_function_of_neurokits_own(monkeypatch):
    monkeypatch.setattr(nk, "hrv_patterns", len, raising=False)
    with pytest.warns(ws.AnalysisWarning, match="has its own"):
        ws.register()
    ws.unregister()
    assert nk.hrv_patterns is len
