"""Days and periods as people write them: 31. prosince 2023, 1-6/2023, FY23, 2023A, 2023/4Q, Dec-23."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from operator import itemgetter
from string import digits
from typing import Literal, NamedTuple

from extract.text import month_end
from transform.lexicon import Entry, entries
from transform.lexicon.grammar import Tagged, Vocabulary


class Time(NamedTuple):
    """A day or a period, at a span of the folded text. A day that is given without its year has no `end`."""

    span: tuple[int, int]
    grain: Literal["day", "month", "split_year", "year", "length"]
    year: int | None = None
    end: date | None = None
    start: date | None = None  # of a range
    months: int | None = None
    aside: str | None = None  # why it is no actual year: plan, interim or difference


def _month_names() -> list[Entry]:
    """Babel's, for every language that has titles. A name within a date takes any ending, as Czech has several."""
    from babel.dates import get_month_names

    months = []
    for language in sorted({entry.language for entry in entries("title")}):
        lone_names = get_month_names("wide", "stand-alone", language)
        short_names = get_month_names("abbreviated", "format", language)
        for month, in_date in get_month_names("wide", "format", language).items():
            alone, short = lone_names[month], short_names[month]
            names = in_date, alone, short, f"{in_date[:-1]}*" if len(in_date) > 4 else alone
            months += [Entry("month", str(month), language, name) for name in names]
    return months


# Not dateparser: it takes a second to load, and knows neither financial years nor ranges.
_WORDS = Vocabulary(
    *("month", "ordinal", "until", "months", "months_letter", "quarter_letter", "half_letter", "year_letters"),
    *("actual_suffix", "plan_suffix"),
    more=_month_names,
)
_PARTS = {
    "day": r"0?[1-9]|[12]\d|3[01]",
    "last_day": "3[01]",
    "month": "0?[1-9]|1[0-2]",
    "padded_month": "0[1-9]|1[0-2]",
    "first_month": "0?[1-9]|1[0-2]|<month>",
    "name": "<month>",
    "year": r"(?:19|20)\d\d",
    "short_year": r"(?:19|20)?\d\d",
    "first_year": r"(?:19|20)\d\d",
    "quarter": "[1-4]",
    "half": "[12]",
    "months": r"\d\d?",
    "short_months": "[369]",
    "plan": r" ?\(?<plan_suffix>\b\)?",
}
_TO = " ?(?:<until>|-):? ?"
_SUFFIX = r"(?:<actual_suffix>\b|{plan})?"
_SPELLINGS = (  # the first that fits counts
    r"{year}[-/.]{month}[-/.]{day}(?![/.]\d)(?:[ t]\d\d:\d\d\S*)?",
    r"01[./]{year} ?- ?1[3-6][./]\d\d\d\d",  # a year with its closing periods, in SAP
    r"{day} ?(?:[./,]|-(?! ?\d\d? ?/)) ?{month} ?[./,-] ?{year}",
    r"{day}\.{month} {year}",
    r"(?<![./]){day}(?:\. ?|/){month}(?:\. ?|/){short_year}(?![./]\d|\.$)",
    r"(?<![./]){month}/{day}/{short_year}",
    r"{day}(?:\.|<ordinal>)?[ -]?{name}(?:[ .,'-]*{short_year})?",
    r"{name}\.? {day}<ordinal>?,? ?{year}",
    r"{name} {last_day}",
    r"(?<!\.){day}\. ?{month}(?:\.(?! ?\d)|(?=" + _TO + r"\d))",
    r"(?<![./])(?:{first_month}" + _TO + r")?(?:{month}(?: ?/ ?|\.){year}|{name}[ .'/-]*{short_year})",
    r"{year}[ /.-]*(?:<quarter_letter>{quarter}|{quarter}\.? ?<quarter_letter>)\b",
    r"(?:<quarter_letter>{quarter}|{quarter}\.? ?<quarter_letter>)[ /.-]*{short_year}",
    r"\b(?:<half_letter>{half}|{half}<half_letter>|{short_months} ?<months_letter>)\b",
    r"{months} ?(?:<months>|<months_letter>\b)",
    r"(?<![./-]){year}[/.-]{padded_month}(?![/.-])",
    r"(?<![./]){first_year} ?[/-] ?{short_year}(?![/.]\d)",
    r"<year_letters> ?'?(?:{first_year} ?[/-] ?)?{short_year}(?!/)" + _SUFFIX,
    r"(?<!/)(?<!\d[.,]){year}(?!/|[.,]\d\d?\d?(?!\d))" + _SUFFIX,
)


def _with_groups(spellings: str) -> str:
    """Each part becomes a group, named by the part and its place, since no two groups may have one name."""
    return re.sub(r"{(\w+)}", lambda part: f"(?P<{part[1]}{part.start()}>{_PARTS[part[1]]})", spellings)


_TIME = _WORDS.rule(rf"(?<!\d)(?=[\dA-Z])(?:{_with_groups('|'.join(_SPELLINGS))})(?!(?<=\d)\d)")
_UNTIL, _AFTER_UNTIL = _WORDS.rule(_TO), _WORDS.rule("<until>:? ?$")
_DIGIT = re.compile(r"\d")
_LONGEST_PERIOD = 730  # days


@lru_cache(maxsize=10_000)
def times_in(text: str) -> tuple[Time, ...]:
    """Every day and period in a text, from the left."""
    if not _DIGIT.search(text):
        return ()
    tagged = _WORDS.read(text)
    times: list[Time] = []
    for time in (_time(match, tagged) for match in _TIME.finditer(tagged.shape)):
        if times and (joined := _range(times[-1], time, tagged)):
            times[-1] = joined
        else:
            times.append(time)
    return tuple(times)


def parse_date(text: str) -> date | None:
    """The first day in a text. The day comes before the month, unless it cannot."""
    return next((time.start or time.end for time in times_in(text) if time.grain == "day" and time.end), None)


def _time(match: re.Match[str], tagged: Tagged) -> Time:
    numbers, aside = {}, None
    for group, text in filter(itemgetter(1), match.groupdict().items()):
        if group.startswith("plan"):
            aside = "plan"
        else:
            numbers[group.rstrip(digits)] = int(text if text.isdecimal() else tagged.value_at(match.start(group)))
    span, year = match.span(), numbers.get("year") or numbers.get("short_year")
    year = year if year is None or year > 99 else year + (2000 if year < 70 else 1900)
    month, day = numbers.get("month") or numbers.get("name"), numbers.get("day") or numbers.get("last_day")
    first_year, padded = numbers.get("first_year"), numbers.get("padded_month")
    if year and padded == year % 100 + 1:  # 2011/12
        first_year, year, padded = year, year + 1, None
    if day:
        with suppress(ValueError):
            return Time(span, "day", year, date(year, month, day) if year and month else None)
        return Time(span, "year", year)
    if year and (month := month or padded):
        start = date(year, numbers["first_month"], 1) if numbers.get("first_month", month) < month else None
        return Time(span, "month", year, month_end(year, month), start)
    if year and first_year:
        aside = "difference" if year < first_year else aside
        return Time(span, "split_year", year if abs(year - first_year) == 1 else None, aside=aside)
    if numbers.get("quarter", 4) < 4 or "half" in numbers or "short_months" in numbers:
        aside = "interim"
    return Time(span, "year" if year else "length", year, months=numbers.get("months"), aside=aside)


def _range(first: Time, last: Time, tagged: Tagged) -> Time | None:
    """The period from one day or month to another, if the text between them says so."""
    is_joined = _UNTIL.fullmatch(tagged.shape, first.span[1], last.span[0])
    if (
        not is_joined
        or first.grain != last.grain
        or not last.end
        or _AFTER_UNTIL.search(tagged.shape, 0, first.span[0])
    ):
        return None
    start = first.end or parse_date(f"{tagged.text[slice(*first.span)]} {last.year}")
    start = start.replace(day=1) if start and first.grain == "month" else start
    is_period = start and not first.start and 0 < (last.end - start).days <= _LONGEST_PERIOD
    return last._replace(span=(first.span[0], last.span[1]), start=start) if is_period else None
