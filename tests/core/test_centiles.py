from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import quiet
from scipy import stats

import wfdb_symbolic as ws
from wfdb_symbolic.beats.pulse import PULSE_SENSOR
from wfdb_symbolic.cohort.centiles import Curves, shipped_curves

RMSSD, FLAT = "HRV_Standard_RMSSD_All", "HRV_Symbolic_MaxMin6_0V_All"


@pytest.fixture(scope="module")
def day():
    return ws.simulate(seed=3).beats


def test_without_skew_the_curves_are_a_lognormal_distribution():
    ages, ones = np.array([1.0, 3.0]), np.ones((1, 2))
    curves = Curves(["x"], ["positive"], ages, np.log([[10, 40]]), 0.3 * ones, 0 * ones, np.array([1.4, 1.6, 2.6, 2.7]))
    row, expected = curves.table({"x": 25}, 2).iloc[0], stats.lognorm(0.3, scale=20)
    assert row["centile"] == pytest.approx(100 * expected.cdf(25))
    assert row[["healthy_low", "healthy_median", "healthy_high"]].tolist() == pytest.approx(
        expected.ppf([0.05, 0.5, 0.95])
    )
    assert row["people"] == 2


@pytest.mark.parametrize("age", [0.1, 1, 15, 76])
def test_the_ends_of_each_band_are_its_centiles(age):
    band = shipped_curves().table({}, age).set_index("feature")
    for end, centile in (("healthy_low", 5), ("healthy_median", 50), ("healthy_high", 95)):
        assert shipped_curves().table(band[end], age)["centile"].to_numpy() == pytest.approx(centile, abs=0.01)


def test_the_medians_are_near_those_of_an_independent_fit():
    """That fit had one spread for all ages, and fewer children."""
    medians = pd.DataFrame(
        shipped_curves().table({}, age).set_index("feature")["healthy_median"] for age in (0.3, 2, 8, 25, 65)
    )
    assert medians[RMSSD].tolist() == pytest.approx([17, 30, 61, 45, 25], rel=0.2)
    assert medians[FLAT].tolist() == pytest.approx([0.36, 0.33, 0.26, 0.32, 0.37], abs=0.04)


@quiet
def test_the_values_are_those_of_one_day_on_one_grid(day):
    table = ws.centiles(day, age=40).set_index("feature")
    features = ws.features(day, grid_hz=128, cleaning="omit")
    assert table["value"].to_dict() == pytest.approx({name: features[name] for name in table.index})
    assert table["centile"].between(0, 100).all()
    longer = ws.simulate(hours=36, gap_minutes=0).beats
    first_day = ws.centiles(longer.between(0, 86_400), age=40)
    assert ws.centiles(longer, age=40)["value"].to_numpy() == pytest.approx(first_day["value"], rel=0.02)


@pytest.mark.parametrize(
    ("change", "age", "cause"),
    [
        (lambda beats: beats.between(0, 10 * 3600), 40, "at least 16 h"),
        (lambda beats: replace(beats, notes=(PULSE_SENSOR,)), 40, "pulse sensor"),
        (lambda beats: replace(beats, normal=beats.normal & (beats.time_s < 8 * 3600)), 40, "sinus rhythm"),
        (lambda beats: replace(beats, fs=64), 40, "64 Hz"),
        (lambda beats: beats, 90, "90 years"),
    ],
)
def test_a_record_that_is_not_comparable_gets_none(day, change, age, cause):
    with pytest.warns(ws.AnalysisWarning, match=cause):
        table = ws.centiles(change(day), age=age)
    assert len(table) > 50
    assert table[["centile", "healthy_low", "healthy_high"]].isna().all(axis=None)


@pytest.mark.parametrize(("age", "message"), [(None, "how old"), (-1, "age"), ("old", "age"), (float("nan"), "age")])
def test_a_wrong_age(day, age, message):
    with pytest.raises(ws.InputError, match=message):
        ws.centiles(day, age=age)


def test_an_age_with_few_people_is_warned_of(day):
    with pytest.warns(ws.AnalysisWarning, match="less sure"):
        assert ws.centiles(day, age=2)["people"].max() < 10


@quiet
def test_real_people_who_took_no_part(physionet):
    """Four young men with chest straps lie mostly in their band, and patients with heart failure far below it."""
    men = pd.concat(ws.centiles(path, age=27) for path in sorted((physionet.parent / "sleep").glob("*/RR.csv")))
    assert men["centile"].dropna().between(5, 95).mean() > 0.75
    assert men["centile"].count() > 200
    for name in ("chf01", "chf03"):
        assert ws.centiles(physionet / "chfdb" / name).set_index("feature").loc["HRV_Standard_SDNN_All", "centile"] < 5
