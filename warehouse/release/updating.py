"""Puts the new rows of some keys in the place of their published ones. A file whose rows all stay is not written."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq

from warehouse.release.parquet import write_rows
from warehouse.release.partitioning import worth_merging
from warehouse.release.tables import File, scan_files

_KEYS = pl.col("^(country|company_id|fiscal_year|file)$")  # by which some part may follow a table


def updated(
    folder: Path, earlier: Sequence[File], fresh: Sequence[File], keys: pl.DataFrame
) -> tuple[list[File], pl.DataFrame]:
    """One table's files for one year, and the keys of the rows that went or came. `fresh` have these keys' rows."""
    files = [*earlier, *fresh]
    located = [_located(folder, file, keys if file in earlier else None) for file in files]
    rows = pl.concat(frame.with_columns(source=number) for number, frame in enumerate(pl.collect_all(located)))
    is_fresh = pl.col("source") >= len(earlier)
    rows = rows.with_columns(repeat=pl.int_range(pl.len()).over("hash", is_fresh))
    rows = rows.with_columns(is_in_both=pl.len().over("hash", "repeat") > 1)
    needless = rows.filter(is_fresh == pl.col("is_in_both"))
    dropped = {file: needless.filter(source=number)["position"] for number, file in enumerate(files)}

    left = {file: file.rows - len(dropped[file]) for file in files if file.rows > len(dropped[file])}
    merged = worth_merging(left, fresh[-1]) if fresh and fresh[-1] in left else []
    groups = [merged, *([file] for file in left if len(dropped[file]) and file not in merged)]
    copies = [_copied(folder, group, dropped) for group in groups if group]
    for file in set(files) - set(left):
        (folder / file.path).unlink()
    untouched = [file for file in left if not any(file in group for group in groups)]
    return [*untouched, *copies], rows.filter(~pl.col("is_in_both")).select(_KEYS)


def _located(folder: Path, file: File, keys: pl.DataFrame | None) -> pl.LazyFrame:
    """The position, hash and key of each row that has one of these keys, or with None of all."""
    rows = scan_files([folder / file.path], "position")
    _, *columns = rows.collect_schema()
    if keys is not None:
        by = [name for name in keys.columns if name in columns]
        rows = rows.filter(pl.col(name).is_in(keys[name].unique().implode()) for name in by)  # so few are decoded
        rows = rows.join(keys.lazy(), on=by, how="semi")
    return rows.select("position", _KEYS, hash=pl.struct(columns).hash())


def _without(path: Path, positions: pl.Series) -> pl.LazyFrame:
    """A file's rows but for those at these positions. Columns of only nulls, as most of a panel's are, are not read."""
    rows = scan_files([path], "position").filter(~pl.col("position").is_in(positions.implode())).drop("position")
    facts, types = pq.read_metadata(path), rows.collect_schema()
    chunks = (facts.row_group(g).column(c) for g in range(facts.num_row_groups) for c in range(facts.num_columns))
    filled = {chunk.path_in_schema for chunk in chunks if not chunk.statistics or chunk.statistics.num_values}
    blank = [name for name, kind in types.items() if name not in filled and not kind.is_nested()]
    return rows.with_columns(pl.lit(None, types[name]).alias(name) for name in blank)


def _copied(folder: Path, files: Sequence[File], dropped: dict[File, pl.Series]) -> File:
    """Moves the rows of these files into the first, but for those at the `dropped` positions."""
    first, *others = files
    kept = (_without(folder / file.path, dropped[file]) for file in files)
    write_rows(folder / first.path, pl.concat(kept), is_mart=first.path.startswith("marts/"))
    for file in others:
        (folder / file.path).unlink()
    return File.written(folder, folder / first.path, first.partition)
