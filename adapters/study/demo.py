"""A study of simulated records, which needs no network."""

from pathlib import Path

from wfdb_symbolic.datasets.simulator import varied_person

from wfdb_symbolic.analyses.running.plan import Plan

from ..formats.options import ReadOptions
from .batch import Request, run_batch
from .folder.ownership import ResultsFolder
from .results import Study

_GROUPS = {"healthy": "simulated-healthy", "heart_failure": "simulated-heart-failure"}
# One for each record of a group. With under eight, no change from day to night could be a finding.
_STARTS = ("08:30", "09:15", "10:00", "11:40", "13:05", "14:20", "09:45", "12:10")


def demo_study(out: Path, seed: int, jobs: int | None) -> Study:
    """Write the records as WFDB files into `out`/records, and analyse them."""
    with ResultsFolder.claim(out) as folder:
        with folder.staging() as stage:
            for kind, group in _GROUPS.items():
                for number, start in enumerate(_STARTS, 1):
                    record = varied_person(kind, seed=100 * seed + number, start=start, name=f"sim_{kind}_{number}")
                    record.write(stage / "records" / group)
        sources = [str(out / "records" / group) for group in _GROUPS.values()]
        return run_batch(folder, Request(sources, ReadOptions(), Plan.of(), jobs, seeds={"simulation": seed}))
