"""Starts a run, under its lock and with its log. The Prefect flow and --direct both come here."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from pipelines.locking import run_lock
from pipelines.logs import run_log
from pipelines.request import Request, Runner
from pipelines.steps import Steps
from pipelines.workers.isolation import run_isolated, stop_readers
from pipelines.workers.server import quieten_prefect
from warehouse.query.summary import Summary
from warehouse.store.database import Store


@contextmanager
def session(request: Request, log_handlers: Sequence[logging.Handler] = ()) -> Iterator[Store]:
    """Takes the lock, starts the log and opens the store, which it yields."""
    data = request.data
    with (
        run_lock(data, request.is_short),
        run_log(data, request.is_verbose, log_handlers),
        closing(Store(data)) as store,
    ):
        yield store


def run_steps(request: Request, runner: Runner) -> Summary:
    """Takes every step of a run with this runner, under the lock and with the log."""
    with session(request, runner.log_handlers) as store:
        return Steps(store, request, runner).take_all()


@contextmanager
def local_runner(workers: int) -> Iterator[Runner]:
    """A runner that reads files in child processes on this machine."""
    pool = ThreadPoolExecutor(workers)
    try:
        yield Runner(lambda work, job: pool.submit(run_isolated, work, job), 2 * workers)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop_readers()


def run_directly(request: Request) -> Summary:
    """Carries out a run with no Prefect server."""
    if request.dask:
        quieten_prefect()
        from pipelines.workers.cluster import dask_cluster

        with dask_cluster(request.dask, request.sources) as (submit, window):
            return run_steps(request, Runner(submit, window))
    with local_runner(request.settings.workers) as runner:
        return run_steps(request, runner)
