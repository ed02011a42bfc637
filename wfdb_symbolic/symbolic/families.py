"""Families of three-beat words, by the two steps in each."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from .words import shares, word_codes

FAMILIES = ("0V", "1V", "2LV", "2UV")
# Each step is down, equal or up. The shapes stand in the order of their codes.
SHAPES = ("dd", "de", "du", "ed", "ee", "eu", "ud", "ue", "uu")
_FAMILY_OF_SHAPE = np.array([2, 1, 3, 1, 0, 1, 3, 1, 2], np.int8)
_PATTERN_GROUPS = {"P0": ("u", "d"), "P1": ("eu", "ue", "de", "ed"), "P2": ("du", "ud", "dd", "uu")}
PATTERNS = tuple(group + member for group, members in _PATTERN_GROUPS.items() for member in ("", *members))


def shape_codes(symbols: Ints) -> Ints:
    """The index in SHAPES of each word of three symbols."""
    return word_codes(np.sign(np.diff(symbols, axis=-1)) + 1, 3, 2)


def family_codes(symbols: Ints) -> Ints:
    """The index in FAMILIES of each word of three symbols."""
    return _FAMILY_OF_SHAPE.take(shape_codes(symbols))


def pattern_rates(symbols: Ints, levels: int, whole: Bools | None = None) -> Floats:
    """The share of each of PATTERNS among the words of each row, or among those that are `whole`."""
    shapes = shape_codes(symbols)
    flat_high = (shapes == SHAPES.index("ee")) & (symbols[..., 1:-1] >= levels // 2)
    shape_rates = shares(np.where(flat_high, len(SHAPES), shapes), len(SHAPES) + 1, whole)
    rate = dict(zip((*SHAPES, "u"), np.moveaxis(shape_rates, -1, 0), strict=True))
    rate["d"] = rate["ee"]
    groups = [[rate[shape] for shape in members] for members in _PATTERN_GROUPS.values()]
    return np.stack([column for group in groups for column in (sum(group), *group)], axis=-1)


def family_rates(symbols: Ints, whole: Bools | None = None) -> Floats:
    """The share of 0V, 1V, 2LV and 2UV among the words of each row, or among those that are `whole`."""
    return shares(family_codes(symbols), len(FAMILIES), whole)
