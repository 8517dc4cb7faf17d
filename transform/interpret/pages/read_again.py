"""Reads a PDF or an image, checks what it found against the forms, and reads again where that fails."""

from contextlib import closing
from itertools import compress

from extract.codes import FileCode
from extract.faults import is_machine_fault
from extract.options import Options, ScanLeftError
from extract.pdf.document import PdfDocument
from extract.reading import Reading, UnreadableError
from transform.interpret.codes import StatementCode
from transform.interpret.ifrs.codes import IfrsCode
from transform.interpret.ifrs.documents import merged, read_ifrs_scan, read_ifrs_text, statutory_pages
from transform.interpret.pages.printed import read_statements
from transform.lexicon.readers import pdf_wording
from transform.prove.proving import faults_of, pages_of, proved
from transform.prove.statement_check import judge

_FEW_PICTURES = 10  # pages beside statements in text, which a glance will settle


def read_pages(data: bytes, file_format: str, options: Options) -> Reading:
    if file_format == "image":
        if options.leaves_scans:
            raise ScanLeftError
        return _read_pictures(data, None, [], options)
    document = PdfDocument(data, options.limits, pdf_wording())
    if (ifrs := read_ifrs_text(document)) and (reading := _with_statutory(ifrs, document, options)):
        return reading
    reading = read_text_layer(document)
    read = pages_of(*filter(judge, reading.statements))
    read |= {place.page or 0 for code, place, *_ in reading.findings if code is StatementCode.ACCOUNT_LISTING}
    pages = [
        page for page in document.pages_for_ocr(read) if not (document.is_ifrs and document.has_legible_text(page))
    ]
    if options.leaves_scans and len(pages) > (_FEW_PICTURES if read else 0):
        raise ScanLeftError
    pictured = _read_pictures(data, document, pages, options) if pages else None
    reading = pictured if pictured and not _adds_nothing(pictured, reading, document) else proved(reading)
    if document.is_ifrs and not any(map(judge, reading.statements)):
        is_scan = any(not document.texts.get(page) for page in pages)
        raise UnreadableError(IfrsCode.NOT_FOUND_IN_SCAN if is_scan else IfrsCode.NOT_FOUND)
    if document.has_attachments and not reading.statements and not reading.status:
        raise UnreadableError(FileCode.ONLY_COVER)
    return reading


def _adds_nothing(pictured: Reading, text: Reading, document: PdfDocument) -> bool:
    """Whether OCR only failed on the same legible pages. They are no scan, so a better one would not help."""
    pages = pages_of(*text.statements)
    is_legible = bool(pages) and all(map(document.has_legible_text, pages))
    return is_legible and pages_of(*pictured.statements) <= pages and not any(map(judge, pictured.statements))


def _with_statutory(ifrs: Reading, document: PdfDocument, options: Options) -> Reading | None:
    """A group's report may hold its parent's statements on the statutory forms too.

    None if the text has those forms and nothing else. The pages that were taken for IFRS may then belong to them.
    """
    printed, pictures = statutory_pages(document, ifrs)
    if not (printed or pictures):
        return ifrs
    if options.leaves_scans and len(pictures) > _FEW_PICTURES:
        raise ScanLeftError
    document.pages = document.lines_of(printed)
    forms = (
        _read_pictures(document.data, document, pictures, options) if pictures else proved(read_text_layer(document))
    )
    reading = merged(ifrs, forms)
    if pictures or pages_of(*reading.statements) & pages_of(*ifrs.statements):
        return reading
    del document.pages
    return None


def read_text_layer(document: PdfDocument) -> Reading:
    """pdfplumber takes the pages of any statement that fails its checks, and is believed if it does better."""
    reading = read_statements(document.pages, (), "pdf")
    faults = [faults_of(statement) for statement in reading.statements]
    pages = pages_of(*compress(reading.statements, faults))
    if not pages:
        return reading
    try:
        again = document.pages | document.read_again(sorted(pages))
        second = read_statements(again, (), "pdf")
    except Exception as fault:  # pdfplumber gives up on some files that pdfium reads
        if is_machine_fault(fault):
            raise
        return reading
    if len(second.statements) < len(faults) or sum(map(faults_of, second.statements)) >= sum(faults):
        return reading
    document.pages = again
    return second


def _read_pictures(data: bytes, document: PdfDocument | None, pdf_pages: list[int], options: Options) -> Reading:
    # Slow to import, and most files never need them.
    from extract.ocr.document import open_scan
    from transform.interpret.pages.hidden_text import read_with_hidden_text
    from transform.interpret.pages.page_judge import JUDGE
    from transform.interpret.pages.scanned import read_scan

    if document and document.scanned_pages:
        with closing(open_scan(data, True, options, JUDGE)) as scan:
            if reading := read_with_hidden_text(scan, document, pdf_pages):
                return reading
    with closing(open_scan(data, document is not None, options, JUDGE)) as scan:
        reading = read_scan(scan, document, pdf_pages)
        is_of_forms = reading.statements and not reading.status
        return reading if is_of_forms else read_ifrs_scan(scan.lines, document) or reading
