import dataclasses
import pickle

import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
from helpers import noisy, quiet, reasons, series
from hypothesis import given
from hypothesis import strategies as st

import wfdb_symbolic as ws
from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.labelling import screening
from wfdb_symbolic.labelling.networks import Runs
from wfdb_symbolic.labelling.timing import RR_NETWORK

pytestmark = quiet
ZERO_V = "HRV_Symbolic_MaxMin6_0V_All"


def sinus(count=600, mean_ms=800, swing=0.03, period=4.5, seed=0):
    rng, beat = np.random.default_rng(seed), np.arange(count)
    waves = swing * np.sin(2 * np.pi * beat / period) + 0.02 * np.sin(beat / 9)
    return np.round(mean_ms * np.exp(waves + rng.normal(0, 0.006, count)))


def fibrillation(count=600, seed=0):
    return np.round(300 + np.random.default_rng(seed).gamma(6, 70, count))


def labels(rr_ms):
    return ws.label_beats({"RRI": rr_ms}).label


def test_the_network_against_a_plain_loop():
    rng, w = np.random.default_rng(0), RR_NETWORK.weights
    inputs, present = rng.normal(size=(2200, len(w["in"]))).astype(np.float32), rng.random(2200) > 0.1
    state = inputs @ w["in"] + w["in_bias"]
    for layer, dilation in enumerate(RR_NETWORK.dilations):
        active, state = np.maximum(state, 0) * present[:, None], state + w[f"{layer}_bias"]
        for step in range(2200):
            for kernel, other in zip(w[str(layer)], (step - dilation, step, step + dilation), strict=True):
                state[step] += active[other] @ kernel if 0 <= other < 2200 else 0
    logits = (np.maximum(state, 0) @ w["out"] + w["out_bias"]).clip(-50, 50)
    assert np.allclose(RR_NETWORK.probabilities(inputs, present), 1 / (1 + np.exp(-logits)), atol=1e-3)


def test_runs_are_padded_with_their_own_mirror_image():
    runs = Runs(np.array([1, 0, 0, 1, 1, 0], bool), 4)
    assert "".join(runs.laid_out(np.array(list("abcdef")))) == "baabccb" + "ddddd" + "feeffe"
    assert "".join(runs.laid_out(np.array(list("abcdef")))[runs.present]) == "abcdef"


@pytest.mark.parametrize("fs", [128, 250, 1000])
def test_each_fault_gets_its_label(fs):
    rr = sinus().tolist()
    rr[500:501] = [0.4 * rr[500], 0.6 * rr[500]]  # an extra beat
    rr[400:402] = [rr[400] + rr[401]]  # a missed one
    rr[200:240] = [560, 1040] * 20  # bigeminy
    rr[100:102] = [550, 1050]  # a ventricular beat
    rr[50:52] = [540, 880]  # an atrial one
    found = ws.label_beats(np.round(np.cumsum([0, *rr]) * fs / 1000), fs).label
    assert np.flatnonzero(found == "ectopic").tolist() == [50, 51, 100, 101, *range(200, 240)]
    assert np.flatnonzero(found == "artefact").tolist() == [400, 499, 500]
    assert set(found) == {"normal", "ectopic", "artefact"}


def test_fibrillation_and_flutter_between_stretches_of_sinus_rhythm():
    flutter = np.random.default_rng(0).choice([2, 3, 4], 300) * 215 + noisy(300, sd=8) - 800
    found = labels([*sinus(300), *fibrillation(300), *sinus(300), *flutter])
    for part, label in enumerate(("normal", "fibrillation", "normal")):
        assert set(found[300 * part + 15 : 300 * part + 285]) == {label}
    assert np.mean(np.array(found[915:1185]) == "fibrillation") > 0.95


@pytest.mark.parametrize(
    "rr_ms",
    [
        sinus(mean_ms=1050, swing=0.2, period=6),
        sinus(mean_ms=450, swing=0.02, period=5),
        np.round(sinus(2000, swing=0.004) * np.interp(np.arange(2000), [0, 1400, 2000], [1, 0.39, 0.8])),
        np.full(300, 800),
        noisy(900),
        sinus(70),
    ],
    ids=["strong sinus arrhythmia", "a small child", "exercise", "constant", "jitter", "a minute"],
)
def test_what_is_normal(rr_ms):
    assert set(labels(rr_ms)) == {"normal"}


@pytest.mark.parametrize("options", [{}, {"heart_rate": 120}, {"heart_rate_std": 6}, {"method": "simple"}])
def test_neurokits_simulated_beats_are_normal(options):
    ecg = nk.ecg_simulate(60, sampling_rate=250, random_state=1, **options)
    assert set(ws.label_beats(nk.ecg_peaks(nk.ecg_clean(ecg, 250), 250)[1]).label) == {"normal"}
    assert set(ws.delineate_qt(ecg, 250)["label"][2:-1]) == {"normal"}


@given(st.lists(st.lists(st.integers(200, 2500), min_size=1, max_size=60), min_size=1, max_size=4), st.booleans())
def test_nothing_is_seen_across_a_long_gap_and_labelling_twice_changes_nothing(runs, lost_signal):
    joined = np.concatenate([[*run, 20_000 if lost_signal else np.nan] for run in runs])[:-1]
    present = np.isfinite(joined)
    time_s = np.cumsum(np.nan_to_num(joined, nan=11_000))[present] / 1000
    beats = ws.label_beats(ws.BeatSeries("x", joined[present], time_s, np.ones(present.sum())))
    alone = [ws.label_beats(ws.BeatSeries("x", run, np.cumsum(run) / 1000, np.ones(len(run)))).label for run in runs]
    assert beats.label[beats.rr_ms < 20_000].tolist() == np.concatenate(alone).tolist()
    again = ws.label_beats(pickle.loads(pickle.dumps(beats)))
    assert (again.label.tolist(), again.labelled_by) == (beats.label.tolist(), beats.labelled_by)
    assert np.array_equal(beats.normal, beats.label == "normal")


def test_a_few_beats_are_too_few_to_call_fibrillation():
    assert all("fibrillation" not in labels(fibrillation(8, seed)) for seed in range(20))


def test_sinus_beats_between_short_bursts_of_fibrillation_stay_normal():
    found = labels([rr for seed in range(6) for rr in (*sinus(40, 1000, seed=seed), *fibrillation(40, seed) * 0.8)])
    in_burst = np.arange(480) // 40 % 2 == 1
    assert np.mean(found[~in_burst] == "normal") > 0.8
    assert np.mean(found[in_burst] == "normal") < 0.1


def test_a_childs_night_and_a_straps_noise_are_no_fibrillation(data):
    """Both were trained on, so this guards the code, and is no measure of accuracy."""
    for path, most in (
        ("physionet/rr-interval-healthy-subjects/402.txt", 0.02),
        ("exports/mmash/user_1/RR.csv", 0.002),
    ):
        assert np.mean(ws.label_beats(data / path).label == "fibrillation") < most


def test_the_same_heart_gives_the_same_numbers_without_its_labels():
    record = ws.simulate("heart_failure", hours=2)
    labelled, bare = ws.analyze(record.beats), ws.analyze(record.samples, record.fs)
    as_released = ws.analyze(record.samples, record.fs, labels="given")
    assert bare.features[ZERO_V] == pytest.approx(labelled.features[ZERO_V], abs=0.005)
    assert as_released.features[ZERO_V] > labelled.features[ZERO_V] + 0.1
    assert "RR network" in reasons(bare)
    assert "labels" not in reasons(labelled) + reasons(as_released)
    whole_series = ws.hrv_patterns(record.samples, record.fs).iloc[0].to_dict()
    assert whole_series.items() <= bare.features.items() & as_released.features.items()


def test_a_nan_that_the_labels_cause_names_the_way_out():
    data = {"RRI": fibrillation(2000)}
    result = ws.analyze(data)
    assert np.isnan([result.features[name] for name in (ZERO_V, "HRV_Dominance3_O", "HRV_RR_SD")]).all()
    blamed = [note.what for note in result.notes if 'because of the automatic labels; labels="given"' in note.why]
    # The jump rule alone leaves daynight no window.
    assert blamed == [f"{name}, labels" for name in ("dominance", "words", "rrqt", "standard", "risk", "complexity")]
    assert ws.hrv_dominance(data, labels="given").notna().all(axis=None)
    with pytest.raises(ws.InputError, match="choose from 'auto', 'given'"):
        ws.features(data, labels="none")


def test_so_much_ectopy_is_warned_of():
    with pytest.warns(ws.AnalysisWarning, match="unreliable at such a high share"):
        ws.index_series({"RRI": [*sinus(), *[560, 1040] * 150]})


def test_given_labels_stay_and_only_sustained_fibrillation_is_added():
    rr = np.array([*sinus(), *fibrillation(100), *sinus(), *fibrillation(900, 1), *sinus()])
    rr[50:52] = 550, 1050
    found = ws.label_beats(series(rr, abnormal=[10]))
    assert np.flatnonzero(found.label[:1250] != "normal").tolist() == [10]
    assert (set(found.label[1330:2170]), set(found.label[2250:])) == ({"fibrillation"}, {"normal"})
    assert found.labelled_by == f"test; {RR_NETWORK.title}"


@pytest.mark.parametrize("record", ["ltafdb/00", "ltafdb/115", "chfdb/chf06"])
def test_screening_finds_as_much_as_if_it_looked_everywhere(physionet, monkeypatch, record):
    beats = series(ws.read(physionet / record).rr_ms)
    found = screening.sustained_fibrillation(beats)
    monkeypatch.setattr(screening, "_irregular", lambda beats: np.ones(len(beats), bool))
    everywhere = screening.sustained_fibrillation(beats)
    assert found.sum() > 500
    assert (found != everywhere).sum() < 0.01 * found.sum()


def test_labels_that_are_all_normal_against_all_appearances_are_doubted():
    record = ws.simulate("heart_failure", hours=0.3)
    beats = series(record.beats.rr_ms)
    assert "intervals look ectopic" in reasons(ws.analyze(beats))
    assert ws.label_beats(dataclasses.replace(beats, labelled_by=None)).label.tolist() == record.beats.label.tolist()


def test_normal_and_label_follow_each_other():
    beats = ws.simulate("heart_failure", hours=0.1).beats
    first = np.arange(len(beats)) == 0
    by_mask = dataclasses.replace(beats, normal=beats.normal & ~first)
    assert by_mask.label.tolist() == ["other", *beats.label[1:]]
    assert not dataclasses.replace(beats, label=np.where(first, "excluded", beats.label)).normal[0]
    shorter = dataclasses.replace(beats, **{name: getattr(beats, name)[:300] for name in ("rr_ms", "time_s", "normal")})
    assert np.array_equal(shorter.label == "normal", beats.normal[:300])
    stripped = dataclasses.replace(beats, normal=np.ones(len(beats)))
    assert (stripped.labelled_by, ws.label_beats(stripped).label.tolist()) == (None, beats.label.tolist())
    for wrong, message in (({"label": ["N"] * len(beats)}, "no label"), ({"label": ["normal"]}, "1 values")):
        with pytest.raises(ws.InputError, match=message):
            dataclasses.replace(beats, **wrong)
    with pytest.raises(ws.InputError, match="must agree"):
        ws.BeatSeries("x", [800], [1], [True], label=["ectopic"])


def test_every_label_survives_a_frame():
    names = np.resize(NAMES, 70)
    beats = ws.BeatSeries("x", sinus(70), np.cumsum(sinus(70)) / 1000, names == "normal", label=names)
    assert ws.label_beats(beats.to_frame()).label.tolist() == names.tolist()
    assert ws.label_beats(pd.DataFrame({"RRI": beats.rr_ms, "label": names})).label.tolist() == names.tolist()
