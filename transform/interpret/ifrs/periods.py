"""The years, days and lengths in the headings of an IFRS statement."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from extract.text import fold, month_end
from transform.interpret.ifrs.wording import phrases_in
from transform.lexicon.dates import Time, times_in

_MARKED_YEAR = re.compile(r"(?<![\d.,])((?:19|20)\d\d)\d\)?(?![\d.,])|(?<=\d\d\.\d\d\.)(20\d\d)\d\)?")
_FULL_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_LEAP_YEAR = 2000  # stands in where a day has no year
_YEARS = range(1990, 2060)


@lru_cache(maxsize=10_000)
def _times(text: str) -> tuple[Time, ...]:
    plain = _MARKED_YEAR.sub(lambda year: year[1] or year[2], fold(text))
    for phrase in reversed(phrases_in(plain, "ifrs_month")):
        plain = plain[: phrase.start] + phrase.value + plain[phrase.end :]
    times = [time for time in times_in(plain) if time.year is None or time.year in _YEARS]
    # "February 28" is no year, where a year is written out beside it.
    written = set(map(int, _FULL_YEAR.findall(plain)))
    return tuple(t for t in times if not written or t.year is None or t.year in written or t.grain == "split_year")


def years_in(text: str) -> list[int]:
    return [time.year for time in _times(text) if time.year] if any(map(str.isdigit, text)) else []


def days_in(text: str) -> list[date]:
    """The days that have their years. A month stands for its last day, and a period for its end."""
    return [time.end for time in _times(text) if time.end]


def start_in(text: str) -> date | None:
    return next((time.start for time in _times(text) if time.start), None)


def day_without_year(text: str) -> date | None:
    """As in "at 30 June". The year of the result means nothing."""
    if _FULL_YEAR.search(text):
        return None
    stem = re.sub(r"\s*\(.*|[\s,:]*$", "", text)
    for time in _times(f"{stem} {_LEAP_YEAR}"):
        if time.grain == "day" and time.end:
            return time.end
    days = (time for time in _times(text) if time.grain == "day")
    return next((day for time in days for day in days_in(f"{fold(text)[slice(*time.span)]} {_LEAP_YEAR}")), None)


def in_year(day: date, year: int) -> date:
    """The same day of another year. The end of February stays so."""
    with suppress(ValueError):
        if (day.month, day.day) != (2, 28) or day.year % 4 == 0:
            return day.replace(year=year)
    return month_end(year, 2)


def months_in(text: str) -> int | None:
    """The length of a period, if the text states just one."""
    lengths = {int(phrase.value) for phrase in phrases_in(text, "ifrs_months")}
    for phrase in phrases_in(text, "ifrs_weeks"):
        if weeks := re.search(r"(\d\d)[ -]?$", fold(text)[: phrase.start]):
            lengths.add(round(int(weeks[1]) * 12 / 52))
    for time in _times(text):
        if time.start and time.end:
            lengths.add(round((time.end - time.start).days / 30.4))
        elif time.months or time.aside == "interim":
            lengths.add(time.months or 6)
    return lengths.pop() if len(lengths) == 1 else None
