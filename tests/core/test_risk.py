import dataclasses

import numpy as np
import pytest
from helpers import noisy, quiet, reasons, series

import wfdb_symbolic as ws

pytestmark = quiet
# After the pause: 2 % shorter for two beats, then a rise of 6 ms a beat, and a slow return.
AFTER_MS = np.array([-16, -16, -10, -4, 2, 8, 14, 12, 10, 8, 6, 4, 2, 0, 0])


def with_ventricular_beats(count, pause_ms=1040, **facts):
    rr_ms = np.tile([*[800] * 20, 560, pause_ms, *(800 + AFTER_MS)], count)
    early = np.flatnonzero(rr_ms == 560)
    return dataclasses.replace(series(rr_ms, [*early, *(early + 1)], **facts), ventricular=rr_ms == 560)


def test_turbulence_of_a_hand_worked_course():
    beats = with_ventricular_beats(6)
    found = ws.features(beats, only="risk")
    assert [found[f"HRV_Risk_Turbulence{name}"] for name in ("Onset", "Slope", "Beats")] == pytest.approx([-0.02, 6, 6])
    assert found["HRV_Risk_VentricularPerHour"] == pytest.approx(6 / (beats.rr_ms.sum() / 3.6e6))


def test_a_gap_spoils_a_course_and_four_beats_are_too_few():
    result = ws.analyze(with_ventricular_beats(5, gaps=[30]), only="risk")
    assert np.isnan(result.features["HRV_Risk_TurbulenceSlope"])
    assert "4 ventricular beat(s) are isolated" in reasons(result)


@pytest.mark.parametrize(("pause_ms", "used"), [(1040, 6), (959.99, 0)])
def test_from_timing_alone_only_a_full_pause_counts_and_a_note_says_so(pause_ms, used):
    result = ws.analyze(dataclasses.replace(with_ventricular_beats(6, pause_ms), ventricular=None), only="risk")
    assert result.features["HRV_Risk_TurbulenceBeats"] == used
    assert np.isnan(result.features["HRV_Risk_VentricularPerHour"])
    assert ("It is assumed" in reasons(result)) == bool(used)


def test_capacities_by_a_plain_loop():
    rr, abnormal, gaps = noisy(2000), [100, 101, 900, 901], [500]
    found = ws.features(series(rr, abnormal, gaps), only="risk")
    for name, sign in (("DC", 1), ("AC", -1)):
        values = [
            (rr[k] + rr[k + 1] - rr[k - 1] - rr[k - 2]) / 4
            for k in range(2, len(rr) - 1)
            if 0 < sign * (rr[k] - rr[k - 1]) <= 0.05 * rr[k - 1]
            and not {*range(k - 2, k + 2)} & {*abnormal}
            and not {*range(k - 1, k + 2)} & {*gaps}
        ]
        assert found[f"HRV_Risk_{name}"] == pytest.approx(np.mean(values))


def test_the_drawn_course_gives_the_capacity():
    result = ws.analyze(series(noisy(2000)), only="risk")
    course = result.tables["risk_capacities"].set_index("beat")["deceleration_ms"]
    assert (course[0] + course[1] - course[-1] - course[-2]) / 4 == pytest.approx(result.features["HRV_Risk_DC"])


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ("nsr2db/nsr001", {"Risk_DC": 6.5626, "Risk_AC": -7.2773, "Complexity_PIP_All": 0.6843}),
        (
            "chf2db/chf201",
            {"Risk_DC": 7.2634, "Risk_AC": -7.6165, "Standard_HTI_All": 22.9}
            | {"Risk_TurbulenceOnset": 0.006401, "Risk_TurbulenceSlope": 2.7644, "Risk_TurbulenceBeats": 13},
        ),
        (
            "chf2db/chf203",
            {"Risk_DC": 2.76, "Risk_AC": -2.9794, "Standard_HTI_All": 10.9, "Complexity_PIP_All": 0.7776}
            | {"Risk_TurbulenceOnset": 0.005501, "Risk_TurbulenceSlope": 0.2266, "Risk_TurbulenceBeats": 100}
            | {"Complexity_PortaIndex_All": 0.50226, "Complexity_GuzikIndex_All": 0.515},
        ),
    ],
)
def test_the_values_of_other_programs(physionet, record, expected):
    """The PhysioNet Cardiovascular Signal Toolbox, RHRV and NeuroKit2; docs/validation.md says which gave which."""
    found = ws.features(physionet / record, only="risk,standard,complexity")
    assert {name: found[f"HRV_{name}"] for name in expected} == pytest.approx(expected, rel=0.01)


def test_a_simulated_raw_holter_gives_its_turbulence_and_its_qt_slope_back(tmp_path):
    rng = np.random.default_rng(0)
    level_ms = 850 + 150 * np.sin(np.arange(3000) * np.pi / 750)
    rr_ms, early = level_ms + rng.normal(0, 2, 3000), np.arange(50, 2950, 60)
    rr_ms[early] *= 0.7
    rr_ms[early + 1] *= 1.3
    rr_ms[early[:, None] + 2 + np.arange(15)] += AFTER_MS
    symbols = np.where(np.isin(np.arange(3000), early), "V", "N")
    samples = np.round(np.cumsum(rr_ms) / 4).astype(int)
    record = dataclasses.replace(ws.simulate(hours=0.1), samples=samples, labels=symbols)
    header = record.write(tmp_path, record.ecg(leads=2, qt_ms=220 + 0.19 * level_ms))
    header.with_suffix(".atr").unlink()
    found = ws.features(ws.read(header, qt=True), only="risk,rrqt")
    assert found["HRV_Risk_TurbulenceBeats"] == len(early)
    assert found["HRV_Risk_TurbulenceOnset"] == pytest.approx(np.mean(-16 / level_ms[early]), abs=0.001)
    assert found["HRV_Risk_TurbulenceSlope"] == pytest.approx(6, abs=0.3)
    assert found["HRV_QT_RRSlope_All"] == pytest.approx(0.19, rel=0.02)


def test_the_qt_slope_of_the_day_and_of_the_night():
    beats = ws.simulate(ectopic_share=0).beats
    at_night = (9 + beats.time_s / 3600) % 24 < 7
    qt_ms = 400 + np.where(at_night, 0.1, 0.2) * (beats.rr_ms - 800)
    found = ws.features(dataclasses.replace(beats, qt_ms=qt_ms), only="rrqt")
    assert [found["HRV_QT_RRSlope_Day"], found["HRV_QT_RRSlope_Night"]] == pytest.approx([0.2, 0.1], abs=1e-4)


def test_a_steady_heart_rate_gives_no_qt_slope():
    result = ws.analyze(series(noisy(3000, sd=5), qt_ms=noisy(3000, 1, sd=4) / 2), only="rrqt")
    assert np.isnan(result.features["HRV_QT_RRSlope_All"])
    assert "in which the heart rate changes" in reasons(result)
