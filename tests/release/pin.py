"""Write down what a release promises: python tests/release/pin.py, with that release installed.

It makes interface-VERSION.json and results-format-N.zip beside this file. test_release.py holds every later commit
to them, so they are never edited. All records in the results folder are simulated.
"""

import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import typer
from wfdb_symbolic.adapters.cli import app

import wfdb_symbolic as ws

HERE = Path(__file__).parent


def parameters(function):
    """Name, kind and default of each."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(value):
    """The public attributes of an object, with the parameters of those that are methods."""
    names = {*dir(type(value)), *(field.name for field in dataclasses.fields(value))}
    return {
        name: parameters(getattr(value, name)) if inspect.ismethod(getattr(value, name)) else None
        for name in sorted(names)
        if not name.startswith("_")
    }


def flags(command):
    return {
        p.name if p.param_type_name == "argument" else spelling: {
            "required": p.required,
            "default": None if p.default is None else str(p.default),
            "takes a value": not getattr(p, "is_flag", False),
        }
        for p in command.params
        for spelling in (*p.opts, *p.secondary_opts)
    }


def examples():
    """One of each kind of object that a public function returns."""
    record = ws.simulate(hours=20, start=None)
    beats = dataclasses.replace(record.beats, qt_ms=record.beats.rr_ms.clip(600, 1000) / 2)
    result = ws.analyze(beats, daynight={"estimate_night": True}, dominance={"reference": [0.1] * 5})
    hours, mean_nn = (result.tables["segments"][name].to_numpy() for name in ("hours", "HRV_MeanNN"))
    cohort = {"group": list("aaaabbbb"), "x": [1, 3, 2, 4, 6, 5, 8, 7.0]}
    return {
        "BeatSeries": beats,
        "Result": result,
        "simulate": record,
        "simulate.ecg": ws.simulate(hours=0.01).ecg(),
        "cosinor": ws.cosinor(hours, mean_nn),
        "population_cosinor": ws.population_cosinor(hours, [mean_nn, mean_nn**1.1, mean_nn[::-1], mean_nn**0.9]),
        "fit_rhythm": ws.fit_rhythm(hours, mean_nn),
        "compare": ws.compare(cohort),
        "discriminate": ws.discriminate(cohort),
    }


def interface():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ws.AnalysisWarning)
        objects = examples()
    public = {name: getattr(ws, name) for name in ws.__all__}
    public |= {f"plots.{name}": getattr(ws.plots, name) for name in ws.plots.__all__}
    has_parameters = [name for name, v in public.items() if inspect.isfunction(v) or dataclasses.is_dataclass(v)]
    group, ecg = typer.main.get_command(app), objects["simulate.ecg"]
    tables = objects["Result"].tables | {"delineate_qt": ws.delineate_qt(ecg.signal, ecg.fs)}
    return {
        "names": sorted(public),
        "parameters": {name: parameters(public[name]) for name in has_parameters},
        "members": {name: members(value) for name, value in objects.items()},
        "flags": {name: flags(command) for name, command in {"": group, **group.commands}.items()},
        "features": list(objects["Result"].features),
        "columns": {name: list(table) for name, table in tables.items()},
    }


def simulated_cohort(folder):
    """Two groups that differ in sampling rate and age, and the arguments that analyse them into small tables."""
    for group, kind, fs in (("well", "healthy", 128), ("failing", "heart_failure", 250)):
        for seed in range(4):
            ws.simulate(kind, hours=19, seed=seed, sampling_rate=fs, name=f"{group}{seed}").write(folder / group)
    ages = [f"{group}{seed},{age + seed}" for group, age in (("well", 30), ("failing", 60)) for seed in range(4)]
    (folder / "subjects.csv").write_text("\n".join(["record,age", *ages]))
    small = ["daynight.window_beats=2000", "rrqt.window_beats=4000", "rhythm.indices=MeanNN,SDNN"]
    settings = [word for setting in [*small, "rhythm.segment_minutes=30"] for word in ("--set", setting)]
    return ["analyze", "well", "failing", "--groups", "subjects.csv", "--jobs", "1", *settings]


def write_results():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        command = [sys.executable, "-m", "wfdb_symbolic.adapters.cli", *simulated_cohort(folder), "--out", "results"]
        subprocess.run(command, cwd=folder, check=True)
        version = json.loads((folder / "results/run.json").read_text())["format_version"]
        if not (HERE / f"results-format-{version}.zip").exists():
            shutil.make_archive(HERE / f"results-format-{version}", "zip", folder / "results")


if __name__ == "__main__":
    sections = [
        f' "{section}": '
        + (
            "{\n" + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in content.items()) + "\n }"
            if isinstance(content, dict)
            else json.dumps(content)
        )
        for section, content in interface().items()
    ]
    with (HERE / f"interface-{ws.__version__}.json").open("x") as file:
        file.write("{\n" + ",\n".join(sections) + "\n}\n")
    write_results()
