"""The grid of cells in which every reader of pages, scans, sheets and CSV ends. It says nothing of what they mean."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Self

import polars as pl

from extract.findings import NOWHERE, Place
from extract.reading import Box
from extract.text import parse_amount

ROW = "#row"  # a chunk's column of row numbers
OVERFLOW = "#overflow"  # a chunk's column that tells whether the row has cells beyond the last column
FIRST_FIGURE = 2  # the position in a printed row, after its mark and its label


class Cell(NamedTuple):
    """What a person sees in one cell.

    `value` is there where the file itself types the cell. A number is the one shown, with all its digits: 60 for
    "60%", and 1234.567 for "1 235" under a format of thousands.
    """

    text: str = ""  # stripped
    value: float | date | None = None
    indent: int = 0  # in a sheet's levels, or on a page in points from the leftmost label
    row_span: int = 1
    column_span: int = 1  # the cells that it covers are blank
    box: Box | None = None  # on a page
    is_sure: bool = True  # False where OCR doubts it

    @classmethod
    def of(cls, content: object) -> Self:
        """The cell for a plain Python value that has no format."""
        if isinstance(content, date):
            day = date(content.year, content.month, content.day)
            return cls(day.isoformat(), day)
        if isinstance(content, int | float) and not isinstance(content, bool) and content - content == 0:  # finite
            return cls(str(content).removesuffix(".0"), float(content))
        return cls("" if content is None else str(content).strip().replace("\N{NO-BREAK SPACE}", " "))

    def number(self, decimal_mark: str = ",") -> float | None:
        """The typed number, or else the one that the text spells. None if it is neither."""
        if self.value is None:
            return parse_amount(self.text, decimal_mark)
        return None if isinstance(self.value, date) else self.value


BLANK = Cell()


class Row(NamedTuple):
    number: int  # as the user's editor counts. Parquet's column names are row 0
    cells: list[Cell]
    box: Box | None = None  # on a page
    page: int | None = None  # a printed table may run over several

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]


@dataclass
class Span:
    """Where a column of figures stands on its page."""

    left: float
    right: float
    is_numbering: bool = False  # the printed row numbers: they anchor a blank row, and its cells are blank


@dataclass
class Grid:
    """A sheet, or a table on a page. There each row has a mark, a label, and a cell for each of `spans`.

    `rows` are all the rows of a small grid, and the first ones of a large one. `chunks` yields every row of a sheet
    once, for Polars. A chunk has the columns `ROW`, perhaps `OVERFLOW`, and one named by each position: "0", "1" and so
    on. These hold the text shown, or Parquet's own types. Where a workbook types numbers, `typed(position)` has them,
    and where it types dates, `dated(position)`.
    """

    place: Place = NOWHERE  # its page or its sheet
    rows: list[Row] = field(default_factory=list)
    chunks: Iterator[pl.DataFrame] = field(default_factory=lambda: iter(()))
    last_rows: list[Row] = field(default_factory=list)  # of a sheet, where its footnotes are
    above: list[str] = field(default_factory=list)  # the text around a table
    below: list[str] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    is_delimited: bool = False  # so a stray delimiter can shift a row's cells

    @property
    def name(self) -> str:
        return self.place.sheet or ""

    def place_of(self, row: int | None = None, column: int | None = None) -> Place:
        """The address of a row or a cell. On a page, that is the page."""
        return self.place if self.place.page else self.place._replace(row=row, column=column)


def typed(position: int) -> str:
    """The name of a chunk's Float64 column with the typed numbers at a position. It is null under any other cell."""
    return f"{position}#typed"


def dated(position: int) -> str:
    """The name of a chunk's Date column with the typed dates at a position. Their text is YYYY-MM-DD."""
    return f"{position}#dated"


def rows_of(chunk: pl.DataFrame) -> list[Row]:
    """A chunk's rows as cells, without their spans and indents."""
    columns = []
    for name in filter(str.isdecimal, chunk.columns):
        cells = list(map(Cell.of, chunk[name]))
        for values in {typed(int(name)), dated(int(name))}.intersection(chunk.columns):
            pairs = zip(cells, chunk[values], strict=True)
            cells = [cell if value is None else Cell(cell.text, value) for cell, value in pairs]
        columns.append(cells)
    return [Row(number, cells) for number, *cells in zip(chunk[ROW], *columns, strict=True)]
