"""A table of records as a person sees it: headings on two rows, a second header midway, totals and footnotes."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from extract.grid import ROW, Grid, rows_of
from extract.reading import Caption, Heading
from extract.sheets.sizes import TOP_ROWS
from extract.text import is_amount
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.headers import (
    COMPANIES,
    MANIFEST,
    Header,
    is_second_row,
    names_a_field,
    period_of,
    read_header,
    stacked,
)
from transform.interpret.records.missing import codes_in_legend
from transform.interpret.records.values import as_text, spellings
from transform.interpret.titles import read_title
from transform.lexicon import lexicon
from transform.lexicon.captions import column_caption
from transform.lexicon.dates import parse_date
from transform.lexicon.heading import has_id_label
from transform.lexicon.names import FIELD_NAMES, is_item, meaning_of

_LIKE_AN_ID = r"^[^\s-]*\d\S*$|^[\d\s]+$"
_LIKE_A_FILE = r"\.\w+$|[/\\]"
_AN_ICO = re.compile(r"(?:\d ?){6,8}")
_STUB_CELLS = 3  # among which a statement's row has its label
_FIRST_RECORDS = 12  # whose cells may show what a column holds
_MOST_ODD_ROWS = 2000  # of a chunk, that are looked at one by one

TextRow = tuple[int, list[str]]  # with its number


class Head(NamedTuple):
    """What stands above a table's records."""

    last_row: int
    header: Header
    title: Heading


class Segment(NamedTuple):
    """The rows under one header that are not blank, and the cause for each that is no record."""

    header: Header
    title: Heading
    rows: pl.DataFrame
    left_out: dict[int, RecordCode]


def top_rows(sheet: Grid) -> list[TextRow]:
    """The rows in which a title and a header may stand. Parquet has only its column names."""
    is_parquet = bool(sheet.rows) and sheet.rows[0].number == 0
    return [(row.number, row.texts) for row in sheet.rows[: 1 if is_parquet else TOP_ROWS]]


def notes_in(rows: list[list[str]]) -> list[str]:
    """The texts of the rows that have no figure."""
    filled = ([cell for cell in cells if cell] for cells in rows)
    return [" ".join(texts) for texts in filled if len(texts) < 3 and not any(map(is_amount, texts))]


def find_header(top: list[TextRow], sheet_name: str, names: Mapping[str, str]) -> Head | None:
    """The first header among these rows, with the title above it."""
    for index, (number, cells) in enumerate(top):
        if not any(re.search(r"[^\W\d]", cell) for cell in cells) or _states_an_id(cells):
            continue
        options = [(number, cells)]
        if index and any(top[index - 1][1][1:]):
            options.append((number, _under_groups(top[index - 1][1], cells)))
        for lower_number, lower in top[index + 1 : index + 3]:
            is_record = any(map(_is_figure, lower)) or ("".join(lower[:1])[-1:].isdigit() and not is_second_row(lower))
            if is_record or not any(lower):
                break
            options += [(lower_number, stacked(upper, lower)) for last, upper in options if last == lower_number - 1]
        if not any(names_a_field(joined, names) for _, joined in options):
            continue  # or the title would be read again for each row of a statement
        texts_above = [cell for _, above in top[:index] for cell in above if cell]
        title = read_title(texts_above, may_have_scale_elsewhere=True)
        title.fill_from(read_title([sheet_name]), "unit", "currency", "fiscal_year", "period_end")
        sheet_period = period_of(Caption(end=title.period_end, year=title.year)) if title.year else None
        below = [texts for _, texts in top[index + 1 : index + 1 + _FIRST_RECORDS]]
        headers = [
            (last, header) for last, joined in options if (header := read_header(joined, names, sheet_period, below))
        ]
        if headers:
            head = Head(*max(headers, key=lambda option: _merit(option[1])), title)
            return None if head.header.kind == COMPANIES and _is_above_a_statement(top[index:], names) else head
    return None


def _states_an_id(cells: list[str]) -> bool:
    """Whether an IČO stands beside its label, as in a title block. A header has its values below it."""
    return any(_AN_ICO.fullmatch(value) and has_id_label(label) for label, value in pairwise(filter(None, cells)))


def _is_above_a_statement(rows: list[TextRow], names: Mapping[str, str]) -> bool:
    """A title block may have a company's name and IČO under their labels, as a list of companies does."""
    labels = (cells[:_STUB_CELLS] for _, cells in rows if any(map(_is_figure, cells[1:])))
    return len({text for texts in labels for text in texts if text and is_item(text, names)}) > 2


def _is_figure(cell: str) -> bool:
    return is_amount(cell) and not column_caption(cell)


def _under_groups(upper: list[str], lower: list[str]) -> list[str]:
    """Years or units above the headings say more of them. The name of a group of columns does not."""
    if all(column_caption(cell) or not cell for cell in lower[2:]):
        return stacked(upper, lower)
    telling = [cell if not cell or is_second_row([cell]) else "\0" for cell in upper]
    return [cell.replace("\0", "").strip() for cell in stacked(telling, lower)]


def _merit(header: Header) -> tuple[int, ...]:
    amounts = sum(map(len, header.amounts.values()))
    return amounts + len(header.fields) + len(header.left_out) - len(header.twins), len(header.units)


def segments(sheet: Grid, head: Head, names: Mapping[str, str]) -> Iterator[Segment]:
    for chunk in sheet.chunks:
        while not (chunk := chunk.filter(pl.col(ROW) > head.last_row)).is_empty():
            chunk, odd = _with_odd_rows(chunk, head.header)
            end, following = _next_head(odd, sheet.name, names)
            causes = {n: cause for n, cells in odd if n < end and (cause := _why_no_record(cells, head.header, names))}
            yield Segment(head.header, head.title, chunk.filter(pl.col(ROW) < end), causes)
            if following is None:
                break
            following.title.fill_from(replace(head.title, fiscal_year=None, period_end=None))
            head = following


def _with_odd_rows(chunk: pl.DataFrame, header: Header) -> tuple[pl.DataFrame, list[TextRow]]:
    """The rows that are not blank, and the first of those that have no id, or a word in its place."""
    key = chunk[str(header.fields[header.kind.required[0]])]
    like_a_key = _LIKE_A_FILE if header.kind == MANIFEST else _LIKE_AN_ID
    is_odd = ~as_text(key).str.contains(like_a_key).fill_null(False) if key.dtype == pl.String else key.is_null()
    odd = chunk.filter(is_odd).select(ROW, r"^\d+$")
    is_blank = pl.all_horizontal(as_text(cells).is_in(spellings("missing")).fill_null(True) for cells in odd.drop(ROW))
    if len(blank := odd.filter(is_blank)[ROW]):
        chunk, odd = (rows.filter(~pl.col(ROW).is_in(blank.implode())) for rows in (chunk, odd))
    return chunk, [(row.number, row.texts) for row in rows_of(odd.head(_MOST_ODD_ROWS))]


def _next_head(odd: list[TextRow], sheet_name: str, names: Mapping[str, str]) -> tuple[float, Head | None]:
    """The row at which the next table's title or header starts, and its head."""
    for index, (number, cells) in enumerate(odd):
        if sum(map(bool, cells)) > 1 and not any(map(_is_figure, cells)):
            above = [row for row in odd[max(index - 3, 0) : index] if row[0] >= number - 4 and notes_in([row[1]])]
            below = [row for row in odd[index + 1 : index + 2] if row[0] == number + 1]
            if head := find_header([*above, (number, cells), *below], sheet_name, names):
                return (above[0][0] if above else number), head
    return math.inf, None


def _why_no_record(cells: list[str], header: Header, names: Mapping[str, str]) -> RecordCode | None:
    texts, key = list(filter(None, cells)), cells[header.fields[header.kind.required[0]]]
    stubs = [cells[position] for name, position in header.fields.items() if name in ("name", "fiscal_year")]
    if any(_is_summary(text, names) for text in (key, *stubs, *texts[:1])):
        return RecordCode.SUMMARY_ROW
    is_prose = notes_in([cells]) and (len(texts) == 1 or not re.fullmatch(r"\S{0,19}[^\s:]", key))
    is_note = is_prose and (len(texts) == 1 or key or not any(parse_date(text) for text in texts))
    return RecordCode.NOTE_ROW if is_note or codes_in_legend([cells]) else None


def _is_summary(text: str, names: Mapping[str, str]) -> bool:
    """Whether a text starts with a word such as "total", and names neither a company nor an amount."""
    words = lexicon()
    is_proposed = any(word.start == 0 for word in words.find(text, "total_row"))
    return is_proposed and not words.has(text, "company_form") and meaning_of(text, names) in (None, *FIELD_NAMES)
