import ast
import graphlib
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import wfdb_symbolic as ws

ROOT = Path(__file__).parent.parent
CORE = [path for path in (ROOT / "wfdb_symbolic").rglob("*.py") if path != ROOT / "wfdb_symbolic/__init__.py"]
WORLD = {"adapters", "datasets", "wfdb", "neurokit2", "matplotlib", "requests", "pathlib", "os", "rich"}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "wfdb_symbolic" else ("wfdb_symbolic", *parts))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = module_name(path).split(".")[: -node.level] if node.level else []
            base = ".".join([*package, *filter(None, [node.module])])
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )


def test_the_core_imports_nothing_that_touches_the_world():
    assert len(CORE) > 10
    assert [(path.name, name) for path in CORE for name in imports(path) if WORLD & set(name.split("."))] == []
    loaded = loaded_by("\n".join(f"import {module_name(path).removesuffix('.__init__')}" for path in CORE))
    assert not loaded & {"wfdb_symbolic.adapters", "wfdb", "neurokit2", "matplotlib"}


def test_no_import_cycle():
    files = [*CORE, *(ROOT / "adapters").rglob("*.py"), *(ROOT / "datasets").rglob("*.py")]
    graph = {module_name(path).removesuffix(".__init__"): set(imports(path)) for path in files}
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_each_room_imports_only_rooms_below_it():
    """The order is that of the diagram in the manual."""
    diagram = (ROOT / "docs/architecture.md").read_text("utf-8").split("```")[1]
    floors = re.findall(r"^ +(\w+)(?:/|\.py) ", diagram, re.M)
    assert (floors[0], floors[-3:]) == ("cli", ["ecg", "progress", "files"])
    for path in (ROOT / "adapters").rglob("*.py"):
        if path != ROOT / "adapters/__init__.py":
            reached = {name.split(".")[2] for name in imports(path) if name.startswith("wfdb_symbolic.adapters.")}
            assert reached <= set(floors[floors.index(module_name(path).split(".")[2]) :]), path
            assert not {f"wfdb_symbolic.{name}" for name in ws.__all__} & set(imports(path)), path
    assert len(list((ROOT / "adapters").glob("*.py"))) <= 3
    assert [path for path in (ROOT / "datasets").glob("*.py") if "adapters" in " ".join(imports(path))] == []


def rooms_drawn():
    """From the manual's second diagram: each divided folder, with its rooms from the top down."""
    diagram = (ROOT / "docs/architecture.md").read_text("utf-8").split("```")[3]
    blocks = re.findall(r"^(\S+)/\n((?:  .*\n)+)", diagram, re.M)
    return {folder: re.findall(r"^  (\w+)/", rooms, re.M) for folder, rooms in blocks}


@pytest.mark.parametrize("folder", ["wfdb_symbolic", "adapters/study", "adapters/ecg"])
def test_inner_rooms_import_only_rooms_below_them(folder):
    rooms, home = rooms_drawn()[folder], module_name(ROOT / folder)
    loose = [path.stem for path in (ROOT / folder).glob("*.py")]
    assert set(rooms) == {path.parent.name for path in (ROOT / folder).glob("*/__init__.py")}
    assert len(loose) <= 8
    floors = [*([room] for room in rooms), loose] if folder == "wfdb_symbolic" else [loose, *([room] for room in rooms)]
    floor_of = {name: number for number, names in enumerate(floors) for name in names}
    for path in (ROOT / folder).rglob("*.py"):
        if path != ROOT / "wfdb_symbolic/__init__.py":
            own, *reached = (
                name.removeprefix(f"{home}.").split(".")[0]
                for name in (module_name(path), *imports(path))
                if name.startswith(f"{home}.")
            )
            assert [name for name in reached if floor_of.get(name, len(floors)) < floor_of[own]] == [], path


def test_import_and_help_load_nothing_heavy():
    code = "from wfdb_symbolic.adapters.cli import app\napp(['analyze', '--help'], standalone_mode=False)"
    assert not loaded_by(code) & {"numpy", "pandas", "scipy", "wfdb", "neurokit2", "matplotlib"}


def test_every_public_name_resolves_and_is_documented():
    assert all(getattr(ws, name).__doc__ for name in ws.__all__)
    assert not hasattr(ws, "no_such_name")


def test_every_package_is_shipped():
    found = {
        module_name(path).removesuffix(".__init__")
        for folder in ("wfdb_symbolic", "adapters", "datasets")
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert found - {"wfdb_symbolic.datasets.training"} == set(
        tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    )
