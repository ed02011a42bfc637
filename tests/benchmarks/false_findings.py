"""How often healthy people differ from each other.

python tests/benchmarks/false_findings.py RESULTS [RUNS] [PART...]

RESULTS is the folder of `wfdb-symbolic analyze nsr2db chf2db nsrdb`. Real records are dealt into groups at random, so
every p under 0.05 is false, and so is every interval that misses the truth. The tables give the share of those.
"""

import sys
import warnings

import joblib
import numpy as np
import pandas as pd

import wfdb_symbolic as ws
from wfdb_symbolic.cohort.comparison import pairs_of
from wfdb_symbolic.cohort.design import covariate_matrix
from wfdb_symbolic.cohort.panels import auc_gain, panel_calls, single_features
from wfdb_symbolic.cohort.permutations import adjusted_family, group_family
from wfdb_symbolic.cohort.table import numbers

# The sizes of the groups; the factor on the first one's spread; and the share of it that lacks half of the features.
DESIGNS = {
    "10 and 44": ((10, 44), 1, 0),
    "4 and 17": ((4, 17), 1, 0),
    "spread doubled": ((10, 44), 2, 0),
    "spread halved": ((10, 44), 0.5, 0),
    "mostly lacking": ((27, 27), 1, 0.85),
    "3 groups, doubled": ((10, 22, 22), 2, 0),
}
_ENDS = ("difference_low", "difference_high")
_SOME_FEATURES = 12  # tests of single features are made on so many, drawn anew in each run


def dealt(pool, design, rng):
    sizes, spread, lacking = DESIGNS[design]
    table = pool.sample(min(sum(sizes), len(pool)), random_state=rng).reset_index(drop=True)
    first, names = np.arange(len(table)) < sizes[0], list(pool)
    table.loc[first] = pool.mean() + spread * (table.loc[first] - pool.mean())
    table.loc[np.arange(len(table)) < lacking * sizes[0], names[::2]] = np.nan
    return table.copy().assign(group=np.repeat(list("abc")[: len(sizes)], sizes)[: len(table)], fs=128)


def shares(prefix, rows, low="ci_low", high="ci_high", truth=0):
    """Of one kind of test. The family's is whether it has any finding at all."""
    found = {"p": (rows["p"].dropna() < 0.05).mean()}
    if low in rows and len(ends := rows[[low, high]].dropna()):
        found["interval"] = ((ends[low] > truth) | (ends[high] < truth)).mean()
    found |= {name: (rows[name] < 0.05).any() for name in ("p_family", "p_holm") if name in rows and rows[name].count()}
    return {(prefix, name): value for name, value in found.items()}


def family_p(pairs):
    """As `compare` has it, without the time that the tests of single features take."""
    values, group = numbers(pairs.table, pairs.family), pd.factorize(pairs.table["group"])[0]
    if group.max() > 1:
        return {"anova": group_family(values, group)}
    covariates, ranks = covariate_matrix(pairs.table, pairs.covariates).to_numpy(), pd.DataFrame(values).rank()
    return {
        "welch_t": group_family(values, group),
        "adjusted": adjusted_family(values, covariates, group == 0),
        "mann_whitney": group_family(ranks.to_numpy(), group),
    }


def families(pools, design, rng):
    """Findings among all features: plain, adjusted for two covariates, and by ranks."""
    table = dealt(pools["nsr2db"], design, rng)
    table = table.assign(age=rng.normal(size=len(table)), sex=rng.choice(["F", "M"], len(table)))
    pairs = pairs_of(table, None, None, False, ["age", "sex"])[0]
    return {(test, "p_family"): (p < 0.05).any() for test, p in family_p(pairs).items()}


def features(pools, design, rng):
    table = dealt(pools["nsr2db"], design, rng).assign(age=lambda own: rng.normal(size=len(own)))
    family = [name for name in pairs_of(table, None, None, False, [])[0].family if name in pools["nsr2db"]]
    names = rng.choice(family, _SOME_FEATURES, replace=False).tolist()
    found, rates = ws.compare(table[[*names, "group", "age"]], columns=names, covariates="age"), {}
    for test, rows in found.tests.groupby("test"):
        rates |= shares(test, rows.drop(columns=["p_family", "p_holm"]))
        rates |= shares(f"{test}, difference", rows[["p", "difference_low", "difference_high"]].dropna(), *_ENDS)
    return rates | (shares("anova", found.anova, truth=1e-12) if len(found.anova) else {})


def rhythms(pools, design, rng):
    """nsr2db has no clock, so each wave gets the peak of one of nsrdb's, with half an hour of jitter."""
    pool = pools["nsr2db"].filter(regex="_(Mesor|Amplitude)$").dropna()
    peaks = pools["nsrdb"].filter(like="_Acrophase").dropna().sample(len(pool), replace=True, random_state=rng)
    angles = (peaks.to_numpy() + rng.normal(0, 0.5, peaks.shape)) * np.pi / 12
    amplitudes = pool[peaks.columns.str.replace("Acrophase", "Amplitude")].to_numpy()
    parts = [pool.filter(like="_Mesor").to_numpy(), amplitudes * np.cos(angles), amplitudes * np.sin(angles)]
    table = dealt(pd.DataFrame(np.hstack(parts)), design, rng)
    mesor, cosine, sine = np.split(table.drop(columns=["group", "fs"]).to_numpy(), 3, axis=1)
    waves = {
        "Mesor": mesor,
        "Amplitude": np.hypot(cosine, sine),
        "Acrophase": np.arctan2(sine, cosine) * 12 / np.pi % 24,
    }
    columns = [pd.DataFrame(own, columns=peaks.columns.str.replace("Acrophase", name)) for name, own in waves.items()]
    found = ws.compare(pd.concat(columns, axis=1), table["group"], columns="*MeanNN_Mesor")
    rates = {("waves", "p_family"): (found.rhythm_tests.query("parameter != 'mesor'")["p_family"] < 0.05).any()}
    for name, rows in found.rhythm_tests.drop(columns=["p_family", "p_holm"]).groupby("parameter"):
        rates |= shares(name, rows)
    own = found.rhythms[found.rhythms["group"] == "a"]
    truths = {"mesor": parts[0].mean(axis=0), "amplitude": np.hypot(*(part.mean(axis=0) for part in parts[1:]))}
    for name, truth in truths.items() if len(own) == peaks.shape[1] else ():
        rates[f"one group's {name}", "interval"] = np.mean((own[f"{name}_low"] > truth) | (own[f"{name}_high"] < truth))
    return rates


def within_subjects(pools, _, rng):
    """Two healthy people stand for one person's two periods, or for the day and the night."""
    one, other = np.split(pools["nsr2db"].sample(24, random_state=rng).to_numpy(), 2)
    table = pd.DataFrame(np.vstack([one, other]), columns=pools["nsr2db"].columns).assign(fs=128)
    found = ws.compare(table, np.repeat(["rest", "task"], 12), subject=[*range(12)] * 2)
    return {key: rate for test, rows in found.tests.groupby("test") for key, rate in shares(test, rows).items()}


def discriminants(pools, _, rng):
    table = pools["nsr2db"].sample(30, random_state=rng).reset_index(drop=True).assign(group=list("ab") * 15)
    found = {panel: call() for (_, panel), call in panel_calls(table, ["a", "b"], None, False)[0].items()}
    gain, rates = auc_gain(found["both"], found["conventional"]), {}
    rates["auc_gain", "p"] = gain["p_gain"] < 0.05
    for name in ("auc", "sensitivity", "specificity"):
        ends = np.array([getattr(own, f"{name}_ci") for own in found.values()])
        rates[f"a panel's {name}", "interval"] = np.mean((ends[:, 0] > 0.5) | (ends[:, 1] < 0.5))
    alone = single_features(table, ["a", "b"], list(pools["nsr2db"]), False)
    return rates | {("one feature's auc", "interval"): np.mean((alone["auc_low"] > 0.5) | (alone["auc_high"] < 0.5))}


def survival(pools, _, rng):
    table = pd.concat([pools["nsr2db"], pools["chf2db"]])
    table = table[rng.choice(table.columns, _SOME_FEATURES, replace=False)]
    found = ws.survival(table, rng.exponential(size=len(table)), rng.random(len(table)) < 0.35).table
    return shares("cox", found, truth=1) | shares("proportional", found[["p_proportional"]].set_axis(["p"], axis=1))


def _one_run(part, pools, design, run):
    with warnings.catch_warnings(action="ignore"):
        return part(pools, design, np.random.default_rng(run))


def main(folder, runs=400, *names):
    table = ws.load(folder).features
    pools = {
        name: own.filter(like="HRV_").dropna(axis=1, how="all").reset_index(drop=True)
        for name, own in table.groupby("group")
    }
    by_design = {families: DESIGNS, features: DESIGNS, rhythms: ["10 and 44", "spread doubled"]}
    for part in (families, features, rhythms, within_subjects, discriminants, survival):
        for design in by_design.get(part, ["healthy"]) if part.__name__ in names or not names else ():
            rows = joblib.Parallel(2)(joblib.delayed(_one_run)(part, pools, design, run) for run in range(int(runs)))
            rates = pd.DataFrame(rows).astype(float).mean()
            print(
                f"{design}:",
                "; ".join(f"{' '.join(key)} {rate:.1%}" for key, rate in rates.dropna().items()),
                flush=True,
            )
    true = table[table["group"].isin(["nsr2db", "chf2db"])].assign(fs=128)
    with warnings.catch_warnings(action="ignore"):
        found = ws.compare(true)
    print(f"nsr2db against chf2db: {(found.verdicts['p_family'] < 0.05).sum()} findings")


if __name__ == "__main__":
    main(*sys.argv[1:])
