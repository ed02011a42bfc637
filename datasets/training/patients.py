"""Which patients each training leaves out, and where its weights go."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from wfdb_symbolic.labelling import networks
from wfdb_symbolic.labelling.networks import Network

FOLDS = 4
NOBODY = -1  # the fold of simulated data, which every training uses
WORK = Path(__file__).parents[2] / "build" / "training"


def fold_of(record: str) -> int:
    """By the patient, wherever the record comes from: qtdb's sel100 is an excerpt of mitdb's 100."""
    patient = re.sub(r"^sel(?=\d)", "", record)
    patient = {"202": "201"}.get(patient, patient)  # two records of mitdb come from one tape
    return zlib.crc32(patient.encode()) % FOLDS


def person_of(path: Path) -> str:
    """A strap's file has the name of its folder."""
    return path.parent.name if path.stem == "RR" else path.stem


def stems(folder: Path, ending: str) -> list[Path]:
    found = [path.with_suffix("") for path in sorted(folder.glob(f"*.{ending}"))]
    if not found:
        raise SystemExit(f"{folder} holds no .{ending} file; training needs that database.")
    return found


def children(data: Path) -> list[Path]:
    return [
        stem.with_suffix(".txt") for stem in stems(data / "rr-interval-healthy-subjects", "txt") if stem.name.isdigit()
    ]


def straps(data: Path) -> list[Path]:
    """MMASH's recordings, each in the folder of its man. They lie beside the folder of the PhysioNet databases."""
    found = sorted(data.parent.glob("**/user_*/RR.csv"))
    if not found:
        raise SystemExit(f"{data.parent} holds no user_*/RR.csv; training needs the chest straps of MMASH.")
    return found


def fold_file(network: Network, fold: int) -> Path:
    """The weights that were fitted without the patients of that fold."""
    return WORK / f"{network.name.lower()}_without_{fold}.npz"


@contextmanager
def without(fold: int | None) -> Iterator[None]:
    """Inside this block, the package runs on networks that never saw that fold. None keeps the shipped ones."""
    shipped = Network.file
    with mock.patch.object(Network, "file", lambda own: shipped(own) if fold is None else fold_file(own, fold)):
        networks._loaded.cache_clear()
        try:
            yield
        finally:
            networks._loaded.cache_clear()
