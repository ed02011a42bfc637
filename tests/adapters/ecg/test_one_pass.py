import io

import numpy as np
import pytest
from helpers import quiet
from rich.console import Console
from scipy.signal import butter, sosfiltfilt
from wfdb_symbolic.adapters import progress
from wfdb_symbolic.adapters.ecg.beats import peak_labels
from wfdb_symbolic.adapters.ecg.delineate import array_ecg
from wfdb_symbolic.adapters.ecg.series import detected_beats
from wfdb_symbolic.adapters.ecg.signals import signal
from wfdb_symbolic.adapters.ecg.signals.medians import median, median_nearby

import wfdb_symbolic as ws


@pytest.fixture(scope="module")
def record():
    return ws.simulate(hours=0.4, sampling_rate=200, ectopic_share=0, name="sim")


def test_each_sample_is_read_once_for_beats_labels_and_qt(record):
    leads, asked = record.ecg(leads=3).signal, []
    ecg = signal.Ecg("ecg", 200, len(leads), lambda start, stop: asked.append(stop - start) or leads[start:stop])
    beats = detected_beats(ecg, "sim", "template")
    assert (np.isfinite(beats.qt_ms).mean() > 0.99, sum(asked) < 1.05 * len(leads)) == (True, True)


def test_given_peaks_and_other_blocks_give_the_same_qt(record, monkeypatch):
    leads = record.ecg(leads=2).signal
    found = ws.delineate_qt(leads, 200)
    assert ws.delineate_qt(leads, 200, found["ECG_R_Peaks"])["QT_ms"].equals(found["QT_ms"])
    monkeypatch.setattr(signal, "_VALUES_AT_ONCE", 1)
    assert ws.delineate_qt(leads, 200)["QT_ms"].to_numpy() == pytest.approx(found["QT_ms"], abs=0.5)


@pytest.mark.parametrize("course", ["ramp", "step", "wave"])
def test_large_changes_of_qt_are_followed_across_templates(record, course):
    time_s = record.samples / 200
    qt_ms = {
        "ramp": np.interp(time_s, (200, 500), (420, 330)),
        "step": np.where(time_s < 700, 380, 440),
        "wave": 380 + 25 * np.sin(time_s / 40),
    }[course]
    error = ws.delineate_qt(record.ecg(qt_ms=qt_ms, leads=2).signal, 200)["QT_ms"] - qt_ms
    assert error.notna().mean() > 0.97
    assert (error.std() < 3, error.diff().abs().max() < 3) == (True, True)


@pytest.mark.parametrize("before_beat_s", [-0.2, -0.005, 0, 0.005, 0.3])
def test_a_seam_anywhere_in_a_beat_changes_nothing(monkeypatch, before_beat_s):
    record = ws.simulate(hours=0.06, sampling_rate=200, ectopic_share=0.03)
    leads = record.ecg(leads=2).signal
    whole = ws.delineate_qt(leads, 200)
    monkeypatch.setattr(signal, "CHUNK_S", record.samples[len(record.samples) // 2] / 200 - before_beat_s)
    assert len(list(array_ecg(leads, 200).chunks())) == 2
    halves = ws.delineate_qt(leads, 200)
    assert halves[["ECG_R_Peaks", "label"]].equals(whole[["ECG_R_Peaks", "label"]])
    assert halves["QT_ms"].to_numpy() == pytest.approx(whole["QT_ms"], abs=2, nan_ok=True)


def test_a_change_of_posture_inside_a_chunk_loses_few_beats(record):
    leads = record.ecg(qt_ms=380, leads=2).signal
    turn = record.samples[200] + 100
    leads[turn:] = leads[turn:] @ [[-0.3, 1], [1, -0.6]]
    qt_ms = ws.delineate_qt(leads, 200, record.samples)["QT_ms"]
    assert (qt_ms.isna().sum() < 32, (qt_ms - 380).abs().max() < 15) == (True, True)


@pytest.mark.parametrize("fs", [200, 499])
def test_the_bands_are_scipys(fs):
    chunk = array_ecg(np.random.default_rng(0).normal(size=(60 * fs, 2)), fs).chunk(0, 60)
    for power, band_hz in zip(chunk.power, ((7, 30), (2.5, 9), (18, 45)), strict=True):
        expected = np.abs(sosfiltfilt(butter(2, band_hz, "band", fs=fs, output="sos"), chunk.clean))
        assert np.abs(np.sqrt(power) - expected)[:, fs:-fs].max() < 1e-3 * expected.std()


def test_nothing_is_printed_without_a_terminal(capsys):
    ws.delineate_qt(ws.simulate(hours=0.01).ecg().signal, 250)
    assert tuple(capsys.readouterr()) == ("", "")


def test_medians_pass_over_nan():
    values = np.random.default_rng(0).normal(size=(3, 128))
    values[values > 1] = np.nan
    assert median(values) == pytest.approx(np.nanmedian(values, axis=-1))
    assert median_nearby(values)[:, ::64] == pytest.approx(np.nanmedian(values.reshape(3, 2, 64), axis=-1))
    assert np.isnan(median(np.full(4, np.nan)))


@quiet
def test_one_long_record_shows_its_progress_and_a_batch_only_its_own(record, tmp_path, monkeypatch):
    screen = io.StringIO()
    monkeypatch.setattr(progress, "Console", lambda **_: Console(file=screen, force_terminal=True, width=100))
    monkeypatch.setattr(progress, "_LONG_RECORD_H", 0.3)
    for folder in "ab":
        record.write(tmp_path / folder, record.ecg())
    options = {"annotator": "detect", "only": "words", "jobs": 1, "report": False}
    ws.study([tmp_path / "a", tmp_path / "b"], **options)
    assert ("Analysing" in screen.getvalue(), "Reading the ECG" in screen.getvalue()) == (True, False)
    ws.study(tmp_path / "a", **options)
    assert "0.4 of 0.4 h" in screen.getvalue()


def test_labels_do_not_depend_on_the_blocks(monkeypatch):
    leads = ws.simulate("heart_failure", hours=0.4, sampling_rate=200, ectopic_share=0.05).ecg().signal
    whole = ws.delineate_qt(leads, 200)
    monkeypatch.setattr(peak_labels, "_BLOCK_BEATS", 500)
    assert (ws.delineate_qt(leads, 200).equals(whole), (whole["label"] == "ectopic").sum() > 100) == (True, True)
