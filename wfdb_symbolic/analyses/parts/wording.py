"""Phrases that the declarations of several analyses share."""

from collections.abc import Iterator

from ...symbolic.entropy import entropy_names
from ...symbolic.quantisers import Quantiser
from ..output.declaration import Feature

PORTA = (
    "Porta A, D'Addio G, Pinna GD, et al. Symbolic analysis of 24h Holter heart period variability series: comparison "
    "between normal and heart failure patients."
)
# Each way of choosing levels, as it stands in a name, with its number under the default parameters.
LEVEL_NAMES = {"MaxMin{n}": "6", "EqualProb{n}": "4", "Sigma{n}": "05"}
FAMILY_MEANINGS = {
    "0V": "The share of three-beat words that are flat. This share rises when slow changes of heart rate dominate",
    "1V": "The share of three-beat words that change their level once",
    "2LV": "The share of three-beat words that rise twice or fall twice",
    "2UV": "The share of three-beat words that form a peak or a valley. This share rises when fast changes dominate",
}
PERIOD_PHRASES = {"Day": "by day", "Night": "at night"}


def entropy_features(prefix: str, label: str, words: str, orders: tuple[float, ...]) -> Iterator[Feature]:
    """Those that `entropy_names` names, of the distribution of these `words`."""
    how_varied = f"How varied {words} are"
    yield Feature(f"{prefix}Shannon", f"{label}, Shannon", "bits", f"{how_varied}, by Shannon's entropy.")
    by_renyi = f"{how_varied}, by Rényi's entropy. {{n}} is 100 times its order. High orders favour common words."
    usual = tuple(name.removeprefix("Renyi") for name in entropy_names(orders)[1:])
    yield Feature(f"{prefix}Renyi{{n}}", f"{label}, Renyi{{n}}", "bits", by_renyi, usual)


def span_text(limits: tuple[float, float]) -> str:
    return f"{limits[0]:g} to {limits[1]:g}"


def percent_text(share: float) -> str:
    return f"{100 * share:g} %"


def list_text(values: tuple[float, ...]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def levels_text(quantiser: Quantiser) -> str:
    if quantiser.kind == "sigma":
        return f"4 levels, with edges at the mean and at {percent_text(quantiser.sigma)} above and below the mean"
    return f"{quantiser.levels} {'uniform' if quantiser.kind == 'maxmin' else 'equally probable'} levels"
