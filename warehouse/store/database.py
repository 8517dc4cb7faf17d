"""The private DuckDB file: what was read from each content, and the canonical rows made of it."""

import io
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import duckdb
import polars as pl

from transform.mapping.canonical import canonical_schemas
from warehouse import WarehouseError
from warehouse.store.schema import BY_READING, BY_STATEMENT, migrate

STORE_NAME = "warehouse.duckdb"


@dataclass
class Batch:
    """Readings on their way in. Ids count from 0 within the batch."""

    frames: dict[str, pl.DataFrame] = field(default_factory=dict)  # by table
    records: list[tuple[int, str, bytes]] = field(default_factory=list)  # reading, kind of record, Parquet
    failures: dict[str, str] = field(default_factory=dict)  # by SHA-256: passing faults, which are not stored


class Store:
    def __init__(self, data: Path, memory_mb: int = 1500) -> None:
        path = data / STORE_NAME
        if not path.exists():
            _create(path)
        try:
            self.connection = duckdb.connect(path, config={"memory_limit": f"{memory_mb}MB"})
        except duckdb.Error as error:
            raise WarehouseError(f"{path} cannot be opened: {error}") from error
        try:
            self.connection.execute("SET enable_progress_bar = false")
            migrate(self.connection, path)
        except BaseException:
            self.connection.close()
            raise

    def close(self) -> None:
        self.connection.close()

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
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    def fact(self, name: str, default: str = "") -> str:
        found = self.query("SELECT value FROM facts WHERE name = ?", name)
        return found.item() if len(found) else default

    def set_fact(self, name: str, value: object) -> None:
        self.connection.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", [name, str(value)])

    @cached_property
    def pseudonym_key(self) -> str:
        """Made once for each warehouse, and never published."""
        if not self.fact("pseudonym_key"):
            self.set_fact("pseudonym_key", secrets.token_hex(32))
        return self.fact("pseudonym_key")

    def insert(self, table: str, frame: pl.DataFrame) -> None:
        if not frame.is_empty():
            self.query(f"INSERT INTO {table} BY NAME FROM incoming", incoming=frame)

    def add(self, batch: Batch) -> None:
        """Ids are never used twice, so they can stand for the content in digests."""
        first = {name: int(self.fact(f"next_{name}", "0")) for name in ("reading_id", "statement_id")}
        for table, frame in batch.frames.items():
            shifted = (pl.col(name).cast(pl.UInt64) + start for name, start in first.items() if name in frame)
            self.insert(table, frame.with_columns(shifted))
        for index, kind, parquet in batch.records:
            self._add_records(kind, pl.read_parquet(io.BytesIO(parquet)), first["reading_id"] + index)
        for name, table in (("reading_id", "readings"), ("statement_id", "raw_statements")):
            self.set_fact(f"next_{name}", first[name] + len(batch.frames.get(table, ())))

    def _add_records(self, kind: str, records: pl.DataFrame, reading_id: int) -> None:
        records = records.with_columns(reading_id=pl.lit(reading_id, pl.UInt64))
        if kind == "panel":
            amounts = [name for name, dtype in records.schema.items() if dtype == pl.Float64 and name != "unit"]
            for name in sorted(set(amounts) - set(self.query("FROM raw_panel LIMIT 0").columns)):
                self.connection.execute(f'ALTER TABLE raw_panel ADD COLUMN "{name}" DOUBLE')
            years = records.group_by("reading_id", fiscal_year=pl.col("period_end").dt.year()).agg(rows=pl.len())
            self.insert("panel_years", years.with_columns(amounts=pl.lit(amounts, pl.List(pl.String))))
        self.insert(f"raw_{kind}", records)

    def replace_files(self, files: pl.DataFrame, generation: int) -> None:
        """A file whose content is the same keeps its seniority over later copies."""
        self.query(
            """
            CREATE OR REPLACE TEMP TABLE arriving AS
            SELECT seen.*, coalesce(known.first_seen, ?) AS first_seen
            FROM seen LEFT JOIN files known USING (file, sha256)
            -- A file that cannot be opened tonight keeps what was read from it.
            WHERE seen.stamp IS NOT NULL OR seen.file NOT IN (SELECT file FROM files WHERE sha256 IS NOT NULL)
            """,
            generation,
            seen=files,
        )
        self.connection.execute("""
            DELETE FROM files WHERE file IN (SELECT file FROM arriving);
            INSERT INTO files BY NAME FROM arriving;
            DROP TABLE arriving
        """)

    def forget(self, where: str, **frames: pl.DataFrame) -> None:
        """Deletes the readings that meet a condition, with all that was made of them."""
        readings = self.query(f"SELECT reading_id FROM readings WHERE {where}", **frames)
        if readings.is_empty():
            return
        statements = self.query(
            "SELECT statement_id FROM raw_statements SEMI JOIN gone USING (reading_id)", gone=readings
        )
        for table in (*BY_STATEMENT, *(canonical_schemas() if self.fact("mapping") else ())):
            self.query(f"DELETE FROM {table} WHERE statement_id IN (FROM gone)", gone=statements)
        for table in BY_READING:
            self.query(f"DELETE FROM {table} WHERE reading_id IN (FROM gone)", gone=readings)

    def use_mapping(self, version: str) -> None:
        """Canonical rows made by another version of the forms or the code are dropped, to be made again."""
        if self.fact("mapping") != version:
            with self.transaction():
                for table, schema in canonical_schemas().items():
                    self.query(f"CREATE OR REPLACE TABLE {table} AS FROM shape", shape=pl.DataFrame(schema=schema))
                self.set_fact("mapping", version)
                self.set_fact("first_unmapped", 0)

    def unmapped(self, size: int = 15_000) -> Iterator[tuple[pl.DataFrame, pl.DataFrame, int]]:
        """Statements and their lines, some at a time, each time with the id after them."""
        end = int(self.fact("next_statement_id", "0"))
        for first in range(int(self.fact("first_unmapped")), end, size):
            span = f"WHERE statement_id >= {first} AND statement_id < {first + size}"
            lines = self.query(f"SELECT * EXCLUDE (top, bottom, row) FROM raw_lines {span}")
            yield self.query(f"FROM raw_statements {span}"), lines, min(first + size, end)

    def digest(self) -> str:
        """Changes whenever anything that feeds the marts does."""
        return self.query("""
            SELECT concat(
                (SELECT sum(hash(file, sha256, first_seen, error, reading_id))
                    FROM files LEFT JOIN readings USING (sha256)),
                ':', (SELECT sum(hash(sha256, note)) FROM withdrawals)
            )
        """).item()


def _create(path: Path) -> None:
    """Under another name first, so that a run killed here leaves no half-made file."""
    draft = path.with_suffix(".new")
    for leftover in (draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    with duckdb.connect(draft) as connection:
        migrate(connection, path)
        connection.execute("CHECKPOINT")
    draft.rename(path)
