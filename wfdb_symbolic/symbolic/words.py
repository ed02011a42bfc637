"""Overlapping words of symbols, as numbers, and their counts."""

from functools import lru_cache

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..checks import check_number
from ..errors import InputError
from ..limits import MAX_POSSIBLE_WORDS, MAX_WORD_LENGTH


def check_words(name: str, length: int, levels: int) -> None:
    """Refuse a word length whose possible words are too many to count."""
    check_number(name, length, 1, MAX_WORD_LENGTH, whole=True)
    if levels ** int(length) > MAX_POSSIBLE_WORDS:
        raise InputError(
            f"{name} is {length}: with {levels} levels there are {levels ** int(length):,} possible words, and the "
            f"limit is {MAX_POSSIBLE_WORDS:,}. Use shorter words or fewer levels."
        )


def word_codes(symbols: Ints, levels: int, length: int) -> Ints:
    """Each word as a number in base `levels`, its earliest symbol first."""
    count = max(symbols.shape[-1] - length + 1, 0)
    codes = symbols[..., :count].astype(np.int32)
    for k in range(1, length):
        codes *= levels
        codes += symbols[..., k : k + count]
    return codes


@lru_cache(8)
def word_names(levels: int, length: int) -> tuple[str, ...]:
    """The words in the order of their codes, such as "0_3_5" (which no spreadsheet takes for a date)."""
    return tuple("_".join(map(str, word)) for word in np.ndindex((levels,) * length))


def shares(codes: Ints, kinds: int, whole: Bools | None = None) -> Floats:
    """The share of each code, 0 to `kinds` - 1, among the codes of its row; or among those that are `whole`."""
    rows = codes.reshape(-1, codes.shape[-1])
    numbered = rows + kinds * np.arange(len(rows))[:, None]
    counted = numbered.ravel() if whole is None or whole.all() else numbered[whole.reshape(rows.shape)]
    counts = np.bincount(counted, minlength=kinds * len(rows)).reshape(*codes.shape[:-1], kinds)
    return counts / counts.sum(axis=-1, keepdims=True)


def distinct_words(codes: Ints) -> Ints:
    """How many different codes each row holds."""
    return 1 + np.count_nonzero(np.diff(np.sort(codes, axis=-1), axis=-1), axis=-1)
