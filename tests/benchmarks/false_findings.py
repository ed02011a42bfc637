"""How often shuffled groups give a finding: python tests/benchmarks/false_findings.py RESULTS [SHUFFLES]

RESULTS is the folder of `wfdb-symbolic analyze chf2db nsr2db`.
"""

import sys

import numpy as np
from scipy import stats

import wfdb_symbolic as ws
from wfdb_symbolic.cohort.design import set_aside
from wfdb_symbolic.cohort.permutations import welch_family
from wfdb_symbolic.cohort.table import chosen_columns, numbers

# The sizes, where the records come from, and by what the small group's spread is multiplied.
DESIGNS = [
    (4, 17, ["chf2db"], 1),
    (10, 44, ["nsr2db"], 1),
    (29, 54, ["chf2db", "nsr2db"], 1),
    (10, 44, ["nsr2db"], 2),
    (10, 44, ["nsr2db"], 0.5),
]


def main(folder, shuffles=1000):
    study, rng = ws.load(folder), np.random.default_rng(1)
    table = study.features.join(study.records["fs"])
    names = chosen_columns(table, None)
    names = [name for name in names if name not in set_aside(table, names, None)]
    for small, large, groups, spread in DESIGNS:
        pool = numbers(table[table["group"].isin(groups)], names)
        pool = pool[:, np.isfinite(pool).sum(axis=0) > 3]
        pool -= np.nanmean(pool, axis=0)
        found = np.zeros(2)
        for _ in range(int(shuffles)):
            values, is_small = rng.permutation(pool)[: small + large], np.arange(small + large) < small
            values[is_small] *= spread
            sides = (values[is_small], values[~is_small])
            moments = [(np.nanmean(x, 0), np.nanstd(x, 0, ddof=1), np.isfinite(x).sum(0)) for x in sides]
            p = stats.ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False).pvalue
            found += [np.nanmin(welch_family(values, is_small)) < 0.05, np.nanmin(p) * np.isfinite(p).sum() < 0.05]
        family, holm = found / int(shuffles)
        print(f"{small} against {large}, spread x{spread}: p_family {family:.1%}, p_holm {holm:.1%}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
