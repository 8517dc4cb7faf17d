"""A database keeps a list of the tables that were exported to it, with the digests of each chunk and its files."""

import json
from collections.abc import Collection, Sequence
from typing import NamedTuple

from warehouse import WarehouseError
from warehouse.export.contents import ChunkCounts, ExportChunk, ExportContents, ExportedTable, TableUpdate

LEDGER = "bonita_export"
LEDGER_COLUMNS = "name text, shape text, pieces text"
Row = tuple[str, str, str]


class HeldChunk(NamedTuple):
    """The digests of a chunk that a database holds, of the files that its rows came from, and of their expansion."""

    digest: str
    expansion: str = ""
    files: Sequence[str] = ()  # none if they are not known

    @classmethod
    def of(cls, chunk: ExportChunk) -> "HeldChunk":
        return cls(chunk.digest, chunk.expansion.digest if chunk.expansion else "", [f.digest for f in chunk.files])

    @classmethod
    def parsed(cls, text: str) -> "HeldChunk":
        digest, _, rest = text.partition(":")
        expansion, _, files = rest.partition(":")
        return cls(digest, expansion, files.split())

    @property
    def text(self) -> str:
        return f"{self.digest}:{self.expansion}:{' '.join(self.files)}"


class HeldTable(NamedTuple):
    shape: str
    chunks: dict[str, HeldChunk]


class DueChunk(NamedTuple):
    """A chunk that a database lacks, with the one that it holds in its place."""

    table: ExportedTable
    key: str
    chunk: ExportChunk
    held: HeldChunk | None


class UpdatePlan(NamedTuple):
    """The changes that bring a target database up to date."""

    dropped: list[str]  # tables that we exported, and that are no longer among the marts
    reshaped: list[ExportedTable]  # new, or with other columns
    cleared: list[tuple[str, str]]  # a table, and the condition on the rows of a chunk that it no longer has
    due: list[DueChunk]
    ledger: dict[str, HeldTable]  # a due chunk is entered when it is sent
    sent: ChunkCounts

    @property
    def is_empty(self) -> bool:
        return not (self.dropped or self.reshaped or self.cleared or self.due)

    @property
    def ledger_rows(self) -> list[Row]:
        return [
            (name, shape, json.dumps({key: chunk.text for key, chunk in chunks.items()}))
            for name, (shape, chunks) in self.ledger.items()
        ]

    @property
    def held_files(self) -> set[str]:
        return {file for table in self.ledger.values() for chunk in table.chunks.values() for file in chunk.files}


def rows_of_chunk(key: str) -> str:
    """The SQL condition that a chunk's rows meet."""
    return f"fiscal_year = {int(key)}" if key else "true"


def plan(
    contents: ExportContents, tables: Sequence[ExportedTable], ledger: Sequence[Row], present: Collection[str]
) -> UpdatePlan:
    """What brings a database up to date. A partial export leaves the other tables and their ledger rows alone."""
    known = {
        name: HeldTable(shape, {key: HeldChunk.parsed(text) for key, text in json.loads(listed).items()})
        for name, shape, listed in ledger
        if name in present
    }
    if foreign := [table.name for table in tables if table.name in present and table.name not in known]:
        raise WarehouseError(f"it has a table or view {foreign[0]} that is not Bonita's. Nothing was changed")
    reshaped, cleared, due, entries, total = [], [], [], {}, 0
    for table in tables:
        shape, before = known.get(table.name, HeldTable("", {}))
        # A view lists no chunks, and shows every year.
        held = {key: chunk.digest for key, chunk in before.items()} or ({"": "view"} if table.name in known else {})
        update = (
            TableUpdate({}, [])
            if table.is_stored_as_view
            else table.update_for(contents.years, held, shape != table.shape)
        )
        if shape != table.shape:
            reshaped.append(table)
            before, held = {}, {}
        staying = {key: chunk for key, chunk in before.items() if key in update.chunks or key in update.spared}
        cleared += [(table.name, rows_of_chunk(key)) for key in before if key not in staying]
        due += [
            DueChunk(table, key, chunk, before.get(key))
            for key, chunk in update.chunks.items()
            if held.get(key) != chunk.digest
        ]
        entries[table.name] = HeldTable(table.shape, staying)
        total += len(update.chunks)
    others = sorted(known.keys() - entries.keys())
    if contents.is_partial:
        entries |= {name: known[name] for name in others}
    return UpdatePlan(
        [] if contents.is_partial else others, reshaped, cleared, due, entries, ChunkCounts(len(due), total - len(due))
    )
