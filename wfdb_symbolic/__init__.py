"""Symbolic dynamics and rhythmometry of long heartbeat recordings.

Names are imported on first use, so that importing the package costs nothing.
"""

import pkgutil as _pkgutil
import typing as _typing

from .analyses import ANALYSIS_NAMES as _ANALYSIS_NAMES

# In a checkout this folder has no adapters in it; an installed copy then supplies them.
__path__ = _pkgutil.extend_path(__path__, __name__)
__version__ = "0.3.0"

if _typing.TYPE_CHECKING:
    from .adapters import plots as plots
    from .adapters.ecg.delineate import delineate_qt as delineate_qt
    from .adapters.formats.writing import write as write
    from .adapters.neurokit.all_analyses import analyze as analyze
    from .adapters.neurokit.all_analyses import features as features
    from .adapters.neurokit.all_analyses import label_beats as label_beats
    from .adapters.neurokit.centiles import centiles as centiles
    from .adapters.neurokit.hrv import *  # noqa: F403
    from .adapters.neurokit.periods import by_period as by_period
    from .adapters.neurokit.registration import register as register
    from .adapters.neurokit.registration import unregister as unregister
    from .adapters.sources.reading import read as read
    from .adapters.sources.reading import records as records
    from .adapters.study.request import study as study
    from .adapters.study.results import Study as Study
    from .adapters.study.results import load as load
    from .adapters.study.reviewing import review as review
    from .adapters.workbench import workbench as workbench
    from .analyses.output.codebook import describe as describe
    from .analyses.output.readable import readable as readable
    from .analyses.output.results import Result as Result
    from .beats.series import BeatSeries as BeatSeries
    from .cohort.comparison import compare as compare
    from .cohort.discriminant import discriminate as discriminate
    from .cohort.survival import survival as survival
    from .datasets.simulator import simulate as simulate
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
    "adapters.neurokit.centiles": ("centiles",),
    "adapters.neurokit.hrv": ("index_series", *(f"hrv_{name}" for name in _ANALYSIS_NAMES)),
    "adapters.neurokit.periods": ("by_period",),
    "adapters.sources.reading": ("read", "records"),
    "adapters.neurokit.registration": ("register", "unregister"),
    "adapters.study.request": ("study",),
    "adapters.study.results": ("Study", "load"),
    "adapters.study.reviewing": ("review",),
    "adapters.workbench": ("workbench",),
    "cohort.comparison": ("compare",),
    "cohort.discriminant": ("discriminate",),
    "cohort.survival": ("survival",),
    "datasets.simulator": ("simulate",),
    "errors": ("AnalysisWarning", "InputError"),
    "analyses.output.codebook": ("describe",),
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
