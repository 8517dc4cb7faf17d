"""Columns that no word calls interim, but that end some months after their neighbours' year does."""

from collections import defaultdict
from datetime import date

from extract.text import month_end
from transform.interpret.codes import StatementCode
from transform.interpret.table import PeriodColumn, Table
from transform.lexicon import lexicon
from transform.lexicon.heading import year_end_in

_SHORTEST_YEAR = 360  # days; one of 52 weeks has 364


def leave_out_parts_of_years(tables: list[Table]) -> None:
    """A company's tables are judged together, so that its balance sheet and its flows keep the same periods."""
    companies: dict[str | None, list[tuple[Table, PeriodColumn, date]]] = defaultdict(list)
    for table in tables:
        title = table.title
        for period in table.periods:
            if end := _end(period, table):
                companies[period.caption.company_id or title.company_id or title.name].append((table, period, end))
    for columns in companies.values():
        ends = {end for _, _, end in columns}
        interim = _interim_ends(ends)
        if interim and not any(_closes_accounts(table, period, ends) for table, period, _ in columns):
            for table, period, end in columns:
                if end in interim:
                    table.leave_out(period, StatementCode.INTERIM)


def _end(period: PeriodColumn, table: Table) -> date | None:
    caption, stated = period.caption, table.title.period_end
    if caption.end or not caption.year or caption.spans_years:
        return caption.end
    years = {other.caption.year for other in table.periods if not other.caption.end and not other.caption.months}
    if stated and stated.year in years:
        return month_end(caption.year, stated.month)
    return year_end_in(table.grid.above, caption.year) or month_end(caption.year, min(caption.months or 12, 12))


def _interim_ends(ends: set[date]) -> set[date]:
    """Those after the last year-end, and the latest one's comparative."""
    latest = max(ends)
    recent = [end for end in ends if 1 < (latest - end).days < _SHORTEST_YEAR and end == month_end(end.year, end.month)]
    if not recent:
        return set()
    year_end = min(recent, key=lambda end: (end.month != 12, end))
    months = [end.month for end in ends]
    if latest.month == 12 and (months.count(12) > 1 or months.count(year_end.month) < 2):
        return set()  # December closes a year, unless the company's years are seen to end at another time
    return {end for end in ends if end > year_end or (end.year + 1, end.month) == (latest.year, latest.month)}


def _closes_accounts(table: Table, period: PeriodColumn, ends: set[date]) -> bool:
    """Whether the latest period is stated to be an accounting period: by its length, in words, or by a form's title."""
    caption = period.caption
    is_a_year = (caption.months or 0) >= 12 or (caption.start and (max(ends) - caption.start).days >= _SHORTEST_YEAR)
    is_titled = len(ends) == 2 and table.title.period_start and table.title.period_end == max(ends)
    texts = (*table.grid.above, *table.grid.below, period.net.heading)
    is_changed = any(lexicon().has(text, "changed_year_end") for text in texts)
    return bool((is_a_year and caption.end == max(ends)) or is_titled or is_changed)
