"""The marts by name in DuckDB, with the ready views and their descriptions."""

import glob
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import duckdb

from warehouse.engine import connect
from warehouse.marts.catalogue import MARTS
from warehouse.query.ready_views import ready_views
from warehouse.query.view import View
from warehouse.release.published import require_marts
from warehouse.store.migrations.published import absent_rows, current_rows

NAME_FILE = ".name"  # in the marts, from which a copy of the analysts' database tells that it is stale
STORAGE_VERSION = "v1.0.0"  # the drivers in BI tools are often years old
_COLUMNS_BY_VIEW = """
    SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
    WHERE database_name = current_database() AND schema_name = current_schema() GROUP BY 1
"""


def quoted(text: object) -> str:
    """The text as an SQL string literal."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """The name quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'


def open_marts(data: Path, is_described: bool = False, only: Collection[str] = MARTS) -> duckdb.DuckDBPyConnection:
    """An in-memory database on the version that is current now. It holds no lock. Descriptions take half a second."""
    marts = require_marts(data)
    connection = connect()
    # A version's files never change, and each query would otherwise parse the footers of wide marts again.
    connection.execute("SET enable_progress_bar = false; SET parquet_metadata_cache = true")
    create_views(connection, marts, lambda name: _from_folder(marts, name), only)
    if is_described:
        describe_views(connection)
    return connection


def open_empty_marts() -> duckdb.DuckDBPyConnection:
    """An in-memory database with every mart and view, and no rows."""
    connection = connect()
    for name, mart in MARTS.items():
        columns = ", ".join(f"{identifier(column)} {declared.sql_type}" for column, declared in mart.columns.items())
        connection.execute(f"CREATE TABLE {name} ({columns})")
    for name, view in ready_views().items():
        connection.execute(f"CREATE VIEW {name} AS {view.query}")
    return connection


def _from_folder(marts: Path, name: str) -> str:
    return f"read_parquet({quoted(f'{glob.escape(str(marts))}/{name}/*.parquet')}, hive_partitioning = false)"


def create_views(
    connection: duckdb.DuckDBPyConnection, marts: Path, source: Callable[[str], str], only: Collection[str]
) -> None:
    """Creates a view of each mart in `only`, and the ready views that need no other.

    A mart that was lost gets none, so that it does not pass for an empty one. A view is bound only when it is used,
    since a command reads few of them.
    """
    created = set()
    for name, mart in ((name, mart) for name, mart in MARTS.items() if name in only):
        is_published = (marts / name).is_dir()
        rows = (
            current_rows(connection, f"FROM {source(name)}", mart) if is_published else absent_rows(marts, name, mart)
        )
        if rows:
            connection.execute(f"CREATE VIEW {name} WITH (DEFER_BINDING) AS {rows}")
            created.add(name)
    for name, view in ((name, view) for name, view in views_of(connection).items() if set(view.marts) <= created):
        connection.execute(f"CREATE VIEW {name} WITH (DEFER_BINDING) AS {view.query}")


def views_of(connection: duckdb.DuckDBPyConnection) -> dict[str, View]:
    """The ready views, with the house models that the columns of `term_values` show. No row is read."""
    with suppress(duckdb.CatalogException):
        return _views_with(connection.view("term_values").columns)
    return ready_views()


def _views_with(term_columns: Sequence[str]) -> dict[str, View]:
    house_terms = [name for name in term_columns if name not in MARTS["term_values"].columns]
    return ready_views(list(dict.fromkeys(name.partition("__")[0] for name in house_terms)))


def descriptions(connection: duckdb.DuckDBPyConnection) -> dict[str, tuple[str, dict[str, str]]]:
    """The description of each mart and view that the connection has, and those of its columns."""
    present = dict(connection.execute(_COLUMNS_BY_VIEW).fetchall())
    described = {}
    for name, mart in ((name, mart) for name, mart in MARTS.items() if name in present):
        user_columns = dict.fromkeys(present[name] if mart.has_more_columns else (), "From your own table or model.")
        described[name] = (
            mart.description,
            user_columns | {column: known.description for column, known in mart.columns.items()},
        )
    views = _views_with(present.get("term_values", ()))
    for name, view in ((name, view) for name, view in views.items() if name in present):
        described[name] = view.description, {column: view.description_of(column) for column in present[name]}
    return described


def comments(kind: str, name: str, description: str, columns: Mapping[str, str]) -> str:
    """The COMMENT statements for a table and its columns, in SQL that PostgreSQL takes too."""
    of_columns = (
        f"COMMENT ON COLUMN {name}.{identifier(column)} IS {quoted(text)}" for column, text in columns.items()
    )
    return ";".join([f"COMMENT ON {kind} {name} IS {quoted(description)}", *of_columns])


def describe_views(connection: duckdb.DuckDBPyConnection) -> None:
    """Attaches the descriptions of the marts, views and columns as comments."""
    for name, (description, columns) in descriptions(connection).items():
        connection.execute(comments("VIEW", name, description, columns))
