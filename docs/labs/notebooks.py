"""Makes each lab's two notebooks and its page from its script: python docs/labs/notebooks.py"""

import contextlib
import io
import re
import tempfile
import textwrap
import warnings
from pathlib import Path
from unittest import mock

import jupytext
import matplotlib.pyplot as plt
import nbformat

import wfdb_symbolic as ws

HERE = Path(__file__).absolute().parent
IN_THE_PACKAGE = HERE.parents[1] / "adapters" / "labs"
SCRIPTS = sorted(HERE.glob("[0-9]*.py"))
MOST_WARNINGS = 2


def is_answer(cell):
    return "answer" in cell.metadata.get("tags", ())


def emptied(cell):
    """An answer's code ends with its check, which the student keeps."""
    if cell.cell_type == "code":
        exercise = re.search(r'check\(\s*("[\d.]+")', cell.source)[1]
        return nbformat.v4.new_code_cell(f"# Your code goes here.\n\ncheck({exercise}, ...)")
    return nbformat.v4.new_markdown_cell("*Your answer:*")


def notebooks():
    """Each notebook's path and text. The teacher's is the script; in the student's, its answers are empty cells."""
    for script in SCRIPTS:
        source = jupytext.read(script)
        for reader in ("student", "teacher"):
            cells = [emptied(cell) if reader == "student" and is_answer(cell) else cell for cell in source.cells]
            for number, cell in enumerate(cells):
                cell.update(
                    id=str(number), metadata={key: cell.metadata[key] for key in cell.metadata.keys() & {"tags"}}
                )
            notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": source.metadata.kernelspec})
            yield IN_THE_PACKAGE / reader / f"{script.stem}.ipynb", nbformat.writes(notebook) + "\n"


def output_of(code, names, stem, pictures):
    """What a cell prints, warns of and draws, as Markdown. Its figures are saved, and added to `pictures`."""

    def show():
        pictures.append(f"{stem}_{len(pictures) + 1}.png")
        plt.savefig(HERE / "pages" / pictures[-1], dpi=80, metadata={"Software": None})
        plt.close("all")

    before, printed = len(pictures), io.StringIO()
    with (
        contextlib.redirect_stdout(printed),
        mock.patch.object(plt, "show", show),
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        exec(code, names)
    said = list(dict.fromkeys(str(own.message) for own in caught if own.category is ws.AnalysisWarning))
    lines = [textwrap.fill(f"Warning: {text}", 100) for text in said[:MOST_WARNINGS]]
    lines += [f"({len(said) - MOST_WARNINGS} more warnings)"] * (len(said) > MOST_WARNINGS)
    text = "\n".join([*lines, printed.getvalue().replace(f"{Path.cwd()}/", "")]).strip("\n")
    return [f"![The figure that this code draws]({name})" for name in pictures[before:]] + [
        f"```text\n{text}\n```"
    ] * bool(text)


def page(script):
    """The teacher's version with its outputs, for the manual."""
    parts, names, pictures = [f"<!-- make labs writes this page from {script.name}. -->"], {}, []
    for cell in jupytext.read(script).cells:
        if cell.cell_type == "code":
            parts += [f"```py\n{cell.source}\n```", *output_of(cell.source, names, script.stem, pictures)]
        else:
            parts.append(cell.source)
    parts[:2] = parts[1::-1]  # the title must come first
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    plt.switch_backend("Agg")
    for path, text in notebooks():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
    (HERE / "pages").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for script in SCRIPTS:
            (HERE / "pages" / f"{script.stem}.md").write_text(page(script), "utf-8", newline="\n")
