"""Columns that no word calls interim, but that end some months after their neighbours' year does."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import MAXYEAR, date

from extract.text import month_end
from transform.interpret.codes import StatementCode
from transform.interpret.table import PeriodColumn, Table
from transform.lexicon import lexicon
from transform.lexicon.dates import times_in
from transform.lexicon.heading import year_end_in

_SHORTEST_YEAR = 360  # days; one of 52 weeks has 364
_Dated = tuple[Table, PeriodColumn, date]  # a column, with the day on which its period ends


def leave_out_parts_of_years(tables: Sequence[Table]) -> None:
    """A company's tables are judged together, so that its balance sheet and its flows keep the same periods."""
    companies: dict[str | None, list[_Dated]] = defaultdict(list)
    for table in tables:
        title = table.title
        for period in table.periods:
            if end := _end(period, table):
                company = period.caption.company_id or title.company_id or title.name
                companies[company if table.is_typed else None].append((table, period, end))
    for columns in companies.values():
        ends = {end for _, _, end in columns}
        interim = interim_ends(ends)
        if interim and (_is_a_filing(columns) or any(_closes_accounts(*column[:2], ends) for column in columns)):
            interim = set()
        for table, period, end in columns:
            if end in interim:
                table.leave_out(period, StatementCode.INTERIM)
        for table in (table for table in tables if not table.is_typed):
            _date_by_years(table, interim)
    for table in filter(_is_titled_as_a_part, tables):
        table.title.is_interim = True


def _is_titled_as_a_part(table: Table) -> bool:
    """Whether it is for "leden - září 2026" or for a quarter. Closed accounts give their first and last day."""
    start, end = table.title.period_start, table.title.period_end
    if not end or end.month == 12 or (start and (end - start).days >= _SHORTEST_YEAR):
        return False
    words = lexicon()
    ranges = {time.grain for text in table.grid.above for time in times_in(text) if time.start and time.end == end}
    titles = [line for line in table.grid.above if times_in(line) or words.has(line, "title")]
    is_named = any(words.has(line, "part_of_a_year") and not words.has(line, "verb") for line in titles)
    is_changed = any(words.has(text, "changed_year_end") for text in (*table.grid.above, *table.grid.below))
    is_settled = is_changed or StatementCode.INTERIM in table.left_out.values()
    return (is_named or ranges == {"month"}) and not is_settled


def _is_a_filing(columns: list[_Dated]) -> bool:
    """Whether they are of a printed form for a short period: it has one comparative, and is headed by days."""
    times = (time for _, period, _ in columns for time in times_in(period.net.heading))
    has_pairs = all(not table.is_typed and len({p.when for p in table.periods} - {None}) < 3 for table, _, _ in columns)
    return has_pairs and not any(time.grain == "month" and time.start for time in times)


def _date_by_years(table: Table, interim: set[date]) -> None:
    """A print is of its title's period. If that is left out, it is of the latest year that remains."""
    title, ends = table.title, [_end(period, table) for period in table.periods]
    latest = max(filter(None, ends), default=None)
    stated = title.period_end or date(title.fiscal_year or MAXYEAR, 12, 31)
    if StatementCode.INTERIM in table.left_out.values() and latest and latest < stated and None not in ends:
        title.period_start, title.period_end, title.fiscal_year = None, latest, None
        for period in table.periods:
            period.caption.period = None
    elif stated in interim:
        title.is_interim = True


def _end(period: PeriodColumn, table: Table) -> date | None:
    caption, stated = period.caption, table.title.period_end
    if caption.end or not caption.year or caption.spans_years:
        return caption.end
    years = {other.caption.year for other in table.periods if not other.caption.end and not other.caption.months}
    if stated and stated.year in years:
        return month_end(caption.year, stated.month)
    return year_end_in(table.grid.above, caption.year) or month_end(caption.year, min(caption.months or 12, 12))


def interim_ends(ends: set[date]) -> set[date]:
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
