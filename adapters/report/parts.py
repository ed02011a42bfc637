"""What a page is made of, and how it writes numbers."""

import io
import warnings
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox

from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.errors import InputError, Note

NOTHING = "\N{EN DASH}"
WIDE = 11.6  # the inches of a figure that takes the whole width of the page
_LETTERS_IN_HALF_A_PAGE = 38  # of numbers, beside a column of names
# Gives the rows of a per-window or per-segment table, by its name, that belong to one record and group.
Details = Callable[[str, str, str], pd.DataFrame]
# Gives the result of each call, perhaps from several processes.
RunAll = Callable[[list[Callable[[], Any]]], list[Any]]


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are flush left, `strong` rows are bold, and a `folded` table opens on a click."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    strong: frozenset[int] = frozenset()
    folded: bool = False

    @property
    def fits_half_a_page(self) -> bool:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        return sum(widths[self.text_columns :]) <= _LETTERS_IN_HALF_A_PAGE


@dataclass(frozen=True)
class Picture:
    caption: str
    plot: Callable[..., Figure]
    source: Any
    polar: bool
    size: tuple[float, float]
    folded: bool
    options: dict[str, Any]

    def svg(self) -> bytes | None:
        """None if the source has no values for this figure."""
        figure = FigureCanvasSVG(Figure(figsize=self.size, dpi=72)).figure
        image = io.BytesIO()
        with (
            warnings.catch_warnings(),
            mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "report", "text.usetex": False}),
        ):
            warnings.filterwarnings(
                "ignore", "Glyph|Matplotlib currently does not support"
            )  # the browser sets the text
            try:
                self.plot(self.source, figure.add_subplot(polar=self.polar), **self.options)
            except InputError:
                return None
            # A figure that owned this layout would be drawn twice when it is saved.
            ConstrainedLayoutEngine().execute(figure)
            for ax in figure.axes:  # the layout's last digits differ from run to run, and would show in the file
                ax.set_position(Bbox(ax.get_position(original=True).get_points().round(6)))
            figure.savefig(image, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        return image.getvalue()


@dataclass(frozen=True)
class Image:
    """`name` is that of its file."""

    name: str
    caption: str
    svg: bytes
    folded: bool
    is_wide: bool

    @property
    def base64(self) -> str:
        return b64encode(self.svg).decode()


@dataclass
class Section:
    """`images` are the drawings of those `pictures` that had something to show."""

    key: str
    title: str
    about: str
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    images: list[Image] = field(default_factory=list)
    findings: list[tuple[str, list[str]]] = field(default_factory=list)  # statements, each with its details
    paragraphs: list[str] = field(default_factory=list)

    def texts(self) -> list[str]:
        """All its words, but those that are drawn."""
        tables = [
            text
            for t in self.tables
            for text in (t.caption, *t.header, *(cell for row in t.rows for cell in row[: t.text_columns]))
        ]
        lines = [text for statement, details in self.findings for text in (statement, *details)]
        return [self.about, *lines, *(image.caption for image in self.images), *tables]

    def draw(
        self,
        caption: str,
        plot: Callable[..., Figure],
        source: Any,
        *,
        polar: bool = False,
        size: tuple[float, float] = (5.8, 3.4),
        folded: bool = False,
        **options: Any,
    ) -> None:
        self.pictures.append(Picture(caption, plot, source, polar, size, folded, options))


def number(value: float, like: float | None = None) -> str:
    """Three significant digits of `like`, by default of the value itself."""
    if pd.isna(value):
        return NOTHING
    size = abs(value if like is None or pd.isna(like) else like)
    digits = 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 0.1 or size == 0 else 3
    return f"{value:z.{digits}f}".replace("-", "\N{MINUS SIGN}")


def mean_sd(mean: float, sd: float) -> str:
    return number(mean) if pd.isna(sd) else f"{number(mean, max(abs(mean), sd))} ± {number(sd, max(abs(mean), sd))}"


def median_quartiles(median: float, q1: float, q3: float) -> str:
    like = max(abs(q1), abs(q3))
    return f"{number(median, like)} [{number(q1, like)}, {number(q3, like)}]"


def interval(value: float, low: float, high: float, like: float | None = None) -> str:
    like = value if like is None else like
    return (
        number(value, like) if pd.isna(low) else f"{number(value, like)} ({number(low, like)} to {number(high, like)})"
    )


def clock_interval(hour: float, early: float, late: float) -> str:
    return (
        f"{clock_text(hour)} (no clear peak)"
        if pd.isna(early)
        else f"{clock_text(hour)} ({clock_text(early)} to {clock_text(late)})"
    )


def p_value(p: float) -> str:
    return NOTHING if pd.isna(p) else "< 0.0001" if p < 0.0001 else f"{p:.4f}" if p < 0.001 else f"{p:.3f}"


def significant(p: pd.Series) -> frozenset[int]:
    """The places of the rows to print in bold."""
    return frozenset(k for k, value in enumerate(p) if value < 0.05)


def p_phrase(p: float) -> str:
    return f"p {p_value(p)}" if p < 0.0001 else f"p = {p_value(p)}"


def some_of(names: list[str], most: int = 6) -> str:
    return "; ".join(names[:most]) + f"; and {len(names) - most} more" * (len(names) > most)


def caution_text(note: Note) -> str:
    return f"{note.what[:1].upper()}{note.what[1:]}: {note.why}."
