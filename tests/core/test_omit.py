"""The cleanings "omit" and "auto": the same heart gives the same numbers."""

import dataclasses
import re
from collections import Counter

import holes
import numpy as np
import pytest
from helpers import noisy, quiet, reasons, series
from hypothesis import given
from hypothesis import strategies as st

import wfdb_symbolic as ws

pytestmark = quiet
NAME = "HRV_Symbolic_MaxMin6_"


def only(beats, kept):
    columns = ("rr_ms", "time_s", "normal", "label", *["qt_ms"] * (beats.qt_ms is not None))
    return dataclasses.replace(beats, **{name: getattr(beats, name)[kept] for name in columns})


def on_a_strap(beats):
    """A hole of 7 s after every 25 s."""
    return only(beats, beats.time_s % 32 < 25)


@pytest.fixture(scope="module")
def day():
    beats = ws.label_beats(ws.simulate(ectopic_share=0, gap_minutes=0, start="10:00").beats)
    qt_ms = 200 + beats.rr_ms / 5 + np.random.default_rng(0).normal(0, 3, len(beats))
    return dataclasses.replace(beats, qt_ms=qt_ms)


def test_one_window_against_a_plain_loop():
    rr, ectopic = noisy(300), [40, 41, 150, 151, 152, 260, 261]
    rr[ectopic] = 500, 1100, 450, 450, 1500, 600, 1000
    normal = [value for k, value in enumerate(rr) if k not in ectopic]
    levels = [min(int(6 * (value - min(normal)) / (max(normal) - min(normal)) + 1e-9), 5) for value in rr]
    words = [levels[k : k + 3] for k in range(298) if not set(ectopic) & {k, k + 1, k + 2}]
    changes = Counter((a != b) + (b != c) for a, b, c in words)
    found = ws.analyze(series(rr, ectopic), cleaning="omit")
    assert [found.features[f"HRV_RRPattern_P{k}"] for k in range(3)] == pytest.approx(
        [changes[k] / len(words) for k in range(3)]
    )
    assert found.features[NAME + "0V_All"] == pytest.approx(changes[0] / len(words))
    window = found.tables["daynight_windows"].iloc[0]
    assert (window["replaced"], window["measured"]) == (0, pytest.approx(293 / 300))
    assert window["missing_words"] == 216 - len(set(map(tuple, words)))


def test_windows_span_the_hearts_own_beats():
    whole = series(noisy(3000, sd=10))
    windows = [ws.analyze(own, cleaning="omit").tables["daynight_windows"] for own in (whole, on_a_strap(whole))]
    assert windows[1]["start_s"].tolist() == pytest.approx(windows[0]["start_s"][: len(windows[1])].tolist(), abs=3)
    assert len(windows[1]) >= len(windows[0]) - 1
    assert windows[1]["missing_words"].isna().all()


@pytest.mark.parametrize(("normal_in_twelve", "status"), [(7, "used"), (5, "holes")])
def test_a_window_needs_a_third_of_its_words(normal_in_twelve, status):
    beats = series(noisy(600), np.flatnonzero(np.arange(600) % 12 >= normal_in_twelve))
    assert set(ws.analyze(beats, cleaning="omit").tables["daynight_windows"]["status"]) == {status}


def test_on_unbroken_sinus_rhythm_both_cleanings_agree(day):
    rules = {"rrqt": {"tolerance": 1}, "daynight": {"max_jump": 1}, "rhythm": {"max_jump": 1}}
    paper, omit = (ws.features(day, cleaning=cleaning, **rules) for cleaning in ("paper", "omit"))
    for name in (name for name in paper if not re.search("Acrophase|Explained|Amplitude", name)):
        spectral = re.search("_[LH]F", name)
        assert omit[name] == pytest.approx(paper[name], rel=0.03 if spectral else 0.002, nan_ok=True), name


def test_a_strap_gives_the_numbers_of_the_whole_day_with_no_option(day):
    whole, strap = ws.features(day), ws.analyze(on_a_strap(day))
    assert re.search(r"cleaning: .*omit.* cover 78% of its time", reasons(strap))
    for name, tolerance in {
        NAME + "0V_Day": {"abs": 0.015},
        NAME + "0V_Night": {"abs": 0.015},
        "HRV_RRPattern_P2": {"abs": 0.01},
        "HRV_QTPattern_P0": {"abs": 0.01},
        "HRV_QT_QTVI": {"abs": 0.03},
        "HRV_Joint_Symmetric": {"abs": 0.01},
        "HRV_Rhythm_MeanNN_Acrophase": {"abs": 0.1},
        "HRV_Rhythm_NN50_Mesor": {"rel": 0.03},
        "HRV_Rhythm_QT_Mean_Mesor": {"rel": 0.001},
        "HRV_Standard_LF_All": {"rel": 0.05},
        "HRV_Standard_HF_All": {"rel": 0.05},
        "HRV_Standard_SDNN_Night": {"rel": 0.02},
    }.items():
        assert strap.features[name] == pytest.approx(whole[name], **tolerance), name
    assert strap.tables["segments"]["measured"][:-1].tolist() == pytest.approx([25 / 32] * 95, abs=0.02)
    periods = strap.tables["standard_periods"].set_index("period")
    assert periods["measured_h"].tolist() == pytest.approx(np.array([24, 10, 5]) * 25 / 32, rel=0.01)


def test_holes_give_the_same_numbers_as_gaps_or_as_long_intervals(day):
    gaps = on_a_strap(day)
    long = dataclasses.replace(gaps, rr_ms=1000 * np.diff(gaps.time_s, prepend=0))
    one, other = (ws.features(own, only="daynight,standard") for own in (gaps, long))
    assert other == pytest.approx(one, rel=0.05)


def test_auto_keeps_the_papers_rules_where_they_serve(day):
    few_holes = only(day, day.time_s % 1800 > 20)
    assert ws.features(few_holes) == pytest.approx(ws.features(few_holes, cleaning="paper"), abs=0, rel=0, nan_ok=True)


def test_all_periods_of_a_record_get_one_cleaning(day):
    beats = only(day, (day.time_s < 3600) | (day.time_s % 32 < 25))
    periods = {"whole": (0, 3600), "holes": (7200, 10_800)}
    assert ws.by_period(beats, periods).equals(ws.by_period(beats, periods, cleaning="omit"))


def test_deep_sinus_arrhythmia_stays_and_a_missed_beat_goes():
    child = np.tile([520.0, 500, 1000, 640], 300) + noisy(1200, sd=5) - 800
    found = ws.features(series(child), cleaning="omit")["HRV_Standard_RMSSD_All"]
    assert found == pytest.approx(np.sqrt(np.mean(np.diff(child) ** 2)))
    adult = noisy(1200, sd=10)
    adult[[300, 700, 701, 900]] = 1600, 1590, 1610, 400
    assert ws.features(series(adult), cleaning="omit")["HRV_Standard_RMSSD_All"] == pytest.approx(10 * 2**0.5, rel=0.05)


def test_a_wrong_qt_mark_is_omitted():
    qt_ms = noisy(900, 1, 10) / 2
    wrong, missing = (np.where(np.arange(900) % 100 == 50, value, qt_ms) for value in (560, np.nan))
    found = [ws.features(series(noisy(900), qt_ms=own), only="rrqt", cleaning="omit") for own in (wrong, missing)]
    found = [{name: value for name, value in own.items() if "RRSlope" not in name} for own in found]  # RR is steady
    assert found[0] == found[1]
    assert np.isfinite(list(found[0].values())).all()


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 300, 790, 800, 830, 1700, 12_000]), st.booleans(), st.integers(0, 20)),
        min_size=1,
        max_size=40,
    ),
    st.integers(1, 40),
    st.sampled_from(["omit", "auto"]),
)
def test_any_series_gives_finite_numbers_or_nan_with_a_note(rows, repeats, cleaning):
    rr, normal, gap = map(np.array, zip(*rows * repeats, strict=True))
    qt_ms = np.where(gap == 1, np.nan, 390 + gap)
    beats = series(rr, np.flatnonzero(~normal & (gap % 2 == 1)), np.flatnonzero(gap == 20), qt_ms=qt_ms, start_hour=1)
    found = ws.analyze(beats, cleaning=cleaning, daynight={"quantiser": "equalprob"}, standard={"segment_minutes": 2})
    assert not np.isinf(list(found.features.values())).any()
    assert not np.isinf(ws.index_series(beats, cleaning=cleaning, segment_minutes=2).filter(like="HRV_")).any(axis=None)


def test_an_unknown_cleaning_is_refused():
    with pytest.raises(ws.InputError, match="cleaning is 'none'; choose from 'auto', 'paper', 'omit'"):
        ws.hrv_words(series([800]), cleaning="none")


def test_real_straps_cut_into_real_holters(data):
    straps, errors = [ws.read(path) for path in sorted(data.glob("sleep/*/RR.csv"))], []
    for record, strap in zip(ws.records(data / "physionet/nsrdb"), straps * 2, strict=False):
        beats = ws.read(record)
        whole = ws.features(beats, only="daynight,standard", cleaning="omit")
        cut = ws.features(holes.with_holes(beats, strap), only="daynight,standard")
        errors.append(
            [cut[name] - whole[name] for name in (NAME + "0V_Day", NAME + "0V_Night")]
            + [cut[name] / whole[name] - 1 for name in ("HRV_Standard_LF_All", "HRV_Standard_HF_All")]
        )
    assert (np.abs(errors).mean(axis=0) < [0.02, 0.02, 0.08, 0.08]).all()


def test_real_ectopic_beats_put_into_a_real_holter(physionet):
    beats = ws.read(physionet / "nsr2db/nsr001")
    changed = holes.with_ectopic_beats(beats, ws.read(physionet / "chf2db/chf221"))
    assert np.mean(changed.label == "ectopic") > 0.02
    whole, found = (ws.features(own, only="daynight,rrqt", cleaning="omit") for own in (beats, changed))
    assert found[NAME + "0V_All"] == pytest.approx(whole[NAME + "0V_All"], abs=0.01)
    assert found["HRV_RRPattern_P2"] == pytest.approx(whole["HRV_RRPattern_P2"], abs=0.006)
