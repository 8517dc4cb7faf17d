"""The record of each version of each ledger: where it lay, and when it arrived. It is only added to."""

import posixpath
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import date

import polars as pl

from transform.placing.placement import Placement
from transform.portfolios.stored import Portfolios
from warehouse.store.database import Store

_ARRIVED = r"""
    SELECT
        file, sha256, archive,
        make_timestamp(nullif(regexp_extract(stamp, '^\d+:(\d+):\d+$', 1), '')::BIGINT // 1000) AS written_at
    FROM files JOIN readings USING (sha256) SEMI JOIN ledger_sections USING (reading_id)
    ANTI JOIN (SELECT file, arg_max(sha256, turn) AS sha256 FROM deliveries GROUP BY 1) USING (file, sha256)
    WHERE batch IS NULL
"""
_SOURCES = "SELECT source, arg_max(coalesce(archive, file), turn) FROM deliveries GROUP BY 1"


def record_arrivals(store: Store, sources: Sequence[str], today: date, has_left: Callable[[str], bool]) -> None:
    """Enters the ledgers that are new under their paths. `sources` are the files and folders of the run."""
    if not store.connection.execute("FROM ledger_sections LIMIT 1").fetchall():
        return
    if (arrived := store.query(_ARRIVED)).is_empty():
        return
    last_files = dict(store.query(_SOURCES).rows())
    folders = [_folder_of(archive or file, sources) for file, archive in arrived["file", "archive"].rows()]
    abandoned = [
        source for source, file in last_files.items() if has_left(file) and not _folder_of(file, sources, or_own=False)
    ]
    arrived = arrived.with_columns(
        source=pl.Series(folders, dtype=pl.String),
        abandoned_sources=pl.Series([[] if each in last_files else abandoned for each in folders], dtype=pl.List(str)),
        arrived_on=today,
        turn=1 + store.query("SELECT coalesce(max(turn), 0) FROM deliveries").item(),
    )
    store.insert("deliveries", arrived)


def contents_of_portfolio(store: Store, name: str, today: date, with_withdrawn: bool) -> list[str]:
    """The SHA-256 of every delivery of a portfolio."""
    with closing(Placement(store.connection, today)):
        return Portfolios(store.connection, with_withdrawn).contents_of(name)


def _folder_of(location: str, sources: Sequence[str], or_own: bool = True) -> str | None:
    """The innermost source that holds a file, or else perhaps the file's own folder."""
    holding = [folder for folder in (source.rstrip("/") for source in sources) if location.startswith(f"{folder}/")]
    return max(holding, key=len, default=posixpath.dirname(location) if or_own else None)
