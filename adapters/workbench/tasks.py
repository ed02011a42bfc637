"""Slow work that goes on behind the page, which asks how far it is."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from rich.progress import Progress

from wfdb_symbolic.errors import explained

from ..progress import watching

_Result = TypeVar("_Result")


class Task(Generic[_Result]):
    """It starts at once. When it is over, it has a `result` or an `error`."""

    def __init__(self, work: Callable[[], _Result]) -> None:
        self.result: _Result | None = None
        self.error: str | None = None
        self._bars: list[Progress] = []
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], _Result]) -> None:
        try:
            with watching(self._bars):
                self.result = work()
        except Exception as error:  # the page must hear of any fault
            self.error = explained(error)

    def is_over(self, wait_s: float = 0) -> bool:
        self._thread.join(wait_s)
        return not self._thread.is_alive()

    def progress(self) -> dict[str, Any]:
        """What the first unfinished bar says; `share` is None between the bars."""
        bars = [own for bar in list(self._bars) for own in bar.tasks if own.total and own.completed < own.total]
        step, share = (bars[0].description, bars[0].percentage / 100) if bars else ("Working", None)
        return {"running": not self.is_over(), "step": step, "share": share, "error": self.error}
