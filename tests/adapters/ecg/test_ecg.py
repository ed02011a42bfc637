import dataclasses

import neurokit2 as nk
import numpy as np
import pytest
import qt_accuracy
import wfdb
from helpers import quiet, table
from wfdb_symbolic.adapters.ecg.signals.leads import ecg_leads

import wfdb_symbolic as ws


def simulated(minutes=3, fs=250, ectopic_share=0, **options):
    record = ws.simulate(hours=minutes / 60, sampling_rate=fs, ectopic_share=ectopic_share, name="sim")
    return record, record.ecg(**options)


def error_sd(found, truth):
    assert found["QT_ms"].notna().mean() > 0.98
    return (found["QT_ms"] - truth).std()


@pytest.mark.parametrize("fs", [125, 250, 360, 1000])
def test_imposed_changes_come_back(fs):
    record, _ = simulated(fs=fs)
    qt_ms = 380 + np.random.default_rng(0).normal(0, 3, len(record.samples))
    found = ws.delineate_qt(record.ecg(qt_ms=qt_ms, noise_uv=5).signal, fs)
    assert np.abs(found["ECG_R_Peaks"] - record.samples).max() <= max(1, fs // 250)
    assert np.corrcoef(found["QT_ms"], qt_ms)[0, 1] >= 0.95
    assert np.polyfit(qt_ms, found["QT_ms"], 1)[0] == pytest.approx(1, abs=0.05)
    assert found["QT_ms"].mean() == pytest.approx(380, abs=10)


def test_constant_qt_and_no_beat_lost_at_seams():
    record, ecg = simulated(minutes=21, qt_ms=380)
    found = ws.delineate_qt(ecg.signal, 250)
    assert np.diff(found["ECG_R_Peaks"]).tolist() == np.diff(record.samples).tolist()
    assert error_sd(found, 380) <= 1


def test_ten_seconds_and_three_leads():
    _, ecg = simulated(minutes=1 / 6, leads=3)
    assert error_sd(ws.delineate_qt(ecg.signal[:, 0], 250), ecg.qt_ms) < 1
    assert error_sd(ws.delineate_qt(ecg.signal, 250), ecg.qt_ms) < 1


def test_unit_polarity_and_type_do_not_matter():
    _, ecg = simulated(leads=2)
    before = ecg.signal.copy()
    expected = ws.delineate_qt(ecg.signal, 250).iloc[:, :4]
    assert np.allclose(ws.delineate_qt(ecg.signal * [-1e-3, 1e3] + 5, 250).iloc[:, :4], expected, atol=0.01)
    assert np.allclose(
        ws.delineate_qt(np.round(ecg.signal * 5000).astype(np.int16), 250).iloc[:, :4], expected, atol=0.3
    )
    assert np.array_equal(ecg.signal, before)


@pytest.mark.parametrize("other", ["noise", "flat", "nan", "pulse", "breath", "half noise"])
def test_a_bad_first_lead_does_no_harm(other):
    _, ecg = simulated()
    good = ecg.signal[:, 0]
    noise = np.random.default_rng(0).normal(0, 1, len(good))
    pulse = np.convolve(good > 1, np.hanning(100), "same")
    lead = {
        "noise": noise,
        "flat": 0 * good,
        "nan": np.nan * good,
        "pulse": 80 + np.roll(pulse, 70),
        "breath": np.sin(np.arange(len(good)) / 160),
        "half noise": good + noise * (np.arange(len(good)) > len(good) / 2),
    }[other]
    assert error_sd(ws.delineate_qt(np.column_stack([lead, good]), 250), ecg.qt_ms) < 1


def test_wander_and_mains():
    _, ecg = simulated()
    time_s = np.arange(len(ecg.signal)) / 250
    for mains_hz in (50, 60):
        signal = (
            ecg.signal[:, 0] + 0.5 * np.sin(2 * np.pi * 0.25 * time_s) + 0.05 * np.sin(2 * np.pi * mains_hz * time_s)
        )
        assert error_sd(ws.delineate_qt(signal, 250), ecg.qt_ms) < 1


@pytest.mark.parametrize("fault", ["nan", "flat", "noise"])
def test_a_bad_stretch_gives_no_qt_and_no_normal_interval(tmp_path, fault):
    record, ecg = simulated()
    signal = ecg.signal.copy()
    signal[15_000:20_000, 0] = {"nan": np.nan, "flat": 0.2, "noise": np.random.default_rng(0).normal(0, 0.5, 5000)}[
        fault
    ]
    record.write(tmp_path, dataclasses.replace(ecg, signal=signal))
    beats = ws.read(tmp_path / "sim", annotator="detect", qt=True)
    inside = (beats.time_s > 60.2) & (beats.time_s - beats.rr_ms / 1000 < 79.8)
    assert not beats.normal[inside].any()
    assert np.isnan(beats.qt_ms[inside & (beats.time_s < 79.8)]).all()
    assert min(beats.normal[~inside].mean(), np.isfinite(beats.qt_ms[~inside]).mean()) > 0.96


@pytest.mark.parametrize("method", ["template", "dwt", "prominence"])
@pytest.mark.parametrize("noise_uv", [0, 20])
def test_with_no_t_wave_every_method_gives_nan(monkeypatch, method, noise_uv):
    monkeypatch.setattr("wfdb_symbolic.datasets.ecg._T_MV", (0, 0, 0))
    with pytest.warns(ws.AnalysisWarning, match="no beat has a T wave"):
        found = ws.delineate_qt(simulated(minutes=0.3, noise_uv=noise_uv)[1].signal, 250, method=method)
    assert (len(found) > 15, found["QT_ms"].isna().all()) == (True, True)


def test_no_t_wave_is_nan_not_a_guess(monkeypatch):
    record, ecg = simulated()
    monkeypatch.setattr("wfdb_symbolic.datasets.ecg._T_MV", (0, 0, 0))
    _, without = simulated()
    cut = slice(record.samples[50], record.samples[53])
    ecg.signal[cut] = without.signal[cut]
    assert np.flatnonzero(ws.delineate_qt(ecg.signal, 250)["QT_ms"].isna()).tolist() == [50, 51, 52]


@quiet
@pytest.mark.parametrize("method", ["template", "dwt", "prominence"])
def test_no_ecg_gives_no_qt(method):
    for signal in (np.zeros(5000), np.full(5000, np.nan), np.sin(np.arange(5000) / 40)):
        assert len(ws.delineate_qt(signal, 250, method=method)) == 0
    assert ws.delineate_qt(np.zeros(5000), 250, [100, 300, 500, 700], method)["QT_ms"].isna().all()
    assert ws.delineate_qt(np.random.default_rng(0).normal(size=30_000), 250)["QT_ms"].isna().all()


@pytest.mark.parametrize("method", ["dwt", "prominence"])
def test_neurokits_marks_stay_with_their_beats(method):
    record, ecg = simulated(minutes=0.5)
    signal, peaks = ecg.signal[record.samples[0] - 3 :, 0], record.samples - record.samples[0] + 3
    found = ws.delineate_qt(signal, 250, {"ECG_R_Peaks": peaks}, method)
    assert found["ECG_R_Peaks"].tolist() == peaks.tolist()
    _, waves = nk.ecg_delineate(nk.ecg_clean(signal, 250), peaks, 250, method=method)
    assert found["ECG_T_Offsets"][8:-8].tolist() == pytest.approx(waves["ECG_T_Offsets"][8:-8], abs=1)
    assert (found["ECG_R_Peaks"] - found["ECG_R_Onsets"]).dropna().between(0, 50).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((2, 5000)), 250), "transpose"),
        ((np.zeros(100), 250), "2 s are needed"),
        ((np.zeros(5000), 50), "100 to 20,000 Hz"),
        ((["a"] * 5000, 250), "array of numbers"),
        ((np.zeros(5000), 250, [100, 9000]), "only 5,000 samples"),
        ((np.zeros(5000), 250, None, "cwt"), "choose from 'template'"),
    ],
)
def test_wrong_input(arguments, message):
    with pytest.raises(ws.InputError, match=message):
        ws.delineate_qt(*arguments)


def test_a_record_without_annotations(tmp_path, cli):
    record, ecg = simulated(minutes=6, ectopic_share=0.02, leads=2)
    record.write(tmp_path / "Ärzte [1]", ecg)
    (tmp_path / "Ärzte [1]/sim.atr").unlink()
    header = tmp_path / "Ärzte [1]/sim.hea"
    header.write_text(header.read_text().replace("09:00:00", "24:00:00 2020-01-31"))
    beats = ws.read(header, qt=True)
    assert beats.normal.tolist() == record.beats.normal.tolist()
    assert beats.rr_ms[beats.normal].tolist() == record.beats.rr_ms[beats.normal].tolist()
    assert np.isnan(beats.qt_ms).tolist() == np.isnan(ecg.qt_ms[1:]).tolist()
    assert np.nanstd(beats.qt_ms - ecg.qt_ms[1:]) < 1
    assert cli("analyze", header, "--qt", "--out", tmp_path / "out")[0] == 0
    assert table(tmp_path / "out", "features")["HRV_QT_Mean"][0] == pytest.approx(np.nanmean(ecg.qt_ms), abs=10)


def test_segments_with_changing_signals_and_a_pause(tmp_path):
    record, ecg = simulated(leads=2)
    both = np.column_stack([80 + np.roll(ecg.signal[:, 0], 60), ecg.signal * [1, 1000]])
    for name, rows, columns in (("a", slice(0, 15_000), [0, 1, 2]), ("b", slice(20_000, None), [2, 0])):
        names, units = ([every[k] for k in columns] for every in (["ABP", "II", "V"], ["mmHg", "mV", "uV"]))
        wfdb.wrsamp(name, 250, units, names, both[rows][:, columns], fmt=["16"] * len(names), write_dir=str(tmp_path))
    (tmp_path / "lay.hea").write_text("lay 3 250 0\n" + "".join(f"~ 0 1 16 0 0 0 0 {n}\n" for n in ("ABP", "II", "V")))
    (tmp_path / "m.hea").write_text(f"m/4 3 250 {len(both)}\nlay 0\na 15000\n~ 5000\nb {len(both) - 20_000}\n")
    beats = ws.read(tmp_path, qt=True)
    ends = np.round(beats.time_s[beats.normal] * 250)
    assert len(ends) > 0.85 * len(record.samples)
    assert np.abs(ends[:, None] - record.samples).min(axis=1).max() <= 1
    assert np.nanmean(beats.qt_ms) == pytest.approx(np.mean(ecg.qt_ms), abs=10)


def test_several_samples_in_a_frame(tmp_path):
    record, ecg = simulated(minutes=1)
    record.write(tmp_path, dataclasses.replace(ecg, signal=ecg.signal[: len(ecg.signal) // 4 * 4]))
    (tmp_path / "sim.hea").write_text("sim 1 62.5\nsim.dat 16x4 1000/mV 16 0 0 0 0 II\n")
    beats = ws.read(tmp_path / "sim", annotator="detect")
    assert (beats.fs, beats.rr_ms.tolist()) == (250, record.beats.rr_ms.tolist())


def test_without_usable_signals_rr_still_comes(tmp_path):
    record, ecg = simulated(minutes=1)
    header = record.write(tmp_path, ecg)
    (tmp_path / "sim.dat").write_bytes((tmp_path / "sim.dat").read_bytes()[:9000])
    with pytest.warns(ws.AnalysisWarning, match="truncated: it holds 4,500"):
        assert ws.read(header, qt=True).qt_ms is None
    (tmp_path / "sim.dat").unlink()
    with pytest.warns(ws.AnalysisWarning, match="is missing"):
        assert len(ws.read(header, qt=True)) == len(record.beats)


def test_leads_by_name():
    assert ecg_leads(["EEG Fp1", "ECG ECG", "Resp", "MLII", "V"], ["uV", "uV", "", "mV", "mV"]) == [1, 3, 4]
    assert ecg_leads(["chest", "PLETH", "x", "EEG"], ["mV", "NU", "mmHg", "uV"]) == [0]


def test_accuracy_on_patients_that_took_no_part_in_training(data):
    found, _ = qt_accuracy.unseen_databases(data, (), methods=["template"])
    assert found.loc["template", "both"][["records", "measured"]].tolist() == [51, 51]
    assert found.loc["template", "both"]["mean_absolute"] < 17.5


@pytest.mark.parametrize("annotator", ["q1c", "pu0"])
def test_marks_in_place_of_delineation(physionet, annotator):
    stem = physionet / "qtdb/sel100"
    expected = qt_accuracy.marked_beats(stem, annotator)[:, 1] * 4
    own, beside = ws.read(stem, annotator=annotator, qt=True), ws.read(stem, qt=annotator)
    assert own.qt_ms[np.isfinite(own.qt_ms)].tolist()[-25:] == expected.tolist()[-25:]
    assert beside.qt_ms[np.isfinite(beside.qt_ms)].tolist()[-25:-1] == expected.tolist()[-25:-1]


@pytest.mark.parametrize("record", ["mitdb/100", "mitdb/109", "mitdb/114", "szdb/sz07"])
def test_detection_against_reference_labels(physionet, record):
    reference, found = ws.read(physionet / record), ws.read(physionet / record, annotator="detect")
    nearest = np.searchsorted(found.time_s, reference.time_s - 0.15).clip(0, len(found) - 1)
    assert np.mean(np.abs(found.time_s[nearest] - reference.time_s) < 0.15) > 0.995
    assert len(found) == pytest.approx(len(reference), rel=0.005)
    assert found.normal[nearest][reference.normal].mean() > 0.99
    assert record == "szdb/sz07" or found.normal[nearest][~reference.normal].mean() < 0.25
