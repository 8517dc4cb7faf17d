"""Reads a PDF or an image, checks what it found against the forms, and reads again where that fails."""

from collections.abc import Callable
from contextlib import closing

from extract.faults import is_machine_fault
from extract.options import Options, ScanLeftError
from extract.pdf.document import PdfDocument
from extract.reading import Reading, Statement, UnreadableError
from transform.checking.findings import REMEDY, doubt
from transform.checking.gate import admit
from transform.checking.printed import read_statements
from transform.checking.repair import SecondLooks, repair
from transform.checking.signs import settle_signs
from transform.checking.statement_check import judge
from transform.mapping.identities import PERIODS

_FEW_PICTURES = 10  # pages beside statements in text, which a glance will settle


def read_pages(data: bytes, file_format: str, options: Options) -> Reading:
    if file_format == "image":
        if options.leaves_scans:
            raise ScanLeftError
        return _read_pictures(data, None, [], options)
    document = PdfDocument(data, options.limits)
    reading = read_text_layer(document)
    read = {page for statement in reading.statements if judge(statement) for page in _pages(statement)}
    pages = document.pages_for_ocr(read)
    if options.leaves_scans and len(pages) > (_FEW_PICTURES if read else 0):
        raise ScanLeftError
    reading = _read_pictures(data, document, pages, options) if pages else proved(reading)
    if document.is_ifrs and not any(map(judge, reading.statements)):
        raise UnreadableError("IFRS statements in a PDF follow no statutory form", "unsupported")
    if document.has_attachments and not reading.statements and not reading.status:
        raise UnreadableError("it is a cover: the files attached to it are listed on their own", "no_statements")
    return reading


def read_text_layer(document: PdfDocument) -> Reading:
    """pdfplumber takes the pages of any statement that fails its checks, and is believed if it does better."""
    reading = read_statements(document.pages, (), "pdf")
    faults = [_faults(statement) for statement in reading.statements]
    pages = {page for own, count in zip(reading.statements, faults, strict=True) if count for page in _pages(own)}
    if not pages:
        return reading
    try:
        again = document.pages | document.read_again(sorted(pages))
        second = read_statements(again, (), "pdf")
    except Exception as fault:  # pdfplumber gives up on some files that pdfium reads
        if is_machine_fault(fault):
            raise
        return reading
    if len(second.statements) < len(faults) or sum(map(_faults, second.statements)) >= sum(faults):
        return reading
    document.pages = again
    return second


def proved(reading: Reading, second_looks: Callable[[Statement], SecondLooks] | None = None) -> Reading:
    """Settles what the sums can settle, and passes the statements through the gate."""
    for statement in reading.statements:
        if len(statement.withheld) < len(PERIODS):
            _mend(statement, second_looks(statement) if second_looks and statement.method == "ocr" else None)
    admit(reading)
    if reading.status == "needs_review" and ". " not in (reading.reason or ""):
        reading.reason = f"{reading.reason}. {REMEDY}"
    return reading


def _mend(statement: Statement, second_looks: SecondLooks | None) -> None:
    unsettled = settle_signs(statement)
    if second_looks:
        repair(statement, second_looks)
        if any(line.doubtful for line in statement.lines):  # a sum with a withheld figure no longer shows its fault
            for period, lines in unsettled.items():
                doubt(statement, lines, period)
        unsettled = settle_signs(statement)
    for period, lines in unsettled.items():
        doubt(statement, lines, period)


def _read_pictures(data: bytes, document: PdfDocument | None, pdf_pages: list[int], options: Options) -> Reading:
    from extract.ocr.document import Scan  # slow to import, and most files never need it
    from extract.ocr.images import image_pictures, pdf_pictures

    pictures = (pdf_pictures if document else image_pictures)(data, options.limits)
    printed = document.pages if document else {}
    with closing(Scan(pictures, options.ocr_cache)) as scan:

        def read() -> Reading:
            return read_statements(printed | scan.lines, scan.lines, "pdf" if document else "image")

        scan.read_likely(pdf_pages or range(1, pictures.pages + 1), printed)
        reading = read()
        kinds = {statement.kind for statement in reading.statements if judge(statement)}
        is_short = reading.status is not None or not kinds >= {"assets", "liabilities", "income"}
        if is_short and scan.read_more({page for s in reading.statements for page in _pages(s)}):
            reading = read()
        proved(reading, scan.second_looks)
        for statement in reading.statements:
            scan.illustrate(statement)
    return reading


def _pages(statement: Statement) -> set[int]:
    return {line.page for line in statement.lines if line.page}


def _faults(statement: Statement) -> int:
    check = judge(statement)
    return (check.faults if check else 0) + 10 * len(statement.withheld)
