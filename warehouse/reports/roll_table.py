"""The user's own roll rates, beside the provision matrix in force."""

from typing import Any

import duckdb
import polars as pl

from scoring.credit.roll_rates import monthly_steps, roll_rates
from scoring.risk.lateness import BUCKETS
from warehouse.query.queries import frame

_CHOSEN = "exposure_history WHERE portfolio = coalesce($portfolio, portfolio)"


def roll_tables(connection: duckdb.DuckDBPyConnection, portfolio: str | None) -> dict[str, list[dict[str, Any]]]:
    """For each currency with enough snapshots, its rows of `roll_rates`, with the `provisions` that fall in each."""
    days = frame(connection, f"SELECT DISTINCT portfolio, as_of FROM {_CHOSEN}", portfolio=portfolio)
    steps = monthly_steps(days.lazy()).collect()
    if steps.is_empty():
        return {}
    wanted = pl.concat([steps["as_of"], steps["next_as_of"]]).unique().to_list()
    history = frame(connection, f"FROM {_CHOSEN} AND list_contains($days, as_of)", portfolio=portfolio, days=wanted)
    matrix = frame(connection, "FROM provision_matrix ORDER BY days_overdue").rows()

    def provisions(first: int, last: int) -> list[float]:
        """The least and the most that the matrix gives between two numbers of days, or the one rate."""
        at_first = [rate for days, rate in matrix if days <= first][-1:]
        rates = [*at_first, *(rate for days, rate in matrix if first < days <= last)]
        return sorted({min(rates), max(rates)})

    rates = roll_rates(history.lazy(), steps.lazy()).rows_by_key("currency", named=True)
    return {
        currency: [row | {"provisions": provisions(*BUCKETS[row["bucket"]])} for row in rows]
        for currency, rows in rates.items()
    }
