"""The rhythms of groups."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..rhythm.population import MIN_SUBJECTS, PopulationCosinor, population_mean
from .group_tests import corrected
from .permutations import group_family


def rhythm_indices(names: Iterable[str]) -> list[str]:
    return [found[1] for name in names if (found := re.fullmatch(r"HRV_Rhythm_(.+)_Mesor", str(name)))]


def rhythm_summary(features: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 1 for each group. The shares are of the records that could resolve such a term."""
    rows = []
    for group, records in features.groupby("group", sort=False):
        for index in rhythm_indices(features):
            names = [f"HRV_Rhythm_{index}_{own}" for own in ("Harmonics", "Infradian", "Fluctuations", "Explained")]
            harmonics, infradian, fluctuations, explained = (
                own.dropna() for _, own in records.reindex(columns=names).items()
            )
            if len(harmonics):
                rows.append(
                    {
                        "group": group,
                        "index": index,
                        "n": len(harmonics),
                        "harmonics_mean": harmonics.mean(),
                        "harmonics_sd": harmonics.std(),
                        "with_infradian": (infradian > 0).mean(),
                        "with_fluctuations": (fluctuations > 0).mean(),
                        "explained_mean": explained.mean(),
                        "explained_sd": explained.std(),
                    }
                )
    return pd.DataFrame(rows)


def population_rhythms(table: pd.DataFrame) -> dict[str, dict[str, PopulationCosinor]]:
    """For each index, the mean 24 h wave of each group that has enough records with a clock."""
    rhythms: dict[str, dict[str, PopulationCosinor]] = {}
    for index in rhythm_indices(table):
        names = [f"HRV_Rhythm_{index}_{name}" for name in ("Mesor", "Amplitude", "Acrophase")]
        for group, rows in table.groupby("group", sort=False) if set(names) <= set(table) else ():
            mesor, amplitude, hour = (known := rows[names].dropna()).to_numpy(float).T
            if len(mesor) >= MIN_SUBJECTS:
                waves = np.column_stack(
                    [mesor, amplitude * np.cos(hour * np.pi / 12), amplitude * np.sin(hour * np.pi / 12)]
                )
                rhythms.setdefault(index, {})[group] = replace(population_mean(waves, 24), rows=tuple(known.index))
    return rhythms


def rhythm_table(rhythms: dict[str, dict[str, PopulationCosinor]]) -> pd.DataFrame:
    rows = [
        (
            index,
            group,
            "zero_amplitude",
            r.n,
            r.mesor,
            *r.mesor_ci,
            r.amplitude,
            *r.amplitude_ci,
            r.acrophase_hour,
            *r.acrophase_ci,
            r.p_value,
        )
        for index, groups in rhythms.items()
        for group, r in groups.items()
    ]
    columns = "index group test n mesor mesor_low mesor_high amplitude amplitude_low amplitude_high"
    return corrected(
        pd.DataFrame(rows, columns=[*columns.split(), "acrophase_hour", "acrophase_early", "acrophase_late", "p"])
    )


def rhythm_tests(
    rhythms: dict[str, dict[str, PopulationCosinor]], pairs: list[tuple[str, str]], verdicts: pd.DataFrame
) -> pd.DataFrame:
    """A mesor is also a feature, and has that feature's ``p_family``. The other tests are one family."""
    tables = {
        (index, one, other): groups[one].compare(groups[other])
        for index, groups in rhythms.items()
        for one, other in pairs
        if one in groups and other in groups
    }
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, names=["index", "group_a", "group_b"]).reset_index([0, 1, 2]).reset_index(drop=True)
    is_mesor, keys = table["parameter"] == "mesor", ["feature", "group_a", "group_b"]
    as_features = table.assign(feature="HRV_Rhythm_" + table["index"] + "_Mesor")[keys].merge(verdicts, "left", keys)
    of_waves = {key: p for pair in pairs for key, p in _wave_family(rhythms, *pair).items()}
    waves_p = [of_waves.get(key) for key in table[["index", "group_a", "group_b", "parameter"]].itertuples(False, None)]
    family_p = (pd.Series(waves_p, dtype=float) * len(pairs)).clip(upper=1).mask(is_mesor, as_features["p_family"])
    return corrected(table, "parameter").assign(p_family=family_p.where(table["p"].notna()))


def _wave_family(
    rhythms: dict[str, dict[str, PopulationCosinor]], one: str, other: str
) -> dict[tuple[str, str, str, str], float]:
    """The whole wave differs if it does along or across the two groups' common wave."""
    columns = {}
    for index, groups in rhythms.items():
        if one in groups and other in groups:
            sides = groups[one].contrasts(groups[other])
            frames = [pd.DataFrame(own, groups[name].rows) for own, name in zip(sides, (one, other), strict=True)]
            columns[index] = pd.concat(frames, keys=[0, 1])
    if not columns:
        return {}
    values = pd.concat(columns, axis=1)
    p = pd.Series(
        group_family(values.to_numpy(), values.index.get_level_values(0).to_numpy()), values.columns
    ).unstack()
    p = p.assign(wave=p[["along", "across"]].min(axis=1))
    return {(index, one, other, parameter): value for (index, parameter), value in p.stack().items()}
