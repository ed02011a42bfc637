"""The four Holter databases, against figures from an independent implementation of the same methods."""

import pytest
from helpers import table
from wfdb_symbolic.adapters.cli import app

RATES = [f"HRV_Symbolic_MaxMin6_{f}_{p}" for f in ("0V", "1V", "2LV", "2UV") for p in ("Day", "Night")]
SHARES = [f"HRV_Dominance3_{name}" for name in ("S", "A", "O", "D", "V", "Mixed")]


@pytest.fixture(scope="module")
def results(physionet, tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
        patch.setattr("wfdb_symbolic.adapters.study.batch.variants_of", lambda *_: [])  # checks have tests of their own
        assert app(["analyze", "nsrdb", "chfdb", "nsr2db", "chf2db", "--out", str(out)], standalone_mode=False) == 0
    return out


@pytest.fixture(scope="module")
def means(results):
    return table(results, "features").groupby("group").mean(numeric_only=True)


def test_every_record_is_there_and_every_nan_has_a_note(results):
    features = table(results, "features")
    assert len(features) == 116
    assert set(features["record"][features.isna().any(axis=1)]) <= set(table(results, "notes")["record"])
    assert features[features["group"].isin(["nsr2db", "chf2db"])][RATES].isna().all(axis=None)


def test_healthy_day_and_night(means):
    expected = [36.0, 27.3, 43.7, 44.6, 5.9, 9.3, 13.3, 16.2]
    assert (100 * means.loc["nsrdb", RATES]).tolist() == pytest.approx(expected, abs=0.3)


def test_heart_failure_day_and_night(means, results):
    # The reference includes chf06, which is mostly fibrillation and fails the sinus rule here.
    expected = [31.6, 35.1, 39.3, 38.7, 4.2, 4.4, 22.8, 20.4]
    assert (100 * means.loc["chfdb", RATES]).tolist() == pytest.approx(expected, abs=2)
    assert table(results, "features").set_index("record").loc["chf06", RATES].isna().all()


@pytest.mark.parametrize(
    ("group", "shares", "kurtosis"),
    [("nsr2db", [0.8, 13.1, 46.4, 12.7, 0.9, 26.1], 2.53), ("chf2db", [0.3, 6.6, 64.5, 6.5, 0.4, 21.8], 3.17)],
)
def test_dominance(means, group, shares, kurtosis):
    assert (100 * means.loc[group, SHARES]).tolist() == pytest.approx(shares, abs=0.1)
    assert means.loc[group, "HRV_Dominance3_Kurtosis"] == pytest.approx(kurtosis, abs=0.01)


def test_the_report_of_all_four(results):
    page = (results / "report.html").read_bytes()
    assert len(page) < 10e6
    assert all(words in page for words in (b"Goldberger", b"Baim", b"10.13026/C2S881", b"differ in sampling rate"))
