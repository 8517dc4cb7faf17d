"""Changes to what is stored that a user asks for by name."""

from contextlib import closing
from pathlib import Path

import polars as pl

from pipelines.cli.terminal import say
from pipelines.run import Request, exclusive, run_directly
from pipelines.settings import Settings, UsageError
from pipelines.summary import SET_ASIDE, Summary
from warehouse.release.publish import scan_mart
from warehouse.store.database import Store


def read_again(data: Path, settings: Settings, files: list[str]) -> Summary:
    with exclusive(data):
        with closing(Store(data)) as store:
            if files:
                wanted = pl.concat(_named(store, name) for name in files)
            else:
                wanted = scan_mart(data, "filings").filter(pl.col("status").is_in(SET_ASIDE)).select("file").collect()
            found = store.query(
                "SELECT coalesce(archive, file) AS location, sha256 FROM files SEMI JOIN wanted USING (file)",
                wanted=wanted,
            )
        present = {place for place in found["location"] if "://" in place or Path(place).exists()}
        if gone := set(found["location"]) - present:
            say(f"{len(gone):,} of the files are no longer there, such as {min(gone)}")
        return run_directly(Request(data, settings, sorted(present), [digest or "" for digest in found["sha256"]]))


def set_withdrawn(data: Path, settings: Settings, file: str, is_withdrawn: bool, note: str | None) -> Summary:
    with exclusive(data):
        with closing(Store(data)) as store, store.transaction():
            contents = _named(store, file).select("sha256").drop_nulls().unique()
            store.query("DELETE FROM withdrawals WHERE sha256 IN (FROM contents)", contents=contents)
            if is_withdrawn:
                store.insert("withdrawals", contents.with_columns(note=pl.lit(note, pl.String)))
        return run_directly(Request(data, settings, may_shrink=True))


def _named(store: Store, name: str) -> pl.DataFrame:
    """A path names a file or a whole zip. The end of a path, or the start of a SHA-256, must name one content."""
    path = name if "://" in name else str(Path(name).resolve())
    found = store.query("SELECT file, sha256 FROM files WHERE $1 IN (file, archive)", path)
    if found.is_empty():
        found = store.query(
            "SELECT file, sha256 FROM files WHERE ends_with(file, "
            "'/' || $1) OR (length($1) > 7 AND starts_with(sha256, $1))",
            name,
        )
        if found["sha256"].n_unique() > 1:
            raise UsageError(f"{name} fits several files: {', '.join(found['file'].sort().head(5))}")
    if found.is_empty():
        raise UsageError(f"no stored file is called {name}; bonita sql 'FROM filings' lists them")
    return found
