"""A record inside an archive. It is unpacked into a scratch folder for as long as it is read."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ..formats.packed import unpack
from ..formats.record import Record

if TYPE_CHECKING:
    from ..ecg.signals.signal import Ecg


@contextmanager
def unpacked(archive: Path, only: tuple[str, ...] | None = None) -> Iterator[Path]:
    """Errors name the archive, not the scratch folder."""
    with tempfile.TemporaryDirectory(prefix="wfdb-symbolic-") as scratch:
        try:
            unpack(archive, Path(scratch), only)
            yield Path(scratch)
        except InputError as error:
            raise type(error)(str(error).replace(scratch, str(archive))) from None


@dataclass(frozen=True)
class PackedRecord:
    """`members` are its files in the archive, and `locate` gives the record at the path `inside` once unpacked."""

    archive: Path
    members: tuple[str, ...]
    inside: str
    locate: Callable[[Path], Record] = field(repr=False)  # a function's repr would change a checkpoint's fingerprint
    name: str
    beats_from: str

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.archive,)

    def read(self) -> BeatSeries:
        with unpacked(self.archive, self.members) as folder:
            return replace(self.locate(folder / self.inside).read(), name=self.name)

    @contextmanager
    def ecg(self) -> "Iterator[Ecg]":
        with unpacked(self.archive, self.members) as folder, self.locate(folder / self.inside).ecg() as ecg:
            yield ecg
