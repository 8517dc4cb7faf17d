"""Tables in CSV, Excel and Parquet, told apart by their header."""

from collections.abc import Iterable

from extract.basis import note_reader
from extract.options import Options
from extract.reading import Reading
from extract.tables.headers import read_header, why_no_header
from extract.tables.records import RecordReader
from extract.tables.sheets import OVERFLOW, Sheet, cell_text
from extract.tables.statements import Rows, read_statements
from extract.wording.assembly import share_headings
from extract.wording.heading import read_heading

_MOST_STATEMENT_ROWS = 100_000


def read_tables(file_format: str, sheets: Iterable[Sheet], options: Options) -> Reading:
    note_reader("tables")
    reading = Reading(file_format)
    skipped: dict[str, str] = {}
    for sheet in sheets:
        if _read_records(sheet, options, reading):
            continue
        rows = _text_rows(sheet)
        statements = read_statements(sheet.name, rows, options.decimal_mark, reading)
        reading.statements += statements
        if rows and not statements:
            cause = why_no_header([cells for _, cells in sheet.top], options.amount_names.use())
            skipped[_place(sheet)] = cause or "no header of a known kind of table"
    share_headings(reading.statements)
    causes = [place + cause for place, cause in skipped.items()]
    if reading.statements or reading.tables:
        reading.warnings += causes
    elif reading.status is None:
        is_near_miss = any("lacks" in cause for cause in causes)
        reading.status = "rejected" if is_near_miss else "no_statements"
        reading.reason = "; ".join(causes) or "the table has no rows"
    return reading


def _read_records(sheet: Sheet, options: Options, reading: Reading) -> bool:
    for index, (number, cells) in enumerate(sheet.top):
        if header := read_header(cells, options.amount_names.use()):
            title = read_heading([cell for _, above in sheet.top[:index] for cell in above if cell])
            RecordReader(header, title, options, reading, _place(sheet)).read(sheet, number, cells)
            return True
    return False


def _text_rows(sheet: Sheet) -> Rows:
    rows = [(number, cells) for number, cells in sheet.top if number == 0]  # Parquet's column names
    chunk = next(sheet.chunks, None)
    if chunk is not None and len(chunk) <= _MOST_STATEMENT_ROWS:
        rows += [(row[0], [cell_text(c).strip() for c in row[1:]]) for row in chunk.drop(OVERFLOW, strict=False).rows()]
    return [(number, cells) for number, cells in rows if any(cells)] or sheet.top[:1]


def _place(sheet: Sheet) -> str:
    return f"sheet {sheet.name!r}, " if sheet.name else ""
