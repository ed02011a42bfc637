"""Simulated ECGs with one known difficulty each, and floors on real records."""

import label_accuracy
import neurokit2 as nk
import numpy as np
import pytest
import wfdb
from helpers import drawn_ecg, quiet
from wfdb_symbolic.adapters.ecg.beats.candidates import steep_peaks

import wfdb_symbolic as ws

pytestmark = quiet
FS = 360
P_WAVE, T_WAVE = (-0.16, 0.05, 0.13), (0.26, 0.1, 0.3)
NARROW = [(-0.028, 0.014, -0.1), (0, 0.025, 1.1), (0.03, 0.02, -0.25)]
WIDE = [(-0.025, 0.05, 0.8), (0.03, 0.05, 0.9), (0.3, 0.11, -0.3)]


def beat_times(mean_s=0.8, swing=0.03, count=150):
    beat = np.arange(count)
    return 0.6 + np.cumsum(mean_s * (1 + swing * np.sin(beat * 1.3) + swing * np.sin(beat / 5)))


def labels(signal, times):
    found = ws.delineate_qt(signal, FS)
    assert found["ECG_R_Peaks"].to_numpy() / FS == pytest.approx(times, abs=0.07)
    return found["label"].to_numpy()


@pytest.mark.parametrize(
    "waves",
    [[P_WAVE, *WIDE], [P_WAVE, *NARROW, (0.28, 0.07, 2.8)], [P_WAVE, *NARROW, (0.24, 0.06, -2)]],
    ids=["bundle branch block", "tall T waves", "deep T waves"],
)
def test_an_unusual_sinus_beat_is_normal(waves):
    assert set(labels(drawn_ecg(FS, (beat_times(), waves)), beat_times())) == {"normal"}


def test_two_to_one_block_is_no_ectopy():
    atrial = beat_times()
    assert set(labels(drawn_ecg(FS, (atrial, [P_WAVE]), (atrial[::2], [*NARROW, T_WAVE])), atrial[::2])) == {"normal"}


def test_a_bundle_branch_block_that_comes_and_goes_is_no_ectopy():
    times = beat_times()
    signal = drawn_ecg(FS, (times, [P_WAVE]), (times[:90], [*NARROW, T_WAVE]), (times[90:], WIDE))
    assert np.mean(labels(signal, times) == "normal") > 0.95


def test_ventricular_beats_that_timing_alone_cannot_show():
    times, late = beat_times(), np.arange(150) % 25 == 12
    times[late] -= 0.05
    signal = drawn_ecg(
        FS, (times[~late], [P_WAVE, *NARROW, T_WAVE]), (times[late], [(0, 0.08, -1.4), (0.27, 0.13, 0.5)])
    )
    assert np.array_equal(labels(signal, times) == "ectopic", late | np.roll(late, 1))
    table = ws.delineate_qt(signal, FS, np.round(times * FS))
    assert np.array_equal(ws.label_beats(table, FS).ventricular, late[1:])
    assert np.array_equal(ws.label_beats(table, FS).normal, ~(late | np.roll(late, 1))[1:])


def test_pacing():
    times = beat_times(0.85, swing=0.0005)
    signal = drawn_ecg(FS, (times, [(-0.075, 0.005, 1.5), (0, 0.08, -1.3), (0.3, 0.13, 0.5)]))
    assert set(labels(signal, times)) == {"paced"}


def test_a_steady_narrow_rhythm_is_not_paced():
    times = beat_times(0.63, swing=0.001, count=25)
    assert set(labels(drawn_ecg(FS, (times, [P_WAVE, *NARROW, T_WAVE])), times)) == {"normal"}


def test_an_irregular_heart_with_p_waves_is_not_fibrillating():
    times = 0.5 + np.cumsum(0.55 + np.random.default_rng(0).gamma(4, 0.08, 200))
    assert np.mean(labels(drawn_ecg(FS, (times, [P_WAVE, *NARROW, T_WAVE])), times) == "fibrillation") < 0.05


def test_the_steep_peaks_are_those_of_neurokits_detector():
    ecg = nk.ecg_clean(nk.ecg_simulate(60, sampling_rate=FS, random_state=1), FS)
    theirs = nk.ecg_findpeaks(ecg, FS)["ECG_R_Peaks"]
    ours = steep_peaks(ecg.astype(np.float32), FS)
    assert np.array_equal(ours[(ours >= theirs[0]) & (ours <= theirs[-1])], theirs)


def test_fibrillation_gets_no_features_unless_labels_are_given():
    times = 0.5 + np.cumsum(0.35 + np.random.default_rng(0).gamma(6, 0.07, 200))
    signal = drawn_ecg(FS, (times, [*NARROW, (0.22, 0.08, 0.25)]))
    record = wfdb.Record((signal + 0.03 * np.sin(np.arange(len(signal)) / FS * 40))[:, None], record_name="af", fs=FS)
    assert set(ws.label_beats(record).label) == {"fibrillation"}
    assert ws.hrv_dominance(record).isna().all(axis=None)
    assert ws.hrv_dominance(record, labels="given").notna().all(axis=None)


def test_the_shipped_networks_on_difficult_records(physionet):
    """These patients were trained on, so this guards the code, and is no measure of accuracy."""
    for record, least_kept, most_passed in (("208", 0.88, 0.1), ("107", 0, 0.02), ("109", 0.99, 0.1)):
        stem = physionet / "mitdb" / record
        n = label_accuracy.detection_scores(ws.read(stem), ws.read(stem, annotator="detect"))
        assert n["missed"] + n["false"] < 0.006 * n["found"]
        assert (n["kept"] >= least_kept * n["normal"], n["passed"] <= most_passed * n["other"]) == (True, True)


def test_fibrillation_in_patients_that_took_no_part_in_training(physionet):
    scores, _ = label_accuracy.fibrillation(physionet, ())
    assert min(scores["sensitivity %"], scores["specificity %"]) > 97.5
