"""Which columns of a statement are this year's and last year's, for the group and for the company."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from extract.reading import Caption
from transform.interpret.ifrs import periods
from transform.interpret.ifrs.tables import Table

_SHORTEST_YEAR = 11  # months
_LAST_MONTH_NAMED_BY_THE_YEAR_BEFORE = 3


class Pair(NamedTuple):
    """One scope's columns, this year's first. It has none if the headings leave them in doubt."""

    is_consolidated: bool | None
    positions: list[int]
    captions: list[Caption]


def pairs_of(table: Table, amounts: list[list[float]]) -> list[Pair]:
    """`amounts` has those of each column."""
    captions = _dated(table)
    currencies = Counter(column.money.currency for column in table.columns if column.caption.year)
    main = max(currencies, key=currencies.__getitem__, default=None)
    dated = [
        at for at, column in enumerate(table.columns) if column.caption.year and column.money.currency in (main, None)
    ]
    years = [caption.year for caption in captions if caption.year]
    is_lost = not years or (table.latest_year or 0) > max(column.caption.year or 0 for column in table.columns)
    pairs = []
    for scope in dict.fromkeys(captions[at].scope for at in dated) or [None]:
        positions = (
            [] if is_lost else _latest_two([at for at in dated if captions[at].scope == scope], captions, amounts)
        )
        pairs.append(Pair(scope == "group" if scope else None, positions, [captions[at] for at in positions]))
    return pairs


def _dated(table: Table) -> list[Caption]:
    """The captions, with the day and the length that the title gives for all."""
    texts = [text for text in table.grid.above if len(text) < 130]
    captions = [replace(column.caption) for column in table.columns]
    latest = max(caption.year or 0 for caption in captions)
    days = sorted({day for text in texts for day in periods.days_in(text) if abs(day.year - latest) < 3}, reverse=True)
    bare_day = next(filter(None, map(periods.day_without_year, texts)), None)
    # The year 2022 of a retailer may end in January 2023.
    is_late = bool(days) and days[0].year == latest + 1 and days[0].month <= _LAST_MONTH_NAMED_BY_THE_YEAR_BEFORE
    for caption in captions:
        caption.months = caption.months or next(filter(None, map(periods.months_in, texts)), None)
        if caption.year and not caption.end and (days or bare_day):
            back = latest - caption.year
            model = days[0] if days else bare_day
            if (
                days
                and back < len(days)
                and abs(days[back].year - caption.year) <= 1
                and (is_late or days[0].year == latest)
            ):
                caption.end = days[back]
            elif model:
                caption.end = periods.in_year(model, caption.year + is_late)
    return captions


def _day(caption: Caption) -> date:
    return caption.end or date(caption.year or 1, 12, 31)


def _latest_two(positions: list[int], captions: list[Caption], amounts: list[list[float]]) -> list[int]:
    latest = max(_day(captions[at]) for at in positions)
    months = max(captions[at].months or 12 for at in positions if _day(captions[at]) == latest)
    if months >= _SHORTEST_YEAR:  # a quarter may stand beside its year
        quarters = [at for at in positions if (captions[at].months or 12) < _SHORTEST_YEAR]
        whole_years = {_day(captions[at]) for at in positions if at not in quarters}
        positions = [at for at in positions if at not in quarters or _day(captions[at]) not in whole_years]
    else:
        positions = [at for at in positions if (captions[at].months or months) == months]
    days = sorted({_day(captions[at]) for at in positions}, reverse=True)
    days = [day for day in days if day - timedelta(1) not in days]  # an opening balance beside the closing one
    chosen = [_whole([at for at in positions if _day(captions[at]) == day], captions, amounts) for day in days[:2]]
    return [] if None in chosen else [at for at in chosen if at is not None]


def _whole(rivals: list[int], captions: list[Caption], amounts: list[list[float]]) -> int | None:
    """Of the columns of one period: the total or the restated one, by its heading or as the sum of the others."""
    totals = [at for at in rivals if captions[at].version == "corrected"]
    plain = totals or [at for at in rivals if not captions[at].version]
    if len(rivals) == len(captions) == 2 and all(captions[at].version != "original" for at in rivals):
        plain = []  # a restated comparative that has lost its year
    if len(rivals) == 1 or len(plain) == 1:
        return (plain or rivals)[0]
    rows = list(zip(*(amounts[at] for at in rivals), strict=True))
    for index, at in enumerate(rivals if len(rivals) > 2 else ()):
        if sum(abs(sum(row) - 2 * row[index]) <= 1 for row in rows) > 0.8 * len(rows):
            return at
    return rivals[0] if all(len(set(row)) == 1 for row in rows) else None
