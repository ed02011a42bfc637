"""Adding the ``hrv_*`` functions to the neurokit2 namespace, and taking them out again."""

import functools
import importlib
from collections.abc import Callable
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses import ANALYSIS_NAMES
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note, warn

from . import hrv as our
from .all_analyses import features

_ORIGINAL = "_wfdb_symbolic_original"
# Each of these holds its own reference to nk.hrv. ecg_analyze, ppg_analyze and bio_analyze go through the last two.
_HOLDERS_OF_HRV = ("neurokit2", "neurokit2.ecg.ecg_intervalrelated", "neurokit2.ppg.ppg_intervalrelated")


def register(extend_hrv: bool = False) -> None:
    """Add the ``hrv_*`` functions to ``neurokit2``.

    With `extend_hrv`, their columns are also returned by ``nk.hrv``, and by the interval-related analyses of
    ``nk.ecg_analyze``, ``ppg_analyze``, ``bio_analyze``, ``ecg_intervalrelated`` and ``ppg_intervalrelated``.
    Calling `register` again changes nothing. No function and no column of NeuroKit2 is replaced.

    Parameters
    ----------
    extend_hrv
        Whether NeuroKit2's own analyses also return the columns of this package.

    Examples
    --------
    >>> import neurokit2 as nk
    >>> ws.register()
    >>> nk.hrv_dominance is ws.hrv_dominance
    True
    >>> ws.unregister()
    """
    import neurokit2 as nk

    for name, function in _functions().items():
        if not hasattr(nk, name):
            setattr(nk, name, function)
        elif getattr(nk, name) is not function:
            why = f"NeuroKit2 has its own function of this name, which is kept; ours is wfdb_symbolic.{name}"
            warn("register", [Note(name, why)])
    for module in _holders() if extend_hrv else ():
        if not hasattr(module.hrv, _ORIGINAL):
            module.hrv = _extended(module.hrv)


def unregister() -> None:
    """Undo `register`.

    Examples
    --------
    >>> import neurokit2 as nk
    >>> ws.register()
    >>> ws.unregister()
    >>> hasattr(nk, "hrv_dominance")
    False
    """
    import neurokit2 as nk

    for name, function in _functions().items():
        if getattr(nk, name, None) is function:
            delattr(nk, name)
    for module in _holders():
        module.hrv = getattr(module.hrv, _ORIGINAL, module.hrv)
        _forget_last_results(module)


def _forget_last_results(module: Any) -> None:
    """NeuroKit2 0.2 gathers results in a default argument, where our last columns would stay for later calls."""
    helpers = (value for name, value in vars(module).items() if name.startswith("_ecg_intervalrelated"))
    for helper in helpers:
        for default in getattr(helper, "__defaults__", None) or ():
            if isinstance(default, dict):
                default.clear()


def _holders() -> list[Any]:
    return [importlib.import_module(name) for name in _HOLDERS_OF_HRV]


def _functions() -> dict[str, Callable[..., pd.DataFrame]]:
    return {f"hrv_{name}": getattr(our, f"hrv_{name}") for name in ANALYSIS_NAMES}


def _extended(original: Callable[..., pd.DataFrame]) -> Callable[..., pd.DataFrame]:
    @functools.wraps(original)
    def hrv(
        peaks: Any, *args: Any, start: Any = None, labels: str = "auto", cleaning: str = "auto", **kwargs: Any
    ) -> pd.DataFrame:
        theirs = original(peaks, *args, **kwargs)
        try:
            ours = features(
                peaks, args[0] if args else kwargs.get("sampling_rate"), start=start, labels=labels, cleaning=cleaning
            )
        except InputError as error:
            # A call that worked before registering must still work, and give the same columns as any other.
            warn("nk.hrv", [Note("the added columns are NaN", str(error).rstrip("."))])
            ours = Plan.of(labels="given").run(BeatSeries("", [1], [1], [False])).features  # type: ignore[arg-type]
        added = {name: value for name, value in ours.items() if name not in theirs}
        return pd.concat([theirs, pd.DataFrame(added, index=theirs.index)], axis=1)

    setattr(hrv, _ORIGINAL, original)
    return hrv
