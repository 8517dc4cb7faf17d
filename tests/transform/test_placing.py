"""Placing's short cuts for a store without statements or manifests."""

from contextlib import closing
from datetime import date

from transform.placing.placement import Placement
from warehouse.store.database import Store
from warehouse.store.mapping import map_statements


def test_the_short_cuts_leave_the_tables_that_the_full_steps_would(tmp_path):
    def shapes():
        columns = placement.query("SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal")
        return {column for column in columns.rows() if column[0] != "successions"}  # only the checks read that

    with closing(Store(tmp_path)) as store:
        map_statements(store, [])
        placement = Placement(store.connection, date(2024, 1, 1)).of_records()
        short = shapes()
        placement._run("manifests", "across_files")
        assert ("suspects", "code", "VARCHAR") in short
        assert short == shapes()
