"""Reads a PDF or an image, checks what it found against the forms, and reads again where that fails."""

from contextlib import closing

from extract.faults import is_machine_fault
from extract.options import Options
from extract.pdf.document import PdfDocument
from extract.reading import Reading, Statement, UnreadableError
from extract.wording.assembly import share_headings
from transform.checking.repair import repair
from transform.checking.statement_check import judge


def read_pages(data: bytes, file_format: str, options: Options) -> Reading:
    if file_format == "image":
        return Reading(file_format, _read_pictures(data, None, options))
    document = PdfDocument(data, options.limits)
    reading = read_text_layer(document)
    printed = [s for s in reading.statements if judge(s) and not _pages(s) & document.scanned_pages]
    if pages := document.pages_for_ocr({page for statement in printed for page in _pages(statement)}):
        reading.statements = printed + _read_pictures(data, pages, options)
        share_headings(reading.statements)
    if document.is_ifrs and not any(map(judge, reading.statements)):
        raise UnreadableError("IFRS statements in a PDF follow no statutory form", "unsupported")
    return reading


def read_text_layer(document: PdfDocument) -> Reading:
    """pdfplumber takes the pages of any statement that fails its checks, and is believed if it does better."""
    reading = document.reading()
    faults = [_faults(statement) for statement in reading.statements]
    pages = {page for own, count in zip(reading.statements, faults, strict=True) if count for page in _pages(own)}
    if not pages:
        return reading
    try:
        document.read_again(sorted(pages))
        second = document.reading()
    except Exception as fault:  # pdfplumber gives up on some files that pdfium reads
        if is_machine_fault(fault):
            raise
        return reading
    is_better = len(second.statements) >= len(faults) and sum(map(_faults, second.statements)) < sum(faults)
    return second if is_better else reading


def _read_pictures(data: bytes, pdf_pages: list[int] | None, options: Options) -> list[Statement]:
    from extract.ocr.document import Scan  # slow to import, and most files never need it
    from extract.ocr.images import image_pictures, pdf_pictures

    pictures = (image_pictures if pdf_pages is None else pdf_pictures)(data, options.limits)
    with closing(Scan(pictures, options.ocr_cache)) as scan:
        statements = scan.statements(pdf_pages or range(1, pictures.pages + 1))
        for statement in statements:
            repair(statement, scan.second_looks(statement))
            scan.illustrate(statement)
    return statements


def _pages(statement: Statement) -> set[int]:
    return {line.page for line in statement.lines if line.page}


def _faults(statement: Statement) -> int:
    verdict = judge(statement)
    return verdict.faults if verdict else len(statement.lines) * statement.has_title
