"""A sheet, cut where its header changes: into ledgers, and the other tables that may stand between them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from extract.grid import ROW, Grid, rows_of
from extract.sheets.sizes import FIRST_ROWS, LAST_ROWS
from transform.interpret.ledgers.layout import Layout, is_wordy, may_be_headings
from transform.interpret.ledgers.recognition import layout_at
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.segments import TextRow, find_header, notes_in, top_rows

_MOST_HEADERS = 100  # distinct rows of a sheet that are tried as one
_TITLE_ROWS, _SAMPLE_ROWS = 6, 130
_MOST_FIRST_HEADERS = 12


class Block(NamedTuple):
    """One ledger. Its page headings and its totals are among its rows."""

    layout: Layout
    title: list[TextRow]
    rows: pl.DataFrame


def first_layout(sheet: Grid, names: Mapping[str, str]) -> Layout | None:
    """That of the first ledger among a sheet's first rows."""
    top = top_rows(sheet)
    rows = [(row.number, row.texts) for row in sheet.rows]
    is_parquet = len(top) == 1
    wordy = [index for index, (_, cells) in enumerate(top if is_parquet else rows) if may_be_headings(cells, names)]
    for index in [*wordy[: len(top)], *wordy[len(top) :][:_MOST_FIRST_HEADERS]]:
        title = [
            sheet.name,
            *(cell for _, cells in rows[max(index - _TITLE_ROWS, 0) : index] for cell in cells if cell),
        ]
        if layout := layout_at(rows, index, title, names):
            return layout
    return None


def blocks(sheet: Grid, layout: Layout, names: Mapping[str, str]) -> Iterator[Block | Grid]:
    """The ledgers of a sheet, and a grid for each stretch that holds something else."""
    chunks = list(sheet.chunks)
    if not chunks:
        return
    rows = pl.concat(chunks, how="diagonal_relaxed", rechunk=True)
    title = [(row.number, row.texts) for row in sheet.rows if row.number < layout.rows[0][0]]
    if _holds_a_table(title, sheet.name, names):
        title = last_notes(title)
        yield _grid(sheet, rows.filter(pl.col(ROW) < (title or layout.rows)[0][0]))
    while True:
        rows = rows.slice(int(rows[ROW].search_sorted(layout.rows[-1][0], "right")))
        following = _next_header(rows, layout, sheet.name, names)
        if following is None:
            yield Block(layout, title, rows)
            return
        header_row, next_layout = following
        next_title = last_notes(_texts(rows.filter(pl.col(ROW) < header_row).tail(_TITLE_ROWS)))
        is_above = pl.col(ROW) < (next_title[0][0] if next_title else header_row)
        yield Block(layout, title, rows.filter(is_above))
        if next_layout is None:
            yield _grid(sheet, rows.filter(~is_above))
            return
        layout, title = next_layout, next_title


def _holds_a_table(rows: list[TextRow], sheet_name: str, names: Mapping[str, str]) -> bool:
    figures = [number for number, cells in rows if not is_wordy(cells) and sum(map(bool, cells)) > 1]
    head = find_header(rows, sheet_name, names) if figures else None
    return len(figures) > 3 * _TITLE_ROWS or bool(head and figures[-1] > head.last_row and head.last_row not in figures)


def last_notes(rows: list[TextRow]) -> list[TextRow]:
    """The last of these rows, as far back as they hold only words."""
    figures = [index for index, (_, cells) in enumerate(rows) if not notes_in([cells])]
    return rows[figures[-1] + 1 :] if figures else rows


def _texts(rows: pl.DataFrame) -> list[TextRow]:
    return [(row.number, row.texts) for row in rows_of(rows)]


def _grid(sheet: Grid, rows: pl.DataFrame) -> Grid:
    first, last = rows_of(rows.head(FIRST_ROWS)), rows_of(rows.tail(LAST_ROWS))
    return replace(sheet, rows=first, chunks=iter([rows]), last_rows=last)


def _next_header(
    rows: pl.DataFrame, layout: Layout, sheet_name: str, names: Mapping[str, str]
) -> tuple[int, Layout | None] | None:
    """The row at which another table's header stands, and its layout if it is a ledger."""
    cells = [name for name in rows.columns if name.isdecimal() and rows[name].dtype == pl.String]
    if len(cells) < sum(map(str.isdecimal, rows.columns)):
        return None  # only Parquet has other types, and it has one header
    wordy = rows.select(ROW, *cells)
    for name in cells:
        wordy = wordy.filter(~pl.col(name).str.contains(r"^[\s(-]*[0-9][0-9\s.,]{4}|^-?[0-9]+$").fill_null(False))
    heading = any_phrase("ledger_word", "ico", "vat_id", "customer", "party", "supplier", "name", "document", "due")
    has_heading = pl.any_horizontal(pl.col(cells).str.contains(rf"{heading}[^:0-9]*$|^company_id$"))
    wordy = wordy.filter(has_heading, pl.sum_horizontal(pl.col(cells) != "") > 1)
    distinct = wordy.filter(pl.struct(cells).is_first_distinct()).head(_MOST_HEADERS)
    for number, texts in _texts(distinct):
        at = int(rows[ROW].search_sorted(number))
        if not may_be_headings(texts, names) or any(texts == repeated for _, repeated in layout.rows):
            continue
        above, below = _texts(rows[max(at - _TITLE_ROWS, 0) : at]), _texts(rows.slice(at, _SAMPLE_ROWS))
        title = [sheet_name, *(cell for _, cells_above in last_notes(above) for cell in cells_above if cell)]
        if next_layout := layout_at(below, 0, title, names):
            if _roles(next_layout) != _roles(layout):
                return next_layout.rows[0][0], next_layout
        elif (head := find_header(below[:13], sheet_name, names)) and head.last_row == number:
            return number, None
    return None


def _roles(layout: Layout) -> list[tuple]:
    return [(c.position, c.role, c.money, c.unit, c.day) for c in layout.columns if c.role not in (None, "amount")]
