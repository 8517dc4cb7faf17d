"""Sheets of cells, saved as CSV, XLSX, XLS or ODS."""

import csv
import io
import random
import zipfile
from dataclasses import dataclass, field
from datetime import date
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt

Cell = str | int | float | date | None  # a date only in XLSX and XLS
FORMATS = ("csv", "xlsx", "xls", "ods")


class Text(str):
    """Digits that a spreadsheet keeps as text."""


@dataclass
class Sheet:
    name: str
    rows: list[list[Cell]]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # first and last row, first and last column


def saved(sheets: list[Sheet], file_format: str, chance: random.Random) -> bytes:
    if file_format == "csv":
        return _csv([row for sheet in sheets for row in (*sheet.rows, [])], chance)
    buffer = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[file_format](sheets, buffer)
    return buffer.getvalue()


def _csv(rows: list[list[Cell]], chance: random.Random) -> bytes:
    delimiter, thousands = chance.choice(";;,\t|"), chance.choice(["", "", " ", "\u00a0"])
    negative, decimal = chance.choice(["-{}", "-{}", "({})"]), "." if delimiter == "," else ","
    width = max(map(len, rows))

    def text(cell: Cell) -> str:
        if not isinstance(cell, int | float):
            return str(cell or "")
        digits = f"{abs(cell):,}".translate({44: thousands, 46: decimal})
        return negative.format(digits) if cell < 0 else digits

    output = io.StringIO()
    csv.writer(output, delimiter=delimiter).writerows([*map(text, row), *[""] * (width - len(row))] for row in rows)
    return output.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "cp1250", "utf-16"]))


def _typed(cell: Cell) -> Cell:
    """A spreadsheet makes a number of a year or an id."""
    return int(cell) if type(cell) is str and cell.isdecimal() else cell


def _xlsx(sheets: list[Sheet], buffer: io.BytesIO) -> None:
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "d.m.yyyy"}) as book:
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            for top, bottom, left, right in sheet.merged:
                page.merge_range(top, left, bottom, right, "")
            for number, row in enumerate(sheet.rows):
                page.write_row(number, 0, [*map(_typed, row)])


def _xls(sheets: list[Sheet], buffer: io.BytesIO) -> None:
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="d.m.yyyy")
    for sheet in sheets:
        page = book.add_sheet(sheet.name, cell_overwrite_ok=True)
        for span in sheet.merged:
            page.merge(*span)
        for number, row in enumerate(sheet.rows):
            for position, cell in enumerate(row):
                style = as_date if isinstance(cell, date) else xlwt.Style.default_style
                page.write(number, position, _typed(cell), style)
    book.save(buffer)


def _ods(sheets: list[Sheet], buffer: io.BytesIO) -> None:
    def element(cell: Cell) -> str:
        if isinstance(cell, int | float):
            return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{escape(str(cell))}</text:p></table:table-cell>'
        return text if cell else "<table:table-cell/>"

    tables = "".join(
        f"<table:table table:name={quoteattr(sheet.name)}>"
        + "".join(
            f"<table:table-row>{''.join(element(_typed(c)) for c in row or [None])}</table:table-row>"
            for row in sheet.rows
        )
        + "</table:table>"
        for sheet in sheets
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
