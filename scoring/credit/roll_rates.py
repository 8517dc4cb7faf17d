"""Roll rates: how much of what is owed in each bucket of days overdue is still unpaid a month later."""

import polars as pl

from scoring.risk.lateness import BUCKETS, CUSTOMER, with_unknown_name

FEWEST_MONTHS = 3
_MOST_MONTHS = 12
_DAYS_IN_A_MONTH = (25, 35)  # a weekly export gives 28 or 35


def monthly_steps(snapshots: pl.LazyFrame) -> pl.LazyFrame:
    """Each `portfolio`'s last twelve steps of a month, from `as_of` to `next_as_of`.

    A calendar month's last snapshot stands for it, so daily snapshots give what monthly ones would.
    """
    day = pl.col("as_of")
    last = snapshots.group_by("portfolio", month=day.dt.month_start()).agg(day.max()).sort("as_of")
    steps = last.select("portfolio", "as_of", next_as_of=day.shift(-1).over("portfolio"))
    steps = steps.filter((pl.col("next_as_of") - day).dt.total_days().is_between(*_DAYS_IN_A_MONTH))
    return steps.filter(day.rank(descending=True).over("portfolio") <= _MOST_MONTHS)


def roll_rates(history: pl.LazyFrame, steps: pl.LazyFrame) -> pl.DataFrame:
    """A row for each `currency` and `bucket`, from the rows of `exposure_history` and their `monthly_steps`.

    owed       what was in the bucket, summed over the steps
    roll_rate  the share of that which was in a later bucket a month on, or for the last bucket still in it
    loss_rate  the product of the roll rates up to the last bucket, all of which is taken as lost
    months     how many months it rests on. A currency with fewer than FEWEST_MONTHS has no rows
    """
    names = list(BUCKETS)
    # Sums from a bucket on let an invoice skip a bucket, as it does in a month of 31 days.
    from_on = [
        pl.min_horizontal(pl.sum_horizontal(names[start:]) for start in range(index + 1)).clip(0).alias(name)
        for index, name in enumerate(names)
    ]
    owed = with_unknown_name(history).select("as_of", *CUSTOMER, *from_on, is_aged=pl.col("not_due").is_not_null())
    pairs = (
        owed.filter("is_aged")
        .join(steps, on=["portfolio", "as_of"])
        .join(owed.rename({"as_of": "next_as_of"}), [*CUSTOMER, "next_as_of"], "left", suffix="_next", nulls_equal=True)
        .filter(pl.col("is_aged_next").fill_null(True))  # a customer that is gone has paid
    )
    later = [*names[1:], names[-1]]
    unpaid = [pl.min_horizontal(name, pl.col(f"{to}_next").fill_null(0)) for name, to in zip(names, later, strict=True)]

    def of_bucket(index: int) -> pl.LazyFrame:
        is_last = index == len(names) - 1
        amount = pl.col(names[index]) - (0 if is_last else pl.col(names[index + 1]))
        rolled = (unpaid[index] - (0 if is_last else unpaid[index + 1])).clip(0, amount)
        return pairs.group_by("currency").agg(
            bucket=pl.lit(names[index]),
            owed=amount.sum(),
            roll_rate=pl.when(amount.sum() > 0).then(rolled.sum() / amount.sum()),
            months=pl.col("as_of").dt.month_start().n_unique(),
        )

    rates = pl.concat(map(of_bucket, range(len(names)))).filter(pl.col("months") >= FEWEST_MONTHS)
    onward = pl.when(pl.col("bucket") == names[-1]).then(1.0).otherwise("roll_rate")
    product = onward.fill_null(1).cum_prod(reverse=True)
    is_known = (onward.is_null().cum_sum(reverse=True) == 0) | (product == 0) & onward.is_not_null()
    rates = rates.with_columns(loss_rate=pl.when(is_known).then(product).over("currency"))
    return rates.sort("currency", maintain_order=True).collect()
