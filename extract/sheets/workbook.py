"""The sheets of an Excel or OpenDocument workbook.

Hidden rows, columns and sheets are read like the others: a filter or a folded group hides figures that still count.
"""

import io
import math
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from extract.findings import Place
from extract.grid import ROW, Cell, Grid, Row, dated, typed
from extract.reading import UnreadableError
from extract.sheets.codes import SheetCode
from extract.sheets.looks import Looks, looks_of
from extract.sheets.sizes import FIRST_ROWS, LAST_ROWS, MOST_COLUMNS, MOST_ROWS, TOP_ROWS
from extract.text import fold

Merged = Sequence[tuple[tuple[int, int], tuple[int, int]]]  # the first and the last cell of each range


def workbook_sheets(data: bytes) -> Iterator[Grid]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for name, looks in zip(names, looks_of(data, names), strict=True):
            sheet = workbook.get_sheet_by_name(name)
            contents: list[list] = sheet.to_python(skip_empty_area=False)
            if contents:
                _show(contents, looks)
                _merge(contents, sheet.merged_cell_ranges or [])
            yield _grid(name, contents)
    except CalamineError as error:
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in data:
            raise UnreadableError(SheetCode.PROTECTED_WORKBOOK) from error
        raise UnreadableError(SheetCode.DAMAGED_WORKBOOK, error=str(error)) from error


def _show(contents: list[list], looks: Looks) -> None:
    """Puts a `Cell` in place of each plain value that does not look plain."""
    errors = [at for at, look in looks.items() if look.error and at[0] < MOST_ROWS and at[1] < MOST_COLUMNS]
    if errors:  # the fast reader takes them for blank, and so may end before them
        height, width = (max(positions) + 1 for positions in zip(*errors, (0, len(contents[0]) - 1), strict=True))
        contents += [[] for _ in range(height - len(contents))]
        for values in contents:
            values += [""] * (width - len(values))
    title = fold(" ".join(value for values in contents[:TOP_ROWS] for value in values if isinstance(value, str)))
    for (row, column), look in looks.items():
        if row < len(contents) and column < len(contents[row]):
            cell = Cell(look.error) if look.error else Cell.of(contents[row][column])
            if look.number_format and isinstance(cell.value, float):
                cell = look.number_format.cell(cell.value, title)
            contents[row][column] = cell._replace(indent=look.indent) if look.indent and cell.text else cell


def _merge(contents: list[list], merged: Merged) -> None:
    """A cell that is merged down one column holds for each of its rows."""
    for (top, left), (bottom, right) in merged:
        if top < len(contents) and left < len(contents[top]):
            cell = _cell(contents[top][left])
            for values in contents[top + 1 : bottom + 1] if left == right else ():
                values[left] = cell
            contents[top][left] = cell._replace(row_span=bottom - top + 1, column_span=right - left + 1)


def _grid(name: str, contents: list[list]) -> Grid:
    def rows(indexes: range) -> list[Row]:
        return [Row(index + 1, list(map(_cell, contents[index][:MOST_COLUMNS]))) for index in indexes]

    columns = islice(zip(*contents, strict=True), MOST_COLUMNS)
    chunk = pl.DataFrame([series for position, values in enumerate(columns) for series in _series(position, values)])
    chunks = [chunk.with_row_index(ROW, 1)] if chunk.width else []
    everything = range(len(contents))
    return Grid(Place(sheet=name), rows(everything[:FIRST_ROWS]), iter(chunks), rows(everything[-LAST_ROWS:]))


def _series(position: int, contents: Sequence) -> Iterator[pl.Series]:
    """A column's texts, and its typed numbers and dates if it has any. For speed, plain values make no `Cell`."""
    texts, numbers, days = [], [], []
    value: float | date | None
    for content in contents:
        if type(content) is float and math.isfinite(content):
            text, value = str(content).removesuffix(".0"), content
        else:
            text, value = (content.strip(), None) if type(content) is str else _cell(content)[:2]
        texts.append(text)
        numbers.append(value if type(value) is float else None)
        days.append(value if type(value) is date else None)
    yield pl.Series(str(position), texts, pl.String)
    for name, values, dtype in ((typed(position), numbers, pl.Float64), (dated(position), days, pl.Date)):
        if values.count(None) < len(values):
            yield pl.Series(name, values, dtype)


def _cell(content: object) -> Cell:
    return content if isinstance(content, Cell) else Cell.of(content)
