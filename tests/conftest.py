import os
import socket
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Two workers share two cores, and more threads would only wait for each other.
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def no_network(tmp_path_factory):
    """Downloads go to a loopback port that we hold and never listen on, and the data folder is empty."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("WFDB_SYMBOLIC_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("WFDB_SYMBOLIC_DATA", str(tmp_path_factory.mktemp("data")))
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("MPLBACKEND", "Agg")
        patch.setattr("wfdb_symbolic.adapters.sources.transfer._PAUSES_S", (0, 0, 0))
        yield


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("WFDB_SYMBOLIC_TEST_DATA")
    if not folder:
        pytest.skip("needs real records: set WFDB_SYMBOLIC_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def physionet(data):
    return data / "physionet"


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the command line; gives the exit status and all that it printed."""
    from wfdb_symbolic.adapters.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["wfdb-symbolic", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert "please report" not in printed.err  # a fault of ours that the command survived
        return stop.value.code, printed.out + printed.err

    return run
