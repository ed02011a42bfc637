"""No verdict is lost or inflated in silence."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import quiet, reasons
from scipy import stats
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.stats.oneway import anova_oneway

import wfdb_symbolic as ws
from wfdb_symbolic.cohort import effects, permutations
from wfdb_symbolic.cohort.group_tests import wilcoxon
from wfdb_symbolic.cohort.regression import GroupModel
from wfdb_symbolic.rhythm.population import population_mean

pytestmark = quiet


def table_of(sizes=(12, 12), seed=0, shift=1.5):
    rng, groups = np.random.default_rng(seed), np.repeat(list("abc")[: len(sizes)], sizes)
    return pd.DataFrame({"HRV_x": rng.normal(size=len(groups)) + shift * (groups == "b"), "group": groups}).assign(
        HRV_y=rng.normal(size=len(groups)), age=rng.normal(50, 10, len(groups))
    )


@pytest.mark.parametrize("case", ["spread", "lacking"])
def test_few_false_findings(case, monkeypatch):
    monkeypatch.setattr(permutations, "PERMUTATIONS", 199)
    rng, group, found = np.random.default_rng(0), np.repeat([0, 1], [8, 40]), []
    for _ in range(300):
        values = rng.normal(size=(48, 20)) * (1 + 2 * (case == "spread") * (group == 0))[:, None]
        values[2 : 8 * (case == "lacking"), :10] = np.nan
        found.append(np.nanmin(permutations.group_family(values, group)) < 0.05)
    assert np.mean(found) < 0.075


def test_intervals_and_cosinor_tests_allow_unequal_spreads():
    rng, misses = np.random.default_rng(0), []
    for _ in range(600):
        a, b = rng.normal([5, 2, 1], 1, (10, 3)), rng.normal([5, 2, 1], 0.4, (44, 3))
        g, tests = effects.hedges_g(a[:, 0], b[:, 0]), population_mean(a, 24).compare(population_mean(b, 24))
        misses.append([not g.ci_low < 0 < g.ci_high, *(tests["p"] < 0.05)])
    assert np.mean(misses, axis=0).max() < 0.075
    assert tests["p"][0] == pytest.approx(stats.ttest_ind(a[:, 0], b[:, 0], equal_var=False).pvalue)
    assert tests["p_equal_spread"][0] == pytest.approx(stats.ttest_ind(a[:, 0], b[:, 0]).pvalue)


def test_the_family_of_three_groups_goes_by_welchs_anova():
    table = table_of((30, 30, 30), shift=0.5)
    expected = anova_oneway(table["HRV_x"], table["group"]).pvalue
    assert ws.compare(table, columns="HRV_x").anova["p_family"].item() == pytest.approx(expected, abs=0.02)


def test_the_shuffled_t_is_that_of_a_fit_to_the_shuffled_values():
    table, place = table_of(), np.random.default_rng(1).permutation(24)
    model = GroupModel.of(table[["age"]].to_numpy(), (table["group"] == "b").to_numpy())
    found = model.shuffled_t(table[["HRV_x"]].to_numpy(), place[None], [(np.ones(24, bool), 1)])
    table.loc[place, "HRV_x"] = table["HRV_x"].to_numpy().copy()
    assert found.item() == pytest.approx(smf.ols("HRV_x ~ group + age", table).fit(cov_type="HC3").tvalues.iloc[1])


def test_one_quantity_under_two_names_counts_once():
    table = table_of().rename(columns={"HRV_x": "HRV_Standard_RMSSD_All"})
    table = table.assign(
        HRV_Standard_SD1_All=table.iloc[:, 0] * 0.7 + table["age"] / 1e3, HRV_z=1 - 100 * table["HRV_y"]
    )
    found = ws.compare(table)
    assert found.verdicts.dropna(subset="p_family")["feature"].tolist() == ["HRV_Standard_RMSSD_All", "HRV_y"]
    assert found.set_aside["HRV_z"] == "it is the same quantity as y"


@pytest.mark.parametrize(("sizes", "is_too_small"), [((3, 3), True), ((4, 4), False)])
def test_a_design_that_cannot_reach_the_level_says_so(sizes, is_too_small):
    found = ws.compare(table_of(sizes, shift=50), columns="HRV_x")
    assert (
        ("No difference can be found" in reasons(found)) == is_too_small == (found.verdicts["p_family"].item() > 0.05)
    )


def test_five_pairs_are_too_few():
    assert "cannot fall under 0.062" in reasons(ws.compare(table_of((5, 5), shift=50), subject=[*range(5)] * 2))


def test_a_level_that_a_pair_lacks_or_that_one_subject_holds_costs_no_test():
    table = table_of((12, 12, 12)).assign(site=[*"xy" * 11, "x", "z", *"wx" * 6])
    row = ws.compare(table, covariates="site").verdicts.query("feature == 'HRV_x' and group_a == 'b'").iloc[0]
    fit = smf.ols("HRV_x ~ group + site", table[:23]).fit(cov_type="HC3", use_t=True)
    assert (row["difference"], row["p"]) == pytest.approx((fit.params.iloc[1], fit.pvalues.iloc[1]))
    assert row["p_family"] < 0.1


def test_a_covariate_that_is_the_group_is_named():
    table = table_of()
    assert "tell these groups apart completely" in reasons(
        ws.compare(table.assign(site=table["group"]), covariates="site")
    )


def test_a_mesor_without_its_other_columns():
    assert len(ws.compare(table_of().rename(columns={"HRV_x": "HRV_Rhythm_LF_Mesor"})).verdicts) == 3


def test_short_names_find_their_features():
    names = [
        "HRV_Standard_RMSSD_All",
        "HRV_Standard_RMSSD_Day",
        "HRV_Rhythm_RMSSD_Mesor",
        "HRV_Symbolic_MaxMin6_0V_Night",
    ]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(8, 4)), columns=names).assign(group=list("ab") * 4)
    for short, place in (("RMSSD", 0), ("HRV_rmssd", 0), ("RMSSD_Day", 1), ("0v_night", 3), ("Rhythm_RMSSD", 2)):
        assert ws.compare(table, columns=short).verdicts["feature"].tolist() == [names[place]]


def test_the_discriminant_leaves_clinical_columns_alone():
    table = table_of((20, 20), shift=0)
    table["follow_up"] = 100.0 * (table["group"] == "b") + table["age"]
    assert ws.discriminate(table).auc < 0.7
    assert ws.discriminate(table, columns=["HRV_x", "follow_up"]).auc == 1


def test_a_discriminant_of_more_than_500():
    found = ws.discriminate(table_of((300, 304)))
    assert found.auc == pytest.approx(stats.norm.cdf(1.5 / np.sqrt(2)), abs=0.04)


def followed(seed=0, count=120, slope=0.8):
    rng = np.random.default_rng(seed)
    x = rng.lognormal(0, 1.3, count)
    time = rng.exponential(np.exp(-slope * (x / x.std()).clip(max=9)))
    return pd.DataFrame({"x": x, "t": time.clip(max=1), "e": time < 1})


def test_cox_on_strong_skewed_features_finds_the_peak_of_the_likelihood():
    for seed in range(12):
        table = followed(seed, slope=1.5)
        slope = np.log(ws.survival(table, "t", "e").table["hazard_ratio"].item())
        model = PHReg(table["t"], (table[["x"]] / table["x"].std()).to_numpy(), table["e"].astype(int), ties="efron")
        assert model.loglike([slope]) > max(model.loglike([slope + step]) for step in (-0.01, 0.01))


def test_complete_separation_has_a_note_and_a_p():
    found = ws.survival({"x": -np.arange(20.0), "t": np.arange(1, 21), "e": np.arange(20) < 12}, "t", "e")
    assert "complete separation" in reasons(found)
    assert (np.isnan(found.table["hazard_ratio"].item()), found.table["p"].item() < 0.001) == (True, True)


def test_a_subject_counts_once_in_survival():
    table = followed().assign(who=lambda own: own.index.astype(str))
    once, thrice = (ws.survival(own, "t", "e", subject="who").table for own in (table, pd.concat([table] * 3)))
    assert thrice[["n", "hazard_ratio", "p"]].iloc[0].tolist() == pytest.approx(
        once[["n", "hazard_ratio", "p"]].iloc[0]
    )


def test_a_hazard_that_fades_is_noted():
    rng = np.random.default_rng(0)
    x = rng.normal(size=400)
    early = rng.exponential(np.exp(-1.5 * x))
    fading = ws.survival({"x": x}, np.where(early < 0.3, early, 0.3 + rng.exponential(size=400)), np.ones(400))
    steady = ws.survival({"x": x}, early, np.ones(400))
    assert ("changes with time" in reasons(fading), steady.table["p_proportional"].item() > 0.05) == (True, True)


@pytest.mark.parametrize("differences", [[1, 2, 3, -4, 5, 6, 7], [1, 1, -1, 2, 2, 3, -5, 8], [1, -1]])
def test_wilcoxon_of_few_pairs_is_scipys(differences):
    found, expected = wilcoxon(np.array(differences, float), np.zeros(len(differences))), stats.wilcoxon(differences)
    assert [found["statistic"], found["p"]] == pytest.approx(list(expected))
