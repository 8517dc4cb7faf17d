"""How long each amount is overdue: by its due date, by the ledger's own count of days, or by its ageing bucket."""

from datetime import date, timedelta

import polars as pl

from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.exposure import Basis
from transform.interpret.ledgers.headings import Meaning
from transform.interpret.records.headers import listed
from transform.interpret.records.values import without

_MOST_DAYS = 10_000


def stated_days(amounts: Amounts, basis: Basis) -> pl.Series:
    """The ledger's own count of days overdue. A column headed only "overdue" may hold days, or money."""
    if column := amounts.layout.first("days_overdue"):
        return amounts.cells.numbers(column)
    column = amounts.layout.first("overdue")
    if (
        not column
        or column.money
        or column.unit
        or column.senses - {"due"} != {"overdue"}
        or not amounts.layout.is_by_document
    ):
        return amounts.cells.nulls(pl.Float64)
    numbers = amounts.cells.numbers(column)
    entered = numbers.filter(amounts.is_entry & (numbers != 0))
    is_money = (amounts.of(column) == basis.amounts).filter(amounts.is_entry & (numbers != 0)).any()
    are_days = not is_money and ((entered % 1 == 0) & (entered.abs() < _MOST_DAYS)).all()
    return numbers if are_days else amounts.cells.nulls(pl.Float64)


def day_by_due_dates(due_dates: pl.Series, days: pl.Series) -> date | None:
    """The day on which nearly all due dates are as many days past as the ledger says."""
    rows = pl.DataFrame({"due": due_dates, "days": days.cast(pl.Int32, strict=False)}).drop_nulls()
    rows = rows.filter(pl.col("days").abs().is_between(1, _MOST_DAYS))
    for counted, sign in ((rows.filter(pl.col("days") > 0), 1), (rows, 1), (rows, -1)):
        days_meant = counted.select(pl.col("due") + sign * pl.col("days") * timedelta(1)).to_series()
        is_telling = counted["due"].n_unique() > 1 or (sign > 0 and len(counted) == len(rows))
        if len(counted) and is_telling and (days_meant == (day := days_meant.mode().max())).sum() > 0.6 * len(counted):
            return day if isinstance(day, date) else None
    return None


def first_days(buckets: list[Meaning]) -> dict[Meaning, int]:
    """The first day overdue of each bucket. One that is headed "to 60" or "30-60" starts after the one before."""
    spans = {bucket: bucket.span for bucket in buckets if bucket.span}
    ends = sorted(span.last for span in spans.values() if span.last is not None)
    days = {}
    for bucket, (first, last) in spans.items():
        before = max((end for end in ends if last is None or end < last), default=None)
        if last == 0:
            days[bucket] = 0
        elif first is None or (before is not None and first == before):
            days[bucket] = (before or 0) + 1
        else:
            days[bucket] = max(first, "overdue" in bucket.senses)
    return days


def _bucket_from_nought(amounts: Amounts, basis: Basis) -> Meaning | None:
    """One such as "0-30" that does not say "overdue", where there is none for what is not yet due."""
    days = first_days(amounts.beside(basis.column, "bucket"))
    return next((bucket for bucket, day in days.items() if day == 0 and bucket.span != (0, 0)), None)


def _leaves_a_rest(amounts: Amounts, basis: Basis) -> bool:
    """Whether the totals are more than their buckets by what a column with no known heading has: the undue."""
    rest = basis.amounts.fill_null(0) - amounts.sum_of(amounts.beside(basis.column, "bucket")).fill_null(0)
    has_rest = amounts.differ(rest, rest * 0).any()
    return has_rest and any(amounts.agree(rest, amounts.of(column)) for column in amounts.unknown)


def mixed_bucket(amounts: Amounts, basis: Basis) -> Meaning | None:
    """The bucket that may hold both what is overdue and what is not, so that its days are not known."""
    bucket = _bucket_from_nought(amounts, basis)
    is_dated = amounts.layout.having("due_date", "days_overdue")
    return bucket if bucket and not is_dated and not _leaves_a_rest(amounts, basis) else None


def parts_by_age(amounts: Amounts, basis: Basis, owed: pl.Series, is_checked: pl.Series) -> dict[int, pl.Series]:
    """Each row's amount by the first day of its buckets. Rows whose buckets are not their total are reported."""
    buckets, overdue = amounts.beside(basis.column, "bucket"), amounts.beside(basis.column, "overdue")[:1]
    if stated_days(amounts, basis).count() and not amounts.layout.having("days_overdue"):
        overdue, buckets = [], []
    if amounts.layout.having("due_date") and len(buckets) < 2:
        return {}  # a lone "to due date" counts days
    days = first_days(buckets)
    if (bucket := _bucket_from_nought(amounts, basis)) in days and _leaves_a_rest(amounts, basis):
        days[bucket] = 1
    parts = {day: amounts.sum_of([b for b in days if days[b] == day]).fill_null(0) for day in sorted({*days.values()})}
    whole = basis.amounts.fill_null(0)
    if (
        overdue
        and 1 not in parts
        and not any(bucket.span and bucket.span.last for bucket in buckets if not days[bucket])
    ):
        later = sum((part for day, part in parts.items() if day), whole * 0)
        parts[1] = amounts.of(overdue[0]).fill_null(0) - later
    if not parts:
        return {}
    rest = whole - sum(parts.values(), whole * 0)
    is_off = (rest.abs() > amounts.tolerance * max(1, len(parts) / 3)) & is_checked
    is_off &= (rest + amounts.unapplied(basis.column)).abs() > amounts.tolerance
    if 0 not in parts:  # the rest is not yet due. An overpayment may make it negative
        is_off &= (rest < 0) & (len(buckets) > 1) & (whole > 0)
    elif len(buckets) == 1 and not overdue:
        parts[1], rest, is_off = rest, rest * 0, is_off & False
    if basis.column.role != "exposure" or len(buckets) > 1:
        words = {"heading": repr(basis.column.text), "others": listed([column.text for column in buckets + overdue])}
        figures = {"printed": whole.round(2), "computed": (whole - rest).round(2)}
        amounts.cells.refute(is_off, LedgerCode.ROW_DIFFERS, basis.column.position, **words, **figures)
    parts[0] = (parts[0] + rest if 0 in parts else rest).round(6)
    factor = without(owed / whole, whole == 0).fill_null(1)  # a credit note is turned, and what is settled is 0
    return {day: part * factor for day, part in sorted(parts.items())}


def split_by_age(positions: pl.DataFrame, parts: dict[int, pl.Series], is_position: pl.Series) -> pl.DataFrame:
    """The positions. One with no due date becomes one for each bucket that has money."""
    if not parts:
        return positions.filter(is_position)
    is_aged = is_position & positions["due_date"].is_null() & positions["exposure"].is_not_null()
    has_money = {day: is_aged & (part.abs() >= 0.005).fill_null(False) for day, part in parts.items()}
    is_split = pl.select(pl.any_horizontal(has_money.values())).to_series()
    stated = positions["days_overdue"].fill_null(1).clip(1)  # beside one column of what is overdue, they tell how long
    aged = [
        positions.with_columns(
            exposure=part.round(6), days_overdue=stated if day and max(parts) == 1 else pl.lit(day, pl.Int32)
        ).filter(has_money[day])
        for day, part in parts.items()
    ]
    return pl.concat([positions.filter(is_position & ~is_split), *aged]).sort("row", "days_overdue")
