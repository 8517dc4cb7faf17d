import os
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
from hypothesis import settings

from pipelines.run import Request, run_directly
from pipelines.settings import Settings
from tests.servers import Register
from warehouse.release import scan_mart

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
os.environ["OMP_NUM_THREADS"] = "1"  # its threads spin, and starve the other test process

settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory):
    """No test sees the developer's settings or Prefect server."""
    for name in [name for name in os.environ if name.startswith(("BONITA_", "PREFECT_"))]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))
    os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
    os.environ["PYTHONPATH"] = str(ROOT)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the real filings and published figures in ../shared")
    return SHARED


class Site:
    """An inbox and a data folder."""

    def __init__(self, folder):
        self.inbox, self.data = folder / "inbox", folder / "data"
        self.inbox.mkdir(parents=True)

    def put(self, name, content):
        path = self.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def run(self, *sources, today=None, **settings):
        request = Request(self.data, Settings(**settings), [str(source) for source in sources or [self.inbox]])
        request.today = today or request.today
        return run_directly(request)

    def mart(self, name, **equal):
        rows = scan_mart(self.data, name).collect()
        return rows.filter(**equal) if equal else rows

    def row(self, name, **equal):
        [row] = self.mart(name, **equal).to_dicts()
        return row

    def filing(self, name):
        [row] = self.mart("filings").filter(pl.col("file").str.ends_with("/" + name)).to_dicts()
        return row

    def command(self, *arguments):
        return [sys.executable, "-m", "pipelines", *map(str, arguments), "--data", str(self.data)]

    def cli(self, *arguments, status=0, **options):
        done = subprocess.run(self.command(*arguments), capture_output=True, text=True, timeout=400, **options)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture(scope="module")
def module_site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("site"))


@pytest.fixture
def pauses(monkeypatch):
    """How long a client would have waited before each request."""
    asked = []
    monkeypatch.setattr("extract.registers.service.sleep", asked.append)
    return asked


@pytest.fixture
def register(pauses):
    served = Register()
    yield served
    served.server.shutdown()
    served.server.server_close()
