"""The terms of one company's rating, worked out again from its published figures."""

from datetime import date
from typing import Any

import duckdb
import polars as pl

from scoring.panel.engine import prepare, with_values
from scoring.panel.periods import KEY
from scoring.rating.scorecard import shipped
from scoring.rating.terms import TERMS, TIERS
from scoring.settings import Settings
from scoring.values import Input
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.queries import frame


def rating_in_words(row: dict[str, Any]) -> str:
    """A sentence on the rating in a row of `grades`."""
    if row["rating"] is None:
        return "No rating: it needs equity and total assets, and no income statement that awaits review"
    basis = f", from {TIERS[row['rating_basis']].label[0]}" if row["rating_basis"] in TIERS else ""
    return f"Rating {row['rating']} of 10{basis}: {row['rating_reasons']}"


def rating_terms(
    connection: duckdb.DuckDBPyConnection, company: dict[str, Any], period_end: date
) -> tuple[pl.DataFrame, tuple[Input, ...]]:
    """The points, which add up to the score, and the amounts behind them."""
    card, financials = shipped(), frame(connection, f"FROM financials WHERE {OF_COMPANY}", **company)
    prepared = prepare(financials.sort(KEY).lazy(), [card.score], Settings()).filter(period_end=period_end)
    row = with_values(prepared.lazy(), [card.score], Settings()).collect().row(0, named=True)
    tier = card.tiers[list(TIERS)[row["rating_tier"]]]
    rows: list[tuple] = [
        (TERMS[name].label[0], row[f"rating_{name}"], row[f"rating_{name}_points"]) for name in tier.points
    ]
    rows += [("a company with the usual ratios", None, tier.constant), ("risk_score", None, row["risk_score"])]
    schema = {"term": pl.String, "value": pl.Float64, "points": pl.Float64}
    inputs = dict.fromkeys(source for name in tier.points for source in TERMS[name].value.inputs)
    return pl.DataFrame(rows, schema, orient="row").with_columns(pl.col("points").round(3)), tuple(inputs)
