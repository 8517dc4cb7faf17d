"""The lines of column headings on a page, and which of their words stand over which column."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from extract.page.words import TextLine, Word, extent_of, join, phrases_of
from transform.interpret.table import Column
from transform.lexicon import mentions
from transform.lexicon.captions import WORDS, caption_parts, read_caption
from transform.lexicon.dates import times_in
from transform.lexicon.grammar import Vocabulary

_STUB_WORDS = Vocabulary("stub_heading")
_ROLES, _TELLING = ("column_part", "column_period"), ("column_part", "column_period", "column_scope", "column_version")
_AMOUNT = re.compile(r"[-(]?(?:\d{1,3}(?:[ .,]\d{3})*(?:,\d\d?)?|\d{5,}|(?!19|20)\d{4})\)?")
_WIDEST_COLUMN = 14  # in line heights


@dataclass
class HeadingBand:
    first: int
    last: int
    meanings: list[tuple[str, str]]  # tags with their values, and "when" with each date

    @property
    def is_heading(self) -> bool:
        """A lone date is just a date."""
        dates = {value for field, value in self.meanings if field == "when"}
        return len(dates) > 1 or any(field in _ROLES for field, _ in self.meanings)


def heading_bands(lines: list[TextLine]) -> list[HeadingBand]:
    left, right = extent_of(lines)
    bands: list[HeadingBand] = []
    for index, line in enumerate(lines):
        meanings = _meanings(line, left + 0.25 * (right - left))
        if not meanings:
            is_next = bands and bands[-1].last == index - 1 and _is_close(lines[index - 1 : index + 1], 2.6)
            if is_next and _is_rest_of_heading(line):
                bands[-1].last = index
        elif bands and _is_close(lines[bands[-1].last : index + 1], 2.6 if bands[-1].is_heading else 0.8):
            bands[-1].last = index
            bands[-1].meanings += meanings
        else:
            bands.append(HeadingBand(index, index, meanings))
    headings = [band for band in bands if band.is_heading]
    for band in headings:
        while band.first and _is_close(lines[band.first - 1 : band.first + 1], 0.8):
            if not _is_rest_of_heading(lines[band.first - 1]) or any(
                other.last == band.first - 1 for other in headings
            ):
                break
            band.first -= 1
    return headings


def _meanings(line: TextLine, amounts_from: float) -> list[tuple[str, str]]:
    """What the column headings on a line say; nothing if it is a row of the table or running text."""
    meanings: list[tuple[str, str]] = []
    others = []
    for index, folded in enumerate(line.folded):
        if line.phrases[index][0].left <= amounts_from or (of_phrase := _phrase_meanings(folded)) is None:
            others.append(folded)
        else:
            meanings += of_phrase
    if not meanings or any(tag in _ROLES for tag, _ in meanings):
        return meanings
    text, beside = line.folded_text, caption_parts(" ".join(others))[1]
    dates = [value for tag, value in meanings if tag == "when"]
    if re.search(r"\d\d", beside.shape) or (len(dates) == 1 and mentions(text, "title_date")):
        return []
    if len(dates) in (1, 2) and [bool(time.start) for time in times_in(text)] == [True]:
        return [("when", dates[-1])]  # one period, as a title has it too
    # Amounts can look like years, but they stand beside a label, and seldom differ by one.
    years = [int(value) for value in dates if value.isdecimal()]
    is_run_of_years = len(years) > 1 and all(abs(one - other) == 1 for one, other in pairwise(years))
    if len(years) > 1 and len(years) == len(dates) and max(years) - min(years) > len(years):
        return []
    is_alone = not _STUB_WORDS.read(beside.text).unknown_words
    is_marked = re.match(r"[A-Z\d*]+[.*]", line.texts[0])
    return meanings if is_alone or (not is_marked and (is_run_of_years or len(dates) > max(len(years), 1))) else []


@lru_cache(maxsize=10_000)
def _phrase_meanings(folded: str) -> list[tuple[str, str]] | None:
    """None if too much of the phrase is no column heading."""
    if _AMOUNT.fullmatch(folded):  # as most phrases over a column are
        return None
    times, words = caption_parts(folded)
    meanings = [(tag.tag, tag.value) for tag in words.tags if tag.tag in _TELLING]
    meanings += [("when", folded[slice(*time.span)]) for time in times]
    unknown = len(re.findall(r"[a-z]+|\d{2,}", words.shape))
    weight = len(meanings) + sum(bool(time.start) for time in times)
    return None if unknown > weight // 2 + (folded.count(" ") > 1 and bool(meanings)) else meanings


def _is_rest_of_heading(line: TextLine) -> bool:
    """A line such as "Označení, řád., účetním období", which alone says nothing about the columns."""
    words = WORDS.read(line.folded_text)
    is_known = not re.search(r"\d", words.text) and not _STUB_WORDS.read(" ".join(words.unknown_words)).unknown_words
    return is_known and sum(map(str.isalpha, words.text)) > 3


def _is_close(lines: list[TextLine], heights: float) -> bool:
    has_amounts = any(re.search(r"\d\d$", line.box.text) for line in lines[1:-1])
    return not has_amounts and lines[-1].box.top - lines[0].box.bottom < heights * lines[-1].words[-1].height


def caption_columns(columns: list[Column], band: list[TextLine]) -> set[str]:
    """Gives each column its caption. Returns the periods whose heading stands over no figures."""
    if not band:
        return set()
    over: list[list[list[Word]]] = [[] for _ in columns]
    for line in band:
        owned: dict[int, list[Word]] = {}
        for word in line.words:
            if (owner := _owner(word, columns)) >= 0:
                owned.setdefault(owner, []).append(word)
        for owner, of_column in owned.items():
            over[owner] += phrases_of(of_column)
    for column, phrases in zip(columns, over, strict=True):
        # A heading further left is that of a blank column.
        boxes = [join(phrase) for phrase in phrases]
        start = max((box.left for box in boxes), default=0)
        kept = [box for box in boxes if box.right > min(start, column.left)]
        column.heading = " ".join(box.text for box in kept)
        column.caption = read_caption(column.heading)
        words = (word.text for phrase in phrases for word in phrase if word.right > column.left)
        column.is_fused = len(_named(" ".join(words), "column_period")) > 1
    named = _named(" ".join(line.box.text for line in band), "column_period")
    return named - {column.caption.period for column in columns}


def _named(text: str, tag: str) -> set[str]:
    return set(WORDS.read(text).values(tag))


def _owner(word: Word, columns: list[Column]) -> int:
    left, right, height, centre = word.left, word.right, word.height, word.centre
    overlaps = [min(right, column.right) - max(left, column.left) for column in columns]
    if overlaps and max(overlaps) > 0.3 * min(right - left, 2 * height):
        return overlaps.index(max(overlaps))
    reach, slack = _WIDEST_COLUMN * height, (1 if word.text == "%" else 0.3) * height
    return next((i for i, column in enumerate(columns) if -slack < column.right - centre < reach), -1)


def scope_columns(columns: list[Column], lines: list[TextLine]) -> TextLine | None:
    """Tells the group's columns from the company's, and returns the line that does so."""
    columns = [column for column in columns if not column.is_numbering and column.caption.aside != "reference"]
    if len(columns) > 1 and all(column.caption.scope for column in columns):
        return next((line for line in lines[::-1] if "group" in _named(line.box.text, "column_scope")), None)
    for column in columns:
        column.caption.scope = None
    for line in lines[::-1] if len(columns) > 2 else ():
        start = columns[0].left - 6 * line.words[-1].height
        spans = [(join(p), text) for p, text in zip(line.phrases, line.folded, strict=True) if p[0].left > start]
        scopes = ["group" if "group" in _named(text, "column_scope") else "own" for _, text in spans]
        if sorted(scopes) == ["group", "own"]:
            middle = (spans[0][0].centre + spans[1][0].centre) / 2
            for index, column in enumerate(columns):
                is_second = index >= len(columns) / 2 if len(columns) % 2 == 0 else column.left > middle
                column.caption.scope = scopes[is_second]
            return line
    return None
