import dataclasses
import datetime as dt

import numpy as np
import pytest
from helpers import series

import wfdb_symbolic as ws
from wfdb_symbolic.beats.clock import clock_hour, in_period, period_hours
from wfdb_symbolic.beats.series import on_grid


def test_frozen_and_independent_of_its_input():
    rr = np.array([800.0, 810])
    beats = ws.BeatSeries("a", rr, [0.8, 1.61], [True, True])
    rr[0] = 0
    assert beats.rr_ms[0] == 800
    with pytest.raises(ValueError, match="read-only"):
        beats.rr_ms[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        beats.fs = 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rr_ms": [800, np.nan]}, "value 2 is nan"),
        ({"rr_ms": [800, -1]}, "not negative"),
        ({"rr_ms": ["a", "b"]}, "real numbers"),
        ({"time_s": [2, 1]}, "backwards"),
        ({"time_s": [1]}, "1 values for 2"),
        ({"time_s": [1, 50 * 365 * 86400]}, "limit is 366"),
        ({"normal": [1, 2]}, "true or false"),
        ({"qt_ms": [400, 0]}, "QT must be positive"),
        ({"fs": 0}, "sampling rate"),
        ({"start_hour": 25}, "start_hour"),
        ({"rr_ms": [], "time_s": [], "normal": []}, "no interval"),
    ],
)
def test_invalid_series(change, message):
    with pytest.raises(ws.InputError, match=message):
        dataclasses.replace(series([800, 810]), **change)


def test_grid_rounds_beat_times_not_intervals():
    # Beats at 0, 804, 1608, 2412 and 3216 ms go to 0, 800, 1610, 2410 and 3220.
    moved = on_grid(series([804] * 4), 100)
    assert moved.rr_ms.tolist() == [800, 810, 800, 810]
    assert moved.fs == 100
    assert on_grid(series([804] * 4, gaps=[2]), 100).after_gap.tolist() == [False, False, True, False]


@pytest.mark.parametrize("value", ["8:30", "08:30:00", dt.time(8, 30), dt.datetime(2020, 1, 2, 8, 30)])
def test_clock_forms(value):
    assert clock_hour(value) == 8.5


@pytest.mark.parametrize("value", ["25:00", "8:60", "24:01", "8", 8.5, "", "8:30 pm"])
def test_no_clock_time(value):
    with pytest.raises(ws.InputError, match="no clock time"):
        clock_hour(value)


def test_period_over_midnight():
    night = period_hours(("22:00", 6), "night")
    assert in_period(np.array([21.9, 22, 0, 5.9, 6]), night).tolist() == [False, True, True, True, False]
