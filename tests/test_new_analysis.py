"""The manual's three steps, done to a copy of the package, give a toy analysis everywhere."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import noisy, table

ROOT = Path(__file__).parent.parent
ITS_FILE = '''
from dataclasses import dataclass

from ..checks import Rules, Share
from ..cleaning.kinds import normal_intervals
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result


@dataclass(frozen=True)
class ToyRules(Rules):
    """
    margin
        A slow beat is longer than the mean by this share.
    """

    margin: Share = 0.0


def toy(beats, rules, cleaning):
    rr_ms = normal_intervals(beats, (200, 2000), cleaning).values
    return Result({"HRV_Toy_Slow": float((rr_ms > (1 + rules.margin) * rr_ms.mean()).mean())})


ANALYSIS = Analysis(
    title="A toy analysis",
    about="It counts slow beats.",
    rules=ToyRules,
    run=toy,
    features=[Feature("HRV_Toy_Slow", "Slow beats", SHARE, "The share of the beats that are slow.")],
    methods=lambda rules, by_paper: f"Slow beats had a margin of {rules.margin}.",
    reference="The toy's own reference.",
)
'''
ITS_FUNCTION = '''

@hrv_function
def hrv_toy(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """The share of slow beats.

    Examples
    --------
    >>> ws.hrv_toy({"RRI": [800, 900]})
    """
    return _row("toy", data, sampling_rate, show, options)
'''
A_SCRIPT = """
import inspect, runpy, sys
import matplotlib.pyplot as plt
import wfdb_symbolic as ws
print(ws.hrv_toy({"RRI": [800, 810, 820, 900]}, labels="given", show=True).to_dict("records"), plt.gca().get_ylabel())
print(inspect.signature(ws.hrv_toy), ws.hrv_toy.__doc__)
print(*(text() for text in runpy.run_path(sys.argv[1])["PAGES"].values()))
"""


@pytest.fixture(scope="module")
def with_toy(tmp_path_factory):
    """Runs Python with the changed copy, and gives what it printed."""
    folder = tmp_path_factory.mktemp("copy")
    package = folder / "wfdb_symbolic"
    for source, target in (("wfdb_symbolic", ""), ("adapters", "adapters"), ("datasets", "datasets")):
        shutil.copytree(ROOT / source, package / target)
    listing, functions = package / "analyses/__init__.py", package / "adapters/neurokit/hrv.py"

    (package / "analyses/toy.py").write_text(ITS_FILE)
    functions.write_text(functions.read_text("utf-8") + ITS_FUNCTION, "utf-8")
    listing.write_text(listing.read_text().replace("    words: ", "    toy: Parameters\n    words: "))

    def run(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
        done = subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    return run


def test_python_and_the_manual_know_it(with_toy):
    printed = with_toy("-c", A_SCRIPT, ROOT / "docs/feature_tables.py")
    for words in (
        "[{'HRV_Toy_Slow': 0.25}] Value (%)",
        "margin: float = 0.0",
        "A slow beat is longer",
        "The toy's own reference.",
        "| `HRV_Toy_Slow` | share | The share of the beats that are slow. |",
        "::: wfdb_symbolic.hrv_toy",
    ):
        assert words in printed


def test_the_command_line_the_codebook_and_the_report_know_it(with_toy, tmp_path):
    for seed in range(4):
        (tmp_path / "ab"[seed % 2]).mkdir(exist_ok=True)
        np.savetxt(tmp_path / "ab"[seed % 2] / f"r{seed}.txt", noisy(400, seed), "%.0f")
    analyze, out = ["-m", "wfdb_symbolic.adapters.cli", "analyze"], tmp_path / "out"
    assert ",toy," in with_toy(*analyze, "--help")
    printed = with_toy(
        *analyze, tmp_path / "a", tmp_path / "b", "--out", out, "--only", "toy", "--set", "toy.margin=0.02"
    )
    assert "Slow beats, %" in printed
    assert table(out, "features")["HRV_Toy_Slow"][0] == np.mean(noisy(400) > 1.02 * noisy(400).mean())
    assert table(out, "codebook").to_numpy().tolist() == [
        [
            "HRV_Toy_Slow",
            "Slow beats",
            "share",
            "The share of the beats that are slow.",
            "toy",
            "The toy's own reference.",
        ]
    ]
    page = (out / "report.html").read_text("utf-8")
    assert all(words in page for words in ("A toy analysis", "Slow beats (%)", "a margin of 0.02.", "own reference."))
