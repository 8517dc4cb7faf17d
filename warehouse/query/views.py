"""The marts by name in DuckDB: for `bonita sql`, and in the analysts' database file."""

import glob
import uuid
from collections.abc import Callable
from pathlib import Path

import duckdb

from warehouse.marts.catalogue import MARTS
from warehouse.query.ready_views import ready_views
from warehouse.release.published import POINTER, require_marts

_NAME = ".name"


def quoted(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def open_marts(data: Path) -> duckdb.DuckDBPyConnection:
    """An in-memory database on the version that is current now. It holds no lock."""
    marts = require_marts(data)
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.execute("SET enable_progress_bar = false")
    _create_views(connection, marts, lambda name: _from_folder(marts, name))
    return connection


def write_analysts_database(data: Path, version: Path) -> Path:
    """Writes a draft of the file, for the caller to rename into place.

    Its views look up the current version in each query. So a connection that stays open sees new marts, and
    a query that is running while they are published reads one version throughout.
    """
    root, own_name = glob.escape(str(data)), f"published_{uuid.uuid4().hex}"
    (version / "marts" / _NAME).write_text(own_name)
    # A copy of the file still leads here. It finds where it lies by a schema that no other file has.
    is_stale_copy = f"""
        (SELECT content FROM read_text({quoted(f"{root}/marts/{_NAME}")})) IS DISTINCT FROM {quoted(own_name)}
        AND EXISTS (
            FROM duckdb_databases() JOIN duckdb_schemas() USING (database_name)
            WHERE schema_name = {quoted(own_name)}
                AND starts_with(path, '/') AND path <> {quoted(data / "bonita.duckdb")}
        )
    """
    refusal = (
        f"This is a copy of {data}/bonita.duckdb, whose marts have changed since. "
        "To query a copied data folder, first do: bonita run --data FOLDER"
    )
    pointer = f"read_text({quoted(f'{root}/marts/{POINTER}')})"
    current = f"SELECT CASE WHEN {is_stale_copy} THEN error({quoted(refusal)}) ELSE content::BIGINT END FROM {pointer}"

    def from_current(name: str) -> str:
        files = f"{root}/versions/version=*/marts/{name}/*.parquet"
        return f"read_parquet({quoted(files)}, hive_partitioning = true) WHERE version = ({current})"

    draft = data / "bonita.new"
    for leftover in (draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH {quoted(draft)} AS bonita (STORAGE_VERSION 'v1.2.0'); USE bonita; BEGIN")
        connection.execute(f"CREATE SCHEMA {own_name}")
        _create_views(connection, version / "marts", from_current)
        connection.execute("COMMIT; CHECKPOINT")
    return draft


def _from_folder(marts: Path, name: str) -> str:
    return f"read_parquet({quoted(f'{glob.escape(str(marts))}/{name}/*.parquet')}, hive_partitioning = false)"


def _create_views(connection: duckdb.DuckDBPyConnection, marts: Path, source: Callable[[str], str]) -> None:
    for name, mart in MARTS.items():
        if not (marts / name).is_dir():
            continue  # published by an earlier release; the next run adds it
        present = connection.sql(f"FROM {_from_folder(marts, name)}").columns
        own = {column: mart.columns[column].description for column in present if column in mart.columns}
        selected = ", ".join(f'"{column}"' for column in present)
        _create_view(connection, name, f"SELECT {selected} FROM {source(name)}", mart.description, own)
    for name, view in ready_views().items():
        try:
            columns = connection.sql(view.query).columns
        except (duckdb.CatalogException, duckdb.BinderException):
            continue  # it needs something that those older marts lack
        own = {column: view.description_of(column) for column in columns}
        _create_view(connection, name, view.query, view.description, own)


def _create_view(
    connection: duckdb.DuckDBPyConnection, name: str, query: str, description: str, columns: dict[str, str]
) -> None:
    comments = [f"COMMENT ON VIEW {name} IS {quoted(description)}"]
    comments += [f'COMMENT ON COLUMN {name}."{column}" IS {quoted(text)}' for column, text in columns.items()]
    connection.execute(";".join([f"CREATE VIEW {name} AS {query}", *comments]))
