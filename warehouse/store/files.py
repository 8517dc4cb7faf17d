"""Which content lies under which path, and which contents are withdrawn."""

from collections.abc import Sequence
from contextlib import closing
from datetime import date
from typing import Any

import polars as pl
import pyarrow as pa

from extract.findings import Finding
from transform.placing.placement import Placement
from warehouse.store import earlier_batches
from warehouse.store.database import Store
from warehouse.store.versions import with_last_good
from warehouse.store.waiting import IS_SCAN, UNREAD, replace_waiting

FILE_SCHEMA: dict[str, Any] = {
    "file": pl.String,
    "sha256": pl.String,
    "stamp": pl.String,  # null makes the next run look again
    "archive": pl.String,  # the outermost one
    "path_ids": pl.List(pl.String),
    "is_archive": pl.Boolean,
    "basis": pl.String,
    "error": pl.String,
    "error_cs": pl.String,
    "return_end": pl.Date,
    "return_revision": pl.Int32,
}
_CAUSES = {"sha256": pl.String, "cause": pl.String, "cause_cs": pl.String, "is_scan": pl.Boolean}
LOCATION = "coalesce(archive, file)"
_AT_HAND = "if(f.refusal IS NULL, f.sha256, f.refused_sha256)"  # the content that lies under the path


def text_frame(**columns: Sequence[str | None]) -> pl.DataFrame:
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.String))


def as_rows(files: Sequence[tuple]) -> pl.DataFrame:
    """Tuples as a frame of FILE_SCHEMA. Those that come from no survey may end at `basis`."""
    columns: dict[str, Any] = dict.fromkeys(FILE_SCHEMA, (None,) * len(files))
    columns |= zip(FILE_SCHEMA, zip(*files, strict=True), strict=False)
    # Polars would make a series of each list, which takes longer than hashing the file did.
    columns["path_ids"] = pa.array(columns["path_ids"], pa.list_(pa.string()))
    return pl.DataFrame(columns, FILE_SCHEMA)


def changed_positions(store: Store, listed: pl.DataFrame) -> list[int]:
    """The positions of the listed files that are new, or whose stamps have changed."""
    seen = listed.select("file", "stamp").with_row_index()
    query = """
        SELECT index FROM (SELECT index, hash(file, stamp) AS known FROM seen)
        ANTI JOIN (SELECT hash(file, stamp) AS known FROM files WHERE stamp IS NOT NULL) USING (known)
    """
    return store.query(query, seen=seen)["index"].to_list()


def provenances(store: Store) -> list[str]:
    """Every distinct provenance of the stored files and readings."""
    return store.query("SELECT basis FROM files UNION SELECT basis FROM readings")["basis"].to_list()


def outdated_locations(store: Store, outdated_provenances: Sequence[str]) -> dict[str, str]:
    """Files and archives that hold something out of date, with the stamps that they had."""
    locations = store.query(
        f"""
        SELECT DISTINCT {LOCATION}, stamp FROM files f LEFT JOIN readings r ON r.sha256 = {_AT_HAND}
        WHERE stamp IS NOT NULL AND (f.basis IN (FROM outdated) OR r.basis IN (FROM outdated))
        """,
        outdated=text_frame(basis=outdated_provenances),
    )
    return dict(locations.rows())


def commit_surveyed(store: Store, surveyed: Sequence[pl.DataFrame], unread: dict[str, Finding]) -> None:
    """Stores which content lies under each surveyed path, and which files wait.

    `unread` has the causes, by SHA-256, of contents that were not read tonight.
    """
    rows = [(sha256, *cause.texts(), IS_SCAN.get(cause.code)) for sha256, cause in unread.items()]
    causes = pl.DataFrame(rows, _CAUSES, orient="row")
    seen = pl.concat(surveyed).join(causes, on="sha256", how="left", maintain_order="left")
    seen = seen.with_columns(
        error=pl.coalesce("cause", "error"),
        error_cs=pl.coalesce("cause_cs", "error_cs"),
        is_unread=pl.col("cause").is_not_null(),
    )
    _commit_seen(store, seen)


def _commit_seen(store: Store, seen: pl.DataFrame) -> None:
    """`seen` has rows for `files`, each with `is_unread`, and with `is_scan` if it waits."""
    files = seen.with_columns(pl.when(~pl.col("is_unread")).then(pl.col("sha256", "stamp"))).select(*FILE_SCHEMA)
    # An archive is opened again until all its members have been read.
    unfinished = files.filter(pl.col("stamp").is_null())["archive"].drop_nulls()
    files = files.with_columns(stamp=pl.when(~pl.col("file").is_in(unfinished.implode())).then("stamp"))
    with store.transaction():
        replace_files(store, with_last_good(store, files))
        replace_waiting(store, seen)


def unreached_copies(surveyed: Sequence[pl.DataFrame], unread: dict[str, Finding]) -> dict[str, Finding]:
    """Every path of the contents on which the machine failed, with the cause. Only one of each was tried."""
    causes = {sha256: cause for sha256, cause in unread.items() if cause.code not in IS_SCAN}
    paths = pl.concat(surveyed).filter(pl.col("sha256").is_in(list(causes)))
    return {file: causes[sha256] for file, sha256 in paths["file", "sha256"].rows()}


def commit_unopened(store: Store, files: Sequence[tuple[str, str | None, list[str]]]) -> None:
    """Notes as waiting each file that there was no time to open, given its stamp and the IČOs in its path."""
    texts = UNREAD.texts()
    if rows := [(file, None, stamp, None, ids, False, "{}", *texts) for file, stamp, ids in files]:
        _commit_seen(store, as_rows(rows).with_columns(is_unread=True, is_scan=False))


def replace_files(store: Store, files: pl.DataFrame) -> None:
    """Puts these rows into `files`, in place of those with the same paths.

    An archive replaces all its earlier members. A file that cannot be read tonight keeps its earlier version.
    """
    store.query(
        """
        CREATE OR REPLACE TEMP TABLE arriving AS
        SELECT seen.*, seen.sha256 IS NOT NULL AND coalesce(known.is_new, true) AS is_new,
            known.replaced_sha256
        FROM seen LEFT JOIN files known USING (file, sha256)
        """,
        seen=files,
    )
    store.connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE kept AS
        SELECT DISTINCT file FROM files
        JOIN (SELECT file AS unreached, {LOCATION} AS location FROM arriving WHERE stamp IS NULL AND error IS NOT NULL)
            ON location = {LOCATION}
        WHERE file = unreached AND (sha256 IS NOT NULL OR is_archive) OR starts_with(file, unreached || '/')
        UNION  -- nor does an archive lose a member before any of its new ones is read
        SELECT file FROM files ANTI JOIN arriving USING (file) WHERE archive IN (
            SELECT archive FROM arriving GROUP BY 1
            HAVING count(sha256) = 0 AND bool_or(stamp IS NULL AND error IS NOT NULL)
        );

        CREATE OR REPLACE TEMP TABLE leaving AS
        SELECT rowid AS position, file, sha256, archive, path_ids FROM files
        WHERE (file IN (SELECT file FROM arriving) OR archive IN (SELECT file FROM arriving) AND batch_of IS NULL)
            AND file NOT IN (FROM kept);
        DELETE FROM files WHERE rowid IN (SELECT position FROM leaving)
    """)
    replaced = store.query("FROM leaving ANTI JOIN arriving USING (file, sha256) WHERE sha256 IS NOT NULL")
    earlier_batches.keep(store, replaced)
    store.connection.execute("""
        UPDATE arriving SET replaced_sha256 = leaving.sha256 FROM leaving
        WHERE leaving.file = arriving.file AND leaving.sha256 <> arriving.sha256;
        INSERT INTO files BY NAME FROM arriving WHERE file NOT IN (FROM kept);
        DROP TABLE arriving;
        DROP TABLE leaving;
        DROP TABLE kept
    """)


def file_count(store: Store) -> int:
    return store.query("SELECT count(*) FROM files").item()


def has_files_under(store: Store, source: str) -> bool:
    return not store.query("FROM files WHERE starts_with(file, ?) LIMIT 1", source.rstrip("/") + "/").is_empty()


def files_outside(store: Store, locations: pl.Series) -> pl.DataFrame:
    """The stored files that are neither at these locations nor inside archives at them."""
    query = f"SELECT file FROM files ANTI JOIN given ON hash(location) = hash({LOCATION})"
    return store.query(query, given=locations.to_frame("location"))


def contents_of(store: Store, files: Sequence[str]) -> list[tuple[str, str | None]]:
    """For each file, its location and the SHA-256 of what lies there."""
    query = f"SELECT {LOCATION}, {_AT_HAND} FROM files f SEMI JOIN wanted USING (file)"
    return store.query(query, wanted=text_frame(file=files)).rows()


def names_of(store: Store, sha256: str) -> list[str]:
    """Every path of a content."""
    return store.query("SELECT file FROM files WHERE sha256 = ? ORDER BY 1", sha256)["file"].to_list()


def at_path(store: Store, path: str) -> dict[str, str | None]:
    """The SHA-256 of the file at a path, or of each member of the archive there, by path."""
    query = "SELECT file, sha256 FROM files WHERE file = $1 OR archive = $1 AND batch_of IS NULL"
    return dict(store.query(query, path).rows())


def matching_name(store: Store, name: str) -> dict[str, str | None]:
    """The SHA-256 of each file whose path ends in `name` or whose SHA-256 starts with it, by path."""
    condition = "ends_with(file, '/' || $1) OR (length($1) > 7 AND starts_with(sha256, $1))"
    return dict(store.query(f"SELECT file, sha256 FROM files WHERE {condition}", name).rows())


def is_withdrawn_by_manifest(store: Store, digests: Sequence[str], today: date) -> bool:
    with closing(Placement(store.connection, today)) as placement:
        return placement.query("FROM file_statuses WHERE file_status = 'withdrawn'")["sha256"].is_in(digests).any()


def set_withdrawn(store: Store, digests: Sequence[str], is_withdrawn: bool, note: str | None) -> None:
    """Takes the contents with these SHA-256s out of use, or back into it."""
    contents = text_frame(sha256=digests).unique()
    with store.transaction():
        store.query("DELETE FROM withdrawals WHERE sha256 IN (FROM contents)", contents=contents)
        if is_withdrawn:
            store.insert("withdrawals", contents.with_columns(note=pl.lit(note, pl.String)))
