"""The store's raw tables, by what their rows belong to. Their columns are declared in migrations/tables.py."""

import polars as pl

from warehouse.engine import connect
from warehouse.store.migrations.tables import migrate

BY_READING = (
    *("raw_statements", "raw_panel", "panel_years", "raw_companies"),
    *("raw_events", "raw_links", "raw_overrides", "raw_manifest", "raw_portfolio", "ledger_sections", "readings"),
)
BY_STATEMENT = ("raw_lines", "raw_cell_notes")


def raw_frames(frames: dict[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """The frames with the columns and types that the store would give them. No data folder is opened."""
    with connect() as connection:
        migrate(connection, "memory")
        for table, frame in frames.items():
            connection.register("given", frame.to_arrow())
            connection.execute(f"INSERT INTO {table} BY NAME FROM given")
        return {table: pl.DataFrame(connection.sql(f"FROM {table}").to_arrow_table()) for table in frames}
