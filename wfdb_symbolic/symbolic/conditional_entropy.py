"""Porta's corrected conditional entropy, and the entropies of words that it is made of, in nats."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

LONGEST_WORD = 10


class WordEntropies(NamedTuple):
    """Windows x word lengths from 1 on: Shannon's entropy of the words, and the share of them that occur once."""

    shannon: Floats
    single: Floats

    @property
    def corrected_conditional(self) -> Floats:
        """H(L) - H(L - 1) + single(L) H(1). A word that is seen once says nothing about what follows its start."""
        return np.diff(self.shannon, prepend=0) + self.single * self.shannon[:, :1]

    @property
    def minimum(self) -> Floats:
        return np.fmin.reduce(self.corrected_conditional, axis=1)


def word_entropies(symbols: Ints, levels: int, left_in_run: Ints) -> WordEntropies:
    """Of each row of symbols. `left_in_run` says for each symbol how long a word can start there without a hole."""
    # Each place gets its longest word as a number. Once those are sorted, the words of every length lie together.
    bits, beyond_run = int(levels).bit_length(), levels
    padded, words = np.pad(symbols, ((0, 0), (0, LONGEST_WORD))), np.zeros(symbols.shape, np.int64)
    for k in range(LONGEST_WORD):
        words <<= bits
        words |= np.where(left_in_run > k, padded[:, k : k + symbols.shape[1]], np.int8(beyond_run))
    words.sort(axis=1)

    shannon, single = np.empty((2, len(symbols), LONGEST_WORD))
    is_first = np.ones(symbols.shape, bool)
    for k in range(LONGEST_WORD):
        starts = words >> (bits * (LONGEST_WORD - 1 - k))
        is_first[:, 1:] = starts[:, 1:] != starts[:, :-1]
        firsts = np.flatnonzero(is_first)
        is_whole = starts.ravel()[firsts] & (2**bits - 1) != beyond_run
        counts = np.diff(firsts, append=is_first.size) * is_whole
        first_of_row = firsts.searchsorted(np.arange(len(symbols)) * symbols.shape[1])
        shannon[:, k], single[:, k] = _of_counts(counts, first_of_row)
    return WordEntropies(shannon, single)


def _of_counts(counts: Ints, first_of_row: Ints) -> tuple[Floats, Floats]:
    every_count = np.arange(counts.max() + 1)
    weighted_logs = (every_count * np.log(every_count.clip(1)))[counts]
    total, logs, once = (
        np.add.reduceat(own, first_of_row, dtype=float) for own in (counts, weighted_logs, counts == 1)
    )
    total[total == 0] = np.nan
    return np.log(total) - logs / total, once / total
