"""One DuckDB file with the rows inside it. A copy is brought up to date, and then takes its place."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from warehouse import WarehouseError
from warehouse.engine import connect
from warehouse.export.contents import BY_YEAR, ChunkCounts, ExportContents, ExportedTable
from warehouse.export.ledger import LEDGER, LEDGER_COLUMNS, UpdatePlan, plan
from warehouse.export.sending import send
from warehouse.export.sent_files import SentFiles
from warehouse.progress import Advance
from warehouse.query.views import STORAGE_VERSION, comments, identifier, quoted
from warehouse.release.publish import flush

_OBJECTS = """
    SELECT table_name, table_type FROM information_schema.tables
    WHERE (table_catalog, table_schema) = ('export', 'main')
"""


def export_duckdb(contents: ExportContents, target: Path, advance: Advance) -> ChunkCounts:
    """Brings a copy of the target up to date, and renames it into place."""
    if Path(f"{target}.wal").exists():
        raise WarehouseError("another program has changes to it that are not saved. Close that first")
    draft = target.with_name(f".{target.name}.bonita-new")
    with connect(memory_limit="2GB") as connection:
        connection.execute("SET enable_progress_bar = false")
        _remove(draft)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():  # its readers may hold a lock, and its owner may have added tables
                shutil.copy(target, draft)
            storage = "" if target.exists() else f"(STORAGE_VERSION {quoted(STORAGE_VERSION)})"
            connection.execute(f"ATTACH {quoted(draft)} AS export {storage}; USE export")
            present = dict(connection.execute(_OBJECTS).fetchall())
            tables = [
                replace(table, is_stored_as_view=_suits_a_view(table, contents, present)) for table in contents.tables
            ]
            ledger = connection.execute(f"FROM {LEDGER}").fetchall() if LEDGER in present else []
            changes = plan(contents, tables, ledger, present)
            if changes.is_empty:
                return changes.sent
            sent = SentFiles(contents.data, target)
            connection.execute("BEGIN")
            _reshape(connection, changes, present)
            counts = send(contents, changes, _Tables(connection, contents), sent, advance)
            connection.execute(f"CREATE OR REPLACE TABLE {LEDGER} ({LEDGER_COLUMNS})")
            connection.executemany(f"INSERT INTO {LEDGER} VALUES (?, ?, ?)", changes.ledger_rows)
            connection.execute("COMMIT; CHECKPOINT; USE memory; DETACH export")
            flush(draft)
            draft.replace(target)
        finally:
            connection.close()
            _remove(draft)
    sent.keep_only(changes.held_files)
    return counts


@dataclass
class _Tables:
    """The draft's tables, as a `Database`."""

    connection: duckdb.DuckDBPyConnection
    contents: ExportContents

    def clear(self, table: str, condition: str) -> None:
        self.connection.execute(f"DELETE FROM {table} WHERE {condition}")

    def insert(self, table: ExportedTable, rows: str) -> int:
        return self._execute(f"INSERT INTO {table.name} FROM sent_rows", rows)

    def delete(self, table: ExportedTable, condition: str, rows: str) -> int:
        if "rowid" in map(str.lower, table.columns):  # a user's column, which hides DuckDB's own
            return 0
        cells = f"row({', '.join(map(identifier, table.columns))})"
        statement = f"""
            DELETE FROM {table.name} WHERE rowid IN (
                SELECT unnest(list(place)[:copies])
                FROM (SELECT rowid AS place, {cells} AS cells FROM {table.name} WHERE {condition}) held
                JOIN (SELECT {cells} AS cells, count(*) AS copies FROM gone_rows GROUP BY 1) gone
                    ON held.cells IS NOT DISTINCT FROM gone.cells
                GROUP BY gone.cells, copies
            )
        """
        # In a table they have a known size, so that the join holds them and not the chunk.
        return self._execute(f"CREATE OR REPLACE TEMP TABLE gone_rows AS FROM sent_rows; {statement}", rows)

    def _execute(self, statement: str, rows: str) -> int:
        self.connection.register("sent_rows", self.contents.batches(rows))
        [(count,)] = self.connection.execute(statement).fetchall()
        self.connection.unregister("sent_rows")
        return count


def _suits_a_view(table: ExportedTable, contents: ExportContents, present: dict[str, str]) -> bool:
    """Whether a view of the file's own tables would show all the rows that it should, though they may lack years."""
    if not table.view or not contents.years:
        return bool(table.view)
    if table.name in BY_YEAR:
        return present.get(table.name, "VIEW") == "VIEW"
    return all(mart.is_undivided for mart in contents.tables if mart.name in table.view.marts)


def _reshape(connection: duckdb.DuckDBPyConnection, changes: UpdatePlan, present: dict[str, str]) -> None:
    for name in (*changes.dropped, *(table.name for table in changes.reshaped if table.name in present)):
        connection.execute(f"DROP {'VIEW' if present[name] == 'VIEW' else 'TABLE'} {identifier(name)}")
    for table in changes.reshaped:
        connection.execute(_definition(table))
        described = {name: description for name, (_, description) in table.columns.items()}
        kind = "VIEW" if table.is_stored_as_view else "TABLE"
        connection.execute(comments(kind, table.name, table.description, described))


def _definition(table: ExportedTable) -> str:
    if table.view and table.is_stored_as_view:
        return f"CREATE VIEW {table.name} AS {table.view.query}"
    columns = ", ".join(f"{identifier(name)} {kind}" for name, (kind, _) in table.columns.items())
    return f"CREATE TABLE {table.name} ({columns})"


def _remove(draft: Path) -> None:
    for path in (draft, Path(f"{draft}.wal")):
        path.unlink(missing_ok=True)
