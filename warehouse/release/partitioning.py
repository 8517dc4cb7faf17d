"""Which keys of a part are built, into which partitions, and which small partitions are merged."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

import polars as pl

from warehouse.release.parts import YEAR, ByKey
from warehouse.release.tables import File, Partition, Table

PARTITION_WEIGHT = 500_000  # a row of a panel weighs 1. It bounds the memory of a build
SMALL_WEIGHT = 10_000  # a year up to this weight is always built whole, as one sorted file
MOST_DUE = 0.5  # of a year. Beyond that, keeping the rest would save little

Name = TypeVar("Name")
Frame = TypeVar("Frame", pl.DataFrame, pl.LazyFrame)


class YearPlan(NamedTuple):
    """What is built of one year, or of a part that has no years."""

    year: int | None
    due: dict[Partition, pl.DataFrame | None]  # new partitions with their keys, or with None for all
    replaced: pl.DataFrame | None  # the keys whose published rows give way, or None for all


def plans(
    division: ByKey,
    followed: Sequence[Table],
    changed: pl.DataFrame | None,
    earlier: Sequence[File],
    damaged_years: Collection[int | None],
) -> Iterator[YearPlan]:
    """A plan for each year that has changed keys or a damaged file. With None, all keys have changed."""
    ledger = followed[0].scan() if division.has_ledger and not followed[0].is_empty else None
    weights = _weights(ledger, followed)
    years = {*weights, *(file.year for file in earlier)}
    if changed is not None:
        years = {*damaged_years, *(changed[YEAR] if YEAR in changed else [None] if len(changed) else [])}
    for year in sorted(years, key=lambda year: year or 0):
        weight = weights.get(year, 0)
        replaced = (
            None if changed is None or year in damaged_years or weight <= SMALL_WEIGHT else _of_year(changed, year)
        )
        keys = replaced if ledger is None else _weighed(_of_year(ledger, year), division, replaced)
        if keys is not None and replaced is not None and weight_of(keys) > MOST_DUE * weight:
            replaced, keys = None, None if ledger is None else _weighed(_of_year(ledger, year), division, None)
        taken = set() if replaced is None else {file.partition for file in earlier}
        free = (Partition(year, number) for number in count(1) if Partition(year, number) not in taken)
        if keys is None:
            yield YearPlan(year, {} if division.has_ledger else {Partition(): None}, None)
        else:
            yield YearPlan(year, {next(free): share for share in _divided(keys)}, replaced)


def _weights(ledger: pl.LazyFrame | None, followed: Sequence[Table]) -> dict[int | None, int]:
    """What all the keys of each year weigh. With no ledger, that is their number."""
    if ledger is None:
        return {None: max((table.rows for table in followed), default=0)}
    year = YEAR if YEAR in ledger.collect_schema() else pl.lit(None, pl.Int32)
    return dict(ledger.group_by(year).agg(pl.col("weight").sum()).collect().rows())


def _of_year(rows: Frame, year: int | None) -> Frame:
    return rows if year is None else rows.filter(pl.col(YEAR) == year)


def _weighed(ledger: pl.LazyFrame, division: ByKey, keys: pl.DataFrame | None) -> pl.DataFrame:
    """These keys, or all, with their weights, and in the order in which they are stored."""
    rows = ledger if keys is None else ledger.join(keys.lazy(), on=division.key, how="semi")
    rows = rows.group_by(division.key).agg(pl.col("weight").sum(), pl.col("place").min())
    return rows.sort("place", *division.key).select(*division.key, "weight").collect()


def weight_of(keys: pl.DataFrame | None) -> int:
    return 1 if keys is None else int(keys["weight"].sum()) if "weight" in keys else len(keys)


def _divided(keys: pl.DataFrame) -> list[pl.DataFrame]:
    """The keys, split into partitions of about equal weight. Those of no ledger stay together."""
    if keys.is_empty() or "weight" not in keys:
        return [keys] if len(keys) else []
    total, weight = weight_of(keys), pl.col("weight")
    share = (weight.cum_sum() - weight) * math.ceil(total / PARTITION_WEIGHT) // total
    return keys.with_columns(share=share).partition_by("share", include_key=False)


def worth_merging(rows: Mapping[Name, int], newest: Name) -> list[Name]:
    """The files of one table and year to merge into one, given the rows of each.

    The newest takes in those of up to twice its size, as it grows. So files stay few, and a row is seldom copied.
    """
    taken, total = [], rows[newest]
    for name in sorted((name for name in rows if name != newest), key=rows.__getitem__):
        if rows[name] <= min(2 * total, PARTITION_WEIGHT - total):
            taken.append(name)
            total += rows[name]
    return [*reversed(taken), newest] if taken else []
