"""python -m datasets.training FOLDER [--networks rr,qrs,beat,qt] [--folds all,0,1,2,3]

FOLDER holds the PhysioNet databases. "all" fits the shipped weights, and a number those without that fold's patients.
By default every network is fitted in every way.
"""

import argparse
import importlib
import os
import time
from functools import partial
from pathlib import Path
from typing import Any

import joblib

from .patients import FOLDS, WORK

# In this order, since the beat network learns from what the first two find.
NETWORKS = ("rr", "qrs", "beat", "qt")


def _fit(name: str, fold: str) -> None:
    module, began = importlib.import_module(f"{__package__}.{name}_network"), time.monotonic()
    module.fit(joblib.load(WORK / f"{name}_examples", mmap_mode="r"), None if fold == "all" else int(fold))
    print(f"{name}, fold {fold}: {time.monotonic() - began:.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    names: Any = partial(str.split, sep=",")
    parser.add_argument("data", type=Path)
    parser.add_argument("--networks", type=names, default=NETWORKS)
    parser.add_argument("--folds", type=names, default=[*map(str, range(FOLDS)), "all"])
    parser.add_argument("--same-examples", action="store_true", help="Use the examples of the last run again.")
    arguments = parser.parse_args()
    # Networks this small gain nothing from threads, so each fit gets one core.
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
    os.environ["PJRT_NPROC"] = "1"
    # Else glibc hands the arrays of each step back to the system, and fetching them again takes half the time.
    os.environ |= dict.fromkeys(("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"), str(2**30))
    WORK.mkdir(parents=True, exist_ok=True)
    for name in arguments.networks:
        if not arguments.same_examples:
            module = importlib.import_module(f"{__package__}.{name}_network")
            joblib.dump(module.examples(arguments.data), WORK / f"{name}_examples")
        joblib.Parallel(2)(joblib.delayed(_fit)(name, fold) for fold in arguments.folds)


if __name__ == "__main__":
    main()
