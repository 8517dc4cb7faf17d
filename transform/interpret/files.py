"""A file's bytes to a reading that has passed the gate."""

from extract.formats import Interpreter, read_bytes
from extract.options import Options
from extract.reading import Reading
from transform.interpret.sheets.workbook import read_tables
from transform.interpret.typed import admit_tables


def read_checked(data: bytes, options: Options) -> Reading:
    """XML and XBRL name each amount's row and year, so their sums are checked as they are mapped, many at a time."""
    reading = read_bytes(data, options, Interpreter(_read_pages, read_tables))
    if reading.statements and reading.statements[0].method == "table":
        admit_tables(reading, options.amount_names.use())
    return reading


def _read_pages(data: bytes, file_format: str, options: Options) -> Reading:
    from transform.interpret.pages.read_again import read_pages  # most of the reading code, which tables do not need

    return read_pages(data, file_format, options)
