"""Which column has the due dates. Where no heading says so, the cells may: they follow the issue by a usual term."""

from functools import reduce
from itertools import permutations

import polars as pl

from extract.findings import Place
from extract.reading import Reading
from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.days import dates_in
from transform.interpret.ledgers.headings import Meaning
from transform.interpret.ledgers.words import LIKE_A_DATE
from transform.interpret.records.dates import dates_in_order
from transform.interpret.records.values import without

USUAL_TERMS = (7, 10, 14, 15, 20, 21, 28, 30, 45, 60, 75, 90, 120)  # days
_SAMPLE = 500


def read_due_dates(body: Body, reading: Reading, sheet: Place) -> pl.Series:
    """Each row's due date. One that was put off comes before the usual one, and that before an original one."""
    cells, layout = body.cells, body.layout
    headed = sorted(layout.having("due_date"), key=lambda c: ("revised" not in c.senses, "invoiced" in c.senses))
    if headed or layout.having("days_overdue") or len(layout.having("bucket")) > 1:
        return reduce(pl.Series.fill_null, (dates_in(cells, c, body.is_entry) for c in headed), cells.nulls(pl.Date))
    for column in (column for column in layout.columns if column.senses - {"days"} == {"due"}):
        terms = without(cells.written(column), ~body.is_entry).cast(pl.Int16, strict=False)
        if _are_usual(terms.drop_nulls()) and len(issued := layout.having("date")) == 1:
            return pl.select(
                pl.lit(dates_in(cells, issued[0], body.is_entry)) + pl.duration(days=pl.lit(terms))
            ).to_series()
    return dates_in(cells, _column_by_cells(body, reading, sheet), body.is_entry)


def _column_by_cells(body: Body, reading: Reading, sheet: Place) -> Meaning | None:
    """The column that its cells show to have the due dates. It is reported, and so is one that only may have them."""
    dates = _unexplained_dates(body)
    terms = [
        (later, (dates[later] - dates[first]).dt.total_days().drop_nulls()) for first, later in permutations(dates, 2)
    ]
    following = [(column, days) for column, days in terms if 2 * (days > 0).sum() > len(days)]
    usual = {column for column, days in following if _are_usual(days) and not column.is_exact}
    if len(usual) == 1 and "aside" not in (column := usual.pop()).senses:
        reading.report(LedgerCode.DUE_BY_TERMS, sheet, heading=column.text)
        return column
    doubted = [column for column, _ in following] or [column for column in dates if not column.is_exact]
    if doubted:
        reading.report(LedgerCode.MAY_BE_DUE, sheet, heading=doubted[-1].text, line=doubted[-1].setting("due_date"))
    return None


def _unexplained_dates(body: Body) -> dict[Meaning, pl.Series]:
    """The first dates of each column that has dates, and no more of a role than that."""
    cells, indexes = body.cells, body.is_entry.arg_true().head(_SAMPLE)
    order = "month" if cells.table.date_orders == {"month"} else "day"
    columns = (column for column in body.layout.columns if column.role in (None, "date", "text"))
    texts = {column: cells.written(column).gather(indexes) for column in columns}
    return {
        column: dates_in_order(text, order)
        for column, text in texts.items()
        if text.count() and (column.role == "date" or 2 * text.str.contains(LIKE_A_DATE).sum() > text.count())
    }


def _are_usual(terms: pl.Series) -> bool:
    """A credit note is due at once, and shows nothing."""
    granted = terms.filter(terms != 0)
    return len(granted) > 1 and granted.is_in(USUAL_TERMS).sum() >= 0.75 * len(granted)
