"""The first page of one record's report, which the terminal prints too."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.cohort.centiles import CREDIT, FEW_PEOPLE, GRID_HZ, why_no_centiles
from wfdb_symbolic.errors import Note

from .main_indices import held_back, main_indices, plain_with_unit
from .parts import NOTHING, Table, caution_text, number

_MOST_PERIODS = 6
_WORTH_NAMING = 0.001  # of the intervals
_FURTHEST_Z = 3.2  # the ends of the line on which a value is drawn
_HINTS = {
    "MeanHR": "The mean rate of the normal beats.",
    "SDNN": "How much the time between beats varies.",
    "RMSSD": "How much it changes from one beat to the next.",
    "LF": "Waves of about ten seconds, as in blood pressure.",
    "HF": "Faster waves, which mostly follow breathing.",
    "DC": "Deceleration capacity: how strongly the heart slows.",
    "0V": "How often three intervals in a row are about equal.",
    "2UV": "How often three intervals go up and down.",
}
_SAID_ALREADY = ("simulated data", "beat labels")


class Index(NamedTuple):
    """One line of the page. `place` is on the healthy band's line, from 0 to 100, and None without a centile."""

    label: str
    hint: str
    in_periods: list[str]
    value: str
    compared: str
    healthy: str
    centile: str
    place: float | None


@dataclass(frozen=True)
class Person:
    sentences: list[str]
    indices: list[Index]
    about_the_bands: str
    periods: list[str]
    cautions: list[str]

    @property
    def has_bands(self) -> bool:
        return any(index.place is not None for index in self.indices)

    @property
    def table(self) -> Table:
        """The indices, for the terminal."""
        rows = [
            [own.label, *own.in_periods, own.value, *[own.compared, own.healthy, own.centile] * self.has_bands]
            for own in self.indices
        ]
        header = ["", *self.periods, "Whole record", *["Compared as", "Healthy range", "Centile"] * self.has_bands]
        return Table(self.about_the_bands, header, rows)


def person_of(
    tables: Mapping[str, pd.DataFrame], values: pd.Series, cautions: tuple[Note, ...], in_doubt: set[str]
) -> Person:
    """`values` is the record's row in the statistics."""
    records = tables["records"]
    facts = records[(records["record"] == values["record"]) & (records["group"] == values["key"])].iloc[0].to_dict()
    centiles = tables["centiles"].set_index("feature") if "centiles" in tables else pd.DataFrame()
    periods = tables["periods"].set_index("period").filter(like="HRV_") if "periods" in tables else pd.DataFrame()
    known = list(dict.fromkeys([*values.filter(like="HRV_").dropna().index, *periods.dropna(axis=1, how="all")]))
    fitting = periods.head(_MOST_PERIODS if centiles.empty else _MOST_PERIODS // 2)
    names = main_indices([name for name in known if name not in in_doubt])
    sentences = [*_of_the_recording(facts), *held_back(main_indices(known), in_doubt)]
    if len(fitting) < len(periods):
        sentences.append(f"The first {len(fitting)} of {len(periods)} periods are shown here. All are in periods.csv.")
    if not known:
        sentences.append("No feature could be computed; the notes say why.")
    return Person(
        sentences,
        [_index(name, values[name], fitting, centiles) for name in names],
        _about_the_bands(facts, centiles),
        list(map(str, fitting.index)),
        [caution_text(note) for note in cautions if note.what not in _SAID_ALREADY][:2],
    )


def _of_the_recording(facts: dict[str, Any]) -> list[str]:
    """A folder of an earlier release lacks some of the facts."""
    length = f"{facts['hours']:.1f} hours" if facts["hours"] >= 2 else f"{60 * facts['hours']:.3g} minutes"
    start = "It has no clock." if pd.isna(facts["start_hour"]) else f"It starts at {clock_text(facts['start_hour'])}."
    sentences = [f"The record has {length} of beats, and {facts['intervals']:,.0f} intervals between them. {start}"]
    if "measured" in facts:
        sentences.append(
            f"Normal intervals cover {100 * facts['measured']:.1f} % of its time, and that part is usable."
        )
    shares = {name: facts.get(f"share_{name}", 0) for name in NAMES[1:]}
    if named := [
        f"{100 * share:.1f} % are labelled {name}" for name, share in shares.items() if share >= _WORTH_NAMING
    ]:
        by_us = " This program set labels automatically." * ("network" in str(facts["labelled_by"]))
        sentences.append(f"Some intervals are not normal: {', '.join(named)}.{by_us}")
    return sentences


def _index(name: str, value: float, periods: pd.DataFrame, centiles: pd.DataFrame) -> Index:
    shown = meaning(name)
    hint = next((text for index, text in _HINTS.items() if index in name.split("_")), shown.meaning)
    own = (
        plain_with_unit(name),
        hint,
        [number(shown.scale * own) for own in periods.get(name, ())],
        number(shown.scale * value),
    )
    if name not in centiles.index or pd.isna(centile := centiles.loc[name, "centile"]):
        return Index(*own, NOTHING, NOTHING, NOTHING, None)
    compared, low, high = shown.scale * centiles.loc[name, ["value", "healthy_low", "healthy_high"]].astype(float)
    place = 50 + 50 * np.clip(special.ndtri(centile / 100) / _FURTHEST_Z, -1, 1)
    in_words = "under 1" if centile < 1 else "over 99" if centile > 99 else f"{centile:.0f}"
    return Index(*own, number(compared), f"{number(low)} to {number(high)}", in_words, round(float(place), 1))


def band_ends() -> tuple[float, float]:
    """The places of the 5th and the 95th centile."""
    reach = round(50 * float(special.ndtri(0.95)) / _FURTHEST_Z, 1)
    return 50 - reach, 50 + reach


def _about_the_bands(facts: dict[str, Any], centiles: pd.DataFrame) -> str:
    if centiles.empty:
        why = why_no_centiles(facts) or "this run did not make them; analyse the record alone, with all analyses"
        return f"No healthy ranges are shown, because {why}."
    people, age = centiles["people"].iloc[0], facts["age"]
    return (
        f"The healthy range holds 9 of 10 healthy people at the age of {age:g} years, so 1 healthy value in 10 lies "
        f"outside it. The centile is the percentage of them with a lower value. {people} of the healthy people were "
        f"about this old{', so the ranges are less sure' * bool(people < FEW_PEOPLE)}. “Compared as” is the value when "
        f"the record is analysed as theirs were: one day, at {GRID_HZ:g} Hz, with nothing filled in. {CREDIT}"
    )
