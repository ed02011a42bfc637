"""The HTML that a notebook shows for a series, a result or a study."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from .errors import Note

_MOST_NOTES = 12


def html_card(
    title: str,
    table: pd.DataFrame,
    notes: Sequence[Note] = (),
    *,
    tables: Iterable[str] = (),
    folded: pd.DataFrame | None = None,
) -> str:
    """A title, a table, perhaps a longer one that opens on a click, the notes, and the names of further tables."""
    parts = [f"<p><b>{escape(title)}</b></p>"]
    if table.size:
        parts.append(table.to_html(border=0, header=any(table.columns)))
    if folded is not None:
        parts.append(f"<details><summary>All {len(folded)}</summary>{folded.to_html(border=0)}</details>")
    items = [f"<li><b>{escape(note.what)}:</b> {escape(note.why)}</li>" for note in notes[:_MOST_NOTES]]
    items += [f"<li>and {len(notes) - _MOST_NOTES} more</li>"] * (len(notes) > _MOST_NOTES)
    if items:
        parts.append(f"<ul>{''.join(items)}</ul>")
    if names := ", ".join(tables):
        parts.append(f"<p><small>Tables: {escape(names)}</small></p>")
    # The classes keep Jupyter from reading dollar signs in users' names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
