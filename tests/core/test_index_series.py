import itertools

import neurokit2 as nk
import numpy as np
import pytest
from helpers import noisy, quiet, series
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import make_interp_spline

import wfdb_symbolic as ws
from wfdb_symbolic.cleaning.kinds import retained
from wfdb_symbolic.indices.sample_entropy import matching_pairs
from wfdb_symbolic.indices.spline import quadratic_spline, spline_gain


def test_exclusion_rules_by_hand():
    rr = [800, 1000, 800, 960, 800, 190, 200, 210, 800, 800, 2001, 2000, 1990, 800]
    assert np.flatnonzero(~retained(series(rr, abnormal=[9]), (200, 2000), 0.2, "paper")).tolist() == [1, 5, 9, 10]


@given(st.lists(st.tuples(st.integers(0, 6), st.booleans()), min_size=1, max_size=150), st.integers(1, 4))
def test_sample_entropy_counts_against_a_plain_loop(rows, m):
    x = np.array([value for value, _ in rows], float)
    whole = np.array([keep and k < len(x) - m for k, (_, keep) in enumerate(rows)])
    pairs = list(itertools.permutations(np.flatnonzero(whole), 2))
    expected = tuple(sum(all(abs(x[i + k] - x[j + k]) <= 1 for k in range(n)) for i, j in pairs) for n in (m, m + 1))
    assert matching_pairs(x, whole, m, 1.0) == expected


@pytest.mark.parametrize("record", ["nsr2db/nsr001", "nsrdb/16273", "chfdb/chf12"])
def test_real_segments_against_neurokit(physionet, record):
    beats = ws.read(physionet / record)
    table, keep = ws.index_series(beats), retained(beats, (200, 2000), 0.2, "paper")
    compared = 0
    for _, row in table[table["status"] == "used"].iloc[2::3].iterrows():
        inside = (beats.time_s > row["start_s"]) & (beats.time_s <= row["start_s"] + 900)
        rr = beats.rr_ms[inside & keep]
        data = {"RRI": rr, "RRI_Time": beats.time_s[inside & keep]}
        time = nk.hrv_time(data).iloc[0]
        assert row[["HRV_MeanNN", "HRV_SDNN"]].tolist() == pytest.approx(time[["HRV_MeanNN", "HRV_SDNN"]].tolist())
        if np.diff(data["RRI_Time"]).max() < 5 and rr.sum() > 895_000:
            # At one length in four, NeuroKit2's third Welch window does not fit, and it ignores the last quarter.
            length = len(np.arange(data["RRI_Time"][0], data["RRI_Time"][-1] + 0.25, 0.25))
            data = (
                data
                if length % 4 != 2
                else {"RRI": rr, "RRI_Time": np.append(data["RRI_Time"][0] - 0.25, data["RRI_Time"][1:])}
            )
            bands = nk.hrv_frequency(data, interpolation_rate=4, normalize=False).iloc[0]
            assert row[["HRV_LF", "HRV_LFn"]].tolist() == pytest.approx(bands[["HRV_LF", "HRV_LFn"]].tolist(), rel=0.05)
            # NeuroKit2's spline weakens HF, by at most what it takes from a wave of 0.4 Hz at this heart rate.
            most_lost = spline_gain(min(0.4 * rr.mean() / 1000, 0.5)) ** 2
            assert 0.95 * most_lost < bands["HRV_HF"] / row["HRV_HF"] < 1.05
        if keep[inside].all():
            assert row["HRV_NN50"] == pytest.approx(time["HRV_pNN50"] * len(rr) / 100, abs=0.5)
            assert row["HRV_SampEn"] == pytest.approx(nk.entropy_sample(rr, tolerance=0.2 * rr.std(ddof=1))[0])
            assert row["HRV_DFA_alpha1"] == pytest.approx(nk.fractal_dfa(rr, scale=np.arange(3, 17))[0])
            families = nk.hrv_symbolic({"RRI": np.round(rr * beats.fs / 1000) * 6}, 1000, (), (6,)).iloc[0]
            assert row[families.index].tolist() == pytest.approx(families.tolist())
            compared += 1
    assert compared >= 5


def test_the_power_of_known_waves_survives_a_gap():
    time_s = np.arange(1, 4600) * 0.8
    rr = 800 + 30 * np.sin(2 * np.pi * 0.1 * time_s) + 20 * np.sin(2 * np.pi * 0.2 * time_s)
    table = ws.index_series(series(rr, gaps=[1700]))[:4]
    assert table["HRV_LF"].tolist() == pytest.approx([450] * 4, rel=0.04)
    assert table["HRV_HF"].tolist() == pytest.approx([200] * 4, rel=0.06)
    assert table["HRV_LFnu"].tolist() == pytest.approx([450 / 650] * 4, abs=0.02)


def waves(mean_ms, *hz_and_ms, beats=5000):
    """Intervals that follow sine waves in time."""
    rr, time_s = [], 0.0
    for _ in range(beats):
        rr.append(mean_ms + sum(ms * np.sin(2 * np.pi * hz * (time_s + mean_ms / 1000)) for hz, ms in hz_and_ms))
        time_s += rr[-1] / 1000
    return np.array(rr)


@quiet
@pytest.mark.parametrize("cleaning", ["paper", "omit"])
@pytest.mark.parametrize(
    ("mean_ms", "hz"), [(800, 0.1), (800, 0.147), (800, 0.15), (800, 0.153), (600, 0.35), (1100, 0.3), (1400, 0.32)]
)
def test_a_sine_wave_keeps_its_power_between_the_bands_and_in_a_slow_heart(mean_ms, hz, cleaning):
    beats = series(waves(mean_ms, (hz, 40)))
    segment, whole = ws.index_series(beats, cleaning=cleaning).iloc[1], ws.features(beats, cleaning=cleaning)
    assert segment["HRV_LF"] + segment["HRV_HF"] == pytest.approx(40**2 / 2, rel=0.02)
    assert whole["HRV_Standard_LF_All"] + whole["HRV_Standard_HF_All"] == pytest.approx(40**2 / 2, rel=0.02)


@quiet
@pytest.mark.parametrize("lost", [lambda beat: beat % 39 >= 30, lambda beat: np.isin(beat % 23, (3, 4, 14, 15))])
def test_known_waves_keep_their_power_through_holes_and_ectopic_beats(lost):
    rr = waves(800, (0.011, 80), (0.093, 30), (0.27, 20))
    table = ws.index_series(series(rr, np.flatnonzero(lost(np.arange(len(rr))))), cleaning="omit")[:4]
    assert [table[f"HRV_{band}"].mean() for band in ("LF", "HF")] == pytest.approx([450, 200], rel=0.06)
    assert table["HRV_LFn"].mean() == pytest.approx(450 / (3200 + 450 + 200), rel=0.1)


def test_no_difference_spans_a_removed_beat():
    rr = np.where(np.arange(1120) < 560, 750.0, 850)
    row = ws.index_series(series(rr, abnormal=[560])).iloc[0]
    assert (row["HRV_NN50"], row["HRV_Symbolic_MaxMin6_0V"], row["HRV_SampEn"]) == (0, 1, 0)


def test_a_rejected_segment_keeps_its_place():
    rr = np.concatenate([noisy(2250), [1_800_000], np.full(1200, 800), noisy(1400)])
    table = ws.index_series(series(rr, abnormal=range(1200, 1500), start_hour=23.5, qt_ms=np.full(len(rr), 400)))
    assert table["status"].tolist() == ["used", "not sinus", "gap", "gap", "flat", "used", "gap"]
    assert table["hours"].tolist() == (23.625 + np.arange(7) / 4).tolist()
    assert table["clock_hour"][2] == 0.125
    assert table.filter(like="HRV_").notna().any(axis=1).tolist() == (table["status"] == "used").tolist()
    assert table["HRV_QT_Mean"][0] == 400


@quiet
@given(st.lists(st.sampled_from([0, 300, 790, 800, 830, 1700, 12_000]), min_size=1, max_size=30), st.integers(1, 40))
def test_any_series_gives_nan_or_finite_numbers(pattern, repeats):
    beats = series(pattern * repeats, qt_ms=np.full(len(pattern) * repeats, 400))
    assert not np.isinf(ws.index_series(beats, segment_minutes=2).filter(like="HRV_")).any(axis=None)
    assert not np.isinf(list(ws.features(beats).values())).any()


@pytest.mark.parametrize("points", [3, 4, 5, 300])
def test_the_spline_is_scipys(points):
    rng = np.random.default_rng(points)
    x, y = np.cumsum(rng.lognormal(0, 1, points)), rng.normal(800, 50, points)
    at = np.linspace(x[0] - 1, x[-1] + 1, 1000)
    assert quadratic_spline(x, y, at) == pytest.approx(make_interp_spline(x, y, k=2)(at), rel=1e-9)
