import dataclasses
import inspect
import itertools
import re
import runpy
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import quiet

import wfdb_symbolic as ws
from wfdb_symbolic.analyses import ANALYSES
from wfdb_symbolic.glossary import index_meaning, meaning
from wfdb_symbolic.qt_quality import QtMarks
from wfdb_symbolic.series import with_qt

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
LABS = sorted((DOCS / "labs").glob("*.py"))


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)


@pytest.fixture(autouse=True)
def figures(monkeypatch, tmp_path):
    """Draws each figure that is shown, and counts it."""
    shown = []

    def show():
        shown.append(plt.gcf().canvas.draw())
        plt.close("all")

    monkeypatch.setattr(plt, "show", show)
    monkeypatch.chdir(tmp_path)
    return shown


@quiet
@pytest.mark.parametrize(
    "page", [page for page in sorted(DOCS.rglob("*.md")) if examples(page)], ids=lambda page: page.name
)
def test_the_examples_run(page):
    names = {}
    for code in examples(page):
        exec(code, names)
    assert names["ws"] is ws


@quiet
def test_the_readmes_example(physionet, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    names = {}
    exec(examples(ROOT / "README.md")[0], names)
    assert 0 < names["features"]["HRV_Symbolic_MaxMin6_0V_Night"] < 1


@quiet
@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.stem)
def test_a_lab_runs_offline_and_opens_as_a_notebook(lab, figures):
    assert runpy.run_path(str(lab))["USE_PHYSIONET"] is False
    assert figures
    cells = jupytext.read(lab).cells
    assert (cells[0].cell_type, cells[1].source) == ("markdown", "USE_PHYSIONET = False")
    assert "simulated" in cells[0].source


@quiet
@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.stem)
def test_a_lab_switches_to_physionet(lab, figures, physionet, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    exec(lab.read_text("utf-8").replace("USE_PHYSIONET = False", "USE_PHYSIONET = True"), {})
    assert figures


def listed(text):
    """Each name in a table's first column, braces expanded, with the unit beside it."""
    units = {}
    for pattern, unit in re.findall(r"^\| `([^`]+)` \|([^|]*)\|", text, re.M):
        parts = [part.split(",") for part in re.split("[{}]", pattern)]
        units |= dict.fromkeys(map("".join, itertools.product(*parts)), unit.strip())
    return units


def test_the_list_of_features_is_what_the_code_gives():
    features, indices = map(listed, (DOCS / "features.md").read_text("utf-8").split("## Indices"))
    documented = {
        name.replace("<index>", index): index_unit if unit == "the index's" else unit
        for name, unit in features.items()
        for index, index_unit in indices.items()
    }
    beats = ws.simulate(hours=20, start=None).beats
    beats = with_qt(beats, QtMarks(beats.rr_ms.clip(600, 1000) / 2, *np.ones((3, len(beats)))))
    result = ws.analyze(beats, daynight={"estimate_night": True}, dominance={"reference": [0.1] * 5})
    assert documented == {name: meaning(name).unit for name in result.features}
    assert indices == {name[4:]: index_meaning(name).unit for name in result.tables["segments"].filter(like="HRV_")}


def test_every_public_name_and_parameter_is_in_the_manual():
    api = (DOCS / "api.md").read_text("utf-8")
    assert [name for name in (*ws.__all__, *ws.plots.__all__) if not re.search(rf"`{name}[`(]", api)] == []
    for name, parameters in re.findall(r"\| `([a-z_]+)\(([^)]*)\)`", api):
        written = re.findall(r"\w+", parameters)
        assert (
            written
            == list(inspect.signature(getattr(ws, name)).parameters)[: len(written) if name == "index_series" else None]
        )
    methods = "".join(page.read_text("utf-8") for page in (DOCS / "methods").iterdir())
    rules = [field.name for analysis in ANALYSES.values() for field in dataclasses.fields(analysis.rules)]
    assert [name for name in rules if not re.search(rf"`{name}[`=]", methods)] == []


def test_the_citation_has_the_version():
    assert f"version: {ws.__version__}\n" in (ROOT / "CITATION.cff").read_text()
