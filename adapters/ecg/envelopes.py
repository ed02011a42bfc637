"""The leads' joint height in three bands. It has no polarity and no unit, and is about 1 at a typical QRS complex."""

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.arrays import Floats, Ints

from .signal import Chunk

# Ventricular beats and T waves are strong below the QRS band. Only QRS complexes and noise are strong above it.
_LOW_BAND_HZ, _HIGH_BAND_HZ = (2.5, 9), (18, 45)
_TYPICAL_OVER_BLOCKS = 7
_CLEAN_NOISE = 1e-3  # in power: beyond a contrast of 30 in height a lead is simply clean, like any other clean one
_TINY = 1e-300


class Envelopes:
    """Of a chunk that has an ECG lead. The cleaner a lead is in a block of two seconds, the more it counts there.

    Attributes
    ----------
    qrs, low, high
        The height in each band, for each sample.
    every_lead
        As `qrs`, but with the leads counting nearly alike, since a beat may show only in the noisier one.
    trust
        Leads x blocks: each lead's weight. They add up to 1.
    noise, size
        For each block, the level of `qrs` between the beats; and the complexes' height against the chunk's.
    """

    def __init__(self, chunk: Chunk) -> None:
        power = chunk.qrs_band[chunk.is_ecg] ** 2
        blocks = chunk.blocks(power)
        self._block_length, self._blocks = blocks.shape[-1], blocks.shape[1]
        highest = blocks.max(axis=-1)
        typical = np.maximum(median_filter(highest, (1, _TYPICAL_OVER_BLOCKS), mode="reflect"), highest / 100) + _TINY
        noise = np.median(blocks[..., ::2], axis=-1) / typical + _CLEAN_NOISE
        trust = (chunk.blocks(chunk.valid[chunk.is_ecg]).mean(axis=-1) ** 4 + 1e-9) / noise**2
        samples_in_block = np.bincount(self.block_of(np.arange(power.shape[1])))

        def joint(lead_power: Floats, weights: Floats) -> Floats:
            scales = np.where(typical > 10 * _TINY, weights / weights.sum(axis=0) / typical, 0)
            return np.sqrt(np.einsum("ls,ls->s", scales.repeat(samples_in_block, axis=1), lead_power))

        self.qrs, self.every_lead = joint(power, trust), joint(power, trust**0.25)
        self.low, self.high = (joint(chunk.band(hz)[chunk.is_ecg] ** 2, trust) for hz in (_LOW_BAND_HZ, _HIGH_BAND_HZ))
        self.trust: Floats = trust / trust.sum(axis=0)
        self.noise: Floats = np.median(chunk.blocks(self.qrs[None])[0, :, ::2], axis=-1)
        log_size = (np.log(typical) - np.log(np.median(typical, axis=1, keepdims=True))) / 2
        self.size: Floats = np.exp((self.trust * log_size.clip(-5, 5)).sum(axis=0))

    def block_of(self, at: Ints) -> Ints:
        return np.clip(at // self._block_length, 0, self._blocks - 1)
