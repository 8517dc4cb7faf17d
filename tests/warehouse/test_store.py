"""The store's own methods."""

from contextlib import closing

import polars as pl
import pytest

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
