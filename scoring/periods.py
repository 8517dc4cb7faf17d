"""A company's periods in sequence: their length, which one is last year, and flows made annual."""

from collections.abc import Iterable

import polars as pl

from scoring.measures import FLOWS
from scoring.values import Input

COMPANY = ("country", "company_id")
KEY = (*COMPANY, "period_end")
FACTS = (*KEY, "period_start", "currency", "is_consolidated")
_DAYS_A_MONTH = 365.25 / 12


def with_history(panel: pl.LazyFrame, inputs: Iterable[Input], earlier: pl.LazyFrame | None = None) -> pl.LazyFrame:
    """Annualises the panel's flows and adds the earlier amounts in `inputs`. The result is sorted by KEY.

    `earlier` holds periods before the panel's, which are not themselves wanted.
    """
    lagged = sorted(source for source in set(inputs) if source.years_back)
    names = sorted({source.name for source in lagged})
    panel = panel.sort(KEY)
    if earlier is None:
        return _annualised(_with_lags(_with_lengths(panel), lagged), FLOWS)
    both = pl.concat([panel.select(*FACTS, *names, is_own=True), earlier.select(*FACTS, *names, is_own=False)])
    added = _with_lags(_with_lengths(both.sort(KEY)), lagged).filter("is_own").drop(*FACTS, *names, "is_own")
    return _annualised(pl.concat([panel, added], how="horizontal"), FLOWS)


def _with_lengths(periods: pl.LazyFrame) -> pl.LazyFrame:
    """Where a period's start is not given, the end of the one before shows a changed year-end."""
    end, start = pl.col("period_end"), pl.col("period_start")
    is_same_company = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in COMPANY)
    periods = periods.with_columns(
        gap=pl.when(is_same_company).then((end - end.shift()).dt.total_days() / _DAYS_A_MONTH),
        stated=pl.when(start < end).then(((end - start).dt.total_days() + 1) / _DAYS_A_MONTH),
    )
    gap, stated = pl.col("gap"), pl.col("stated")
    months = pl.coalesce(stated, pl.when(gap < 23.5).then(gap), 12.0)
    months = pl.when((months - months.round()).abs() < 0.1).then(months.round().clip(1)).otherwise(months)
    is_comparable = pl.all_horizontal(pl.col(n).eq_missing(pl.col(n).shift()) for n in ("currency", "is_consolidated"))
    is_preceded = (((gap - months).abs() < 0.5) & is_comparable).fill_null(False)
    position = pl.int_range(pl.len(), dtype=pl.Int32)
    return periods.with_columns(
        period_months=months,
        is_annualised=~months.is_between(11, 13),
        earlier_periods=position - pl.when(~is_preceded).then(position).forward_fill(),
    ).drop("gap", "stated")


def _annual(name: str) -> pl.Expr:
    factor = pl.when("is_annualised").then(12 / pl.col("period_months")).otherwise(1.0)
    return pl.col(name) * factor


def _annualised(panel: pl.LazyFrame, flows: Iterable[str]) -> pl.LazyFrame:
    return panel.with_columns(map(_annual, sorted(flows)))


def _with_lags(periods: pl.LazyFrame, lagged: list[Input]) -> pl.LazyFrame:
    return periods.with_columns(
        pl.when(pl.col("earlier_periods") >= source.years_back)
        .then((_annual(source.name) if source.name in FLOWS else pl.col(source.name)).shift(source.years_back))
        .alias(source.column)
        for source in lagged
    )
