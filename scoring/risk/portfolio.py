"""Positions, with what is known of their companies."""

import polars as pl

from scoring.credit.settings import CreditSettings
from scoring.panel.periods import COMPANY
from scoring.risk.company import with_decisions, without_statements
from scoring.risk.reasons import with_reasons_of_no_statements


def verdicts_of_others(
    companies: pl.LazyFrame,
    register_status: pl.LazyFrame,
    groups: pl.LazyFrame,
    overrides: pl.LazyFrame,
    settings: CreditSettings,
) -> pl.LazyFrame:
    """What `company_risk` would say of companies that have no figures."""
    verdicts = without_statements(companies, register_status, overrides)
    verdicts = verdicts.join(groups.drop("company_key"), on=COMPANY, how="left")
    return with_decisions(with_reasons_of_no_statements(verdicts), settings)


def with_risk(positions: pl.LazyFrame, verdicts: pl.LazyFrame) -> pl.LazyFrame:
    """Adds to each position its company's verdict and `coverage`. Every position stays, in its order."""
    coverage = pl.coalesce(
        pl.when(pl.col("company_id").is_null()).then(pl.lit("no_id")),
        pl.when(pl.col("period_end").is_null()).then(pl.lit("no_statements")),
        pl.when(pl.col("rating").is_null(), ~pl.col("is_statement_overdue")).then(pl.lit("not_rated")),
        pl.when("is_statement_overdue").then(pl.lit("overdue")),
        pl.lit("current"),
    )
    positions = positions.rename({"name": "name_in_ledger"})
    joined = positions.join(verdicts, on=COMPANY, how="left", nulls_equal=True, maintain_order="left")
    return joined.with_columns(coverage=coverage, name=pl.coalesce("name", "name_in_ledger"))


def with_use_of_limits(customers: pl.LazyFrame, per_eur: pl.Expr) -> pl.LazyFrame:
    """Gives `credit_limit` in the row's currency, and adds whether the customer is over it or over `own_limit`.

    All that a company owes counts against the suggested limit. `per_eur` is a rate by `currency` and `fiscal_year`.
    """
    customers = customers.with_columns(fiscal_year=pl.col("as_of").dt.year()).with_columns(rate=per_eur)
    customers = customers.with_columns(owed_currency="currency", currency="limit_currency")
    is_same = (pl.col("currency") == pl.col("owed_currency")) | (pl.col("credit_limit") == 0)
    converted = (pl.col("credit_limit") * pl.col("rate") / per_eur).round()
    customers = customers.with_columns(
        credit_limit=pl.when(is_same).then("credit_limit").otherwise(converted), currency="owed_currency"
    )
    in_euros = (pl.col("exposure") / pl.col("rate")).sum().over(COMPANY)
    is_one_currency = pl.col("currency").n_unique().over(COMPANY) == 1
    owed = pl.when(is_one_currency).then(pl.col("exposure").sum().over(COMPANY)).otherwise(in_euros * pl.col("rate"))
    return customers.with_columns(
        is_over_limit=owed > pl.col("credit_limit"), is_over_own_limit=pl.col("exposure") > pl.col("own_limit")
    )
