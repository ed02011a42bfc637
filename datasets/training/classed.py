"""Short, real ECGs whose rhythm is known only for the whole record: handheld ones, and those of ludb."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from .excerpts import Excerpt, noise_like
from .fitting import Rng
from .patients import fold_of, stems
from .rhythms import Rhythm, log_uniform
from .waves import FS, library, signal_of

# What each class says of all its beats. The rest is not known.
_SINUS = {"fibrillation": 0, "noise": 0, "paced": 0, "ectopic": 0, "ventricular": 0}
_KNOWN = {
    "N": _SINUS,
    "A": {"fibrillation": 1, "noise": 0, "paced": 0},
    "O": {"fibrillation": 0, "noise": 0},
    "~": _SINUS | {"noise": 1},
}
_VARIANTS = 6


def _classes(data: Path) -> Iterator[tuple[Path, str]]:
    for name, kind in pd.read_csv(data / "challenge-2017/REFERENCE.csv", header=None).itertuples(index=False):
        yield data / "challenge-2017" / name, kind
    for stem in stems(data / "ludb", "ii"):
        header = stem.with_suffix(".hea").read_text().lower()
        if not any(word in header for word in ("pacing", "pacemaker", "flutter")):
            yield stem, "A" if "fibrillation" in header else "O" if "extrasystole" in header else "N"


def classed_excerpts(data: Path, fold: int, rng: Rng) -> Iterator[tuple[Excerpt, dict[str, int]]]:
    """Each record of the fold a few times: shortened, faster or slower, upside down, or with a little more noise."""
    for stem, kind in _classes(data):
        for _ in range(_VARIANTS if fold_of(stem.name) == fold else 0):
            signal = signal_of(stem)
            signal = signal[:, rng.permutation(signal.shape[1])[: rng.integers(1, 4)]] * rng.choice([1, 1, -1])
            length = max(9 * FS, int(len(signal) * rng.uniform(0.7, 1)))
            signal = signal[rng.integers(max(len(signal) - length, 0) + 1) :][:length]
            noise = noise_like(signal, library(data), rng.choice(["bw", "ma", "em"]), rng)
            signal = signal + noise * signal.std(axis=0) * log_uniform(rng, 0.01, 0.25)
            yield Excerpt(signal, FS * log_uniform(rng, 0.85, 1.18), np.empty(0), Rhythm.of(np.empty(0))), _KNOWN[kind]
