"""The leads' joint height in three bands. It has no polarity and no unit, and is about 1 at a typical QRS complex."""

import numpy as np
from scipy.ndimage import median_filter

from wfdb_symbolic.arrays import Floats, Ints, Singles

from ..signals.chunks import Chunk
from ..signals.medians import median

_TYPICAL_OVER_BLOCKS = 7
_CLEAN_NOISE = 1e-3  # in power: beyond a contrast of 30 in height a lead is simply clean, like any other clean one
_NO_POWER = 1e-24  # far below the finest step of any recorder, as each lead is scaled to at most 1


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
        qrs, low, high = (chunk.of_ecg_leads(band) for band in chunk.power)
        blocks = chunk.blocks(qrs)
        self._blocks, self._block_length = blocks.shape[1:]
        highest = blocks.max(axis=-1).astype(float)
        qrs_power = np.array([median_filter(lead, _TYPICAL_OVER_BLOCKS, mode="reflect") for lead in highest])
        qrs_power = np.maximum(qrs_power, highest / 100) + _NO_POWER
        noise_to_qrs = median(blocks[..., ::2]) / qrs_power + _CLEAN_NOISE
        trust = (chunk.of_ecg_leads(chunk.valid_share) ** 4 + 1e-9) / noise_to_qrs**2

        by_trust, nearly_alike = (
            self._for_each_sample((qrs_power > 10 * _NO_POWER) * weights / weights.sum(axis=0) / qrs_power, qrs)
            for weights in (trust, trust**0.25)
        )
        self.qrs, self.low, self.high = (_joint_height(band, by_trust) for band in (qrs, low, high))
        self.every_lead = _joint_height(qrs, nearly_alike)
        self.trust: Floats = trust / trust.sum(axis=0)
        self.noise: Floats = median(chunk.blocks(self.qrs[None])[0, :, ::2]).astype(float)
        log_size = np.log(qrs_power / median(qrs_power)[:, None]) / 2
        self.size: Floats = np.exp((self.trust * log_size.clip(-5, 5)).sum(axis=0))

    def block_of(self, at: Ints) -> Ints:
        return np.clip(at // self._block_length, 0, self._blocks - 1)

    def _for_each_sample(self, by_block: Floats, like: Singles) -> Singles:
        samples_in_block = np.full(self._blocks, self._block_length)
        samples_in_block[-1] += like.shape[1] - samples_in_block.sum()
        return by_block.astype(np.float32).repeat(samples_in_block, axis=1)


def _joint_height(power: Singles, weights: Singles) -> Singles:
    return np.sqrt(np.einsum("ls,ls->s", weights, power))
