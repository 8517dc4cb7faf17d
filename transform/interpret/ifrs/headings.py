"""Whose an IFRS statement is, for which period, and in what money."""

import re
from collections import Counter
from datetime import date, timedelta
from functools import cached_property

from stdnum import lei

from extract.reading import Caption, Heading
from extract.text import fold, has_valid_check_digit, month_end, period_start
from transform.interpret.ifrs import periods
from transform.interpret.ifrs.columns import Pair
from transform.interpret.ifrs.money import (
    DOLLAR,
    Money,
    agreed,
    dollar_codes,
    dollars_named,
    money_in,
    presented_in,
    prevailing,
    signed_currency,
)
from transform.interpret.ifrs.primary import Candidate
from transform.lexicon import lexicon
from transform.lexicon.heading import read_heading, stated_id

_LEI = re.compile(r"\b[0-9A-Z]{18}\d\d\b")
_COVER_PAGES, _COVER_LINES = 3, 40
_LONGEST = 130  # letters of a line that may state the unit
_PARTS_OF_A_YEAR = (3, 6, 9)


class Report:
    """What a report says outside its statements. Each fact is looked for only if a statement lacks it."""

    def __init__(self, texts: dict[int, str]) -> None:
        self.texts = texts
        self.cover = [line for page in sorted(texts)[:1] for line in texts[page].splitlines()[:_COVER_LINES]]

    @cached_property
    def money(self) -> Money:
        scales = Counter(each.scale for each in self._presented if each.scale and each.scale > 1)
        return Money(prevailing(scales), prevailing(self._currencies))

    @cached_property
    def _presented(self) -> list[Money]:
        return presented_in(self.texts.values())

    @cached_property
    def _currencies(self) -> Counter[str]:
        return Counter(each.currency for each in self._presented if each.currency and each.currency != DOLLAR)

    @cached_property
    def dollars(self) -> Counter[str]:
        stated = Counter({code: count for code, count in self._currencies.items() if code in dollar_codes()})
        return stated or dollars_named(self.texts.values())

    def day_in(self, year: int) -> date | None:
        """The end of the year, if the cover gives it."""
        days = {
            day for line in self.cover if periods.months_in(line) for day in periods.days_in(line) if day.year == year
        }
        return days.pop() if len(days) == 1 else None

    def company(self, candidate: Candidate, currency: str | None) -> Heading:
        """By an IČO over the statement or on the cover, or else by the one LEI there."""
        head = [part.text for row in candidate.tables[0].block.head for part in row if len(part.text) < 120]
        heading, language = Heading(name=read_heading(head).name), candidate.title.language
        numbers = (stated_id(list(map(fold, texts))) for texts in (head, candidate.tables[0].grid.below, self.cover))
        number = next(filter(None, numbers), None)
        # Other registers' numbers have eight digits too.
        labels = {label.language for text in (*head, *self.cover) for label in lexicon().find(text, "id_label")}
        is_local = {language, *labels} & {"cs", "sk"}
        if number and (is_local or (currency == "CZK" and has_valid_check_digit(number))):
            heading.company_id, heading.country = number, "SK" if language == "sk" else None
            return heading
        pages = (text for page, text in self.texts.items() if page <= _COVER_PAGES or page == candidate.page)
        codes = {code for text in pages for code in _LEI.findall(text) if lei.is_valid(code)}
        heading.company_id = codes.pop() if len(codes) == 1 else None
        return heading


def stated_money(candidate: Candidate, pair: Pair, page_text: str) -> Money:
    """By its columns' headings, its title, and then what else stands above and below it."""
    table = candidate.tables[0]
    titled = agreed([*(table.columns[at].money for at in pair.positions), *map(money_in, table.grid.above)])
    above = agreed(money_in(part.text) for row in table.block.head for part in row if len(part.text) < _LONGEST)
    below = agreed(money_in(text) for each in candidate.tables for text in each.grid.below if len(text) < _LONGEST)
    money = titled._replace(scale=above.scale) if titled.scale == 1 and above.scale else titled
    money = money.completed_by(above).completed_by(below)
    return money if money.currency else money._replace(currency=signed_currency([page_text]))


def is_vague(money: Money) -> bool:
    return money.scale is None or money.currency in (None, DOLLAR)


def period_of(captions: list[Caption], is_flow: bool, report: Report) -> Heading:
    current, prior_end = captions[0], captions[1].end if len(captions) > 1 else None
    if not (end := current.end or report.day_in(current.year or 0)):
        return Heading(fiscal_year=current.year, is_interim=current.months in _PARTS_OF_A_YEAR or None)
    if prior_end and prior_end.day == 1 and end == month_end(end.year, end.month):  # an opening balance
        prior_end -= timedelta(1)
    months, gap = current.months or 12, prior_end and round((end - prior_end).days / 30.4)
    is_interim = months in _PARTS_OF_A_YEAR or (months < 11 and gap == 12) or (not is_flow and gap in _PARTS_OF_A_YEAR)
    start = current.start or (period_start(end, months) if months != 12 else None)
    if start and not is_interim:
        prior_end = start - timedelta(1)
    start = start or (prior_end + timedelta(1) if prior_end and gap and gap < 24 else None)
    return Heading(period_start=start, period_end=end, prior_period_end=prior_end, is_interim=is_interim or None)
