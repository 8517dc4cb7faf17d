"""Tables that share a word with ledgers, and are none."""

import polars as pl
import pytest

from tests.support.small_ledgers import A, B


@pytest.mark.parametrize("unit", ["in CZK thousands", "v tis. Kč"])
def test_a_panel_with_years_above_its_headings_and_units_below_is_no_ledger_of_payables(read, unit):
    headings = "Aktiva celkem;Krátkodobé závazky"
    reading = read(
        f";;2023;;2024; / IČO;Název;{headings};{headings} / ;;{unit};{unit};{unit};{unit}"
        f" / {A};Alfa;900;200;950;250 / {B};Beta;700;100;750;150"
    )
    assert reading.reason is None
    panel = pl.concat(pl.read_parquet(data) for kind, data in reading.tables if kind == "panel")
    assert sorted(panel["total_assets"]) == [700, 750, 900, 950]
