"""One run, from sources to published marts. The Prefect flow and --direct both come here."""

import logging
import os
import socket
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from extract.files.sources import find_files
from pipelines.cli.terminal import say
from pipelines.ingest import Ingest, Submit
from pipelines.logs import run_log, stage, timed
from pipelines.options import mart_settings, reader_options
from pipelines.settings import Settings
from pipelines.sync import SyncRequest, sync_registers
from pipelines.workers.isolation import run_isolated, stop_readers
from pipelines.workers.server import quieten_prefect
from warehouse import WarehouseError
from warehouse.alerts.delivery import deliver, queue_published_news, report_failure
from warehouse.query.summary import Summary, short_path, summarise
from warehouse.release.building import Occasion, build_and_publish
from warehouse.store.database import Store
from warehouse.store.files import has_files_under
from warehouse.store.mapping import map_statements
from warehouse.store.readings import forget_replaced_readings

log = logging.getLogger(__name__)


@dataclass
class Request:
    data: Path
    settings: Settings
    sources: list[str] = field(default_factory=list)
    reread: list[str] = field(default_factory=list)  # contents to read again, by SHA-256
    may_shrink: bool = False
    dask: str | None = None  # the address of a scheduler
    sync: SyncRequest | None = None  # by default, a run with sources syncs the registers in the settings
    is_upkeep: bool = False  # a command between two runs: it reads only what it names, and keeps the night's news
    is_withdrawal: bool = False
    is_verbose: bool = False
    today: date = field(default_factory=date.today)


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
def session(request: Request) -> Iterator[Store]:
    """The lock, the log and the store."""
    with run_lock(request.data), run_log(request.data, request.is_verbose), closing(Store(request.data)) as store:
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


def run_steps(request: Request, submit: Submit, window: int) -> Summary:
    with session(request) as store:
        return load_and_publish(store, request, submit, window)


def load_and_publish(store: Store, request: Request, submit: Submit, window: int) -> Summary:
    settings, for_marts = request.settings, mart_settings(request.settings)
    mappings = for_marts["mappings"]
    queue_published_news(request.data, settings.alerts)
    entries, empty_sources = find_files(request.sources, request.data)
    log.info("%d files under %d sources", len(entries), len(request.sources))
    ingest = Ingest(store, reader_options(settings, request.data, store.pseudonym_key, request.today), submit, window)
    try:
        due = entries if request.reread else ingest.changed(entries)
        ingest.load(due if request.is_upkeep else due + ingest.outdated(entries), request.reread)
    finally:
        stop_readers()
    ingest.settle_departures(request.sources, entries)
    registers: list[str] = list(settings.sync.registers) if request.sources and not request.is_upkeep else []
    sync = request.sync or SyncRequest(registers)
    with timed("Mapping"):
        map_statements(store, mappings)
    if sync.registers:
        sync_registers(store, sync, settings.sync, request.today)
        map_statements(store, mappings)
    with stage("Scoring and publishing"):
        occasion = Occasion(
            request.today, request.may_shrink, request.is_upkeep, request.is_withdrawal, ingest.read_count
        )
        build_and_publish(store, request.data, for_marts, occasion)
    queue_published_news(request.data, settings.alerts)
    if request.sources and not request.is_upkeep:  # a killed run's readings are still wanted until one has ended
        forget_replaced_readings(store)

    files = [entry.file for entry in entries] if request.sources else None
    summary = summarise(request.data, store, files, ingest.read_count, request.today)
    emptied = (source for source in empty_sources if has_files_under(store, source))
    summary.missed += [f"{source} is empty, though it has held files. Their figures stay" for source in emptied]
    listed = {file for file, _, _ in summary.set_aside}
    summary.missed += [
        f"{short_path(file)}: {cause}" for file, cause in ingest.unreached.items() if short_path(file) not in listed
    ]
    summary.remarks += deliver(request.data, settings.alerts)
    log.info("\n".join(summary.lines))
    return summary


@contextmanager
def local_readers(workers: int) -> Iterator[tuple[Submit, int]]:
    pool = ThreadPoolExecutor(workers)
    try:
        yield (lambda work, job: pool.submit(run_isolated, work, job)), 2 * workers
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop_readers()


def run_directly(request: Request) -> Summary:
    if request.dask:
        quieten_prefect()
        from pipelines.workers.cluster import dask_cluster

        readers = dask_cluster(request.dask, request.sources)
    else:
        readers = local_readers(request.settings.workers)
    with readers as (submit, window):
        return run_steps(request, submit, window)
