import itertools
from collections import Counter

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from helpers import noisy, quiet, reasons, series
from hypothesis import given
from hypothesis import strategies as st

import wfdb_symbolic as ws
from wfdb_symbolic.cleaning.papers import tolerance_filter
from wfdb_symbolic.symbolic.families import PATTERNS


def run(beats, **rules):
    return ws.analyze(beats, only="rrqt", rrqt=rules)


def plain_filter(values):
    out = []
    for k, value in enumerate(values):
        previous = [v for v in values[:k] if not np.isnan(v)][-5:]
        mean = sum(previous) / len(previous) if previous else value
        out.append(value if abs(value - mean) * 100 <= 15 * mean + 1e-6 else mean)
    return out


def plain_patterns(values, limits=None):
    rows = []
    for first in range(0, len(values) - 299, 300):
        window = values[first : first + 300]
        low, high = limits or (min(window), max(window))
        levels = [min(int(6 * (v - low) / (high - low) + 1e-9), 5) for v in window]
        counts = Counter()
        for a, b, c in zip(levels, levels[1:], levels[2:], strict=False):
            steps = "".join("e" if y == x else "u" if y > x else "d" for x, y in ((a, b), (b, c)))
            family = f"P{2 - steps.count('e')}"
            counts.update([family, family + (steps if steps != "ee" else "du"[a >= 3])])
        p = np.array([counts[name] for name in ("P0", "P1", "P2")]) / 298
        renyi = [np.log2((p**q).sum()) / (1 - q) for q in (0.1, 0.15, 0.2, 0.25, 2, 4, 6)]
        rows.append([*(counts[name] / 298 for name in PATTERNS), scipy.stats.entropy(p, base=2), *renyi])
    return np.mean(rows, axis=0)


@given(st.lists(st.sampled_from([500, 800, 820, 920, 1200, np.nan]), max_size=40))
def test_filter_against_a_plain_loop(rest):
    values = np.array([800, *rest], float)
    found = tolerance_filter(values, values, np.zeros(len(values), int), 0.15, 5)
    assert found.values.tolist() == pytest.approx(plain_filter(values))


def test_filter_follows_a_change_of_rate_and_starts_afresh_after_a_gap():
    values = np.array([600.0] * 10 + [1000] * 10 + [np.nan, 600, 600])
    found = tolerance_filter(values, values, np.repeat([0, 1], [20, 3]), 0.15, 5)
    assert found.values[10:].tolist() == [600, 680, 760, 840] + [1000] * 6 + [600] * 3


@pytest.mark.parametrize("span", ["window", "record"])
def test_patterns_against_a_plain_loop(span):
    rr, qt = noisy(900, sd=60), noisy(900, 1, 10) / 2
    qt[[17, 400]] = np.nan, 600
    found = run(series(rr, qt_ms=qt), span=span).features
    for name, values in (("RR", plain_filter(rr)), ("QT", plain_filter(qt))):
        expected = plain_patterns(values, (min(values), max(values)) if span == "record" else None)
        assert [v for k, v in found.items() if k.startswith(f"HRV_{name}Pattern")] == pytest.approx(expected)
    assert "HRV_QTPattern_Renyi010" in found


def test_the_rr_half_does_not_depend_on_qt():
    rr, qt = noisy(1200), noisy(1200, 1) / 2
    qt[350:380] = np.nan
    alone, both = run(series(rr)), run(series(rr, qt_ms=qt))
    assert alone.features.items() < both.features.items()
    assert not any("QT" in name for name in alone.features)
    assert both.tables["qt_windows"]["status"].tolist() == ["used", "unmeasured", "used", "used"]
    assert both.tables["qt_windows"]["start_s"].equals(both.tables["rr_windows"]["start_s"])
    assert "only 0 sinus beats have a measured QT" in reasons(run(series(rr, qt_ms=qt * np.nan)))


def test_qtc_and_qtvi():
    rr, qt = noisy(310, sd=20), noisy(310, 1, 4) / 2
    beats = series(rr, qt_ms=qt)
    found = run(beats).features

    def relative_variance(x):
        return np.var(x - np.polyval(np.polyfit(beats.time_s, x, 1), beats.time_s)) / x.mean() ** 2

    assert found["HRV_QT_QTVI"] == pytest.approx(np.log10(relative_variance(qt) / relative_variance(60_000 / rr)))
    assert found["HRV_QT_QTcBazett"] == pytest.approx(np.mean(qt / np.sqrt(rr / 1000)))
    assert found["HRV_QT_QTcFridericia"] == pytest.approx(np.mean(qt / np.cbrt(rr / 1000)))
    assert (found["HRV_QT_SD"], found["HRV_RR_Mean"]) == pytest.approx((qt.std(ddof=1), rr.mean()))


@quiet
def test_joint_words_show_alignment():
    peaks = np.cumsum(noisy(400) + np.random.default_rng(0).random(400))
    rr = np.diff(peaks, prepend=np.nan)
    for qt, expected in ((rr / 2, [1, 0]), (800 - rr / 2, [0, 1])):
        for data in ({"ECG_R_Peaks": peaks, "QT_ms": qt}, {"RRI": rr, "QT_ms": qt}):
            assert ws.hrv_rrqt(data, 1000)[["HRV_Joint_Symmetric", "HRV_Joint_Diametric"]].iloc[
                0
            ].tolist() == pytest.approx(expected)
    with pytest.raises(ws.InputError, match="no QT interval in milliseconds"):
        ws.hrv_rrqt({"RRI": rr, "QT_ms": rr / 2000})


def test_word_indices_against_a_plain_loop():
    rr = np.round(800 + scipy.signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 17, 3000)))
    mean = rr.mean()
    text = "".join("1" if v > 1.05 * mean else "0" if v > mean else "2" if v > 0.95 * mean else "3" for v in rr)
    words = [text[k : k + 3] for k in range(len(text) - 2)]
    p = np.array([words.count("".join(word)) for word in itertools.product("0123", repeat=3)]) / len(words)
    far = [[symbol for symbol in word if symbol in "13"] for word in words]
    expected = {
        "Shannon": scipy.stats.entropy(p, base=2),
        "Renyi025": np.log2((p**0.25).sum()) / 0.75,
        "Renyi400": np.log2((p**4).sum()) / -3,
        "Forbidden": (p < 0.001).sum(),
        "Wpsum02": np.mean([len(f) == 0 for f in far]),
        "Wpsum13": np.mean([len(f) == 3 for f in far]),
        "Wsdvar": np.std([len(f) * (-1 if f[:1] == ["3"] else 1) for f in far], ddof=1),
    }
    for limit in (5, 10, 20):
        large = [[abs(rr[k + j + 1] - rr[k + j]) >= limit for j in range(6)] for k in range(len(rr) - 6)]
        expected |= {
            f"Plvar{limit}": np.mean([not any(w) for w in large]),
            f"Phvar{limit}": np.mean([all(w) for w in large]),
        }
    assert ws.hrv_words({"RRI": rr}).iloc[0].to_dict() == pytest.approx(
        {f"HRV_Words_{k}": v for k, v in expected.items()}
    )


def test_a_labelled_ectopic_beat_is_replaced_and_stays_out_of_the_filters_mean():
    rr, ectopic = noisy(900, sd=10), [100, 101, 400, 401]
    rr[ectopic] = 500, 1100, 720, 880
    found = [value for name, value in run(series(rr, ectopic)).features.items() if "RRPattern" in name]
    assert found == pytest.approx(plain_patterns(plain_filter(np.where(np.isin(range(900), ectopic), np.nan, rr))))


def test_a_few_premature_beats_do_not_inflate_the_flat_words_of_a_flat_record():
    rr, early = noisy(6000, sd=5), np.arange(50, 6000, 100)
    changed = rr.copy()
    changed[early], changed[early + 1] = 0.7 * rr[early], rr[early + 1] + 0.3 * rr[early]
    before, after = (run(beats).features for beats in (series(rr), series(changed, [*early, *early + 1])))
    for name in ("HRV_RRPattern_P0u", "HRV_RRPattern_P0"):
        assert after[name] == pytest.approx(before[name], abs=0.01)
