"""Which content lies under which path, and which contents are withdrawn."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl
import pyarrow as pa

from warehouse.store.database import Store
from warehouse.store.waiting import UNREAD, replace_waiting

FILE_SCHEMA: dict[str, Any] = {
    "file": pl.String,
    "sha256": pl.String,
    "stamp": pl.String,  # null makes the next run look again
    "archive": pl.String,  # the outermost one
    "path_ids": pl.List(pl.String),
    "is_archive": pl.Boolean,
    "error": pl.String,
    "basis": pl.String,
}
_LOCATION = "coalesce(archive, file)"


def _texts(**columns: Sequence[str | None]) -> pl.DataFrame:
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.String))


def as_rows(files: Sequence[tuple]) -> pl.DataFrame:
    columns = dict(zip(FILE_SCHEMA, zip(*files, strict=True), strict=True)) if files else dict.fromkeys(FILE_SCHEMA, ())
    # Polars would make a series of each list, which takes longer than hashing the file did.
    columns["path_ids"] = pa.array(columns["path_ids"], pa.list_(pa.string()))
    return pl.DataFrame(columns, FILE_SCHEMA)


def changed_positions(store: Store, listed: pl.DataFrame) -> list[int]:
    seen = listed.select("file", "stamp").with_row_index()
    query = """
        SELECT index FROM (SELECT index, hash(file, stamp) AS known FROM seen)
        ANTI JOIN (SELECT hash(file, stamp) AS known FROM files WHERE stamp IS NOT NULL) USING (known)
    """
    return store.query(query, seen=seen)["index"].to_list()


def bases(store: Store) -> list[str]:
    return store.query("SELECT basis FROM files UNION SELECT basis FROM readings")["basis"].to_list()


def outdated_locations(store: Store, outdated_bases: Sequence[str]) -> dict[str, str]:
    """Files and archives that hold something out of date, with the stamps that they had."""
    found = store.query(
        f"""
        SELECT DISTINCT {_LOCATION}, stamp FROM files f LEFT JOIN readings r USING (sha256)
        WHERE stamp IS NOT NULL AND (f.basis IN (FROM outdated) OR r.basis IN (FROM outdated))
        """,
        outdated=_texts(basis=outdated_bases),
    )
    return dict(found.rows())


def commit_surveyed(store: Store, surveyed: Sequence[pl.DataFrame], unread: dict[str, str]) -> None:
    """`unread` has the causes, by SHA-256, of contents that were not read tonight."""
    cause = pl.col("sha256").replace_strict(unread, default=None, return_dtype=pl.String)
    seen = pl.concat(surveyed).with_columns(error=pl.coalesce(cause, "error"))
    files = seen.with_columns(
        pl.when(cause.is_null(), pl.col("error").ne_missing(UNREAD)).then(pl.col("sha256", "stamp"))
    )
    # An archive is opened again until all its members have been read.
    unfinished = files.filter(pl.col("stamp").is_null())["archive"].drop_nulls()
    files = files.with_columns(stamp=pl.when(~pl.col("file").is_in(unfinished.implode())).then("stamp"))
    with store.transaction():
        replace_files(store, files)
        replace_waiting(store, seen)


def commit_unopened(store: Store, files: Sequence[tuple[str, str | None, list[str]]]) -> None:
    """Each file that there was no time to open, with its stamp and the IČOs in its path."""
    if rows := [(file, None, stamp, None, path_ids, False, UNREAD, "{}") for file, stamp, path_ids in files]:
        commit_surveyed(store, [as_rows(rows)], {})


def replace_files(store: Store, files: pl.DataFrame) -> None:
    """An archive replaces all its earlier members. A file that cannot be read tonight keeps its earlier version."""
    store.query(
        """
        CREATE OR REPLACE TEMP TABLE arriving AS
        SELECT seen.*, seen.sha256 IS NOT NULL AND coalesce(known.is_new, true) AS is_new
        FROM seen LEFT JOIN files known USING (file, sha256)
        """,
        seen=files,
    )
    store.connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE kept AS
        SELECT DISTINCT file FROM files
        JOIN (SELECT file AS unreached, {_LOCATION} AS location FROM arriving WHERE stamp IS NULL AND error IS NOT NULL)
            ON location = {_LOCATION}
        WHERE file = unreached AND (sha256 IS NOT NULL OR is_archive) OR starts_with(file, unreached || '/');

        DELETE FROM files
        WHERE (file IN (SELECT file FROM arriving) OR archive IN (SELECT file FROM arriving))
            AND file NOT IN (FROM kept);
        INSERT INTO files BY NAME FROM arriving WHERE file NOT IN (FROM kept);
        DROP TABLE arriving;
        DROP TABLE kept
    """)


def settle_departures(store: Store, is_gone: Callable[[str], bool]) -> int:
    """Forgets the old paths of files that have moved, and files that left unread. Returns how many moved."""
    suspects = store.query(f"""
        SELECT file, archive, {_LOCATION} AS location, sha256 FROM files
        WHERE NOT is_new AND stamp IS DISTINCT FROM sha256 AND sha256 IN (SELECT sha256 FROM files WHERE is_new)
            OR stamp IS NULL AND error IS NOT NULL
    """)
    gone = suspects.filter(pl.col("location").is_in(list(filter(is_gone, suspects["location"].unique()))))
    # Manifests are often alike. One stays for as long as a file that it describes does.
    still_needed = store.query(
        """
        SELECT gone.file FROM gone JOIN readings USING (sha256) JOIN raw_manifest m USING (reading_id)
        JOIN files described ON described.file = named_path(gone.file, m.file)
        WHERE described.file NOT IN (SELECT file FROM gone UNION SELECT archive FROM gone WHERE archive IS NOT NULL)
        """,
        gone=gone,
    )
    gone = gone.join(still_needed, on="file", how="anti")
    with store.transaction():
        store.query("DELETE FROM files WHERE file IN (SELECT file FROM gone)", gone=gone)
        store.query("UPDATE files SET stamp = NULL WHERE file IN (SELECT archive FROM gone)", gone=gone)
        store.query("UPDATE files SET is_new = false WHERE is_new")
    return gone["sha256"].count()


def file_count(store: Store) -> int:
    return store.query("SELECT count(*) FROM files").item()


def has_files_under(store: Store, source: str) -> bool:
    return not store.query("FROM files WHERE starts_with(file, ?) LIMIT 1", source.rstrip("/") + "/").is_empty()


def files_outside(store: Store, locations: pl.Series) -> pl.DataFrame:
    """All but these files, and the members of those that are archives."""
    query = f"SELECT file FROM files ANTI JOIN given ON hash(location) = hash({_LOCATION})"
    return store.query(query, given=locations.to_frame("location"))


def contents_of(store: Store, files: Sequence[str]) -> list[tuple[str, str | None]]:
    """The location and SHA-256 of each."""
    query = f"SELECT {_LOCATION}, sha256 FROM files SEMI JOIN wanted USING (file)"
    return store.query(query, wanted=_texts(file=files)).rows()


def names_of(store: Store, sha256: str) -> list[str]:
    return store.query("SELECT file FROM files WHERE sha256 = ? ORDER BY 1", sha256)["file"].to_list()


def at_path(store: Store, path: str) -> dict[str, str | None]:
    """A file or a whole archive: the SHA-256 under each path."""
    return dict(store.query("SELECT file, sha256 FROM files WHERE $1 IN (file, archive)", path).rows())


def called(store: Store, name: str) -> dict[str, str | None]:
    """By the end of a path, or the start of a SHA-256."""
    condition = "ends_with(file, '/' || $1) OR (length($1) > 7 AND starts_with(sha256, $1))"
    return dict(store.query(f"SELECT file, sha256 FROM files WHERE {condition}", name).rows())


def set_withdrawn(store: Store, digests: Sequence[str], is_withdrawn: bool, note: str | None) -> None:
    contents = _texts(sha256=digests).unique()
    with store.transaction():
        store.query("DELETE FROM withdrawals WHERE sha256 IN (FROM contents)", contents=contents)
        if is_withdrawn:
            store.insert("withdrawals", contents.with_columns(note=pl.lit(note, pl.String)))
