"""What each run published. Rows are added and closed, and never changed otherwise."""

from datetime import datetime
from typing import Any

import polars as pl

from warehouse.store.database import Store


def runs(store: Store) -> pl.DataFrame:
    return store.query("FROM runs ORDER BY run_id")


def last_run(store: Store) -> dict[str, Any] | None:
    return next(runs(store).tail(1).iter_rows(named=True), None)  # DuckDB's own LIMIT takes thrice as long to plan


def all_rows(store: Store) -> pl.DataFrame:
    """The whole history, in the order in which it was added."""
    return store.query("FROM history")


def current_rows(store: Store, companies: pl.DataFrame | None) -> pl.DataFrame:
    """The open rows of these companies, or with None of all."""
    if companies is None:
        return store.query("FROM history WHERE valid_to IS NULL")
    return store.query("FROM history SEMI JOIN due USING (country, company_id) WHERE valid_to IS NULL", due=companies)


def digest(store: Store) -> tuple:
    """A value that changes whenever the history does."""
    return store.query("SELECT count(*), max(valid_from), max(valid_to) FROM history").row(0)


def add_moves(store: Store, moves: pl.DataFrame, run_id: int, moment: datetime) -> None:
    """Closes each moved company's row and adds its new one. A company that now has no grade gets none."""
    store.query(
        "UPDATE history h SET valid_to = ? FROM moved m "
        "WHERE valid_to IS NULL AND (h.country, h.company_id) = (m.country, m.company_id)",
        moment,
        moved=moves.select("country", "company_id"),
    )
    rows = moves.drop_nulls("risk_grade").with_columns(valid_from=moment, valid_to=None, run_id=run_id)
    store.insert("history", rows.select(store.connection.table("history").columns).sort("country", "company_id"))


def add_run(store: Store, run: dict[str, Any]) -> None:
    store.insert("runs", pl.DataFrame([run]))


def replace_all(store: Store, all_runs: pl.DataFrame, rows: pl.DataFrame) -> None:
    """Replaces the runs and the history with a longer copy of the same."""
    with store.transaction():
        for table, frame in (("runs", all_runs), ("history", rows)):
            store.query(f"DELETE FROM {table}")
            store.insert(table, frame.drop("company_key", strict=False))
        store.set_fact("standing", "")
