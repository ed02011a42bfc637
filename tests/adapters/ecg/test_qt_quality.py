"""QT in hearts that the databases lack, and what it says about its own error."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
import qt_accuracy
from helpers import drawn_ecg, quiet, reasons
from wfdb_symbolic.adapters.ecg.qt import template

import wfdb_symbolic as ws

FS = 360
NARROW = [(-0.028, 0.012, -0.1), (0, 0.025, 1.1), (0.03, 0.02, -0.25)]  # from -40 ms
P_WAVE = (-0.16, 0.05, 0.13)


@quiet
@pytest.mark.parametrize(
    ("rr_s", "waves", "qt_ms"),
    [
        (0.43, [(-0.13, 0.04, 0.13), *NARROW, (0.16, 0.07, 0.3)], 270),
        (1.1, [P_WAVE, *NARROW, (0.46, 0.12, 0.3)], 620),
        (0.9, [P_WAVE, *NARROW, (0.27, 0.09, 0.05)], 400),
        (0.9, [P_WAVE, *NARROW, (0.24, 0.08, 0.2), (0.34, 0.08, 0.2)], 460),
        (0.9, [P_WAVE, *NARROW, (0.21, 0.07, -0.2), (0.32, 0.07, 0.2)], 430),
        (1.0, [P_WAVE, *NARROW, (0.26, 0.1, 0.35), (0.47, 0.08, 0.06)], 400),
        (0.9, [(-0.2, 0.05, 0.13), (-0.025, 0.05, 0.8), (0.03, 0.05, 0.9), (0.3, 0.11, -0.3)], 485),
    ],
    ids=["fast", "long", "flat", "notched", "biphasic", "U wave", "wide"],
)
def test_the_right_wave_is_marked(rr_s, waves, qt_ms):
    times = 0.6 + np.cumsum(rr_s * (1 + 0.01 * np.sin(np.arange(30))))
    found = ws.delineate_qt(drawn_ecg(FS, (times, waves)), FS)["QT_ms"]
    assert (found.count() > 27, found.median()) == (True, pytest.approx(qt_ms, abs=20))


def test_twelve_leads_in_any_order():
    record = ws.simulate(hours=0.01, sampling_rate=500, ectopic_share=0)
    signal = record.ecg(leads=3, qt_ms=400).signal @ np.random.default_rng(0).normal(size=(3, 12))
    for leads in (signal, signal[:, ::-1], signal[:, :5]):
        assert ws.delineate_qt(leads, 500)["QT_ms"].median() == pytest.approx(400, abs=12)


def measured(noise_uv, change_ms=2, method="template"):
    record = ws.simulate(hours=0.12, ectopic_share=0)
    qt_ms = 380 + np.random.default_rng(0).normal(0, change_ms, len(record.samples))
    table = ws.delineate_qt(record.ecg(qt_ms=qt_ms, noise_uv=noise_uv).signal, 250, record.samples, method)
    return table, (table["QT_ms"] - qt_ms).diff().std() / np.sqrt(2)


@quiet
@pytest.mark.parametrize(("noise_uv", "method"), [(10, "template"), (80, "template"), (20, "prominence")])
def test_the_estimated_error_is_the_true_one(noise_uv, method):
    table, true_error_ms = measured(noise_uv, method=method)
    result = ws.analyze(table, 250, only="rrqt")
    assert result.features["HRV_QT_Noise"] == pytest.approx(true_error_ms, rel=0.35)
    by_hand = 1 - 2 * result.features["HRV_QT_Noise"] ** 2 / table["QT_ms"].diff().var()
    assert result.features["HRV_QT_SignalShare"] == pytest.approx(max(by_hand, 0), abs=0.03)
    assert ("mostly describe noise" in reasons(result)) == (true_error_ms > 2)


def test_known_changes_in_real_noise(data):
    found, _ = qt_accuracy.known_changes(data, ())
    assert (found["estimated"] / found["true error, ms"]).between(0.45, 2).all()


def test_doubtful_marks_get_a_note_and_clear_ones_none():
    table, _ = measured(10)
    assert table["QT_uncertainty_ms"].between(2, 15).all()
    assert "in doubt" not in reasons(ws.analyze(table, 250, only="rrqt"))
    assert "in doubt by about 40 ms" in reasons(ws.analyze(table.assign(QT_uncertainty_ms=40), 250, only="rrqt"))
    merging = [P_WAVE, *NARROW, (0.27, 0.12, 0.1), (0.44, 0.13, 0.08)]  # a U wave, or a second hump?
    with pytest.warns(ws.AnalysisWarning, match="marks are in doubt"):
        ws.delineate_qt(drawn_ecg(FS, (np.arange(1, 30.0), merging)), FS)


def test_the_errors_stay_with_their_qt_and_only_with_it():
    beats = ws.label_beats(measured(10)[0], 250)
    assert (
        beats.between(60, 120).qt_noise_ms.tolist()
        == beats.qt_noise_ms[(beats.time_s >= 60) & (beats.time_s < 120)].tolist()
    )
    assert dataclasses.replace(beats, qt_ms=np.where(beats.time_s < 9, np.nan, beats.qt_ms)).qt_noise_ms is not None
    assert dataclasses.replace(beats, qt_ms=beats.qt_ms + 1).qt_uncertainty_ms is None


def test_groups_that_differ_in_the_error_are_warned_of():
    table = pd.DataFrame({"group": list("aaaaabbbbb"), "HRV_QT_Noise": np.arange(10) / 10 + np.repeat([1, 3], 5)})
    with pytest.warns(ws.AnalysisWarning) as caught:
        ws.compare(table)
    assert "differ in the error of measuring QT" in str(caught[0].message)


@quiet
def test_no_qt_is_pieced_together_from_two_templates_without_its_error(monkeypatch):
    """One template finds only the T waves, and the other only the QRS onsets."""
    matched, failures = template._matched, iter([True, False, False, True])

    def failing(*arguments, **options):
        found = matched(*arguments, **options)
        return found._replace(shift=found.shift * np.nan, error=found.error * np.nan) if next(failures) else found

    monkeypatch.setattr(template, "template_spans", lambda _, at: [slice(0, len(at))] * 2)
    monkeypatch.setattr(template, "_matched", failing)
    ecg = ws.simulate(hours=0.02).ecg()
    marks = ws.delineate_qt(ecg.signal, ecg.fs)
    assert (marks["ECG_R_Onsets"].notna().any(), marks["QT_ms"].count()) == (True, 0)
