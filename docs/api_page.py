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
    """A function gets its options, and the text on them, when it is imported."""

    def on_function_instance(self, *, func, **_):
        home = ws.plots if ".plots." in func.path else ws
        if func.name not in home.__all__ or not func.decorators or ".cli" in func.path or not func.parent.is_module:
            return
        imported = getattr(home, func.name)
        func.docstring.value = inspect.getdoc(imported)
        if "options" in func.parameters:
            del func.parameters["options"]
            for name, parameter in inspect.signature(imported).parameters.items():
                if name not in func.parameters:
                    kind = griffe.ParameterKind[parameter.kind.name.lower()]
                    func.parameters.add(griffe.Parameter(name, kind=kind, default=repr(parameter.default)))
