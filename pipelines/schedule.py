"""Serves the nightly deployment."""

import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pipelines import UsageError
from pipelines.cli.terminal import say
from pipelines.workers.server import is_own_server, password_file, prefect_server, quieten_prefect
from warehouse.release.fingerprints import fingerprint


def serve(sources: list[str], data: Path, cron: str, timezone: str, port: int, dask: str | None) -> None:
    """Runs the nightly flow on a cron schedule until it is stopped, with a server of our own if none is configured."""
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError) as error:
        raise UsageError(f"{timezone!r} is not a time zone; try Europe/Prague") from error
    quieten_prefect("WARNING")
    from prefect.client.schemas.schedules import CronSchedule
    from prefect.deployments.runner import EntrypointType

    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
    except ValueError as error:
        raise UsageError(f"{cron!r} is not a cron expression; try '30 2 * * *'") from error

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with prefect_server(data, port, schedules=True) as url, _private_temporary_folder(), suppress(KeyboardInterrupt):
        from pipelines.flow import nightly

        say(
            f"Serving on the schedule {cron!r} ({timezone}). Prefect is at {url.removesuffix('/api')}. Ctrl-C stops it."
        )
        if is_own_server(url):
            say(f"To sign in there, paste the content of {password_file(data)}. It is new at each start.")
        nightly.serve(
            name=f"nightly-{fingerprint(str(data.resolve()))[:6]}",  # one deployment for each data folder
            schedules=[schedule],
            parameters={"sources": sources, "data": str(data.resolve()), "dask": dask},
            limit=1,
            print_starting_message=False,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )


@contextmanager
def _private_temporary_folder() -> Iterator[None]:
    """Prefect's runner works in `runner_storage` of the temporary folder, which another account may own already."""
    before = tempfile.tempdir
    with tempfile.TemporaryDirectory(prefix="bonita-") as tempfile.tempdir:
        try:
            yield
        finally:
            tempfile.tempdir = before
