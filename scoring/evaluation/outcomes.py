"""What became of each company-period, using only what could have been known at the time."""

from datetime import date

import polars as pl

from scoring.panel.periods import COMPANY
from scoring.risk.register_signals import FAILURES


def with_outcomes(periods: pl.LazyFrame, events: pl.LazyFrame, as_of: date, lag_months: int) -> pl.LazyFrame:
    """Adds `known_on` and `failed_on`, and leaves out what became known after the failure or after `as_of`."""
    failures = events.filter(pl.col("event").is_in(FAILURES), pl.col("date") <= as_of)
    failures = failures.group_by(COMPANY).agg(failed_on=pl.col("date").min())
    filed_on = pl.when(pl.col("filed_on") >= pl.col("period_end")).then("filed_on")
    periods = periods.with_columns(known_on=filed_on.fill_null(pl.col("period_end").dt.offset_by(f"{lag_months}mo")))
    return periods.join(failures, on=COMPANY, how="left", maintain_order="left").filter(
        pl.col("known_on") <= as_of, (pl.col("failed_on") > pl.col("known_on")).fill_null(True)
    )


def at_horizon(outcomes: pl.DataFrame, as_of: date, years: int) -> pl.DataFrame:
    """Adds `has_failed`. A period whose horizon is still open is left out even if it has failed already,
    since keeping only the failures among such periods would overstate the rate."""
    end = pl.col("known_on").dt.offset_by(f"{years}y")
    return outcomes.filter(end <= as_of).with_columns(has_failed=(pl.col("failed_on") <= end).fill_null(False))
