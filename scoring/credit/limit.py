"""`credit_limit`: the least of a few shares of the company's figures, scaled down by its rating."""

import math

import polars as pl

from scoring import measures as m
from scoring.credit.settings import CreditSettings
from scoring.values import Value, first_known

# Each is a column `limit_<name>`, and has a setting `<name>_share`.
FIGURES: dict[str, Value] = {
    "equity": first_known(m.equity, m.total_assets - m.liabilities),
    # A micro balance sheet does not divide its debts, so all are taken to be short.
    "working_capital": first_known(m.working_capital, m.current_assets - m.liabilities),
    "turnover": first_known(m.sales, m.revenues),
}
VALUES = [value.named(f"limit_{name}") for name, value in FIGURES.items()]
COLUMNS = [f"limit_{name}" for name in FIGURES]


def terms(settings: CreditSettings) -> dict[str, pl.Expr]:
    """Each term that is not lifted. One whose figure is not known is null, and does not count."""
    shares = {name: getattr(settings, f"{name}_share") for name in FIGURES}
    return {name: share * pl.col(f"limit_{name}") for name, share in shares.items() if math.isfinite(share)}


def with_limit(rated: pl.LazyFrame, settings: CreditSettings, is_barred: pl.Expr | None = None) -> pl.LazyFrame:
    """Adds `credit_limit`, and in `limit_basis` what binds it. `is_barred` holds under a live signal."""
    amounts = terms(settings)
    least = pl.min_horizontal(*amounts.values(), pl.lit(None, pl.Float64))
    factor = pl.lit(pl.Series(settings.rating_factors, dtype=pl.Float64)).gather(pl.col("rating") - 1)
    is_barred = pl.lit(False) if is_barred is None else is_barred
    limit = pl.when(is_barred | (factor == 0)).then(0.0).otherwise((least.clip(0) * factor).round())
    basis = pl.coalesce(
        pl.when(is_barred).then(pl.lit("signal")),
        pl.when(factor == 0).then(pl.lit("rating")),
        *(pl.when(factor > 0, amount == least).then(pl.lit(name)) for name, amount in amounts.items()),
    )
    return rated.with_columns(credit_limit=limit, limit_basis=basis)
