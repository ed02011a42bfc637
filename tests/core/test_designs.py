import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import quiet
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import wfdb_symbolic as ws
from wfdb_symbolic.cohort.courses import daily_course, mean_spectrum
from wfdb_symbolic.cohort.panels import auc_gain, single_features


def cohort(sizes=(12, 12), seed=0, shift=1.0):
    rng, groups = np.random.default_rng(seed), np.repeat(list("abc")[: len(sizes)], sizes)
    table = pd.DataFrame(rng.normal(size=(len(groups), 3)), columns=list("xyz")).assign(group=groups)
    return table.assign(x=table["x"] + shift * (groups == "b"))


def test_the_family_p_is_that_of_all_splits():
    table = cohort((5, 5), shift=2)
    values = table[list("xyz")].to_numpy()

    def smallest_p(first):
        return stats.ttest_ind(values[list(first)], np.delete(values, first, 0), equal_var=False).pvalue.min()

    exact = np.mean(
        [smallest_p(first) <= smallest_p(range(5)) + 1e-12 for first in itertools.combinations(range(10), 5)]
    )
    assert ws.compare(table).verdicts["p_family"].min() == pytest.approx(exact, abs=0.015)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_a_copy_of_a_feature_costs_nothing(seed):
    table = cohort(seed=seed)
    alone, doubled = (ws.compare(own).verdicts["p_family"][:3] for own in (table, table.assign(w=5 - 3 * table["x"])))
    assert alone.tolist() == pytest.approx(doubled.tolist())


def test_shared_subjects_are_paired_whatever_the_order_of_the_rows():
    table = cohort().assign(who=[*range(12)] * 2)
    after, before = table["x"][12:], table["x"][:12]
    found = ws.compare(table.sample(frac=1, random_state=1), subject="who", reference="a")
    p = found.tests[found.tests["feature"] == "x"].set_index("test")["p"]
    assert p.to_dict() == pytest.approx(
        {"paired_t": stats.ttest_rel(after, before).pvalue, "wilcoxon": stats.wilcoxon(after, before).pvalue}
    )


@quiet
def test_repeating_records_adds_no_evidence():
    table = cohort().assign(patient=range(24))
    thrice = pd.concat([table] * 3)
    assert ws.compare(thrice, subject="patient").verdicts["p"].tolist() == pytest.approx(
        ws.compare(table, subject="patient").verdicts["p"].tolist()
    )
    assert ws.discriminate(thrice, subject="patient").auc == pytest.approx(
        ws.discriminate(table, columns=list("xyz")).auc
    )
    assert "repeated records" in [note.what for note in ws.compare(thrice).notes]


def test_adjusting_removes_what_age_explains():
    table = cohort((40, 40), shift=0)
    table["age"] = np.random.default_rng(1).normal(50, 10, 80) + 20 * (table["group"] == "b")
    table["sex"], table["x"] = ["F", "M"] * 40, table["x"] + table["age"] / 5
    found = ws.compare(table, covariates=["age", "sex"])
    fit = smf.ols("x ~ group + age + sex", table).fit(cov_type="HC3", use_t=True)
    row = found.verdicts.set_index("feature").loc["x"]
    expected = [fit.params["group[T.b]"], *fit.conf_int().loc["group[T.b]"], fit.pvalues["group[T.b]"]]
    assert row[["difference", "difference_low", "difference_high", "p"]].tolist() == pytest.approx(expected)
    assert row["p_family"] > 0.05 > found.tests.query("feature == 'x' and test == 'welch_t'")["p_family"].item()


def test_ordered_groups_rise_and_tukeys_intervals_are_scipys():
    table = cohort((8, 9, 10))
    found = ws.compare(table, table["group"].map({"a": "III", "b": "I", "c": "II"}))
    assert found.groups == ["I", "II", "III"]
    row = found.tests.query("feature == 'x' and test == 'tukey' and group_a == 'III' and group_b == 'I'").iloc[0]
    ends = stats.tukey_hsd(*(own for _, own in table.groupby("group")["x"])).confidence_interval()
    assert [row["difference_low"], row["difference_high"]] == pytest.approx([ends.low[0, 1], ends.high[0, 1]], rel=1e-4)


@quiet
def test_what_makes_no_finding():
    names = {"x": "HRV_Words_Phvar5", "y": "HRV_Symbolic_MaxMin6_0V", "z": "HRV_Words_Phvar10"}
    table = cohort().rename(columns=names).assign(fs=128, age=range(24))
    assert ws.compare(table).verdicts.dropna(subset="p_family")["feature"].tolist() == ["HRV_Words_Phvar10"]
    assert ws.compare(table, columns="HRV_Words_Phvar5").verdicts["p_family"].notna().all()


def test_one_feature_alone_is_as_discriminate_has_it():
    table = cohort((9, 14))
    for row in single_features(table, ["a", "b"], list("xyz"), has_subjects=False).itertuples():
        full = ws.discriminate(table, columns=row.feature)
        assert (row.auc, row.sensitivity, row.specificity) == pytest.approx(
            (full.auc, full.sensitivity, full.specificity)
        )


def test_the_gain_in_auc_has_twice_delongs_variance():
    table = cohort((40, 40))
    larger, smaller = ws.discriminate(table), ws.discriminate(table, columns="y")
    wins = [
        np.greater.outer(d.scores["score"][40:].to_numpy(), d.scores["score"][:40].to_numpy())
        for d in (larger, smaller)
    ]
    gain = wins[0].astype(float) - wins[1]
    error = np.sqrt(gain.mean(0).var(ddof=1) / 40 + gain.mean(1).var(ddof=1) / 40)
    found = auc_gain(larger, smaller)
    assert found["auc_gain"] == pytest.approx(larger.auc - smaller.auc)
    assert found["auc_gain_high"] - found["auc_gain"] == pytest.approx(1.99 * np.sqrt(2) * error, rel=0.03)


@quiet
def test_kaplan_meier_and_concordance_by_hand():
    table = pd.DataFrame({"x": [6, 4, 5, 1, 3, 2], "days": [1, 2, 3, 4, 5, 6], "died": [1, 0, 1, 1, 1, 0]})
    found = ws.survival(table, "days", "died")
    assert found.table["concordance"].item() == pytest.approx(9 / 11)
    assert found.curves("x", 2).query("part == 1")["survival"].tolist() == pytest.approx([1, 2 / 3, 1 / 3, 1 / 3])
    with pytest.raises(ws.InputError, match="event must be 1"):
        ws.survival(table, "days", "x")


@quiet
def test_the_hazard_ratio_of_lvef_in_music(physionet):
    table = pd.read_csv(physionet / "music-sudden-cardiac-death/subject-info.csv", sep=";", decimal=",")
    found = ws.survival(table, "days_4years", table["Cause of death"].isin([3, 6, 7]), columns="LVEF (%)")
    assert found.table["hazard_ratio"].item() == pytest.approx(0.720, abs=0.001)


def test_a_groups_day_and_spectrum():
    hours = np.arange(9.25, 57, 0.5)
    wave = 10 * np.cos(hours * np.pi / 6)
    segments = pd.concat(pd.DataFrame({"record": k, "hours": hours, "value": wave + k}) for k in range(3))
    day = daily_course(segments)
    assert day["mean"].to_numpy() == pytest.approx(1 + 10 * np.cos(day["hour"].to_numpy() * np.pi / 6))
    assert day["std"].to_numpy() == pytest.approx(1)
    lines = mean_spectrum(segments)
    assert lines["amplitude"].to_numpy() == pytest.approx(10.0 * (lines["cycles_per_day"] == 2).to_numpy(), abs=1e-9)
    assert daily_course(segments[segments["hours"] % 24 // 1 != 7])["mean"].isna().sum() == 2
