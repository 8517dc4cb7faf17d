"""The Prefect flow. It adds tasks, retries and a record of each run to the plain steps."""

import errno
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.settings import PREFECT_API_URL
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from pipelines.run import Request, alerting_failure, run_steps
from pipelines.settings import load_settings
from pipelines.workers.isolation import Parcel, run_parcel
from pipelines.workers.jobs import Job
from warehouse.query.summary import Summary

_RETRY_SECONDS = [5.0, 30.0, 120.0]
_LASTING_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EACCES, errno.EROFS)


def _is_passing(_task: object, _run: object, state: Any) -> bool:
    """Faults of the network or the machine may pass. A full disk or a refused publication will not."""
    fault = state.result(raise_on_failure=False)
    return (
        isinstance(fault, OSError) and not isinstance(fault, FileNotFoundError) and fault.errno not in _LASTING_FAULTS
    )


@task(name="extract-batch", cache_policy=NO_CACHE, persist_result=False)
def _extract(parcel: Parcel) -> Parcel:
    return run_parcel(parcel)


class _Pending:
    def __init__(self, runner: TaskRunner, work: Callable, job: Job) -> None:
        self._future = runner.submit(_extract, {"parcel": Parcel((work, job))})

    def result(self) -> Any:
        return self._future.result().take()


@task(
    name="load-score-publish",
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(_RETRY_SECONDS),
    retry_delay_seconds=_RETRY_SECONDS,
    retry_condition_fn=_is_passing,
)
def _run(parcel: Parcel) -> Summary:
    """A retry goes on from the batches already stored."""
    request: Request = parcel.content
    if request.dask:
        from pipelines.workers.cluster import dask_cluster

        with dask_cluster(request.dask, request.sources, _extract, PREFECT_API_URL.value()) as (submit, window):
            return run_steps(request, submit, window)
    workers = request.settings.workers
    runner: TaskRunner = ThreadPoolTaskRunner(max_workers=workers)
    with runner:
        return run_steps(request, partial(_Pending, runner), 2 * workers)


@flow(name="bonita", persist_result=False)
def nightly(
    sources: list[str], data: str, allow_shrink: bool = False, dask: str | None = None, verbose: bool = False
) -> Summary:
    """Loads what is new under the sources, scores it and publishes the marts."""
    request = Request(
        Path(data), load_settings(Path(data)), sources, may_shrink=allow_shrink, dask=dask, is_verbose=verbose
    )
    with alerting_failure(request.data, request.settings):
        summary = _run(Parcel(request))
    as_code = "\n".join(f"    {' '.join(line.splitlines())}" for line in summary.lines)  # so that none is markup
    create_markdown_artifact(f"# Bonita run\n\n{as_code}\n", key="bonita-summary")
    return summary
