import gc
import json
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest
from helpers import quiet, table, write_record
from wfdb_symbolic.adapters.study.folder import swapping

import wfdb_symbolic as ws

QUICK = {"only": "daynight,dominance", "jobs": 1}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """The groups differ in sampling rate, and use the same names."""
    root = tmp_path_factory.mktemp("in")
    for group, kind, fs in (("well", "healthy", 128), ("ill", "heart_failure", 250)):
        for seed in range(4):
            ws.simulate(kind, hours=0.3, seed=seed, sampling_rate=fs, name=f"r{seed}").write(root / group)
    return [root / "well", root / "ill"]


@pytest.fixture
def folder(sources, tmp_path):
    with warnings.catch_warnings(action="ignore", category=ws.AnalysisWarning):
        return ws.study(sources, out=tmp_path / "out", report=False, **QUICK).folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def subjects():
    names = [f"{source}/r{seed}" for source in ("well", "ill") for seed in range(4)]
    return pd.DataFrame({"record": names, "group": [*"yxyxyxy", None], "LVEF": range(30, 38)})


@quiet
def test_python_and_the_command_line_give_the_same_files(cli, sources, tmp_path):
    flags = ["--only", QUICK["only"], "--set", "dominance.length=4", "--reference", "ill", "--grid-hz", 100]
    assert cli("analyze", *sources, "--out", tmp_path / "a", "--no-report", *flags)[0] == 0
    study = ws.study(sources, out=tmp_path / "b", dominance={"length": 4}, reference="ill", grid_hz=100.0, **QUICK)
    theirs, ours = contents(tmp_path / "a"), contents(tmp_path / "b")
    assert b"ill against well" in ours.pop("report.html")
    assert json.loads(theirs.pop("run.json"))["parameters"] == json.loads(ours.pop("run.json"))["parameters"]
    assert ours == theirs
    assert {f"{name}.csv" for name in study.tables} == set(ours) - {"results.xlsx"}
    expected = ws.analyze(sources[0] / "r0", only=QUICK["only"], grid_hz=100, dominance={"length": 4}).features
    assert study.features.iloc[0, 2:].to_dict() == pytest.approx(expected, rel=1e-14, nan_ok=True)


@quiet
def test_it_resumes(sources, folder):
    assert ws.study(sources, out=folder, report=False, **QUICK).resumed == 8


@quiet
def test_without_out_nothing_stays(sources, tmp_path):
    study = ws.study(sources[0] / "r0", **QUICK)
    tables, scratch = study.tables, study.folder
    assert "<h1>Record r0</h1>" in study.report(tmp_path / "page.html").read_text("utf-8")
    del study
    gc.collect()
    assert len(tables["daynight_windows"]) > 3
    del tables
    gc.collect()
    assert not scratch.exists()


def test_failures_and_confounds_are_warned_of_at_the_users_line(sources):
    with pytest.warns(ws.AnalysisWarning) as caught:
        study = ws.study([*sources, "typo"], **QUICK)
    said = " ".join(str(warning.message) for warning in caught)
    assert ("typo is left out" in said, "differ in sampling rate" in said, len(study.features)) == (True, True, 8)
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sources": []}, "nothing to analyse"),
        ({"sources": "typo"}, "typo does not exist"),
        ({"sources": [3]}, "a source is 3"),
        ({"jobs": 0}, "jobs is 0"),
        ({"groups": 3}, "a file or a DataFrame"),
        ({"reference": "nobody"}, "'well', 'ill'"),
        ({"dominanse": {}}, "dominanse"),
    ],
)
def test_wrong_arguments(sources, arguments, message):
    with pytest.raises(ws.InputError, match=message):
        ws.study(**{"sources": sources} | arguments)


def test_a_study_keeps_the_confounds_and_a_plain_table_says_that_it_cannot(folder):
    with pytest.warns(ws.AnalysisWarning) as caught:
        comparison = ws.load(folder).compare()
    assert any("differ in sampling rate" in str(warning.message) for warning in caught)
    pd.testing.assert_frame_equal(comparison.tests, table(folder, "group_tests"))
    with pytest.warns(ws.AnalysisWarning, match="no column fs, sex, age, hours, corrected, so it could not be checked"):
        ws.compare(pd.read_csv(folder / "features.csv").drop(columns="record"))


@quiet
def test_other_groups_are_saved_and_come_back_without_their_file(folder, tmp_path):
    subjects().to_csv(tmp_path / "subjects.csv", index=False)
    before, study = contents(folder), ws.load(folder)
    regrouped = study.regroup(tmp_path / "subjects.csv", reference="x", columns=["LVEF", "*_Kurtosis"])
    assert regrouped.tables["group_summary"]["mean"][:2].tolist() == [33, 33]
    assert study.compare(subjects(), reference="x", columns="LVEF").summary["n"].tolist() == [3, 4]
    assert (study.compare("fs").groups, study.compare().groups) == (["128", "250"], ["well", "ill"])
    assert contents(folder) == before
    regrouped.save(report=False)
    (tmp_path / "subjects.csv").unlink()
    loaded = ws.load(folder)
    pd.testing.assert_frame_equal(loaded.compare().tests, regrouped.compare().tests)
    assert loaded.cautions == regrouped.cautions == loaded.compare().notes
    assert "x against y" in loaded.report(tmp_path / "page.html").read_text("utf-8")


@quiet
def test_a_later_run_is_never_mixed_into_a_loaded_study(sources, folder, tmp_path):
    study = ws.load(folder)
    ws.study(sources[0], out=folder, report=False, **QUICK)
    assert len(study.features) == 8
    for late in (lambda: study.tables["daynight_windows"], lambda: study.report(tmp_path / "r.html"), study.save):
        with pytest.raises(ws.InputError, match="load it again"):
            late()


def test_load_names_what_is_wrong(folder, tmp_path):
    with pytest.raises(ws.InputError, match=r"has no run\.json"):
        ws.load(tmp_path)
    (folder / "features.csv").write_text("".join((folder / "features.csv").read_text().splitlines(True)[:-1]))
    with pytest.warns(ws.AnalysisWarning, match="features.csv was changed"):
        assert len(ws.load(folder).features) == 7


def test_when_every_record_fails_the_earlier_results_stay(cli, folder, tmp_path):
    before, broken = contents(folder), write_record(tmp_path / "broken").with_suffix(".atr")
    broken.write_bytes(broken.read_bytes()[:300])
    status, printed = cli("analyze", broken, "--out", folder)
    assert (status, "truncated" in printed, contents(folder)) == (1, True, before)
    assert cli("analyze", broken, "--out", tmp_path / "new")[0] == 1
    assert ws.load(tmp_path / "new").features.empty


@pytest.mark.parametrize("name", ["features.csv", "daynight_windows.csv", "run.json"])
def test_a_file_that_is_open_in_excel_leaves_the_old_results_whole(cli, sources, folder, monkeypatch, name):
    before, replace = contents(folder), Path.replace

    def as_on_windows(source, target):
        if folder / name in (source, target):
            raise PermissionError(13, "The process cannot access the file")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    status, printed = cli("analyze", sources[0], "--out", folder, "--only", "words", "--no-report")
    assert (status, f"{name} cannot be replaced" in printed, contents(folder)) == (2, True, before)


@quiet
def test_wherever_a_run_is_killed_the_folder_opens_wholly_old(sources, folder, tmp_path, monkeypatch):
    old, move, killed = contents(folder), swapping._move, []

    def move_and_copy(source, target):
        move(source, target)
        killed.append(shutil.copytree(folder, tmp_path / f"killed{len(killed)}"))

    with monkeypatch.context() as patch:
        patch.setattr(swapping, "_move", move_and_copy)
        ws.study(sources[0], out=folder, only="rrqt", report=False)
    new = contents(folder)
    assert len(killed) > len(old) + len(new)
    for copy in killed:
        assert contents(copy).items() <= old.items() or contents(copy).items() <= new.items()
        assert (len(ws.load(copy).features), contents(copy)) == (8, old)


@quiet
@pytest.mark.parametrize("step", [0, 5, 16])
def test_an_interrupted_exchange_is_undone_at_once(sources, folder, monkeypatch, step):
    old, move, steps = contents(folder), swapping._move, iter(range(1000))

    def interrupted(source, target):
        if next(steps) == step:
            raise KeyboardInterrupt
        move(source, target)

    monkeypatch.setattr(swapping, "_move", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ws.study(sources[0], out=folder, only="rrqt", report=False)
    assert contents(folder) == old


@quiet
def test_what_a_notebook_shows_is_short_and_keeps_names_as_text(sources):
    study = ws.study(sources, groups=subjects().replace("x", "<b>x"), **QUICK)
    beats = ws.BeatSeries("<b>x", *(getattr(ws.read(sources[0] / "r0"), n) for n in ("rr_ms", "time_s", "normal")))
    result = ws.analyze(beats) | ws.Result(notes=ws.analyze(beats).notes[:1] + study.cautions)
    for shown, words in ((study, "0V by day (%)"), (study.compare(), "O words"), (beats, "no clock"), (result, "0V")):
        page = shown._repr_html_()
        assert (words in page, "<b>x" in page, len(repr(shown)) < 120) == (True, False, True)
    assert "&lt;b&gt;x (n = 3)" in study._repr_html_()
