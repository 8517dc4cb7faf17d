"""What makes a small run cheaper in a test's process, without changing what it does."""

import gc
import os
import tempfile
from contextlib import contextmanager, suppress
from unittest.mock import patch

import polars as pl
import psutil

from pipelines import FEWEST_NEW_OBJECTS
from warehouse.store import database
from warehouse.store.migrations import tables

_empty_stores = {}  # by the migrations that made them


def _create_store(path, create=database._create):
    migrations = tuple(tables.MIGRATIONS)
    if migrations in _empty_stores:
        path.write_bytes(_empty_stores[migrations])
    else:
        create(path)
        _empty_stores[migrations] = path.read_bytes()


def _connect_to_store(path, connect=database.connect, **config):
    """A few rows need no second thread, no large blocks and no compression, and no test outlasts the machine."""
    connection = connect(path, default_block_size="16384", **config)
    connection.execute("SET threads = 1; SET force_compression = 'uncompressed'; SET fsync_mode = 'NONE'")
    return connection


def small_stores():
    return patch.multiple(database, _create=_create_store, connect=_connect_to_store)


@contextmanager
def thrifty_process():
    """Collects garbage as seldom as the command does, never waits for the disk, and trusts no certificate authority.

    Every HTTP client would otherwise load them all, though each server here is on loopback.
    """
    gc.freeze()
    gc.set_threshold(FEWEST_NEW_OBJECTS)
    with (
        tempfile.TemporaryDirectory() as no_authorities,
        patch.dict(os.environ, SSL_CERT_DIR=no_authorities),
        patch("os.fsync", lambda _: None),
    ):
        os.environ.pop("SSL_CERT_FILE", None)
        yield


@contextmanager
def on_own_cores():
    """Keeps a test process whose Polars has one thread to its share of the cores, in which its threads take turns.

    A small run hands work from thread to thread thousands of times, and waking one on another core costs more than
    the work. Runs in the process still start a reader for each core of the machine.
    """
    if pl.thread_pool_size() > 1 or not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    number = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    share = sorted(cores)[number :: int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))] or cores
    for thread in psutil.Process().threads():  # later threads and children inherit both
        with suppress(OSError):  # the thread has ended, or the system forbids it
            os.sched_setaffinity(thread.id, share)
            os.sched_setscheduler(thread.id, os.SCHED_BATCH, os.sched_param(0))
    with patch("os.sched_getaffinity", lambda _: cores):
        yield
