"""Columns of dates: their order of day and month, their centuries, and what databases write for no date."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from extract.provenance import note
from extract.text import fold
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.values import FieldColumn, by_value, spellings, without
from transform.lexicon.captions import column_caption
from transform.lexicon.dates import parse_date

_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_ZERO_DATES = [_EXCEL_EPOCH, date(1899, 12, 31), *(date(year, 1, 1) for year in (1, 100, 1753, 1800, 1900))]
_NEVER = date(2099, 1, 1)
_ZEROS = r"^[0\s./:-]+$|^(0?0\. ?0?1\. ?1900|1900-01-00|0?1/0?0/1900)"
_SLASHED = r"^(\d\d?) ?[/-] ?(\d\d?) ?[/-] ?(\d\d)"
SLASHED_IN_WORDS = r"\b\d\d?(?:/\d\d?/|-\d\d?-)(?:20)?\d\d\b"
ORDERS = ("day", "month")  # which comes first
_SHORT_YEAR = r"^(\D*\d\d?\D+)+\d\d$"
_NUMERIC = ("%d.%m.%Y", "%d.%m.%y", "%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d")  # the lexicon knows no 1869 or 9999
_YEARS_AHEAD_OF_AN_END = 43


def date_orders(column: FieldColumn) -> set[str]:
    return orders_shown(column.text.unique()) if column.cells.dtype == pl.String else set()


def orders_shown(texts: pl.Series) -> set[str]:
    """Which of the day and the month some date puts first. Dots always put the day first, and show nothing."""
    numbers = {"day": texts.str.extract(_SLASHED, 1), "month": texts.str.extract(_SLASHED, 2)}
    return {order for order, number in numbers.items() if (number.cast(pl.Int8, strict=False) > 12).any()}


def order_by_sense(day_first: list[pl.Series], month_first: list[pl.Series]) -> set[str]:
    """The order that makes sense, if just one does. Each series has the rows in which one rule holds in that order."""
    verdicts = [(day.all(), month.all()) for day, month in zip(day_first, month_first, strict=True)]
    orders = {"day" if day else "month" for day, month in verdicts if day != month}
    return orders if len(orders) == 1 else set()


def dates_in_order(texts: pl.Series, order: str) -> pl.Series:
    """The days that these texts are, if those with slashes put this first. Nothing is reported."""
    dotted = r"\2.\1.\3" if order == "month" else r"\1.\2.\3"
    return by_value(texts, lambda text: _date(re.sub(_SLASHED, dotted, fold(text))), pl.Date)


def read_dates(column: FieldColumn, years_ahead: int = 1) -> pl.Series:
    """The days in a column. A year of two digits is the latest that lies no more than `years_ahead` in the future."""
    if column.cells.dtype == pl.Date:
        dates = column.cells
    else:
        column.leave_blank(column.text.str.contains(_ZEROS))
        orders = column.table.date_orders if len(column.table.date_orders) == 1 else date_orders(column)
        dates = dates_in_order(column.text, "month" if orders == {"month"} else "day")
        dates = _in_their_centuries(column, dates, years_ahead)
        is_slashed = column.text.str.contains(_SLASHED)
        is_doubted, code = is_slashed, RecordCode.OPEN_DATE_ORDER
        if len(orders) == 1:
            is_doubted, code = _half_converted(is_slashed, dates), RecordCode.HALF_CONVERTED_DATE
        if is_doubted.any():
            is_doubted &= dates.dt.day() != dates.dt.month()
            column.report(is_doubted, code)
            dates = without(dates, is_doubted)
    return _without_placeholders(column, dates, dates.is_in(_ZERO_DATES))


def order_of_spans(spans: list[tuple[FieldColumn, FieldColumn]]) -> set[str]:
    """The one order in which nothing ends before it starts. Each span is a column of starts and one of ends."""
    spans = [
        span for span in spans if any(c.cells.dtype == pl.String and c.text.str.contains(_SLASHED).any() for c in span)
    ]
    return order_by_sense(
        *(
            [dates_in_order(start.text, order) <= dates_in_order(end.text, order) for start, end in spans]
            for order in ORDERS
        )
    )


def read_starts(column: FieldColumn, years_ahead: int = 1) -> pl.Series:
    return _with_whole_years(column, read_dates(column, years_ahead), month=1, day=1)


def read_ends(column: FieldColumn, years_ahead: int = _YEARS_AHEAD_OF_AN_END) -> pl.Series:
    """The days on which something ended. An end that has not come is null, however it is written."""
    column.leave_blank(column.text.is_in(spellings("open_end")))
    dates = read_dates(column, years_ahead)
    dates = _without_placeholders(column, dates, (dates <= _UNIX_EPOCH) | (dates >= _NEVER))
    return _with_whole_years(column, dates, month=12, day=31)


def _without_placeholders(column: FieldColumn, dates: pl.Series, is_placeholder: pl.Series) -> pl.Series:
    if is_placeholder.any():
        column.leave_blank(is_placeholder)
    return without(dates, is_placeholder)


def _with_whole_years(column: FieldColumn, dates: pl.Series, month: int, day: int) -> pl.Series:
    """The dates, with a day for each past year that stands alone. Whichever day it was, the same holds today."""
    years = without(column.text, dates.is_not_null()).str.extract(r"^((?:18|19|20)\d\d)(?:\.0)?$").cast(pl.Int32)
    if not years.count():
        return dates
    if (years >= (this_year := column.table.options.this_year)).any():
        note("this_year", this_year)
    years = without(years, years == this_year)
    column.report(years.is_not_null(), RecordCode.YEAR_FOR_DATE)
    return dates.fill_null(pl.select(pl.date(pl.lit(years), month, day)).to_series())


def _half_converted(is_slashed: pl.Series, dates: pl.Series) -> pl.Series:
    """The dates that a spreadsheet of another locale converted, if it left exactly those with a day over 12."""
    return ~is_slashed & (is_slashed.any() and (is_slashed == (dates.dt.day() > 12)).all())


def _date(folded: str) -> date | None:
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+(e0)?)?|2958465", folded):
        return _EXCEL_EPOCH + timedelta(int(re.split("[.,]", folded)[0]))
    if re.match(r"(?!18|19|20|29|99)\d{8}", folded):  # such as an IČO
        return None
    with suppress(ValueError, OverflowError):
        return _day_in_prague(datetime.fromisoformat(re.sub(" ?(z|utc)$", "Z", folded.removesuffix(".0"))))
    numbers = re.sub(r" ?\. ?", ".", folded).partition(" ")[0].rstrip(".")
    for spelling in _NUMERIC:
        with suppress(ValueError):
            return datetime.strptime(numbers, spelling).date()
    return parse_date(folded) or (caption.end if (caption := column_caption(folded)) else None)


def _day_in_prague(written: datetime) -> date:
    """The day of a time in UTC. With no zone, only a midnight that begins a month's last day shows UTC."""
    if written.hour < 22 or written.minute == 59 or written.utcoffset():  # 23:59 stands for the end of its day
        return written.date()
    local = written.replace(tzinfo=UTC).astimezone(ZoneInfo("Europe/Prague"))
    is_month_end = (local + timedelta(1)).day == 1 and (local.hour, local.minute) == (0, 0)
    return local.date() if written.tzinfo or is_month_end else written.date()


def _in_their_centuries(column: FieldColumn, dates: pl.Series, years_ahead: int) -> pl.Series:
    """The dates, a century earlier where a year of two digits would lie too far ahead."""
    is_too_late = dates.dt.year() > (this_year := column.table.options.this_year) + years_ahead
    if not is_too_late.any() or not (is_too_late := is_too_late & column.text.str.contains(_SHORT_YEAR)).any():
        return dates
    note("this_year", this_year)
    return dates.dt.offset_by("-100y").zip_with(is_too_late.fill_null(False), dates)
