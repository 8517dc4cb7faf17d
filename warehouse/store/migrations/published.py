"""Shows a version of the marts that an earlier format published as one of the current format.

A published version is never changed, and a command that only reads may have neither the lock nor the right to write.
So the version is converted in memory when it is opened, until the first run publishes the next one.
"""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from warehouse.marts.definition import Mart
from warehouse.release.tables import File, Partition, scan_files

_NEW_IN_FORMAT_3 = ("customer_risk", "exposure_history", "overrides", "provision_matrix")
_UNRECORDED = '{"unrecorded": true}'  # a provenance that is never current


def current_state(version: Path, state: dict[str, Any]) -> dict[str, Any]:
    """The state with the facts that format 1 did not record. It numbered no runs, and all it read is out of date."""
    if "run_id" in state:
        return state
    facts: dict[str, Any] = {"run_id": 0}
    with suppress(OSError, pl.exceptions.PolarsError):  # a run must still get to rebuild a damaged mart
        filings = scan_files(sorted(version.glob("marts/filings/*.parquet")))
        contents = filings.filter(~pl.col("file").str.starts_with("ruz:")).select("sha256").drop_nulls().unique()
        facts["bases"] = {_UNRECORDED: len(contents.collect())}
    return state | facts


def current_file(version: Path, listed: str | list) -> File:
    """A file as the state lists it. Format 1 has the path alone, so the rest is taken from the file itself."""
    if not isinstance(listed, str):
        return File(*listed)
    try:
        return _described(version, listed, (version / listed).stat().st_ctime_ns)
    except (OSError, ValueError):
        return File(listed, None, 1, "damaged", "0:0")


@cache
def _described(version: Path, path: str, _changed_at: int) -> File:
    return File.written(version, version / path, Partition())


def absent_rows(marts: Path, name: str, mart: Mart) -> str | None:
    """A query of no rows for a mart that has no folder, if its format had no such mart. None if it was lost."""
    is_format_1 = not (marts / ".name").exists()
    is_format_2 = not any((marts / added).exists() for added in _NEW_IN_FORMAT_3)
    return _no_rows(mart) if is_format_1 or (is_format_2 and name in _NEW_IN_FORMAT_3) else None


def current_rows(connection: duckdb.DuckDBPyConnection, rows: str, mart: Mart) -> str:
    """A query of a mart's files, with nulls in the columns that were added since. Unchanged if they lack none."""
    columns = connection.sql(rows).columns
    if columns[: len(mart.columns)] == list(mart.columns):
        return rows
    if "cause_cs" in mart.columns and "cause" not in columns:  # of a file, which had only its reason
        rows = f"SELECT *, reason AS cause FROM ({rows})"
    return f"({_no_rows(mart)}) UNION ALL BY NAME ({rows})"


def _no_rows(mart: Mart) -> str:
    nulls = ", ".join(f'NULL::{column.sql_type} AS "{name}"' for name, column in mart.columns.items())
    return f"SELECT {nulls} WHERE false"
