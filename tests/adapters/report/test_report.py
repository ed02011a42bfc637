import json
import os
import re
import shutil
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import chromium, quiet, table, write_record
from wfdb_symbolic.adapters.cli import app
from wfdb_symbolic.adapters.study.groups.subjects import read_subjects

import wfdb_symbolic as ws

HOSTILE = "<img src=x onerror=alert(1)>$_"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    root = tmp_path_factory.mktemp("cohort")
    for folder, kind, fs in (("well", "healthy", 128), (HOSTILE, "heart_failure", 250)):
        for seed in range(4):
            ws.simulate(kind, hours=20, seed=seed, sampling_rate=fs, name=f"{kind[:4]}{seed}").write(root / folder)
    arguments = [root / "well", root / HOSTILE, "--out", root / "out", "--jobs", 1, "--set", "dominance.length=4"]
    assert app(["analyze", *map(str, arguments)], standalone_mode=False) == 0
    for folder in ("well", HOSTILE):
        shutil.rmtree(root / folder)  # compare must do without the records
    return root / "out"


@pytest.fixture
def results(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "out")


def test_the_report_says_what_it_must(first_run):
    page = (first_run / "report.html").read_text()
    headings = re.findall(r'<h2 id="([\w-]+)"', page)
    assert headings[:3] + headings[-4:] == ["findings", "trust", "checks", "records", "left-out", "methods", "cite"]
    for words in ("not a diagnosis", "Simulated data", "--grid-hz 128", "of 4 successive", "Corrected beats (%)"):
        assert words in page
    assert "4 records are too few for any change" in page
    assert HOSTILE not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)


def test_in_a_browser(first_run, tmp_path):
    browser = chromium()
    probe = """<script>onload = () => { document.title = JSON.stringify({
        pictures: [...document.images].map(image => image.naturalWidth > 0),
        heading: document.querySelector("h1").textContent,
        overflow: document.documentElement.scrollWidth - innerWidth,
        dead: [...document.links].filter(link => !document.querySelector(link.hash)).length }) }</script>"""
    page = (
        (first_run / "report.html")
        .read_text()
        .replace("default-src 'none';", "default-src 'none'; script-src 'unsafe-inline';")
    )
    (tmp_path / "page.html").write_text(page + probe)
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    flags += " --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [
        browser,
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        "--window-size=600,900",
        "--dump-dom",
    ]
    dom = subprocess.run(
        [*command, (tmp_path / "page.html").as_uri()], capture_output=True, text=True, timeout=90
    ).stdout
    seen = json.loads(re.search("<title>(.*?)</title>", dom)[1].replace("&lt;", "<").replace("&gt;", ">"))
    assert len(seen["pictures"]) > 15
    assert all(seen["pictures"])
    assert (seen["heading"], seen["dead"], seen["overflow"] <= 0) == (f"well against {HOSTILE}", 0, True)


def test_compare_gives_the_same_statistics_again(cli, first_run, results):
    assert cli("compare", results, "--no-report")[0] == 0
    for name in ("group_tests", "daynight_tests", "rhythm_tests", "discriminant", "cohort"):
        pd.testing.assert_frame_equal(table(results, name), table(first_run, name))
    assert not (results / "report.html").exists()
    assert (results / "segments.csv").read_bytes() == (first_run / "segments.csv").read_bytes()


def test_compare_with_other_groups_and_clinical_columns(cli, results):
    names = table(results, "features")["record"]
    rows = [
        f"{source}/{name};{'xyz'[k % 3]};{30 + k},5"
        for k, (name, source) in enumerate(zip(names, ["well"] * 4 + [HOSTILE] * 3, strict=False))
    ]
    (results / "mine.csv").write_text("\n".join(["Record;Group;LVEF", *rows, "stranger;x;1"]), "utf-16")
    before = (results / "features.csv").read_bytes()
    status, printed = cli(
        "compare", results, "--groups", results / "mine.csv", "--features", "LVEF,*_Kurtosis", "--reference", "y"
    )
    assert (status, "stranger" in printed, "1 record(s) have no group" in printed, "Report:" in printed) == (
        0,
        True,
        True,
        True,
    )
    summary = table(results, "group_summary")
    assert summary[["feature", "group", "mean"]][:3].to_numpy().tolist() == [
        ["LVEF", "y", 33],
        ["LVEF", "x", 33.5],
        ["LVEF", "z", 34],
    ]
    assert table(results, "anova")["feature"].tolist() == ["LVEF", "HRV_Dominance4_Kurtosis"]
    assert (results / "features.csv").read_bytes() == before
    assert cli("compare", results, "--by", "fs", "--no-report")[0] == 0
    assert table(results, "cohort")["group"].unique().tolist() == ["128", "250"]


@pytest.mark.parametrize(
    "options", [["--by", "shoe"], ["--reference", "nobody"], ["--features", "nothing"], ["--groups", "absent.csv"]]
)
def test_a_wrong_compare_changes_nothing(cli, results, options):
    before = (results / "run.json").read_bytes()
    assert cli("compare", results, *options)[0] == 2
    assert (results / "run.json").read_bytes() == before


def test_analyze_with_groups_and_a_common_grid(cli, tmp_path):
    for number in range(5):
        write_record(tmp_path / "all", f"00{number}", header=f"r 0 {(250, 200)[number % 2]}\n")
    (tmp_path / "groups.csv").write_text("id,group,age\n0,=a,50\n1,b,51\n2,=a,\n003.hea,b,53\n")
    arguments = [
        "analyze",
        tmp_path / "all",
        "--groups",
        tmp_path / "groups.csv",
        "--out",
        tmp_path / "out",
        "--jobs",
        1,
    ]
    assert "sampling rate" in cli(*arguments)[1]
    assert table(tmp_path / "out", "features")["group"].fillna("").tolist() == ["'=a", "b", "'=a", "b", ""]
    assert "sampling rate" not in cli(*arguments, "--grid-hz", 200, "--no-report")[1]
    assert "sampling rate" in cli(*arguments, "--grid-hz", 1000, "--no-report")[1]
    assert cli("compare", tmp_path / "out")[0] == 0
    assert table(tmp_path / "out", "cohort")[["group", "age"]].iloc[0].tolist() == ["'=a", 50]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no header"),
        ("record,x\n", "no records"),
        ("record,x\na,1\nb,2\nc,<3\n", "and also '<3'"),
        ("record;x\na;1,234\n", "thousands"),
        ("record,group\na,HF\nb,hf\n", "look like one group"),
    ],
)
def test_a_doubtful_groups_file(tmp_path, text, message):
    (tmp_path / "groups.csv").write_text(text)
    with pytest.raises(ws.InputError, match=message):
        read_subjects(tmp_path / "groups.csv")


@pytest.mark.parametrize("hours", [0.001, 0.2, 50])
def test_a_single_record_gets_a_report(cli, tmp_path, hours):
    header = ws.simulate(hours=hours, name="only").write(tmp_path / "in")
    assert cli("analyze", header, "--out", tmp_path / "out")[0] == 0
    page = (tmp_path / "out/report.html").read_text()
    assert "<h1>Record only</h1>" in page
    assert ("The average day" in page, "with its levels" in page) == (hours > 24, hours > 0.1)


@quiet
def test_every_plot_draws_on_its_own_axes_or_on_yours(first_run):
    features = table(first_run, "features")
    comparison, record = ws.compare(features), ws.simulate(hours=50)
    result, ecg = ws.analyze(record.beats), ws.simulate(hours=0.01).ecg(leads=2)
    fit = ws.fit_rhythm(result.tables["segments"]["hours"], result.tables["segments"]["HRV_MeanNN"])
    calls = {
        **dict.fromkeys(("tachogram", "word_distribution", "day_night", "pattern_bars"), ((result,), {})),
        **dict.fromkeys(("dominance", "day_night_bars", "acrophases"), ((comparison,), {})),
        **dict.fromkeys(("rhythm", "profile", "spectrum"), ((fit,), {"index": "HRV_MeanNN"})),
        "group_bars": ((comparison,), {"features": ["HRV_RR_SD"]}),
        "paired_lines": (
            (ws.compare(features, subject=features.groupby("group").cumcount()),),
            {"feature": "HRV_RR_SD"},
        ),
        "boxes": ((comparison,), {"feature": "HRV_RR_SD"}),
        "roc": ((ws.discriminate(features, columns="HRV_RR_SD"),), {}),
        "qt_marks": ((ecg.signal, 250, ws.delineate_qt(ecg.signal, 250)), {}),
    }
    assert set(calls) == set(ws.plots.__all__)
    for name, (arguments, options) in calls.items():
        ax = plt.figure().add_subplot(polar=name == "acrophases")
        assert getattr(ws.plots, name)(*arguments, ax=ax, **options) is ax.figure
        own = getattr(ws.plots, name)(*arguments, **options)
        own.canvas.draw()
        assert own.axes[0].has_data()
        assert own.axes[0].get_xlabel() or own.axes[0].get_ylabel()
        plt.close("all")
    heights = [bar.get_height() for bar in ws.plots.dominance(comparison).axes[0].patches[:6]]
    assert heights == pytest.approx(100 * features.filter(regex="Dominance4_(.|Mixed)$")[:4].mean())
    assert np.array_equal(ws.plots.rhythm(fit).axes[0].lines[0].get_ydata(), fit.y)
    plt.close("all")
