"""The table builder: one page of words, from any reader, to its tables and the titles above them."""

import re
from dataclasses import dataclass

from extract.page.columns import Caption, Column, captions, columns_under, is_heading, is_rest_of_heading
from extract.page.rows import Body, read_body
from extract.page.words import TextLine, Word, join
from extract.reading import Heading
from extract.wording.heading import ID_LABEL, is_auditors, read_heading, unbox
from extract.wording.text import fold, has_valid_check_digit
from extract.wording.wording import kind_of_title, letters


@dataclass
class Table:
    page: int
    columns: list[Column]
    body: Body
    heading: Heading
    title: str | None = None  # the kind of statement announced above the table
    side: str | None = None  # AKTIVA or PASIVA among the column headings


@dataclass
class _Band:
    first: int
    last: int
    captions: list[Caption]


def read_tables(lines: list[TextLine], page: int, previous: Table | None) -> list[Table]:
    """`previous` is the last table of the page before, whose columns a table with no heading continues."""
    if not lines:
        return []
    bands = _heading_bands(lines)
    titles = {i: kind for i, line in enumerate(lines) if (kind := title_of(line))}
    tables = []
    first_stop = min([*titles, *(band.first for band in bands), len(lines)])
    if previous and first_stop > 0:
        body = read_body(lines[:first_stop], previous.columns)
        if _continues(body, previous.body, has_heading_below=first_stop < len(lines)):
            tables.append(Table(page, previous.columns, body, Heading()))

    for number, band in enumerate(bands):
        until = bands[number + 1].first if number + 1 < len(bands) else len(lines)
        until = min((i for i in titles if band.last < i < until), default=until)
        columns = columns_under(band.captions)
        body = read_body(lines[band.last + 1 : until], columns)
        filled = [row for row in tables[-1].body.rows if row.cells and row.mark] if tables else []
        since = filled[-1].bottom if filled else 0
        above = [
            i for i in range(bands[number - 1].last + 1 if number else 0, band.last + 1) if lines[i].box.top >= since
        ]
        title = next((titles[i] for i in reversed(above) if i in titles), None)
        heading = _heading([lines[i] for i in above], columns)
        side = _side(lines[max(band.first - 1, 0) : band.last + 2])
        tables.append(Table(page, columns, body, heading, title, side))
    return tables


def title_of(line: TextLine) -> str | None:
    if line.words[-1].text.isdecimal() and len(line.phrases) > 1 and len(line.texts[-1]) < 4:
        return None  # a table of contents, or a row with its amount
    return next(filter(None, (kind_of_title(text) for text in [*line.folded, "".join(line.folded)])), None)


def _heading_bands(lines: list[TextLine]) -> list[_Band]:
    left, right = min(line.box.left for line in lines), max(line.box.right for line in lines)
    bands: list[_Band] = []
    for index, line in enumerate(lines):
        found = captions(line, left + 0.25 * (right - left))
        if not found:
            is_next = bands and bands[-1].last == index - 1 and _is_same_band(lines[index - 1 : index + 1])
            if is_next and len(letters("".join(line.folded))) > 3 and is_rest_of_heading(line):
                bands[-1].last = index
            continue
        if bands and _is_same_band(lines[bands[-1].last : index + 1]):
            bands[-1].last = index
            bands[-1].captions += found
        else:
            bands.append(_Band(index, index, found))
    return [band for band in bands if is_heading(band.captions)]


def _is_same_band(lines: list[TextLine]) -> bool:
    has_amounts = any(re.search(r"\d\d$", line.box.text) for line in lines[1:-1])
    return not has_amounts and lines[-1].box.top - lines[0].box.bottom < 2.6 * lines[-1].words[-1].height


def _side(lines: list[TextLine]) -> str | None:
    sides = {"aktiva": "assets", "pasiva": "liabilities"}
    return next((sides[word] for line in lines for text in line.folded if (word := letters(text)) in sides), None)


def _continues(body: Body, before: Body, has_heading_below: bool) -> bool:
    filled = [row for row in body.rows if row.cells]
    if not filled:
        return not has_heading_below and sum(bool(row.mark) for row in body.rows) > 2
    is_marked = sum(bool(row.mark) for row in filled) > len(filled) / 2
    return is_aligned(body, before) and (is_marked or not any(row.mark for row in before.rows))


def is_aligned(body: Body, before: Body) -> bool:
    shared = body.edges.keys() & before.edges.keys()
    return bool(shared) and all(abs(body.edges[role][1] - before.edges[role][1]) < 15 for role in shared)


def _heading(lines: list[TextLine], columns: list[Column]) -> Heading:
    heading = read_heading([text for line in lines for text in line.texts])
    if heading.period_end is None or heading.company_id is None:
        heading.fill_from(read_heading([unbox(fold(line.box.text)) for line in lines]), "period_end", "company_id")
    heading.company_id = heading.company_id or _id_under_label(lines)
    for column in columns:
        if column.role == "current":
            heading.period_end = heading.period_end or column.period_end
            heading.fiscal_year = None if heading.period_end else heading.fiscal_year or column.year
        elif column.role == "prior":
            heading.prior_period_end = column.period_end
    return heading


def _id_under_label(lines: list[TextLine]) -> str | None:
    phrases = [(join(p), text) for line in lines for p, text in zip(line.phrases, line.folded, strict=True)]
    stamps = [box for box, text in phrases if is_auditors(text)]
    labels = [box for box, text in phrases if ID_LABEL.fullmatch(text.rstrip(":."))]
    for label in labels:
        if any(_is_under(label, stamp) for stamp in stamps):
            continue
        for line in lines:
            under = [word for word in line.words if word.text.isdecimal() and _is_under(word, label)]
            digits = "".join(word.text for word in under if len(word.text) != 4)
            if len(digits) == 8 or (len(digits) in (6, 7) and has_valid_check_digit(digits.zfill(8))):
                return digits.zfill(8)
    return None


def _is_under(word: Word, label: Word) -> bool:
    reach = (6 if len(word.text) == 1 else 2) * label.height
    is_beside = word.right < label.left - reach or word.left > label.right + reach
    return not is_beside and 0 < word.middle - label.middle < 3.5 * label.height
