"""Last year's amounts beside this year's, and flows made annual."""

from collections.abc import Iterable

import polars as pl

from scoring.measures import FLOWS
from scoring.values import Input
from transform.periods import PERIOD_FACTS, in_sequence

COMPANY = ("country", "company_id")
KEY = (*COMPANY, "period_end")
_MOST_EARLIER_PERIODS = 4  # are counted, which is as many as Tamari asks for


def facts_of(panel: pl.LazyFrame) -> list[str]:
    """The columns that place its periods. Marts of an earlier release lack some."""
    return [*KEY, *(name for name in PERIOD_FACTS if name in panel.collect_schema())]


def with_history(panel: pl.LazyFrame, inputs: Iterable[Input], earlier: pl.LazyFrame | None = None) -> pl.DataFrame:
    """Annualises the panel's flows and adds the earlier amounts in `inputs`. The panel must be sorted by KEY.

    `earlier` holds periods before the panel's, which are not themselves wanted.
    """
    lagged = sorted(source for source in set(inputs) if source.years_back)
    rows = panel.collect()
    if earlier is None:
        added = _history(rows, lagged)
    else:
        columns = [*facts_of(panel), *sorted({source.name for source in lagged})]
        both = pl.concat([rows.lazy().select(*columns, is_own=True), earlier.select(*columns, is_own=False)])
        ordered = both.sort(KEY).collect()
        added = _history(ordered, lagged).filter(ordered["is_own"])
    return _annualised(rows.hstack(added), FLOWS)


def _history(periods: pl.DataFrame, lagged: list[Input]) -> pl.DataFrame:
    sequence = in_sequence(periods)
    previous = sequence["previous"]
    rows_back = [previous]
    while len(rows_back) < max([_MOST_EARLIER_PERIODS, *(source.years_back for source in lagged)]):
        rows_back.append(previous.gather(rows_back[-1]))
    lengths = sequence.select(
        "period_months",
        is_annualised=~pl.col("period_months").is_between(11, 13),
        earlier_periods=pl.sum_horizontal(pl.lit(rows).is_not_null() for rows in rows_back),
        previous_period_end=periods["period_end"].gather(previous),
    )
    if not lagged:
        return lengths
    amounts = _annualised(lengths.hstack(periods.select({source.name for source in lagged})), FLOWS)
    earlier = (pl.col(own.name).gather(rows_back[own.years_back - 1]).alias(own.column) for own in lagged)
    return lengths.hstack(amounts.select(earlier))


def _annualised(panel: pl.DataFrame, flows: set[str]) -> pl.DataFrame:
    if not panel["is_annualised"].any():
        return panel
    factor = panel.select(pl.when("is_annualised").then(12 / pl.col("period_months")).otherwise(1.0)).to_series()
    return panel.with_columns(pl.col(name) * factor for name in sorted(flows.intersection(panel.columns)))
