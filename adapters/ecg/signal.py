"""An ECG that is read a chunk at a time, and each chunk cleaned by NeuroKit2."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import neurokit2 as nk
import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, resample_poly, sosfiltfilt

from wfdb_symbolic.arrays import Bools, Floats
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.limits import ECG_RATES_HZ, MAX_DAYS, MAX_ECG_SAMPLES
from wfdb_symbolic.windows import spans

CHUNK_S, MARGIN_S = 300.0, 15.0
MIN_SECONDS = 2.0
_QRS_BAND_HZ = (7, 30)
_FLAT_S = 2.0
# A QRS complex keeps much of its height in its band. A pulse or a breath keeps next to none.
_MIN_SHARPNESS = 0.06
_BLOCK_S = 2.0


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
            raise InputError(f"{self.name}: an ECG of {self.fs:g} Hz cannot be used; 100 to 20,000 Hz are needed.")
        if self.length < MIN_SECONDS * self.fs:
            raise InputError(
                f"{self.name}: the ECG lasts {100 * self.length // self.fs / 100:g} s; {MIN_SECONDS:g} s are needed."
            )
        if self.length > min(MAX_ECG_SAMPLES, MAX_DAYS * 86400 * self.fs):
            raise InputError(
                f"{self.name}: {self.length:,} samples pass the limit of {MAX_ECG_SAMPLES:,} or {MAX_DAYS} days."
            )

    @property
    def ratio(self) -> tuple[int, int]:
        """The whole factors, up and down, that bring the rate to between 200 and 500 Hz."""
        return (2, 1) if self.fs < 200 else (1, max(1, int(self.fs // 250)))

    @property
    def scale(self) -> float:
        """Working samples for each of the ECG's own."""
        return self.ratio[0] / self.ratio[1]

    def chunk(self, start_s: float, stop_s: float, *, resample: bool = True) -> "Chunk":
        up, down = self.ratio if resample else (1, 1)
        start = max(0, int(start_s * self.fs) // down * down)
        samples = self.read(start, min(self.length, int(stop_s * self.fs) + 1))
        leads = [_cleaned(np.array(lead, float), self.fs, up, down) for lead in samples.T]
        clean, valid, raw = (np.array(part) for part in zip(*leads, strict=True))
        return Chunk(clean, valid, self.fs * up / down, start * up // down, raw)


@dataclass(frozen=True)
class Chunk:
    """Leads x samples at the working rate `fs`, from working sample `first` on. What is not `valid` is no signal.

    `raw` is not filtered, and so keeps a pacemaker's spikes.
    """

    clean: Floats
    valid: Bools
    fs: float
    first: int
    raw: Floats

    def band(self, band_hz: tuple[float, float]) -> Floats:
        return sosfiltfilt(_band_pass(band_hz, self.fs), self.clean) * self.valid

    @cached_property
    def qrs_band(self) -> Floats:
        return self.band(_QRS_BAND_HZ)

    @cached_property
    def is_ecg(self) -> Bools:
        """Which leads are sharp enough to be an ECG, in the better part of the chunk."""
        height = np.abs(self.blocks(self.clean)).max(axis=-1)
        sharpness = np.abs(self.blocks(self.qrs_band)).max(axis=-1) / np.where(height > 0, height, np.inf)
        present = self.blocks(self.valid).mean(axis=-1) > 0.5
        return ((sharpness > _MIN_SHARPNESS) & present).sum(axis=-1) > present.sum(axis=-1) / 3

    def blocks(self, leads: NDArray[Any]) -> NDArray[Any]:
        """Leads x blocks x samples, each block long enough to hold a beat."""
        size = min(round(_BLOCK_S * self.fs), leads.shape[1])
        return leads[:, : leads.shape[1] // size * size].reshape(len(leads), -1, size)


@cache
def _band_pass(band_hz: tuple[float, float], fs: float) -> Floats:
    return butter(2, band_hz, "band", fs=fs, output="sos")


def _cleaned(lead: Floats, fs: float, up: int, down: int) -> tuple[Floats, Bools, Floats]:
    valid = np.isfinite(lead)
    lead[~valid] = 0
    steady = np.append(False, lead[1:] == lead[:-1])
    starts, stops = spans(steady, np.zeros(len(lead), bool))
    for flat in np.flatnonzero(stops - starts >= min(_FLAT_S * fs, len(lead) - 1)):
        valid[starts[flat] - 1 : stops[flat]] = False
    working_valid = np.repeat(valid, up)[::down]
    if not valid.any():
        return np.zeros(len(working_valid)), working_valid, np.zeros(len(working_valid))
    if not valid.all():  # a straight line across does not make the filters ring
        lead[~valid] = np.interp(np.flatnonzero(~valid), np.flatnonzero(valid), lead[valid])
    lead -= lead.mean()
    if up != down:
        lead = resample_poly(lead, up, down, padtype="edge")
    # The high-pass filter needs seconds to settle, and its own padding is a few samples.
    pad = round(3 * fs * up / down)
    padded = np.pad(lead, pad, mode="symmetric")
    return nk.ecg_clean(padded, sampling_rate=fs * up / down)[pad:-pad], working_valid, lead
