"""What makes a small run cheaper in a test's process, without changing what it does."""

import gc
import os
import tempfile
from contextlib import contextmanager
from unittest.mock import patch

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
