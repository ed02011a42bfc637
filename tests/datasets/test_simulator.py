import numpy as np
import pytest
import scipy.signal
import wfdb

import wfdb_symbolic as ws


def test_seeded():
    first, again, other = (ws.simulate(hours=1, seed=seed).samples for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first[:100], other[:100])


def test_it_has_what_it_promises():
    beats = ws.simulate("healthy", start="12:00").beats
    hour = (12 + beats.time_s / 3600) % 24
    assert beats.time_s[-1] == pytest.approx(86400, abs=2)
    assert np.median(beats.rr_ms[hour < 5]) > np.median(beats.rr_ms[(hour > 12) & (hour < 17)]) + 100
    assert (beats.rr_ms > 10_000).sum() == 1
    assert 0.001 < 1 - beats.normal.mean() < 0.004
    grid_s = np.arange(10, 3600, 0.25)
    hz, power = scipy.signal.welch(np.interp(grid_s, beats.time_s, beats.rr_ms), 4, nperseg=512)
    for low, high, peak in ((0.06, 0.15, 0.09), (0.15, 0.4, 0.25)):
        assert hz[np.argmax(power * ((hz > low) & (hz < high)))] == pytest.approx(peak, abs=0.015)


def test_written_as_real_wfdb_files(tmp_path):
    record = ws.simulate("heart_failure", hours=2, start="07:30:15", name="x")
    beats = ws.read(record.write(tmp_path))
    assert wfdb.rdann(str(tmp_path / "x"), "atr").sample.tolist() == record.samples.tolist()
    assert str(wfdb.rdheader(str(tmp_path / "x")).base_time) == "07:30:15"
    assert beats.simulated
    assert beats.start_hour == pytest.approx(record.beats.start_hour)
    assert all(np.array_equal(getattr(beats, f), getattr(record.beats, f)) for f in ("rr_ms", "time_s", "normal"))
    with pytest.raises(ws.InputError, match="exists already"):
        record.write(tmp_path)


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert ws.simulate(hours=0.02, name="x").write("~/holters") == tmp_path / "home/holters/x.hea"
