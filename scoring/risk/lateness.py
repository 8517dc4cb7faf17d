"""How customers pay: what each has overdue in a snapshot, and who is late enough for that to be news."""

from collections.abc import Sequence

import polars as pl

from scoring.panel.periods import COMPANY
from scoring.settings import crowns_per_unit

# A customer with no id is known by its name.
CUSTOMER = ("portfolio", *COMPANY, "unknown_name", "currency")
_DIGITS = 6  # so that an invoice and its payments leave no trace of binary fractions
BUCKETS = {  # of days overdue, with their first and last
    **{"not_due": (0, 0), "overdue_1_30": (1, 30), "overdue_31_60": (31, 60)},
    **{"overdue_61_90": (61, 90), "overdue_over_90": (91, 1_000_000)},
}


def with_unknown_name(positions: pl.LazyFrame) -> pl.LazyFrame:
    return positions.with_columns(unknown_name=pl.when(pl.col("company_id").is_null()).then("name"))


def by_customer(positions: pl.LazyFrame, *more: pl.Expr, also_by: Sequence[str] = ()) -> pl.LazyFrame:
    """Each customer's `exposure`, and where due dates are known `overdue`, `max_days_overdue` and the BUCKETS.

    Credit notes and payments count against what is overdue, which is never more than the customer owes.
    """
    exposure, days = pl.col("exposure"), pl.col("days_overdue")
    sums = (
        with_unknown_name(positions)
        .group_by(*also_by, *CUSTOMER)
        .agg(
            pl.col("name").min(),
            *more,
            *(
                pl.when(days.count() > 0).then(exposure.filter(days.is_between(*span)).sum()).alias(name)
                for name, span in BUCKETS.items()
            ),
            exposure=pl.when(exposure.count() > 0).then(exposure.sum().round(_DIGITS)),
            overdue=pl.when(days.count() > 0).then(exposure.filter(days > 0).sum().round(_DIGITS)),
            max_days_overdue=days.filter(exposure > 0).max(),
        )
    )
    overdue = pl.col("overdue").clip(upper_bound=exposure).clip(0)
    most_days = pl.when(overdue > 0).then("max_days_overdue").when(overdue == 0).then(0)
    return sums.with_columns(overdue=overdue, max_days_overdue=most_days).sort(*also_by, *CUSTOMER, nulls_last=True)


def owed_beyond(days: int) -> pl.Expr:
    """For `by_customer`: `late`, the sum of the positions that are more than this many days overdue."""
    return pl.col("exposure").filter(pl.col("days_overdue") > days).sum().alias("late")


def late_customers(customers: pl.LazyFrame, least_crowns: float) -> pl.LazyFrame:
    """The rows of the customers whose `late` amounts, in all their currencies, are enough to matter."""
    late = customers.with_columns(late=pl.col("late").clip(upper_bound="overdue")).filter(pl.col("late") > 0)
    in_crowns = (pl.col("late") * crowns_per_unit()).sum().over("as_of", *CUSTOMER[:-1])
    return late.filter(in_crowns >= least_crowns)


def lateness_news(late_now: pl.LazyFrame, late_ever: pl.LazyFrame) -> pl.LazyFrame:
    """A news item for each customer that is late now, with its `late_amounts` and `max_days_overdue`.

    Both frames are of `late_customers`, and the second has each snapshot's `day_before`. The id names the last day of
    the customer's previous spell of lateness, so older snapshots that arrive later do not make it news again.
    """
    who, day = CUSTOMER[:-1], pl.col("as_of")
    ever = late_ever.join(late_now, on=who, how="semi", nulls_equal=True)
    goes_on = ever.select(*who, day_before="as_of", goes_on=True).unique()
    ever = ever.join(goes_on, on=[*who, "day_before"], how="left", nulls_equal=True)
    start = day.filter(pl.col("goes_on").is_null()).max()
    spells = ever.group_by(who).agg(spell_before=day.filter(day < start).max())
    late = late_now.join(spells, on=who, how="left", nulls_equal=True)
    customer = who[1:]
    amounts = late.group_by(*customer, "currency").agg(pl.col("late").sum()).sort("currency")
    amounts = amounts.group_by(customer).agg(late_amounts=pl.struct("currency", amount="late"))
    items = late.group_by(customer).agg(pl.col("max_days_overdue", "spell_before").max(), pl.col("source").min())
    return items.join(amounts, on=customer, nulls_equal=True).select(
        *(*customer, "late_amounts", "max_days_overdue", "source"),
        news_id=pl.concat_str(*customer, pl.lit("late"), "spell_before", separator=":", ignore_nulls=True),
        kind=pl.lit("late"),
        cause=pl.lit("ledger"),
    )
