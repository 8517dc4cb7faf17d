"""The store's own methods."""

from contextlib import closing
from datetime import date

import polars as pl
import pytest

from extract.reading import Reading
from warehouse.store import readings
from warehouse.store.batches import KeyedReading, as_batch
from warehouse.store.database import Store


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with closing(Store(tmp_path_factory.mktemp("store"))) as store:
        yield store


def test_a_failed_transaction_takes_its_facts_back(store):
    store.set_fact("kept", 1)
    with pytest.raises(ZeroDivisionError), store.transaction():
        store.set_fact("kept", 2)
        store.set_fact("new", 3)
        assert (store.fact("kept"), store.fact("new")) == ("2", "3")
        raise ZeroDivisionError
    assert (store.fact("kept"), store.fact("new", "none")) == ("1", "none")


def test_keys_are_deleted_from_every_table(store):
    store.connection.execute("CREATE TABLE a AS FROM range(4) t(id); CREATE TABLE b AS FROM range(2, 6) t(id)")
    store.delete(["a", "b"], pl.Series("id", [1, 3]))
    assert [store.query(f"FROM {table} ORDER BY 1")["id"].to_list() for table in "ab"] == [[0, 2], [2, 4, 5]]


def test_a_table_that_is_stored_in_slices_is_stored_whole(store, monkeypatch):
    monkeypatch.setattr(readings, "_RECORDS_AT_A_TIME", 2)
    reading, ends = Reading("csv"), [date(year, 12, 31) for year in (2020, 2021, 2020, 2021, 2020)]
    reading.add_records("panel", pl.DataFrame({"row": range(5), "period_end": ends, "equity": 1.0}))
    assert not readings.commit_batch(store, as_batch([KeyedReading("digest", "{}", reading)]), replaces=False)
    assert store.query("SELECT row, period_end FROM raw_panel").rows() == list(enumerate(ends))
    years = store.query("SELECT fiscal_year, sum(rows)::INT FROM panel_years GROUP BY 1 ORDER BY 1")
    assert years.rows() == [(2020, 3), (2021, 2)]
