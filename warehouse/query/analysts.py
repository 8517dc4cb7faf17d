"""The analysts' database file, bonita.duckdb.

Its views look up the current version in each query. So a connection that stays open sees new marts, and a query that
is running while they are published reads one version throughout.
"""

import glob
import shutil
import uuid
from pathlib import Path

import duckdb
import pyarrow.parquet as pq

from warehouse.marts.catalogue import MARTS
from warehouse.query.views import NAME_FILE, STORAGE_VERSION, create_views, describe_views, quoted
from warehouse.release.fingerprints import MARTS_CODE, code_version, file_digest, fingerprint
from warehouse.release.published import DATABASE_NAME, POINTER

_SEAL_FILE = ".views"  # in the marts: a fingerprint of the file that was published with them, and of what it shows


def write_analysts_database(data: Path, version: Path) -> Path:
    """Writes a draft of the file, for the caller to rename into place."""
    marts, draft = version / "marts", data / "bonita.new"
    own_name = f"{_name_prefix(data)}{uuid.uuid4().hex}"
    (marts / NAME_FILE).write_text(own_name)
    for leftover in (draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    shape = _shape(data, marts)
    last_name = _copy_if_sealed(data, draft, shape)
    with duckdb.connect() as connection:
        connection.execute(
            f"ATTACH {quoted(draft)} AS bonita (STORAGE_VERSION {quoted(STORAGE_VERSION)}); USE bonita; BEGIN"
        )
        connection.execute(f"CREATE SCHEMA {own_name}")
        if last_name:
            connection.execute(f"DROP SCHEMA {last_name}")
        else:
            create_views(connection, marts, lambda name: _from_current(data, name))
            describe_views(connection)
        connection.execute("COMMIT; CHECKPOINT")
    (marts / _SEAL_FILE).write_text(fingerprint(shape, own_name, file_digest(draft)))
    return draft


def _shape(data: Path, marts: Path) -> str:
    """All that the views are made of."""
    extensible = (name for name, mart in MARTS.items() if mart.has_more_columns)
    columns = [pq.read_schema(min((marts / name).glob("*.parquet"))).names for name in extensible]
    return fingerprint(code_version(*MARTS_CODE), str(data), columns)


def _copy_if_sealed(data: Path, draft: Path, shape: str) -> str | None:
    """Making the views takes a second, so the last file serves again while nothing has changed. Returns its name."""
    try:
        name, seal = ((data / "marts" / file).read_text(errors="replace") for file in (NAME_FILE, _SEAL_FILE))
        shutil.copyfile(data / DATABASE_NAME, draft)
        if fingerprint(shape, name, file_digest(draft)) == seal:
            return name
    except OSError:
        pass
    draft.unlink(missing_ok=True)
    return None


def _name_prefix(data: Path) -> str:
    return f"published_{fingerprint(str(data))}_"


def _from_current(data: Path, name: str) -> str:
    root = glob.escape(str(data))
    # A copy of the file still leads here. It finds where it lies by a schema that is named after its publication.
    is_stale_copy = f"""
        EXISTS (
            FROM duckdb_databases() JOIN duckdb_schemas() USING (database_name)
            WHERE starts_with(schema_name, {quoted(_name_prefix(data))})
                AND schema_name IS DISTINCT FROM (SELECT content FROM read_text({quoted(f"{root}/marts/{NAME_FILE}")}))
                AND starts_with(path, '/') AND path <> {quoted(data / DATABASE_NAME)}
        )
    """
    refusal = (
        f"This is a copy of {data / DATABASE_NAME}, whose marts have changed since. "
        "To query a copied data folder, first do: bonita run --data FOLDER"
    )
    pointer = f"read_text({quoted(f'{root}/marts/{POINTER}')})"
    current = f"SELECT CASE WHEN {is_stale_copy} THEN error({quoted(refusal)}) ELSE content::BIGINT END FROM {pointer}"
    files = f"{root}/versions/version=*/marts/{name}/*.parquet"
    options = f"hive_partitioning = true, union_by_name = {MARTS[name].has_more_columns}"
    return f"read_parquet({quoted(files)}, {options}) WHERE version = ({current})"
