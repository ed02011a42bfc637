"""What a report begins with, what the terminal says of the same, and the workbook."""

import html
import re
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import launched_browser, quiet, table
from wfdb_symbolic.adapters.report.terms import Glossary

import wfdb_symbolic as ws

RMSSD = "HRV_Standard_RMSSD_All"
PERIODS = {"rest": (0, 400), "=task": (500, 900)}


def first_page(folder):
    page = (folder / "report.html").read_text("utf-8")
    return " ".join(
        html.unescape(re.sub("<[^>]+>", " ", page[page.index("<main>") : page.index('<div id="more">')])).split()
    )


@pytest.fixture(scope="module")
def browser():
    with launched_browser() as launched:
        yield launched


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    """The patients are older than the controls. A record's name looks like a formula."""
    root, rows = tmp_path_factory.mktemp("cohort"), []
    for kind, age in (("healthy", 30), ("heart_failure", 60)):
        (root / kind).mkdir()
        for seed in range(7):
            name = f"={kind}{seed}"
            np.savetxt(root / kind / f"{name}.txt", ws.simulate(kind, hours=0.3, seed=seed).beats.rr_ms)
            rows.append((name, kind, age + seed, "=1+1"))
    pd.DataFrame(rows, columns=["record", "group", "age", "remark"]).to_csv(root / "groups.csv", index=False)
    return [root / "healthy", root / "heart_failure"], root / "groups.csv"


def assert_nothing_is_cut_off(browser, report):
    page = browser.new_page(viewport={"width": 1100, "height": 900})
    page.goto(report.as_uri())
    assert page.evaluate("document.querySelectorAll('details.part[open]').length") == 0
    first_height = page.evaluate("document.querySelector('#more').offsetTop")
    page.evaluate("document.querySelectorAll('details').forEach(own => own.open = true)")
    widest = "Math.max(...[...document.querySelectorAll('table')].map(own => own.getBoundingClientRect().right))"
    assert page.evaluate(widest) <= 1100
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 980})  # inside the margins of A4 and of US letter
    assert page.evaluate(widest) <= 703
    return first_height, page.evaluate("document.querySelector('#more').offsetTop")


def test_a_cohorts_first_screen_and_the_terminal_agree(cli, cohort, browser, tmp_path):
    status, printed = cli(
        "analyze", *cohort[0], "--groups", cohort[1], "--only", "standard,daynight", "--out", tmp_path, "--jobs", 1
    )
    text, tests = first_page(tmp_path), table(tmp_path, "group_tests").query("test == 'welch_t'")
    count = f"differs from healthy in {(tests['p_family'] < 0.05).sum()} of {tests['p_family'].count()} features"
    rate = table(tmp_path, "features").query("group == 'healthy'")["HRV_Standard_MeanHR_All"]
    for words in (
        count,
        "For example: ",
        "When adjusted for age",
        "Beat-to-beat variability (RMSSD)",
        f"{rate.median():.1f} [",
    ):
        assert (words in text, words in printed) == (True, True), words
    assert (status, "The groups also differ in age" in text or "The groups differ in age" in text) == (0, True)
    assert len(text.split()) < 400
    assert assert_nothing_is_cut_off(browser, tmp_path / "report.html")[0] < 900
    assert "could not verify" not in (tmp_path / "report.html").read_text("utf-8")


@quiet
def test_the_workbook(cohort, tmp_path):
    study = ws.study(cohort[0], groups=cohort[1], periods=PERIODS, only="standard", out=tmp_path, report=False, jobs=1)
    sheets = pd.read_excel(tmp_path / "results.xlsx", None)
    assert {"subjects", "periods", "tests", "codebook"} <= set(sheets)
    assert [name for sheet in sheets.values() for name in sheet if sheet[name].isna().all()] == []
    subjects, periods = sheets["subjects"], sheets["periods"]
    assert subjects[RMSSD].tolist() == pytest.approx(study.features[RMSSD].tolist())
    assert (subjects["age"][0], subjects["remark"][0], subjects["record"][0]) == (30, "=1+1", "=healthy0")
    assert periods[RMSSD].tolist() == pytest.approx(study.tables["periods"][RMSSD].tolist())
    assert periods["period"].tolist() == list(PERIODS) * 14
    assert set(sheets["codebook"]["feature"]) == {name for name in (*subjects, *periods) if name.startswith("HRV_")}
    assert {"groups", "periods"} <= set(sheets["tests"]["question"])
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_one_persons_page(cli, browser, tmp_path):
    record = ws.simulate(seed=2)
    (tmp_path / "periods.csv").write_text("period,start,stop\nwork,10:00,16:00\nnight,23:30,06:00\n")
    header, out = record.write(tmp_path / "in"), tmp_path / "out"
    status, printed = cli("analyze", header, "--age", 35, "--periods", tmp_path / "periods.csv", "--out", out)
    expected, text = ws.centiles(record.beats, age=35), first_page(out)
    pd.testing.assert_frame_equal(table(out, "centiles")[expected.columns], expected)
    row = expected.set_index("feature").loc[RMSSD]
    for words in (
        f"{row['healthy_low']:.1f} to",
        "at the age of 35 years",
        "no diagnosis",
        "that part is usable",
        "work",
    ):
        assert (words in text, words in printed) == (True, True), words
    assert (status, "24 h wave" in text) == (0, True)
    assert assert_nothing_is_cut_off(browser, out / "report.html")[1] <= 980
    profile = table(out, "label_profile")
    assert profile.query("night == 1")["clock_hour"].map(lambda hour: hour >= 23.5 or hour < 6).all()
    assert profile["period_number"].value_counts().sort_index().tolist() == pytest.approx([138, 72, 78], abs=1)
    days = pd.read_excel(out / "results.xlsx", "periods")
    assert days["period"].tolist() == ["work", "night"]


@quiet
def test_a_short_record_is_told_why_it_has_no_bands(tmp_path):
    header = ws.simulate(hours=1).write(tmp_path / "in")
    study = ws.study(header, age=35, only="standard", out=tmp_path / "out")
    assert "No healthy ranges are shown, because the record has 1.0 h" in first_page(tmp_path / "out")
    day = pd.read_excel(tmp_path / "out/results.xlsx", "periods")
    assert (day["period"].tolist(), day[RMSSD][0]) == (
        ["Day"],
        pytest.approx(study.features["HRV_Standard_RMSSD_Day"][0]),
    )
    with pytest.raises(ws.InputError, match="is for one record"):
        ws.study([header, ws.simulate(hours=1, seed=1).write(tmp_path / "in")], age=35)


def test_each_term_is_explained_once():
    glossary = Glossary([RMSSD, "HRV_Words_Plvar20"])
    assert [term.name for term in glossary.new_in(["Plvar20 and the LFn mesor"])] == ["Plvar20", "LFn", "Mesor"]
    assert [term.name for term in glossary.new_in(["The mesor of RMSSD at night"])] == ["RMSSD"]


def test_by_period_warns_once_for_a_cause():
    with warnings.catch_warnings(record=True, action="always") as caught:
        ws.by_period(ws.simulate(hours=1, start=None).beats, PERIODS | {"after": (1000, 1500)})
    messages = [str(own.message) for own in caught if own.category is ws.AnalysisWarning]
    assert [sum(words in message for message in messages) for words in ("no clock", "a rhythm needs")] == [1, 1]
    assert all("rest, =task, after" in message for message in messages if "no clock" in message)


@quiet
def test_a_period_of_several_short_stretches_is_like_each_of_them():
    beats, tilts = ws.simulate(hours=1, gap_minutes=0).beats, [(100, 290), (1000, 1200), (2470, 2650)]
    rows = ws.by_period(beats, {"all": tilts} | dict(zip("abc", tilts, strict=True)), only=["standard", "daynight"])
    assert rows["HRV_Standard_LF_All"][0] == pytest.approx(rows["HRV_Standard_LF_All"][1:].mean())
    assert rows["HRV_Symbolic_MaxMin6_0V_All"][0] == pytest.approx(
        rows["HRV_Symbolic_MaxMin6_0V_All"][1:].mean(), abs=0.08
    )


@quiet
def test_bars_show_each_record():
    values = {"group": list("aaabbb"), "x": [1.0, 2, 6, 3, 4, 8]}
    ax = ws.plots.group_bars(ws.compare(values, columns="x"), features=["x"]).axes[0]
    assert [line.get_ydata().tolist() for line in ax.lines] == [[1, 2, 6], [3, 4, 8]]
    assert [bar.get_height() for bar in ax.patches] == [3, 5]
