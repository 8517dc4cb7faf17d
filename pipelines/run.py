"""One run, from sources to published marts. The Prefect flow and --direct both come here."""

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
from pipelines.build import build_and_publish
from pipelines.ingest import Ingest, Submit, concept_mappings, map_statements, reader_options
from pipelines.settings import Settings
from pipelines.summary import Summary, summarise
from pipelines.sync import SyncRequest, sync_registers
from pipelines.workers.isolation import run_isolated, stop_readers
from pipelines.workers.server import quieten_prefect
from warehouse import WarehouseError
from warehouse.release.publish import Release
from warehouse.store.database import Store


@dataclass
class Request:
    data: Path
    settings: Settings
    sources: list[str] = field(default_factory=list)
    reread: list[str] = field(default_factory=list)  # contents to read again, by SHA-256
    may_shrink: bool = False
    dask: str | None = None  # the address of a scheduler
    sync: SyncRequest | None = None  # by default, a run with sources syncs the registers in the settings
    today: date = field(default_factory=date.today)


@contextmanager
def exclusive(data: Path) -> Iterator[None]:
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


def run_steps(request: Request, submit: Submit, window: int) -> Summary:
    mappings = concept_mappings(request.settings)
    with exclusive(request.data), closing(Store(request.data)) as store:
        release = Release(request.data)
        try:
            entries = find_files(request.sources, request.data)
            ingest = Ingest(store, reader_options(request.settings, request.data, store.pseudonym_key), submit, window)
            ingest.load(entries, release.generation, request.reread)
            stop_readers()
            map_statements(store, mappings)
            sync = request.sync or SyncRequest(list(request.settings.sync.registers) if request.sources else [])
            if sync.registers:
                sync_registers(store, sync, request.settings.sync, request.today, release.generation)
                map_statements(store, mappings)
            build_and_publish(store, release, request.settings, request.today, request.may_shrink)
        finally:
            stop_readers()
            release.abandon()
        with store.transaction():  # the earlier versions of changed files
            store.forget("sha256 NOT IN (SELECT sha256 FROM files WHERE sha256 IS NOT NULL)")
        files = [entry.file for entry in entries] if request.sources else None
        return summarise(request.data, store, files, ingest.read_count, request.today)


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
