"""What mkdocstrings needs to make the API page from the docstrings. mkdocs.yml names this file twice."""

import inspect
import shutil
from pathlib import Path

import griffe

import wfdb_symbolic as ws

ROOT = Path(__file__).parents[1]


def on_startup(**_):
    """It cannot follow package-dir, so it reads a copy that is laid out as the installed package is."""
    package = ROOT / "build/documented/wfdb_symbolic"
    shutil.rmtree(package, ignore_errors=True)
    for folder, place in (("wfdb_symbolic", ""), ("adapters", "adapters"), ("datasets", "datasets")):
        shutil.copytree(ROOT / folder, package / place, ignore=shutil.ignore_patterns("__pycache__", "training"))


class AsInHelp(griffe.Extension):
    """The hrv_* functions get their analysis's parameters, and the text on them, when they are imported."""

    def on_function_instance(self, *, func, **_):
        if func.name in ws.__all__ and "rules" in func.parameters:
            imported = getattr(ws, func.name)
            func.docstring.value = inspect.getdoc(imported)
            del func.parameters["rules"]
            for name, parameter in inspect.signature(imported).parameters.items():
                if name not in func.parameters:
                    kind = griffe.ParameterKind.keyword_only
                    func.parameters.add(griffe.Parameter(name, kind=kind, default=repr(parameter.default)))
