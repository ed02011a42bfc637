import dataclasses

import numpy as np
import pandas as pd
import pytest
import rhythm_selection
import scipy.stats
from helpers import quiet, reasons, table
from hypothesis import given
from hypothesis import strategies as st

import wfdb_symbolic as ws
from wfdb_symbolic.rhythm import noise, population, terms

WEEK = np.arange(672) / 4


def wave(hours, period, amplitude, peak):
    return amplitude * np.cos(2 * np.pi * (hours - peak) / period)


def phi(fit):
    return -2 * np.pi * fit.acrophase_hour / fit.period


@given(st.floats(0, 23.99), st.floats(0.1, 100), st.integers(0, 100))
def test_acrophase_in_every_quadrant_on_uneven_times(peak, amplitude, seed):
    hours = np.random.default_rng(seed).uniform(0, 72, 40)
    y = 5 + wave(hours, 24, amplitude, peak)
    y[3] = np.nan
    for fit in (ws.cosinor(hours, y), ws.cosinor(hours, y, errors="autocorrelated")):
        assert (fit.mesor, fit.amplitude, fit.percent_rhythm) == pytest.approx((5, amplitude, 100))
        assert fit.acrophase_hour == pytest.approx(peak, abs=1e-6)
        assert fit.predict(peak) == pytest.approx(5 + amplitude)


def test_the_published_single_cosinor(data):
    values = pd.read_csv(data / "rhythm/temperature_zg.csv")
    with pytest.warns(ws.AnalysisWarning, match="lag-1 correlation"):
        fit = ws.cosinor(values["Time"], values["Temperature"])
    assert (fit.mesor, fit.amplitude, phi(fit), fit.statistic) == pytest.approx(
        (23.083333, 6.821466, -4.127021, 681.1604)
    )
    assert fit.p_value == pytest.approx(scipy.stats.f.sf(681.1604, 2, 45), rel=1e-4)


def test_a_subject_who_cannot_be_fitted_is_left_out_with_a_note():
    subjects = [[900, 800, 700, 800], [880, 790, 720, 810], [920, 815, 680, 785], [np.nan] * 4]
    with pytest.warns(ws.AnalysisWarning, match=r"subject 4 is left out: there are 0 values.*[^.]$"):
        assert ws.population_cosinor([3, 9, 15, 21], subjects).n == 3


def test_the_published_population_means(data):
    def fit(name, times, period):
        return ws.population_cosinor(*(pd.read_csv(data / f"rhythm/{file}.csv") for file in (times, name)), period)

    mood = fit("PANAS_november", "PANAS_time", 7)
    assert (mood.mesor, mood.amplitude, phi(mood), mood.statistic) == pytest.approx(
        (1.435419, 0.2662682, -5.544496, 4.732237)
    )
    assert mood.df == (2, 17)
    assert (*mood.mesor_ci, *mood.amplitude_ci) == pytest.approx((0.9154, 1.9554, 0.0766, 0.4559), abs=1e-4)
    extra, intro = fit("PA_extraverts", "PA_time", 24), fit("PA_introverts", "PA_time", 24)
    assert (extra.mesor, extra.amplitude, phi(extra)) == pytest.approx((3.053484, 0.290861, -4.144953), abs=1e-6)
    assert (intro.mesor, intro.amplitude, phi(intro)) == pytest.approx((2.917414, 0.2190473, -5.058308), abs=1e-6)
    assert extra.compare(intro).iloc[0][["F", "df1", "df2"]].tolist() == pytest.approx([0.32644795, 1, 51])


def test_group_comparisons_hold_their_level_and_see_an_opposite_phase():
    rng = np.random.default_rng(0)

    def group(count, mean):
        return population.population_mean(rng.normal(mean, [1, 0.5, 0.8], (count, 3)), 24)

    rejected = np.mean([group(12, [5, 2, 1]).compare(group(30, [5, 2, 1]))["p"] < 0.05 for _ in range(600)], axis=0)
    assert rejected == pytest.approx([0.05] * 4, abs=0.025)
    opposite = group(20, [5, 2, 1]).compare(group(20, [5, -2, -1])).set_index("parameter")
    assert abs(opposite["difference"]["acrophase"]) == pytest.approx(12, abs=1)
    assert opposite["p"]["acrophase"] < 1e-6 < 0.01 < opposite["p"]["amplitude"]


def test_cosinor_intervals_cover_on_a_lopsided_design():
    rng, hours = np.random.default_rng(0), np.linspace(6, 24, 20)
    fits = [ws.cosinor(hours, wave(hours, 24, 1, 23.8) + rng.normal(0, 0.4, 20)) for _ in range(600)]
    assert np.mean([f.amplitude_ci[0] <= 1 <= f.amplitude_ci[1] for f in fits]) == pytest.approx(0.95, abs=0.025)
    inside = [(23.8 - f.acrophase_ci[0]) % 24 <= np.diff(f.acrophase_ci)[0] % 24 for f in fits]
    assert np.mean(inside) == pytest.approx(0.95, abs=0.025)


def test_noise_algebra_against_dense_matrices():
    rng = np.random.default_rng(0)
    hours, columns = np.cumsum(rng.uniform(0.1, 1, 30)), rng.normal(size=(30, 3))
    memory, white = np.array([2.0, 0.5]), np.array([0.3, 0.0])
    dense = [
        (1 - w) * np.exp(-np.abs(hours[:, None] - hours) / m) + w * np.eye(30)
        for m, w in zip(memory, white, strict=True)
    ]
    gram, log_det = noise._grams(hours, columns, memory, white)
    assert np.allclose(gram, [columns.T @ np.linalg.solve(c, columns) for c in dense])
    assert np.allclose(log_det, [np.linalg.slogdet(c)[1] for c in dense])
    mixed = noise.Noise(hours, memory, white, np.array([0.25, 0.75]), np.array([2.0, 1.0]), gram, 27)
    estimator = np.linalg.pinv(columns)
    assert np.allclose(mixed.covariance(columns), estimator @ (0.5 * dense[0] + 0.75 * dense[1]) @ estimator.T)


@pytest.mark.parametrize("selection", ["calibrated", "paper"])
@pytest.mark.parametrize("sd", [0, 0.05])
def test_every_kind_of_term_is_found(selection, sd):
    truth = [("circadian", 24, 2, 15), ("harmonic", 8, 1, 3), ("subharmonic", 48, 0.7, 40), ("sideband", 21, 0.5, 2)]
    truth.append(("infradian", 168, 0.4, 100))
    y = 10 + sum(wave(WEEK, *row[1:]) for row in truth) + np.random.default_rng(1).normal(0, sd, 672)
    fit = ws.fit_rhythm(WEEK, y, selection=selection, infradian_h=(84, 168))
    found = fit.components.sort_values("amplitude", ascending=False)
    assert found["kind"].tolist() == [row[0] for row in truth]
    assert np.allclose(
        found[["period_h", "amplitude", "acrophase_hour"]], [row[1:] for row in truth], rtol=0.01, atol=0.03
    )
    assert (fit.harmonics, fit.infradian, fit.fluctuations) == (2, 2, 1)
    assert fit.steps["accepted"].tolist() == [True] * 4 + [False]
    assert fit.explained == pytest.approx(1 - np.var(y - fit.predict(WEEK)) / np.var(y))
    assert fit.steps.equals(ws.fit_rhythm(WEEK, y, selection=selection, infradian_h=(84, 168)).steps)


def test_dense_values_do_not_hide_slow_noise():
    rng, hours = np.random.default_rng(0), np.arange(0, 168, 1 / 120)
    assert ws.fit_rhythm(hours, wave(hours, 24, 1, 5)).components["amplitude"].tolist() == pytest.approx([1], abs=1e-9)
    sizes = []
    for _ in range(20):
        slow, fast = (rhythm_selection.ar1(rng, len(hours), rho) for rho in (0.99, 0.7))
        sizes.append(len(ws.fit_rhythm(hours, wave(hours, 24, 1, 5) + 0.4 * slow + fast).components))
    assert np.mean(np.array(sizes) > 1) <= 0.15


def test_profile_and_spectrum():
    fit = ws.fit_rhythm(WEEK[:384], 10 + wave(WEEK[:384], 24, 2, 6) + wave(WEEK[:384], 48, 1, 6))
    assert fit.profile.iloc[24].tolist() == pytest.approx(
        [6, 4, 12, np.std([1, -1, 1, -1], ddof=1), 12, (4 / 3) ** 0.5]
    )
    assert fit.spectrum["data"][:5].tolist() == pytest.approx([0, 1, 0, 2, 0], abs=1e-6)
    assert fit.spectrum["period_h"][3] == 24


@pytest.mark.parametrize(("hours", "count"), [(24, 6), (60, 6), (71, 18), (96, 20), (168, 21)])
def test_what_a_record_resolves(hours, count):
    assert len(terms.candidate_terms(np.arange(0, hours, 0.25), 24, 6, ())) == count


def test_autocorrelation_fools_only_the_papers_selection():
    calibrated, paper = (
        rhythm_selection.rates({24: 1}, 0.4, 0.6, s, n) for s, n in (("calibrated", 100), ("paper", 20))
    )
    assert calibrated["false term"] <= 8 < 70 < paper["false term"]
    assert min(calibrated["amplitude covered"], calibrated["acrophase covered"]) >= 92


def test_a_short_record_stays_well_conditioned():
    hours = np.arange(8, 26, 0.25)
    with pytest.warns(ws.AnalysisWarning) as caught:
        fit = ws.fit_rhythm(hours, np.where(hours > 20, 1.0, 0) + hours / 100, infradian_h=(168,))
    assert ["one cycle" in str(caught[0].message), "do not resolve" in str(caught[1].message)] == [True, True]
    assert np.abs(fit.predict(np.arange(24))).max() < 2.5
    assert np.isnan([fit.infradian, fit.fluctuations]).all()


@pytest.mark.parametrize(
    ("hours", "y", "message"),
    [
        (WEEK, np.ones(672), "constant"),
        (WEEK, WEEK[1:], "672 hours for 671"),
        (WEEK[:40], WEEK[:40], "too short"),
        (WEEK * 96, WEEK, "too small a part"),
        (WEEK, WEEK * np.nan, "0 values"),
        (pd.date_range("2020", periods=672, freq="15min"), WEEK, "real numbers"),
    ],
)
def test_series_that_cannot_be_fitted(hours, y, message):
    with pytest.raises(ws.InputError, match=message):
        ws.fit_rhythm(hours, y)


@quiet
def test_real_heart_rates_peak_by_day(data):
    week = np.loadtxt(data / "rhythm/heart_rate_7_days.txt")
    wrist = pd.read_csv(data / "rhythm/wrist_heart_rate_17_days.csv.gz", parse_dates=["local_time"])
    wrist_h = (wrist["local_time"] - wrist["local_time"][0].normalize()) / pd.Timedelta(hours=1)
    for hours, y in ((np.arange(336) / 2, week), (wrist_h, wrist["hr_bpm"])):
        fit = ws.fit_rhythm(hours, y)
        assert 9 < fit.components["acrophase_hour"][0] < 21
        assert len(fit.components) < len(ws.fit_rhythm(hours, y, selection="paper").components)


def test_a_simulated_week():
    beats = ws.simulate(hours=168, start="14:00", rhythms=[(24, 100, 3), (12, 40, 5), (48, 40, 10)]).beats
    found = ws.hrv_rhythm(beats, indices="MeanNN").iloc[0].rename(lambda name: name.rpartition("_")[2])
    assert found[["Harmonics", "Infradian", "Fluctuations"]].tolist() == [2, 1, 0]
    assert (found["Amplitude"], found["Acrophase"]) == (pytest.approx(100, abs=8), pytest.approx(3, abs=0.4))


def test_nan_for_just_what_cannot_be_known():
    beats = ws.simulate().beats

    def run(**change):
        result = ws.analyze(dataclasses.replace(beats, **change), only="rhythm", rhythm={"indices": ["SDNN"]})
        return [name.rpartition("_")[2] for name, value in result.features.items() if np.isnan(value)], reasons(result)

    assert run()[0] == ["Infradian", "Fluctuations"]
    assert run(start_hour=None)[0] == ["Acrophase", "Infradian", "Fluctuations"]
    for normal, why in (
        (beats.time_s > 6 * 3600, "are sinus beats"),
        (beats.time_s % 1800 > 300, "segments are usable"),
    ):
        missing, said = run(normal=normal)
        assert (len(missing), why in said) == (7, True)


def test_the_three_day_recording(data, cli, tmp_path):
    assert cli("analyze", data / "exports/sdf/Ex_F1.sdf", "--out", tmp_path)[0] == 0
    found = table(tmp_path, "features").iloc[0]
    assert found["HRV_Rhythm_MeanNN_Mesor"] == pytest.approx(table(tmp_path, "segments")["HRV_MeanNN"].mean(), rel=0.02)
    assert 1 < found["HRV_Rhythm_MeanNN_Acrophase"] < 7
    assert found["HRV_Rhythm_MeanNN_Fluctuations"] >= 0
    assert np.isnan(found["HRV_Rhythm_MeanNN_Infradian"])
    assert table(tmp_path, "rhythm_summary")["n"].tolist() == [1] * 17
