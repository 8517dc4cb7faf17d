"""The data folder of release 0.3.0 opens whole at another path, with its inbox gone."""

from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.support.released import published, unpacked
from tests.support.workbench import Controller, text_of

WRITTEN_ON = date(2027, 1, 2)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """The folder after a run of today's code, and the marts that the release had published."""
    site = unpacked("0.3.0", tmp_path_factory.mktemp("released"))
    moved = pl.col(pl.String).str.replace_all("/srv/bonita/data", str(site.data), literal=True)
    before = {
        name: rows if name.endswith("_history") else rows.with_columns(moved) for name, rows in published(site).items()
    }
    site.run_here(today=WRITTEN_ON)
    return site, before


def test_every_mart_is_kept(opened):
    site, before = opened
    assert all(len(before[name]) for name in ("backtest", "register_signals", "exposure_history", "overrides"))
    for name, rows in before.items():
        now = site.mart(name).head(len(rows)) if name == "runs" else site.mart(name)
        assert_frame_equal(now.select(rows.columns), rows, check_row_order=False)


def test_what_was_saved_in_the_workbench_is_kept(opened):
    site, _ = opened
    assert site.row("customer_risk", company_id="99000054")["as_of"] == date(2026, 11, 30)
    assert site.row("company_risk", company_id="99000054")["rating"] == 7
    assert text_of(Controller(site).open("/files"), "//*[@id='saves']//td[2]") == ["credit desk"] * 2
