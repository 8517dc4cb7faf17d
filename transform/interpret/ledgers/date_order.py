"""Whether a ledger's dates put the day or the month first. It is settled once, for its columns and its titles."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from extract.text import fold
from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.due_dates import USUAL_TERMS
from transform.interpret.ledgers.words import LIKE_A_DATE
from transform.interpret.records.dates import ORDERS, SLASHED_IN_WORDS, dates_in_order, order_by_sense, orders_shown
from transform.lexicon import lexicon
from transform.lexicon.dates import times_in
from transform.lexicon.names import values_in

_DATES = ("due_date", "date", "as_of", "paid_on", "cleared_on", "printed_on", "period")
_SAMPLE = 500
_MOST_LINES = 400


def settle_date_order(body: Body, around: list[str]) -> set[date]:
    """Gives the table its order, and the titles and headings their days. Returns the days that stay in doubt.

    `around` has the texts above and below the ledger. Their days, and those in doubt, were read with the day first.
    """
    cells, layout = body.cells, body.layout
    lines = body.rows["line"].filter(~body.is_counted)
    lines = pl.concat(
        [pl.Series([*around, *layout.texts], dtype=pl.String), lines.drop_nulls().unique(maintain_order=True)]
    )
    worded = lines.str.extract_all(SLASHED_IN_WORDS).explode().drop_nulls().head(_MOST_LINES)
    columns = [
        column
        for column in layout.columns
        if column.role in _DATES
        or (column.role is None and cells.written(column).head(_SAMPLE).str.contains(LIKE_A_DATE + "[0-9]{2}").any())
    ]
    written = [text.filter(text.str.contains("^[0-9]{1,2} ?[/-]")).unique() for text in map(cells.written, columns)]
    if worded.is_empty() and not any(map(len, written)):
        return set()
    if not layout.is_by_document and (column := layout.first("period", "date")):  # it may date the snapshot
        worded = pl.concat([worded, cells.written(column).drop_nulls().unique().str.extract(f"({SLASHED_IN_WORDS})")])
    day_first, month_first = (dates_in_order(worded, order) for order in ORDERS)
    swaps = {day: other for day, other in zip(day_first, month_first, strict=True) if day and other and day != other}
    orders = set().union(*map(orders_shown, written)) or orders_shown(worded)
    orders = orders or _orders_spelt_out(" | ".join(around), swaps) or cells.table.date_orders
    orders = orders or order_by_sense(*(list(_senses(body, order, swaps)) for order in ORDERS))
    cells.table.date_orders = orders
    if orders == {"month"}:
        _swap_days(body, swaps)
    return set(swaps) if len(orders) != 1 and (orders or _is_english(layout.texts)) else set()


def is_month_first(orders: set[str]) -> bool | None:
    """None if a table's dates leave it open."""
    return orders == {"month"} if len(orders) == 1 else None


def _orders_spelt_out(title: str, swaps: dict[date, date]) -> set[str]:
    """The order in which a date with slashes is a day that the title also gives in words, or by its weekday."""
    days = {time.end for time in times_in(fold(re.sub(SLASHED_IN_WORDS, "|", title))) if time.grain == "day"}
    weekdays = values_in(title, "weekday") if len(swaps) == 1 and not days else set()
    orders = {
        order
        for readings in swaps.items()
        for order, day in zip(ORDERS, readings, strict=True)
        if day in days or str(day.isoweekday()) in weekdays
    }
    return orders if len(orders) == 1 else set()


def _senses(body: Body, order: str, swaps: dict[date, date]) -> Iterator[pl.Series]:
    """For each thing that holds in a ledger, the rows in which it does if the dates are read in this order."""
    cells, layout, indexes = body.cells, body.layout, body.is_entry.arg_true().head(_SAMPLE)
    issued, due, stated = (
        dates_in_order(cells.text_of(layout.having(role)[:1]).gather(indexes), order)
        for role in ("date", "due_date", "as_of")
    )
    day = body.title.day or body.title.printed_on
    as_of = stated.fill_null(pl.lit(swaps.get(day, day) if day and order == "month" else day, pl.Date))
    terms = (due - issued).dt.total_days()
    yield terms >= 0
    yield issued <= as_of
    if terms.count() > 1:
        yield terms.is_in([0, *USUAL_TERMS])
    if column := layout.first("days_overdue"):
        days = cells.numbers(column).gather(indexes).cast(pl.Int16, strict=False)
        rows = pl.DataFrame({"due": due, "days": days, "as_of": as_of}).filter(pl.col("days") > 0)
        counted_to = pl.col("due") + pl.col("days") * timedelta(1)
        yield rows.select(counted_to == pl.coalesce("as_of", counted_to.first())).to_series()


def _swap_days(body: Body, swaps: dict[date, date]) -> None:
    def swapped(day: date | None) -> date | None:
        return day and swaps.get(day, day)

    title = body.title
    body.title = replace(
        title, day=swapped(title.day), period_end=swapped(title.period_end), printed_on=swapped(title.printed_on)
    )
    body.layout.columns[:] = [column._replace(day=swapped(column.day)) for column in body.layout.columns]
    if swaps:
        body.sections = body.sections.with_columns(pl.col("day").replace(swaps))


def _is_english(headings: list[str]) -> bool:
    """Czech and Slovak always put the day first."""
    languages = [word.language for text in headings for word in lexicon().find(text, "ledger_word")]
    return 2 * languages.count("en") >= len(languages)
