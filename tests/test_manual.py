import dataclasses
import doctest
import inspect
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import edfio
import jupytext
import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest
import typer
from helpers import quiet
from wfdb_symbolic.adapters.cli import app
from wfdb_symbolic.adapters.labs import checker

import wfdb_symbolic as ws
from wfdb_symbolic.analyses.output.declaration import declared_analyses

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
LABS = sorted((DOCS / "labs").glob("[0-9]*.py"))
WORKED = sorted((DOCS / "examples").glob("*.md"))
PAGES = [page for page in sorted(DOCS.rglob("*.md")) if page not in WORKED]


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
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page):
    names = {}
    for code in examples(page):
        exec(code, names)
    assert names["ws"] is ws


@quiet
@pytest.mark.parametrize("page", WORKED, ids=lambda page: page.name)
def test_a_worked_example_prints_what_it_shows(page, physionet, cli, capsys, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    monkeypatch.setenv("COLUMNS", "120")
    shutil.copytree(physionet.parent / "sleep", "straps")
    names, printed, shown = {}, "", 0
    for language, text in re.findall(r"```(\w+)\n(.*?)```", page.read_text("utf-8"), re.S):
        if language == "sh":
            status, printed = cli(*shlex.split(text)[1:])
            assert status == 0
        elif language == "python":
            exec(text, names)
            printed = capsys.readouterr().out
        else:
            shown += 1
            for line in set(text.splitlines()) - {"..."}:
                assert " ".join(line.split()) in " ".join(printed.split())
    assert shown > 1


def commands_of(page):
    lines = "".join(re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.S)).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("wfdb-symbolic ")]


def test_every_command_has_only_flags_that_exist():
    """Those that need no server and no large download are also run, here or in tests of their own."""
    every = [command for page in (ROOT / "README.md", *PAGES) for command in commands_of(page)]
    for name, *arguments in every:
        assert typer.main.get_command(app).commands[name].make_context(name, arguments).params
    assert len(every) > 10


@quiet
def test_the_commands_of_the_review_page_and_of_one_record(cli, physionet, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    ecg = ws.simulate(hours=0.05).ecg().signal[: 250 * 170, 0]
    edfio.Edf([edfio.EdfSignal(ecg, 250, label="ECG")]).write("holter.edf")
    Path("holter-corrections.csv").write_text("record,start,stop,label\nholter,10,20,excluded\n")
    for command in (*commands_of(DOCS / "review.md"), *commands_of(DOCS / "report.md")):
        assert cli(*command)[0] == 0
    assert Path("one-person/centiles.csv").exists()


@quiet
def test_the_readmes_example(physionet, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    names = {}
    exec(examples(ROOT / "README.md")[0], names)
    assert 0 < names["features"]["HRV_Symbolic_MaxMin6_0V_Night"] < 1


@quiet
@pytest.mark.parametrize("reader", ["student", "teacher"])
@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.stem)
def test_a_labs_notebooks_run_offline(lab, reader, figures, capsys):
    cells, names = nbformat.read(ROOT / "adapters/labs" / reader / f"{lab.stem}.ipynb", 4).cells, {}
    assert ("simulated" in cells[0].source, cells[1].source) == (True, "USE_PHYSIONET = False")
    for cell in cells:
        exec(cell.source if cell.cell_type == "code" else "", names)
    assert figures
    printed, text = capsys.readouterr().out, "".join(cell.source for cell in cells)
    assert "HRV_" not in printed
    said = "that is right" if reader == "teacher" else "put your answer"
    assert re.findall(rf"Exercise (\S+): {said}", printed) == re.findall(r"\*\*Exercise (\S+)\.\*\*", text)
    answered, blank = text.count("**Answer.**"), text.count("*Your answer:*")
    assert (answered, blank)[:: 1 if reader == "teacher" else -1] == (text.count("**Exercise"), 0)


def test_the_notebooks_are_those_of_the_scripts():
    made = dict(runpy.run_path(str(DOCS / "labs/notebooks.py"))["notebooks"]())
    on_disk = {
        path: json.loads(path.read_text("utf-8"))["cells"] for path in ROOT.absolute().glob("adapters/labs/*/*.ipynb")
    }
    assert on_disk == {path: json.loads(text)["cells"] for path, text in made.items()}, "run make labs"
    for lab in LABS:
        page = (DOCS / "labs/pages" / f"{lab.stem}.md").read_text("utf-8")
        assert all(cell.source in page for cell in jupytext.read(lab).cells), "run make labs"
        assert page.count("that is right") == page.count("**Exercise")


@pytest.mark.parametrize("wrong", [[10, 30, 20, 40], [10, 30], 10, "flat", None, [[1], [2, 3]], float("nan")])
def test_a_wrong_answer_gets_a_hint(wrong, capsys):
    checker({})("1.1", wrong)
    assert "not right yet. The edges lie" in capsys.readouterr().out


def test_one_command_puts_the_labs_into_a_folder_and_overwrites_nothing(cli, tmp_path):
    assert cli("labs", "mine")[0] == 0
    assert sorted(path.stem for path in (tmp_path / "mine").iterdir()) == [lab.stem for lab in LABS]
    (tmp_path / "mine/1_symbols.ipynb").write_text("my work")
    assert "stay as they are: 1_symbols.ipynb" in cli("labs", "mine")[1]
    assert cli("labs", "mine", "--teacher")[0] == 0
    assert (tmp_path / "mine/1_symbols.ipynb").read_text() == "my work"
    assert "**Answer.**" in (tmp_path / "mine/1_symbols_answers.ipynb").read_text("utf-8")
    assert cli("labs", "mine/1_symbols.ipynb")[0] == 2


@quiet
@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.stem)
def test_a_labs_answers_hold_on_real_records(lab, figures, physionet, monkeypatch, capsys):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(physionet))
    exec(lab.read_text("utf-8").replace("USE_PHYSIONET = False", "USE_PHYSIONET = True"), {})
    assert figures
    assert capsys.readouterr().out.count("that is right") == lab.read_text("utf-8").count("**Exercise")


def test_the_manuals_tables_are_those_of_the_declarations():
    for path, text in runpy.run_path(str(DOCS / "feature_tables.py"))["PAGES"].items():
        assert path.read_text("utf-8") == text(), "run make tables"


PUBLIC = {name: getattr(module, name) for module in (ws, ws.plots) for name in module.__all__ if name != "plots"}


@quiet
@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if inspect.isfunction(value)])
def test_a_public_function_describes_every_parameter_and_its_example_holds(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    assert set(re.findall(r"\w+", " ".join(re.findall(r"^\S.*", section, re.M)))) == set(signature.parameters)
    assert ("\nReturns\n" in text) == (signature.return_annotation is not None)
    check_example(text, name)


@quiet
def test_the_example_of_a_series():
    check_example(inspect.getdoc(ws.BeatSeries), "BeatSeries")


def check_example(text, name):
    example = doctest.DocTestParser().get_doctest(text, {"ws": ws}, name, None, None)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    plt.close("all")
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@quiet
def test_each_methods_page_has_a_figure_that_the_product_drew():
    for page in (DOCS / "methods").iterdir():
        name = re.search(r"figures/method_(\w+)\.png", page.read_text("utf-8"))[1]
        runpy.run_path(str(DOCS / "figures/methods.py"))[name]()
        assert plt.gcf().axes[0].has_data()
        plt.close("all")


def test_readable_tables_by_hand():
    features = {"HRV_Dominance3_O": 0.25, "HRV_QT_Mean": 400, "HRV_RMSSD": 30}
    assert ws.readable(features)["value"].to_dict() == {"O words (%)": 25, "Mean QT (ms)": 400, "RMSSD": 30}
    tests = pd.DataFrame({"feature": ["HRV_Dominance3_O"], "mean_a": 0.25, "p_family": 0.5, "period_h": 12})
    assert ws.readable(tests).to_dict("index") == {"O words (%)": {"mean a": 25, "p, corrected": 0.5, "period (h)": 12}}
    assert tests["mean_a"][0] == 0.25
    with pytest.raises(ws.InputError, match="dict of features"):
        ws.readable([1, 2])


def test_every_public_name_and_parameter_is_in_the_manual():
    assert set(PUBLIC) <= set(re.findall(r"^::: [\w.]+\.(\w+)$", (DOCS / "api.md").read_text("utf-8"), re.M))
    methods = "".join(page.read_text("utf-8") for page in (DOCS / "methods").iterdir())
    rules = [field.name for analysis in declared_analyses().values() for field in dataclasses.fields(analysis.rules)]
    assert [name for name in rules if not re.search(rf"`{name}[`=]", methods)] == []


def test_the_citation_has_the_version():
    assert f"version: {ws.__version__}\n" in (ROOT / "CITATION.cff").read_text()
