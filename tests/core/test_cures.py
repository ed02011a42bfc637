"""Every NaN has a note that names a cure, and the cure works."""

import dataclasses
import re

import numpy as np
import pytest
from helpers import noisy, reasons, series

import wfdb_symbolic as ws

DAY = 108_000
CURE = r"--set |--cleaning omit|--start|--qt|longer recording|wfdb-symbolic review|Check that|index_series"
NEED_A_DAY = {"HRV_Standard_ULF_All", "HRV_Standard_PowerLawSlope_All"}


def troubled(name):
    beat, whole = np.arange(DAY), series(noisy(DAY), start_hour=8, qt_ms=noisy(DAY, 1) / 2)
    hour = (8 + whole.time_s / 3600) % 24
    return {
        "short": lambda: whole.between(stop=20),
        "no clock": lambda: dataclasses.replace(whole, start_hour=None),
        "seconds of a night": lambda: whole.between(stop=16 * 3600 + 20),
        "minutes of a night": lambda: whole.between(stop=16 * 3600 + 600),
        "little sinus rhythm": lambda: dataclasses.replace(whole, normal=beat % 3000 < 1000),
        "a night with holes": lambda: dataclasses.replace(whole, normal=(hour > 6) | (beat % 60 < 45)),
        "no QT": lambda: dataclasses.replace(whole, qt_ms=np.full(DAY, np.nan)),
        "constant": lambda: series([800] * 5000, start_hour=10),
    }[name]()


def missing(result):
    return {name for name, value in result.features.items() if np.isnan(value)}


@pytest.mark.parametrize("cleaning", ["paper", "omit"])
@pytest.mark.parametrize(
    "trouble",
    ["short", "no clock", "seconds of a night", "little sinus rhythm", "a night with holes", "no QT", "constant"],
)
def test_each_analysis_with_a_nan_names_a_cure(trouble, cleaning):
    beats = troubled(trouble)
    for analysis in ("patterns", "daynight", "dominance", "words", "rrqt", "rhythm", "standard"):
        result = ws.analyze(beats, only=analysis, cleaning=cleaning)
        assert not missing(result) or re.search(CURE, reasons(result)), (analysis, reasons(result))


@pytest.mark.parametrize("trouble", ["minutes of a night", "little sinus rhythm"])
@pytest.mark.parametrize("analysis", ["daynight", "standard"])
def test_a_limit_that_a_note_names_gives_the_missing_values(trouble, analysis):
    beats = troubled(trouble)
    before = ws.analyze(beats, only=analysis)
    settings = sorted(re.findall(rf"--set {analysis}\.(\w+)=([\d.]+)\)", reasons(before)), key=lambda s: -float(s[1]))
    after = ws.analyze(beats, only=analysis, **{analysis: {name: float(value) for name, value in settings}})
    assert missing(before)
    assert missing(after) <= NEED_A_DAY


def test_omit_is_named_only_where_it_gives_the_missing_values():
    beats = troubled("a night with holes")
    before = ws.analyze(beats)
    assert "daynight, cleaning: 4 feature(s) are NaN under the papers' rules" in reasons(before)
    assert not missing(ws.analyze(beats, only="daynight", cleaning="omit"))
    assert "--cleaning" not in reasons(ws.analyze(troubled("short")))


@pytest.mark.parametrize("trouble", ["seconds of a night", "minutes of a night"])
def test_a_period_needs_enough_time_to_stand_for_itself(trouble):
    result = ws.analyze(troubled(trouble), only="daynight,standard")
    assert missing(result) - NEED_A_DAY == {name for name in result.features if name.endswith("_Night")}
    assert re.search(r"standard, Night: only [\d.]+ minutes of this period were recorded, and 30", reasons(result))


def test_a_short_period_of_your_own_needs_half_of_its_time():
    result = ws.analyze(troubled("minutes of a night"), only="standard", standard={"night": ("00:00", "00:15")})
    assert np.isfinite(result.features["HRV_Standard_SDNN_Night"])
