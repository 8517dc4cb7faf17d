"""Starts a run, under its lock and with its log. The Prefect flow and --direct both come here."""

import logging
import os
import socket
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from pipelines.cli.terminal import say
from pipelines.logs import run_log
from pipelines.request import Request, Runner
from pipelines.settings import Settings
from pipelines.steps import Steps
from pipelines.workers.isolation import run_isolated, stop_readers
from pipelines.workers.server import configured_server, prefect_server, quieten_prefect
from warehouse import WarehouseError
from warehouse.alerts.delivery import report_failure
from warehouse.query.summary import Summary
from warehouse.store.database import Store


@contextmanager
def run_lock(data: Path) -> Iterator[None]:
    """Only one writing process at a time. The system frees the lock when its holder dies, however it dies."""
    data.mkdir(parents=True, exist_ok=True)
    holder = data / "run.holder"
    try:
        with FileLock(data.resolve() / "run.lock", timeout=0, is_singleton=True, thread_local=False):
            holder.write_text(f"process {os.getpid()} on {socket.gethostname()}, since {datetime.now():%F %T}")
            yield
    except Timeout as error:
        who = holder.read_text() if holder.exists() else "a process that has just started"
        raise WarehouseError(f"{data} is held by another run: {who}") from error


@contextmanager
def session(request: Request, log_handlers: Sequence[logging.Handler] = ()) -> Iterator[Store]:
    """The lock, the log and the store."""
    data = request.data
    with run_lock(data), run_log(data, request.is_verbose, log_handlers), closing(Store(data)) as store:
        yield store


@contextmanager
def alerting_failure(data: Path, settings: Settings) -> Iterator[None]:
    """Around a whole night, retries and all. Whoever types any other command sees its error."""
    try:
        yield
    except Exception as error:
        if not getattr(error, "is_alerted", False):
            vars(error)["is_alerted"] = True
            for line in report_failure(
                data, f"{data.resolve()}: {str(error) or type(error).__name__}", settings.alerts
            ):
                say(line)
        raise


def run_steps(request: Request, runner: Runner) -> Summary:
    with session(request, runner.log_handlers) as store:
        return Steps(store, request, runner).take_all()


@contextmanager
def local_runner(workers: int) -> Iterator[Runner]:
    pool = ThreadPoolExecutor(workers)
    try:
        yield Runner(lambda work, job: pool.submit(run_isolated, work, job), 2 * workers)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop_readers()


def run_directly(request: Request) -> Summary:
    if request.dask:
        quieten_prefect()
        from pipelines.workers.cluster import dask_cluster

        with dask_cluster(request.dask, request.sources) as (submit, window):
            return run_steps(request, Runner(submit, window))
    with local_runner(request.settings.workers) as runner:
        return run_steps(request, runner)


def run_as_flow(request: Request) -> Summary:
    """A server of our own keeps no record that anyone sees, so it is not started for a night with nothing to retry."""
    with run_lock(request.data):
        if not configured_server() and _is_quiet(request):
            return run_directly(request)
        with prefect_server(request.data):
            from pipelines.flow import nightly

            return nightly(
                request.sources,
                str(request.data),
                request.may_shrink,
                request.dask,
                request.is_verbose,
                request.budget_minutes,
            )


def _is_quiet(request: Request) -> bool:
    with suppress(OSError), closing(Store(request.data)) as store, local_runner(1) as runner:
        return not Steps(store, request, runner).has_work_outside_the_store()
    return False
