"""Today's verdict on any company, whether or not it has statements."""

import json
from typing import Any

import duckdb
import polars as pl

from scoring.credit.settings import CreditSettings
from scoring.risk.portfolio import verdicts_of_others
from warehouse.marts.catalogue import MARTS
from warehouse.marts.definition import COMPANY_KEY
from warehouse.query.queries import frame

Row = dict[str, Any]
VERDICT_MARTS = ("company_risk", "register_status", "related_groups", "overrides")
FIRST_REASON = pl.col("main_reasons").str.split("; ").list.first()


def published_credit(state: dict[str, Any]) -> CreditSettings | None:
    """The settings behind the published pd and limits, or None if an earlier release published the marts."""
    return CreditSettings(**json.loads(state["credit"])) if "credit" in state else None


def rows_about(connection: duckdb.DuckDBPyConnection, mart: str, companies: pl.DataFrame) -> pl.DataFrame:
    """These companies' rows of a mart."""
    connection.register("asked_about", companies.select(COMPANY_KEY).to_arrow())
    return frame(connection, f"FROM {mart} SEMI JOIN asked_about USING (country, company_id)")


def key_of(company: Row) -> pl.DataFrame:
    return pl.DataFrame([{name: company[name] for name in COMPANY_KEY}])


def todays_verdicts(
    connection: duckdb.DuckDBPyConnection, companies: pl.DataFrame, state: dict[str, Any]
) -> pl.DataFrame:
    """A row like those of `company_risk` for each company. Signals and overrides rate those with no statements."""
    companies = companies.select(COMPANY_KEY).unique()
    filers = rows_about(connection, "company_risk", companies)
    others = companies.join(filers, on=COMPANY_KEY, how="anti")
    if others.is_empty():
        return filers
    status, groups, overrides = (rows_about(connection, mart, others).lazy() for mart in VERDICT_MARTS[1:])
    settings = published_credit(state) or CreditSettings()
    verdicts = verdicts_of_others(others.lazy(), status, groups, overrides, settings).collect()
    return pl.concat([filers, MARTS["company_risk"].conform(verdicts)], how="diagonal_relaxed")
