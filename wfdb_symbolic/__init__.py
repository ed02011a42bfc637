"""Symbolic dynamics and rhythmometry of long heartbeat recordings.

Names are imported on first use, so that importing the package costs nothing.
"""

import pkgutil as _pkgutil
import typing as _typing

# In a checkout this folder has no adapters in it; an installed copy then supplies them.
__path__ = _pkgutil.extend_path(__path__, __name__)
__version__ = "0.2.0"

if _typing.TYPE_CHECKING:
    from wfdb_symbolic.adapters import plots as plots
    from wfdb_symbolic.adapters.ecg.delineate import delineate_qt as delineate_qt
    from wfdb_symbolic.adapters.formats.writing import write as write
    from wfdb_symbolic.adapters.neurokit.all_analyses import analyze as analyze
    from wfdb_symbolic.adapters.neurokit.all_analyses import features as features
    from wfdb_symbolic.adapters.neurokit.all_analyses import label_beats as label_beats
    from wfdb_symbolic.adapters.neurokit.hrv import hrv_daynight as hrv_daynight
    from wfdb_symbolic.adapters.neurokit.hrv import hrv_dominance as hrv_dominance
    from wfdb_symbolic.adapters.neurokit.hrv import hrv_patterns as hrv_patterns
    from wfdb_symbolic.adapters.neurokit.hrv import hrv_rhythm as hrv_rhythm
    from wfdb_symbolic.adapters.neurokit.hrv import hrv_rrqt as hrv_rrqt
    from wfdb_symbolic.adapters.neurokit.hrv import hrv_standard as hrv_standard
    from wfdb_symbolic.adapters.neurokit.hrv import hrv_words as hrv_words
    from wfdb_symbolic.adapters.neurokit.hrv import index_series as index_series
    from wfdb_symbolic.adapters.neurokit.periods import by_period as by_period
    from wfdb_symbolic.adapters.neurokit.registration import register as register
    from wfdb_symbolic.adapters.neurokit.registration import unregister as unregister
    from wfdb_symbolic.adapters.sources.reading import read as read
    from wfdb_symbolic.adapters.sources.reading import records as records
    from wfdb_symbolic.adapters.study.request import study as study
    from wfdb_symbolic.adapters.study.results import Study as Study
    from wfdb_symbolic.adapters.study.results import load as load
    from wfdb_symbolic.adapters.study.reviewing import review as review
    from wfdb_symbolic.datasets.simulator import simulate as simulate

    from .analyses.output.readable import readable as readable
    from .analyses.output.results import Result as Result
    from .beats.series import BeatSeries as BeatSeries
    from .cohort.comparison import compare as compare
    from .cohort.discriminant import discriminate as discriminate
    from .cohort.survival import survival as survival
    from .errors import AnalysisWarning as AnalysisWarning
    from .errors import InputError as InputError
    from .rhythm.cosinor import cosinor as cosinor
    from .rhythm.model import fit_rhythm as fit_rhythm
    from .rhythm.population import population_cosinor as population_cosinor

_NAMES = {
    "adapters": ("plots",),
    "adapters.ecg.delineate": ("delineate_qt",),
    "adapters.formats.writing": ("write",),
    "adapters.neurokit.all_analyses": ("analyze", "features", "label_beats"),
    "adapters.neurokit.hrv": (
        "hrv_daynight",
        "hrv_dominance",
        "hrv_patterns",
        "hrv_rhythm",
        "index_series",
        "hrv_rrqt",
        "hrv_standard",
        "hrv_words",
    ),
    "adapters.neurokit.periods": ("by_period",),
    "adapters.sources.reading": ("read", "records"),
    "adapters.neurokit.registration": ("register", "unregister"),
    "adapters.study.request": ("study",),
    "adapters.study.results": ("Study", "load"),
    "adapters.study.reviewing": ("review",),
    "cohort.comparison": ("compare",),
    "cohort.discriminant": ("discriminate",),
    "cohort.survival": ("survival",),
    "datasets.simulator": ("simulate",),
    "errors": ("AnalysisWarning", "InputError"),
    "analyses.output.readable": ("readable",),
    "analyses.output.results": ("Result",),
    "rhythm.cosinor": ("cosinor",),
    "rhythm.model": ("fit_rhythm",),
    "rhythm.population": ("population_cosinor",),
    "beats.series": ("BeatSeries",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> _typing.Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(__import__(f"{__name__}.{_HOMES[name]}", fromlist=[name]), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
