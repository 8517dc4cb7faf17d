"""A company's periods in sequence: how long each is, and which one precedes it."""

import numpy as np
import polars as pl

# What a frame of periods may say besides its key. All but the first two are optional.
PERIOD_FACTS = ("period_start", "currency", "is_consolidated", "source", "is_date_assumed")
_DAYS_A_MONTH = 365.25 / 12
_YEAR = 365
_SHORTEST_PERIOD = 28  # days; two periods that end closer together are one, misdated
_LONGEST_PERIOD = 715  # 23½ months
_SLACK = 15  # days by which a period may miss the start of the next
_MOST_BETWEEN = 5  # periods of another scope or source, between two that follow each other


def in_sequence(periods: pl.DataFrame) -> pl.DataFrame:
    """`period_months`, and as `previous` the row of the preceding period or -1. Sort by company and end first.

    Where no start is given, the end of the period before shows a changed year-end. It must be of the same scope and
    kind of source, and both dates must be stated: a group's or a vendor's year says nothing about the company's own.
    """
    facts = _facts(periods)
    end = facts["end"].to_numpy()
    has_earlier = ~facts["is_first"].to_numpy()
    before = _nearest(has_earlier, facts["series"].to_numpy(), end, end - _SHORTEST_PERIOD, end - _LONGEST_PERIOD)
    is_inferred = (before >= 0) & ~facts["is_date_assumed"].to_numpy()
    length = np.where(is_inferred, end - end.take(before), _YEAR)
    if facts["stated"].count():
        length = facts["stated"].fill_null(pl.Series(length)).to_numpy()
    eve = end - length
    previous = _nearest(has_earlier, facts["accounts"].to_numpy(), end, eve + _SLACK, eve - _SLACK)
    months = np.arange(length.max(initial=0) + 1) / _DAYS_A_MONTH  # by length in days
    months = np.where(abs(months - months.round()) < 0.1, months.round().clip(1), months)
    return pl.DataFrame({"period_months": months.take(length), "previous": previous})


def _facts(periods: pl.DataFrame) -> pl.DataFrame:
    def flag(name: str, value: object = True) -> pl.Expr:
        return pl.col(name).eq_missing(value) if name in periods else pl.repeat(False, pl.len())

    def number(name: str, value: object = True) -> pl.Expr:
        return flag(name, value).cast(pl.UInt32)

    end, start = (pl.col(name).to_physical() for name in ("period_end", "period_start"))
    currency = pl.col("currency").cast(pl.Categorical).to_physical().cast(pl.UInt32) + 1
    if periods["currency"].eq_missing(periods["currency"].first()).all():
        currency = pl.lit(0, pl.UInt32)
    return periods.select(
        is_first=pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in ("country", "company_id")),
        end=end,
        stated=pl.when(start < end).then(end - start + 1),
        is_date_assumed=flag("is_date_assumed"),
        series=number("is_consolidated") + 2 * number("source", "table") + 4 * number("is_date_assumed"),
        accounts=number("is_consolidated") + 2 * currency.fill_null(0),
    )


def _nearest(
    has_earlier: np.ndarray, kind: np.ndarray, end: np.ndarray, latest: np.ndarray, earliest: np.ndarray
) -> np.ndarray:
    """The company's last earlier row of the same kind that ends within each row's bounds, or -1."""
    found = np.full(len(end), -1, np.int32)
    # It is nearly always the row before, which slices find several times quicker than positions do.
    is_in_reach = has_earlier[1:] & (end[:-1] >= earliest[1:])
    fits = is_in_reach & (end[:-1] <= latest[1:]) & (kind[:-1] == kind[1:])
    found[1:] += np.arange(1, len(end), dtype=np.int32) * fits
    rows = 1 + np.flatnonzero(is_in_reach & ~fits & has_earlier[:-1])
    for step in range(2, _MOST_BETWEEN + 2):
        other = rows - step
        is_in_reach = end[other] >= earliest[rows]
        fits = is_in_reach & (end[other] <= latest[rows]) & (kind[other] == kind[rows])
        found[rows[fits]] = other[fits]
        rows = rows[is_in_reach & ~fits & has_earlier[other]]
    return found
