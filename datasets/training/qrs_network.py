"""The network that tells QRS complexes from T waves and noise."""

from pathlib import Path

import numpy as np
from wfdb_symbolic.adapters.ecg.beats.candidates import QRS_NETWORK, candidates
from wfdb_symbolic.adapters.ecg.beats.envelopes import Envelopes

from .excerpts import Excerpt, Sequence, excerpt_examples
from .fitting import Examples, fit_sequences


def _sequence(excerpt: Excerpt, fold: int) -> Sequence | None:
    chunk = excerpt.chunk()
    if not chunk.is_ecg.any():
        return None
    at, inputs = candidates(chunk, Envelopes(chunk))
    if len(at) == 0:
        return None
    _, near, is_beat = excerpt.matched(at / chunk.fs)
    # A second candidate on a wide beat does no harm. A beat that is cut by the excerpt's end has no time.
    either = (near & ~is_beat) | (np.minimum(at, chunk.clean.shape[1] - at) < 0.1 * chunk.fs)
    padding = max(QRS_NETWORK.dilations)
    inputs, targets = (
        np.pad(part, ((0, padding), (0, 0))) for part in (inputs, np.where(either, np.nan, is_beat)[:, None])
    )
    return inputs, np.arange(len(inputs)) < len(at), targets


def examples(data: Path) -> Examples:
    return excerpt_examples(data, _sequence, count=6400, steps=128, seed=2)


def fit(made: Examples, held_out: int | None) -> None:
    fit_sequences(QRS_NETWORK, made, held_out, channels=32, steps=7000, batch_size=24, decay=0.1)
