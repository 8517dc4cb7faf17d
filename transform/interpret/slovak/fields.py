"""The boxes of a form's cover and running head, which are found by the labels beside or above them."""

import re
from datetime import date
from itertools import combinations, pairwise
from statistics import median

from extract.page.words import TextLine, Word, is_wordy, join, text_lines
from extract.reading import Heading
from extract.text import filed_date, fold, month_end
from transform.lexicon import phrases
from transform.lexicon.heading import padded_id

_YEAR = r"(?P<year>20(?:1[4-9]|[23]\d)|1[4-9]|[23]\d)"  # these forms date from 2014
_DAY = re.compile(rf"(?P<day>\d\d)(?P<month>\d\d){_YEAR}")
_MONTH = re.compile(rf"(?P<month>0?[1-9]|1[0-2]){_YEAR}")
_DOTTED_DAY = re.compile(rf"\d\d?\. ?\d\d?\. ?(?=\d{{4}}){_YEAR}")
_MOST_DIGITS = 10  # of a date, with the form's own "20"
# In heights of the form's own text.
_HALF_A_LINE, _ONE_LINE, _TWO_LINES = 1.35, 3.3, 6.3
_WIDTH_BESIDE, _WIDTH_UNDER, _TICK_WIDTH = 20, 16.5, 3.2


class Fields:
    """The labelled fields of one page."""

    def __init__(self, lines: list[TextLine]) -> None:
        self._lines, self._words = lines, [word for line in lines for word in line.words]
        self._height = median([word.height for word in self._words if is_wordy(word)] or [1])

    def label(self, name: str) -> Word | None:
        """The first place where the lexicon's label of this field is printed."""
        wanted = next(phrase for phrase, value in phrases("slovak_field").items() if value == name).split()
        for line in self._lines:
            texts = [fold(word.text).rstrip(":") for word in line.words]
            for start in range(len(texts)):
                if texts[start : start + len(wanted)] == wanted:
                    return join(line.words[start : start + len(wanted)])
        return None

    def beside(self, name: str, width: float = _WIDTH_BESIDE) -> list[Word]:
        """What is written right of a label or, with a negative width, left of it."""
        if not (label := self.label(name)):
            return []
        edge = label.right if width > 0 else label.left
        left, right = sorted((edge, edge + width * self._height))
        reach = _HALF_A_LINE * self._height
        return self._within(left, label.middle - reach, right, label.middle + reach)

    def under(self, name: str, width: float = _WIDTH_UNDER, depth: float = _ONE_LINE) -> list[Word]:
        """What is written under a label."""
        if not (label := self.label(name)):
            return []
        left, right = label.left - self._height, label.left + width * self._height
        return self._within(left, label.bottom + 0.2 * self._height, right, label.middle + depth * self._height)

    def _within(self, left: float, top: float, right: float, bottom: float) -> list[Word]:
        words = (word for word in self._words if left < word.centre < right and top < word.middle < bottom)
        return sorted(words, key=lambda word: word.left)


def running_id(lines: list[TextLine]) -> str | None:
    """The IČO at the head of a page of figures."""
    return _company_id(Fields(lines).beside("company_id"))


def read_cover(lines: list[TextLine]) -> Heading | None:
    """What a form's first page says. None if this is no such page."""
    fields = Fields(lines)
    if not all(map(fields.label, ("month", "balance_date", "first_month", "last_month"))):
        return None
    start, last_month = (_date(fields.beside(name), _MONTH) for name in ("first_month", "last_month"))
    end, nace = _date(fields.beside("balance_date"), _DAY), _digits(fields.under("nace"))
    if last_month and (not end or end.replace(day=1) != last_month):
        end = None if end else month_end(last_month.year, last_month.month)
    return Heading(
        company_id=_company_id(fields.under("company_id")),
        name=_text(fields.under("name", 5 * _WIDTH_UNDER, _TWO_LINES)) or None,
        nace=nace if len(nace) == 5 else None,
        period_start=start if start and end and start < end else None,
        period_end=end,
        compiled_on=_date(fields.under("compiled_on"), _DAY),
        is_interim=_is_interim(fields, is_short=bool(start and end and (end - start).days < 364)) or None,
    )


def _is_interim(fields: Fields, is_short: bool) -> bool:
    """A drawn cross or a check box is no text, so a part of a year must be seen to be marked as another kind."""
    marked = {kind for kind in ("regular", "extraordinary", "interim") if fields.beside(kind, -_TICK_WIDTH)}
    return "interim" in marked or (is_short and not marked)


def _digits(words: list[Word]) -> str:
    return "".join(filter(str.isdecimal, "".join(word.text for word in words)))


def _company_id(words: list[Word]) -> str | None:
    digits = _digits(words)
    return padded_id(digits) if 6 <= len(digits) <= 8 else None


def _date(words: list[Word], pattern: re.Pattern[str]) -> date | None:
    """The form prints the "20" of each year. A year may be written after it, over it or beside it."""
    words = [word for index, word in enumerate(words) if not any(_is_over(word, other) for other in words[:index])]
    texts, digits = [word.text for word in words], _digits(words)
    if pattern is _DAY and (whole := next(filter(_DOTTED_DAY.fullmatch, [*texts, "".join(texts)]), None)):
        return filed_date(whole)
    if len(digits) > _MOST_DIGITS:
        return None
    without_century = [
        digits[:two] + digits[two + 1 : zero] + digits[zero + 1 :]
        for two, zero in combinations(range(len(digits)), 2)
        if digits[two] + digits[zero] == "20"
    ]
    for spellings in ([digits] if digits[-4:-2] == "20" else [], without_century):
        if dates := {_spelt_date(match) for match in map(pattern.fullmatch, spellings) if match} - {None}:
            return dates.pop() if len(dates) == 1 else None
    return None


def _is_over(word: Word, other: Word) -> bool:
    return word.text == other.text and abs(word.centre - other.centre) < max(word.height, other.height) / 2


def _spelt_date(match: re.Match[str]) -> date | None:
    return filed_date(f"{match.groupdict().get('day', 1)}.{match['month']}.20{match['year'][-2:]}")


def _text(words: list[Word]) -> str:
    """Where each letter has a box, an empty box is a space."""
    texts = []
    for line in text_lines(words, frozenset()):
        if len(line.words) < 3 or any(len(word.text) > 2 for word in line.words):
            texts.append(line.box.text)
            continue
        steps = [(b.centre - a.centre, len(a.text + b.text) / 2) for a, b in pairwise(line.words)]
        box = median(distance / letters for distance, letters in steps)
        gaps = ["", *(" " * (distance > (letters + 0.7) * box) for distance, letters in steps)]
        texts.append("".join(gap + word.text for gap, word in zip(gaps, line.words, strict=True)))
    return " ".join(texts)
