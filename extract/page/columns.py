"""Column headings: where they stand on a page, and what the column under each one holds."""

import re
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from extract.page.words import TextLine, Word, join
from extract.wording.text import fold, parse_date, parse_range
from extract.wording.wording import YEAR_OR_DATE, column_word, letters

_TOKEN = re.compile(rf"{YEAR_OR_DATE.pattern}|[a-z]+")
_HINT = re.compile(r"tto|kor|bez|min|sled|pred|aktu|gross|current|prior|(19|20)\d\d")
_FROM = re.compile(r"\bod:? ?\d\d?\.")
_STUB_HEADING = re.compile(
    r"(oznac(eni)?|ozn|aktiva|pasiva|text|nazev|polozk[ay]|cislo|radku|rad|r|pozn|bod|v?(celych)?tis\w*|[abc])*"
)


class Caption(NamedTuple):
    """A word of a column heading. `meaning` is gross, correction, net, current, prior or date."""

    meaning: str
    box: Word


@dataclass
class Column:
    role: str  # gross, correction, current, prior, or "" for one that is not read
    left: float
    right: float
    year: int | None = None
    period_end: date | None = None


def captions(line: TextLine, amounts_from: float) -> list[Caption]:
    """The column captions on a line; none if it is a row of the table or running text."""
    if line.words[-1].right < amounts_from or not _HINT.search(" ".join(line.folded)):
        return []
    if len(_FROM.findall(" ".join(line.folded))) == 1:
        return []  # the period in a title, not two columns
    found: list[Caption] = []
    other_text = ""
    for phrase, folded in zip(line.phrases, line.folded, strict=True):
        own = _phrase_captions(phrase) if phrase[0].left > amounts_from else None
        if own is None:
            other_text += folded
        else:
            found += own
    if all(caption.meaning == "date" for caption in found):
        # Amounts can look like years, but they stand beside a label or other amounts.
        is_alone = _STUB_HEADING.fullmatch(letters(other_text)) and not re.search(r"\d\d", other_text)
        is_one_range = len(found) == 2 and parse_range(" ".join(line.folded))  # the period in a title
        return found if is_alone and not is_one_range else []
    return found


def _phrase_captions(phrase: list[Word]) -> list[Caption] | None:
    folded = [fold(word.text) for word in phrase]
    owners = [word for word, text in zip(phrase, folded, strict=True) for _ in range(len(text) + 1)]
    text = " ".join(folded)
    found, unknown = [], len(re.findall(r"\d{2,}", _TOKEN.sub("", text)))
    for match in _TOKEN.finditer(text):
        meaning = "date" if match[0][0].isdigit() else column_word(match[0])
        if meaning is None:
            unknown += 1
        elif meaning != "filler":
            first, last = owners[match.start()], owners[match.end() - 1]
            found.append(Caption(meaning, join([first, last])._replace(text=match[0])))
    return None if unknown > len(found) // 2 + (len(phrase) > 2 and bool(found)) else found


def is_rest_of_heading(line: TextLine) -> bool:
    """A line such as "Označení, řád., účetním období", which says nothing about the columns."""
    words = re.findall(r"[a-z]+|\d", " ".join(line.folded))
    return bool(words) and all(column_word(word) == "filler" or _STUB_HEADING.fullmatch(word) for word in words)


def is_heading(band: list[Caption]) -> bool:
    """Whether neighbouring captions amount to a table heading. A lone date is just a date."""
    dates = {caption.box.text for caption in band if caption.meaning == "date"}
    return len(dates) > 1 or any(caption.meaning != "date" for caption in band)


def columns_under(band: list[Caption]) -> list[Column]:
    """The amount columns, left to right."""
    periods = _periods([caption for caption in band if caption.meaning in ("current", "prior", "date")])
    parts = sorted((c for c in band if c.meaning in ("gross", "correction", "net")), key=lambda c: c.box.left)
    if not parts:
        return periods

    # Gross, correction and net make one period; a net alone makes another.
    groups: list[list[Caption]] = [[]]
    for part in parts:
        if groups[-1] and (groups[-1][-1].meaning == "net" or part.meaning == "gross"):
            groups.append([])
        groups[-1].append(part)
    columns: list[Column] = []
    unused = list(periods)
    for group in groups:
        left, right = group[0].box.left, group[-1].box.right
        period = min(unused, key=lambda p: max(left - p.right, p.left - right), default=None)
        if period and max(left - period.right, period.left - right) < 2 * group[0].box.height:
            unused.remove(period)
        else:
            taken = {p.role for p in periods if p not in unused} | {column.role for column in columns}
            period = Column(next((r for r in ("current", "prior") if r not in taken), ""), left, right)
        for part in group:
            role = period.role if part.meaning == "net" else part.meaning if period.role == "current" else ""
            columns.append(Column(role, part.box.left, part.box.right, period.year, period.period_end))
    roles = {column.role for column in columns}
    columns += [period for period in unused if period.role == "prior" and "prior" not in roles]
    return sorted(columns, key=lambda column: column.left)


def _periods(band: list[Caption]) -> list[Column]:
    """One column for each period. A word and the date under it describe the same one."""
    columns: list[Column] = []
    for caption in sorted(band, key=lambda c: (c.meaning == "date", c.box.left)):
        box = caption.box
        if caption.meaning != "date":
            is_repeat = any(column.role == caption.meaning for column in columns)
            columns.append(Column("" if is_repeat else caption.meaning, box.left, box.right))
            continue
        near = [c for c in columns if c.role and max(box.left - c.right, c.left - box.right) < 3 * box.height]
        if near:
            column = min(near, key=lambda c: abs((c.left + c.right) / 2 - box.centre))
        else:
            columns.append(column := Column("", box.left, box.right))
        column.period_end = max(filter(None, (column.period_end, parse_date(box.text))), default=None)
        column.year = column.period_end.year if column.period_end else int(box.text[-4:])
    if not any(column.role for column in columns):
        latest_first = sorted(columns, key=lambda c: (c.year, c.period_end or date.min), reverse=True)
        for column, role in zip(latest_first, ("current", "prior"), strict=False):
            column.role = role
    return sorted(columns, key=lambda column: column.left)
