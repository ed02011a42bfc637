"""`workbench`: a local application in which to open recordings, mend their beats, and see the numbers move."""

import os
import threading
import webbrowser
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Self, Unpack

from wfdb_symbolic.checks import check_choice, check_number

from ..options import WorkbenchOptions
from ..options.declaring import takes
from ..sources.finder import Source
from ..study.request import source_names
from .desk import Desk
from .server import local_server


class Workbench:
    """A workbench that is running. Use it in a ``with`` block, or call `close` when you are done.

    Attributes
    ----------
    url
        The address of the page. It includes a secret token, and the workbench refuses requests without that token.
    corrections
        The file in which every change is saved. Give it to any function as ``corrections``.
    """

    def __init__(self, desk: Desk, port: int) -> None:
        self._desk, self.corrections = desk, desk.folder.corrections.path
        self._server, self.url = local_server(desk, port)
        self._thread = threading.Thread(target=self._server.serve_forever, daemon=True)
        self._thread.start()

    def wait(self) -> None:
        """Wait until the workbench is closed, or until you press Ctrl+C."""
        while self._thread.is_alive():
            self._thread.join(0.5)

    def close(self) -> None:
        """Stop the workbench. All changes have been saved already."""
        self._server.shutdown()
        self._thread.join()
        self._desk.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Workbench({self.url!r})"

    def _repr_html_(self) -> str:
        return f'<a href="{escape(self.url)}" target="_blank" rel="noreferrer">Open the workbench</a>'


@takes(WorkbenchOptions)
def workbench(
    sources: Source | Iterable[Source] = (),
    *,
    out: str | os.PathLike[str] = "workbench",
    **options: Unpack[WorkbenchOptions],
) -> Workbench:
    """Start the workbench on this computer, and open it in your browser. It runs until you close it.

    Parameters
    ----------
    sources
        Records, files, folders or databases. You can also add them on the page. They are never changed.
    out
        The folder for your corrections, the files that you drop on the page, and the results. Give the same folder
        again to continue where you stopped.

    Returns
    -------
    Workbench
        With its ``url``, and the path of its ``corrections``.

    Examples
    --------
    >>> header = ws.simulate(hours=0.2).write("holters")
    >>> with ws.workbench(header, out="work", browser=False) as bench:
    ...     bench.corrections.name
    'corrections.csv'
    """
    given = dict(options)
    port, opens_browser = given.pop("port") or 0, given.pop("browser")
    check_number("port", port, 0, 65535, whole=True)
    check_choice("browser", opens_browser, (True, False))
    desk = Desk(Path(out).expanduser().absolute(), source_names(sources), given)
    try:
        bench = Workbench(desk, int(str(port)))
    except BaseException:
        desk.close()
        raise
    if opens_browser:
        webbrowser.open(bench.url)
    return bench
