"""The rhythms of groups."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..rhythm.population import MIN_SUBJECTS, PopulationCosinor, population_mean
from .group_tests import corrected


def rhythm_indices(names: Iterable[str]) -> list[str]:
    return [found[1] for name in names if (found := re.fullmatch(r"HRV_Rhythm_(.+)_Mesor", str(name)))]


def rhythm_summary(features: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 1 for each group. The shares are of the records that could resolve such a term."""
    rows = []
    for group, records in features.groupby("group", sort=False):
        for index in rhythm_indices(features):
            harmonics, infradian, fluctuations, explained = (
                records[f"HRV_Rhythm_{index}_{name}"].dropna()
                for name in ("Harmonics", "Infradian", "Fluctuations", "Explained")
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
            mesor, amplitude, hour = rows[names].dropna().to_numpy(float).T
            if len(mesor) >= MIN_SUBJECTS:
                waves = np.column_stack(
                    [mesor, amplitude * np.cos(hour * np.pi / 12), amplitude * np.sin(hour * np.pi / 12)]
                )
                rhythms.setdefault(index, {})[group] = population_mean(waves, 24)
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
    """A mesor is also a feature, and has that feature's ``p_family``. The rest are corrected by Holm's method."""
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
    waves_p = corrected(table.assign(test=is_mesor))["p_holm"]
    return corrected(table, "parameter").assign(p_family=waves_p.mask(is_mesor, as_features["p_family"]))
