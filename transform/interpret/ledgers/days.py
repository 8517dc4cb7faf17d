"""The day on which a ledger's rows were open."""

from dataclasses import replace
from datetime import date

import polars as pl

from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.headings import Meaning
from transform.interpret.ledgers.titles import Title
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.dates import SLASHED_IN_WORDS, dates_in_order, read_dates
from transform.interpret.records.values import by_value, without
from transform.lexicon.dates import times_in

_SAMPLE = 100


def dates_in(cells: Cells, meaning: Meaning | None, is_meant: pl.Series) -> pl.Series:
    """The dates of a column in these rows. A cell that is none is reported."""
    if meaning is None:
        return cells.nulls(pl.Date)
    text = without(cells.written(meaning), ~is_meant)
    column = cells.column(meaning, is_meant & text.is_first_distinct())  # a million invoices have few days
    dates = read_dates(column, years_ahead=30)
    column.report(column.unread(dates), RecordCode.UNREAD_CELL, expected=Expected.DATE)
    is_read = dates.is_not_null()
    return text.replace_strict(text.filter(is_read), dates.filter(is_read), default=None, return_dtype=pl.Date)


def days_of_snapshots(body: Body, in_heading: date | None, by_due_dates: date | None) -> pl.Series:
    """The day of each row's snapshot, where the ledger shows it."""
    cells, title = body.cells, body.title
    if title.printed_on and _is_before_documents(body, title.printed_on):  # such as the date of a template
        title = replace(title, printed_on=None)
    day = in_heading or _day_by_title(title, by_due_dates)
    day = day or latest(dates_in(cells, body.layout.first("printed_on"), body.is_entry))
    in_column = _days_in_column(cells, body.is_entry, body.customers["key"])
    if title.day and in_column.drop_nulls().n_unique() == 1:
        in_column = cells.nulls(pl.Date)
    return in_column.fill_null(_days_of_sections(body)).fill_null(pl.lit(day, pl.Date))


def _is_before_documents(body: Body, day: date) -> bool:
    """Whether most of the first documents were issued after this day."""
    columns = [column for column in body.layout.having("date") if column.is_exact][:1]
    texts = body.cells.text_of(columns).filter(body.is_entry).head(_SAMPLE)
    issued = dates_in_order(texts, "month" if body.cells.table.date_orders == {"month"} else "day")
    return 2 * (issued > day).sum() > issued.count()


def _days_of_sections(body: Body) -> pl.Series:
    """Those of the titles between the rows, if they head snapshots and not the months in which invoices were issued."""
    days = body.sections["day"].fill_null(pl.lit(body.title.day or body.title.period_end, pl.Date))
    if not body.sections["day"].count() or days.filter(body.is_entry).has_nulls():
        return body.cells.nulls(pl.Date)
    pairs = pl.DataFrame({"day": days, "key": body.customers["key"]}).filter(body.is_entry).unique()
    is_titled = body.rows["line"].str.contains(any_phrase("ledger_title", "open", "receivables")).any()
    is_stacked = pairs["key"].is_duplicated().any() and (is_titled or not body.layout.is_by_document)
    return body.sections["day"] if is_stacked or pairs["day"].n_unique() == 1 else body.cells.nulls(pl.Date)


def _days_in_column(cells: Cells, is_entry: pl.Series, customers: pl.Series) -> pl.Series:
    """Each row's day by a column. They differ only where the ledger stacks snapshots of the same customers."""
    layout = cells.layout
    if column := layout.first("as_of"):
        days = dates_in(cells, column, is_entry)
    elif (column := layout.first("period", "date")) and not layout.is_by_document:
        text = without(cells.written(column), ~is_entry)
        days = by_value(text, _last_day, pl.Date)
        if cells.table.date_orders == {"month"}:
            days = dates_in_order(text.str.extract(f"({SLASHED_IN_WORDS})"), "month").fill_null(days)
    else:
        return cells.nulls(pl.Date)
    rows = pl.DataFrame({"day": days, "customer": customers, "portfolio": cells.text("portfolio")})
    rows = rows.filter(is_entry).drop_nulls("day")
    pairs = rows.unique()
    earlier = pairs.filter(pl.col("day") < pl.col("day").max().over("portfolio"))
    repeats = len(pairs) - pairs.n_unique(["customer", "portfolio"])
    is_stacked = repeats > 0 and 4 * repeats >= len(earlier)
    if column.role == "date":  # it may as well be that of each loan or delivery
        is_of_balances = layout.having("balance", "owed", "open", "bucket") and len(pairs) == len(rows) > 1
        are_month_ends = (rows["day"] == rows["day"].dt.month_end()).all()
        is_regular = len(rows) >= 2 * rows["day"].n_unique()
        if not is_of_balances or not (earlier.is_empty() or (is_stacked and (are_month_ends or is_regular))):
            return cells.nulls(pl.Date)
    return days.forward_fill() if is_stacked else pl.repeat(days.max(), len(days), dtype=pl.Date, eager=True)


def latest(days: pl.Series) -> date | None:
    return days.drop_nulls().sort().tail(1).item() if days.count() else None


def _last_day(text: str) -> date | None:
    return next((time.end for time in times_in(text.lower()) if time.end), None)


def _day_by_title(title: Title, by_due_dates: date | None) -> date | None:
    """The day that a title states, or else the best that the ledger shows. A period may not have ended yet."""
    if title.day:
        return title.day
    if title.period_end and by_due_dates and by_due_dates > title.period_end:
        return title.period_end
    if title.period_end and title.printed_on and not by_due_dates:
        return min(title.period_end, title.printed_on)
    return by_due_dates or title.period_end or title.printed_on
