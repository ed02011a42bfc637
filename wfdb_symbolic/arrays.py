"""Array types, and the one margin by which values count as equal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Singles = NDArray[np.floating[Any]]  # float32, for speed; NumPy's stubs lose track of it in arithmetic
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

# Intervals are whole samples, so many lie exactly on an edge or a threshold. This margin, relative to
# the size of the values, keeps rounding from moving them across, in any unit.
TIE = 1e-8

# Until it has seen a larger block freed, glibc hands every array of a day's beats back to the system, and fetching such
# memory again takes a fifth of an analysis's time. This block is never touched, so it costs none.
np.empty(30_000_000, np.uint8)


def as_floats(values: Any, what: str) -> Floats:
    """A new one-dimensional float array; missing and masked values become NaN."""
    try:
        if hasattr(values, "isna"):
            values = values.astype(float) if np.any(values.isna()) else values.to_numpy()
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        # Widening 0.812 from single precision would give 0.81199998, which breaks ties.
        array = (array.astype(str) if array.dtype == np.float32 else array).astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be a sequence of real numbers ({error}).") from None
    if array.ndim == 2 and 1 in array.shape:
        array = array.ravel()
    if array.ndim != 1:
        raise InputError(f"{what} must be one sequence of numbers, but its shape is {array.shape}.")
    return array


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
