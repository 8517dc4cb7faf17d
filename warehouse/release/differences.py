"""Whose rows differ between two versions of a table. Files that both versions have are not read."""

from collections.abc import Iterable

import polars as pl

from warehouse.marts.definition import COMPANY_KEY
from warehouse.release.tables import Table

NO_COMPANIES = pl.DataFrame(schema=dict.fromkeys(COMPANY_KEY, pl.String))
_ALL = pl.all()


def companies_in(*tables: Table) -> pl.DataFrame:
    """The companies that have a row in any of these tables. It reads only their keys."""
    keys = [table.scan().select(COMPANY_KEY) for table in tables if table.files]
    return pl.concat(keys).unique().collect() if keys else NO_COMPANIES


def touched_companies(before: Table, now: Table) -> pl.DataFrame:
    """The companies in the files that differ between two versions of a table, changed or not."""
    return companies_in(before.without_files_of(now), now.without_files_of(before))


def changed_companies(before: Table, now: Table, columns: pl.Expr = _ALL) -> pl.DataFrame | None:
    """The companies with a row that only one version has, or None if the versions' types differ.

    `columns` are those compared, and must include the company's key.
    """
    sides = _unshared(before, now)
    if len(sides) < 2:
        return touched_companies(before, now)
    if sides[-1].select(columns).collect_schema() != sides[1].select(columns).collect_schema():
        return None
    hashed = [side.select(*COMPANY_KEY, row=pl.struct(columns).hash(), sign=sign) for sign, side in sides.items()]
    rows = pl.concat(hashed).collect(engine="streaming")
    unmatched = rows.group_by("row").agg(pl.col("sign").sum()).filter(pl.col("sign") != 0)
    return rows.join(unmatched, on="row", how="semi").select(COMPANY_KEY).unique()


def union_of_companies(companies: Iterable[pl.DataFrame | None]) -> pl.DataFrame | None:
    """The companies in any of these frames. None, given or returned, stands for every company."""
    frames = [NO_COMPANIES]
    for frame in companies:
        if frame is None:
            return None
        frames.append(frame)
    return pl.concat(frames).unique()


def _unshared(before: Table, now: Table) -> dict[int, pl.LazyFrame]:
    """The rows that went, under -1, and those that came, under 1."""
    sides = {-1: before.without_files_of(now), 1: now.without_files_of(before)}
    return {sign: side.scan() for sign, side in sides.items() if side.files}
