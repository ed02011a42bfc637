"""Makes each lab's two notebooks from its script: python docs/labs/notebooks.py"""

from pathlib import Path

import jupytext
import nbformat

HERE = Path(__file__).parent


def is_answer(cell):
    return "answer" in cell.metadata.get("tags", ())


def emptied(cell):
    if cell.cell_type == "code":
        return nbformat.v4.new_code_cell()
    return nbformat.v4.new_markdown_cell("*Your answer:*")


def notebooks():
    """Each notebook's path and text. The teacher's is the script; in the student's, its answers are empty cells."""
    for script in sorted(HERE.glob("[0-9]*.py")):
        source = jupytext.read(script)
        for reader in ("student", "teacher"):
            cells = [emptied(cell) if reader == "student" and is_answer(cell) else cell for cell in source.cells]
            for number, cell in enumerate(cells):
                cell.update(
                    id=str(number), metadata={key: cell.metadata[key] for key in cell.metadata.keys() & {"tags"}}
                )
            notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": source.metadata.kernelspec})
            yield HERE / reader / f"{script.stem}.ipynb", nbformat.writes(notebook) + "\n"


if __name__ == "__main__":
    for path, text in notebooks():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
