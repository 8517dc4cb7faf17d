"""A company's periods in sequence: their length, which one is last year, and flows made annual."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from scoring.measures import FLOWS
from scoring.values import Input

COMPANY = ("country", "company_id")
KEY = (*COMPANY, "period_end")
FACTS = (*KEY, "period_start", "currency", "is_consolidated")
_DAYS_A_MONTH = 365.25 / 12
_SHORTEST_PERIOD = 28  # days; two periods that end closer together are one, misdated
_NEVER = 10**6  # days since the period before a company's first


def with_history(panel: pl.LazyFrame, inputs: Iterable[Input], earlier: pl.LazyFrame | None = None) -> pl.DataFrame:
    """Annualises the panel's flows and adds the earlier amounts in `inputs`. The panel must be sorted by KEY.

    `earlier` holds periods before the panel's, which are not themselves wanted.
    """
    lagged = sorted(source for source in set(inputs) if source.years_back)
    names = sorted({source.name for source in lagged})
    rows = panel.collect()
    if earlier is None:
        added = _history(rows, lagged)
    else:
        both = pl.concat(
            [rows.lazy().select(*FACTS, *names, is_own=True), earlier.select(*FACTS, *names, is_own=False)]
        )
        ordered = both.sort(KEY).collect()
        added = _history(ordered, lagged).filter(ordered["is_own"])
    return _annualised(rows.hstack(added), FLOWS)


def _history(periods: pl.DataFrame, lagged: list[Input]) -> pl.DataFrame:
    lengths = _lengths(periods)
    amounts = (
        _annualised(lengths.hstack(periods.select({source.name for source in lagged})), FLOWS) if lagged else lengths
    )
    return lengths.hstack(
        amounts.select(
            pl.when(pl.col("earlier_periods") >= source.years_back)
            .then(pl.col(source.name).shift(source.years_back))
            .alias(source.column)
            for source in lagged
        ).get_columns()
    )


def _lengths(periods: pl.DataFrame) -> pl.DataFrame:
    """Where a period's start is not given, the end of the one before shows a changed year-end."""

    def is_unchanged(*names: str) -> pl.Expr:
        return pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in names)

    end, start = (pl.col(name).to_physical() for name in ("period_end", "period_start"))
    days = periods.select(
        gap=pl.when(is_unchanged(*COMPANY)).then(end - end.shift()),
        stated=pl.when(start < end).then(end - start + 1),
        is_comparable=is_unchanged("currency", "is_consolidated"),
    )
    gap = days["gap"].fill_null(_NEVER).to_numpy()
    length = np.where((gap >= _SHORTEST_PERIOD) & (gap < 23.5 * _DAYS_A_MONTH), gap, 365)
    length = days["stated"].fill_null(pl.Series(length)).to_numpy() if days["stated"].count() else length
    months = np.arange(length.max(initial=0) + 1) / _DAYS_A_MONTH  # by length in days
    months = np.where(abs(months - months.round()) < 0.1, months.round().clip(1), months)
    is_preceded = (abs(gap - length) < _DAYS_A_MONTH / 2) & days["is_comparable"].to_numpy()
    position = np.arange(len(periods), dtype=np.int32)
    return pl.DataFrame(
        {
            "period_months": months.take(length),
            "earlier_periods": position - np.maximum.accumulate(position * ~is_preceded),
        }
    ).with_columns(is_annualised=~pl.col("period_months").is_between(11, 13))


def _annualised(panel: pl.DataFrame, flows: set[str]) -> pl.DataFrame:
    if not panel["is_annualised"].any():
        return panel
    factor = panel.select(pl.when("is_annualised").then(12 / pl.col("period_months")).otherwise(1.0)).to_series()
    return panel.with_columns(pl.col(name) * factor for name in sorted(flows.intersection(panel.columns)))
