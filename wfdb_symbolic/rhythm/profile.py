"""The average day, and the spectrum, of a series and of its model."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from .waves import length_h, sampling_step

_MAX_BINS = 96
_MAX_FREQUENCIES = 2000


def daily_profile(hours: Floats, y: Floats, model: Floats, period: float) -> pd.DataFrame:
    """For each time of day, the mean over the days and the SD between them."""
    bins = int(np.clip(period / sampling_step(hours) + 1e-6, 1, _MAX_BINS))
    day, place = np.divmod(np.floor(hours / period * bins + 1e-6).astype(np.int64), bins)
    values = pd.DataFrame({"hour": (hours - day * period).clip(0), "y": y, "model": model})
    by_time = values.groupby([place, day]).mean().groupby(level=0)
    columns = {"hour": ("hour", "mean"), "days": ("y", "size"), "mean": ("y", "mean"), "sd": ("y", "std")}
    return by_time.agg(**columns, model_mean=("model", "mean"), model_sd=("model", "std")).reset_index(drop=True)


def spectrum(hours: Floats, y: Floats, model: Floats, shortest_h: float) -> pd.DataFrame:
    """Lomb-Scargle amplitudes at the multiples of 1/T, down to the period `shortest_h`."""
    from scipy.signal import lombscargle  # slow to import, and needed only here

    length = length_h(hours)
    count = int(length / max(shortest_h, 2.001 * sampling_step(hours)))
    per_hour = np.arange(1, min(count, _MAX_FREQUENCIES) + 1) / length
    amplitudes = {
        name: [np.sqrt(4 * lombscargle(hours, x - x.mean(), [2 * np.pi * f]).item() / len(x)) for f in per_hour]
        for name, x in (("data", y), ("model", model))
    }
    return pd.DataFrame({"period_h": 1 / per_hour, "cycles_per_day": 24 * per_hour, **amplitudes})
