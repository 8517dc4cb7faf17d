"""A Prefect server of our own on loopback, for when none is configured. It ends when we do."""

import gc
import importlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipelines.cli.terminal import status
from pipelines.workers.children import exit_with_parent, start_child

_START_SECONDS = 300
_BYTES_TO_START = 10_000_000  # its new database takes half of this


def quieten_prefect(level: str = "CRITICAL") -> None:
    """Must come before Prefect is imported."""
    os.environ.update(
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
        DO_NOT_TRACK="1",
    )
    for name in ("PREFECT_LOGGING_LEVEL", "PREFECT_LOGGING_INTERNAL_LEVEL"):
        os.environ.setdefault(name, level)


def configured_server() -> str | None:
    """Prefect is slow to import, so it is asked only if one of the places that it reads is there."""
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    places = (home / "profiles.toml", *map(Path, (".env", "prefect.toml", "pyproject.toml")))
    is_named = "PREFECT_API_URL" in os.environ or "PREFECT_PROFILES_PATH" in os.environ or "prefect" in sys.modules
    if not is_named and not any(
        path.is_file() and re.search(rb"(?i)api_url|\bapi[].]", path.read_bytes()) for path in places
    ):
        return None
    quieten_prefect()
    from prefect.settings import PREFECT_API_URL

    return PREFECT_API_URL.value()


@contextmanager
def prefect_server(data: Path, port: int = 0, schedules: bool = False) -> Iterator[str]:
    """The address of the configured server, or of a new one. Only one that `schedules` keeps its history."""
    quieten_prefect()
    from prefect.settings import PREFECT_API_URL, PREFECT_LOGGING_TO_API_ENABLED, temporary_settings

    if configured := PREFECT_API_URL.value():
        yield configured
        return
    stem = data.resolve() / "prefect" / ("schedule" if schedules else "run")
    stem.parent.mkdir(parents=True, exist_ok=True)
    if not schedules:
        for leftover in stem.parent.glob("run.db*"):
            leftover.unlink()
    log = stem.with_suffix(".log")
    with socket.create_server(("127.0.0.1", port)) as listener, log.open("w") as output:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
        environment = {
            "PREFECT_HOME": str(stem.parent),
            "PREFECT_API_URL": url,
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{stem}.db",
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
            "SERVER_SCHEDULES": "1" if schedules else "",
        }
        server = start_child(__name__, listener.fileno(), environment, output)
    before = os.environ.copy()
    try:
        not_proxied = os.environ.get("no_proxy", os.environ.get("NO_PROXY", ""))
        os.environ.update(PREFECT_API_URL=url, no_proxy=f"127.0.0.1,{not_proxied}")
        with status(
            "Starting a Prefect server" + ("" if schedules else " for this run's retries (--direct needs none)")
        ):
            importlib.import_module("prefect.flow_engine")  # slow too, so it goes on meanwhile
            _wait_until_healthy(url, server, log)
        with temporary_settings({PREFECT_API_URL: url, PREFECT_LOGGING_TO_API_ENABLED: schedules}):
            yield url
    finally:
        os.environ.clear()
        os.environ.update(before)
        server.kill()
        server.communicate()


def _wait_until_healthy(url: str, server: subprocess.Popen, log: Path) -> None:
    import httpx

    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.HTTPError):
            if httpx.get(f"{url}/health", timeout=5, trust_env=False).is_success:
                return
        time.sleep(0.1)
    if shutil.disk_usage(log.parent).free < _BYTES_TO_START:  # the log may have had no room to say so
        raise OSError(f"the Prefect server did not start, and the disk of {log.parent} is full")
    raise OSError(f"the Prefect server did not start; see {log}. --direct runs without one")


def _serve(descriptor: int) -> None:
    exit_with_parent()
    gc.set_threshold(100_000)  # its start makes millions of objects that all stay
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not os.environ["SERVER_SCHEDULES"], final=True)
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([socket.socket(fileno=descriptor)])


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
