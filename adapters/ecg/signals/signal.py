"""An ECG that is read and cleaned a part at a time, so that its length costs no memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.limits import ECG_RATES_HZ, MAX_DAYS, MAX_ECG_SAMPLES

from ...progress import hours_done
from .chunks import Chunk, cleaned_chunk

CHUNK_S, MARGIN_S = 600.0, 15.0
MIN_SECONDS = 2.0
# Several chunks are read and cleaned together, since wfdb and NeuroKit2 each spend a while on getting ready.
_VALUES_AT_ONCE = 1_200_000


@dataclass(frozen=True)
class Ecg:
    """`read(start, stop)` gives those samples as samples x leads, in any unit, with NaN where one is missing."""

    name: str
    fs: float
    length: int
    read: Callable[[int, int], Floats]
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        if not ECG_RATES_HZ[0] <= self.fs <= ECG_RATES_HZ[1]:
            needed = f"{ECG_RATES_HZ[0]:,} to {ECG_RATES_HZ[1]:,} Hz are needed"
            raise InputError(f"{self.name}: an ECG sampled at {self.fs:g} Hz cannot be used; {needed}.")
        if self.length < MIN_SECONDS * self.fs:
            raise InputError(
                f"{self.name}: the ECG lasts {100 * self.length // self.fs / 100:g} s; {MIN_SECONDS:g} s are needed."
            )
        if self.length > min(MAX_ECG_SAMPLES, MAX_DAYS * 86400 * self.fs):
            raise InputError(
                f"{self.name}: {self.length:,} samples exceed the limit of {MAX_ECG_SAMPLES:,}, or of {MAX_DAYS} days."
            )

    @property
    def ratio(self) -> tuple[int, int]:
        """The whole factors, up and down, that bring the rate to between 200 and 500 Hz."""
        return (2, 1) if self.fs < 200 else (1, max(1, int(self.fs // 250)))

    @property
    def scale(self) -> float:
        """Working samples for each of the ECG's own."""
        return self.ratio[0] / self.ratio[1]

    def chunk(self, start_s: float, stop_s: float, *, resample: bool = True) -> Chunk:
        up, down = self.ratio if resample else (1, 1)
        start = max(0, int(start_s * self.fs) // down * down)
        return cleaned_chunk(self.read(start, min(self.length, int(stop_s * self.fs) + 1)), self.fs, start, up, down)

    def chunks(self) -> Iterator[Chunk]:
        """All of it in order, each with its margins. A short rest is added to the last chunk."""
        duration_s = self.length / self.fs
        seams_s = [-np.inf, *np.arange(CHUNK_S, duration_s - CHUNK_S / 3, CHUNK_S).tolist(), np.inf]
        own_s = list(pairwise(seams_s))
        with_margins_s = np.clip(np.add(own_s, (-MARGIN_S, MARGIN_S)), 0, duration_s)
        together = max(1, int(_VALUES_AT_ONCE / (CHUNK_S * self.fs * self.read(0, 1).shape[1])))
        with hours_done(duration_s / 3600) as reach:
            for number, (start_s, stop_s) in enumerate(with_margins_s):
                if number % together == 0:
                    several = self.chunk(start_s, with_margins_s[number:][:together][-1, 1])
                yield several.part(start_s, stop_s, own_s[number])
                reach(stop_s / 3600)
