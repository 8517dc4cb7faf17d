"""Which keys' rows differ between two versions of a table. Files that both versions have are not read."""

from collections.abc import Iterable, Sequence

import polars as pl

from warehouse.marts.definition import COMPANY_KEY
from warehouse.release.tables import File, Table

NO_COMPANIES = pl.DataFrame(schema=dict.fromkeys(COMPANY_KEY, pl.String))
_ALL = pl.all()


def companies_in(*tables: Table) -> pl.DataFrame:
    """The companies that have a row in any of these tables. It reads only their keys."""
    keys = [table.scan().select(COMPANY_KEY) for table in tables if table.files]
    return pl.concat(keys).unique().collect() if keys else NO_COMPANIES


def changed_keys(
    before: Table, now: Table, key: Sequence[str] = COMPANY_KEY, columns: pl.Expr = _ALL
) -> pl.DataFrame | None:
    """The keys with a row that only one version has, or None if the versions' types differ.

    `before` is the published version. `columns` are those compared, though others may be too.
    """
    gone, come = before.without_files_of(now), now.without_files_of(before)
    sides = {sign: side.scan() for sign, side in ((-1, gone), (1, come)) if side.files}
    if not sides:
        return pl.DataFrame(schema=dict.fromkeys(key, pl.String))
    if now.changes is not None:
        return now.changes.select(key).unique()
    if len(sides) == 1:
        return sides.popitem()[1].select(key).unique().collect()
    if sides[-1].select(columns).collect_schema() != sides[1].select(columns).collect_schema():
        return None
    row = pl.struct(columns).map_batches(lambda rows: rows.struct.unnest().hash_rows(), pl.UInt64, is_elementwise=True)
    rows = pl.concat(side.select(*key, row=row, sign=sign) for sign, side in sides.items()).collect(engine="streaming")
    unmatched = rows.lazy().group_by("row").agg(pl.col("sign").sum()).filter(pl.col("sign") != 0).collect()
    return rows.join(unmatched, on="row", how="semi").select(key).unique()


def in_changed_years(before: Sequence[File], now: Sequence[File]) -> pl.Expr:
    """Whether a row is of a year in which two versions of its table have other files."""
    years = {file.year for file in {*before} ^ {*now}}
    return pl.lit(True) if None in years else pl.col("fiscal_year").is_in(list(years))


def union_of_keys(keys: Iterable[pl.DataFrame | None]) -> pl.DataFrame | None:
    """The keys in any of these frames. None, given or returned, stands for every key."""
    frames = []
    for frame in keys:
        if frame is None:
            return None
        frames += [frame] if len(frame) else []
    return pl.concat(frames).unique() if frames else NO_COMPANIES
