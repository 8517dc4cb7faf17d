"""Starts the Prefect flow from the command line, with a server for it."""

from contextlib import closing, suppress

from pipelines.locking import run_lock
from pipelines.request import Request
from pipelines.run import local_runner, run_directly
from pipelines.steps import Steps
from pipelines.workers.server import configured_server, prefect_server
from warehouse.query.summary import Summary
from warehouse.store.database import Store


def run_as_flow(request: Request) -> Summary:
    """Carries out a run as the Prefect flow.

    A server of our own keeps no record that anyone sees, so it is not started for a night with nothing to retry.
    """
    with run_lock(request.data, request.is_short):
        if not configured_server() and _has_nothing_to_retry(request):
            return run_directly(request)
        with prefect_server(request.data):
            from pipelines.flow import nightly  # Prefect is slow to import

            return nightly(
                request.sources,
                str(request.data),
                request.may_shrink,
                request.dask,
                request.is_verbose,
                request.budget_minutes,
            )


def _has_nothing_to_retry(request: Request) -> bool:
    """Whether the run has nothing to read, fetch or export."""
    with suppress(OSError), closing(Store(request.data)) as store, local_runner(1) as runner:
        return not Steps(store, request, runner).has_work_outside_the_store()
    return False
