import dataclasses

import numpy as np
import pytest
from helpers import noisy, reasons, series

import wfdb_symbolic as ws

NAME = "HRV_Symbolic_MaxMin6_"


def run(beats, **rules):
    return ws.analyze(beats, only="daynight", daynight=rules)


@pytest.fixture(scope="module")
def two_faced():
    """From 08:00 for a day: a slow wave while the sun is up (nearly all 0V), alternation otherwise (all 2UV)."""
    beat = np.arange(108_000)
    hour = (8 + beat * 0.8 / 3600) % 24
    return series(800 + 40 * np.where((hour > 7) & (hour < 21), np.sin(beat / 50), (-1) ** beat), start_hour=8)


def test_windows_go_to_their_periods(two_faced):
    result = run(two_faced)
    assert result.features[NAME + "0V_Day"] > 0.9
    assert result.features[NAME + "2UV_Night"] == 1
    assert result.notes == ()
    periods = result.tables["daynight_periods"].set_index("period")
    assert periods["windows"].to_dict() == {"All": 719, "Day": 300, "Night": 150}
    assert periods["missing_words"]["Night"] == 214
    words = result.tables["daynight_words"].set_index("word")
    assert len(words) == 216
    assert words["Night"][["0_5_0", "5_0_5"]].tolist() == [0.5, 0.5]
    assert result.tables["daynight_windows"]["clock_hour"][0] == pytest.approx(8 + 120.4 / 3600, abs=1e-3)


def test_periods_are_parameters(two_faced):
    swapped = run(two_faced, day=("22:00", "04:00"), night=(10, 12), levels=4).features
    assert swapped["HRV_Symbolic_MaxMin4_2UV_Day"] == 1


def test_a_clock_is_never_invented(two_faced):
    result = run(dataclasses.replace(two_faced, start_hour=None))
    assert [name for name, value in result.features.items() if not np.isnan(value)] == [
        f"{NAME}{family}_All" for family in ("0V", "1V", "2LV", "2UV")
    ]
    assert "no start time" in reasons(result)


def test_an_estimated_night_is_marked_and_found():
    time_h = np.arange(108_000) * 0.8 / 3600
    beats = series(noisy(108_000) + 100 * np.cos(2 * np.pi * (time_h - 14) / 24))
    result = run(beats, estimate_night=True)
    windows = result.tables["daynight_windows"]
    assert np.isnan(result.features[NAME + "0V_Night"])
    assert result.features[NAME + "0V_NightEstimated"] >= 0
    assert windows["clock_hour"].isna().all()
    middle_h = windows["start_s"][windows["period"] == "NightEstimated"].mean() / 3600
    assert middle_h == pytest.approx(beats.time_s[63_000] / 3600, abs=0.3)
    assert "needs 18 h" in reasons(run(series(noisy(5000)), estimate_night=True))


def test_a_night_of_fibrillation_rules_the_record_out(two_faced):
    hour = (8 + two_faced.time_s / 3600) % 24
    result = run(dataclasses.replace(two_faced, normal=hour > 3))
    assert np.isnan([result.features[NAME + "0V_Day"], result.features[NAME + "0V_Night"]]).all()
    assert "40.0% of the period Night is sinus" in reasons(result)


def test_a_night_with_few_windows(two_faced):
    hour, beat = (8 + two_faced.time_s / 3600) % 24, np.arange(len(two_faced))
    beats = dataclasses.replace(two_faced, normal=(hour > 4.8) | (beat % 4 > 1))
    assert "Night: the medians rest on only" in reasons(run(beats))
    result = run(beats, min_coverage=0.1)
    assert np.isnan(result.features[NAME + "0V_Night"])
    assert result.features[NAME + "0V_Day"] > 0.9
    assert "too little to represent this period" in reasons(result)


def test_a_daytime_record_gives_its_day():
    result = run(series(noisy(20_000), start_hour=10))
    assert result.features[NAME + "0V_Day"] == result.features[NAME + "0V_All"]
    assert "Night: the record does not reach" in reasons(result)


def test_windows_with_many_replaced_beats_are_left_out():
    def status(ectopics):
        abnormal = [4 * k + j for k in range(1, ectopics + 1) for j in (0, 1)]
        return run(series(noisy(300), abnormal)).tables["daynight_windows"]["status"].tolist()

    assert (status(60), status(61)) == (["used"], ["replaced"])


@pytest.mark.parametrize(
    ("beats", "why"),
    [
        (series([800] * 5000, start_hour=10), "constant"),
        (series([796.875, 804.6875] * 2500, start_hour=10, fs=128), "constant"),
        (series([800, 810, 790], start_hour=10), "too short"),
        (series([800], start_hour=10), "too short"),
        (series(noisy(5000), abnormal=range(5000), start_hour=10), "sinus"),
    ],
)
def test_hopeless_records_give_nan_with_a_reason(beats, why):
    result = ws.analyze(beats)
    assert np.isnan(list(result.features.values())).all()
    assert why in reasons(result)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"levels": 1}, "levels is 1"),
        ({"levels": 6.5}, "whole number"),
        ({"distribution_length": 30}, "from 1 to 12"),
        ({"distribution_length": 9}, "possible words"),
        ({"overlap": 50}, "overlap is 50"),
        ({"night": ("18:00", "05:00")}, "overlap"),
        ({"quantiser": "other"}, "choose from 'maxmin'"),
        ({"window": 5}, "no parameter 'window'; it takes day"),
    ],
)
def test_bad_parameters(rules, message):
    with pytest.raises(ws.InputError, match=message):
        run(series([800]), **rules)
