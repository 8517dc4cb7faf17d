"""What an export holds: tables, each in chunks whose digests tell whether a target has them already."""

import glob
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from warehouse import WarehouseError, did_you_mean
from warehouse.engine import connect
from warehouse.marts.catalogue import MARTS
from warehouse.query.ready_views import ready_views
from warehouse.query.view import View
from warehouse.query.views import create_views, descriptions, quoted, views_of
from warehouse.release.fingerprints import fingerprint
from warehouse.release.parquet import ROW_GROUP
from warehouse.release.published import Published, require_marts
from warehouse.release.tables import File
from warehouse.store.migrations.published import current_rows

BY_YEAR = ("company_history", "score_terms", "sector_league")  # views whose years do not depend on each other
_ROW_BY_ROW = {"score_terms": "term_values"}  # views in which each row comes from a single row of this mart
_TYPES_BY_VIEW = """
    SELECT table_name, list((column_name, data_type) ORDER BY column_index) FROM duckdb_columns()
    WHERE NOT internal GROUP BY 1
"""


class SourceFile(NamedTuple):
    digest: str
    path: Path


class Expansion(NamedTuple):
    """A view that makes its rows of each row of one mart, so that it can be taken of any part of that mart."""

    digest: str  # of the query, and of the other marts that it reads
    mart: str
    query: str

    def of(self, rows: str) -> str:
        """The view's query on just these rows of the mart."""
        return f"WITH {self.mart} AS ({rows}) FROM ({self.query})"


class ExportChunk(NamedTuple):
    """What an export compares with its target: a fiscal year of a table, or a whole table that has no years."""

    digest: str
    query: str
    files: Sequence[SourceFile] = ()  # that hold exactly its rows, or those that it expands, if there are such
    expansion: Expansion | None = None


@dataclass
class ExportedTable:
    """A mart or a view, as it is exported."""

    name: str
    description: str
    columns: dict[str, tuple[str, str]]  # DuckDB's type, and the description
    chunks: dict[str, ExportChunk] = field(default_factory=dict)  # by fiscal year, or one under "", or none
    view: View | None = None  # set for a view whose marts are all exported
    is_stored_as_view: bool = False

    @property
    def shape(self) -> str:
        """A fingerprint of the table's definition, apart from its rows."""
        query = self.view.query if self.view and self.is_stored_as_view else None
        return fingerprint(self.description, self.columns, query)

    @property
    def no_rows(self) -> ExportChunk:
        """The chunk that stands for a table with no rows, so that a reader still finds its columns."""
        kinds = [(name, kind) for name, (kind, _) in self.columns.items()]
        return ExportChunk(fingerprint(self.name, kinds), f"FROM {self.name} LIMIT 0")

    @property
    def is_undivided(self) -> bool:
        return "" in self.chunks

    def update_for(self, years: Sequence[int], held: Mapping[str, str], is_reshaped: bool) -> "TableUpdate":
        """What an export of these years, or of all, is to update in a target that holds these keys and digests.

        A table has one set of columns. So where they have changed, the target's other years are sent again too.
        """
        empty = {"": self.no_rows}
        if not years or self.is_undivided or held.get("", self.no_rows.digest) != self.no_rows.digest:
            return TableUpdate(self.chunks or empty, [])
        chosen = {str(year) for year in years}
        others = [key for key in held if key and key not in chosen]
        if is_reshaped:
            if lost := [key for key in others if key not in self.chunks]:
                raise WarehouseError(
                    f"the columns of {self.name} have changed, and the marts no longer have its year {lost[0]}."
                    " Nothing was changed. Add that year to the export, which removes it"
                )
            chosen, others = chosen.union(others), []
        chunks = {key: chunk for key, chunk in self.chunks.items() if key in chosen}
        return TableUpdate(chunks if chunks or others else empty, others)


class TableUpdate(NamedTuple):
    """The chunks of one table that a target is to have, and the years in it that are left alone."""

    chunks: dict[str, ExportChunk]
    spared: list[str]  # the target's other years, which stay as they are


class ExportContents:
    """The chosen tables of the version that is current now, each with all its years."""

    def __init__(self, data: Path, names: Sequence[str], years: Sequence[int]) -> None:
        require_marts(data)
        self.data, self.published, self.years = data, Published(data), years
        self.is_partial = bool(names or years)
        if not self.published.state.get("run_id"):
            raise WarehouseError(f"the marts in {data} are damaged, or record no run. Do bonita run first")
        self.connection = connect(memory_limit="2GB")
        self.connection.execute(f"SET enable_progress_bar = false; SET temp_directory = {quoted(data / 'spill')}")
        create_views(self.connection, self.published.folder / "marts", self._source, _marts_behind(names))
        views, described = views_of(self.connection), descriptions(self.connection)
        types = dict(self.connection.execute(_TYPES_BY_VIEW).fetchall())
        if unknown := [name for name in names if name not in (*MARTS, *views)]:
            raise WarehouseError(f"no mart or view is called {unknown[0]}{did_you_mean(unknown[0], [*MARTS, *views])}")
        marts = [name for name in MARTS if name in (names or MARTS)]
        self.tables: list[ExportedTable] = []
        for name in (*marts, *(name for name, view in views.items() if name in names or set(view.marts) <= set(marts))):
            if name not in described:
                raise WarehouseError(f"{name}, or a mart that it shows, is missing from {data}. bonita run rebuilds it")
            description, of_columns = described[name]
            columns = {column: (kind, of_columns[column]) for column, kind in types[name]}
            table = ExportedTable(name, description, columns)
            table.chunks = self._of_view(name, views[name]) if name in views else self._of_mart(name)
            table.view = views[name] if name in views and set(views[name].marts) <= set(marts) else None
            self.tables.append(table)

    def batches(self, query: str) -> pa.RecordBatchReader:
        return self.connection.sql(query).to_arrow_reader(ROW_GROUP)

    def _files(self, mart: str) -> list[File]:
        files = self.published.files_of(mart)
        for file in (file for file in files if not self.published.is_intact(file)):
            raise WarehouseError(f"{self.published.folder / file.path} is missing or damaged. bonita run rebuilds it")
        return sorted(files, key=lambda file: file.path)

    def _source(self, mart: str) -> str:
        """The SQL that reads a mart's files."""
        if files := self._files(mart):
            return _parquet(self.published.folder / file.path for file in files)
        return f"{_parquet(list((self.published.folder / 'marts' / mart).glob('*.parquet'))[:1])} WHERE false"

    def _of_mart(self, name: str) -> dict[str, ExportChunk]:
        files = [file for file in self._files(name) if file.rows]
        is_by_year = all(file.year for file in files)
        chunks = {}
        for key in dict.fromkeys(str(file.year) if is_by_year else "" for file in files):
            year_files = [file for file in files if key in ("", str(file.year))]
            sources = [SourceFile(file.digest, self.published.folder / file.path) for file in year_files]
            digest, stored = fingerprint([file.digest for file in sources]), reading(file.path for file in sources)
            if (rows := current_rows(self.connection, stored, MARTS[name])) == stored:
                chunks[key] = ExportChunk(digest, rows, sources)
            else:
                chunks[key] = ExportChunk(fingerprint(digest, rows), rows)
        return chunks

    def _of_view(self, name: str, view: View) -> dict[str, ExportChunk]:
        files = [file for mart in view.marts for file in self._files(mart)]
        if mart := _ROW_BY_ROW.get(name):
            others = fingerprint(view.query, [file.digest for file in files if file.table != mart])
            expansion = Expansion(others, mart, view.query)
            return {
                key: ExportChunk(fingerprint(others, chunk.digest), expansion.of(chunk.query), chunk.files, expansion)
                for key, chunk in self._of_mart(mart).items()
            }
        if name not in BY_YEAR:
            return {"": ExportChunk(fingerprint(view.query, [file.digest for file in files]), f"FROM {name}")}
        return {
            str(year): ExportChunk(
                fingerprint(view.query, year, [file.digest for file in files if file.year in (None, year)]),
                f"FROM {name} WHERE fiscal_year = {year}",
            )
            for year in sorted({file.year for file in files if file.year})
        }


def _marts_behind(names: Sequence[str]) -> set[str]:
    """The marts that an export of these marts and views reads. With no names, all of them."""
    marts = {*(names or MARTS), *(mart for name, view in ready_views().items() if name in names for mart in view.marts)}
    return marts | {"term_values"} if "scores" in marts else marts  # its columns name the house models of latest_scores


def reading(paths: Iterable[Path]) -> str:
    """A query of these Parquet files' rows."""
    return f"FROM {_parquet(paths)}"


def _parquet(paths: Iterable[Path]) -> str:
    return f"read_parquet([{', '.join(quoted(glob.escape(str(path))) for path in paths)}], hive_partitioning = false)"


class ChunkCounts(NamedTuple):
    """How many chunks or files an export wrote, and how many the target already had."""

    written: int
    kept: int
    rows: int | None = None  # sent to a database, to be deleted or inserted
