"""Findings against their confounds, and groups by periods. All records are simulated, with a known cause."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from helpers import quiet, series, table
from scipy import stats

import wfdb_symbolic as ws

pytestmark = quiet
RMSSD, MEAN = "HRV_Standard_RMSSD_All", "HRV_Standard_MeanNN_All"


def written(folder, name, rr_ms, fs=1000, **facts):
    rr_ms = np.diff(np.round(np.cumsum([0, *rr_ms]) * fs / 1000)) * 1000 / fs
    folder.mkdir(exist_ok=True)
    ws.write(series(rr_ms, fs=fs, **facts), folder / f"{name}.sym")


def heart(rng, sd_ms, mean_ms=800, count=700):
    return rng.normal(mean_ms + rng.normal(0, 30), sd_ms, count)


def outcomes(study, feature=RMSSD):
    checks = study.tables["checks"]
    return checks[checks["feature"] == feature].set_index("check")["outcome"].to_dict()


def studied(root, **options):
    return ws.study([root / "a", root / "b"], only="standard", jobs=1, **{"columns": "RMSSD"} | options)


def test_what_the_grid_makes_vanishes_on_one_grid(tmp_path):
    rng = np.random.default_rng(0)
    for k in range(16):
        written(tmp_path / "ab"[k % 2], f"r{k}", heart(rng, 2), fs=(128, 1000)[k % 2])
    study = studied(tmp_path, out=tmp_path / "out")
    assert outcomes(study) == {"one grid": "vanishes", "omit": "holds", "heart rate": "holds"}
    on_grid = studied(tmp_path, grid_hz=128).compare().verdicts.iloc[0]
    row = study.tables["checks"].set_index("check").loc["one grid"]
    assert (row["effect"], row["p"], row["holds"]) == (
        pytest.approx(on_grid["effect"]),
        pytest.approx(on_grid["p"]),
        False,
    )
    assert "It vanishes on one grid of 128 Hz." in (tmp_path / "out/report.html").read_text()
    assert outcomes(ws.load(tmp_path / "out").regroup(columns="RMSSD")) == outcomes(study)
    assert studied(tmp_path, out=tmp_path / "out").resumed == 16


@pytest.mark.parametrize("rates", [(None, 128, 1000), (None, 128)])
def test_a_record_with_no_rate_has_no_say_in_the_grid(tmp_path, rates):
    rng, listed = np.random.default_rng(0), []
    for k in range(12):
        if fs := rates[k % len(rates)]:
            written(tmp_path / "in", f"r{k}", heart(rng, 20), fs=fs)
        else:
            (tmp_path / "in").mkdir(exist_ok=True)
            np.savetxt(tmp_path / f"in/r{k}.txt", heart(rng, 20), "%.3f")
        listed.append({"record": f"r{k}", "group": "ab"[k // 6]})
    study = ws.study(tmp_path / "in", groups=pd.DataFrame(listed), only="standard", jobs=1)
    assert ("features_one_grid" in study.tables) == (1000 in rates)
    if 1000 in rates:
        on_grid = ws.study(tmp_path / "in", only="standard", grid_hz=128, jobs=1).features.set_index("record")
        again = study.tables["features_one_grid"].set_index("record")[RMSSD]
        assert again.to_dict() == pytest.approx(on_grid[RMSSD][study.records["fs"].ne(128).to_numpy()].to_dict())


@pytest.mark.parametrize(("by_age", "by_group", "outcome"), [(0.5, 0, "vanishes"), (0, 10, "holds")])
def test_what_age_makes_vanishes_when_adjusted(tmp_path, by_age, by_group, outcome):
    rng = np.random.default_rng(0)
    for k in range(24):
        age = rng.uniform(20, 50) + 20 * (k % 2)
        written(tmp_path / "ab"[k % 2], f"r{k}", heart(rng, 50 - by_age * age - by_group * (k % 2)), age=round(age))
    assert outcomes(studied(tmp_path))["adjusted"] == outcome


def test_an_effect_that_only_loses_precision(tmp_path):
    rng = np.random.default_rng(1)
    for k in range(16):
        sd_ms = rng.normal(30 + 8 * (k % 2), 3)
        written(tmp_path / "ab"[k % 2], f"r{k}", heart(rng, sd_ms), age=30 + 30 * (k % 2) + k // 2 % 4 * 3)
    assert outcomes(studied(tmp_path))["adjusted"] == "less precise"


def test_one_rule_keeps_a_record_out_of_every_statistic(tmp_path):
    rng = np.random.default_rng(0)
    for k in range(10):
        written(tmp_path / "ab"[k % 2], f"r{k}", heart(rng, 20 + 20 * (k % 2)))
    beats = series(heart(rng, 20), fs=None)
    labels = np.where(np.arange(700) < 560, "fibrillation", "normal")
    ws.write(dataclasses.replace(beats, label=labels), tmp_path / "b/fibrillating.sym")
    study = ws.study([tmp_path / "a", tmp_path / "b"], only="dominance", jobs=1)
    assert ("fibrillating" in set(study.features["record"]), len(study.tables["discriminant_scores"])) == (True, 10)
    assert set(study.tables["group_tests"]["n_a"]) == {5}
    assert any("fibrillating (20%)" in note.why for note in study.cautions)


@pytest.fixture
def lab(tmp_path):
    """In the task, the hearts of group b speed up by 100 ms more than those of group a."""
    rng = np.random.default_rng(0)
    for k in range(16):
        rest = heart(rng, 20, count=400)
        written(tmp_path / "ab"[k % 2], f"r{k}", [*rest, *(np.tile(rest, 2) - rng.normal(50 + 100 * (k % 2), 15))])
    (tmp_path / "periods.csv").write_text("period,start,stop\nrest,0,250\ntask,400,650\n")
    return tmp_path


def test_groups_by_periods_in_one_command(cli, lab):
    out, flags = lab / "out", ["--only", "standard", "--features", "MeanNN,RMSSD", "--periods", lab / "periods.csv"]
    status, printed = cli("analyze", lab / "a", lab / "b", "--out", out, *flags)
    means = table(out, "periods").pivot_table(MEAN, ["group", "record"], "period")
    change = means["task"] - means["rest"]
    row = table(out, "period_change_tests").query("test == 'welch_t'").set_index("feature").loc[MEAN]
    assert (status, row["p"]) == (0, pytest.approx(stats.ttest_ind(change["b"], change["a"], equal_var=False).pvalue))
    assert table(out, "period_changes").set_index("record")[MEAN]["r1"] == pytest.approx(change["b", "r1"])
    said = "Change between the periods rest and task: b differs from a in 1 of 2 features"
    page = (out / "report.html").read_text()
    assert (said in printed, said in page, "Periods of a:" in printed, "Each thin line" in page) == (True,) * 4
    assert set(table(out, "group_tests")["feature"]) == {MEAN, RMSSD}


def test_a_subjects_records_can_be_the_periods(tmp_path):
    rng, rows = np.random.default_rng(0), []
    for k in range(24):
        group, visit = "ab"[k // 12], k % 2
        written(tmp_path / "in", f"r{k}", heart(rng, 20 + 15 * visit * (group == "b")))
        rows.append({"record": f"r{k}", "group": group, "who": k // 2, "period": ("before", "after")[visit]})
    found = ws.study(
        tmp_path / "in", groups=pd.DataFrame(rows), subject="who", only="standard", columns="RMSSD", jobs=1
    )
    row = found.tables["period_change_tests"].query("test == 'welch_t'").iloc[0]
    assert (row["n_a"], abs(row["difference"])) == (6, pytest.approx(15 * np.sqrt(2), rel=0.1))


def test_a_feature_that_does_not_exist_is_named_before_the_work(cli, lab):
    status, printed = cli("analyze", lab / "a", "--out", lab / "out", "--features", "RMSSDD")
    assert (status, "no numeric feature matches 'RMSSDD'" in printed) == (2, True)


def test_records_with_no_group_are_censored_and_not_dropped(lab):
    rows = [(f"r{k}", "ab"[k % 2] if k < 12 else None, 100 + k * 37 % 200, int(k % 2 and k < 12)) for k in range(16)]
    subjects = pd.DataFrame(rows, columns=["record", "group", "days", "died"])
    found = studied(lab, groups=subjects, time="days", event="died", out=lab / "out")
    assert (found.tables["survival"]["n"].item(), found.tables["group_tests"]["n_a"][0]) == (16, 6)
    assert ws.load(lab / "out").report(lab / "again.html").read_text() == (lab / "out/report.html").read_text()
