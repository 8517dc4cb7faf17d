"""Tells the kind of a file from its content, and hands it to its reader."""

from collections.abc import Callable

from extract import tax_xml
from extract.archives import Archive, is_zip
from extract.options import Options
from extract.reading import Reading, UnreadableError
from extract.tables import read_tables
from extract.tables.sheets import csv_sheets, excel_sheets, parquet_sheets
from extract.xml import parse_xml, root_name

_IMAGE_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"

PageReader = Callable[[bytes, str, Options], Reading]


def read_bytes(data: bytes, options: Options, read_pages: PageReader) -> Reading:
    """`read_pages` takes PDFs and images, whose reading is checked against the forms and so is not ours alone."""
    if not data.strip():
        raise UnreadableError("the file is empty")
    if is_zip(data):
        return _read_zipped_document(data, options)
    if b"%PDF-" in data[:1024]:
        return read_pages(data, "pdf", options)
    if data.startswith(_IMAGE_SIGNATURES):
        return read_pages(data, "image", options)
    if data.startswith(_OLE_SIGNATURE):
        if "WordDocument".encode("utf-16-le") in data:
            raise UnreadableError("a word-processor document: print it to PDF", "unsupported")
        return read_tables("xls", excel_sheets(data), options)
    if data.startswith(b"PAR1"):
        return read_tables("parquet", parquet_sheets(data), options)
    if (root := root_name(data)) is not None:
        return _read_xml(data, root, options)
    return read_tables("csv", csv_sheets(data, options.encoding), options)


def _read_zipped_document(data: bytes, options: Options) -> Reading:
    archive = Archive(data, options.limits)
    if archive.document_format == "xlsx":
        archive.check_all()
        return read_tables("xlsx", excel_sheets(data), options)
    if archive.document_format:
        raise UnreadableError("an office document that is not an Excel workbook", "unsupported")
    raise UnreadableError("the zip archive holds no files", "no_statements")


def _read_xml(data: bytes, root: str, options: Options) -> Reading:
    if root in tax_xml.ROOTS:
        return tax_xml.read_tax_xml(parse_xml(data, options.limits))
    if root.lower() != "html":
        parse_xml(data, options.limits)  # a damaged file is called damaged
    raise UnreadableError(f"XML or HTML of an unknown kind, with the root element <{root}>", "unsupported")
