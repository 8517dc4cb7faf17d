"""What shows only among all the rows of a sheet's panel, in whichever chunks they came: rivals, and parts of a year."""

from datetime import date

import polars as pl

from extract.reading import Reading
from extract.text import month_end
from transform.interpret.interim import interim_ends
from transform.interpret.records.codes import RecordCode
from transform.prove.accounting import RowAccount

_SERIES = ("country", "company_id", "is_consolidated", "is_correction")
_STATEMENT = (*_SERIES, "period_start", "period_end", "filed_on", "currency")


def period_keys(panel: pl.DataFrame) -> pl.DataFrame:
    """What is kept of each row until the sheet ends. Only an end with no start may be that of a part of a year."""
    is_stated = pl.any_horizontal(False, pl.col("^(period_start|is_correction)$").is_not_null())
    series, statement = (panel.select(name for name in key if name in panel) for key in (_SERIES, _STATEMENT))
    return panel.select(
        "row", series=series.hash_rows(), statement=statement.hash_rows(), end=pl.when(~is_stated).then("period_end")
    )


def check_series(keys: dict[int, pl.DataFrame], reading: Reading, account: RowAccount) -> None:
    """Leaves out parts of a year, and names rivals. `keys` are by the positions of the panels in `reading.tables`."""
    everything = pl.concat(keys.values())
    parts, repeated = _parts_of_years(everything), everything.filter(pl.col("statement").is_duplicated())["statement"]
    suspects = []
    for position, chunk in reversed(keys.items()):
        is_part = chunk["statement"].is_in(parts.implode())
        is_suspect = chunk["statement"].is_in(repeated.implode()) & ~is_part
        if is_part.any() or is_suspect.any():
            panel = pl.read_parquet(reading.tables[position][1])
            suspects.append(panel.with_columns(chunk["statement"]).filter(is_suspect))
            if is_part.any():
                account.report(
                    chunk["row"].filter(is_part), RecordCode.PART_OF_A_YEAR, end=chunk["end"].filter(is_part)
                )
                del reading.tables[position]
                reading.add_records("panel", panel.filter(~is_part))
    if suspects:
        account.report(_rival_rows(pl.concat(suspects, how="diagonal")), RecordCode.RIVAL_ROWS)


def _rival_rows(rows: pl.DataFrame) -> pl.Series:
    """The numbers of the rows that give another amount than some other row of the same statement."""
    unit = pl.col("unit").fill_null(1) if "unit" in rows else 1
    amounts = (pl.col(name) * unit for name, dtype in rows.schema.items() if dtype.is_float() and name != "unit")
    differ = ((amount.max() - amount.min() > 0.005).over("statement") for amount in amounts)
    return rows.filter(pl.any_horizontal(False, *differ))["row"].unique().sort()


def _parts_of_years(keys: pl.DataFrame) -> pl.Series:
    """The statements that close no year. Companies with the same ends are judged at once."""
    month = pl.col("end").dt.month()
    others = keys.filter(month != 12)["series"]
    keys = keys.filter(pl.col("series").is_in(others.implode())).drop_nulls("end")
    keys = keys.filter((month.min() < month.max()).over("series"))
    series = keys.group_by("series").agg(ends=pl.col("end").unique().sort())
    patterns = series.group_by("ends").agg("series")
    interim = pl.Series([_interim(set(ends)) for ends in patterns["ends"].to_list()], dtype=pl.List(pl.Date))
    parts = patterns.select("series", end=interim).explode("end").drop_nulls().explode("series")
    return keys.join(parts, on=["series", "end"], how="semi")["statement"]


def _interim(ends: set[date]) -> list[date]:
    """The ends of months that lie between two Decembers, or that would be left out of a sheet of statements."""
    closed = {end.year for end in ends if (end.month, end.day) == (12, 31)}
    within = {end for end in ends if end.month < 12 and {end.year - 1, end.year} <= closed}
    return [end for end in within | interim_ends(ends) if end == month_end(end.year, end.month)]
