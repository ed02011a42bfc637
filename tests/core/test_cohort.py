import numpy as np
import pandas as pd
import pytest
from helpers import quiet
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.impute import SimpleImputer
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import wfdb_symbolic as ws
from wfdb_symbolic.cohort import effects, group_tests

SHARES = [f"HRV_Dominance3_{name}" for name in "SAODV"]


def cohort(sizes=(12, 9, 7), seed=0):
    rng, number = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    table = pd.DataFrame(rng.normal(size=(len(number), 3)) + np.outer(number, [1, 0.3, 0]), columns=["x", "y", "z"])
    table.loc[1, "x"] = np.nan
    return table.assign(group=np.array(list("abc"))[number])


def test_every_test_against_scipy():
    table = cohort()
    found = ws.compare(table)
    a, b, c = (table["x"][table["group"] == name].dropna() for name in "abc")
    rows = found.tests.query("feature == 'x' and group_a == 'b' and group_b == 'a'").set_index("test")
    for test, expected in (
        ("welch_t", stats.ttest_ind(b, a, equal_var=False)),
        ("student_t", stats.ttest_ind(b, a)),
        ("mann_whitney", stats.mannwhitneyu(b, a)),
    ):
        assert rows.loc[test, ["statistic", "p"]].tolist() == pytest.approx(list(expected)[:2])
    assert rows["p"]["tukey"] == pytest.approx(stats.tukey_hsd(a, b, c).pvalue[0, 1], rel=1e-6)
    assert rows.loc["welch_t", ["n_a", "n_b", "missing_b", "mean_a", "sd_b"]].tolist() == pytest.approx(
        [9, 11, 1, b.mean(), a.std()]
    )
    assert rows["effect"]["student_t"] == pytest.approx(
        stats.ttest_ind(b, a)[0] * np.sqrt(1 / 9 + 1 / 11) * (1 - 3 / 71)
    )
    assert rows["effect"]["mann_whitney"] == pytest.approx(2 * stats.mannwhitneyu(b, a)[0] / 99 - 1)
    assert found.anova.iloc[0][["statistic", "p", "missing"]].tolist() == pytest.approx([*stats.f_oneway(a, b, c), 1])


@pytest.mark.parametrize(("groups", "df"), [(3, 3), (3, 25), (8, 100), (4, 5000)])
def test_the_studentised_range_against_scipy(groups, df):
    q = [0, 0.5, 3, 5, 8]
    assert [group_tests.range_tail(x, groups, df) for x in q] == pytest.approx(
        stats.studentized_range.sf(q, groups, df), rel=1e-5, abs=1e-10
    )


def test_corrections_by_hand():
    found = group_tests.corrected(pd.DataFrame({"test": list("aaaab"), "p": [0.04, 0.01, np.nan, 0.03, 0.02]}))
    assert found["p_holm"].tolist() == pytest.approx([0.06, 0.03, np.nan, 0.06, 0.02], nan_ok=True)
    assert found["p_fdr"].tolist() == pytest.approx([0.04, 0.03, np.nan, 0.04, 0.02], nan_ok=True)


def test_effect_intervals_cover():
    rng, hits = np.random.default_rng(0), []
    for _ in range(500):
        a, b, c = rng.normal(0.8, 1, 18), rng.normal(0, 1, 18), rng.normal(-0.8, 1, 18)
        found = (
            effects.hedges_g(a, b),
            effects.paired_g(a),
            effects.auc(a, b),
            effects.eta_squared(stats.f_oneway(a, b, c)[0], 2, 51),
        )
        truths = 0.8, 0.8, stats.norm.cdf(0.8 / np.sqrt(2)), (1.28 / 3) / (1 + 1.28 / 3)
        hits.append([effect.ci_low <= truth <= effect.ci_high for effect, truth in zip(found, truths, strict=True)])
    assert np.mean(hits, axis=0) == pytest.approx([0.95] * 4, abs=0.025)


def test_day_against_night_and_no_mean_of_clock_hours():
    table = cohort((12,)).rename(columns={"x": "HRV_0V_Day", "y": "HRV_0V_Night", "z": "HRV_Rhythm_LF_Acrophase"})
    found = ws.compare(table)
    both = table.dropna()
    assert found.day_night.iloc[0][["n_a", "missing_b", "p"]].tolist() == pytest.approx(
        [11, 1, stats.ttest_rel(both["HRV_0V_Day"], both["HRV_0V_Night"])[1]]
    )
    assert "HRV_Rhythm_LF_Acrophase" not in set(found.summary["feature"])


def test_a_subject_is_left_out_of_its_own_reference():
    shares = np.random.default_rng(0).dirichlet(np.ones(6) * 5, 7)[:, :5]
    with pytest.warns(ws.AnalysisWarning, match="could not be checked"):
        found = ws.compare(pd.DataFrame(shares, columns=SHARES), list("ppphhhh"), reference="h").features
    references = [100 * np.delete(shares[3:], k, axis=0).mean(axis=0) for k in range(4)] + [
        100 * shares[3:].mean(axis=0)
    ] * 3
    expected = [
        ((100 * own - ref) ** 2 / ref).sum() for own, ref in zip(np.roll(shares, -3, axis=0), references, strict=True)
    ]
    assert found["HRV_Dominance3_ChiSquare"].tolist() == pytest.approx(expected)


def test_confounds_are_said_aloud():
    table = cohort((12, 12))
    second = table["group"] == "b"
    table = table.assign(
        fs=128 + 122 * second, age=40 + 20 * second + table["z"], sex=np.where(second, "M", "F"), hours=24
    )
    with pytest.warns(ws.AnalysisWarning, match="groups differ in"):
        notes = ws.compare(table).notes
    assert [note.what for note in notes] == ["sampling rate", "age", "sex"]
    assert "--grid-hz 128" in notes[0].why


@quiet
@given(
    st.lists(
        st.tuples(st.sampled_from("abc"), st.sampled_from([0, 0.1, 0.1, 2, np.nan, np.inf])), min_size=1, max_size=14
    )
)
def test_degenerate_cohorts_give_nan_or_a_probability(rows):
    found = ws.compare(pd.DataFrame(rows, columns=["group", "x"]))
    for table in (found.tests, found.anova):
        assert table["p"].dropna().between(0, 1).all()
        assert not (table["p_holm"] < table["p"]).any()


def test_the_discriminant_against_a_scikit_learn_pipeline():
    table = cohort((15, 12))
    found = ws.discriminate(table)
    model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=[0.5, 0.5])
    pipeline, truth = make_pipeline(SimpleImputer(strategy="median"), StandardScaler(), model), table["group"] == "b"
    scores = cross_val_predict(pipeline, table[["x", "y", "z"]], truth, cv=LeaveOneOut(), method="decision_function")
    assert found.scores["score"].tolist() == pytest.approx(scores)
    assert found.auc == pytest.approx(roc_auc_score(truth, scores))
    assert (found.sensitivity, found.specificity) == (np.mean(scores[truth] > 0), np.mean(scores[~truth] <= 0))
    assert found.sensitivity_ci == pytest.approx(stats.binomtest(int((scores[truth] > 0).sum()), 12).proportion_ci())


def test_no_skill_in_200_noise_features_with_shuffled_labels():
    honest, leaky = [], []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        table, labels = pd.DataFrame(rng.normal(size=(40, 200))), rng.permutation(["a", "b"] * 20)
        honest.append(ws.discriminate(table, labels, select=6).auc)
        best = np.argsort(stats.mannwhitneyu(table[labels == "a"], table[labels == "b"]).pvalue)[:6]
        leaky.append(ws.discriminate(table[best], labels).auc)
    assert np.mean(honest) < 0.57
    assert np.mean(leaky) > 0.85


def test_a_held_out_subject_teaches_its_fold_nothing():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.dirichlet(np.ones(6) * 5, 16)[:, :5], columns=SHARES).assign(
        group=["a", "b"] * 8, x=rng.normal(size=16)
    )
    table.loc[3, "x"] = np.nan
    options = {"columns": ["*ChiSquare", "x", "*_O"], "select": 2, "positive": "b"}
    relabelled = table.assign(group=["b", *table["group"][1:]])
    assert (
        ws.discriminate(table, **options).scores["score"][0]
        == ws.discriminate(relabelled, **options).scores["score"][0]
    )


def test_permutations_and_errors():
    table = cohort((8, 8)).assign(x=lambda t: t["x"] + 5 * (t["group"] == "b"))
    assert ws.discriminate(table, permutations=19).p_value == 0.05
    with pytest.raises(ws.InputError, match=r"there are: a \(12\), b \(9\), c \(7\)"):
        ws.discriminate(cohort())
    with pytest.raises(ws.InputError, match="no numeric feature matches 'w'"):
        ws.compare(table, columns="w")


@quiet
def test_numeric_labels_that_differ_in_a_late_digit_stay_two_groups():
    table = pd.DataFrame({"x": [1.0, 2, 3, 11, 12, 13], "site": [20260101.0] * 3 + [20260102.0] * 3})
    found = ws.compare(table, "site", reference=20260102)
    assert found.groups == ["20260102", "20260101"]
    assert found.summary["mean"].tolist() == [12, 2]
