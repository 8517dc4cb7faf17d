"""Tables in PostgreSQL, changed in one transaction. Only rows are replaced, so the user's views and grants stay."""

import io
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

import psycopg
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from warehouse import WarehouseError
from warehouse.export.contents import ChunkCounts, ExportContents, ExportedTable
from warehouse.export.ledger import LEDGER, LEDGER_COLUMNS, plan
from warehouse.export.postgres_connection import connect, one_line, split_schema
from warehouse.export.sending import send
from warehouse.export.sent_files import SentFiles
from warehouse.progress import Advance
from warehouse.query.views import comments, identifier

_TYPES = {"VARCHAR": "text", "DOUBLE": "double precision", "TIMESTAMP": "timestamp without time zone"}
_GONE = "pg_temp.gone_rows"
_COLUMNS = """
    SELECT table_name, column_name, data_type FROM information_schema.columns WHERE table_schema = current_schema()
"""


def export_postgres(contents: ExportContents, url: str, advance: Advance) -> ChunkCounts:
    """Brings the tables of a PostgreSQL schema up to date, in one transaction."""
    address, schema = split_schema(url)
    with closing(connect(address)) as connection:
        try:
            connection.execute("SET LOCAL standard_conforming_strings = on; SET LOCAL lock_timeout = '5min'")
            connection.execute("SET LOCAL extra_float_digits = 3")  # rows are compared as text
            if schema:
                _use_schema(connection, schema)
            connection.execute("SELECT pg_advisory_xact_lock(hashtext('bonita ' || current_schema()))")
            return _update(connection, contents, advance)
        except psycopg.Error as error:
            if connection.broken:
                raise ConnectionError(f"the connection to the server was lost: {one_line(error)}") from None
            raise WarehouseError(one_line(error)) from None


def _use_schema(connection: psycopg.Connection, name: str) -> None:
    if not connection.execute("SELECT FROM pg_namespace WHERE nspname = %s", [name]).rowcount:
        connection.execute(f"CREATE SCHEMA {identifier(name)}")
    connection.execute(f"SET LOCAL search_path = {identifier(name)}")


def _update(connection: psycopg.Connection, contents: ExportContents, advance: Advance) -> ChunkCounts:
    present: dict[str, dict[str, str]] = {}
    for table_name, column, kind in connection.execute(_COLUMNS):
        present.setdefault(table_name, {})[column] = kind
    if LEDGER not in present:
        connection.execute(f"CREATE TABLE {LEDGER} ({LEDGER_COLUMNS})")
    changes = plan(contents, contents.tables, connection.execute(f"TABLE {LEDGER}").fetchall(), present)
    if changes.is_empty:
        return changes.sent
    for name in changes.dropped:
        connection.execute(f"DROP TABLE {identifier(name)}")
    for table in changes.reshaped:
        connection.execute(";".join(_reshaping(table, present.get(table.name))))
    [(schema,)] = connection.execute("SELECT current_schema()")
    sent = SentFiles(contents.data, (connection.info.host, connection.info.port, connection.info.dbname, schema))
    counts = send(contents, changes, _Tables(connection, contents), sent, advance)
    for table in changes.reshaped:  # after the rows, which is several times quicker
        if "company_key" in table.columns and table.name not in present:
            connection.execute(f"CREATE INDEX ON {table.name} (company_key)")
    connection.execute(f"DELETE FROM {LEDGER}")
    connection.cursor().executemany(f"INSERT INTO {LEDGER} VALUES (%s, %s, %s)", changes.ledger_rows)
    connection.commit()
    sent.keep_only(changes.held_files)
    return counts


@dataclass
class _Tables:
    """The schema's tables, as a `Database`."""

    connection: psycopg.Connection
    contents: ExportContents

    def clear(self, table: str, condition: str) -> None:
        self.connection.execute(f"DELETE FROM {table} WHERE {condition}")

    def insert(self, table: ExportedTable, rows: str) -> int:
        return self._copy(table.name, table, rows)

    def delete(self, table: ExportedTable, condition: str, rows: str) -> int:
        execute, columns = self.connection.execute, ", ".join(map(identifier, table.columns))
        if not execute("SELECT WHERE has_database_privilege(current_database(), 'TEMP')").rowcount:
            return 0
        execute(f"CREATE TEMP TABLE {_GONE} AS SELECT {columns} FROM {table.name} LIMIT 0")
        self._copy(_GONE, table, rows)
        if "company_key" in table.columns and not execute(f"SELECT FROM {_GONE} WHERE company_key IS NULL").rowcount:
            execute(f"ANALYZE {_GONE} (company_key)")
            condition += f" AND company_key IN (SELECT company_key FROM {_GONE})"  # which the index finds
        cells = f'ROW({columns})::text COLLATE "C"'  # as text, nulls are equal too
        deleted = execute(f"""
            WITH held AS MATERIALIZED (SELECT ctid AS place, {cells} AS cells FROM {table.name} WHERE {condition}),
                gone AS (SELECT {cells} AS cells, count(*) AS copies FROM {_GONE} GROUP BY 1)
            DELETE FROM {table.name} WHERE ctid = ANY(ARRAY(
                SELECT unnest((array_agg(place))[:copies])
                FROM held JOIN gone USING (cells) GROUP BY cells, copies
            ))
        """).rowcount
        execute(f"DROP TABLE {_GONE}")
        return deleted

    def _copy(self, name: str, table: ExportedTable, rows: str) -> int:
        cursor, columns = self.connection.cursor(), ", ".join(map(identifier, table.columns))
        with cursor.copy(f"COPY {name} ({columns}) FROM STDIN (FORMAT csv)") as copy:
            for lines in _as_csv(self.contents.batches(rows)):
                copy.write(lines)
        return cursor.rowcount


def _reshaping(table: ExportedTable, present: dict[str, str] | None) -> list[str]:
    """The statements that create a table, or empty it and change its columns."""
    wanted = {name: _TYPES.get(kind, kind.lower()) for name, (kind, _) in table.columns.items()}
    if present is None:
        steps = [
            f"CREATE TABLE {table.name} ({', '.join(f'{identifier(name)} {kind}' for name, kind in wanted.items())})"
        ]
    else:
        changes = [f"DROP {identifier(name)}" for name, kind in present.items() if wanted.get(name) != kind]
        changes += [f"ADD {identifier(name)} {kind}" for name, kind in wanted.items() if present.get(name) != kind]
        steps = [f"DELETE FROM {table.name}", *(f"ALTER TABLE {table.name} {change}" for change in changes)]
    described = {name: description for name, (_, description) in table.columns.items()}
    return [*steps, comments("TABLE", table.name, table.description, described)]


def _as_csv(batches: pa.RecordBatchReader) -> Iterator[bytes]:
    """The batches as CSV for COPY.

    Text is always quoted, so it is never taken for a null. PostgreSQL cannot hold the character zero.
    """
    for batch in batches:
        columns = [
            pc.replace_substring(column, "\0", "\ufffd") if column.type == pa.string() else column
            for column in batch.columns
        ]
        options = pyarrow.csv.WriteOptions(include_header=False)
        pyarrow.csv.write_csv(pa.record_batch(columns, batch.schema.names), text := io.BytesIO(), options)
        yield text.getvalue()
