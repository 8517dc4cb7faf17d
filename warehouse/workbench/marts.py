"""The published marts, kept open from one request to the next."""

import threading
from collections.abc import Callable, Hashable
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import polars as pl

from warehouse.query.queries import frame
from warehouse.query.views import open_empty_marts, open_marts
from warehouse.release.published import Published

Result = TypeVar("Result")


class Marts:
    """One version of the marts, which many threads may query. Before the first run every mart is empty."""

    def __init__(self, data: Path) -> None:
        self.data, self.folder = data, (data / "marts").resolve()
        self.is_published = self.folder.is_dir()
        self.published = Published(data)
        self._connection = open_marts(data) if self.is_published else open_empty_marts()
        self._connection.execute("SET GLOBAL parquet_metadata_cache = true")  # a version's files never change
        self._kept: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    @property
    def published_at(self) -> datetime | None:
        noted = self.published.state.get("published_at")
        return datetime.fromisoformat(noted).astimezone() if noted else None

    def cursor(self) -> duckdb.DuckDBPyConnection:
        """A connection for the calling thread."""
        return self._connection.cursor()

    def query(self, sql: str, **parameters: object) -> pl.DataFrame:
        with self.cursor() as cursor:
            return frame(cursor, sql, **parameters)

    def working_table(self, name: str) -> pl.LazyFrame | None:
        table = self.published.table(name)
        return table.scan() if table else None

    def kept(self, key: Hashable, make: Callable[[], Result]) -> Result:
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._kept:
                self._kept[key] = make()
        return self._kept[key]


def once_per_version(function: Callable[..., Result]) -> Callable[..., Result]:
    """Keeps a function's result with the marts that are its first argument."""

    @wraps(function)
    def remembered(marts: Marts, *arguments: Hashable) -> Result:
        return marts.kept((function, *arguments), lambda: function(marts, *arguments))

    return remembered


class CurrentMarts:
    """Follows a data folder from one publication to the next."""

    def __init__(self, data: Path) -> None:
        self._data, self._lock = data, threading.Lock()
        self._marts: Marts | None = None

    def __call__(self) -> Marts:
        with self._lock:
            # A run may publish while they are being opened, so the link is read again afterwards.
            while not self._marts or self._marts.folder != (self._data / "marts").resolve():
                self._marts = Marts(self._data)
            return self._marts
