"""The teaching labs: their notebooks, and the checks of their exercises."""

from importlib import resources
from pathlib import Path

from wfdb_symbolic.errors import InputError

from .checking import checker, direction

__all__ = ["checker", "copy_labs", "direction"]


def copy_labs(folder: Path, *, with_answers: bool) -> tuple[list[str], list[str]]:
    """The names of the notebooks that were written, and of those that were there already. None is overwritten."""
    notebooks = resources.files(__package__) / ("teacher" if with_answers else "student")
    written, kept = list[str](), list[str]()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for notebook in sorted(notebooks.iterdir(), key=lambda own: own.name):
            path = folder / notebook.name.replace(".ipynb", "_answers.ipynb" if with_answers else ".ipynb")
            (kept if path.exists() else written).append(path.name)
            if not path.exists():
                path.write_bytes(notebook.read_bytes())
    except OSError as error:
        raise InputError(f"the labs cannot be written into {folder}: {error.strerror}.") from None
    return written, kept
