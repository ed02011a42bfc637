"""Cohorts with holes: which cleaning each record got, and what the terminal and the report lead with."""

import numpy as np
import pytest
from helpers import table

import wfdb_symbolic as ws


def save(folder, name, rr_ms):
    folder.mkdir(exist_ok=True)
    np.savetxt(folder / f"{name}.txt", rr_ms, "%.0f")


def test_a_cohort_of_both_kinds_says_which_and_names_omit(cli, tmp_path):
    for seed in range(4):
        rr_ms = ws.simulate(hours=1, seed=seed).beats.rr_ms
        save(tmp_path / "in", f"r{seed}", np.where((np.arange(len(rr_ms)) % 40 >= 31) & (seed > 1), np.nan, rr_ms))
    command = ["analyze", tmp_path / "in", "--out", tmp_path / "out", "--jobs", 1, "--only", "daynight"]
    assert 'To clean all records alike, use cleaning="omit" (--cleaning omit)' in cli(*command)[1]
    records = table(tmp_path / "out", "records")
    assert records["cleaning"].tolist() == ["paper", "paper", "omit", "omit"]
    assert records["measured"].tolist() == pytest.approx([1, 1, 31 / 40, 31 / 40], abs=0.02)
    assert "In 2 record(s), in place of" in (tmp_path / "out/report.html").read_text("utf-8")

    assert "all records alike" not in cli(*command, "--cleaning", "omit")[1]
    assert set(table(tmp_path / "out", "records")["cleaning"]) == {"omit"}
    assert "were replaced by" not in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_distrusted_number_does_not_lead(cli, tmp_path):
    rr_ms = ws.simulate(hours=0.5).beats.rr_ms
    save(tmp_path / "in", "strap", np.where(np.arange(len(rr_ms)) % 500 == 99, 6000, rr_ms))
    _, printed = cli("analyze", tmp_path / "in", "--out", tmp_path / "out", "--only", "patterns")
    assert "0V, EqualProb4, whole series, %" in printed
    assert "MaxMin6, whole series, %" not in printed
    assert "Not shown, because notes cast doubt on them: 0V, MaxMin6" in printed

    # One hour is too little of the day for its rate to lead, and the rate of all windows takes its place.
    _, printed = cli("analyze", tmp_path / "in", "--out", tmp_path / "out", "--start", "10:00")
    assert ("By day" in printed, "Whole record" in printed, "Flat patterns (0V)" in printed) == (False, True, True)


def test_each_man_on_a_real_strap_gets_his_day_night_and_rhythm(cli, data, tmp_path):
    status, printed = cli("analyze", data / "sleep", "--out", tmp_path, "--no-report")
    assert (status, "At night" in printed, "whole series" in printed) == (0, True, False)
    features = table(tmp_path, "features")
    features = features.drop(columns=features.filter(regex="alpha2|MSE20"))  # these need a minute with no hole
    assert features.filter(regex="_(Day|Night|Mesor|Amplitude|Acrophase)$").notna().all(axis=None)
    assert (features["HRV_Symbolic_MaxMin6_0V_Day"] > features["HRV_Symbolic_MaxMin6_0V_Night"]).all()
    assert features["HRV_Rhythm_MeanNN_Acrophase"].between(1, 7).all()
