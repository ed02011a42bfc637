"""What each release promised, as pin.py wrote it down, still holds."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pin
import pin_stored
import pytest
from helpers import quiet, table

import wfdb_symbolic as ws

HERE = Path(__file__).parent
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
# Holm's p values depend on how many features there are.
FIRST_ANALYSES = ("patterns", "daynight", "dominance", "words", "rrqt", "rhythm")
# What docs/upgrading.md lists as corrected since the stored folder was written, and the tables that this reaches.
CORRECTED = r"HRV_(?:RRPattern_|RR_|[LH]F)|p_holm|p_fdr"
CORRECTED_STATISTICS = r"(ci|auc|auc_gain)_(low|high)|p_(gain|family)"
FROM_ALL_FEATURES = {"rr_windows", "discriminant", "discriminant_scores"}


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(pin.interface()))


@pytest.fixture(params=sorted(HERE.glob("interface-*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


@pytest.fixture(params=sorted(HERE.glob("results-format-*.zip")), ids=lambda path: path.stem)
def stored(request, tmp_path):
    shutil.unpack_archive(request.param, tmp_path / "results")
    return tmp_path / "results"


@pytest.fixture(params=sorted(HERE.glob("stored-*.zip")), ids=lambda path: path.stem)
def kept(request, tmp_path):
    """All that a user of that release kept."""
    shutil.unpack_archive(request.param, tmp_path / "kept")
    return tmp_path / "kept"


def broken_calls(old, new):
    """The parameters through which a call that worked would now fail, or mean something else."""
    lost = [p for p in old if p not in new and not p[0].startswith("_")]  # a private field is no promise
    moved = [p for k, p in enumerate(old) if p[1] in POSITIONAL and new[k : k + 1] != [p]]
    now_required = [p for p in new if p not in old and p[2] is None and not p[1].startswith("VAR")]
    return lost + moved + now_required


def test_the_check_notices_each_kind_of_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert not broken_calls([a], [a, b])
    assert all(broken_calls([a, b], new) for new in ([a], [b, a], [a, [*b[:2], "2"]], [a, b, ["c", b[1], None]]))


def test_names_parameters_and_defaults(released, today):
    assert set(released["names"]) <= set(today["names"])
    for name, old in released["parameters"].items():
        assert broken_calls(old, today["parameters"][name]) == [], name


def test_attributes_and_methods_of_what_is_returned(released, today):
    for kind, members in released["members"].items():
        for name, old in members.items():
            assert broken_calls(old or [], today["members"][kind][name] or []) == [], (kind, name)


def test_flags(released, today):
    for command, old in released["flags"].items():
        new = today["flags"][command]
        assert {flag: new.get(flag) for flag in old} == old
        assert [flag for flag in new if flag not in old and new[flag]["required"]] == []


def test_feature_and_column_names(released, today):
    assert set(released["features"]) <= set(today["features"])
    for name, columns in released["columns"].items():
        assert set(columns) <= set(today["columns"][name]), name


def without_corrected(rows):
    rows = rows[~rows["feature"].str.contains(CORRECTED)] if "feature" in rows else rows
    return rows.loc[:, ~rows.columns.str.contains(CORRECTED)].reset_index(drop=True)


def assert_holds(new, old):
    assert set(old) <= set(new)
    same = old.columns[~old.columns.str.fullmatch(CORRECTED_STATISTICS)]
    if "parameter" in old:  # the tests between population cosinors
        same = same.difference(["p", "p_holm", "p_fdr"])
    pd.testing.assert_frame_equal(new[same], old[same], rtol=1e-6)


def test_a_stored_folder_gives_its_statistics_and_report_again(cli, stored):
    names = ("group_summary", "group_tests", "daynight_tests", "rhythm_tests", "discriminant", "cohort")
    old, segments = {name: table(stored, name) for name in names}, (stored / "segments.csv").read_bytes()
    status, printed = cli("compare", stored)
    assert (status, "differ in sampling rate" in printed, "differ in age" in printed) == (0, True, True)
    assert "edited" not in printed
    for name in names:
        assert_holds(table(stored, name), old[name])
    assert (stored / "segments.csv").read_bytes() == segments
    assert "a typical record of well" in (stored / "report.html").read_text("utf-8")


def test_a_stored_folder_loads_whole_and_unchanged(stored, tmp_path):
    before = {path: path.read_bytes() for path in stored.rglob("*") if path.is_file()}
    study = ws.load(stored)
    assert {name: len(own) for name, own in study.tables.items()} == {
        path.stem: len(table(stored, path.stem)) for path in stored.glob("*.csv")
    }
    with pytest.warns(ws.AnalysisWarning):
        assert_holds(study.compare().tests, table(stored, "group_tests"))
    assert "differ in age" in study.report(tmp_path / "page.html").read_text("utf-8")
    assert before == {path: path.read_bytes() for path in stored.rglob("*") if path.is_file()}


def test_the_same_command_runs_into_a_stored_folder_and_gives_the_same_numbers(cli, stored, monkeypatch):
    old = {path.stem: table(stored, path.stem) for path in stored.glob("*.csv")}
    monkeypatch.chdir(stored.parent)
    assert (
        cli(*pin.simulated_cohort(stored.parent), "--out", stored, "--no-report", "--only", ",".join(FIRST_ANALYSES))[0]
        == 0
    )
    assert set(old["cautions"]["what"]) <= set(table(stored, "cautions")["what"])
    for name in old.keys() - {"cautions", "notes"} - FROM_ALL_FEATURES:
        assert_holds(*(without_corrected(own) for own in (table(stored, name), old[name])))
    assert set(old["notes"]["what"]) == set(table(stored, "notes")["what"])


@quiet
def test_written_beats_read_as_they_did(kept):
    files = pin_stored.files_of_beats(kept)
    assert len(files) == 8
    for path in files:
        then, now = table(kept / "as_read", path.name), pin_stored.as_read(path)
        # Lost signal is no longer handed on as normal.
        then.loc[then["normal"] & (then["rr_ms"] > 2000), ["normal", "label"]] = False, "artefact"
        now, then = (own.where(own.notna(), np.nan) for own in (now, then))  # None and NaN both mean unknown
        pd.testing.assert_frame_equal(now, then, check_dtype=False)


def test_a_folder_with_beats_periods_and_corrections_opens_whole(cli, kept):
    results = kept / "results"
    old = {path.stem: table(results, path.stem) for path in results.glob("*.csv")}
    beats = {path: path.read_bytes() for path in results.glob("beats/*/*")}
    assert {name: len(own) for name, own in ws.load(results).tables.items()} == {k: len(v) for k, v in old.items()}
    assert cli("compare", results)[0] == 0
    for name in ("periods", "period_tests", "group_tests", "features"):
        assert_holds(table(results, name), old[name])
    assert "2 correction(s)" in (results / "report.html").read_text("utf-8")
    assert beats == {path: path.read_bytes() for path in beats}


def test_stored_corrections_and_periods_apply_again(cli, kept, monkeypatch):
    records, periods = (table(kept / "results", name) for name in ("records", "periods"))
    monkeypatch.chdir(kept)
    assert cli(*pin_stored.simulated_ecgs(kept), "--out", "results")[0] == 0
    assert_holds(table(kept / "results", "records"), records[["record", "intervals_you_corrected", "share_excluded"]])
    assert_holds(table(kept / "results", "periods"), periods.filter(regex="^(record|period)$|MeanNN_All"))
