import hashlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from helpers import table, write_record
from wfdb_symbolic.adapters.study.folder.ownership import ResultsFolder

import wfdb_symbolic as ws


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def cohort(tmp_path):
    write_record(tmp_path / "cohort", "007")
    return tmp_path / "cohort"


def test_bad_records_do_not_end_the_run(cli, cohort, tmp_path):
    write_record(cohort, "constant", np.arange(1000) * 200)
    write_record(cohort, "short", [0, 200, 410])
    for name, size in (("empty", 0), ("truncated", 300)):
        path = write_record(cohort, name).with_suffix(".atr")
        path.write_bytes(path.read_bytes()[:size])
    status, printed = cli("analyze", cohort, tmp_path / "typo", "--out", tmp_path / "out", "--jobs", 1)
    assert status == 1
    assert "3 record(s) analysed, 3 left out" in printed
    features = table(tmp_path / "out", "features").set_index(["record", "group"])
    assert features.loc["short"].isna().all(axis=None)
    assert features.loc["constant"].iloc[0].dropna().to_dict() == {"HRV_Risk_VentricularPerHour": 0}
    expected = ws.analyze(cohort / "007").features
    assert features.loc["007", "cohort"].to_dict() == pytest.approx(expected, rel=1e-14, nan_ok=True)
    why = table(tmp_path / "out", "notes").groupby("record")["why"].sum()
    assert all(name in why[name] for name in ("constant", "short", "empty", "truncated"))


def test_run_json_and_options(cli, cohort, tmp_path):
    options = ["--only", "dominance", "--set", "dominance.length=5", "--set", "dominance.thresholds_ms=5,40"]
    assert cli("analyze", cohort, "--out", tmp_path / "out", "--start", "23:00", *options)[0] == 0
    run = json.loads((tmp_path / "out/run.json").read_text())
    assert run["format_version"] == 1
    assert run["parameters"]["analyses"]["dominance"]["thresholds_ms"] == [5, 40]
    assert run["inputs"][0]["sha256"]["007.atr"] == hashlib.sha256((cohort / "007.atr").read_bytes()).hexdigest()
    assert list(table(tmp_path / "out", "features"))[:3] == ["record", "group", "HRV_Dominance5_S"]
    assert "replaces the record's own 10:00" in table(tmp_path / "out", "notes")["why"][0]


@pytest.mark.parametrize(
    "option", [["--only", "nope"], ["--start", "noon"], ["--set", "x"], ["--set", "dominance.length=30"], ["--nope"]]
)
def test_wrong_usage(cli, cohort, tmp_path, option):
    assert cli("analyze", cohort, "--out", tmp_path / "out", *option)[0] == 2
    assert not (tmp_path / "out").exists()


def test_nothing_to_analyse(cli, tmp_path):
    status, printed = cli("analyze", "nsrdb", "--out", tmp_path / "out")
    assert (status, "Put the files" in printed, (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.parametrize("name", ["thesis.txt", "features.csv", "run.json"])
def test_someone_elses_folder_is_left_alone(cli, cohort, tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("{}")
    status, printed = cli("analyze", cohort, "--out", tmp_path / "out")
    assert (status, "did not write" in printed) == (2, True)
    assert [path.name for path in (tmp_path / "out").iterdir()] == [name]


def test_a_second_run_replaces_only_our_files(cli, cohort, tmp_path):
    out = tmp_path / "out"
    cli("analyze", cohort, "--out", out)
    (out / "mine.txt").write_text("keep")
    assert cli("analyze", cohort, "--out", out, "--only", "dominance")[0] == 0
    assert (out / "mine.txt").read_text() == "keep"
    assert not (out / "daynight_windows.csv").exists()
    (out / "daynight_windows.csv").write_text("mine too")
    before = contents(out)
    assert cli("analyze", cohort, "--out", out)[0] == 2
    assert contents(out) == before


def test_a_failed_write_leaves_the_earlier_results(cli, cohort, tmp_path, monkeypatch):
    cli("analyze", cohort, "--out", tmp_path / "out")
    before = contents(tmp_path / "out")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("wfdb_symbolic.adapters.study.writing.sha256", full)
    status, printed = cli("analyze", cohort, "--out", tmp_path / "out", "--only", "patterns")
    assert (status, "No space left" in printed) == (2, True)
    assert contents(tmp_path / "out") == before


def test_two_runs_do_not_share_a_folder(cli, cohort, tmp_path):
    with ResultsFolder.claim(tmp_path / "out"):
        assert "another run" in cli("analyze", cohort, "--out", tmp_path / "out")[1]


def test_names_stay_text_and_groups_stay_apart(cli, tmp_path):
    folders = [write_record(tmp_path / site / "[bold]data", "=1+1").parent for site in ("a", "b")]
    printed = cli("analyze", *folders, folders[0], "--out", tmp_path / "out", "--jobs", 1)[1]
    assert table(tmp_path / "out", "features")[["record", "group"]].to_numpy().tolist() == [
        ["'=1+1", "a/[bold]data"],
        ["'=1+1", "b/[bold]data"],
    ]
    assert "a/[bold]data" in printed


def test_demo(cli, tmp_path):
    status, printed = cli("demo", "--out", tmp_path)
    assert (status, "simulated" in printed, f"Report: {tmp_path / 'report.html'}" in printed) == (0, True, True)
    means = table(tmp_path, "features").groupby("group").mean(numeric_only=True)
    healthy, failing = means.loc["simulated-healthy"], means.loc["simulated-heart-failure"]
    assert healthy["HRV_Symbolic_MaxMin6_0V_Night"] < healthy["HRV_Symbolic_MaxMin6_0V_Day"]
    assert healthy["HRV_Dominance3_O"] < failing["HRV_Dominance3_O"]
    assert table(tmp_path, "records")["simulated"].tolist() == [True] * 16
    tests = table(tmp_path, "group_tests").query("test == 'welch_t'").dropna(subset="p_family")
    assert (tests["effect"].abs().max() < 5, (tests["p_family"] < 0.05).any()) == (True, True)  # as in real cohorts


def test_datasets(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(tmp_path))
    write_record(tmp_path / "ltdb")
    status, printed = cli("datasets")
    assert (status, "1 of 7" in printed, "0 of 18" in printed, "Goldberger" in printed) == (0, True, True, True)


@pytest.mark.parametrize("code_page", ["cp1252", "ascii"])
def test_output_redirected_under_a_legacy_code_page(tmp_path, code_page):
    for name in ("a", "b"):
        write_record(tmp_path / "Łódź 心", name)
    command = [
        sys.executable,
        "-m",
        "wfdb_symbolic.adapters.cli",
        "analyze",
        "Łódź 心",
        "Ж",
        "--no-report",
        "--out",
        "é心",
    ]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": code_page}, capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr, b"\\u0416" in done.stderr) == (1, False, True)
    assert {"cp1252": b"mean \xb1 SD", "ascii": b"mean +/- SD"}[code_page] in done.stdout
