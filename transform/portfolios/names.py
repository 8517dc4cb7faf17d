"""What the name of a file, a folder or a sheet says: the part that stays from export to export, and the day."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from extract.text import fold, month_end
from transform.lexicon import shipped_entries

_FIRST_YEAR = 2015  # an earlier number is more likely that of a branch or a cost centre
_FURTHEST_AHEAD = timedelta(days=366)
_PARTS = {
    "year": r"20\d\d",
    "short_year": r"1[5-9]|[2-4]\d",
    "month": r"0?[1-9]|1[0-2]",
    "padded_month": r"0[1-9]|1[0-2]",
    "day": r"0?[1-9]|[12]\d|3[01]",
    "padded_day": r"0[1-9]|[12]\d|3[01]",
    "quarter": "[1-4]",
    "week": r"\d\d?",
    "epoch": r"1[4-9]\d{8}",
}
_TIME = r"(?:[-_ T]*[0-2]\d[-_:.h]?[0-5]\d(?:[-_:.]?[0-5]\d(?:[-_.]?\d{3,6})?)?Z?)?"
_SPELLINGS = (  # tried in this order. A tilde is a separator, and an arrow one that may also open a folder
    "{year}→{padded_month}→{padded_day}" + _TIME,
    r"{year}([-.]){month}\2{day}",
    "{day}~{month}~{year}" + _TIME,
    "{year}{padded_month}{padded_day}" + _TIME,
    "{padded_day}{padded_month}{year}" + _TIME,
    "{month}~{day}~{year}" + _TIME,
    "{padded_month}{padded_day}{year}" + _TIME,
    r"{epoch}(?:\d{3})?",
    "{day}~?{name}~?{year}",
    "{name}~{day},?~{year}",
    "{year}→?<week>~?{week}",
    "<week>~?{week}~{year}",
    "{year}→?(?:Q{quarter}|{quarter}Q)",
    "(?:Q{quarter}|{quarter}Q)~?(?:{year}|{short_year})",
    "{year}→?M?{padded_month}",
    "{name}~?{year}",
    "{year}→?{name}",
    "{month}~{year}",
    "{padded_month}{year}",
    "{year}→{month}",
    "{day}~{month}~{short_year}",
    "{short_year}~?{padded_month}~?{padded_day}" + _TIME,
    "{padded_day}{padded_month}{short_year}",
    "{month}~{day}~{short_year}",
    "{padded_month}~{short_year}",
    r"{day}\. ?{month}\.?",
    "{name}~?{short_year}",
    r"(?:(?<![^/]){day}~?|{day}\. ?)?{full_name}",
    "<week>~?{week}",
    "Q{quarter}",
    "{year}",
)


class Name(NamedTuple):
    """A path or a sheet's name, taken apart."""

    steps: tuple[str, ...]  # its folders and its own name, without dates and marks of versions. None is empty
    day: date | None  # a month or a longer period gives its last day
    version: int  # among names of one day, the later has the higher: "saldo_old", "saldo", "saldo (1)"
    first_day: date | None = None  # of the period that `day` ends
    is_month_first: bool | None = None  # None unless `day` is in numbers that can be read in only one order

    @property
    def key(self) -> tuple[str, ...]:
        """What two names have in common if they differ only by a date."""
        return tuple("".join(filter(str.isalnum, fold(step))) for step in self.steps)


@lru_cache(maxsize=20_000)
def read_name(path: str, arrived_on: date, is_month_first: bool = False) -> Name:
    """A date with no year is the last such day that had begun when the file arrived.

    `is_month_first` settles one such as 12-04-2026. With dots the day comes first, whatever a spreadsheet writes.
    """
    rest, dates, shown_order = unicodedata.normalize("NFC", path), [], None
    for spelling in _spellings():
        for match in list(spelling.finditer(rest)):
            numbers, parts = _numbers(match), _parts(match)
            is_year_last = sorted(parts[:2]) == ["day", "month"] and len(parts) == 3
            if is_year_last and is_month_first and parts[0] == "day" and numbers["day"] <= 12 and "." not in match[0]:
                numbers["day"], numbers["month"] = numbers["month"], numbers["day"]
            if _credible_period(numbers, arrived_on):
                shown_order = parts[0] == "month" if is_year_last and numbers["day"] > 12 else shown_order
                dates.append((match.end(), numbers))
                rest = rest[: match.start()] + re.sub("[^/]", "\0", match[0]) + rest[match.end() :]
    steps = [_without_version(step) for step in rest.split("/")]
    first_day, day = _named_period(dates, arrived_on) or (None, None)
    return Name(tuple(text for text, _ in steps if text), day, sum(rank for _, rank in steps), first_day, shown_order)


def _named_period(dates: list[tuple[int, dict[str, int]]], arrived_on: date) -> tuple[date, date] | None:
    """The most exact of a path's dates, and of equals the last. It may take its year from another."""
    if not dates:
        return None
    years = [numbers["year"] for _, numbers in sorted(dates) if "year" in numbers]

    def exactness(dated: tuple[int, dict[str, int]]) -> tuple[int, ...]:
        end, numbers = dated
        return *(part in numbers for part in ("day", "week", "month", "quarter")), end

    _, numbers = max(dates, key=exactness)
    return _credible_period({"year": years[-1]} | numbers if years else numbers, arrived_on)


def _parts(match: re.Match[str]) -> list[str]:
    """What the groups of a spelling hold, from the left."""
    return [group.rstrip("0123456789").removeprefix("padded_") for group in match.groupdict()]


def _numbers(match: re.Match[str]) -> dict[str, int]:
    numbers = {}
    for part, text in zip(_parts(match), match.groupdict().values(), strict=True):
        if not text:
            continue
        if part.endswith("name"):
            numbers["month"] = _month_names()[fold(text)][0]
        elif part == "epoch":
            day = datetime.fromtimestamp(int(text), UTC)
            numbers |= {"year": day.year, "month": day.month, "day": day.day}
        else:
            numbers[part.removeprefix("short_")] = int(text) + (2000 if part == "short_year" else 0)
    is_numbered_month = "year" not in numbers and numbers.get("day", 0) == numbers.get("month") and "." not in match[0]
    return {"month": numbers["month"]} if is_numbered_month else numbers  # as in "11 listopad"


def _credible_period(numbers: dict[str, int], arrived_on: date) -> tuple[date, date] | None:
    """The first and the last day of the period that these numbers make. None if they make no credible one."""
    for year in [numbers["year"]] if "year" in numbers else [arrived_on.year, arrived_on.year - 1]:
        try:
            first, last = _period(year, numbers)
        except ValueError:
            continue
        if year >= _FIRST_YEAR and first <= (arrived_on + _FURTHEST_AHEAD if "year" in numbers else arrived_on):
            return first, last
    return None


def _period(year: int, numbers: dict[str, int]) -> tuple[date, date]:
    if "day" in numbers:
        day = date(year, numbers["month"], numbers["day"])
        return day, day
    if "week" in numbers:
        return date.fromisocalendar(year, numbers["week"], 1), date.fromisocalendar(year, numbers["week"], 7)
    if "quarter" in numbers:
        return date(year, 3 * numbers["quarter"] - 2, 1), month_end(year, 3 * numbers["quarter"])
    return date(year, numbers.get("month", 1), 1), month_end(year, numbers.get("month", 12))


def _without_version(step: str) -> tuple[str, int]:
    """A step of a path without the marks at its ends, and how much later they make it. NULs stand for its dates."""
    text, rank = _words("before_date", r"(?<![^\W_])(?:{})[-_. ]*(?=\0)").sub("", step), 0
    text = re.sub(r"[-_.,( ]*\0[-\0_.,) ]*", " ", text).strip("-_., ")
    while True:
        if match := re.search(r"\((\d+)\)$", text) or _words("numbered", r"(?<![^\W_])(?:{})[-_. ]?(\d+)$").search(
            text
        ):
            rank += int(match[1])
        elif match := _words("earlier", r"(?<![^\W_])(?:{})$").search(text):
            rank -= 1
        elif match := _words("later", r"(?<![^\W_])(?:{})$").search(text):
            rank += 1
        elif not (match := _words("copy", r"^(?:{0})(?![^\W_])|(?<![^\W_])(?:{0})$").search(text)):
            return text, rank
        text = (text[: match.start()] + text[match.end() :]).strip("-–_., ")


def _alternatives(phrases: Iterable[str]) -> str:
    """A pattern for these phrases, with their accents or without, and the longest first."""
    spellings = sorted({spelling for phrase in phrases for spelling in (phrase, fold(phrase))}, key=len, reverse=True)
    return "|".join("[-_ ]".join(map(re.escape, spelling.split())) for spelling in spellings)


def _phrases(value: str) -> str:
    return _alternatives(entry.phrase for entry in shipped_entries() if (entry.tag, entry.value) == ("version", value))


@cache
def _words(value: str, around: str) -> re.Pattern[str]:
    return re.compile(around.format(_phrases(value)), re.IGNORECASE)


@cache
def _month_names() -> dict[str, tuple[int, str, str]]:
    """By its folded form, each name's month, its width and its spelling."""
    from babel.dates import get_month_names

    languages = sorted({entry.language for entry in shipped_entries() if entry.tag == "version"})
    return {
        fold(name): (month, width, name)
        for width in ("abbreviated", "wide")
        for language in languages
        for context in ("format", "stand-alone")
        for month, name in get_month_names(width, context, language).items()
    }


@cache
def _spellings() -> list[re.Pattern[str]]:
    names = _month_names().values()
    any_name = _alternatives(name for _, _, name in names)
    # Alone, "Jan" is a salesman.
    full_name = _alternatives(name for _, width, name in names if width == "wide")
    parts = _PARTS | {"name": any_name, "full_name": full_name}

    def group(part: re.Match[str]) -> str:
        pattern = f"(?P<{part[1]}{part.start()}>{parts[part[1]]})"
        return rf"(?<![^\W\d_]){pattern}(?![^\W\d_])" if part[1].endswith("name") else pattern

    def compiled(spelling: str) -> re.Pattern[str]:
        spelling = re.sub(r"{([a-z_]+)}", group, spelling)
        spelling = spelling.replace("~", "(?:[-_. ] ?)").replace("→", "(?:[-_./ ] ?)")
        spelling = spelling.replace("<week>", rf"(?<![^\W\d_])(?:{_phrases('week')})")
        return re.compile(rf"(?<!\d){spelling}(?!(?<=\d)\d)", re.IGNORECASE)

    return list(map(compiled, _SPELLINGS))
