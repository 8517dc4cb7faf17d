"""The customers and days of the small ledgers that tests type, and what was read of them."""

from datetime import date

import polars as pl

A, B, C = "99711753", "99711761", "99711770"
OCTOBER, NOVEMBER = date(2026, 10, 31), date(2026, 11, 30)
DUE = "1.11.2026"


def positions(reading, *columns):
    frames = [pl.read_parquet(data) for kind, data in reading.tables if kind == "portfolio"]
    rows = pl.concat(frames).with_columns(who=pl.coalesce("company_id", "name"))
    return rows.select(columns).rows() if columns[1:] else rows[columns[0]].to_list()


def proved(reading, *columns):
    assert reading.reason is None
    assert not any(positions(reading, "is_unproved"))
    return positions(reading, *columns)


def codes(reading):
    return {finding.code for finding in reading.findings}
