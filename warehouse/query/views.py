"""The marts by name in DuckDB: for `bonita sql`, and in the analysts' database file."""

import glob
from collections.abc import Callable
from pathlib import Path

import duckdb

from warehouse import WarehouseError
from warehouse.marts import MARTS
from warehouse.query.ready_views import ready_views

POINTER = ".version"  # inside the marts folder, so one rename changes both


def quoted(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def require_marts(data: Path) -> Path:
    marts = (data / "marts").resolve()
    if not marts.is_dir():
        raise WarehouseError(f"no marts in {data}. Publish some with: bonita run SOURCE --data {data}")
    return marts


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
    root = glob.escape(str(data))

    def from_current(name: str) -> str:
        files, pointer = f"{root}/versions/version=*/marts/{name}/*.parquet", f"{root}/marts/{POINTER}"
        return f"""
            read_parquet({quoted(files)}, hive_partitioning = true)
            WHERE version = (SELECT content::BIGINT FROM read_text({quoted(pointer)}))
        """

    draft = data / "bonita.new"
    for leftover in (draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH {quoted(draft)} AS bonita (STORAGE_VERSION 'v1.2.0'); USE bonita; BEGIN")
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
