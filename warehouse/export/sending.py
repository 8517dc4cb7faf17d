"""Sends a database the rows that went or came, or a whole chunk where those cannot be known."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import duckdb

from warehouse.export.contents import ChunkCounts, ExportChunk, ExportContents, ExportedTable, SourceFile, reading
from warehouse.export.ledger import DueChunk, HeldChunk, UpdatePlan, rows_of_chunk
from warehouse.export.sent_files import SentFiles
from warehouse.progress import Advance, tracked

_COPIES = "_bonita_copies"


class Database(Protocol):
    """A target, within its transaction. Rows are given as queries on the export's contents."""

    def clear(self, table: str, condition: str) -> None: ...

    def insert(self, table: ExportedTable, rows: str) -> int:
        """Adds the rows, and returns their number."""

    def delete(self, table: ExportedTable, condition: str, rows: str) -> int:
        """Deletes one equal row for each of these, among those that meet the condition. Returns how many it found."""


class Difference(NamedTuple):
    """Queries for the rows that went and came. A row is there as often as it went or came."""

    gone: str
    come: str


def send(
    contents: ExportContents, changes: UpdatePlan, database: Database, sent: SentFiles, advance: Advance
) -> ChunkCounts:
    """Changes the database's rows as planned, and enters in the plan's ledger what it then holds."""
    sent.keep_only(changes.held_files)  # so that those of failed exports do not add up
    for name, condition in changes.cleared:
        database.clear(name, condition)
    rows = 0
    for due in tracked(changes.due, advance):
        chunk = due.chunk
        sent.add(chunk.files)
        if not chunk.files:
            file = sent.written(contents.connection, chunk.query)
            chunk = ExportChunk(chunk.digest, reading([file.path]), [file])
        rows += _send_chunk(contents.connection, due._replace(chunk=chunk), database, sent)
        changes.ledger[due.table.name].chunks[due.key] = HeldChunk.of(chunk)
    return changes.sent._replace(rows=rows)


def _send_chunk(connection: duckdb.DuckDBPyConnection, due: DueChunk, database: Database, sent: SentFiles) -> int:
    """Returns how many rows were sent, to be deleted or inserted."""
    table, key, chunk, held = due
    if held is None:
        return database.insert(table, chunk.query)
    if difference := _difference(connection, held, chunk, sent):
        gone = _count(connection, difference.gone)
        is_worthwhile = not gone or gone + _count(connection, difference.come) < _count(connection, chunk.query)
        # If a row is not found, somebody else has changed the table.
        if is_worthwhile and (not gone or database.delete(table, rows_of_chunk(key), difference.gone) == gone):
            return gone + database.insert(table, difference.come)
    database.clear(table.name, rows_of_chunk(key))
    return database.insert(table, chunk.query)


def _difference(
    connection: duckdb.DuckDBPyConnection, held: HeldChunk, chunk: ExportChunk, sent: SentFiles
) -> Difference | None:
    """How the chunk differs from the one that is held, or None if that cannot be told. Files of both are not read."""
    if not held.files or held.expansion != HeldChunk.of(chunk).expansion:
        return None
    before, now = Counter(held.files), Counter(file.digest for file in chunk.files)
    if (gone := sent.intact(list((before - now).elements()))) is None:
        return None
    paths = dict(chunk.files)
    come = [paths[digest] for digest in (now - before).elements()]
    difference = Difference(_rows_in(gone, chunk.files[0]), _rows_in(come, chunk.files[0]))
    try:
        if gone and come:
            difference = _netted(connection, "changed_in_files", difference)
        if chunk.expansion:
            difference = Difference(*map(chunk.expansion.of, difference))
            if gone and come:
                difference = _netted(connection, "changed_in_view", difference)
    except duckdb.OutOfMemoryException:
        return None
    return difference


def _rows_in(paths: Sequence[Path], sample: SourceFile) -> str:
    return reading(paths) if paths else f"{reading([sample.path])} WHERE false"


def _netted(connection: duckdb.DuckDBPyConnection, name: str, difference: Difference) -> Difference:
    """The difference less the rows that both went and came, which is kept in a temporary table of this name."""
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE {name} AS
        SELECT * EXCLUDE ({_COPIES}), sum({_COPIES})::BIGINT AS {_COPIES} FROM (
            SELECT *, -1 AS {_COPIES} FROM ({difference.gone})
            UNION ALL BY NAME SELECT *, 1 AS {_COPIES} FROM ({difference.come})
        ) AS sides GROUP BY ALL HAVING sum(sides.{_COPIES}) <> 0
    """)
    repeated = (f"SELECT * REPLACE (unnest(range({sign} * {_COPIES})) AS {_COPIES}) FROM {name}" for sign in (-1, 1))
    return Difference(*(f"SELECT * EXCLUDE ({_COPIES}) FROM ({rows})" for rows in repeated))


def _count(connection: duckdb.DuckDBPyConnection, rows: str) -> int:
    [(count,)] = connection.execute(f"SELECT count(*) FROM ({rows})").fetchall()
    return count
