"""Forgets the paths that files have left."""

from collections.abc import Callable, Sequence

import polars as pl

from warehouse.store import earlier_batches
from warehouse.store.database import Store
from warehouse.store.files import LOCATION, text_frame


def settle_departures(store: Store, is_gone: Callable[[str], bool], sources: Sequence[str]) -> int:
    """Forgets the old paths of files that have moved, and files that left unread. Returns how many moved."""
    suspects = store.query(f"""
        SELECT file, archive, {LOCATION} AS location, sha256, path_ids FROM files
        WHERE NOT is_new AND stamp IS DISTINCT FROM sha256 AND batch_of IS NULL
                AND sha256 IN (SELECT sha256 FROM files WHERE is_new)
            OR stamp IS NULL AND error IS NOT NULL
    """)
    gone = suspects.filter(pl.col("location").is_in(list(filter(is_gone, suspects["location"].unique()))))
    if len(gone) < len(suspects):
        gone = pl.concat([gone, _left_in_an_old_inbox(store, suspects, sources)]).unique("file")
    if len(gone):
        gone = gone.join(_needed_manifests(store, gone), on="file", how="anti")
    with store.transaction():
        if len(gone):  # the last of several batches keeps its place in their order, wherever it has moved
            earlier_batches.keep(store, store.query("FROM gone WHERE file IN (SELECT batch_of FROM files)", gone=gone))
        _forget_refusals(store, is_gone)
        if len(gone):
            store.query("DELETE FROM files WHERE file IN (SELECT file FROM gone)", gone=gone)
            store.query("UPDATE files SET stamp = NULL WHERE file IN (SELECT archive FROM gone)", gone=gone)
        store.query("UPDATE files SET is_new = false WHERE is_new")
    return gone["sha256"].count()


def _left_in_an_old_inbox(store: Store, suspects: pl.DataFrame, sources: Sequence[str]) -> pl.DataFrame:
    """The files outside the sources of which a new source has a copy in the same place.

    They have moved as much as if they were gone. Kept, each would stay in force beside its copy's next version.
    """
    return store.query(
        """
        WITH new_folders AS (
            SELECT folder FROM folders JOIN files ON starts_with(file, folder) GROUP BY 1 HAVING bool_and(is_new)
        ), copied AS (
            SELECT DISTINCT old.* FROM suspects old JOIN files twin USING (sha256, path_ids)
            JOIN new_folders ON starts_with(twin.file, folder) AND ends_with(old.file, twin.file[length(folder):])
            WHERE NOT EXISTS (FROM folders WHERE starts_with(old.file || '/', folder))
        ), still_described AS (
            SELECT named_path(f.file, m.file) AS location
            FROM raw_manifest m JOIN readings USING (reading_id) JOIN files f USING (sha256)
            WHERE f.file NOT IN (SELECT file FROM copied)
        )
        FROM copied ANTI JOIN still_described USING (location)
        """,
        suspects=suspects,
        folders=text_frame(folder=[f"{source.rstrip('/')}/" for source in sources]),
    )


def _needed_manifests(store: Store, gone: pl.DataFrame) -> pl.DataFrame:
    """Manifests are often alike. One stays for as long as a file that it describes does."""
    return store.query(
        """
        SELECT gone.file FROM gone JOIN readings USING (sha256) JOIN raw_manifest m USING (reading_id)
        JOIN files described ON described.file = named_path(gone.file, m.file)
        WHERE described.file NOT IN (SELECT file FROM gone UNION SELECT archive FROM gone WHERE archive IS NOT NULL)
        """,
        gone=gone,
    )


def _forget_refusals(store: Store, is_gone: Callable[[str], bool]) -> None:
    """Forgets each broken version that has left the inbox. The last good one is then like any file that has."""
    places = store.query(f"SELECT DISTINCT {LOCATION} FROM files WHERE refusal IS NOT NULL").to_series()
    if gone := list(filter(is_gone, places)):
        is_settled, settled = f"refusal IS NOT NULL AND {LOCATION} IN (FROM settled)", text_frame(location=gone)
        is_broken_itself = "(sha256 IS NULL OR sha256 = refused_sha256)"
        store.query(f"DELETE FROM files WHERE {is_settled} AND {is_broken_itself}", settled=settled)
        cleared = "refusal = NULL, refusal_cs = NULL, refused_in = NULL, refused_sha256 = NULL, stamp = NULL"
        store.query(f"UPDATE files SET {cleared} WHERE {is_settled}", settled=settled)
