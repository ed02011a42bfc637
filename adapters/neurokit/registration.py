"""Adding the ``hrv_*`` functions to the neurokit2 namespace, and taking them out again."""

import functools
from collections.abc import Callable
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses import ANALYSES, Plan
from wfdb_symbolic.errors import InputError, Note, warn
from wfdb_symbolic.series import BeatSeries

from . import hrv as our

_ORIGINAL = "_wfdb_symbolic_original"


def register(extend_hrv: bool = False) -> None:
    """Add the ``hrv_*`` functions to ``neurokit2``. With `extend_hrv`, ``nk.hrv`` also returns their columns.

    Calling it again changes nothing, and nothing of NeuroKit2's own is replaced: no function and no column.
    """
    import neurokit2 as nk

    for name, function in _functions().items():
        if not hasattr(nk, name):
            setattr(nk, name, function)
        elif getattr(nk, name) is not function:
            warn("register", [Note(name, f"NeuroKit2 has its own, which stays; ours is wfdb_symbolic.{name}")])
    if extend_hrv and not hasattr(nk.hrv, _ORIGINAL):
        nk.hrv = _extended(nk.hrv)


def unregister() -> None:
    """Undo `register`."""
    import neurokit2 as nk

    for name, function in _functions().items():
        if getattr(nk, name, None) is function:
            delattr(nk, name)
    nk.hrv = getattr(nk.hrv, _ORIGINAL, nk.hrv)


def _functions() -> dict[str, Callable[..., pd.DataFrame]]:
    return {f"hrv_{name}": getattr(our, f"hrv_{name}") for name in ANALYSES}


def _extended(original: Callable[..., pd.DataFrame]) -> Callable[..., pd.DataFrame]:
    @functools.wraps(original)
    def hrv(peaks: Any, *args: Any, start: Any = None, **kwargs: Any) -> pd.DataFrame:
        theirs = original(peaks, *args, **kwargs)
        try:
            ours = our.features(peaks, args[0] if args else kwargs.get("sampling_rate"), start=start)
        except InputError as error:
            # A call that worked before registering must still work, and give the same columns as any other.
            warn("nk.hrv", [Note("the added columns are NaN", str(error))])
            ours = Plan.of().run(BeatSeries("", [1], [1], [False])).features  # type: ignore[arg-type]
        added = {name: value for name, value in ours.items() if name not in theirs}
        return pd.concat([theirs, pd.DataFrame(added, index=theirs.index)], axis=1)

    setattr(hrv, _ORIGINAL, original)
    return hrv
