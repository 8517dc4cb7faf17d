"""The private DuckDB file. The modules beside this one hold the SQL for each thing that it keeps."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import duckdb
import polars as pl

from extract.faults import is_machine_fault
from transform.placing.macros import define_macros
from warehouse import WarehouseError
from warehouse.engine import connect
from warehouse.store.migrations.ocr_cache import migrate_ocr_cache
from warehouse.store.migrations.tables import migrate

STORE_NAME = "warehouse.duckdb"
_LOG_MB = 1024  # of commits between two checkpoints, each of which takes seconds in a large store
_SQL_TYPES: dict[object, str] = {
    **{pl.String: "VARCHAR", pl.Boolean: "BOOLEAN", pl.Float64: "DOUBLE"},
    **{pl.Int8: "TINYINT", pl.Int32: "INTEGER", pl.UInt64: "UBIGINT"},
}


class Store:
    """The open warehouse.duckdb, created or migrated as needed. Only one process can hold it."""

    def __init__(self, data: Path, memory_mb: int = 1200) -> None:
        self.data, self._memory_mb = data, memory_mb
        path = data / STORE_NAME
        if not path.exists():
            _create(path)
        try:
            self.connection = connect(path, memory_limit=f"{memory_mb}MB")
        except duckdb.Error as error:
            raise WarehouseError(f"{path} cannot be opened: {error}") from error
        try:
            self.connection.execute(f"SET enable_progress_bar = false; SET checkpoint_threshold = '{_LOG_MB}MB'")
            self.connection.execute("SET max_vacuum_tasks = 10000")  # so that a large load leaves none to the next run
            migrate(self.connection, path)
            migrate_ocr_cache(data / "ocr")
            define_macros(self.connection)
        except BaseException:
            self.connection.close()
            raise

    def close(self) -> None:
        self.connection.close()

    def checkpoint(self) -> None:
        """Writes what is committed into the file. Until then, small commits stay in memory, uncompressed."""
        self.connection.execute("CHECKPOINT")

    def free_memory(self) -> None:
        """Makes DuckDB drop what it has cached, which it otherwise keeps until it meets its limit."""
        with suppress(duckdb.OutOfMemoryException):
            self.connection.execute(f"SET memory_limit = '{self._memory_mb // 5}MB'")
        self.connection.execute(f"SET memory_limit = '{self._memory_mb}MB'")

    def query(self, sql: str, *parameters: object, **frames: pl.DataFrame) -> pl.DataFrame:
        """Runs SQL that may name the given frames as tables."""
        for name, frame in frames.items():
            self.connection.register(name, frame.to_arrow())
        relation = self.connection.sql(sql, params=parameters or None)
        result = pl.DataFrame(None if relation is None else relation.to_arrow_table())
        for name in frames:
            self.connection.unregister(name)
        return result

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
            self.connection.commit()
        except BaseException:
            vars(self).pop("_facts", None)
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise

    def fact(self, name: str, default: str = "") -> str:
        """A value from the store's table of named values."""
        return self._facts.get(name, default)

    def set_fact(self, name: str, value: object) -> None:
        # INSERT OR REPLACE takes thrice as long to plan as either.
        change = (
            "UPDATE facts SET value = $2 WHERE name = $1"
            if name in self._facts
            else "INSERT INTO facts VALUES ($1, $2)"
        )
        self.connection.execute(change, [name, str(value)])
        self._facts[name] = str(value)

    @cached_property
    def _facts(self) -> dict[str, str]:
        """A copy of the table, which only `set_fact` writes to. A transaction that fails drops it."""
        return dict(self.connection.execute("SELECT name, value FROM facts").fetchall())

    @cached_property
    def pseudonym_key(self) -> str:
        """The secret key of persons' pseudonyms. It is made once for each warehouse, and never published."""
        if not self.fact("pseudonym_key"):
            self.set_fact("pseudonym_key", secrets.token_hex(32))
        return self.fact("pseudonym_key")

    def replace_with_empty(self, table: str, schema: pl.Schema) -> None:
        columns = ", ".join(f'"{name}" {_SQL_TYPES[dtype.base_type()]}' for name, dtype in schema.items())
        self.connection.execute(f"CREATE OR REPLACE TABLE {table} ({columns})")

    def insert(self, table: str, frame: pl.DataFrame) -> None:
        if not frame.is_empty():
            # DuckDB finds the variable by its name. If it were registered, its memory would be held until the commit.
            incoming = frame.to_arrow()  # noqa: F841
            self.connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")

    def delete(self, tables: Iterable[str], keys: pl.Series) -> None:
        """Deletes from each table the rows that have one of these keys, in the column of the series' name."""
        if not keys.is_empty():
            deletions = (f"DELETE FROM {table} WHERE {keys.name} IN (FROM gone)" for table in tables)
            self.query(";".join(deletions), gone=keys.to_frame())


def is_environment_fault(fault: BaseException) -> bool:
    """Whether a fault is the machine's or the data folder's, so that no input file is to blame."""
    outside = (OSError, WarehouseError, duckdb.IOException, duckdb.OutOfMemoryException, duckdb.FatalException)
    interrupted = (duckdb.TransactionException, duckdb.InterruptException)
    return is_machine_fault(fault) or isinstance(fault, outside + interrupted)


def _create(path: Path) -> None:
    """Creates the store under another name first, so that a run killed here leaves no half-made file."""
    draft = path.with_suffix(".new")
    for leftover in (draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    with connect(draft) as connection:
        migrate(connection, path)
        connection.execute("CHECKPOINT")
    draft.rename(path)
