"""Figures. Each function takes a result and an optional Axes, and returns the figure."""

from .bar_charts import day_night_bars, dominance, group_bars, pattern_bars
from .clock_face import acrophases
from .groups import boxes, paired_lines, roc
from .record import day_night, qt_marks, tachogram, word_distribution
from .rhythms import profile, rhythm, spectrum

__all__ = [
    "acrophases",
    "boxes",
    "day_night",
    "day_night_bars",
    "dominance",
    "group_bars",
    "paired_lines",
    "pattern_bars",
    "profile",
    "qt_marks",
    "rhythm",
    "roc",
    "spectrum",
    "tachogram",
    "word_distribution",
]
