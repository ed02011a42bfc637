"""A few minutes of an ECG, cleaned by NeuroKit2, and what every later step takes from them."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import neurokit2 as nk
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.signal import butter, resample_poly, sosfreqz

from wfdb_symbolic.arrays import Bools, Floats, Ints, Singles
from wfdb_symbolic.beats.runs import spans

_FLAT_S = 2.0  # a lead that keeps one value for this long is not connected
_SETTLING_S = 3.0  # what NeuroKit2's high-pass filter needs, while its own padding is a few samples
_BLOCK_S = 2.0  # long enough to hold a beat
# A QRS complex keeps much of its height in its band. A pulse or a breath keeps next to none.
_MIN_SHARPNESS = 0.06
_BANDS_HZ = ((7, 30), (2.5, 9), (18, 45))
_FRAME_SAMPLES, _RINGING_S = 4096, 1.0


class Bands(NamedTuple):
    """Leads x samples of power. Ventricular beats and T waves are strong in `low`; only QRS and noise in `high`."""

    qrs: Singles
    low: Singles
    high: Singles


@dataclass(frozen=True)
class Chunk:
    """Leads x samples at the working rate `fs`, from working sample `first` on. What is not `valid` is no signal.

    `raw` is not filtered, and so keeps a pacemaker's spikes. Each lead is in multiples of its `unit`, which makes
    single precision enough. Only the seconds `own_s` are the chunk's to judge; the rest is margin.
    """

    clean: Singles
    valid: Bools
    raw: Singles
    unit: Floats
    fs: float
    first: int
    own_s: tuple[float, float] = (-np.inf, np.inf)

    def part(self, start_s: float, stop_s: float, own_s: tuple[float, float]) -> "Chunk":
        start, stop = (max(0, int(at_s * self.fs) - self.first) for at_s in (start_s, stop_s))
        own = np.s_[:, start : stop + 1]
        return Chunk(self.clean[own], self.valid[own], self.raw[own], self.unit, self.fs, self.first + start, own_s)

    @cached_property
    def power(self) -> Bands:
        power = _band_power(self.clean, self.fs)
        if not self.valid.all():
            power *= self.valid
        return Bands(*power)

    @cached_property
    def valid_share(self) -> Floats:
        """Leads x blocks."""
        blocks = self.blocks(self.valid)
        return np.ones(blocks.shape[:2]) if blocks.all() else blocks.mean(axis=-1)

    @cached_property
    def is_ecg(self) -> Bools:
        """Which leads are sharp enough to be an ECG, in the better part of the chunk."""
        height = self.blocks(np.abs(self.clean)).max(axis=-1)
        sharp = np.sqrt(self.blocks(self.power.qrs).max(axis=-1)) > _MIN_SHARPNESS * height
        present = self.valid_share > 0.5
        return (sharp & present).sum(axis=-1) > present.sum(axis=-1) / 3

    def of_ecg_leads(self, leads: NDArray[Any]) -> NDArray[Any]:
        return leads if self.is_ecg.all() else leads[self.is_ecg]

    def blocks(self, leads: NDArray[Any]) -> NDArray[Any]:
        """Leads x blocks x samples. What is left after the last whole block is dropped."""
        size = min(round(_BLOCK_S * self.fs), leads.shape[1])
        return leads[:, : leads.shape[1] // size * size].reshape(len(leads), -1, size)

    def cut(self, at: Ints, offsets: Ints) -> Singles:
        """ECG leads x samples x beats, at these offsets from each of the beats `at`. NaN where there is no signal."""
        return pieces(self._between_nans, at + 1, offsets)

    @cached_property
    def _between_nans(self) -> Singles:
        """One NaN at either end stands for all that lies outside the chunk."""
        leads = np.full((self.is_ecg.sum(), self.clean.shape[1] + 2), np.nan, np.float32)
        leads[:, 1:-1] = self.of_ecg_leads(self.clean)
        if not self.valid.all():
            leads[:, 1:-1][~self.of_ecg_leads(self.valid)] = np.nan
        return leads


def pieces(leads: Singles, at: Ints, offsets: Ints) -> Singles:
    """Leads x samples x beats, at these rising offsets from each of `at`. Beyond either end, a lead keeps its level."""
    starts, span = at + offsets[0], int(offsets[-1] - offsets[0]) + 1
    inside = starts.clip(0, leads.shape[1] - span)
    if span > leads.shape[1]:
        return leads.take(offsets[:, None] + at, axis=1, mode="clip")
    # Copying each beat's samples in one go is several times quicker than picking them one by one.
    rows = sliding_window_view(leads, span, axis=1)[np.arange(len(leads))[:, None], inside]
    if len(at_ends := np.flatnonzero(starts != inside)):
        rows[:, at_ends] = leads[:, (starts[at_ends, None] + np.arange(span)).clip(0, leads.shape[1] - 1)]
    return (rows if len(offsets) == span else rows.take(offsets - offsets[0], axis=-1)).transpose(0, 2, 1)


def cleaned_chunk(samples: Floats, fs: float, first: int, up: int, down: int) -> Chunk:
    """From samples x leads as recorded, the `first` of which is a multiple of `down`."""
    shape = samples.shape[1], -(-len(samples) * up // down)
    clean, raw, valid = np.zeros(shape, np.float32), np.zeros(shape, np.float32), np.zeros(shape, bool)
    unit, working_fs = np.ones(shape[0]), fs * up / down
    for number, recorded in enumerate(samples.T):
        lead, has_signal = _bridged(np.array(recorded, float), fs)
        valid[number] = (has_signal if up == 1 else np.repeat(has_signal, up))[::down]
        if has_signal.any():
            unit[number] = max(lead.max(), -lead.min()) or 1
            lead *= 1 / unit[number]
            lead -= lead.mean()
            raw[number] = lead = lead if up == down else resample_poly(lead, up, down, padtype="edge")
            pad = round(_SETTLING_S * working_fs)
            clean[number] = nk.ecg_clean(np.pad(lead, pad, mode="symmetric"), sampling_rate=working_fs)[pad:-pad]
    return Chunk(clean, valid, raw, unit, working_fs, first * up // down)


def _bridged(lead: Floats, fs: float) -> tuple[Floats, Bools]:
    """With a straight line across what is missing or flat, which makes no filter ring; and where it has signal."""
    has_signal = np.isfinite(lead)
    if not has_signal.all():
        lead[~has_signal] = 0
    unchanged = np.append(False, lead[1:] == lead[:-1])
    shortest = min(_FLAT_S * fs, len(lead) - 1)
    half = max(1, int(shortest / 2))  # every flat stretch fills one of these, and looking for those is quick
    if unchanged[: len(lead) // half * half].reshape(-1, half).all(axis=1).any():
        starts, stops = spans(unchanged, np.zeros(len(lead), bool))
        for flat in np.flatnonzero(stops - starts >= shortest):
            has_signal[starts[flat] - 1 : stops[flat]] = False
    if has_signal.any() and not has_signal.all():
        lead[~has_signal] = np.interp(np.flatnonzero(~has_signal), np.flatnonzero(has_signal), lead[has_signal])
    return lead, has_signal


def _band_power(leads: Singles, fs: float) -> Singles:
    """Bands x leads x samples: the square of what `sosfiltfilt` gives, in a fifth of its time by overlapping FFTs."""
    overlap, length = round(_RINGING_S * fs), leads.shape[1]
    size = max(_FRAME_SAMPLES, 2 ** (8 * overlap).bit_length())
    step = size - 2 * overlap
    padded = np.pad(leads, ((0, 0), (overlap, overlap + -length % step)), mode="edge")
    spectra = fft.rfft(sliding_window_view(padded, size, axis=1)[:, ::step])
    power = np.empty((len(_BANDS_HZ), *spectra.shape[:2], step), np.float32)
    for band, gain in zip(power, _band_gains(fs, size), strict=True):
        np.square(fft.irfft(spectra * gain)[..., overlap:-overlap], out=band)
    return power.reshape(len(power), len(leads), -1)[..., :length]


@cache
def _band_gains(fs: float, size: int) -> list[NDArray[np.complex64]]:
    """Of Butterworth's band-pass filters, run forwards and backwards."""
    filters = (butter(2, band_hz, "band", fs=fs, output="sos") for band_hz in _BANDS_HZ)
    return [(np.abs(sosfreqz(sos, fft.rfftfreq(size), fs=1)[1]) ** 2).astype(np.complex64) for sos in filters]
